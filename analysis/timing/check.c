#include "analysis/timing/check.h"

#include "analysis/timing/request.h"

enum {
    SUBJECT,
    OTHER
};

enum {
    /* Overdue frames are kept for a while, so that a late answer is reported with its real delay. */
    WAITING_KEPT = 256
};

typedef struct {
    uint64_t scope;
    uint64_t ordinal, number;
    sim_time time;
} reference_frame;

typedef struct {
    uint64_t scope;
    uint64_t number;
    sim_time time;
    timing_request request;
} waiting_frame;

void timing_check_start(timing_check *check, const timing_assertion *assertion)
{
    *check = (timing_check){.assertion = assertion,
                            .memories = g_new0(selector_memory, assertion->selector_count),
                            .tally = {.least = INT64_MAX, .most = INT64_MIN},
                            .latest = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free),
                            .waiting = g_array_new(FALSE, FALSE, sizeof(waiting_frame))};
}

void timing_check_clear(timing_check *check)
{
    for (size_t i = 0; i < check->assertion->selector_count; i++)
        selector_memory_clear(&check->memories[i]);
    g_free(check->memories);
    g_hash_table_destroy(check->latest);
    g_array_unref(check->waiting);
}

static void add_fault(timing_tally *tally, timing_fault fault)
{
    if (tally->failed < TIMING_FAULTS_KEPT)
        tally->faults[tally->failed] = fault;
    tally->failed++;
}

static void add_missing(timing_tally *tally, timing_fault fault)
{
    tally->judged++;
    tally->missing++;
    add_fault(tally, fault);
}

static void add_interval(timing_check *check, uint64_t earlier, sim_time since, const watched_frame *later)
{
    timing_tally *tally = &check->tally;
    int64_t interval = later->start - since;
    tally->judged++;
    tally->least = MIN(tally->least, interval);
    tally->most = MAX(tally->most, interval);
    if (interval < check->assertion->at_least || interval > check->assertion->at_most)
        add_fault(tally, (timing_fault){earlier, later->decoded->capture.number, interval});
}

static bool in_period(const timing_assertion *assertion, const watched_frame *frame)
{
    return frame->start >= assertion->start && frame->start < assertion->stop;
}

static selected_frame *match(timing_check *check, size_t selector, const watched_frame *frame, bool *again)
{
    return selector_match(&check->assertion->selectors[selector], &check->memories[selector], frame, again);
}

static bool matches_anew(timing_check *check, size_t selector, const watched_frame *frame)
{
    bool again = false;
    return match(check, selector, frame, &again) && !again;
}

/* A gap is between frames that go the same way. Other frames relate whichever way they go. */
static uint64_t scope_of(const timing_assertion *assertion, const watched_frame *frame)
{
    if (assertion->per != TIMING_PER_PAIR)
        return assertion->per == TIMING_PER_SENDER ? frame->from : 0;
    bool as_sent = assertion->kind == TIMING_GAP || frame->from < frame->to;
    uint64_t first = as_sent ? frame->from : frame->to;
    uint64_t second = as_sent ? frame->to : frame->from;
    return random_mix(first << 32 | second); /* one to one, and spread for the hash table */
}

static sim_time timed_from(const timing_assertion *assertion, const watched_frame *frame)
{
    return assertion->measure == TIMING_START_TO_START ? frame->start : frame->end;
}

static reference_frame *reference_for(const timing_check *check, const watched_frame *frame)
{
    uint64_t scope = scope_of(check->assertion, frame);
    return g_hash_table_lookup(check->latest, &scope);
}

/* The silence after a frame begins when its last retry ends. */
static void note_reference(timing_check *check, const selected_frame *selected, bool again,
                           const watched_frame *frame)
{
    reference_frame *latest = reference_for(check, frame);
    if (again && (!latest || latest->ordinal != selected->ordinal || selected->hop_from != frame->hop_from ||
                  check->assertion->measure == TIMING_START_TO_START))
        return;
    if (!latest) {
        latest = g_new(reference_frame, 1);
        latest->scope = scope_of(check->assertion, frame);
        g_hash_table_insert(check->latest, &latest->scope, latest);
    }
    latest->ordinal = selected->ordinal;
    latest->number = frame->decoded->capture.number;
    latest->time = timed_from(check->assertion, frame);
}

static void see_gap(timing_check *check, const watched_frame *frame)
{
    bool again = false;
    const selected_frame *selected = match(check, SUBJECT, frame, &again);
    if (!selected || !in_period(check->assertion, frame))
        return;
    const reference_frame *previous = reference_for(check, frame);
    if (previous && !again)
        add_interval(check, previous->number, previous->time, frame);
    note_reference(check, selected, again, frame);
}

static void see_follows(timing_check *check, const watched_frame *frame)
{
    if (matches_anew(check, SUBJECT, frame) && in_period(check->assertion, frame)) {
        const reference_frame *cause = reference_for(check, frame);
        if (cause)
            add_interval(check, cause->number, cause->time, frame);
        else
            add_missing(&check->tally, (timing_fault){.later = frame->decoded->capture.number});
    }
    bool again = false;
    const selected_frame *selected = match(check, OTHER, frame, &again);
    if (selected)
        note_reference(check, selected, again, frame);
}

static void settle_waiting(timing_check *check, const watched_frame *frame)
{
    const timing_assertion *assertion = check->assertion;
    uint64_t scope = scope_of(assertion, frame);
    unsigned kept = 0;
    for (unsigned i = 0; i < check->waiting->len; i++) {
        const waiting_frame *waiting = &g_array_index(check->waiting, waiting_frame, i);
        if (assertion->kind == TIMING_ANSWERED_BY
                ? timing_request_is_answered(&waiting->request, frame,
                                             assertion->selectors[SUBJECT].each_transmission)
                : waiting->scope == scope)
            add_interval(check, waiting->number, waiting->time, frame);
        else
            g_array_index(check->waiting, waiting_frame, kept++) = *waiting;
    }
    g_array_set_size(check->waiting, kept);
}

static bool overdue(const timing_assertion *assertion, const waiting_frame *waiting, sim_time now)
{
    return now - waiting->time > assertion->at_most;
}

static void begin_waiting(timing_check *check, const watched_frame *frame)
{
    while (check->waiting->len >= WAITING_KEPT) {
        const waiting_frame *oldest = &g_array_index(check->waiting, waiting_frame, 0);
        if (!overdue(check->assertion, oldest, frame->start))
            break;
        add_missing(&check->tally, (timing_fault){.earlier = oldest->number});
        g_array_remove_index(check->waiting, 0);
    }
    waiting_frame waiting = {scope_of(check->assertion, frame), frame->decoded->capture.number,
                             timed_from(check->assertion, frame), timing_request_of(frame)};
    g_array_append_val(check->waiting, waiting);
}

static void note_reused_numbers(timing_check *check, const watched_frame *frame)
{
    if (check->waiting->len == 0 || frame->decoded->sending != SENDING_FIRST ||
        frame->hop_from != frame->from)
        return;
    timing_request later = timing_request_of(frame);
    for (unsigned i = 0; i < check->waiting->len; i++)
        timing_request_yield(&g_array_index(check->waiting, waiting_frame, i).request, &later);
}

static void see_awaited(timing_check *check, const watched_frame *frame)
{
    if (matches_anew(check, OTHER, frame))
        settle_waiting(check, frame);
    if (check->assertion->kind == TIMING_ANSWERED_BY)
        note_reused_numbers(check, frame);
    if (matches_anew(check, SUBJECT, frame) && in_period(check->assertion, frame))
        begin_waiting(check, frame);
}

/* A frame of a step that has been reached may recur. One of a later step is out of turn. */
static void see_order(timing_check *check, const watched_frame *frame)
{
    size_t steps = check->assertion->selector_count;
    if (check->step == steps || check->tally.failed > 0)
        return;
    bool reached = false;
    bool next = false;
    size_t early = 0;
    for (size_t step = steps; step-- > 0;) {
        if (!matches_anew(check, step, frame))
            continue;
        reached |= step < check->step;
        next |= step == check->step;
        early = step > check->step ? step : early;
    }
    if (!in_period(check->assertion, frame))
        return;
    if (next) {
        check->step++;
        check->last_number = frame->decoded->capture.number;
    } else if (early > 0 && !reached) {
        add_fault(&check->tally, (timing_fault){.later = frame->decoded->capture.number});
        check->early_step = early;
    }
}

static void see_count(timing_check *check, const watched_frame *frame)
{
    if (!matches_anew(check, SUBJECT, frame) || !in_period(check->assertion, frame))
        return;
    check->last_number = frame->decoded->capture.number;
    if (++check->tally.judged > (uint64_t)check->assertion->at_most)
        add_fault(&check->tally, (timing_fault){.later = check->last_number});
}

void timing_check_see(timing_check *check, const watched_frame *frame)
{
    static void (*const see[])(timing_check *, const watched_frame *) = {[TIMING_GAP] = see_gap,
                                                                         [TIMING_FOLLOWS] = see_follows,
                                                                         [TIMING_FOLLOWED_BY] = see_awaited,
                                                                         [TIMING_ANSWERED_BY] = see_awaited,
                                                                         [TIMING_ORDER] = see_order,
                                                                         [TIMING_COUNT] = see_count};
    see[check->assertion->kind](check, frame);
}

timing_tally timing_check_tally(const timing_check *check, sim_time now)
{
    timing_tally tally = check->tally;
    for (unsigned i = 0; i < check->waiting->len; i++) {
        const waiting_frame *waiting = &g_array_index(check->waiting, waiting_frame, i);
        if (overdue(check->assertion, waiting, now))
            add_missing(&tally, (timing_fault){.earlier = waiting->number});
    }
    return tally;
}

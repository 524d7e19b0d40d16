#include "scenarios/frames/timing_assertion.h"

#include "scenarios/loader/scenario.h"

#define IN(member) KEY_IN(timing_assertion, member)
#define SELECTOR_KEY(label, member, text)                                 \
    {                                                                     \
        label, KEY_DOCUMENT, IN(member), .required = true, .help = (text) \
    }
#define COMMON_KEYS                                                                                     \
    {"name", KEY_TEXT, IN(name), .if_absent = "the entry as written",                                   \
     .help = "What to call it in results."},                                                            \
        {"start", KEY_DURATION, IN(start), .fallback = "0s", .help = "Earlier frames are not judged."}, \
    {                                                                                                   \
        "stop", KEY_DURATION, IN(stop), .if_absent = "the end of the run",                              \
                                        .help = "Frames from this time on are not judged."              \
    }
#define INTERVAL_KEYS(needs_most)                                                                            \
    {"at_least", KEY_DURATION, IN(at_least), .if_absent = "no limit", .help = "The shortest time allowed."}, \
        {"at_most",                                                                                          \
         KEY_DURATION,                                                                                       \
         IN(at_most),                                                                                        \
         .required = (needs_most),                                                                           \
         .if_absent = (needs_most) ? NULL : "no limit",                                                      \
         .help = "The longest time allowed."},                                                               \
    {                                                                                                        \
        "measure", KEY_CHOICE, IN(measure),                                                                  \
            .choices = measures, .fallback = "end_to_start",                                                 \
            .help = "Whether time runs from the end or from the start of the earlier frame."                 \
    }
#define SCOPE_KEY                                                                                       \
    {                                                                                                   \
        "per", KEY_CHOICE, IN(per),                                                                     \
            .choices = scopes, .fallback = "pair",                                                      \
            .help = "Relates only frames between the same two nodes, only those of one sender, or any." \
    }
#define EVERY_KEY SELECTOR_KEY("every", subject, "The frames to judge.")

static const char *const scopes[] = {"pair", "sender", "network", NULL};
static const char *const measures[] = {"end_to_start", "start_to_start", NULL};

static const scenario_key gap_keys[] = {
    SELECTOR_KEY("gap", subject, "Limits the time between each of these frames and the next."),
    INTERVAL_KEYS(false),
    SCOPE_KEY,
    COMMON_KEYS,
    {0}};

static const scenario_key follows_keys[] = {
    EVERY_KEY,
    SELECTOR_KEY("follows", other, "Each must come after one of these, and is timed from the latest."),
    INTERVAL_KEYS(false),
    SCOPE_KEY,
    COMMON_KEYS,
    {0}};

static const scenario_key followed_by_keys[] = {
    EVERY_KEY,
    SELECTOR_KEY("followed_by", other, "Each must be followed by one of these, and is timed to the next."),
    INTERVAL_KEYS(true),
    SCOPE_KEY,
    COMMON_KEYS,
    {0}};

static const scenario_key answered_by_keys[] = {
    EVERY_KEY,
    SELECTOR_KEY("answered_by", other,
                 "Each must get one of these as its answer, by sequence number and addresses."),
    INTERVAL_KEYS(true),
    COMMON_KEYS,
    {0}};

static const scenario_key order_keys[] = {
    SELECTOR_KEY("order", subject, "A list of frames that must all occur, none before its turn."),
    COMMON_KEYS,
    {0}};

static const scenario_key count_keys[] = {
    SELECTOR_KEY("count", subject, "Limits how many of these frames there are."),
    {"at_least", KEY_INTEGER, IN(at_least), .min = 1, .max = UINT32_MAX, .if_absent = "1",
     .help = "The fewest allowed."},
    {"at_most", KEY_INTEGER, IN(at_most), .min = 1, .max = UINT32_MAX, .if_absent = "no limit",
     .help = "The most allowed."},
    {"exactly", KEY_INTEGER, IN(exactly), .min = 0, .max = UINT32_MAX, .if_absent = "the other limits apply",
     .help = "The only number allowed. Zero is the one way to pass without a matching frame."},
    COMMON_KEYS,
    {0}};

const timing_form timing_forms[] = {
    [TIMING_GAP] = {"gap", gap_keys, "How far apart frames are. It needs `at_least` or `at_most`."},
    [TIMING_FOLLOWS] = {"follows", follows_keys, "Each frame has another before it."},
    [TIMING_FOLLOWED_BY] = {"followed_by", followed_by_keys, "Each frame has another soon after it."},
    [TIMING_ANSWERED_BY] = {"answered_by", answered_by_keys, "Each frame gets its answer in time."},
    [TIMING_ORDER] = {"order", order_keys, "Frames come in turn."},
    [TIMING_COUNT] = {"count", count_keys, "How many frames there are. It needs one of the limits."},
    {0}};

static void append_yaml(GString *text, const document_node *node)
{
    if (node->kind == DOCUMENT_SCALAR) {
        g_string_append(text, node->text);
        return;
    }
    bool map = node->kind == DOCUMENT_MAP;
    g_string_append_c(text, map ? '{' : '[');
    for (size_t i = 0; i < node->count; i++) {
        g_string_append(text, i > 0 ? ", " : "");
        if (map)
            g_string_append_printf(text, "%s: ", node->keys[i]->text);
        append_yaml(text, node->items[i]);
    }
    g_string_append_c(text, map ? '}' : ']');
}

static const char *as_written(scenario *plan, const document_node *node)
{
    g_autoptr(GString) text = g_string_new("");
    append_yaml(text, node);
    return scenario_strdup(plan, text->str);
}

static bool find_form(const document_node *entry, timing_kind *kind, GError **error)
{
    const char *names[G_N_ELEMENTS(timing_forms)] = {NULL};
    for (size_t i = 0; timing_forms[i].name; i++) {
        *kind = (timing_kind)i;
        names[i] = timing_forms[i].name;
        if (document_find(entry, names[i]))
            return true;
    }
    for (size_t i = 0; entry->kind == DOCUMENT_MAP && i < entry->count; i++)
        if (names_nearest(entry->keys[i]->text, names))
            return document_fail_unknown(error, entry->keys[i], "key", names);
    return document_fail(
        error, entry,
        "a timing assertion needs 'gap', 'count', 'order', or 'every' with one of 'follows', "
        "'followed_by' and 'answered_by'");
}

static bool settle_limits(const scenario *plan, timing_assertion *assertion, const document_node *entry,
                          GError **error)
{
    const document_node *least = document_find(entry, "at_least");
    const document_node *most = document_find(entry, "at_most");
    const document_node *exactly = document_find(entry, "exactly");
    bool counts = assertion->kind == TIMING_COUNT;
    if (exactly && (least || most))
        return document_fail(error, exactly, "'exactly' cannot go with 'at_least' or 'at_most'");
    if (!least && !most && !exactly && (counts || assertion->kind == TIMING_GAP))
        return document_fail(error, entry, "this needs a limit: %s'at_least' or 'at_most'",
                             counts ? "'exactly', " : "");
    if (!least)
        assertion->at_least = exactly ? assertion->exactly : counts ? 1 : INT64_MIN;
    if (!most)
        assertion->at_most = exactly ? assertion->exactly : INT64_MAX;
    if (assertion->at_least > assertion->at_most)
        return document_fail(error, most, "'at_most' is less than 'at_least'");
    if (!document_find(entry, "stop"))
        assertion->stop = SIM_NEVER;
    if (assertion->start >= MIN(assertion->stop, plan->duration))
        return document_fail(error, document_place(entry, "start"),
                             "'start' must be before 'stop' and the end of the run");
    return true;
}

static bool read_selectors(scenario *plan, timing_assertion *assertion, GError **error)
{
    const document_node *subject = assertion->subject;
    bool ordered = assertion->kind == TIMING_ORDER;
    if (ordered && (subject->kind != DOCUMENT_LIST || subject->count < 2))
        return document_fail(error, subject, "'order' takes a list of two or more frames");
    size_t count = ordered ? subject->count : assertion->other ? 2 : 1;
    assertion->selector_count = count;
    assertion->selectors = scenario_alloc(plan, count * sizeof *assertion->selectors);
    assertion->selector_texts = scenario_alloc(plan, count * sizeof *assertion->selector_texts);
    for (size_t i = 0; i < count; i++) {
        const document_node *written = ordered ? subject->items[i] : i == 0 ? subject : assertion->other;
        if (!selector_read(plan, written, &assertion->selectors[i], error))
            return false;
        assertion->selector_texts[i] = as_written(plan, written);
    }
    return true;
}

const timing_assertion *timing_read(scenario *plan, const document_node *entry, GError **error)
{
    timing_kind kind = TIMING_GAP;
    timing_assertion *assertion = scenario_alloc(plan, sizeof *assertion);
    if (!find_form(entry, &kind, error) || !keys_read(plan, timing_forms[kind].keys, entry, assertion, error))
        return NULL;
    assertion->kind = kind;
    if (!assertion->name)
        assertion->name = as_written(plan, entry);
    return settle_limits(plan, assertion, entry, error) && read_selectors(plan, assertion, error) ? assertion
                                                                                                  : NULL;
}

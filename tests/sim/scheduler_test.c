#include "sim/random.h"
#include "sim/scheduler.h"
#include "tests/support/suite.h"

enum {
    APPOINTMENTS = 20000
};

typedef struct diary diary;

typedef struct {
    diary *log;
    sim_time due;
    sim_event event;
    bool cancelled;
} appointment;

struct diary {
    scheduler *events;
    sim_time unit;
    random_stream random;
    appointment *entries;
    uint32_t added, cancelled, forecast;
    GPtrArray *fired;
};

static void keep(void *context);

/* Coarse times make many ties, among events added both long and shortly before. */
static void add_appointment(diary *log)
{
    if (log->added == APPOINTMENTS)
        return;
    uint32_t index = log->added++;
    sim_time now = scheduler_now(log->events);
    sim_time unit = random_below(&log->random, 4) == 0 ? SIM_MS(1) : log->unit;
    appointment *entry = &log->entries[index];
    sim_time due = now - now % unit + unit * random_below(&log->random, 60);
    *entry = (appointment){.log = log, .due = MAX(now, due)};
    entry->event = scheduler_at_for(log->events, entry->due, keep, entry, index);
    appointment *victim = entry - random_below(&log->random, MIN(log->added, 500));
    if (scheduler_cancel(log->events, victim->event)) {
        victim->cancelled = true;
        log->cancelled++;
    }
}

static void keep(void *context)
{
    appointment *entry = context;
    if (scheduler_now(entry->log->events) != entry->due || entry->cancelled)
        ck_abort_msg("an event ran at the wrong time, or after it was cancelled");
    g_ptr_array_add(entry->log->fired, entry);
    if (random_below(&entry->log->random, 2) == 0)
        add_appointment(entry->log);
}

static void note_forecast(void *context, const uint32_t *subjects, size_t count)
{
    diary *log = context;
    for (size_t i = 0; i < count; i++)
        if (log->entries[subjects[i]].cancelled || log->entries[subjects[i]].due < scheduler_now(log->events))
            ck_abort_msg("an event that will not run was forecast");
    log->forecast += (uint32_t)count;
}

/* The units reach the wheel's rim, the calendar's pages, its later laps, and beyond its end. */
START_TEST(events_run_by_time_then_in_the_order_added)
{
    static const sim_time units[] = {SIM_MS(1), 4096, 65536, SIM_SECONDS(2), SIM_SECONDS(2000)};
    g_autofree appointment *entries = g_new0(appointment, APPOINTMENTS);
    diary log = {scheduler_new(), units[_i / 2], random_stream_numbered(1, 0, 0), entries,
                 .fired = g_ptr_array_new()};
    bool forecasts = _i % 2 == 1;
    if (forecasts)
        scheduler_forecast(log.events, note_forecast, &log);
    while (log.added < APPOINTMENTS) {
        add_appointment(&log);
        if (log.added % 50 == 0)
            scheduler_run_until(log.events, scheduler_now(log.events) + log.unit);
    }
    ck_assert_uint_eq(scheduler_pending(log.events), APPOINTMENTS - log.cancelled - log.fired->len);
    scheduler_run_until(log.events, SIM_NEVER);

    ck_assert_uint_gt(log.cancelled, 1000);
    ck_assert_uint_eq(log.fired->len, APPOINTMENTS - log.cancelled);
    ck_assert_uint_eq(scheduler_events_run(log.events), log.fired->len);
    ck_assert(!forecasts || log.forecast > 1000);
    guint out_of_order = 0;
    for (guint i = 1; i < log.fired->len; i++) {
        const appointment *before = log.fired->pdata[i - 1];
        const appointment *after = log.fired->pdata[i];
        out_of_order += before->due > after->due || (before->due == after->due && before > after);
    }
    ck_assert_uint_eq(out_of_order, 0);
    g_ptr_array_unref(log.fired);
    scheduler_free(log.events);
}
END_TEST

static void count_call(void *context)
{
    ++*(int *)context;
}

START_TEST(a_stale_name_cancels_nothing)
{
    scheduler *events = scheduler_new();
    int calls = 0;
    sim_event old = scheduler_at(events, 5, count_call, &calls);
    ck_assert_uint_ne(old, SIM_NO_EVENT);
    scheduler_run_until(events, 5);
    scheduler_at(events, 6, count_call, &calls);
    ck_assert(!scheduler_cancel(events, old));
    ck_assert(!scheduler_cancel(events, SIM_NO_EVENT));
    ck_assert_uint_eq(scheduler_pending(events), 1);
    scheduler_run_until(events, 6);
    ck_assert_int_eq(calls, 2);
    scheduler_free(events);
}
END_TEST

START_TEST(a_timer_that_is_restarted_for_ever_takes_no_more_room)
{
    scheduler *events = scheduler_new();
    int calls = 0;
    uint32_t highest_slot = 0;
    for (int i = 0; i < 100; i++)
        scheduler_after(events, SIM_SECONDS(7200), count_call, &calls);
    for (int i = 0; i < 100000; i++) {
        sim_event timeout = scheduler_after(events, SIM_SECONDS(3600), count_call, &calls);
        highest_slot = MAX(highest_slot, (uint32_t)timeout);
        scheduler_run_until(events, scheduler_now(events) + SIM_MS(1));
        scheduler_cancel(events, timeout);
    }
    ck_assert_uint_lt(highest_slot, 300);
    scheduler_run_until(events, SIM_SECONDS(7200));
    ck_assert_int_eq(calls, 100);
    scheduler_free(events);
}
END_TEST

typedef struct {
    const scheduler *events;
    sim_time time;
} clock_reading;

static void note_time(void *context)
{
    clock_reading *reading = context;
    reading->time = scheduler_now(reading->events);
}

START_TEST(the_clock_never_runs_back_or_overflows)
{
    scheduler *events = scheduler_new();
    int calls = 0;
    clock_reading overdue = {events, -1};
    scheduler_run_until(events, 100);
    scheduler_at(events, 50, note_time, &overdue);
    scheduler_after(events, SIM_NEVER, count_call, &calls);
    scheduler_after(events, 0, count_call, &calls);
    scheduler_run_until(events, 99);
    ck_assert_int_eq(scheduler_now(events), 100);
    ck_assert_int_eq(calls, 0);
    scheduler_run_until(events, 200);
    scheduler_run_until(events, 150);
    ck_assert_int_eq(overdue.time, 100);
    ck_assert_int_eq(scheduler_now(events), 200);
    ck_assert_int_eq(calls, 1);
    scheduler_free(events);
}
END_TEST

void scheduler_test(Suite *suite)
{
    TCase *tests = test_case(suite, "events");
    tcase_add_loop_test(tests, events_run_by_time_then_in_the_order_added, 0, 10);
    tcase_add_test(tests, a_timer_that_is_restarted_for_ever_takes_no_more_room);
    tcase_add_test(tests, a_stale_name_cancels_nothing);
    tcase_add_test(tests, the_clock_never_runs_back_or_overflows);
}

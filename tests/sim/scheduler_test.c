#include "sim/random.h"
#include "sim/scheduler.h"
#include "tests/support/suite.h"

typedef struct {
    scheduler *events;
    GPtrArray *fired;
} diary;

typedef struct {
    diary *log;
    sim_time due;
    sim_event event;
    bool cancelled;
} appointment;

static void keep(void *context)
{
    appointment *entry = context;
    if (scheduler_now(entry->log->events) != entry->due || entry->cancelled)
        ck_abort_msg("an event ran at the wrong time, or after it was cancelled");
    g_ptr_array_add(entry->log->fired, entry);
}

START_TEST(events_run_by_time_then_in_the_order_added)
{
    enum {
        COUNT = 20000
    };
    diary log = {scheduler_new(), g_ptr_array_new()};
    g_autofree appointment *entries = g_new0(appointment, COUNT);
    random_stream random = random_stream_numbered(1, 0, 0);
    guint cancelled = 0;
    for (uint32_t i = 0; i < COUNT; i++) {
        /* Coarse times make many ties, among events added both long and shortly before. */
        sim_time delay = SIM_MS(random_below(&random, 60));
        entries[i] = (appointment){.log = &log, .due = scheduler_now(log.events) + delay};
        entries[i].event = scheduler_after(log.events, delay, keep, &entries[i]);
        appointment *victim = &entries[i - random_below(&random, MIN(i + 1, 2000))];
        if (i % 3 == 0 && scheduler_cancel(log.events, victim->event)) {
            victim->cancelled = true;
            cancelled++;
        }
        if (i % 50 == 0)
            scheduler_run_until(log.events, scheduler_now(log.events) + SIM_MS(1));
    }
    scheduler_run_until(log.events, SIM_SECONDS(10));

    ck_assert_uint_gt(cancelled, 1000);
    ck_assert_uint_eq(log.fired->len, COUNT - cancelled);
    ck_assert_uint_eq(scheduler_events_run(log.events), log.fired->len);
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
    tcase_add_test(tests, events_run_by_time_then_in_the_order_added);
    tcase_add_test(tests, a_stale_name_cancels_nothing);
    tcase_add_test(tests, the_clock_never_runs_back_or_overflows);
}

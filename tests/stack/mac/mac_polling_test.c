/* Both sides of indirect transmission. With no backoff a poll starts 320 us after its request, lasts 576,
 * and is acknowledged 544 later. */
#include "tests/support/mac_bench.h"

#define CHILD_POLLS "6388 40 3412 0100 0200 04"

START_TEST(a_held_frame_follows_the_poll_with_true_pending_bits)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    mac_bench_hold(bench, 0x0002, 1);
    mac_bench_hold(bench, 0x0002, 2);
    mac_bench_hear(bench, 1000, "6388 30 3412 0100 0300 04");
    mac_bench_hear(bench, 10000, CHILD_POLLS);
    mac_bench_hear(bench, 20000, CHILD_POLLS);
    mac_bench_hear(bench, 30000, CHILD_POLLS);
    fake_port_run_to(bench->port, 40000);
    assert_mac_sent(bench, 0, 1192, "0200 30");
    assert_mac_sent(bench, 1, 10192, "1200 40");
    assert_mac_sent(bench, 2, 10544 + 192 + 320, "7188 00 3412 0200 0100 aa");
    assert_mac_sent(bench, 3, 20192, "1200 40");
    assert_mac_sent(bench, 4, 21056, "6188 01 3412 0200 0100 aaaa");
    assert_mac_sent(bench, 5, 30192, "0200 40");
    assert_mac_log(bench, "1000 poll 0003 200; 10000 poll 0002 200; 12176 confirm 00; "
                          "20000 poll 0002 200; 22208 confirm 00; 30000 poll 0002 200; ");
    ck_assert_ptr_null(bench->port->timers);
}
END_TEST

START_TEST(a_failed_frame_is_sent_again_only_after_the_next_poll)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    bench->port->acks_to_lose = _i ? 1 : 0;
    bench->port->busy_assessments = _i ? 0 : 5;
    mac_bench_hold(bench, 0x0002, 1);
    mac_bench_hear(bench, 1000, CHILD_POLLS);
    fake_port_run_to(bench->port, 999999);
    size_t sent = bench->port->sent->len;
    ck_assert_uint_eq(sent, _i ? 2 : 1);
    mac_bench_hear(bench, 1000000, CHILD_POLLS);
    fake_port_run_to(bench->port, STACK_SECONDS(10));
    assert_mac_sent(bench, sent, 1000192, "1200 40");
    assert_mac_sent(bench, sent + 1, 1001056, "6188 00 3412 0200 0100 aa");
    assert_mac_log(bench, "1000 poll 0002 200; 1000000 poll 0002 200; 1002176 confirm 00; ");
}
END_TEST

START_TEST(a_repeated_poll_releases_only_one_frame)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    bench->port->draws[STACK_RANDOM_BACKOFF] = 7;
    mac_bench_hold(bench, 0x0002, 1);
    mac_bench_hold(bench, 0x0002, 1);
    mac_bench_hear(bench, 1000, CHILD_POLLS);
    mac_bench_hear(bench, 2800, CHILD_POLLS);
    fake_port_run_to(bench->port, 100000);
    assert_mac_sent(bench, 1, 2992, "1200 40");
    ck_assert_uint_eq(bench->port->sent->len, 3);
}
END_TEST

START_TEST(a_polled_frame_overtakes_the_queue)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    bench->port->draws[STACK_RANDOM_BACKOFF] = 7;
    mac_bench_send(bench, 0x0003, 1);
    mac_bench_send(bench, 0x0003, 1);
    mac_bench_hold(bench, 0x0002, 1);
    mac_bench_hear(bench, 1000, CHILD_POLLS);
    fake_port_run_to(bench->port, 100000);
    assert_mac_sent(bench, 2, 3680 + 192 + 2560, "6188 02 3412 0200 0100 aa");
}
END_TEST

static void hold_for_child(mac_bench *bench)
{
    mac_bench_hold(bench, 0x0002, 1);
}

START_TEST(a_frame_queued_on_hearing_the_poll_counts_as_pending)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    bench->on_indication = hold_for_child;
    mac_bench_hear(bench, 1000, CHILD_POLLS);
    assert_mac_sent(bench, 0, 1192, "1200 40");
}
END_TEST

START_TEST(held_frames_are_bounded_and_expire)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    bench->config.mac.indirect_queue_size = 2;
    mac_bench_hold(bench, 0x0002, 1);
    fake_port_run_to(bench->port, 1000000);
    mac_bench_hold(bench, 0x0003, 1);
    ck_assert_int_eq(mac_bench_hold(bench, 0x0004, 1), MAC_TRANSACTION_OVERFLOW);
    ck_assert_uint_eq(bench->port->dropped[DROP_MAC_INDIRECT_QUEUE_FULL], 1);
    fake_port_run_to(bench->port, STACK_SECONDS(10));
    assert_mac_log(bench, "7680000 confirm f0; 8680000 confirm f0; ");
    ck_assert_uint_eq(bench->port->dropped[DROP_MAC_INDIRECT_EXPIRED], 2);
    ck_assert_uint_eq(bench->port->sent->len, 0);
}
END_TEST

START_TEST(a_frame_polled_at_its_deadline_gets_that_one_attempt)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    bench->port->acks_to_lose = (unsigned)_i;
    mac_bench_hold(bench, 0x0002, 1);
    mac_bench_hear(bench, 7679000, CHILD_POLLS);
    fake_port_run_to(bench->port, STACK_SECONDS(10));
    assert_contains(bench->log->str, _i ? "7681496 confirm f0; " : "7681176 confirm 00; ");
}
END_TEST

/* Queued, backing off, assessing, on the air, and awaiting its acknowledgement. */
static const stack_time stages[] = {100, 600, 800, 1200, 1800};

START_TEST(a_polled_frame_can_be_purged_or_lose_power_at_any_stage)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    mac_bench_hold(bench, 0x0002, 1);
    mac_bench_hear(bench, 0, CHILD_POLLS);
    fake_port_run_to(bench->port, stages[_i / 2]);
    ck_assert_int_eq(bench->port->tags_held, 1);
    if (_i % 2) {
        mac_purge(&bench->stack, bench);
        fake_port_run_to(bench->port, STACK_SECONDS(10));
        ck_assert_int_eq(bench->port->tags_held, 0);
    }
    assert_mac_log(bench, "0 poll 0002 200; ");
}
END_TEST

static mac_bench *polling_child(bool pending)
{
    mac_bench *bench = mac_bench_sleepy();
    bench->port->peers_have_pending = pending;
    ck_assert(!bench->port->listening);
    mac_poll(&bench->stack, mac_bench_confirm, bench);
    return bench;
}

static void assert_sleeps_at(mac_bench *bench, stack_time time)
{
    fake_port_run_to(bench->port, time - 1);
    ck_assert(bench->port->listening);
    fake_port_run_to(bench->port, time);
    ck_assert(!bench->port->listening);
    ck_assert_ptr_null(bench->port->timers);
}

START_TEST(a_child_sleeps_as_soon_as_it_hears_that_nothing_is_pending)
{
    g_autoptr(mac_bench) bench = polling_child(false);
    assert_sleeps_at(bench, 1440);
    assert_mac_sent(bench, 0, 320, "6388 00 3412 0000 0100 04");
    assert_mac_log(bench, "1440 confirm eb; ");
}
END_TEST

START_TEST(a_child_polls_until_nothing_more_is_pending)
{
    g_autoptr(mac_bench) bench = polling_child(true);
    mac_bench_hear(bench, 3000, "4188 10 3412 ffff 0000 cc");
    mac_bench_hear(bench, 5000, "7188 11 3412 0100 0000 bb");
    mac_bench_hear(bench, 10000, "6188 12 3412 0100 0000 dd");
    assert_sleeps_at(bench, 10544);
    assert_mac_sent(bench, 2, 5544 + 192 + 320, "6388 01 3412 0000 0100 04");
    assert_mac_log(bench, "3000 data 0000>ffff cc; 5000 data 0000>0001 bb; 10000 data 0000>0001 dd; "
                          "10000 confirm 00; ");
}
END_TEST

START_TEST(a_child_keeps_quiet_for_a_promised_frame_and_then_gives_up)
{
    g_autoptr(mac_bench) bench = polling_child(true);
    mac_bench_send(bench, 0x0000, 1);
    assert_sleeps_at(bench, 1440 + 19520 + 1440);
    assert_mac_log(bench, "20960 confirm eb; 22400 confirm 00; ");
}
END_TEST

START_TEST(a_child_sleeps_after_a_poll_fails)
{
    g_autoptr(mac_bench) bench = polling_child(false);
    bench->port->peers_acknowledge = false;
    assert_sleeps_at(bench, 4 * 1760);
    bench->port->busy_assessments = 5;
    mac_poll(&bench->stack, mac_bench_confirm, bench);
    assert_sleeps_at(bench, 7040 + 5 * 128);
    assert_mac_log(bench, "7040 confirm e9; 7680 confirm e1; ");
}
END_TEST

START_TEST(a_frame_that_overtakes_the_polls_acknowledgement_counts)
{
    g_autoptr(mac_bench) bench = polling_child(false);
    bench->port->acks_to_lose = 1;
    mac_bench_hear(bench, 1700, "6188 11 3412 0100 0000 bb");
    assert_sleeps_at(bench, 1700 + 544 + 192 + 1440);
    assert_mac_log(bench, "1700 data 0000>0001 bb; 3876 confirm 00; ");
}
END_TEST

START_TEST(a_frame_fetched_twice_is_handed_up_once)
{
    g_autoptr(mac_bench) bench = polling_child(true);
    mac_bench_hear(bench, 5000, "6188 11 3412 0100 0000 bb");
    fake_port_run_to(bench->port, 5000000);
    mac_poll(&bench->stack, mac_bench_confirm, bench);
    mac_bench_hear(bench, 5005000, "7188 11 3412 0100 0000 bb");
    mac_bench_hear(bench, 5010000, "6188 12 3412 0100 0000 dd");
    assert_mac_log(
        bench, "5000 data 0000>0001 bb; 5000 confirm 00; 5010000 data 0000>0001 dd; 5010000 confirm 00; ");
}
END_TEST

void mac_polling_test(Suite *suite)
{
    TCase *parent = test_case(suite, "parent");
    tcase_add_test(parent, a_held_frame_follows_the_poll_with_true_pending_bits);
    tcase_add_loop_test(parent, a_failed_frame_is_sent_again_only_after_the_next_poll, 0, 2);
    tcase_add_test(parent, a_repeated_poll_releases_only_one_frame);
    tcase_add_test(parent, a_polled_frame_overtakes_the_queue);
    tcase_add_test(parent, a_frame_queued_on_hearing_the_poll_counts_as_pending);
    tcase_add_test(parent, held_frames_are_bounded_and_expire);
    tcase_add_loop_test(parent, a_frame_polled_at_its_deadline_gets_that_one_attempt, 0, 2);
    tcase_add_loop_test(parent, a_polled_frame_can_be_purged_or_lose_power_at_any_stage, 0,
                        2 * G_N_ELEMENTS(stages));
    TCase *child = test_case(suite, "child");
    tcase_add_test(child, a_child_sleeps_as_soon_as_it_hears_that_nothing_is_pending);
    tcase_add_test(child, a_child_polls_until_nothing_more_is_pending);
    tcase_add_test(child, a_child_keeps_quiet_for_a_promised_frame_and_then_gives_up);
    tcase_add_test(child, a_child_sleeps_after_a_poll_fails);
    tcase_add_test(child, a_frame_that_overtakes_the_polls_acknowledgement_counts);
    tcase_add_test(child, a_frame_fetched_twice_is_handed_up_once);
}

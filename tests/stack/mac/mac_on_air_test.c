/* Whole nodes on the real medium. */
#include "tests/support/simulation.h"
#include "traces/air_frame.h"

#define PAIR                                                             \
    "version: 1\nname: pair\nnodes:\n"                                   \
    "  a: {device: access_point, role: coordinator, position: [0, 0]}\n" \
    "  b: {device: mobile_terminal, role: end_device, position: [10, 0]}\n"

START_TEST(a_saturated_secured_link_carries_95_kbps)
{
    g_autoptr(simulation) run = simulation_run(
        PAIR "duration: 20s\n"
             "traffic: {load: {type: datagram, from: b, to: a, size: 82, arrivals: saturated}}",
        NULL);
    /* 82 bytes in 6.88 ms, give or take three deviations of the mean of 2900 backoffs. */
    ck_assert_double_eq_tol(simulation_result(run, "flows.load.goodput_kbps"), 95.35, 0.6);
    assert_result(run, "flows.load.latency_ms.max < 10");
}
END_TEST

/* With no backoff, `a` assesses from 0 to 128 us after its request and is on the air from 320. */
static const char crossing[] =
    PAIR "duration: 1s\nmac: {min_be: 0, max_frame_retries: 0}\nnwk: {unicast_retries: 0}\ntraffic:\n"
         "  first: {type: datagram, from: a, to: b, size: 20, start: 100ms, interval: 1s, count: 1}\n"
         "  second: {type: datagram, from: b, to: a, size: 20, interval: 1s, count: 1}\n"
         "  later: {type: datagram, from: b, to: a, size: 20, start: 500ms, interval: 1s, count: 1}\n";

START_TEST(nodes_that_assess_within_a_turnaround_of_each_other_collide)
{
    g_autoptr(simulation) run = simulation_run(crossing, "traffic.second.start=100.191ms", NULL);
    ck_assert_int_eq(simulation_frame(run, 0)->start, 100320);
    ck_assert_int_eq(simulation_frame(run, 1)->start, 100511);
    assert_result(run, "flows.first.delivered == 0");
    assert_result(run, "flows.second.delivered == 0");
    /* The frames that neither could receive have left the air. */
    ck_assert_int_eq(simulation_frame(run, 2)->start, 500320);
    assert_result(run, "flows.later.delivered == 1");
}
END_TEST

START_TEST(a_node_that_assesses_any_later_defers)
{
    g_autoptr(simulation) run = simulation_run(crossing, "traffic.second.start=100.193ms", NULL);
    assert_result(run, "nodes.b.mac.busy_assessments > 0");
    assert_result(run, "flows.first.delivered == 1");
}
END_TEST

START_TEST(a_processing_delay_adds_to_latency_and_not_to_the_acknowledgement)
{
    g_autoptr(simulation) run = simulation_run(
        PAIR "duration: 1s\nmac: {min_be: 0}\n"
             "traffic: {one: {type: datagram, from: b, to: a, size: 82, start: 100ms, interval: 1s}}",
        "nodes.a.processing_delay=3ms", NULL);
    ck_assert_double_eq_tol(simulation_result(run, "flows.one.latency_ms.mean"), 0.320 + 4.256 + 3, 1e-6);
    ck_assert_int_eq(simulation_frame(run, 1)->start - simulation_frame(run, 0)->start, 4256 + 192);
}
END_TEST

START_TEST(a_lost_acknowledgement_is_not_taken_for_a_replay)
{
    g_autoptr(simulation) run = simulation_run(
        PAIR "duration: 1s\nevents: [{at: 0s, drop: {kind: mac_ack, count: 1, each_transmission: true}}]\n"
             "traffic: {one: {type: datagram, from: b, to: a, size: 20, start: 100ms, interval: 1s}}",
        NULL);
    const air_frame *first = simulation_frame(run, 0), *retry = simulation_frame(run, 2);
    ck_assert_uint_eq(retry->length, first->length);
    ck_assert_mem_eq(retry->psdu, first->psdu, first->length); /* the frame counter included */
    assert_result(run, "nodes.a.mac.duplicates == 1");
    assert_result(run, "nodes.a.nwk.delivered == 1");
}
END_TEST

START_TEST(exponents_in_the_wrong_order_are_refused)
{
    g_autofree char *refusal = simulation_refusal(PAIR "duration: 1s\nmac: {min_be: 6}\n", NULL);
    assert_contains(refusal, ":7:15: min_be (6) must not exceed max_be (5)");
}
END_TEST

void mac_on_air_test(Suite *suite)
{
    TCase *tests = test_case(suite, "two nodes");
    tcase_add_test(tests, a_saturated_secured_link_carries_95_kbps);
    tcase_add_test(tests, nodes_that_assess_within_a_turnaround_of_each_other_collide);
    tcase_add_test(tests, a_node_that_assesses_any_later_defers);
    tcase_add_test(tests, a_processing_delay_adds_to_latency_and_not_to_the_acknowledgement);
    tcase_add_test(tests, a_lost_acknowledgement_is_not_taken_for_a_replay);
    tcase_add_test(tests, exponents_in_the_wrong_order_are_refused);
}

/* Faults that random scenarios found, each in the smallest setting that shows it. */
#include "stack/aps/internal.h"
#include "tests/support/aps_probe.h"

#define PAIR                                                                                            \
    "duration: 90s\nnodes: {hub: {role: coordinator}, far: {position: [10, 0]}, third: {position: [0, " \
    "10]}}\n"

START_TEST(a_late_frame_does_not_erase_the_memory_of_those_that_overtook_it)
{
    g_autoptr(simulation) run = simulation_start(PAIR, NULL);
    zigbee_stack *stack = simulation_stack(run, "hub");
    const nwk_data_indication carrier = {.source = 0x1234};
    const aps_incoming late = {&carrier, .header.counter = 250}, early = {&carrier, .header.counter = 4};
    aps_remember_frame(stack, &early);
    aps_remember_frame(stack, &late);
    ck_assert(aps_is_duplicate(stack, &early));
    ck_assert(aps_is_duplicate(stack, &late));
}
END_TEST

START_TEST(a_sender_of_large_frames_survives_a_factory_reset)
{
    g_autoptr(simulation) run =
        simulation_run(PAIR "traffic: {f: {from: far, to: hub, size: 300, start: 40s}}\n"
                            "events: [{at: 1s, permit_join: {from: hub}}, {at: 2s, factory_reset: far}]",
                       _i ? "traffic.f.type=partition" : "traffic.f.type=data_sharing", NULL);
    assert_result(run, "nodes.far.bdb.leaves == 1");
    assert_result(run, "flows.f.offered == 1");
}
END_TEST

START_TEST(a_report_to_a_restarted_subscriber_is_lost_for_want_of_a_subscription)
{
    g_autoptr(simulation) run = simulation_run(
        PAIR "traffic: {f: {type: subscription, from: far, to: hub, cluster: on_off, attribute: OnOff,\n"
             "              interval: 1s, count: 10, settle: 2s}}\n"
             "events: [{at: 4.5s, power_off: hub}, {at: 4.999s, power_on: hub}]",
        NULL);
    assert_result(run, "flows.f.lost.not_reached == 0");
    assert_result(run, "flows.f.lost.not_subscribed >= 1");
}
END_TEST

START_TEST(a_billing_session_whose_answers_are_lost_is_unanswered)
{
    g_autoptr(simulation) run =
        simulation_run(PAIR "network: {security: none}\n"
                            "traffic: {f: {type: billing, from: far, to: hub, platform: third}}\n"
                            "events: [{at: 0s, drop: {from: hub, cluster: billing}}]",
                       NULL);
    assert_result(run, "flows.f.lost.billing_unanswered == 1");
}
END_TEST

START_TEST(a_refused_extraction_does_not_hide_why_a_card_session_failed)
{
    g_autoptr(simulation) run =
        simulation_run(PAIR "traffic: {f: {type: iso7816, from: far, to: hub, timeout: 10s, card_time: 1s}}\n"
                            "events: [{at: 0s, drop: {from: far, cluster: iso7816, skip: 1, until: 9s}}]",
                       NULL);
    assert_result(run, "flows.f.ejections == 1");
    assert_result(run, "flows.f.lost.dropped_by_event == 1");
}
END_TEST

void found_faults_test(Suite *suite)
{
    TCase *tests = test_case(suite, "found");
    tcase_add_test(tests, a_late_frame_does_not_erase_the_memory_of_those_that_overtook_it);
    tcase_add_loop_test(tests, a_sender_of_large_frames_survives_a_factory_reset, 0, 2);
    tcase_add_test(tests, a_report_to_a_restarted_subscriber_is_lost_for_want_of_a_subscription);
    tcase_add_test(tests, a_billing_session_whose_answers_are_lost_is_unanswered);
    tcase_add_test(tests, a_refused_extraction_does_not_hide_why_a_card_session_failed);
}

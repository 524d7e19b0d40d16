/* Acknowledged traffic to a device that sleeps behind another router, and polls only every 7.5 s. */
#include "tests/support/simulation.h"

#define CHAIN                        \
    "duration: 200s\n"               \
    "nwk: {poll_interval: 7.5s}\n"   \
    "nodes:\n"                       \
    "  hub: {role: coordinator}\n"   \
    "  relay: {position: [70, 0]}\n" \
    "  tag: {role: sleepy_end_device, position: [140, 0]}\n"
#define DOWN                                                                                           \
    "traffic:\n"                                                                                       \
    "  down: {type: datagram, from: hub, to: tag, size: 40, interval: 17s, aps_ack: true, start: 5s, " \
    "count: 10}\n"

START_TEST(a_sender_waits_for_the_poll_instead_of_retrying)
{
    g_autoptr(simulation) run = simulation_run(CHAIN DOWN, _i ? "traffic.down.size=400" : NULL, NULL);
    assert_result(run, "flows.down.delivered == 10");
    assert_result(run, "nodes.hub.aps.acknowledged == 10");
    assert_result(run, "nodes.hub.aps.retries <= 1");
}
END_TEST

START_TEST(without_the_longer_wait_it_retries_in_vain)
{
    g_autoptr(simulation) run = simulation_run(CHAIN DOWN, "aps.sleepy_ack_wait_duration=0s", NULL);
    assert_result(run, "nodes.hub.aps.retries >= 10");
    assert_result(run, "nodes.hub.aps.acknowledged < 10");
}
END_TEST

START_TEST(a_late_retry_is_still_known_as_a_repeat)
{
    g_autoptr(simulation) run =
        simulation_run(CHAIN DOWN "events: [{at: 0s, drop: {from: tag, kind: aps_ack, count: 2}}]",
                       "traffic.down.count=1", NULL);
    assert_result(run, "nodes.hub.aps.retries == 2");
    assert_result(run, "nodes.hub.aps.acknowledged == 1");
    assert_result(run, "nodes.tag.aps.delivered == 1");
}
END_TEST

/* Nothing but the Device_annce tells a sender that uses a binding. */
START_TEST(an_announcement_says_who_sleeps)
{
    g_autoptr(simulation) run = simulation_start(
        CHAIN
        "events:\n"
        "  - {at: 100s, bind: {from: hub, to: tag, cluster: on_off}}\n"
        "  - {at: 101s, send: {from: hub, bindings: true, cluster: on_off, command: On, aps_ack: true}}\n"
        "  - {at: 121s, send: {from: hub, bindings: true, cluster: on_off, command: On, aps_ack: true}}\n"
        "  - {at: 141s, send: {from: hub, bindings: true, cluster: on_off, command: On, aps_ack: true}}\n",
        "network.start=join", "network.link_key_update=never", NULL);
    simulation_finish(run);
    assert_result(run, "nodes.hub.aps.acknowledged == 3");
    assert_result(run, "nodes.hub.aps.retries == 0");
}
END_TEST

void aps_sleepers_test(Suite *suite)
{
    TCase *tests = test_case(suite, "sleepers");
    tcase_add_loop_test(tests, a_sender_waits_for_the_poll_instead_of_retrying, 0, 2);
    tcase_add_test(tests, without_the_longer_wait_it_retries_in_vain);
    tcase_add_test(tests, a_late_retry_is_still_known_as_a_repeat);
    tcase_add_test(tests, an_announcement_says_who_sleeps);
}

/* What the events report when they are cut short, overlap, or meet a node in the middle of something. */
#include "scenarios/loader/scenario.h"
#include "tests/support/simulation.h"

static const char room[] = "duration: 60s\n"
                           "templates: {lamp: &lamp {clusters: [on_off, groups, identify]}}\n"
                           "nodes:\n"
                           "  hub: {<<: *lamp, role: coordinator}\n"
                           "  a: {<<: *lamp, position: [10, 0]}\n"
                           "  b: {<<: *lamp, position: [0, 10]}\n"
                           "  e: {<<: *lamp, role: end_device, position: [-10, 0]}\n";

#define OPEN "network.permit_join=1h"
#define ON_OFF "attributes: {cluster: on_off, attribute: OnOff}"

START_TEST(every_node_that_asks_for_a_link_key_is_counted)
{
    g_autoptr(simulation) run =
        simulation_run(room,
                       "events=[{at: 1s, name: ask, request_link_key: {from: [a, b, e], partner: hub}},"
                       "{at: 0s, power_off: b},"
                       "{at: 2s, name: cut, request_link_key: {from: e, partner: a}},"
                       "{at: 2.001s, power_off: e}]",
                       NULL);
    assert_result(run, "events.ask.granted == 2");
    assert_result(run, "events.ask.failed == 1");
    assert_result(run, "events.ask.unfinished == 0");
    assert_result(run, "events.cut.granted == 0");
    assert_result(run, "events.cut.unfinished == 1");
}
END_TEST

START_TEST(finding_that_loses_power_reports_the_bindings_that_stay)
{
    g_autoptr(simulation) run =
        simulation_run(room,
                       "events=[{at: 1s, name: pair, find_and_bind: {initiator: a, targets: [b, e]}},"
                       "{at: 5s, power_off: e}, {at: 12s, power_off: a}, {at: 13s, power_on: a},"
                       "{at: 30s, name: table, zdo: {from: hub, to: a, request: mgmt_bind}}]",
                       NULL);
    assert_result(run, "events.table.entries == 1");
    assert_result(run, "events.pair.bindings == 1");
    assert_result(run, "events.pair.targets == 2");
    ck_assert_double_nan(simulation_result(run, "events.pair.duration_s"));
}
END_TEST

START_TEST(finding_ends_with_a_factory_reset)
{
    g_autoptr(simulation) run =
        simulation_run(room, OPEN,
                       "events=[{at: 1s, name: pair, find_and_bind: {initiator: a, targets: [b, e]}},"
                       "{at: 3s, factory_reset: a},"
                       "{at: 30s, name: table, zdo: {from: hub, to: a, request: mgmt_bind}}]",
                       NULL);
    assert_result(run, "events.table.entries == 0");
    assert_result(run, "events.pair.bindings == 0");
    const json_t *outcome = json_object_get(json_object_get(run->results, "events"), "pair");
    ck_assert_str_eq(json_string_value(json_object_get(outcome, "result")), "no_network");
}
END_TEST

START_TEST(a_third_node_that_is_turned_away_shows_in_the_status)
{
    g_autoptr(simulation) run =
        simulation_run(room, "events=[{at: 1s, name: tie, end_device_bind: [a, b, e]}]", NULL);
    assert_result(run, "events.tie.responses == 3");
    assert_result(run, "events.tie.status == 133");
}
END_TEST

/* The first frame asks for no response, and so is still waiting when the second is answered. */
START_TEST(a_raw_frame_does_not_take_the_answer_to_another)
{
    g_autoptr(simulation) run = simulation_run(
        room,
        "events=[{at: 1s, name: first, send: {from: a, to: b, cluster: on_off, raw: '11 05 01'}},"
        "{at: 2s, name: read, send: {from: a, to: b, cluster: on_off, raw: '00 05 00 0000'}}]",
        _i ? "events.first.send.raw='10 05 05 0000 10 01'" : NULL, NULL);
    assert_result(run, "events.first.responses == 0");
    assert_result(run, "events.read.responses == 1");
}
END_TEST

START_TEST(a_send_through_bindings_asks_for_each_link_key)
{
    g_autoptr(simulation) run = simulation_run(
        room,
        "events=[{at: 0s, bind: {from: a, to: b, cluster: on_off}},"
        "{at: 0s, bind: {from: a, to: e, cluster: on_off}},"
        "{at: 1s, name: on, send: {from: a, bindings: true, cluster: on_off, command: On, link_key: true}}]",
        _i ? "network.allow_application_keys=false" : NULL, NULL);
    assert_result(run, _i ? "events.on.sent == 0" : "events.on.sent == 1");
    assert_result(run, _i ? "events.on.responses == 0" : "events.on.responses == 2");
}
END_TEST

START_TEST(keys_that_a_groupcast_ignores_earn_warnings)
{
    g_autoptr(simulation) run = simulation_start(
        room,
        "events=[{at: 1s, send: {from: a, group: 3, cluster: 6, command: On, aps_ack: true, endpoint: 2}}]",
        NULL);
    ck_assert_uint_eq(run->plan->warnings->len, 2);
    assert_contains(run->plan->warnings->pdata[0], "endpoint has no effect with group");
    assert_contains(run->plan->warnings->pdata[1], "only a unicast is acknowledged");
}
END_TEST

START_TEST(steering_outlasts_a_shorter_window)
{
    g_autoptr(simulation) run =
        simulation_run(room,
                       "events=[{at: 1s, permit_join: {from: hub, duration: 10s}},"
                       "{at: 2s, leave: e}, {at: 5s, steer: hub}, {at: 20s, steer: e}]",
                       NULL);
    assert_result(run, "network.joined == 4");
}
END_TEST

START_TEST(steering_ends_the_pause_between_searches)
{
    g_autoptr(simulation) run = simulation_run(
        room, "duration=41min", "network.start=join", "nodes.e.power_on=10min",
        "events=[{at: 40min, permit_join: {from: hub, duration: 5s}}, {at: 40min, steer: e}]", NULL);
    assert_result(run, "network.joined == 4");
}
END_TEST

START_TEST(steering_waits_for_a_leave_under_way)
{
    g_autoptr(simulation) run =
        simulation_run(room, OPEN, "events=[{at: 2s, leave: e}, {at: 2s, steer: e}]", NULL);
    assert_result(run, "nodes.e.bdb.scans >= 1");
    assert_result(run, "network.joined == 4");
}
END_TEST

START_TEST(a_leave_does_not_undo_a_factory_reset_under_way)
{
    g_autoptr(simulation) run =
        simulation_run(room, OPEN,
                       "events=[{at: 1s, send: {from: a, to: e, cluster: on_off, command: On}},"
                       "{at: 2s, factory_reset: e}, {at: 2s, leave: e}, {at: 10s, steer: e},"
                       "{at: 20s, name: state, im_read: {from: a, to: e, " ON_OFF "}}]",
                       NULL);
    assert_result(run, "events.state.values.on_off.OnOff == 0");
}
END_TEST

START_TEST(a_coordinator_is_not_silently_left_out_of_a_rejoin)
{
    g_autoptr(simulation) run = simulation_run(room, "events=[{at: 2s, rejoin: hub}]", NULL);
    assert_contains(simulation_first_warning(run), "did nothing for hub, which is a coordinator");
}
END_TEST

START_TEST(a_subscription_given_up_while_it_awaits_its_key_never_begins)
{
    g_autoptr(simulation) run = simulation_run(
        room,
        "events=[{at: 0s, drop: {kind: request_key, count: 1}},"
        "{at: 1s, name: watch, im_subscribe: {from: a, to: b, link_key: true, until: 3s, " ON_OFF "}}]",
        NULL);
    assert_result(run, "events.0.dropped == 1");
    assert_result(run, "events.watch.responses == 0");
}
END_TEST

/* With tree addresses the node comes back under the one that its peer knows. */
START_TEST(a_factory_reset_ends_subscriptions)
{
    g_autoptr(simulation) run = simulation_run(
        room, OPEN, "nwk.stack_profile=1", "nodes.b=null", "nodes.e=null",
        "events=[{at: 1s, name: watch, im_subscribe: {from: a, to: hub, max_interval: 20s, " ON_OFF "}},"
        "{at: 3s, factory_reset: a}]",
        _i ? "events.watch.im_subscribe={from: hub, to: a, max_interval: 20s, " ON_OFF "}" : NULL, NULL);
    assert_result(run, "events.watch.keep_alives == 0");
    assert_result(run, _i ? "events.watch.ended_at_s > 21" : "events.watch.ended_at_s < 3.1");
    assert_result(run, _i ? "nodes.a.im.keep_alives == 0" : "events.watch.end_status == 1");
}
END_TEST

void events_test(Suite *suite)
{
    TCase *tests = test_case(suite, "events");
    tcase_add_test(tests, every_node_that_asks_for_a_link_key_is_counted);
    tcase_add_test(tests, finding_that_loses_power_reports_the_bindings_that_stay);
    tcase_add_test(tests, finding_ends_with_a_factory_reset);
    tcase_add_test(tests, a_third_node_that_is_turned_away_shows_in_the_status);
    tcase_add_loop_test(tests, a_raw_frame_does_not_take_the_answer_to_another, 0, 2);
    tcase_add_loop_test(tests, a_send_through_bindings_asks_for_each_link_key, 0, 2);
    tcase_add_test(tests, keys_that_a_groupcast_ignores_earn_warnings);
    tcase_add_test(tests, steering_outlasts_a_shorter_window);
    tcase_add_test(tests, steering_ends_the_pause_between_searches);
    tcase_add_test(tests, steering_waits_for_a_leave_under_way);
    tcase_add_test(tests, a_leave_does_not_undo_a_factory_reset_under_way);
    tcase_add_test(tests, a_coordinator_is_not_silently_left_out_of_a_rejoin);
    tcase_add_test(tests, a_subscription_given_up_while_it_awaits_its_key_never_begins);
    tcase_add_loop_test(tests, a_factory_reset_ends_subscriptions, 0, 2);
}

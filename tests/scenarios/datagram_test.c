#include "scenarios/loader/scenario.h"
#include "tests/support/simulation.h"

#include <math.h>

static const char pair[] =
    "version: 1\n"
    "duration: 20s\n"
    "nodes:\n"
    "  hub: {role: coordinator, position: [0, 0]}\n"
    "  phone: {role: end_device, position: [5, 0]}\n"
    "traffic:\n"
    "  f: {type: datagram, from: phone, to: hub, size: 50, interval: 1s, start: 1s, stop: 11s}\n";

static const char crowd[] =
    "version: 1\n"
    "duration: 40s\n"
    "nodes:\n"
    "  hub: {role: coordinator, position: [0, 0]}\n"
    "  row: {count: 4, role: router, placement: {type: list, positions: [[10, 0], [12, 0], [30, 0], [33, "
    "0]]}}\n"
    "traffic:\n"
    "  f: {type: datagram, from: row, to: row, size: 20, interval: 5s, start: 1s, stop: 21s}\n";

START_TEST(a_frame_holds_exactly_the_payload)
{
    g_autoptr(simulation) run = simulation_run(pair, "network.security=none", NULL);
    assert_result(run, "flows.f.offered == 10");
    assert_result(run, "flows.f.delivered == 10");
    assert_result(run, "flows.f.frames == 10");
    /* PHY 6, MAC 11, NWK 8 and APS 8 octets around the payload, at 32 us each. */
    ck_assert_double_eq_tol(simulation_result(run, "flows.f.airtime_ms"), 10 * (33 + 50) * 0.032, 1e-9);
    ck_assert_double_eq_tol(simulation_result(run, "flows.f.goodput_kbps"), 0.4, 1e-9);
    assert_result(run, "flows.f.hops.max == 1");
}
END_TEST

START_TEST(latency_is_backoff_assessment_turnaround_and_airtime)
{
    g_autoptr(simulation) run = simulation_run(pair, "network.security=none", "mac.min_be=0", NULL);
    ck_assert_double_eq_tol(simulation_result(run, "flows.f.latency_ms.p50"), 0.128 + 0.192 + 83 * 0.032,
                            1e-9);
}
END_TEST

START_TEST(a_saturated_secured_link_carries_95_kbit_per_second)
{
    g_autoptr(simulation) run = simulation_run(pair, "traffic.f.arrivals=saturated", "traffic.f.interval=0s",
                                               "traffic.f.size=82", NULL);
    ck_assert_double_eq_tol(simulation_result(run, "flows.f.goodput_kbps"), 82 * 8 / 6.88, 1);
    assert_result(run, "flows.f.lost == 0");
}
END_TEST

START_TEST(poisson_arrivals_have_the_mean_interval)
{
    g_autoptr(simulation) run =
        simulation_run(pair, "traffic.f.arrivals=poisson", "traffic.f.interval=10ms", NULL);
    ck_assert_double_eq_tol(simulation_result(run, "flows.f.offered"), 1000, 4 * sqrt(1000));
}
END_TEST

START_TEST(an_echo_comes_back)
{
    g_autoptr(simulation) run = simulation_run(pair, "traffic.f.echo=true", "traffic.f.count=3", NULL);
    assert_result(run, "flows.f.echoes == 3");
    assert_result(run, "flows.f.duplicates == 0");
    ck_assert_double_gt(simulation_result(run, "flows.f.round_trip_ms.mean"),
                        simulation_result(run, "flows.f.latency_ms.mean") + 3.5);
}
END_TEST

static const char *const losses[][2] = {
    {"events=[{at: 0s, power_off: hub}]", "flows.f.lost.powered_off > 0"},
    {"events=[{at: 500ms, move: {node: phone, to: [900, 0]}}]", "flows.f.lost.weak_signal > 0"},
    {"events=[{at: 1000100us, power_off: phone}]", "flows.f.lost.powered_off == 1"},
    {"nodes.phone.position=[900, 0]", "flows.f.lost.not_joined == 10"},
};

START_TEST(a_loss_has_its_cause)
{
    g_autoptr(simulation) run = simulation_run(pair, losses[_i][0], "duration=60s", NULL);
    assert_result(run, losses[_i][1]);
    assert_result(run, "flows.f.delivered == 0");
    assert_result(run, "flows.f.in_flight == 0");
    assert_result(run, "flows.f.lost.not_reached == 0");
}
END_TEST

START_TEST(a_message_under_way_at_the_end_is_in_flight)
{
    g_autoptr(simulation) run = simulation_run(pair, "duration=1001ms", "traffic.f.stop=1001ms", NULL);
    assert_result(run, "flows.f.in_flight == 1");
    assert_result(run, "flows.f.lost == 0");
    ck_assert_double_nan(simulation_result(run, "flows.f.latency_ms.mean"));
}
END_TEST

START_TEST(a_message_to_many_counts_once_per_receiver)
{
    g_autoptr(simulation) run =
        simulation_run(crowd, _i ? "traffic.f.delivery=group" : "traffic.f.delivery=broadcast",
                       "traffic.f.from=row[0]", "events=[{at: 8s, power_off: 'row[3]'}]", NULL);
    assert_result(run, "flows.f.offered == 12");
    assert_result(run, "flows.f.delivered == 10");
    assert_result(run, "flows.f.lost.powered_off == 2");
}
END_TEST

START_TEST(a_relay_that_refuses_a_broadcast_is_blamed_for_those_behind_it)
{
    g_autoptr(simulation) run =
        simulation_run("version: 1\nduration: 30s\nnodes:\n"
                       "  hub: {role: coordinator, position: [0, 0]}\n"
                       "  near: {role: router, position: [70, 0], nwk: {broadcast_table_size: 2}}\n"
                       "  far: {role: router, position: [140, 0]}\n"
                       "traffic:\n"
                       "  f: {type: datagram, from: hub, to: [near, far], delivery: broadcast, size: 20, "
                       "interval: 1s, count: 3}\n",
                       NULL);
    assert_result(run, "flows.f.delivered == 4");
    assert_result(run, "flows.f.lost.broadcast_table_full == 2");
}
END_TEST

START_TEST(each_sender_picks_its_nearest_receiver)
{
    g_autoptr(simulation) run = simulation_run(crowd, "traffic.f.from=row[2]", NULL);
    assert_result(run, "nodes.row[3].nwk.delivered == 4");
    assert_result(run, "flows.f.delivered == 4");
}
END_TEST

static const char *const refusals[][2] = {
    {"traffic.f.size=83", "the largest is 82"},
    {"traffic.f.interval=0s", "need an interval"},
    {"traffic.f.to=phone", "no receiver but itself"},
    {"traffic.f.within=2m", "within that distance"},
    {"expect=[flows.f.delivery > 1]", "the results have no flows.f.delivery"},
};

START_TEST(what_cannot_work_is_refused)
{
    g_autofree char *message = simulation_refusal(pair, refusals[_i][0], NULL);
    assert_contains(message, refusals[_i][1]);
}
END_TEST

START_TEST(a_sender_asks_for_the_link_key_that_it_lacks)
{
    g_autoptr(simulation) run = simulation_run(crowd, "traffic.f.link_key=true", NULL);
    assert_result(run, "flows.f.offered >= 15");
    assert_result(run, "flows.f.delivery_ratio == 1");
    g_autoptr(simulation) refused = simulation_run(
        crowd, "traffic.f.link_key=true", "network.allow_application_keys=false", "traffic.f.stop=39s", NULL);
    assert_result(refused, "flows.f.delivered == 0");
    assert_result(refused, "flows.f.lost.no_link_key >= 12");
}
END_TEST

START_TEST(a_receiver_on_another_network_is_not_mistaken_for_a_local_one)
{
    g_autoptr(simulation) run = simulation_run(
        "duration: 10s\n"
        "nodes:\n"
        "  hub: {role: coordinator}\n"
        "  phone: {role: end_device, position: [5, 0]}\n"
        "  foreign: {role: coordinator, position: [0, 5], network: {pan_id: 2}}\n"
        "traffic: {f: {type: datagram, from: phone, to: foreign, size: 20, interval: 1s, count: 5}}\n",
        _i ? "events=[{at: 0s, power_off: foreign}]" : NULL, NULL);
    assert_result(run, "flows.f.lost.not_joined == 5");
    assert_result(run, "nodes.hub.aps.delivered == 0");
    assert_contains(simulation_first_warning(run), "on another network");
}
END_TEST

START_TEST(a_fast_clock_runs_its_timers_early)
{
    const char *sleepy = "nodes.phone.role=sleepy_end_device";
    g_autoptr(simulation) exact = simulation_run(pair, sleepy, "traffic={}", "duration=100s", NULL);
    g_autoptr(simulation) fast =
        simulation_run(pair, sleepy, "traffic={}", "duration=100s", "nodes.phone.clock_drift=100ppm", NULL);
    ck_assert_uint_eq(exact->frames->len, fast->frames->len);
    guint last = exact->frames->len - 1;
    while (simulation_frame(exact, last)->sender != 1)
        last--;
    double due = (double)simulation_frame(exact, last)->start;
    ck_assert_double_eq_tol((double)simulation_frame(fast, last)->start, due / 1.0001, 100);
}
END_TEST

START_TEST(an_echo_that_comes_twice_counts_once)
{
    g_autoptr(simulation) run = simulation_run(pair, "traffic.f.echo=true", "traffic.f.count=3",
                                               "traffic.f.aps_ack=true", "aps.duplicate_table_size=0",
                                               "events=[{at: 0s, drop: {kind: aps_ack, from: phone}}]", NULL);
    assert_result(run, "nodes.phone.aps.delivered > 3");
    assert_result(run, "flows.f.echoes == 3");
    assert_result(run, "flows.f.round_trip_ms.max < 100");
}
END_TEST

START_TEST(nothing_is_offered_at_the_last_instant)
{
    static const char *const flows[] = {
        "traffic.f={type: datagram, from: phone, to: hub, size: 20, interval: 5s}",
        "traffic.f={type: partition, from: phone, to: hub, size: 200, interval: 5s}",
        "traffic.f={type: reporting, from: phone, to: hub, cluster: 6, attribute: OnOff, interval: 4.5s}"};
    g_autoptr(simulation) run = simulation_run(pair, flows[_i], "traffic.f.stop=1h", NULL);
    assert_result(run, "flows.f.offered == 4");
    assert_result(run, "flows.f.delivery_ratio == 1");
}
END_TEST

START_TEST(a_count_of_zero_sets_no_limit_and_says_so)
{
    g_autoptr(simulation) run = simulation_run(pair, "traffic.f.count=0", NULL);
    assert_result(run, "flows.f.offered > 1");
    assert_contains(run->plan->warnings->pdata[0], "a count of 0 sets no limit");
}
END_TEST

START_TEST(a_bystanders_miss_is_not_why_a_broadcast_was_lost)
{
    g_autoptr(simulation) run = simulation_run(
        "duration: 20s\nnodes: {a: {}, b: {position: [10, 0]}, c: {position: [0, 5]}, d: {position: [0, "
        "9]}}\n"
        "traffic: {f: {type: datagram, from: a, to: b, size: 9, interval: 1s, count: 1, start: 2s,\n"
        "              delivery: broadcast}}\n"
        "events: [{at: 1s, move: {node: b, to: [9000, 0]}}, {at: 1s, power_off: c}]",
        _i ? "traffic.f.to=[b, d]" : NULL, NULL);
    assert_result(run, "flows.f.lost.not_reached == 1");
}
END_TEST

START_TEST(a_link_key_without_security_earns_a_warning)
{
    g_autoptr(simulation) run =
        simulation_run(pair, "traffic.f.link_key=true", "network.security=none", NULL);
    assert_result(run, "flows.f.delivered == 0");
    assert_contains(run->plan->warnings->pdata[0], "link_key needs a secured network");
}
END_TEST

START_TEST(a_receiver_that_joins_anew_is_still_in_the_group)
{
    g_autoptr(simulation) run =
        simulation_run(crowd, "network.permit_join=1h", "events=[{at: 0.5s, factory_reset: 'row[1]'}]",
                       "traffic.f={type: datagram, from: hub, to: 'row[1]', size: 20, interval: 5s, start: "
                       "20s, delivery: group}",
                       NULL);
    assert_result(run, "flows.f.delivered == 4");
}
END_TEST

/* With tree addresses the sender inherits the address that its receiver last had. */
START_TEST(a_saturated_sender_that_addresses_itself_does_not_stop_the_clock)
{
    g_autoptr(simulation) run = simulation_run(
        pair, "nwk.stack_profile=1", "network.permit_join=1h",
        "nodes.late={role: end_device, position: [0, 5], power_on: 2s, network: {start: join}}",
        "events=[{at: 1s, leave: phone}]",
        "traffic.f={type: datagram, from: late, to: phone, size: 20, arrivals: saturated, start: 10s, count: "
        "1000}",
        NULL);
    assert_result(run, "flows.f.offered == 100");
    assert_result(run, "flows.f.delivered == 0");
}
END_TEST

START_TEST(a_receiver_that_was_reset_needs_a_new_key_to_be_asked_for)
{
    g_autoptr(simulation) run = simulation_run(
        crowd, "network.permit_join=1h", "events=[{at: 5s, factory_reset: 'row[1]'}]",
        "traffic.f={type: datagram, from: 'row[0]', to: 'row[1]', size: 20, interval: 10s, link_key: true}",
        _i ? "events[1]={at: 15s, request_link_key: {from: 'row[0]', partner: 'row[1]'}}" : NULL, NULL);
    assert_result(run, _i ? "flows.f.lost.no_link_key == 1" : "flows.f.lost.no_link_key == 3");
}
END_TEST

START_TEST(nodes_that_never_have_power_give_no_current_or_depth)
{
    g_autoptr(simulation) run =
        simulation_run(pair, "nodes.hub.power_on=1h", "nodes.phone.power_on=1h", NULL);
    assert_result(run, "nodes.phone.energy.used_mj == 0");
    ck_assert_double_nan(simulation_result(run, "nodes.phone.energy.mean_current_ma"));
    ck_assert_double_nan(simulation_result(run, "network.max_depth"));
}
END_TEST

void datagram_test(Suite *suite)
{
    TCase *tests = test_case(suite, "datagram");
    tcase_add_test(tests, a_frame_holds_exactly_the_payload);
    tcase_add_test(tests, latency_is_backoff_assessment_turnaround_and_airtime);
    tcase_add_test(tests, a_saturated_secured_link_carries_95_kbit_per_second);
    tcase_add_test(tests, poisson_arrivals_have_the_mean_interval);
    tcase_add_test(tests, an_echo_comes_back);
    tcase_add_test(tests, a_sender_asks_for_the_link_key_that_it_lacks);
    tcase_add_loop_test(tests, a_receiver_on_another_network_is_not_mistaken_for_a_local_one, 0, 2);
    tcase_add_loop_test(tests, a_loss_has_its_cause, 0, G_N_ELEMENTS(losses));
    tcase_add_test(tests, a_message_under_way_at_the_end_is_in_flight);
    tcase_add_loop_test(tests, a_message_to_many_counts_once_per_receiver, 0, 2);
    tcase_add_test(tests, a_relay_that_refuses_a_broadcast_is_blamed_for_those_behind_it);
    tcase_add_test(tests, each_sender_picks_its_nearest_receiver);
    tcase_add_loop_test(tests, what_cannot_work_is_refused, 0, G_N_ELEMENTS(refusals));
    tcase_add_test(tests, a_fast_clock_runs_its_timers_early);
    tcase_add_test(tests, an_echo_that_comes_twice_counts_once);
    tcase_add_loop_test(tests, nothing_is_offered_at_the_last_instant, 0, 3);
    tcase_add_test(tests, a_count_of_zero_sets_no_limit_and_says_so);
    tcase_add_loop_test(tests, a_bystanders_miss_is_not_why_a_broadcast_was_lost, 0, 2);
    tcase_add_test(tests, a_link_key_without_security_earns_a_warning);
    tcase_add_test(tests, a_receiver_that_joins_anew_is_still_in_the_group);
    tcase_add_test(tests, a_saturated_sender_that_addresses_itself_does_not_stop_the_clock);
    tcase_add_loop_test(tests, a_receiver_that_was_reset_needs_a_new_key_to_be_asked_for, 0, 2);
    tcase_add_test(tests, nodes_that_never_have_power_give_no_current_or_depth);
}

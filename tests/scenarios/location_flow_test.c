#include "scenarios/loader/scenario.h"
#include "tests/support/simulation.h"

static const char hall[] =
    "version: 1\nduration: 110s\n"
    "nodes:\n"
    "  gateway: {device: rssi_location_gateway, role: coordinator, position: [10, -5]}\n"
    "  anchors: {count: 4, device: rssi_anchor_node, role: router, placement: {type: ring, center: [0, 0], "
    "radius: 10m}}\n"
    "  tag: {device: rssi_location_node, role: router, position: [2, 1]}\n"
    "traffic:\n"
    "  f: {type: location, gateway: gateway, anchors: anchors, targets: tag, start: 3s, interval: 10s, "
    "count: 10}\n";

#define SECOND_FLOW(keys)                                                                               \
    "traffic.g={type: location, gateway: 'anchors[0]', anchors: anchors, targets: tag, interval: 10s, " \
    "count: 10, " keys "}"

START_TEST(a_clean_channel_leaves_only_rounding)
{
    g_autoptr(simulation) run =
        simulation_run(hall, _i ? "traffic.f.method=lateration" : "traffic.f.tell_targets=true", NULL);
    assert_result(run, "flows.f.delivered == 10");
    assert_result(run, "flows.f.error_m.max < 0.5");
    assert_result(run, "flows.f.anchors_used == 4");
    assert_result(run, _i ? "flows.f.positions_told == 0" : "flows.f.positions_told == 10");
}
END_TEST

START_TEST(signposting_names_the_nearest_anchor)
{
    g_autoptr(simulation) run = simulation_run(hall, "traffic.f.method=signposting", NULL);
    ck_assert_double_eq_tol(simulation_result(run, "flows.f.error_m.mean"), 8.062, 0.01);
}
END_TEST

/* At the centre of four anchors 10 m away the Cramer-Rao bound is deviation / (13.03 dB / 10 m). Four pings
 * with 3 dB of noise, rounded, have a deviation of 1.53 dB, which gives 1.18 m. */
START_TEST(the_error_meets_the_cramer_rao_bound)
{
    g_autoptr(simulation) run =
        simulation_run(hall, "nodes.tag.position=[0, 0]", "radio.rssi_noise=3dB", "traffic.f.pings=4",
                       "traffic.f.count=300", "duration=3010s", NULL);
    assert_result(run, "flows.f.delivery_ratio > 0.97");
    ck_assert_double_eq_tol(simulation_result(run, "flows.f.rms_error_m"), 1.18, 0.15);
}
END_TEST

START_TEST(a_wrong_calibration_shows_in_the_error)
{
    g_autoptr(simulation) run = simulation_run(
        hall, "nodes.tag.position=[6, 3]", _i ? "traffic.f.power=-46dBm" : "traffic.f.exponent=3.8", NULL);
    assert_result(run, "flows.f.error_m.mean > 0.8");
}
END_TEST

START_TEST(positions_are_withheld_with_their_cause)
{
    g_autoptr(simulation) line =
        simulation_run(hall, "nodes.anchors.placement={type: line, from: [-9, -4], to: [9, -4]}", NULL);
    assert_result(line, "flows.f.lost.degenerate_geometry == 10");
    g_autoptr(simulation) flat =
        simulation_run(hall, "traffic.f.dimensions=3", "traffic.f.method=lateration", NULL);
    assert_result(flat, "flows.f.lost.degenerate_geometry == 10");
    g_autoptr(simulation) strict =
        simulation_run(hall, "traffic.f.deviation=4dB", "traffic.f.max_uncertainty=2m", NULL);
    assert_result(strict, "flows.f.lost.uncertain_position == 10");
    g_autoptr(simulation) crowded = simulation_run(hall, "traffic.f.pings=20", NULL);
    assert_result(crowded, "flows.f.lost.broadcast_table_full == 10");
}
END_TEST

START_TEST(power_cuts_cost_only_their_rounds)
{
    g_autoptr(simulation) run = simulation_run(
        hall, "traffic.f.count=8",
        "events=[{at: 3.3s, power_off: tag}, {at: 5s, power_on: tag}, {at: 33.4s, power_off: gateway}, "
        "{at: 36s, power_on: gateway}, {at: 60s, power_off: ['anchors[0]', 'anchors[1]']}]",
        NULL);
    assert_result(run, "flows.f.lost.powered_off == 2");
    assert_result(run, "flows.f.lost.too_few_anchors == 2");
    assert_result(run, "flows.f.delivered == 4");
}
END_TEST

START_TEST(two_gateways_that_share_a_round_share_its_figures)
{
    g_autoptr(simulation) run = simulation_run(hall, "traffic.f.method=lateration",
                                               SECOND_FLOW("method: lateration, start: 3.1s"), NULL);
    assert_result(run, "flows.g.anchors_used == 4");
    ck_assert_double_eq_tol(simulation_result(run, "flows.g.rms_uncertainty_m"),
                            simulation_result(run, "flows.f.rms_uncertainty_m"), 0.01);
    g_autoptr(simulation) flat =
        simulation_run(hall, "traffic.f.method=lateration", "traffic.f.dimensions=3",
                       SECOND_FLOW("method: lateration, start: 3.1s, dimensions: 3"), NULL);
    assert_result(flat, "flows.g.lost.degenerate_geometry == 10");
}
END_TEST

START_TEST(a_second_flow_does_not_stop_the_first_telling_its_targets)
{
    g_autoptr(simulation) run = simulation_run(hall, "traffic.f.tell_targets=true",
                                               "nwk.broadcast_table_size=64", SECOND_FLOW("start: 8s"), NULL);
    assert_result(run, "flows.f.positions_told >= 10");
}
END_TEST

START_TEST(flows_that_disagree_on_how_a_target_calculates_earn_a_warning)
{
    g_autoptr(simulation) run = simulation_start(hall, "traffic.f.method=lateration",
                                                 _i ? SECOND_FLOW("method: lateration, max_uncertainty: 1m")
                                                    : SECOND_FLOW("method: lateration"),
                                                 NULL);
    bool warned = false;
    for (guint i = 0; i < run->plan->warnings->len; i++)
        warned |= strstr(run->plan->warnings->pdata[i], "calculates in one way") != NULL;
    ck_assert_int_eq(warned, _i);
}
END_TEST

START_TEST(a_position_that_was_set_has_no_readings_behind_it)
{
    g_autoptr(simulation) run = simulation_run(
        hall, "traffic.f.method=lateration",
        "events=[{at: 50s, send: {from: gateway, to: tag, cluster: rssi_location, command: "
        "SetAbsoluteLocation, "
        "fields: {Coordinate1: 20, Coordinate2: 10, Coordinate3: 0, Power: 0, PathLossExponent: 300}}}]",
        NULL);
    assert_result(run, "flows.f.delivered == 10");
    assert_result(run, "flows.f.anchors_used == 2");
    assert_result(run, "flows.f.rms_uncertainty_m > 0.25");
}
END_TEST

START_TEST(a_reset_in_a_round_is_its_cause_of_loss)
{
    g_autoptr(simulation) run =
        simulation_run(hall, "traffic.f.count=1", "events=[{at: 3.2s, factory_reset: tag}]", NULL);
    assert_result(run, "flows.f.lost.not_joined == 1");
}
END_TEST

START_TEST(an_exact_position_has_no_error)
{
    g_autoptr(simulation) run = simulation_run(
        hall, "traffic.f.method=signposting", "nodes.tag.position=[2.1000001, 1.1]",
        "nodes.anchors.placement={type: list, positions: [[2.1, 1.1], [9, 9], [-9, 9], [9, -9]]}", NULL);
    assert_result(run, "flows.f.error_m.max == 0");
    assert_result(run, "flows.f.rms_error_m == 0");
}
END_TEST

START_TEST(anchors_and_targets_find_the_gateway)
{
    g_autoptr(simulation) run = simulation_start(hall, "traffic.f.discovery=true", "traffic.f.recheck=20s",
                                                 "nwk.broadcast_table_size=32", NULL);
    simulation_advance_to(run, SIM_SECONDS(60));
    assert_result(run, "flows.f.delivered == 6");
    assert_result(run, "nodes.gateway.zdo.responses >= 12");
    ck_assert(world_node_is_joined(simulation_node(run, "tag")));
    world_power_off(simulation_node(run, "gateway"));
    simulation_finish(run);
    ck_assert(!world_node_is_joined(simulation_node(run, "tag")));
}
END_TEST

START_TEST(what_cannot_work_is_refused)
{
    static const char *const cases[][2] = {{"nodes.tag.role=end_device", "must be a router"},
                                           {"nodes.anchors.role=sleepy_end_device", "would hear no pings"},
                                           {"nodes.anchors.placement.radius=4000m", "3276.7"},
                                           {"traffic.f.targets=gateway", "its own gateway"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *message = simulation_refusal(hall, cases[i][0], NULL);
        assert_contains(message, cases[i][1]);
    }
}
END_TEST

void location_flow_test(Suite *suite)
{
    TCase *tests = test_case(suite, "location");
    tcase_add_loop_test(tests, a_clean_channel_leaves_only_rounding, 0, 2);
    tcase_add_test(tests, signposting_names_the_nearest_anchor);
    tcase_add_test(tests, the_error_meets_the_cramer_rao_bound);
    tcase_add_loop_test(tests, a_wrong_calibration_shows_in_the_error, 0, 2);
    tcase_add_test(tests, positions_are_withheld_with_their_cause);
    tcase_add_test(tests, power_cuts_cost_only_their_rounds);
    tcase_add_test(tests, two_gateways_that_share_a_round_share_its_figures);
    tcase_add_test(tests, a_second_flow_does_not_stop_the_first_telling_its_targets);
    tcase_add_loop_test(tests, flows_that_disagree_on_how_a_target_calculates_earn_a_warning, 0, 2);
    tcase_add_test(tests, a_position_that_was_set_has_no_readings_behind_it);
    tcase_add_test(tests, a_reset_in_a_round_is_its_cause_of_loss);
    tcase_add_test(tests, an_exact_position_has_no_error);
    tcase_add_test(tests, anchors_and_targets_find_the_gateway);
    tcase_add_test(tests, what_cannot_work_is_refused);
}

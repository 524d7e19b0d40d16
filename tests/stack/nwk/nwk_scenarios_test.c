#include "tests/support/nwk_air.h"
#include "tests/support/program.h"

START_TEST(the_mesh_is_repaired_on_twenty_seeds)
{
    for (int seed = 1; seed <= 20; seed++) {
        g_autofree char *setting = g_strdup_printf("seed=%d", seed);
        g_autoptr(simulation) run = simulation_run("scenarios/mesh-repair.yaml", setting, NULL);
        assert_result(run, "network.joined == 4");
        assert_result(run, "flows.before.delivery_ratio >= 0.99");
        assert_result(run, "flows.during.delivery_ratio >= 0.8");
        assert_result(run, "flows.after.delivery_ratio >= 0.99");
    }
}
END_TEST

START_TEST(a_walking_terminal_keeps_its_flows)
{
    g_autoptr(simulation) run = simulation_run("scenarios/walking-terminal.yaml", NULL);
    assert_result(run, "nodes.phone.nwk.parent_changes >= 4");
    assert_result(run, "flows.up.delivery_ratio >= 0.99");
    assert_result(run, "flows.down.delivery_ratio >= 0.98");
}
END_TEST

START_TEST(three_hundred_nodes_join)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        run_tasim("run", "scenarios/large-join.yaml", "--no-trace", "--out", scratch_path(folder, "out"));
    assert_exit(result, 0);
    assert_contains(result->out, "300 of 300 nodes");
}
END_TEST

/* Now and then a frame gets across the 140 m from hub to edge, which must not make it a route. */
START_TEST(noise_does_not_lure_a_route_onto_a_marginal_link)
{
    g_autoptr(simulation) run =
        simulation_run("duration: 30min\n"
                       "radio: {rssi_noise: 3dB}\n"
                       "nodes:\n"
                       "  hub: {role: coordinator}\n"
                       "  relay: {role: router, position: [70, 0]}\n"
                       "  edge: {role: router, position: [140, 0]}\n"
                       "traffic:\n"
                       "  up: {type: datagram, from: edge, to: hub, size: 60, interval: 5s}\n",
                       NULL);
    ck_assert_ptr_nonnull(nwk_view_of(run, "edge", "hub"));
    assert_result(run, "flows.up.hops.mean == 2");
    assert_result(run, "flows.up.delivery_ratio >= 0.99");
}
END_TEST

static const char busy_mesh[] =
    "duration: 150s\n"
    "network: {start: join}\n"
    "nodes:\n"
    "  hub: {role: coordinator, nwk: {concentrator: high_ram, concentrator_period: 20s}}\n"
    "  north: {role: router, position: [68, 10]}\n"
    "  south: {role: router, position: [68, -48]}\n"
    "  far: {role: router, position: [136, 0]}\n"
    "  end: {role: router, position: [206, 0]}\n"
    "  tag: {role: sleepy_end_device, position: [250, 0], nwk: {end_device_timeout: 10s}}\n"
    "traffic:\n"
    "  up: {type: datagram, from: tag, to: hub, size: 20, interval: 2s, aps_ack: true, start: 50s}\n"
    "  across: {type: datagram, from: end, to: south, size: 20, interval: 9s, start: 50s}\n"
    "events:\n"
    "  - {at: 71s, power_off: north}\n"
    "  - {at: 91s, power_off: tag}\n"
    "  - {at: 120s, power_on: tag}\n";

static void assert_tshark_reads(const char *decoded, const char *format, ...) G_GNUC_PRINTF(2, 3);
static void assert_tshark_reads(const char *decoded, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *expected = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    ck_assert_msg(strstr(decoded, expected), "tshark shows no \"%s\"", expected);
}

START_TEST(tshark_reads_every_command_as_it_was_meant)
{
    g_autoptr(simulation) run = simulation_run(busy_mesh, NULL);
    g_autoptr(scratch) folder = scratch_new();
    const char *capture = scratch_path(folder, "trace.pcap");
    simulation_write_capture(run, capture);
    g_autofree char *decoded =
        tshark_output(capture, DEFAULT_LINK_KEY, "-V", "-Y",
                      "zbee_nwk.cmd.id || zbee_beacon || zbee_nwk.src_route == 1", NULL);
    const char *const names[] = {"Route Request",
                                 "Route Reply",
                                 "Network Status",
                                 "Leave",
                                 "Route Record",
                                 "Rejoin Request",
                                 "Rejoin Response",
                                 "Link Status",
                                 "End Device Timeout Request",
                                 "End Device Timeout Response"};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++)
        assert_tshark_reads(decoded, "Command Identifier: %s", names[i]);
    assert_tshark_reads(decoded, "Responder: 0x%04x", nwk_address_of(run, "south"));
    assert_tshark_reads(decoded, "Rejoin Response (0x07)\n        Address: 0x%04x",
                        nwk_address_of(run, "tag"));
    assert_tshark_reads(decoded, "Relay Device 2: 0x%04x", nwk_address_of(run, "far"));
    assert_tshark_reads(decoded, "Requested Timeout Enumeration: 10 sec");
    assert_tshark_reads(decoded, "Device Depth: 3");
    /* What the coordinator sends before the first join comes before tshark has seen the key. */
    const char *faults = "_ws.malformed || (_ws.expert.severity >= warning && frame.time_relative > 2)";
    ck_assert_uint_eq(tshark_count(capture, DEFAULT_LINK_KEY, faults), 0);
}
END_TEST

void nwk_scenarios_test(Suite *suite)
{
    TCase *tests = test_case(suite, "scenarios");
    tcase_add_test(tests, a_walking_terminal_keeps_its_flows);
    tcase_add_test(tests, noise_does_not_lure_a_route_onto_a_marginal_link);
    TCase *heavy = test_heavy_case(suite, "whole runs");
    tcase_add_test(heavy, the_mesh_is_repaired_on_twenty_seeds);
    tcase_add_test(heavy, three_hundred_nodes_join);
    tcase_add_test(heavy, tshark_reads_every_command_as_it_was_meant);
}

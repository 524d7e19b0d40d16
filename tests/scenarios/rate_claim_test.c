/* Data Rate Control governs each kind of bulk flow, and lets go afterwards. */
#include "scenarios/traffic/common/rate_claim.h"
#include "tests/support/simulation.h"

#define NETWORK                                                                                            \
    "version: 1\nduration: 60s\n"                                                                          \
    "nodes:\n"                                                                                             \
    "  relay: {role: coordinator, position: [0, 0], clusters: {data_rate_control: {BandwidthRequirement: " \
    "36}}}\n"                                                                                              \
    "  source: {role: end_device, position: [-10, 0]}\n"                                                   \
    "  sink: {role: end_device, position: [10, 0]}\n"                                                      \
    "traffic:\n"
#define BULK(keys) NETWORK "  bulk: {from: source, to: sink, data_rate_control: true, " keys "}\n"

static const char *const flows[] = {
    BULK("type: partition, size: 20kB"),
    BULK("type: data_sharing, size: 20kB"),
    BULK("type: datagram, size: 480, aps_ack: true, arrivals: saturated, count: 36"),
};

static int64_t bandwidth_of(const simulation *run, const char *name)
{
    return zcl_get_number(simulation_cluster(run, name, RATE_CONTROL_CLUSTER, ZCL_SERVER), RATE_BANDWIDTH);
}

/* The source's data frames, in kbit/s of APS payload. */
static double rate_between(const simulation *run, sim_time from, sim_time until)
{
    double bits = 0;
    for (size_t i = 0; i < run->frames->len; i++) {
        const air_frame *frame = simulation_frame(run, i);
        if (frame->sender == simulation_node(run, "source")->index && frame->start >= from &&
            frame->start < until && frame->length > 100)
            bits += 8 * (frame->length - 45);
    }
    return bits * 1000 / (double)(until - from);
}

/* The relay's 36 kbit/s leave (76 - 36) / 2 hops. */
START_TEST(a_flow_keeps_to_the_rate_and_releases_it)
{
    g_autoptr(simulation) run = simulation_start(flows[_i], NULL);
    simulation_advance_to(run, SIM_MS(8000));
    assert_result(run, "flows.bulk.granted_rate_kbps == 20");
    ck_assert(bandwidth_of(run, "source") == 20 && bandwidth_of(run, "sink") == 20);
    double rate = rate_between(run, SIM_MS(2000), SIM_MS(8000));
    ck_assert_msg(rate <= 20 && rate > (_i == 2 ? 15 : 18), "%f kbit/s", rate);
    simulation_advance_to(run, SIM_MS(20000));
    assert_result(run, "flows.bulk.delivery_ratio == 1");
    ck_assert(bandwidth_of(run, "source") == 0 && bandwidth_of(run, "sink") == 0);
}
END_TEST

START_TEST(a_later_flow_has_its_own_pace_again)
{
    static const char *const later[] = {
        "  later: {type: partition, size: 20kB, from: source, to: sink, start: 30s}\n",
        "  later: {type: datagram, size: 480, aps_ack: true, arrivals: saturated, from: source, to: sink, "
        "start: 30s}\n"};
    g_autofree char *text = g_strconcat(flows[2 * (size_t)_i], later[_i], NULL);
    g_autoptr(simulation) run = simulation_run(text, "duration=40s", NULL);
    ck_assert_double_eq_tol(rate_between(run, SIM_MS(32000), SIM_MS(40000)), 12.5, 2);
}
END_TEST

START_TEST(a_given_interframe_delay_is_never_shortened)
{
    g_autoptr(simulation) run =
        simulation_run(flows[0], "traffic.bulk.InterframeDelay=100ms", "duration=12s", NULL);
    ck_assert_double_eq_tol(rate_between(run, SIM_MS(2000), SIM_MS(12000)), 656 / 106.24, 0.1);
}
END_TEST

START_TEST(nothing_is_sent_without_a_rate)
{
    g_autoptr(simulation) run =
        simulation_run(flows[_i], "nodes.relay.clusters.data_rate_control.BandwidthRequirement=100", NULL);
    assert_result(run, "flows.bulk.lost.no_data_rate >= 1");
    assert_result(run, "flows.bulk.frames == 0");
}
END_TEST

START_TEST(the_procedure_survives_the_loss_of_each_command)
{
    static const char *const commands[] = {"PathCreation", "DataRateControl", "DataRateNotification",
                                           "PathDeletion", "ReadAttributesResponse"};
    g_autofree char *text = g_strdup_printf("%sevents:\n  - {at: 0s, drop: {hop_from: relay, cluster: "
                                            "data_rate_control, command: %s, count: 2}}\n",
                                            flows[0], commands[_i]);
    g_autoptr(simulation) run = simulation_run(text, NULL);
    assert_result(run, "flows.bulk.granted_rate_kbps == 20");
    assert_result(run, "flows.bulk.delivered == 1");
    ck_assert(bandwidth_of(run, "source") == 0 && bandwidth_of(run, "sink") == 0);
}
END_TEST

/* While negotiating and while sending, at either end. */
START_TEST(a_power_cut_leaves_no_rate_behind)
{
    const char *node = _i % 2 ? "source" : "sink";
    g_autofree char *text =
        g_strdup_printf("%sevents:\n  - {at: %s, power_off: %s}\n  - {at: 4s, power_on: %s}\n", flows[_i / 4],
                        _i / 2 % 2 ? "3s" : "500ms", node, node);
    g_autoptr(simulation) run =
        simulation_run(text, "duration=10min", _i / 4 == 2 ? "traffic.bulk.count=80" : "traffic.bulk.count=2",
                       _i / 4 == 2 ? "seed=1" : "traffic.bulk.interval=10s", NULL);
    assert_result(run, "flows.bulk.delivered >= 1");
    assert_result(run, "flows.bulk.in_flight == 0");
    ck_assert(bandwidth_of(run, "source") == 0 && bandwidth_of(run, "sink") == 0);
}
END_TEST

/* The source lives, dies, or restarts and has nothing more to send. */
START_TEST(a_reservation_lasts_as_long_as_its_source_needs_it)
{
    static const char *const events[] = {
        "", "events: [{at: 10s, power_off: source}]",
        "events: [{at: 10s, power_off: source}, {at: 11s, power_on: source}]"};
    g_autofree char *text =
        g_strconcat(BULK("type: partition, size: 90kB, InterframeDelay: 200ms"), events[_i], NULL);
    g_autoptr(simulation) run = simulation_start(text, "duration=10min", NULL);
    simulation_advance_to(run, SIM_SECONDS(50));
    int64_t reserved = bandwidth_of(run, "sink");
    ck_assert_int_gt(reserved, 0);
    simulation_advance_to(run, SIM_SECONDS(70));
    ck_assert_int_eq(bandwidth_of(run, "sink"), _i == 2 ? 0 : reserved);
    simulation_advance_to(run, SIM_SECONDS(200));
    ck_assert_int_eq(bandwidth_of(run, "sink"), _i == 0 ? reserved : 0);
}
END_TEST

START_TEST(datagrams_of_one_frame_have_nothing_to_pace)
{
    g_autofree char *message = simulation_refusal(flows[2], "traffic.bulk.size=82", NULL);
    assert_contains(message, "more than 82 bytes");
}
END_TEST

void rate_claim_test(Suite *suite)
{
    TCase *bulk = test_case(suite, "bulk");
    tcase_add_loop_test(bulk, a_flow_keeps_to_the_rate_and_releases_it, 0, G_N_ELEMENTS(flows));
    tcase_add_loop_test(bulk, a_later_flow_has_its_own_pace_again, 0, 2);
    tcase_add_test(bulk, a_given_interframe_delay_is_never_shortened);
    tcase_add_loop_test(bulk, a_reservation_lasts_as_long_as_its_source_needs_it, 0, 3);
    tcase_add_loop_test(bulk, nothing_is_sent_without_a_rate, 0, G_N_ELEMENTS(flows));
    tcase_add_loop_test(bulk, the_procedure_survives_the_loss_of_each_command, 0, 5);
    tcase_add_loop_test(bulk, a_power_cut_leaves_no_rate_behind, 0, 12);
    tcase_add_test(bulk, datagrams_of_one_frame_have_nothing_to_pace);
}

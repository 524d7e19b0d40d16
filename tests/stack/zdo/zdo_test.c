#include "stack/nwk/nwk.h"
#include "stack/zdo/zdo.h"
#include "tests/support/aps_probe.h"
#include "tests/support/data_frames.h"
#include "tests/support/program.h"

#define NETWORK                                                                            \
    "version: 1\nduration: 100s\nnodes:\n"                                                 \
    "  hub: {role: coordinator, position: [0, 0]}\n"                                       \
    "  relay: {role: router, position: [70, 0]}\n"                                         \
    "  far: {role: end_device, position: [140, 0]}\n"                                      \
    "  sleeper: {role: sleepy_end_device, position: [140, 9], nwk: {poll_interval: 2s}}\n" \
    "  near: {count: 4, role: end_device, placement: {type: ring, center: [-40, 0], radius: 5m}}\n"

static const char survey[] = NETWORK
    "events:\n"
    "- {name: address, at: 1s, zdo: {from: hub, request: nwk_addr, about: sleeper}}\n"
    "- {name: children, at: 4s, zdo: {from: far, to: hub, request: ieee_addr, request_type: 1}}\n"
    "- {name: node, at: 7s, zdo: {from: hub, to: sleeper, request: node_desc}}\n"
    "- {name: power, at: 10s, zdo: {from: hub, to: far, request: power_desc}}\n"
    "- {name: endpoints, at: 13s, zdo: {from: hub, to: far, request: active_ep}}\n"
    "- {name: simple, at: 16s, zdo: {from: hub, to: far, request: simple_desc}}\n"
    "- {name: inactive, at: 19s, zdo: {from: hub, to: far, request: simple_desc, endpoint: 9}}\n"
    "- {name: child, at: 22s, zdo: {from: hub, to: relay, about: far, request: node_desc}}\n"
    "- {name: match, at: 25s, zdo: {from: far, request: match_desc, servers: basic}}\n"
    "- {name: nobody, at: 28s, zdo: {from: far, request: match_desc, clients: [0xfc99]}}\n"
    "- {name: lqi, at: 31s, zdo: {from: far, to: hub, request: mgmt_lqi}}\n"
    "- {name: routes, at: 34s, zdo: {from: far, to: hub, request: mgmt_rtg}}\n"
    "- {name: no_routes, at: 37s, zdo: {from: hub, to: far, request: mgmt_rtg}}\n"
    "- {name: bound, at: 40s, bind: {by: hub, from: far, to: relay, cluster: basic}}\n"
    "- {name: grouped, at: 43s, bind: {from: far, group: 7, cluster: 3}}\n"
    "- {name: table, at: 46s, zdo: {from: hub, to: far, request: mgmt_bind}}\n"
    "- {name: unbound, at: 49s, unbind: {by: hub, from: far, group: 7, cluster: 3}}\n"
    "- {name: again, at: 52s, unbind: {by: hub, from: far, group: 7, cluster: 3}}\n"
    "- {name: opened, at: 55s, zdo: {from: hub, to: relay, request: mgmt_permit_joining, seconds: 90}}\n"
    "- {name: paired, at: 58s, end_device_bind: [far, relay]}\n"
    "- {name: left, at: 70s, zdo: {from: hub, to: far, request: mgmt_leave}}\n"
    "- {name: removed, at: 73s, zdo: {from: relay, to: hub, about: \"near[0]\", request: mgmt_leave}}\n"
    "- {at: 75s, power_off: sleeper}\n"
    "- {name: silence, at: 76s, zdo: {from: hub, to: sleeper, request: node_desc}}\n";

START_TEST(every_request_gets_its_answer)
{
    static const char *const checks[] = {
        "address.responses == 1",  "children.entries == 5", "node.status == 0",       "power.status == 0",
        "endpoints.entries == 1",  "simple.entries > 0",    "inactive.status == 131", "child.status == 137",
        "match.responses == 6",    "nobody.responses == 0", "lqi.entries == 5",       "routes.entries > 0",
        "no_routes.status == 132", "bound.status == 0",     "grouped.status == 0",    "table.entries == 2",
        "unbound.status == 0",     "again.status == 136",   "opened.status == 0",     "paired.responses == 2",
        "left.status == 0",        "removed.status == 0",   "silence.responses == 0"};
    g_autoptr(simulation) run = simulation_run(survey, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(checks); i++) {
        g_autofree char *check = g_strconcat("events.", checks[i], NULL);
        assert_result(run, check);
    }
    assert_result(run, "network.joined == 5");
    assert_result(run, "nodes.hub.zdo.timeouts == 1");
    ck_assert(nwk_is_permitting_joins(simulation_stack(run, "relay")) &&
              !nwk_is_permitting_joins(simulation_stack(run, "hub")));
}
END_TEST

START_TEST(tshark_reads_the_same_answers)
{
    g_autoptr(simulation) run = simulation_run(survey, "network.security=none", NULL);
    g_autoptr(scratch) folder = scratch_new();
    const char *capture = scratch_path(folder, "zdp.pcap");
    simulation_write_capture(run, capture);
    /* Wireshark 4.0 reads two bytes for the one-byte cluster counts of End_Device_Bind_req. */
    ck_assert_uint_eq(
        tshark_count(
            capture, NULL,
            "(_ws.expert.severity >= warning || (zbee_zdp && data)) && !(zbee_aps.zdp_cluster == 0x20)"),
        0);
    g_autofree char *fields =
        tshark_output(capture, NULL, "-Y", "zbee_zdp", "-Tfields", "-Eseparator=|", "-ezbee_aps.zdp_cluster",
                      "-ezbee_zdp.node.max_incoming_transfer", "-ezbee_zdp.server.stack_compliance_revision",
                      "-ezbee_zdp.table_size", "-ezbee_zdp.table_count", "-ezbee_zdp.duration", NULL);
    assert_contains(fields, "0x8002|512|22|||");
    assert_contains(fields, "0x8031|||5|4|");
    assert_contains(fields, "0x8033|||2|2|");
    assert_contains(fields, "0x0036|||||90");
}
END_TEST

typedef struct {
    unsigned answers, timeouts;
    uint8_t status;
} tally;

static void count_answer(void *context, uint16_t source, const zdp_message *response)
{
    (void)source;
    tally *seen = context;
    seen->answers += response != NULL;
    seen->timeouts += response == NULL;
    if (response)
        seen->status = response->status;
}

static size_t binding_count(const aps_probe *probe)
{
    size_t count;
    aps_bindings(probe->stack, &count);
    return count;
}

START_TEST(end_device_bind_toggles_and_times_out)
{
    g_autoptr(simulation) run = simulation_start(NETWORK, "duration=10min", NULL);
    aps_probe far, near;
    probe_attach(&far, run, "far");
    probe_attach(&near, run, "near[0]");
    tally seen = {0};
    static const struct {
        uint8_t second_endpoint, status;
        size_t bindings;
    } rounds[] = {{PROBE_ENDPOINT, ZDP_SUCCESS, 1}, {1, ZDP_NO_MATCH, 1}, {PROBE_ENDPOINT, ZDP_SUCCESS, 0}};
    for (size_t i = 0; i < G_N_ELEMENTS(rounds); i++) {
        zdo_end_device_bind(far.stack, PROBE_ENDPOINT, count_answer, &seen);
        simulation_advance_by(run, SIM_SECONDS(50));
        zdo_end_device_bind(near.stack, rounds[i].second_endpoint, count_answer, &seen);
        simulation_advance_by(run, SIM_SECONDS(10));
        ck_assert(seen.answers == 2 * (i + 1) && seen.status == rounds[i].status);
        ck_assert(binding_count(&far) == rounds[i].bindings && binding_count(&near) == rounds[i].bindings);
    }
    zdo_end_device_bind(far.stack, PROBE_ENDPOINT, count_answer, &seen);
    simulation_advance_by(run, SIM_SECONDS(61));
    ck_assert(seen.answers == 7 && seen.status == ZDP_TIMEOUT && seen.timeouts == 0);
}
END_TEST

START_TEST(a_request_is_answered_once_whichever_frame_is_lost)
{
    g_autoptr(simulation) run = simulation_start(NETWORK, NO_LOWER_RETRIES, NULL);
    frame_loss loss;
    frame_loss_start(&loss, run, 1U << _i);
    tally seen = {0}, cancelled = {0};
    zigbee_stack *stack = simulation_stack(run, "near[1]");
    zdo_request(stack, 0, &(zdp_message){.cluster = 0x0077}, 0, count_answer, &seen);
    simulation_advance_by(run, SIM_SECONDS(20));
    ck_assert(seen.answers == 1 && seen.timeouts == 0 && seen.status == ZDP_NOT_SUPPORTED);
    assert_result(run, "nodes.hub.zdo.responses == 1");
    zdo_request(stack, 0, &(zdp_message){.cluster = ZDP_NODE_DESC}, 0, count_answer, &cancelled);
    zdo_cancel(stack, &cancelled);
    simulation_advance_by(run, SIM_SECONDS(20));
    ck_assert_uint_eq(cancelled.answers + cancelled.timeouts, 0);
}
END_TEST

static const char *const refusals[][2] = {
    {"zdo: {from: hub, request: node_desc}", "node_desc needs `to`"},
    {"zdo: {from: hub, to: far, request: mgmt_lqi, endpoint: 2}", "mgmt_lqi has no endpoint"},
    {"zdo: {from: hub, request: match_desc, servers: basik}", "basic"},
    {"bind: {from: hub, cluster: 3}", "either to or group"},
    {"switch_key: {from: far}", "far is no trust center"},
    {"request_link_key: {from: far, partner: far}", "its own partner"}};

START_TEST(impossible_events_are_refused)
{
    g_autofree char *source = g_strdup_printf(NETWORK "events:\n- {at: 1s, %s}\n", refusals[_i][0]);
    g_autofree char *message = simulation_refusal(source, NULL);
    assert_contains(message, refusals[_i][1]);
}
END_TEST

void zdo_test(Suite *suite)
{
    TCase *requests = test_case(suite, "requests");
    tcase_add_test(requests, every_request_gets_its_answer);
    tcase_add_test(requests, end_device_bind_toggles_and_times_out);
    tcase_add_loop_test(requests, a_request_is_answered_once_whichever_frame_is_lost, 0, 4);
    tcase_add_loop_test(requests, impossible_events_are_refused, 0, G_N_ELEMENTS(refusals));
    tcase_add_test(test_heavy_case(suite, "tshark"), tshark_reads_the_same_answers);
}

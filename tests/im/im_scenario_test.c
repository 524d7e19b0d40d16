/* The interaction model as scenario files use it: keys, events, flows, and the two decoders. */
#include "ta_clusters/catalog.h"
#include "tests/support/captures.h"
#include "tests/support/json_checks.h"
#include "tests/support/simulation.h"
#include "traces/wireshark/plugin.h"

#define TOUR "scenarios/interactions.yaml"
#define VERSUS "scenarios/subscribe-vs-report.yaml"
#define PAIR                                                                                             \
    "version: 1\nduration: 40s\nnodes: {phone: {role: coordinator}, lamp: {position: [5, 0], clusters: " \
    "[on_off, groups, identify]}}\n"
#define LINK "from: phone, to: lamp"
#define ON_OFF "cluster: on_off, attribute: OnOff"
#define FOLLOW "from: lamp, to: phone, " ON_OFF ", interval: 1s"
#define KEY "000102030405060708090a0b0c0d0e0f"

START_TEST(answers_are_in_the_events_outcomes)
{
    g_autoptr(simulation) run = simulation_run(TOUR, NULL);
    assert_json(run->results, "events.intruder.answers",
                "[{'endpoint':1,'cluster':'on_off','command':'Toggle','status':126}]");
    assert_json(run->results, "events.stale.status_name", "'DATA_VERSION_MISMATCH'");
    assert_json(run->results, "events.too_late.status_name", "'TIMEOUT'");
    assert_json(run->results, "events.peek.values.interaction_model.Labels", "[{'0':'owner','254':1}]");
    assert_json(run->results, "events.identify.response", "'IdentifyQueryResponse'");
    assert_json(run->results, "events.watch.answers.0.data", "{'0':85}");
    assert_json(run->results, "events.watch.end_status", "148");
    assert_result(run, "events.watch.reports == 2");
}
END_TEST

static void assert_reads_as_zcl_holds(simulation *run, const zcl_cluster_definition *cluster)
{
    const zcl_cluster *server = simulation_cluster(run, "lamp", cluster->id, ZCL_SERVER);
    json_t *values = json_object_get(json_at(run->results, "events.0.values"), cluster->name);
    const zcl_attribute *attribute;
    for (size_t i = 0; (attribute = zcl_attribute_at(cluster, ZCL_SERVER, i)); i++) {
        json_t *value = json_object_get(values, attribute->name);
        zcl_value held = zcl_get(server, attribute->id);
        ck_assert_msg(json_is_null(value) == (attribute->access == ZCL_ACCESS_WRITE || held.invalid), "%s",
                      attribute->name);
        ck_assert_msg(!json_is_integer(value) || json_integer_value(value) == held.number, "%s",
                      attribute->name);
    }
}

START_TEST(every_attribute_of_every_cluster_can_be_read)
{
    const zcl_cluster_definition *cluster;
    for (size_t i = 0; (cluster = catalog_cluster_at(i)); i++) {
        g_autofree char *served = g_strdup_printf("nodes.lamp.clusters={%s: {side: server}}", cluster->name);
        g_autofree char *read = g_strdup_printf(
            PAIR "events: [{at: 1s, im_read: {" LINK ", attributes: {cluster: %s}}}]", cluster->name);
        g_autoptr(simulation) run = simulation_run(read, served, NULL);
        assert_result(run, "events.0.status == 0");
        assert_reads_as_zcl_holds(run, cluster);
    }
}
END_TEST

START_TEST(a_cluster_that_demands_a_link_key_demands_it_here_too)
{
    g_autoptr(simulation) run = simulation_run(
        PAIR "events: [{at: 1s, im_read: {" LINK
             ", link_key: false, attributes: {cluster: payment, attribute: ClusterRevision}}}]",
        "nodes.lamp.clusters={payment: {side: server}}", NULL);
    assert_json(run->results, "events.0.status_name", "'UNSUPPORTED_ACCESS'");
}
END_TEST

START_TEST(a_group_is_invoked_and_its_members_answer)
{
    g_autoptr(simulation) run = simulation_run(
        PAIR "events:\n"
             "- {at: 1s, im_invoke: {" LINK
             ", commands: {cluster: groups, command: AddGroup, fields: {GroupID: 7, GroupName: ''}}}}\n"
             "- {at: 2s, im_invoke: {from: phone, group: 7, commands: {cluster: on_off, command: Toggle}}}\n"
             "- {at: 3s, im_read: {" LINK ", attributes: {" ON_OFF ", endpoint: any}}}\n"
             "- {at: 4s, im_read: {" LINK ", attributes: {" ON_OFF
             "}, unless_versions: {cluster: on_off, data_version: '2'}}}\n"
             "- {at: 5s, im_invoke: {from: phone, group: 7, commands: [{cluster: identify, command: "
             "Identify, fields: {IdentifyTime: 9}}, {cluster: identify, command: IdentifyQuery}]}}\n"
             "- {at: 6s, name: seen, im_subscribe: {" LINK ", attributes: {" ON_OFF
             "}, max_interval: 10s, until: 9s}}\n"
             "- {at: 7s, im_read: {" LINK ", attributes: {" ON_OFF
             "}, unless_versions: {cluster: on_off, data_version: seen}}}\n",
        NULL);
    assert_result(run, "events.2.values.on_off.OnOff == 1");
    assert_result(run, "events.3.attributes == 1");
    assert_json(run->results, "events.4.response", "'IdentifyQueryResponse'");
    assert_result(run, "events.seen.ended_at_s == 9");
    assert_result(run, "nodes.lamp.im.subscriptions_ended == 1");
    assert_result(run, "events.6.attributes == 0");
}
END_TEST

START_TEST(a_distant_peer_is_identified_before_its_access_is_judged)
{
    g_autoptr(simulation) run = simulation_run(
        "version: 1\nduration: 20s\nnodes:\n  phone: {role: coordinator}\n  relays: {count: 2, members: {0: "
        "{position: [60, 0]}, 1: {position: [120, 0]}}}\n"
        "  lamp: {position: [180, 0], clusters: on_off, im: {access: {nodes: phone, privilege: view}}}\n"
        "events: [{at: 1s, im_read: {" LINK ", attributes: {" ON_OFF
        "}}}, {at: 9s, im_read: {from: 'relays[0]', to: lamp, attributes: {" ON_OFF "}}}]",
        NULL);
    assert_result(run, "events.0.status == 0");
    assert_json(run->results, "events.1.status_name", "'UNSUPPORTED_ACCESS'");
}
END_TEST

START_TEST(a_sleepy_node_polls_fast_for_its_answer)
{
    g_autoptr(simulation) run = simulation_run(
        PAIR
        "events: [{at: 1.1s, im_read: {from: lamp, to: phone, attributes: {cluster: interaction_model}}}]",
        "nodes.lamp.role=sleepy_end_device", NULL);
    assert_result(run, "events.0.status == 0");
    assert_result(run, "events.0.latency_ms < 2000");
}
END_TEST

START_TEST(mistakes_are_refused_with_their_cause)
{
    static const char *const cases[][2] = {
        {"events: [{at: 1s, im_read: {" LINK "}}]", "needs at least one path"},
        {"events: [{at: 1s, im_read: {" LINK ", attributes: {cluster: on_off, attribute: OnOf}}}]", "OnOff"},
        {"events: [{at: 1s, im_read: {" LINK ", attributes: {attribute: 0}}}]", "does not allow"},
        {"events: [{at: 1s, im_read: {" LINK ", events: {cluster: on_off, event: Hot}}}]",
         "declares no event"},
        {"events: [{at: 1s, im_write: {" LINK ", attributes: {" ON_OFF "}}}]", "needs a value"},
        {"events: [{at: 1s, im_write: {" LINK ", attributes: {" ON_OFF ", change: delete}}}]",
         "needs an index"},
        {"events: [{at: 1s, im_write: {" LINK ", attributes: {" ON_OFF ", value: 1, data_version: x}}}]",
         "earlier"},
        {"events: [{at: 1s, im_write: {" LINK ", attributes: {cluster: 9, attribute: 9, value: {a: 1}}}}]",
         "numbered"},
        {"events: [{at: 1s, im_invoke: {from: phone, group: 1, timed: 1s, commands: {cluster: 6, command: "
         "1}}}]",
         "cannot go to a group"},
        {"events: [{at: 1s, im_invoke: {" LINK ", delay: 1s, commands: {cluster: 6, command: 1}}}]",
         "delay needs timed"},
        {"events: [{at: 1s, im_invoke: {" LINK ", commands: {cluster: 6, command: ReadAttributes}}}]",
         "global command"},
        {"im: {access: {nodes: phoen, privilege: view}}", "phone"},
        {"im: {attributes: {" ON_OFF ", fabric_scoped: true}}", "not a list"},
        {"im: {events: [{cluster: 6, name: a, id: 1}, {cluster: 6, name: b, id: 1}]}", "earlier entry"},
        {"traffic: {a: {type: reporting, " FOLLOW "}, b: {type: subscription, " FOLLOW "}}",
         "already changes"},
        {"traffic: {a: {type: subscription, " FOLLOW ", values: [1, 1]}}", "two that differ"},
        {"traffic: {a: {type: reporting, from: lamp, to: phone, cluster: basic, attribute: ZCLVersion, "
         "interval: 1s}}",
         "cannot report"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *yaml = g_strconcat(PAIR, cases[i][0], NULL);
        g_autofree char *message = simulation_refusal(yaml, NULL);
        assert_contains(message, "test.yaml:4:");
        assert_contains(message, cases[i][1]);
    }
}
END_TEST

/* Only link status frames, which are MAC broadcasts, belong to neither flow. */
START_TEST(the_two_flows_account_for_every_unicast_and_acknowledgement_on_the_air)
{
    g_autoptr(simulation) run = simulation_run(VERSUS, _i ? "nodes.east.position=[85, 0]" : NULL,
                                               "nodes.west.position=[-85, 0]", "radio.rssi_noise=3dB", NULL);
    double frames = 0, airtime_ms = 0;
    for (guint i = 0; i < run->frames->len; i++) {
        const air_frame *frame = simulation_frame(run, i);
        bool is_ack = frame->length == 5;
        if (!is_ack && frame->psdu[5] == 0xff && frame->psdu[6] == 0xff)
            continue;
        frames++;
        airtime_ms += (6 + frame->length) * 0.032;
    }
    double counted = simulation_result(run, "flows.subscription.frames") +
                     simulation_result(run, "flows.reporting.frames");
    if (_i) { /* lossy links: retries count, and route repair does not */
        ck_assert(counted > 850 && counted <= frames && counted > 0.95 * frames);
        return;
    }
    ck_assert_double_eq(counted, frames);
    ck_assert_double_eq_tol(simulation_result(run, "flows.subscription.airtime_ms") +
                                simulation_result(run, "flows.reporting.airtime_ms"),
                            airtime_ms, 1e-6);
    assert_result(run, "flows.subscription.status_frames == 60");
    assert_result(run, "flows.subscription.setup_frames == 4");
    assert_result(run, "flows.reporting.setup_frames == 6");
}
END_TEST

START_TEST(a_look_up_that_a_parent_answers_for_its_sleeper_is_counted)
{
    g_autoptr(simulation) run = simulation_run(
        PAIR "traffic: {f: {type: reporting, from: lamp, to: sleeper, " ON_OFF
             ", interval: 10s, settle: 20s}}",
        "nodes.lamp.role=end_device", "nodes.sleeper={role: sleepy_end_device, position: [-5, 0]}", NULL);
    /* Three requests, their responses and the look-up take two hops each; the parent's answer takes one. */
    assert_result(run, "flows.f.setup_frames == 15");
}
END_TEST

START_TEST(other_traffic_between_the_same_nodes_is_not_counted)
{
    const char *flows = PAIR "traffic: {a: {type: subscription, " FOLLOW ", count: 5}}\n";
    g_autoptr(simulation) run =
        simulation_run(flows, "events=[{at: 20s, im_read: {" LINK ", attributes: {}}}]", NULL);
    assert_result(run, "flows.a.frames == 56");
}
END_TEST

START_TEST(changes_within_the_minimum_interval_are_overtaken)
{
    g_autoptr(simulation) run =
        simulation_run(PAIR "traffic: {a: {" FOLLOW ", count: 20, min_interval: 5s}}\n",
                       _i ? "traffic.a.type=reporting" : "traffic.a.type=subscription", NULL);
    assert_result(run, "flows.a.delivered >= 5");
    assert_result(run, "flows.a.lost.change_overtaken >= 14");
    ck_assert_double_eq(simulation_result(run, "flows.a.delivered") +
                            simulation_result(run, "flows.a.lost.change_overtaken"),
                        20);
}
END_TEST

START_TEST(a_flow_subscribes_again_when_either_end_has_restarted)
{
    g_autoptr(simulation) run = simulation_run(
        PAIR "traffic: {a: {type: subscription, " FOLLOW ", max_interval: 5s, retry: 2s, count: 35}}\n",
        _i ? "events=[{at: 10.5s, power_off: phone}, {at: 10.6s, power_on: phone}]"
           : "events=[{at: 10.5s, power_off: lamp}, {at: 12.5s, power_on: lamp}]",
        NULL);
    assert_result(run, "flows.a.setups == 2");
    assert_result(run, "flows.a.lost.not_subscribed >= 1");
    assert_result(run, "flows.a.delivered >= 27");
    assert_result(run, "flows.a.in_flight == 0");
}
END_TEST

START_TEST(a_follower_sets_up_again_when_its_publisher_has_joined_anew)
{
    g_autoptr(simulation) run = simulation_run(
        PAIR "traffic: {a: {type: reporting, " FOLLOW ", retry: 2s, count: 35}}\n", "network.permit_join=1h",
        _i ? "events=[{at: 10.5s, leave: lamp}, {at: 11s, steer: lamp}]"
           : "events=[{at: 10.5s, factory_reset: lamp}]",
        NULL);
    assert_result(run, "flows.a.setups == 2");
    assert_result(run, "flows.a.lost.change_not_reported >= 2");
    assert_result(run, "flows.a.delivered >= 30");
}
END_TEST

#define BROKEN DATA_HEADERS("01", "01") "0001 11fc 0701 01 01  15 f1ff 00 02  15 24ff0a 18"

START_TEST(decode_names_the_fields_and_notices_a_malformed_action)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(simulation) run = simulation_run(TOUR, "network.key=" KEY, NULL);
    simulation_write_capture(run, scratch_path(folder, "tour.pcap"));
    g_autoptr(program_result) text = run_tasim("decode", scratch_path(folder, "tour.pcap"), "--key", KEY);
    assert_contains(
        text->out,
        "Path={Endpoint=1 Cluster=identify Command=IdentifyQueryResponse} CommandFields={Timeout=30}");
    assert_contains(text->out, "Cluster=on_off Command=Toggle} Status={Status=UNSUPPORTED_ACCESS}");
    ck_assert_ptr_null(strstr(text->out, "malformed"));
    g_autoptr(GByteArray) broken = pcap_file_with(LINK_WITHOUT_FCS, BROKEN);
    g_autoptr(program_result) json =
        run_tasim("decode", pcap_file_save(broken, folder, "broken.pcap"), "--json");
    assert_contains(json->out, "malformed interaction model message");
}
END_TEST

static char *dissect(scratch *folder, const char *capture)
{
    g_autofree char *lua = wireshark_plugin(NULL, true);
    g_autofree char *option = g_strconcat("-Xlua_script:", scratch_write(folder, "plugin.lua", lua), NULL);
    return tshark_output(capture, KEY, option, "-O", "zbee_im", "-Y",
                         "zbee_im || _ws.malformed || _ws.lua.error", NULL);
}

START_TEST(wireshark_shows_the_same)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(simulation) run = simulation_run(TOUR, "network.key=" KEY, NULL);
    simulation_write_capture(run, scratch_path(folder, "tour.pcap"));
    g_autofree char *shown = dissect(folder, scratch_path(folder, "tour.pcap"));
    static const char *const parts[] = {"Cluster: 0x00000006 (on_off)",
                                        "Attribute: 0 (OnOff)",
                                        "Command: 2 (Toggle)",
                                        "Command: 0 (IdentifyQueryResponse)",
                                        "CommandFields: {Timeout: 30}",
                                        "Status: DATA_VERSION_MISMATCH (146)",
                                        "Data: [{0: \"owner\", 254: 1}]",
                                        "ListIndex: the end of the list",
                                        "MaxInterval: 10",
                                        "EventNumber: 0",
                                        "Timeout: 100",
                                        "(Labels)"};
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        assert_contains(shown, parts[i]);
    ck_assert_msg(!strstr(shown, "Malformed"), "%.300s", strstr(shown, "Malformed"));
    ck_assert_msg(!strstr(shown, "Lua Error"), "%.300s", strstr(shown, "Lua Error"));
    g_autoptr(GByteArray) broken = pcap_file_with(LINK_WITHOUT_FCS, BROKEN);
    g_autofree char *refused = dissect(folder, pcap_file_save(broken, folder, "broken.pcap"));
    assert_contains(refused, "Malformed action");
}
END_TEST

void im_scenario_test(Suite *suite)
{
    TCase *tests = test_case(suite, "scenario");
    tcase_add_test(tests, answers_are_in_the_events_outcomes);
    tcase_add_test(tests, every_attribute_of_every_cluster_can_be_read);
    tcase_add_test(tests, a_cluster_that_demands_a_link_key_demands_it_here_too);
    tcase_add_test(tests, a_group_is_invoked_and_its_members_answer);
    tcase_add_test(tests, a_distant_peer_is_identified_before_its_access_is_judged);
    tcase_add_test(tests, a_sleepy_node_polls_fast_for_its_answer);
    tcase_add_test(tests, mistakes_are_refused_with_their_cause);
    tcase_add_loop_test(tests, the_two_flows_account_for_every_unicast_and_acknowledgement_on_the_air, 0, 2);
    tcase_add_test(tests, a_look_up_that_a_parent_answers_for_its_sleeper_is_counted);
    tcase_add_test(tests, other_traffic_between_the_same_nodes_is_not_counted);
    tcase_add_loop_test(tests, changes_within_the_minimum_interval_are_overtaken, 0, 2);
    tcase_add_loop_test(tests, a_flow_subscribes_again_when_either_end_has_restarted, 0, 2);
    tcase_add_loop_test(tests, a_follower_sets_up_again_when_its_publisher_has_joined_anew, 0, 2);
    tcase_add_test(tests, decode_names_the_fields_and_notices_a_malformed_action);
    tcase_add_test(test_heavy_case(suite, "tshark"), wireshark_shows_the_same);
}

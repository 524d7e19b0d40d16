#include "scenarios/loader/scenario.h"
#include "ta_clusters/information/information.h"
#include "tests/support/simulation.h"

static const char site[] =
    "version: 1\nduration: 2min\n"
    "nodes:\n"
    "  office: {device: access_point, role: coordinator, position: [0, 0]}\n"
    "  hall: {device: information_node, role: router, position: [10, 0]}\n"
    "  phone: {device: mobile_terminal, role: end_device, position: [15, 0]}\n"
    "traffic:\n"
    "  f: {type: information, from: hall, to: phone, access_point: office, start: 1s, contents: [\n"
    "      {id: 0, title: Menu, children: [1, 2]}, {id: 1, title: Fish, size: 1000},\n"
    "      {id: 2, title: Meat, size: 20, type: rss}, {id: 3, size: 500, delivery: forward},\n"
    "      {id: 4, size: 500, delivery: redirect}, {id: 5, size: 10, access: link_key},\n"
    "      {id: 6, size: 10, access: billing}, {id: 7, size: 30000}]}\n";

#define F "traffic.f."
#define BILLING "traffic.b={type: billing, from: phone, to: hall, platform: office, start: 30s}"
#define ANNEX "nodes.annex={device: information_node, role: router, position: [40, 0]}"
#define UPDATE \
    "traffic.u={type: information, operation: update, from: office, to: hall, contents: {id: 2, size: 300}}"

typedef struct {
    const char *settings[4], *checks[3];
} flow_case;

static const flow_case cases[] = {
    /* 3 + 1 + 1 + 1012 bytes are 14 blocks of 75. */
    {{F "ids=1"}, {"flows.f.content_bytes == 1004", "flows.f.blocks_sent == 14"}},
    {{F "ids=1", F "fragment=true", "aps.max_transfer_size=2000"},
     {"flows.f.content_bytes == 1004", "flows.f.blocks_sent == 0"}},
    {{F "ids=7", F "fragment=true"}, {"flows.f.lost.refused == 1"}},
    {{F "ids=7"}, {"flows.f.content_bytes == 30000", "flows.f.completion_time_s > 20"}},
    {{F "ids=1", "nodes.phone.role=sleepy_end_device"}, {"flows.f.content_bytes == 1004"}},
    {{F "inquiry=depth", F "types=title"}, {"flows.f.contents == 3", "flows.f.content_bytes == 12"}},
    {{F "inquiry=all", F "single_requests=true"}, {"flows.f.lost.refused == 1"}},
    {{F "inquiry=ids", F "ids=[2, 3, 4]"},
     {"flows.f.content_bytes == 1024", "flows.f.forwarded == 1", "flows.f.redirected == 1"}},
    {{F "ids=[9, 5, 6, 2]", F "count=4"},
     {"flows.f.lost.content_not_found == 1", "flows.f.lost.request_denied == 2", "flows.f.delivered == 1"}},
    {{F "ids=5", F "link_key=true"}, {"flows.f.content_bytes == 10"}},
    {{F "ids=6", F "count=2", F "interval=60s", BILLING},
     {"flows.f.delivered == 1", "flows.f.lost.request_denied == 1"}},
    {{F "inquiry=depth", F "prefer=Mea"},
     {"flows.f.content_bytes == 24", "flows.f.preferences_accepted == 1"}},
    {{F "inquiry=depth", F "prefer_ids=2", F "ask_preferences=true", F "count=2"},
     {"flows.f.delivered == 2", "flows.f.preferences_accepted == 1"}},
    {{F "browse=true", F "count=4", F "prefer=Fish"}, {"flows.f.content_bytes == 2016"}},
    {{F "server=discovered", F "count=3", F "interval=20s", F "recheck=30s"},
     {"flows.f.delivered == 3", "nodes.phone.zdo.requests == 2"}},
    {{F "server=advertised"}, {"flows.f.lost.no_server_found == 1"}},
    {{F "operation=push", F "ids=[1, 5]"}, {"flows.f.content_bytes == 1004", "flows.f.push_responses == 1"}},
    {{F "operation=push", F "hide_presence=true"}, {"flows.f.delivered == 1", "flows.f.push_responses == 0"}},
    {{F "operation=push", F "report_presence=true"}, {"nodes.office.zcl.commands_sent == 1"}},
    {{F "operation=advertise", F "interval=7s"},
     {"flows.f.delivered == 17", "nodes.phone.zcl.commands_sent == 0"}},
    {{F "operation=advertise", F "interval=7s", F "within=4m"}, {"flows.f.offered == 0"}},
    {{UPDATE, F "ids=2"}, {"flows.u.delivered == 1", "flows.f.content_bytes == 300"}},
    {{UPDATE, "traffic.u.keep_existing=true"}, {"flows.u.lost.refused == 1"}},
    {{UPDATE, "traffic.u.capacity=31kB"}, {"flows.u.lost.insufficient_space == 1"}},
    {{UPDATE, F "secure_configuration=true"}, {"flows.u.lost.request_denied == 1"}},
    {{UPDATE, F "secure_configuration=true", "traffic.u.link_key=true"}, {"flows.u.delivered == 1"}},
    {{"traffic.d={type: information, operation: delete, from: office, to: hall, ids: 0, recursive: true}",
      F "ids=2", "events=[{at: 500ms, power_off: hall}, {at: 600ms, power_on: hall}]"},
     {"flows.d.delivered == 1", "flows.f.lost.content_not_found == 1"}},
    {{F "ids=3", "events=[{at: 1.3s, power_off: hall}]"}, {"flows.f.lost.powered_off == 1"}},
    {{F "ids=4", F "count=2", F "interval=60s",
      "events=[{at: 1.3s, power_off: phone}, {at: 2s, power_on: phone}]"},
     {"flows.f.lost.powered_off == 1", "flows.f.delivered == 1"}},
    {{F "ids=[1, 3, 4]", F "count=6", "environment.links=[{from: hall, to: phone, loss: 97dB}]",
      "radio.rssi_noise=3dB"},
     {"flows.f.content_bytes == 4008", "flows.f.duplicates == 0"}},
};

START_TEST(each_key_has_its_effect)
{
    const flow_case *given = &cases[_i];
    g_autoptr(simulation) run = simulation_run(site, given->settings[0], given->settings[1],
                                               given->settings[2], given->settings[3], NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(given->checks) && given->checks[i]; i++)
        assert_result(run, given->checks[i]);
    assert_result(run, "flows.f.in_flight == 0");
}
END_TEST

/* Changes a byte of the first body that passes, as a faulty codec would. */
static bool spoil(G_GNUC_UNUSED void *context, G_GNUC_UNUSED zcl_cluster *cluster, const zcl_message *message,
                  G_GNUC_UNUSED zcl_status *status)
{
    const uint8_t *body = memchr(message->bytes.bytes, 'x', message->bytes.length);
    if (!body)
        return false;
    uint8_t command = message->origin.header.command;
    const zcl_list *list = message->payload;
    const information_content *content =
        command == INFORMATION_UPDATE ? ((const information_update *)message->payload)->contents.items
        : command == INFORMATION_PUSH ? list->items
                                      : &((const information_result *)list->items)->content;
    uint8_t *text;
    memcpy((void *)&text, (const void *)&content->text.bytes, sizeof text);
    text[5] ^= 1;
    return false;
}

START_TEST(a_wrong_byte_is_no_delivery)
{
    static const zcl_listener listener = {.intercept = spoil};
    static const char *const operations[] = {F "operation=request", F "operation=push", UPDATE};
    bool updates = _i == 2;
    g_autoptr(simulation) run = simulation_start(site, F "ids=1", operations[_i], NULL);
    zcl_listen(simulation_cluster(run, updates ? "hall" : "phone", INFORMATION_CLUSTER,
                                  updates ? ZCL_SERVER : ZCL_CLIENT),
               &listener, NULL);
    simulation_advance_to(run, SIM_SECONDS(60));
    assert_result(run, updates ? "flows.u.lost.damaged == 1" : "flows.f.lost.damaged == 1");
    assert_result(run, updates ? "flows.u.content_bytes == 0" : "flows.f.content_bytes == 0");
}
END_TEST

START_TEST(clusters_that_the_profile_does_not_list_earn_warnings)
{
    g_autoptr(simulation) partitioned = simulation_start(site, NULL);
    assert_contains(partitioned->plan->warnings->pdata[0],
                    "partition server for the device information_node");
    g_autoptr(simulation) fragmented = simulation_start(site, F "fragment=true", NULL);
    ck_assert_uint_eq(fragmented->plan->warnings->len, 0);
    g_autoptr(simulation) located = simulation_start("scenarios/indoor-location.yaml", NULL);
    assert_contains(located->plan->warnings->pdata[0], "server for the device rssi_location_gateway");
}
END_TEST

START_TEST(a_server_that_is_not_asked_costs_no_request)
{
    static const char *const choices[][2] = {{F "server=nearest", "flows.f.delivered == 1"},
                                             {F "server=discovered", "flows.f.delivered == 1"},
                                             {F "server=advertised", "flows.f.lost.no_server_found == 1"}};
    g_autoptr(simulation) run = simulation_run(site, ANNEX, "nodes.annex.power_on=100s",
                                               F "from=[annex, hall]", choices[_i][0], NULL);
    assert_result(run, choices[_i][1]);
}
END_TEST

START_TEST(a_terminal_asks_again_once_it_is_back_from_a_server_on_another_network)
{
    g_autoptr(simulation) run = simulation_start(
        site, ANNEX, "nodes.annex.role=coordinator", "nodes.annex.network.pan_id=7", F "from=[hall, annex]",
        F "count=4", F "interval=25s",
        "events=[{at: 20s, move: {node: phone, to: [35, 0]}}, {at: 60s, move: {node: phone, to: [15, 0]}}]",
        NULL);
    simulation_advance_to(run, SIM_SECONDS(70));
    assert_result(run, "flows.f.lost.not_joined == 2");
    simulation_finish(run);
    assert_result(run, "flows.f.delivered == 2");
}
END_TEST

START_TEST(a_change_of_server_counts_across_a_power_cut)
{
    g_autoptr(simulation) run =
        simulation_run(site, ANNEX, F "from=[hall, annex]", F "count=2", F "interval=60s",
                       "events=[{at: 20s, power_off: phone}, {at: 21s, move: {node: phone, to: [35, 0]}}, "
                       "{at: 22s, power_on: phone}]",
                       NULL);
    assert_result(run, "flows.f.server_changes == 1");
}
END_TEST

START_TEST(a_preference_counts_only_for_the_flow_whose_server_took_it)
{
    g_autoptr(simulation) run = simulation_run(
        site, ANNEX, F "prefer_ids=2", F "ask_preferences=true",
        "traffic.g={type: information, from: annex, to: phone, start: 9s, contents: {id: 9}}", NULL);
    assert_result(run, "flows.f.preferences_accepted == 1");
    assert_result(run, "flows.g.preferences_accepted == 0");
}
END_TEST

START_TEST(a_flow_that_never_began_has_no_goodput)
{
    g_autoptr(simulation) run = simulation_run(site, F "start=1h", F "stop=2h", NULL);
    ck_assert(json_is_null(
        json_object_get(json_object_get(json_object_get(run->results, "flows"), "f"), "goodput_kbps")));
}
END_TEST

START_TEST(a_terminal_roams_to_the_network_with_the_service)
{
    g_autoptr(simulation) run = simulation_run(
        "version: 1\nduration: 2min\nnetwork: {start: join}\n"
        "nodes:\n"
        "  cafe: {role: coordinator, position: [2, 0], network: {pan_id: 1}}\n"
        "  museum: {device: access_point, role: coordinator, position: [70, 0], network: {pan_id: 2}}\n"
        "  phone: {device: mobile_terminal, role: end_device, position: [0, 0], network: {pan_id: 0xffff}}\n"
        "traffic:\n"
        "  f: {type: information, from: museum, to: phone, server: discovered, roam: true, contents: {id: "
        "0},\n"
        "      start: 20s, interval: 30s, count: 3}\n",
        NULL);
    assert_result(run, "flows.f.lost.no_server_found == 1");
    assert_result(run, "flows.f.delivered == 2");
}
END_TEST

START_TEST(a_stop_beyond_the_run_does_not_dilute_the_goodput_of_advertisements)
{
    g_autoptr(simulation) run =
        simulation_run(site, F "operation=advertise", F "interval=7s", F "stop=1h", NULL);
    assert_result(run, "flows.f.content_bytes == 68");
    ck_assert_double_eq_tol(simulation_result(run, "flows.f.goodput_kbps"), 68 * 8 / 119.0 / 1000, 1e-6);
}
END_TEST

START_TEST(what_cannot_work_is_refused)
{
    static const char *const refusals[][2] = {
        {F "recursive=true", "recursive needs operation: delete"},
        {F "operation=advertise", "needs an interval"},
        {F "access_point=phone", "device: access_point"},
        {F "contents=[{id: 1}, {id: 1}]", "already has a content 1"},
        {F "contents={id: 1, size: 3, text: a}", "only one of"},
        {"traffic.g={type: information, from: hall, to: phone, contents: {id: 2}}", "flow f already has"},
        {"traffic.g={type: information, from: hall, to: phone}", "give contents or ids"}};
    for (size_t i = 0; i < G_N_ELEMENTS(refusals); i++) {
        g_autofree char *message = simulation_refusal(site, refusals[i][0], NULL);
        assert_contains(message, refusals[i][1]);
    }
}
END_TEST

void information_flow_test(Suite *suite)
{
    TCase *tests = test_case(suite, "information");
    tcase_add_loop_test(tests, each_key_has_its_effect, 0, G_N_ELEMENTS(cases));
    tcase_add_loop_test(tests, a_wrong_byte_is_no_delivery, 0, 3);
    tcase_add_test(tests, clusters_that_the_profile_does_not_list_earn_warnings);
    tcase_add_loop_test(tests, a_server_that_is_not_asked_costs_no_request, 0, 3);
    tcase_add_test(tests, a_terminal_asks_again_once_it_is_back_from_a_server_on_another_network);
    tcase_add_test(tests, a_change_of_server_counts_across_a_power_cut);
    tcase_add_test(tests, a_preference_counts_only_for_the_flow_whose_server_took_it);
    tcase_add_test(tests, a_flow_that_never_began_has_no_goodput);
    tcase_add_test(tests, a_terminal_roams_to_the_network_with_the_service);
    tcase_add_test(tests, a_stop_beyond_the_run_does_not_dilute_the_goodput_of_advertisements);
    tcase_add_test(tests, what_cannot_work_is_refused);
}

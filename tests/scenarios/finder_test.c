/* The `discovery` key of the flows that share it. */
#include "tests/support/program.h"
#include "tests/support/simulation.h"

static const char site[] =
    "version: 1\nduration: 2min\n"
    "nodes:\n"
    "  hub: {role: coordinator, position: [0, 0]}\n"
    "  shop: {role: router, position: [10, 0]}\n"
    "  rival: {role: router, position: [0, 10], clusters: [iso7816, payment, billing, data_sharing]}\n"
    "  phone: {role: end_device, position: [5, 5]}\n";

#define THRICE ", discovery: match, start: 1s, count: 3, interval: 30s}"
#define CARD "traffic.f={type: iso7816, from: phone, to: shop" THRICE

static const char *const services[] = {
    CARD,
    "traffic.f={type: payment, from: phone, to: shop" THRICE,
    "traffic.f={type: billing, from: phone, to: shop, platform: hub, session: 5s" THRICE,
    "traffic.f={type: data_sharing, from: shop, to: phone, size: 200" THRICE,
    "traffic.f={type: data_sharing, operation: write, from: phone, to: shop, size: 200" THRICE,
    "traffic.f={type: data_sharing, from: shop, to: phone, size: 200, data_rate_control: true" THRICE};

START_TEST(one_search_serves_even_after_a_power_cycle)
{
    g_autoptr(simulation) run = simulation_run(
        site, services[_i], "events=[{at: 45s, power_off: phone}, {at: 46s, power_on: phone}]", NULL);
    assert_result(run, "flows.f.delivered == 3");
    assert_result(run, "flows.f.discovery_searches == 1");
    assert_result(run, "flows.f.discovery_ms > 5");
}
END_TEST

START_TEST(an_unanswered_search_is_the_cause_of_loss)
{
    g_autoptr(simulation) run =
        simulation_run(site, services[_i], "events=[{at: 0s, drop: {from: shop}}]", NULL);
    assert_result(run, "flows.f.lost.no_server_found == 3");
    assert_result(run, "flows.f.discovery_searches == 3");
}
END_TEST

START_TEST(a_stored_peer_that_is_silent_is_sought_again)
{
    g_autoptr(simulation) run =
        simulation_run(site, CARD, "events=[{at: 20s, power_off: shop}, {at: 55s, power_on: shop}]", NULL);
    assert_result(run, "flows.f.delivered == 2");
    assert_result(run, "flows.f.discovery_searches == 2");
}
END_TEST

START_TEST(a_power_cut_ends_a_search)
{
    g_autoptr(simulation) run = simulation_run(
        site, services[_i], "events=[{at: 1002ms, power_off: phone}, {at: 2s, power_on: phone}]", NULL);
    assert_result(run, "flows.f.lost.powered_off == 1");
    assert_result(run, "flows.f.delivered == 2");
}
END_TEST

START_TEST(a_caller_searches_until_the_other_is_there)
{
    g_autoptr(simulation) run = simulation_run(
        site, "traffic.f={type: voice, from: phone, to: shop, discovery: match, start: 1s, stop: 20s}",
        "events=[{at: 0s, power_off: shop}, {at: 3s, power_on: shop}]", NULL);
    assert_result(run, "flows.f.discovery_searches == 2");
    assert_result(run, "flows.f.calls_established == 1");
    assert_result(run, "flows.f.delivery_ratio > 0.9");
}
END_TEST

START_TEST(a_card_roams_to_the_network_of_its_reader)
{
    g_autoptr(simulation) run = simulation_run(
        "version: 1\nduration: 2min\nnetwork: {start: join}\n"
        "nodes:\n"
        "  other: {role: coordinator, position: [2, 0], network: {pan_id: 1}, clusters: iso7816}\n"
        "  pc: {device: pc_smart_card_reader, role: coordinator, position: [70, 0], network: {pan_id: 2}}\n"
        "  card: {device: sim_card, role: end_device, position: [0, 0], network: {pan_id: 0xffff}}\n"
        "traffic:\n"
        "  f: {type: iso7816, from: card, to: pc, discovery: roam, start: 20s, interval: 30s, count: 3}\n",
        NULL);
    assert_result(run, "flows.f.lost.no_server_found == 1");
    assert_result(run, "flows.f.delivered == 2");
    assert_result(run, "flows.f.discovery_searches == 2");
}
END_TEST

START_TEST(visits_have_no_goodput)
{
    g_autoptr(simulation) run = simulation_run(site, services[_i], NULL);
    const json_t *result = json_object_get(json_object_get(run->results, "flows"), "f");
    ck_assert(json_is_null(json_object_get(result, "goodput_kbps")));
}
END_TEST

/* Match_Desc_req, Simple_Desc_req to each match and IEEE_addr_req to the reader; later, a unicast match. */
START_TEST(tshark_sees_the_procedure)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *capture = scratch_path(folder, "trace.pcap");
    g_autoptr(simulation) run = simulation_run(site, CARD, "network.security=none", NULL);
    simulation_write_capture(run, capture);
    g_autofree char *text = tshark_output(
        capture, NULL, "-Y", "zbee_zdp && zbee_aps.zdp_cluster < 0x8000 && wpan.src16 == zbee_nwk.src", "-T",
        "fields", "-e", "zbee_aps.zdp_cluster", "-e", "zbee_aps.delivery", "-e", "zbee_zdp.in_cluster", NULL);
    ck_assert_msg(
        g_regex_match_simple(
            "^(0x0006\t0x02\t0x0615\n)+(0x000[14]\t0x00\t\n){2,}(0x0006\t0x00\t0x0615\n){2,}$", text, 0, 0),
        "%s", text);
}
END_TEST

void finder_test(Suite *suite)
{
    TCase *tests = test_case(suite, "discovery");
    tcase_add_loop_test(tests, one_search_serves_even_after_a_power_cycle, 0, G_N_ELEMENTS(services));
    tcase_add_loop_test(tests, an_unanswered_search_is_the_cause_of_loss, 0, G_N_ELEMENTS(services));
    tcase_add_loop_test(tests, a_power_cut_ends_a_search, 0, G_N_ELEMENTS(services));
    tcase_add_test(tests, a_stored_peer_that_is_silent_is_sought_again);
    tcase_add_test(tests, a_caller_searches_until_the_other_is_there);
    tcase_add_test(tests, a_card_roams_to_the_network_of_its_reader);
    tcase_add_loop_test(tests, visits_have_no_goodput, 1, 3);
    tcase_add_test(test_heavy_case(suite, "tshark"), tshark_sees_the_procedure);
}

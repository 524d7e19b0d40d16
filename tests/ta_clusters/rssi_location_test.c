/* The RSSI Location cluster against a peer that speaks bytes written from ZCL 3.13 and TA A.8. */
#include "stack/zcl/general/basic.h"
#include "ta_clusters/rssi_location/rssi_location.h"
#include "tests/support/program.h"
#include "tests/support/scripted_peer.h"

#define KEY "000102030405060708090a0b0c0d0e0f"
static const char room[] = "version: 1\nduration: 10min\nnetwork: {key: '" KEY "'}\n"
                           "nodes:\n"
                           "  gateway: {device: rssi_location_gateway, role: coordinator, position: [0, 0],\n"
                           "            clusters: {rssi_location: {side: both}}}\n"
                           "  tag: {device: rssi_location_node, role: router, position: [10, 0]}\n";

#define WS "zbee_zcl_general.rssi_location."
#define GATEWAY "0100000000517a02"
#define TAG "0200000000517a02"
#define OTHER "0900000000517a02"
/* -40 dBm at 1 m, and an exponent of 3. */
#define CHANNEL "60f0 2c01"
/* Anchors at (0, 0), (20, 0) and (10, 10), each 10 m from (10, 0), where that channel gives -70 dBm. */
#define WEST "a100000000000000 0000 0000 0080 ba 02"
#define EAST "a200000000000000 c800 0000 0080 ba 02"
#define NORTH "a300000000000000 6400 6400 0080 ba 02"

static simulation *run;
static scripted_peer *peer;

static zcl_cluster *side(const char *node, zcl_side which)
{
    return simulation_cluster(run, node, LOCATION_CLUSTER, which);
}

static void set_up_server(void)
{
    run = simulation_start(room, NULL);
    peer = scripted_peer_new(run, "gateway", "tag", LOCATION_CLUSTER);
}

static void set_up_client(void)
{
    run = simulation_start(room, NULL);
    peer = scripted_peer_new(run, "tag", "gateway", LOCATION_CLUSTER);
}

static void tear_down(void)
{
    simulation_free(run);
    scripted_peer_free(peer);
}

START_TEST(an_absolute_location)
{
    assert_answer(peer, "01 01 03 00 01" TAG, "19 01 01 8b");
    assert_answer(peer, "01 02 00 0a00 ecff 1e00" CHANNEL, "18 02 0b 00 00");
    assert_answer(peer, "01 03 03 01 01" TAG, "19 03 01 00 01 0a00 ecff 1e00" CHANNEL);
    assert_answer(peer, "01 04 03 00 01" OTHER, "19 04 01 8b");
    assert_answer(peer, "01 05 01" CHANNEL "ffff 02 0000", "18 05 0b 01 01");
    assert_answer(peer, "11 06 00 0a00 ecff 0080" CHANNEL, "");
    simulation_power_cycle(run, "tag");
    assert_answer(peer, "01 07 03 06 01", "19 07 01 00 03 0a00 ecff" CHANNEL);
}
END_TEST

START_TEST(configuration_and_bad_frames)
{
    assert_answer(peer, "01 01 01" CHANNEL "ffff 04 3c00", "18 01 0b 01 00");
    assert_answer(peer, "01 02 01 0000 0000 ffff 00 0000", "18 02 0b 01 85");
    assert_answer(peer, "01 03 03 00 00" TAG, "18 03 0b 03 85");
    assert_answer(peer, "01 04 05" OTHER "02 6400", "18 04 0b 05 8b");
    for (unsigned command = 0; command <= LOCATION_ANCHOR_ANNOUNCE; command++) {
        g_autofree char *said = g_strdup_printf("01 05 %02x 01 01 01", command);
        g_autofree char *answer = g_strdup_printf("18 05 0b %02x 80", command);
        assert_answer(peer, said, answer);
    }
    assert_answer(peer, "01 06 02" TAG, "19 06 00 00" CHANNEL "ffff 04 3c00");
    assert_answer(peer, "01 07 02" OTHER, "19 07 00 8b");
    scripted_wait(peer, SIM_SECONDS(60));
    assert_heard(peer, "19 00 04 02");
    assert_heard(peer, "");
}
END_TEST

/* Each anchor gives 1.303 dB/m, so the standard error is sqrt(1/2 + 1) / 1.303 = 0.94 m: quality 91. */
START_TEST(a_node_laterates_and_notifies)
{
    assert_answer(peer, "11 01 01" CHANNEL "ffff 01 0500", "");
    assert_answer(peer, "01 02 03 02 02" TAG, "19 00 04 02");
    scripted_wait(peer, SIM_MS(50));
    assert_heard(peer, "09 01 05");
    scripted_say(peer, "11 01 04" WEST);
    scripted_say(peer, "11 01 04" EAST);
    scripted_say(peer, "11 01 04" NORTH);
    scripted_wait(peer, SIM_SECONDS(6));
    assert_heard(peer, "19 02 01 00 02 6400 0000" CHANNEL "00 5b 0000");
    assert_heard(peer, "19 02 02 02 6400 0000" CHANNEL "00 5b 0500");
    assert_answer(peer, "01 03 03 01 01" TAG, "19 03 01 8b");
    assert_answer(peer, "01 04 03 18 02" TAG, "19 04 01 00 02 6400 0000" CHANNEL "00 5b 0500");
    scripted_wait(peer, SIM_SECONDS(6));
    assert_heard(peer, "19 03 03 02 6400 0000 5b 0a00");
    scripted_say(peer, "01 05 03 02 01" TAG);
    scripted_wait(peer, SIM_SECONDS(2));
    assert_heard(peer, "19 04 04 02");
    assert_heard(peer, "09 05 05");
    assert_heard(peer, "19 05 01 8b");
}
END_TEST

START_TEST(a_node_recalculates_every_period)
{
    scripted_say(peer, "11 01 01" CHANNEL "8813 01 0000");
    scripted_wait(peer, SIM_SECONDS(17));
    ck_assert_uint_eq(peer->heard.length, 6);
}
END_TEST

static void run_centralized_round(void)
{
    location_policy_of(side("tag", ZCL_SERVER))->asks_own_location = true;
    assert_answer(peer, "11 01 05" TAG "02 c800", "19 00 04 02");
    scripted_wait(peer, SIM_MS(150));
    assert_heard(peer, "");
    scripted_wait(peer, SIM_MS(270));
    assert_heard(peer, "19 01 04 02");
    assert_heard(peer, "09 02 05");
    scripted_say(peer, "11 02 04" WEST);
    scripted_say(peer, "11 02 04" WEST);
    scripted_say(peer, "11 77 04" NORTH);
    scripted_say(peer, "11 02 04" EAST);
    scripted_wait(peer, SIM_MS(150));
    assert_heard(peer, "");
    scripted_wait(peer, SIM_MS(100));
    assert_heard(peer, "19 03 06" TAG "02" WEST EAST);
    assert_heard(peer, "09 04 07" TAG);
    scripted_say(peer, "11 04 00 6400 0500 0080" CHANNEL);
}

START_TEST(the_centralized_procedure_ignores_repeats_and_strays)
{
    run_centralized_round();
    scripted_say(peer, "11 02 04" NORTH);
    scripted_wait(peer, SIM_SECONDS(2));
    assert_answer(peer, "01 02 03 00 01" TAG, "19 02 01 00 02 6400 0500" CHANNEL "04 00 0200");
}
END_TEST

START_TEST(three_unanswered_requests_make_a_node_rejoin)
{
    location_policy_of(side("tag", ZCL_SERVER))->asks_own_location = true;
    for (int round = 0; round < 3; round++) {
        assert_result(run, "nodes.tag.bdb.rejoin_attempts == 0");
        scripted_say(peer, "11 01 05" TAG "01 6400");
        scripted_wait(peer, SIM_SECONDS(15));
    }
    assert_result(run, "nodes.tag.bdb.rejoin_attempts == 1");
}
END_TEST

/* 10 m costs 40 + 30 dB. */
START_TEST(an_anchor_announces_and_averages)
{
    assert_answer(peer, "09 01 05", "10 01 0b 05 01");
    location_become_anchor(side("gateway", ZCL_CLIENT), (location_point){1, 2, 3},
                           scripted_address_of(run, "tag"), false);
    scripted_wait(peer, SIM_SECONDS(3));
    assert_heard(peer, "11 00 06" GATEWAY "0100 0200 0300");
    scripted_say(peer, "19 02 04 02");
    scripted_wait(peer, SIM_SECONDS(3));
    scripted_say(peer, "19 03 04 02");
    scripted_say(peer, "19 04 04 02");
    assert_answer(peer, "09 05 05", "11 05 04" GATEWAY "0100 0200 0300 ba 02");
    assert_answer(peer, "09 06 05", "11 06 04" GATEWAY "0100 0200 0300 ba 01");
    zcl_set(simulation_cluster(run, "gateway", BASIC_CLUSTER, ZCL_SERVER), BASIC_LOCATION_DESCRIPTION,
            (zcl_value){.octets = ZCL_TEXT("1.5,-2")});
    scripted_wait(peer, SIM_SECONDS(3));
    assert_heard(peer, "11 01 06" GATEWAY "0f00 ecff 0080");
}
END_TEST

static void run_gateway_round(void)
{
    location_target target = {
        scripted_address_of(run, "tag"), {world_ieee_address(1), 2, 100}, {-4000, 300}, LATERATION_DEFAULTS};
    location_locate(side("gateway", ZCL_CLIENT), &target, &(zcl_request){.disable_default_response = true});
    scripted_wait(peer, SIM_MS(30));
    assert_heard(peer, "11 00 05" TAG "02 6400");
    assert_answer(peer, "09 01 07" TAG, "10 01 0b 07 8b");
    scripted_say(peer, "11 02 06 a300000000000000 6400 6400 0080");
    scripted_say(peer, "19 03 06" TAG "03" WEST EAST "a300000000000000 ffff ffff ffff ba 02");
    assert_answer(peer, "09 04 07" TAG, "11 04 00 6400 0000 0080" CHANNEL);
}

START_TEST(a_gateway_uses_announcements_and_forgets_a_failed_fix)
{
    run_gateway_round();
    assert_answer(peer, "19 05 06" TAG "03" WEST EAST, "10 05 0b 06 80");
    scripted_say(peer, "19 06 06" TAG "02" WEST EAST);
    assert_answer(peer, "09 07 07" TAG, "10 07 0b 07 8b");
}
END_TEST

static void assert_dissected(const char *const *filters)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *capture = scratch_path(folder, "trace.pcap");
    simulation_write_capture(run, capture);
    for (; *filters; filters++)
        ck_assert_msg(tshark_count(capture, KEY, *filters) > 0, "no frame has %s", *filters);
    /* Wireshark 4.0 reads past the end of a valid RSSI Response. */
    ck_assert_uint_eq(tshark_count(capture, KEY, "_ws.malformed && !(" WS "cmd.srv_rx.id == 4)"), 0);
}

START_TEST(tshark_reads_the_server)
{
    run_centralized_round();
    assert_answer(peer, "11 05 00 6400 0500 1e00" CHANNEL, "");
    scripted_say(peer, "01 06 03 00 01" TAG);
    scripted_say(peer, "01 07 02" TAG);
    assert_dissected((const char *const[]){
        WS "cmd.srv_tx.id == 6 && " WS "no_of_neigh == 2 && " WS "rssi == 0xba && " WS "coordinate1 == 200",
        WS "cmd.srv_tx.id == 1 && " WS "coordinate3 == 30 && " WS "attr_id.location_method == 4 && " WS
           "path_loss_exponent == 300",
        WS "cmd.srv_tx.id == 0 && " WS "calc_period == 200 && " WS "number_rssi_meas == 2", NULL});
}
END_TEST

START_TEST(tshark_reads_the_client)
{
    run_gateway_round();
    assert_dissected((const char *const[]){
        WS "cmd.srv_rx.id == 5 && " WS "calc_period == 100 && " WS "number_rssi_meas == 2",
        WS "cmd.srv_rx.id == 0 && " WS "coordinate1 == 100 && " WS "path_loss_exponent == 300", NULL});
}
END_TEST

void rssi_location_test(Suite *suite)
{
    TCase *server = test_case(suite, "server"), *client = test_case(suite, "client");
    TCase *judged = test_heavy_case(suite, "tshark");
    tcase_add_checked_fixture(server, set_up_server, tear_down);
    tcase_add_checked_fixture(client, set_up_client, tear_down);
    tcase_add_checked_fixture(judged, set_up_server, tear_down);
    tcase_add_test(server, an_absolute_location);
    tcase_add_test(server, configuration_and_bad_frames);
    tcase_add_test(server, a_node_laterates_and_notifies);
    tcase_add_test(server, a_node_recalculates_every_period);
    tcase_add_test(server, the_centralized_procedure_ignores_repeats_and_strays);
    tcase_add_test(server, three_unanswered_requests_make_a_node_rejoin);
    tcase_add_test(client, an_anchor_announces_and_averages);
    tcase_add_test(client, a_gateway_uses_announcements_and_forgets_a_failed_fix);
    tcase_add_test(judged, tshark_reads_the_server);
    TCase *judged_client = test_heavy_case(suite, "tshark client");
    tcase_add_checked_fixture(judged_client, set_up_client, tear_down);
    tcase_add_test(judged_client, tshark_reads_the_client);
}

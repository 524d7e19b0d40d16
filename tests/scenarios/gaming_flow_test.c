/* Whole games through the gaming flow. */
#include "ta_clusters/gaming/gaming.h"
#include "ta_clusters/information/information.h"
#include "tests/support/simulation.h"

#define TABLE                                                                                           \
    "version: 1\nduration: 80s\n"                                                                       \
    "nodes:\n"                                                                                          \
    "  host: {role: coordinator, position: [0, 0]}\n"                                                   \
    "  guests: {count: 3, role: end_device, placement: {type: ring, center: [0, 0], radius: 3m}}\n"     \
    "traffic:\n"                                                                                        \
    "  game:\n"                                                                                         \
    "    {type: gaming, host: host, players: guests, start: 1s, stop: 60s, action_interval: 1s,\n"      \
    "     moves: [{at: 30s, player: 'guests[0]', press: pause}, {at: 45s, player: 'guests[0]', press: " \
    "resume}]}\n"

START_TEST(everyone_plays_to_the_end_under_loss)
{
    g_autofree char *seed = g_strdup_printf("seed=%d", _i);
    g_autoptr(simulation) run =
        simulation_start(TABLE "events: [{at: 0s, drop: {cluster: gaming, probability: 10%}}]", seed,
                         _i % 2 ? "traffic.game.discovery=search" : "traffic.game.discovery=announce",
                         "traffic.game.attempts=10", "traffic.game.aps_ack=true", NULL);
    simulation_advance_to(run, SIM_SECONDS(59));
    assert_result(run, "flows.game.players_given_up == 0");
    simulation_finish(run);
    assert_result(run, "flows.game.players_started == 4");
    assert_result(run, "flows.game.players_finished == 4");
    assert_result(run, "flows.game.paused_s >= 15");
    assert_result(run, "flows.game.offered > 250");
    assert_result(run, "flows.game.delivery_ratio > 0.97");
}
END_TEST

START_TEST(a_full_game_turns_the_last_player_away)
{
    g_autoptr(simulation) run = simulation_run(TABLE, "nodes.host.clusters.gaming.MaxNbOfPlayers=3", NULL);
    assert_result(run, "flows.game.players_started == 3");
    assert_result(run, "flows.game.joins_failed == 1");
    assert_result(run, "flows.game.latency_ms.mean > 3");
    assert_result(run, "flows.game.latency_ms.mean < 20");
}
END_TEST

START_TEST(the_master_starts_without_an_absent_player)
{
    g_autoptr(simulation) run =
        simulation_run(TABLE "events: [{at: 0s, power_off: 'guests[2]'}]", "traffic.game.lobby=8s", NULL);
    assert_result(run, "flows.game.players_started == 3");
    assert_result(run, "flows.game.time_to_play_s > 8");
    assert_result(run, "flows.game.time_to_play_s < 8.5");
}
END_TEST

START_TEST(nobody_finishes_a_game_that_never_began)
{
    g_autoptr(simulation) run = simulation_run(TABLE "events: [{at: 0s, power_off: guests}]", NULL);
    assert_result(run, "flows.game.players_started == 0");
    assert_result(run, "flows.game.players_finished == 0");
}
END_TEST

START_TEST(a_joiner_takes_charge_for_a_host_that_will_not)
{
    g_autoptr(simulation) run = simulation_run(TABLE, "nodes.host.clusters.gaming.GameMaster=false", NULL);
    assert_result(run, "flows.game.players_started == 4");
    assert_result(run, "flows.game.players_finished == 4");
}
END_TEST

START_TEST(a_player_that_dies_in_its_pause_is_dropped)
{
    g_autoptr(simulation) run = simulation_run(TABLE "events: [{at: 31s, power_off: 'guests[0]'}]", NULL);
    assert_result(run, "flows.game.players_given_up == 3");
    assert_result(run, "flows.game.paused_s < 25");
    assert_result(run, "flows.game.moves_refused == 1");
    assert_result(run, "flows.game.players_finished == 3");
}
END_TEST

START_TEST(a_player_that_restarts_is_out)
{
    g_autoptr(simulation) run = simulation_run(
        TABLE "events: [{at: 10s, power_off: 'guests[1]'}, {at: 11s, power_on: 'guests[1]'}]", NULL);
    assert_result(run, "flows.game.players_given_up == 3");
    assert_result(run, "flows.game.players_finished == 3");
}
END_TEST

START_TEST(players_that_begin_again_after_a_power_cut_count_once)
{
    g_autoptr(simulation) run = simulation_run(
        TABLE "events: [{at: 10s, power_off: [host, guests]}, {at: 11s, power_on: [host, guests]}]",
        "traffic.game.moves=[{at: 8s, player: host, press: end}]", NULL);
    assert_result(run, "flows.game.joins == 6");
    assert_result(run, "flows.game.players_started == 4");
    assert_result(run, "flows.game.players_finished == 4");
    assert_result(run, "flows.game.time_to_play_s < 5");
}
END_TEST

START_TEST(a_reset_is_like_a_power_cut)
{
    g_autoptr(simulation) run =
        simulation_run(TABLE "events: [{at: 9s, steer: host}, {at: 10s, factory_reset: 'guests[1]'}, {at: "
                             "11s, steer: 'guests[1]'}]",
                       "traffic.game.moves=null", NULL);
    assert_result(run, "flows.game.players_finished == 3");
    /* Three players go on sending to its old address for 50 s, once a second. */
    assert_result(run, "flows.game.lost > 100");
}
END_TEST

START_TEST(a_player_that_is_reset_in_the_lobby_looks_for_the_game_again)
{
    g_autoptr(simulation) run = simulation_run(
        TABLE
        "events: [{at: 0s, steer: host}, {at: 2s, factory_reset: 'guests[1]'}, {at: 3s, steer: 'guests[1]'}]",
        "traffic.game.download=5s", NULL);
    assert_result(run, "flows.game.players_started == 4");
}
END_TEST

/* The other flow's host is absent, and its player takes the only place while this flow's is downloading. */
START_TEST(actions_count_for_players_of_another_flow_at_the_same_table)
{
    g_autoptr(simulation) run = simulation_run(
        TABLE, "traffic.game.moves=null", "traffic.game.players=guests[0]",
        "nodes.host.clusters.gaming.GameID=5", "nodes.guests[1].clusters.gaming.GameID=5",
        "nodes.guests[1].power_on=70s",
        "traffic.other={type: gaming, host: 'guests[1]', players: 'guests[2]', stop: 60s, action_interval: "
        "1s}",
        "traffic.game.download=2s", NULL);
    assert_result(run, "flows.other.players_started == 1");
    assert_result(run, "flows.other.offered > 40");
    assert_result(run, "flows.other.delivery_ratio > 0.97");
    assert_result(run, "flows.game.offered > 40");
    assert_result(run, "flows.game.delivery_ratio > 0.97");
}
END_TEST

START_TEST(an_automatic_game_id_avoids_those_of_other_flows)
{
    g_autoptr(simulation) run = simulation_run(
        TABLE, "traffic.game.moves=null", "traffic.game.players=guests[0]",
        _i ? "nodes.host.clusters.gaming.GameID=2" : "nodes.guests[1].clusters.gaming.GameID=1",
        "nodes.guests[1].power_on=70s", "traffic.game.download=2s",
        "traffic.other={type: gaming, host: 'guests[1]', players: 'guests[2]', stop: 60s}", NULL);
    assert_result(run, "flows.game.players_started == 2");
    assert_result(run, "flows.other.players_started == 0");
}
END_TEST

START_TEST(a_player_that_is_refused_the_download_twice_counts_once)
{
    g_autoptr(simulation) run =
        simulation_run(TABLE "events: [{at: 10s, power_off: guests}, {at: 11s, power_on: guests}]",
                       "traffic.game.download=6s", "nodes.host.clusters.gaming.Downloadable=false", NULL);
    assert_result(run, "flows.game.downloads_refused == 3");
}
END_TEST

START_TEST(players_learn_the_name_from_the_details)
{
    g_autoptr(simulation) run =
        simulation_start(TABLE "events: [{at: 0s, drop: {cluster: gaming, probability: 5%}}]",
                         _i ? "traffic.game.discovery=information" : "traffic.game.read_details=true", NULL);
    simulation_advance_to(run, SIM_MS(500));
    zcl_cluster *guest = simulation_cluster(run, "guests[1]", GAMING_CLUSTER, ZCL_SERVER);
    zcl_cluster *host = simulation_cluster(run, "host", GAMING_CLUSTER, ZCL_SERVER);
    zcl_set(host, GAMING_NAME_OF_GAME, (zcl_value){.octets = ZCL_TEXT("Go")});
    gaming_publish_details(host, (zcl_octets){0});
    simulation_advance_to(run, SIM_SECONDS(29));
    assert_result(run, "flows.game.details_read >= 3");
    assert_result(run, "flows.game.players_started == 4");
    zcl_octets name = zcl_get(guest, GAMING_NAME_OF_GAME).octets;
    assert_hex(name.bytes, name.length, "476f");
}
END_TEST

START_TEST(several_games_hang_from_one_root)
{
    g_autoptr(simulation) run =
        simulation_start(TABLE, "traffic.game.read_details=true", "traffic.game.description=Fun",
                         "nodes.host.clusters.gaming={GameID: 7, ListOfGames: '3;7.'}", NULL);
    const zcl_cluster *shelf = simulation_cluster(run, "host", INFORMATION_CLUSTER, ZCL_SERVER);
    ck_assert_int_eq(zcl_get_number(shelf, INFORMATION_ROOT_ID), 0);
    ck_assert_int_eq(zcl_get_number(zcl_find_cluster(zcl_endpoint_of(shelf), GAMING_CLUSTER, ZCL_SERVER),
                                    GAMING_NB_OF_GAMES),
                     2);
    const information_content *root = information_held(shelf, 0), *game = information_held(shelf, 7);
    ck_assert_mem_eq(root->title.bytes, "MultipleGames", 13);
    ck_assert_uint_eq(root->children.count, 2);
    ck_assert_mem_eq(game->title.bytes, "GameID", 6);
    ck_assert_uint_eq(game->children.count, 9);
    ck_assert_mem_eq(information_held(shelf, 0x0704)->text.bytes, "Fun", 3);
    ck_assert_uint_eq(information_held(shelf, 0x0705)->octets.bytes[0], 4);
}
END_TEST

START_TEST(players_download_the_game_before_they_join)
{
    g_autoptr(simulation) run = simulation_run(TABLE, "traffic.game.download=6s", NULL);
    assert_result(run, "flows.game.downloads == 3");
    assert_result(run, "flows.game.players_started == 4");
    assert_result(run, "flows.game.time_to_play_s > 6");
    g_autoptr(simulation) refused = simulation_run(TABLE, "traffic.game.download=6s",
                                                   "nodes.host.clusters.gaming.Downloadable=false", NULL);
    assert_result(refused, "flows.game.downloads_refused == 3");
    assert_result(refused, "flows.game.joins == 0");
}
END_TEST

START_TEST(impossible_games_are_refused)
{
    g_autofree char *crowd = simulation_refusal(TABLE, "nodes.host.clusters.gaming.MaxNbOfPlayers=9", NULL);
    assert_contains(crowd, "from 2 to 8");
    g_autofree char *stranger = simulation_refusal(TABLE, "traffic.game.players=guests[1]", NULL);
    assert_contains(stranger, "guests[0] is not in this game");
}
END_TEST

void gaming_flow_test(Suite *suite)
{
    TCase *tests = test_case(suite, "games");
    tcase_add_loop_test(tests, everyone_plays_to_the_end_under_loss, 0, 4);
    tcase_add_test(tests, a_full_game_turns_the_last_player_away);
    tcase_add_test(tests, the_master_starts_without_an_absent_player);
    tcase_add_test(tests, nobody_finishes_a_game_that_never_began);
    tcase_add_test(tests, a_joiner_takes_charge_for_a_host_that_will_not);
    tcase_add_test(tests, a_player_that_dies_in_its_pause_is_dropped);
    tcase_add_test(tests, a_player_that_restarts_is_out);
    tcase_add_test(tests, players_that_begin_again_after_a_power_cut_count_once);
    tcase_add_test(tests, a_reset_is_like_a_power_cut);
    tcase_add_test(tests, a_player_that_is_reset_in_the_lobby_looks_for_the_game_again);
    tcase_add_test(tests, actions_count_for_players_of_another_flow_at_the_same_table);
    tcase_add_loop_test(tests, an_automatic_game_id_avoids_those_of_other_flows, 0, 2);
    tcase_add_test(tests, a_player_that_is_refused_the_download_twice_counts_once);
    tcase_add_loop_test(tests, players_learn_the_name_from_the_details, 0, 2);
    tcase_add_test(tests, several_games_hang_from_one_root);
    tcase_add_test(tests, players_download_the_game_before_they_join);
    tcase_add_test(tests, impossible_games_are_refused);
}

/* Whole games through the gaming flow. */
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
    simulation_advance_to(run, SIM_SECONDS(80));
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
    tcase_add_test(tests, a_joiner_takes_charge_for_a_host_that_will_not);
    tcase_add_test(tests, a_player_that_dies_in_its_pause_is_dropped);
    tcase_add_test(tests, a_player_that_restarts_is_out);
    tcase_add_test(tests, impossible_games_are_refused);
}

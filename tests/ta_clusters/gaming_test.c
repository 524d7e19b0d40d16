/* A player against peers that speak bytes written from TA A.9. */
#include "ta_clusters/gaming/gaming.h"
#include "tests/ta_clusters/cluster_setup.h"

static const char table[] = "version: 1\nduration: 10min\n"
                            "nodes:\n"
                            "  device: {role: coordinator, position: [0, 0]}\n"
                            "  first: {role: router, position: [5, 0]}\n"
                            "  second: {role: router, position: [0, 5]}\n";

#define JOIN " 01 0700 00 02 476f"      /* game 7, "Go" */
#define OFFER " 00 0700 01 04 333b372e" /* game 7 as master, of "3;7." */
#define NOT_A_PLAYER " 02 10 6e6f7420696e20746869732067616d65"
#define NOT_THE_MASTER " 02 0e 6e6f7420746865206d6173746572"

static const gaming_options quiet = {.radius = 1, .patience = {STACK_SECONDS(1), 2}};
static simulation *run;
static scripted_peer *first, *second;
static zcl_cluster *server;

static void set_up(void)
{
    static const zcl_preset go[] = {{GAMING_GAME_ID, {.number = 7}},
                                    {GAMING_NAME_OF_GAME, {.octets = ZCL_TEXT("Go")}},
                                    {GAMING_LIST_OF_GAMES, {.octets = ZCL_TEXT("3;7.")}}};
    run = simulation_start(table, NULL);
    world_node *device = simulation_node(run, "device");
    server = zcl_add_cluster(device->endpoint, &gaming_cluster, ZCL_SERVER, go, G_N_ELEMENTS(go));
    zcl_add_cluster(device->endpoint, &gaming_cluster, ZCL_CLIENT, NULL, 0);
    first = scripted_peer_new(run, "first", "device", GAMING_CLUSTER);
    second = scripted_peer_new(run, "second", "device", GAMING_CLUSTER);
    /* A broadcast passes by an endpoint that lacks its cluster. */
    zcl_add_cluster(first->node->endpoint, &gaming_cluster, ZCL_SERVER, NULL, 0);
    zcl_add_cluster(first->node->endpoint, &gaming_cluster, ZCL_CLIENT, NULL, 0);
    set_next_sequence(device->stack, 0x40);
}

static void tear_down(void)
{
    simulation_free(run);
    scripted_peer_free(first);
    scripted_peer_free(second);
}

#define assert_status(bits) ck_assert_int_eq(zcl_get_number(server, GAMING_STATUS), bits)

static void press(uint8_t command)
{
    ck_assert(gaming_press(server, command));
    scripted_wait(first, SIM_MS(30));
}

static void begin_as_master(void)
{
    gaming_host(server, &quiet);
    assert_status(0x09);
    ck_assert(!gaming_press(server, GAMING_START_GAME));
    assert_answer(first, "01 01" JOIN, "19 01 01 01 01 00");
    assert_answer(first, "01 01" JOIN, "19 01 01 01 01 00");
    assert_answer(second, "01 01" JOIN, "19 01 01 01 01 00");
    ck_assert_int_eq(zcl_get_number(server, GAMING_CURRENT_NB_OF_PLAYERS), 3);
    press(GAMING_START_GAME);
    assert_heard(first, "01 40 02");
    assert_heard(second, "01 41 02");
    scripted_say(first, "19 40 01 02 01 00");
    scripted_say(second, "19 41 01 02 01 00");
    assert_answer(first, "01 02 02", "19 02 01 02 01 00");
    assert_status(0x00);
    assert_answer(second, "01 02 02", "19 02 01 02 01 00");
    assert_status(0x12);
}

START_TEST(an_idle_device_tells_its_games_and_lets_nobody_in)
{
    assert_answer(first, "01 01 00 00", "19 01" OFFER);
    assert_answer(first, "01 02 00 00 0900", "19 02" OFFER);
    assert_answer(first, "01 03 00 01 0300", "19 03 00 0300 01 04 333b372e");
    assert_answer(first, "01 04 00 01 0900", "19 04 01 00 02 0c 6e6f20737563682067616d65");
    assert_answer(first, "01 05" JOIN, "19 05 01 01 02 08 6e6f74206f70656e");
    assert_answer(first, "01 06 02", "19 06 01 02" NOT_A_PLAYER);
    assert_answer(first, "11 07 08 01000000", "19 07 01 08" NOT_A_PLAYER);
    assert_answer(first, "01 08 09", "19 08 01 09 02 10 6e6f7420646f776e6c6f616461626c65");
    zcl_set_number(server, GAMING_DOWNLOADABLE, true);
    assert_answer(first, "01 09 09", "19 09 01 09 01 00");
}
END_TEST

START_TEST(invalid_frames_admit_nobody)
{
    gaming_host(server, &quiet);
    assert_answer(first, "01 01 00", "18 01 0b 00 80");
    assert_answer(first, "01 02 00 01 07", "18 02 0b 00 80");
    assert_answer(first, "01 03 00 02", "18 03 0b 00 85");
    assert_answer(first, "01 04 01 0700 00 02 47", "18 04 0b 01 80");
    assert_answer(first, "01 05 08 010000", "18 05 0b 08 80");
    assert_answer(first, "01 06 0a", "19 06 01 0a 04 00");
    assert_answer(first, "09 07 00 0700 01", "10 07 0b 00 80");
    assert_answer(first, "09 08 01 01 01", "10 08 0b 01 80");
    assert_answer(first, "01 09 01 0700 01 00", "19 09 01 01 02 0c 6861732061206d6173746572");
    ck_assert_int_eq(zcl_get_number(server, GAMING_CURRENT_NB_OF_PLAYERS), 1);
}
END_TEST

START_TEST(a_host_announces_every_interval_until_it_is_full)
{
    zcl_set_number(server, GAMING_MAX_NB_OF_PLAYERS, 2);
    gaming_host(server, &(gaming_options){.radius = 1, .announcing = true, .patience = quiet.patience});
    scripted_wait(first, SIM_SECONDS(6));
    assert_heard(first, "19 40" OFFER);
    assert_heard(first, "19 41" OFFER);
    assert_answer(first, "01 01" JOIN, "19 01 01 01 01 00");
    assert_status(0x01);
    assert_answer(second, "01 01" JOIN, "19 01 01 01 02 09 67616d652066756c6c");
    scripted_wait(first, SIM_SECONDS(6));
    assert_heard(first, "");
}
END_TEST

START_TEST(play_resumes_when_all_who_paused_have)
{
    begin_as_master();
    assert_answer(first, "01 03 08 00100200", "19 03 01 08 01 00");
    assert_answer(first, "01 04 03", "19 04 01 03 01 00");
    assert_answer(second, "01 03 03", "19 03 01 03 01 00");
    assert_answer(first, "01 05 04", "19 05 01 04 01 00");
    assert_status(0x16);
    ck_assert(!gaming_act(server, 1, STACK_NO_TAG));
    assert_answer(second, "01 04 04", "19 04 01 04 01 00");
    ck_assert(gaming_act(server, 1 << 18, STACK_NO_TAG));
    scripted_wait(first, SIM_MS(30));
    assert_heard(first, "11 42 08 00000400");
    assert_heard(second, "11 43 08 00000400");
}
END_TEST

START_TEST(a_game_of_three_outlasts_one_player)
{
    begin_as_master();
    assert_answer(first, "01 03 06", "19 03 01 06" NOT_THE_MASTER);
    assert_answer(first, "01 04 07", "19 04 01 07" NOT_THE_MASTER);
    assert_answer(first, "01 05 05", "19 05 01 05 01 00");
    assert_answer(first, "01 05 05", "19 05 01 05 01 00");
    assert_status(0x12);
    assert_answer(second, _i ? "01 03 05" : "01 03 06", _i ? "19 03 01 05 01 00" : "19 03 01 06 01 00");
    assert_status(0x00);
}
END_TEST

START_TEST(controls_go_in_order_until_a_silent_player_is_dropped)
{
    begin_as_master();
    press(GAMING_PAUSE_GAME);
    press(GAMING_RESUME_GAME);
    press(GAMING_START_OVER);
    assert_heard(first, "01 42 03");
    assert_answer(first, "19 42 01 03 01 00", "01 44 04");
    assert_answer(first, "19 44 01 04 01 00", "01 45 07");
    scripted_say(first, "19 45 01 07 01 00");
    scripted_wait(first, SIM_SECONDS(3));
    assert_heard(second, "01 43 03");
    assert_heard(second, "01 43 03");
    press(GAMING_END_GAME);
    assert_heard(first, "01 46 06");
    assert_heard(second, "");
}
END_TEST

START_TEST(a_seeker_joins_reads_the_players_and_obeys_its_master)
{
    gaming_seek(server, &(gaming_options){.radius = 1, .searching = true, .patience = quiet.patience});
    scripted_wait(first, SIM_MS(600));
    assert_heard(first, "11 40 00 01 0700");
    assert_answer(first, "19 40" OFFER, "01 41" JOIN);
    assert_answer(first, "01 01 02", "00 42 00 1500"); /* overtakes the answer to Join Game */
    press(GAMING_START_GAME);
    assert_heard(first, "19 01 01 02 01 00");
    scripted_say(first, "19 41 01 01 01 00");
    g_autofree char *list = g_strdup_printf("%05u;0.", scripted_address_of(run, "first").address);
    g_autoptr(GString) answer = g_string_new("18 42 01 1500 00 42 08 ");
    for (const char *letter = list; *letter; letter++)
        g_string_append_printf(answer, "%02x", *letter);
    assert_answer(first, answer->str, "01 43 02");
    scripted_say(first, "19 43 01 02 01 00");
    assert_status(0x12);
    for (int copy = 0; copy < 2; copy++) {
        zcl_set_number(server, GAMING_SCORE_OF_THIS_PLAYER, 9);
        assert_answer(first, "01 02 07", "19 02 01 07 01 00");
        ck_assert_int_eq(zcl_get_number(server, GAMING_SCORE_OF_THIS_PLAYER), copy ? 9 : 0);
    }
    press(GAMING_QUIT_GAME);
    assert_heard(first, "01 44 05");
}
END_TEST

void gaming_test(Suite *suite)
{
    TCase *tests = test_case(suite, "bytes");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, an_idle_device_tells_its_games_and_lets_nobody_in);
    tcase_add_test(tests, invalid_frames_admit_nobody);
    tcase_add_test(tests, a_host_announces_every_interval_until_it_is_full);
    tcase_add_test(tests, play_resumes_when_all_who_paused_have);
    tcase_add_loop_test(tests, a_game_of_three_outlasts_one_player, 0, 2);
    tcase_add_test(tests, controls_go_in_order_until_a_silent_player_is_dropped);
    tcase_add_test(tests, a_seeker_joins_reads_the_players_and_obeys_its_master);
}

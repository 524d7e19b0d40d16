/* Each side of the Information cluster against a peer that speaks bytes written from TA A.2. */
#include "ta_clusters/information/information.h"
#include "tests/support/scripted_peer.h"

static const char site[] =
    "version: 1\nduration: 10min\n"
    "nodes:\n"
    "  office: {device: access_point, role: coordinator, position: [0, 0]}\n"
    "  hall: {device: information_node, role: router, position: [5, 0], clusters: [information]}\n"
    "  phone: {device: information_terminal, role: router, position: [0, 5]}\n";

/* 1 "A" with the text "hi" links to 2 and 3; 2 "B" with an octet links back to 1; 3 "C" has the feed "r". */
#define ONE "0100 05 0100 41 0200 6869 02 0200 0300"
#define TWO "0200 03 0100 42 0100 ff 01 0100"
#define THREE "0300 09 0100 43 0100 72 00"
#define TITLE_ONE "0100 01 0100 41 02 0200 0300"
#define TITLE_TWO "0200 01 0100 42 01 0100"
#define TITLE_THREE "0300 01 0100 43 00"

static simulation *run;
static scripted_peer *peer;

static zcl_cluster *side(const char *node, zcl_side which)
{
    return simulation_cluster(run, node, INFORMATION_CLUSTER, which);
}

static void start(const char *scripted, const char *partner)
{
    run = simulation_start(site, NULL);
    peer = scripted_peer_new(run, scripted, partner, INFORMATION_CLUSTER);
}

static void set_up_server(void)
{
    start("phone", "hall");
    assert_answer(peer, "01 01 04 00 00 03" ONE TWO THREE, "19 01 05 0100 00 0200 00 0300 00");
}

static void set_up_client(void)
{
    start("hall", "phone");
}

static void tear_down(void)
{
    simulation_free(run);
    scripted_peer_free(peer);
}

START_TEST(the_four_inquiries)
{
    assert_answer(peer, "01 02 00 00 0f 0100", "19 02 00 01 00" ONE);
    assert_answer(peer, "01 03 00 00 04 0100", "19 03 00 01 00 0100 04 0200 6869 02 0200 0300");
    assert_answer(peer, "01 04 00 01 0f 0300 0900 0200", "19 04 00 03 00" THREE "8b 0900 00" TWO);
    assert_answer(peer, "01 05 00 02 01", "19 05 00 03 00" TITLE_ONE "00" TITLE_TWO "00" TITLE_THREE);
    assert_answer(peer, "01 06 00 02 0b", "19 06 00 02 00" TWO "00" THREE);
    assert_answer(peer, "01 07 00 03 01 0200 00", "19 07 00 01 00" TITLE_TWO);
    assert_answer(peer, "01 08 00 03 01 0200 01", "19 08 00 02 00" TITLE_TWO "00" TITLE_ONE);
    assert_answer(peer, "01 09 00 03 01 0200 ff", "19 09 00 03 00" TITLE_TWO "00" TITLE_ONE "00" TITLE_THREE);
    information_policy_of(side("hall", ZCL_SERVER))->single_requests_only = true;
    assert_answer(peer, "01 0a 00 01 01 0100 0200", "19 0a 00 02 71 0100 71 0200");
    assert_answer(peer, "01 0b 00 00 01 0300", "19 0b 00 01 00" TITLE_THREE);
}
END_TEST

START_TEST(updates_and_their_refusals)
{
    assert_answer(peer, "01 02 04 00 00 02 0400 01 0000 00" TITLE_THREE, "19 02 05 0400 01 0300 01");
    assert_answer(peer, "01 03 04 00 07 01" TITLE_THREE, "19 03 05 0300 85");
    assert_answer(peer, "01 04 04 03 04 01" TITLE_THREE, "19 04 05 0300 85");
    assert_answer(peer, "01 05 04 00 04 01 0400 04 0100 78 00", "19 05 05 0400 85");
    assert_answer(peer, "01 06 00 01 0f 0300 0400", "19 06 00 02 00" THREE "8b 0400");
    /* They take 15, 12 and 10 bytes. */
    information_policy_of(side("hall", ZCL_SERVER))->capacity = 37;
    assert_answer(peer, "01 07 04 00 04 02" TITLE_THREE "0400 01 0000 00", "19 07 05 0300 00 0400 89");
    assert_answer(peer, "01 08 00 00 0f 0300", "19 08 00 01 00" TITLE_THREE);
    assert_answer(peer, "00 09 00 1000", "18 09 01 1000 00 21 0300");
}
END_TEST

START_TEST(deletion_takes_links_and_subtrees)
{
    assert_answer(peer, "01 02 05 00 0300 0900", "19 02 06 0300 00 0900 8b");
    assert_answer(peer, "01 03 00 00 01 0100", "19 03 00 01 00 0100 01 0100 41 01 0200");
    assert_answer(peer, "01 04 05 01 0200", "19 04 06 0200 00");
    assert_answer(peer, "01 05 00 02 01", "19 05 00 00");
}
END_TEST

START_TEST(settings_and_contents_survive_a_power_cycle)
{
    assert_answer(peer, "01 02 06 02 4869", "18 02 0b 06 00");
    assert_answer(peer, "01 03 09 0100", "18 03 0b 09 00");
    simulation_power_cycle(run, "hall");
    assert_answer(peer, "00 04 00 0000 1000 1100",
                  "18 04 01 0000 00 42 02 4869 1000 00 21 0300 1100 00 21 0100");
    assert_answer(peer, "01 05 00 00 0f 0100", "19 05 00 01 00" ONE);
    zcl_reset(simulation_node(run, "hall")->stack);
    assert_answer(peer, "00 06 00 1000 1100", "18 06 01 1000 00 21 0000 1100 00 21 ffff");
}
END_TEST

START_TEST(disabled_delivery_still_takes_configuration)
{
    assert_answer(peer, "01 02 07 00", "18 02 0b 07 00");
    assert_answer(peer, "01 03 00 00 0f 0100", "19 03 00 01 70 0100");
    assert_answer(peer, "01 04 02 0000 01 0200", "19 04 02 70");
    assert_answer(peer, "01 05 03 00 0000 01 0200", "19 05 04 70");
    assert_answer(peer, "01 06 01 0100 00", "18 06 0b 01 70");
    assert_answer(peer, "01 07 06 01 48", "18 07 0b 06 00");
    assert_answer(peer, "01 08 05 00 0300", "19 08 06 0300 00");
    assert_answer(peer, "01 09 07 01", "18 09 0b 07 00");
    assert_answer(peer, "01 0a 01 0100 00", "18 0a 0b 01 00");
}
END_TEST

START_TEST(secure_configuration_refuses_the_network_key)
{
    zcl_set_number(side("hall", ZCL_SERVER), INFORMATION_SECURE_CONFIGURATION, true);
    assert_answer(peer, "01 02 04 00 04 01" TITLE_THREE, "19 02 05 0300 70");
    assert_answer(peer, "01 03 05 00 0300", "19 03 06 0300 70");
    assert_answer(peer, "01 04 06 01 48", "18 04 0b 06 7e");
    assert_answer(peer, "01 05 07 00", "18 05 0b 07 7e");
    assert_answer(peer, "01 06 08 e8030000", "18 06 0b 08 7e");
    assert_answer(peer, "01 07 09 0100", "18 07 0b 09 7e");
    assert_answer(peer, "01 08 00 00 0f 0300", "19 08 00 01 00" THREE);
}
END_TEST

static bool admit_three(G_GNUC_UNUSED void *context, G_GNUC_UNUSED const zcl_origin *reader, uint16_t id)
{
    return id == 3;
}

START_TEST(access_control_and_redirection)
{
    assert_answer(peer, "01 02 04 01 04 01" ONE, "19 02 05 0100 00");
    assert_answer(peer, "01 03 04 02 04 01" TWO, "19 03 05 0200 00");
    assert_answer(peer, "01 04 04 ff 04 01" THREE, "19 04 05 0300 00");
    assert_answer(peer, "01 05 04 00 02 01 0400 01 0000 00", "19 05 05 0400 00");
    assert_answer(peer, "01 06 00 02 01", "19 06 00 04 70 0100 70 0200 70 0300 72 0400");
    assert_answer(peer, "01 07 00 03 01 0100 05", "19 07 00 01 70 0100");
    information_policy_of(side("hall", ZCL_SERVER))->vendor_admits = admit_three;
    assert_answer(peer, "01 08 00 00 0f 0300", "19 08 00 01 00" THREE);
}
END_TEST

START_TEST(preferences_choose_links)
{
    assert_answer(peer, "01 02 02 0000 02 0300 0900", "19 02 02 00 73");
    assert_answer(peer, "01 03 00 03 01 0100 01", "19 03 00 02 00 0100 01 0100 41 01 0300 74" TITLE_THREE);
    assert_answer(peer, "01 04 02 0100 02 01 42 01 5a", "19 04 02 00");
    assert_answer(peer, "01 05 02 0080 abcd", "19 05 02 74");
    assert_answer(peer, "01 06 00 00 01 0100", "19 06 00 01 00 0100 01 0100 41 01 0200");
    assert_answer(peer, "01 07 02 0000 00", "19 07 02 00");
    assert_answer(peer, "01 08 00 00 01 0100", "19 08 00 01 00" TITLE_ONE);
}
END_TEST

START_TEST(a_server_asks_for_a_preference_once)
{
    information_policy_of(side("hall", ZCL_SERVER))->asks_preferences = true;
    assert_answer(peer, "01 02 00 00 01 0100", "19 02 00 01 00" TITLE_ONE);
    assert_heard(peer, "09 00 03");
    assert_answer(peer, "11 00 03 00 0000 01 0200", "19 00 04 00");
    assert_answer(peer, "01 03 00 00 01 0100", "19 03 00 01 00 0100 01 0100 41 01 0200");
    assert_heard(peer, "");
}
END_TEST

START_TEST(the_timer_pushes_the_root)
{
    assert_answer(peer, "11 02 09 0300", "");
    assert_answer(peer, "01 03 08 10270000", "18 03 0b 08 00");
    scripted_wait(peer, SIM_SECONDS(20));
    assert_heard(peer, "09 00 01 01" TITLE_THREE);
    assert_heard(peer, "09 01 01 01" TITLE_THREE);
    assert_answer(peer, "11 04 08 00000000", "");
    scripted_wait(peer, SIM_SECONDS(20));
    assert_heard(peer, "");
}
END_TEST

START_TEST(bad_frames_change_nothing)
{
    static const char *const cut[] = {"00 00 0f 01",
                                      "00 01 0f 0100 02",
                                      "00 03 0f 0100",
                                      "01 0100",
                                      "02 0000 02 0100",
                                      "03 00 0100 01 05 41",
                                      "04 00 04 02 0300 01 0100 43 00",
                                      "05 01 0100 02",
                                      "06 05 41",
                                      "07",
                                      "08 e803",
                                      "09 01"};
    for (size_t i = 0; i < G_N_ELEMENTS(cut); i++) {
        g_autofree char *said = g_strconcat("01 02 ", cut[i], NULL),
                        *answer = g_strdup_printf("18 02 0b %.2s 80", cut[i]);
        assert_answer(peer, said, answer);
    }
    assert_answer(peer, "01 03 00 04 0f", "18 03 0b 00 85");
    assert_answer(peer, "01 04 00 00 1f 0100", "18 04 0b 00 85");
    assert_answer(peer, "01 05 0a", "18 05 0b 0a 81");
    assert_answer(peer, "01 06 00 02 0f", "19 06 00 03 00" ONE "00" TWO "00" THREE);
}
END_TEST

START_TEST(a_terminal_answers_pushes_and_questions)
{
    assert_answer(peer, "09 01 01 02" ONE THREE, "11 01 01 0100 00 0300 00");
    assert_answer(peer, "09 02 01 02" ONE, "10 02 0b 01 80");
    assert_answer(peer, "09 03 03", "11 03 03 8b 0000 00");
    information_set_preference(side("phone", ZCL_CLIENT),
                               &(information_preference){.type = INFORMATION_PREFER_WORDS,
                                                         .words = {&(zcl_octets)ZCL_TEXT("ab"), 1}});
    assert_answer(peer, "09 04 03", "11 04 03 00 0100 01 02 6162");
    zcl_address phone = peer->partner;
    peer->partner.address = ZCL_EVERY_NODE;
    assert_answer(peer, "09 05 01 01" ONE, "");
    peer->partner = phone;
    information_hide_presence(side("phone", ZCL_CLIENT), true);
    assert_answer(peer, "09 06 01 01" ONE, "");
}
END_TEST

static void keep_results(void *context, zcl_status status, zcl_list list)
{
    g_string_append_printf(context, "%02x", status);
    for (const information_result *each = list.items; list.count > 0; each++, list.count--)
        g_string_append_printf(context, " %u:%02x:%.*s", each->content.id, each->status,
                               (int)each->content.text.length,
                               each->content.text.length ? (const char *)each->content.text.bytes : "");
    g_string_append_c(context, ';');
}

static void request(const information_inquiry *inquiry, GString *log)
{
    information_call call = {.to = scripted_address_of(run, "hall"), .context = log};
    ck_assert_int_eq(information_request(side("phone", ZCL_CLIENT), inquiry, &call, keep_results),
                     ZCL_SUCCESS);
    scripted_wait(peer, SIM_MS(30));
}

START_TEST(a_terminal_takes_one_answer_or_times_out)
{
    g_autoptr(GString) log = g_string_new("");
    request(&(information_inquiry){INFORMATION_BY_DEPTH, INFORMATION_ALL_TYPES, .id = 1, .depth = 2}, log);
    assert_heard(peer, "01 00 00 03 0f 0100 02");
    scripted_say(peer, "19 00 00 02 00" ONE "8b 0200");
    scripted_say(peer, "19 00 00 02 00" ONE "8b 0200");
    request(&(information_inquiry){INFORMATION_ALL, .types = INFORMATION_TITLE}, log);
    assert_heard(peer, "01 01 00 02 01");
    scripted_wait(peer, SIM_SECONDS(11));
    scripted_say(peer, "19 01 00 00");
    ck_assert_str_eq(log->str, "00 1:00:hi 2:8b:;94;");
}
END_TEST

START_TEST(a_terminal_follows_a_redirection)
{
    g_autoptr(GString) log = g_string_new("");
    information_content menu = {7, INFORMATION_TITLE | INFORMATION_TEXT, .text = ZCL_TEXT("soup")};
    information_install(side("office", ZCL_SERVER), &(information_update){.contents = {&menu, 1}}, 1);
    request(
        &(information_inquiry){INFORMATION_BY_IDS, INFORMATION_TEXT, .ids = {(const uint16_t[]){7, 1}, 2}},
        log);
    assert_heard(peer, "01 00 00 01 04 0700 0100");
    scripted_say(peer, "19 00 00 02 72 0700 00" ONE);
    scripted_wait(peer, SIM_SECONDS(2));
    ck_assert_str_eq(log->str, "00 7:00:soup 1:00:hi;");
}
END_TEST

/* The access point must not give one terminal's answer to the next. */
START_TEST(a_proxy_passes_on_and_withdraws_a_preference)
{
    information_content held[] = {{4, INFORMATION_TITLE, .children = {(const uint16_t[]){2, 3}, 2}},
                                  {2, .types = INFORMATION_TITLE},
                                  {3, .types = INFORMATION_TITLE}};
    information_install(side("office", ZCL_SERVER), &(information_update){.contents = {held, 3}}, 1);
    assert_answer(peer, "01 02 04 00 01 01 0400 01 0000 00", "19 02 05 0400 00");
    assert_answer(peer, "01 03 02 0000 01 0300", "19 03 02 00");
    scripted_say(peer, "01 04 00 01 01 0400 0300");
    scripted_wait(peer, SIM_SECONDS(2));
    assert_heard(peer, "19 04 00 02 00 0400 01 0000 01 0300 74" TITLE_THREE);
    assert_answer(peer, "01 05 02 0000 00", "19 05 02 00");
    scripted_say(peer, "01 06 00 00 01 0400");
    scripted_wait(peer, SIM_SECONDS(2));
    assert_heard(peer, "19 06 00 01 00 0400 01 0000 02 0200 0300");
    world_power_off(simulation_node(run, "office"));
    scripted_say(peer, "01 07 00 00 01 0400");
    scripted_wait(peer, SIM_SECONDS(70));
    assert_heard(peer, "19 07 00 01 01 0400");
}
END_TEST

void information_test(Suite *suite)
{
    TCase *server = test_case(suite, "server"), *client = test_case(suite, "client");
    tcase_add_checked_fixture(server, set_up_server, tear_down);
    tcase_add_checked_fixture(client, set_up_client, tear_down);
    tcase_add_test(server, the_four_inquiries);
    tcase_add_test(server, updates_and_their_refusals);
    tcase_add_test(server, deletion_takes_links_and_subtrees);
    tcase_add_test(server, settings_and_contents_survive_a_power_cycle);
    tcase_add_test(server, disabled_delivery_still_takes_configuration);
    tcase_add_test(server, secure_configuration_refuses_the_network_key);
    tcase_add_test(server, access_control_and_redirection);
    tcase_add_test(server, preferences_choose_links);
    tcase_add_test(server, a_server_asks_for_a_preference_once);
    tcase_add_test(server, the_timer_pushes_the_root);
    tcase_add_test(server, bad_frames_change_nothing);
    tcase_add_test(client, a_terminal_answers_pushes_and_questions);
    tcase_add_test(client, a_terminal_takes_one_answer_or_times_out);
    tcase_add_test(client, a_terminal_follows_a_redirection);
    tcase_add_test(server, a_proxy_passes_on_and_withdraws_a_preference);
}

/* The chat flow, from YAML to results. */
#include "scenarios/world/host.h"
#include "stack/bdb/bdb.h"
#include "ta_clusters/chatting/chatting.h"
#include "tests/support/program.h"
#include "tests/support/simulation.h"

#define KEY "000102030405060708090a0b0c0d0e0f"
#define PARTY(flow)                                                            \
    "version: 1\nduration: 4min\nnetwork: {key: " KEY                          \
    "}\nnwk: {broadcast_table_size: 64, max_children: 50}\n"                   \
    "nodes:\n"                                                                 \
    "  hub: {device: chatting_station, role: coordinator, position: [0, 0]}\n" \
    "  fans: {count: 8, device: chatting_unit, role: end_device,\n"            \
    "         placement: {type: ring, center: [0, 0], radius: 10m}}\n"         \
    "traffic:\n"                                                               \
    "  chat: {type: chat, members: fans, start: 1s, interval: 30s, " flow "}\n"
#define CENTRAL PARTY("station: hub")
#define AD_HOC PARTY("discovery: search")

static zcl_cluster *client_of(simulation *run, unsigned fan)
{
    g_autofree char *name = g_strdup_printf("fans[%u]", fan);
    return simulation_cluster(run, name, CHATTING_CLUSTER, ZCL_CLIENT);
}

static double chat_result(simulation *run, const char *field)
{
    g_autofree char *path = g_strconcat("flows.chat.", field, NULL);
    return simulation_result(run, path);
}

START_TEST(a_message_counts_once_for_each_other_member)
{
    g_autoptr(simulation) run = simulation_start(CENTRAL, "traffic.chat.rooms=2", NULL);
    simulation_advance_to(run, SIM_SECONDS(20));
    assert_result(run, "flows.chat.members_joined == 8");
    double offered = chat_result(run, "offered"),
           messages = (double)ledger_account(run->world->books, 0)->messages;
    simulation_finish(run);
    messages = (double)ledger_account(run->world->books, 0)->messages - messages;
    ck_assert_double_eq(chat_result(run, "offered") - offered, 3 * messages);
    ck_assert_double_eq_tol(messages, 8 * 220 / 30.0, 25);
    assert_result(run, "flows.chat.delivery_ratio == 1");
    ck_assert_uint_eq(run->plan->warnings->len, 0);
}
END_TEST

START_TEST(long_rosters_arrive_whole)
{
    static const char *const ways[] = {"aps.max_transfer_size=512", "aps.max_transfer_size=150",
                                       "aps.max_transfer_size=0", "traffic.chat.long_lists=partitioned"};
    g_autoptr(simulation) run =
        simulation_start(CENTRAL, "nodes.fans.count=48", "traffic.chat.join_within=3min",
                         "traffic.chat.interval=1h", ways[_i], NULL);
    simulation_advance_to(run, SIM_SECONDS(200));
    assert_result(run, "flows.chat.join_failures == 0");
    zcl_cluster *client = client_of(run, 0);
    chat_join(client, chat_chairman(client), &(chat_listed_room){.id = chat_current_room(client)});
    ck_assert_uint_eq(chat_known_users(client)->count, 0);
    simulation_advance_to(run, SIM_SECONDS(205));
    ck_assert_uint_eq(chat_known_users(client)->count, 47);
}
END_TEST

START_TEST(a_long_list_of_rooms_is_searched_to_its_end)
{
    g_autoptr(simulation) run =
        simulation_run(CENTRAL, "nodes.fans.count=30", "traffic.chat.rooms=30", "aps.max_transfer_size=0",
                       "traffic.chat.join_within=2min", NULL);
    assert_result(run, "flows.chat.members_joined == 30");
    assert_result(run, "flows.chat.offered == 0");
}
END_TEST

START_TEST(members_ask_for_missing_rooms)
{
    g_autoptr(simulation) run =
        simulation_run(CENTRAL, "traffic.chat.opened_by=members", "traffic.chat.rooms=2",
                       _i ? "nodes.hub.clusters.chatting.EnableAddChat=false" : NULL, NULL);
    assert_result(run, _i ? "flows.chat.members_joined == 0" : "flows.chat.members_joined == 8");
    if (!_i)
        ck_assert_uint_eq(chat_current_room(client_of(run, 1)), chat_current_room(client_of(run, 7)));
}
END_TEST

START_TEST(a_full_room_admits_the_rest_as_others_leave)
{
    g_autoptr(simulation) run =
        simulation_start(CENTRAL, "traffic.chat.room_size=5", "traffic.chat.stay=1min", NULL);
    simulation_advance_to(run, SIM_SECONDS(55));
    assert_result(run, "flows.chat.members_joined == 5");
    simulation_finish(run);
    assert_result(run, "flows.chat.members_joined == 8");
}
END_TEST

START_TEST(every_unit_answers_a_broadcast_match)
{
    g_autoptr(simulation) run =
        simulation_run(CENTRAL, "traffic.chat.discovery=broadcast", "traffic.chat.join_within=3min", NULL);
    assert_result(run, "flows.chat.members_joined == 8");
    /* Each of eight hears from the station and seven units, less what the rush costs. */
    assert_result(run, "flows.chat.match_responses <= 64");
    assert_result(run, "flows.chat.match_responses >= 48");
}
END_TEST

static void count_joins(void *joins, const bdb_signal *signal)
{
    *(unsigned *)joins += signal->type == BDB_SIGNAL_JOINED;
}

START_TEST(a_member_without_a_match_tries_another_network)
{
    g_autoptr(simulation) run =
        simulation_start(CENTRAL "events: [{at: 0s, drop: {kind: match_desc_rsp, until: 30s}}]",
                         "traffic.chat.discovery=broadcast", "network.start=join", "nodes.fans.count=2",
                         _i ? "traffic.chat.leave_if_absent=true" : NULL, NULL);
    unsigned joins = 0;
    bdb_listen(simulation_node(run, "fans[0]")->stack, count_joins, &joins);
    simulation_finish(run);
    ck_assert_int_eq(joins > 1, _i);
    assert_result(run, "flows.chat.members_joined == 2");
}
END_TEST

START_TEST(a_message_to_one_who_has_gone_says_so)
{
    g_autoptr(simulation) run = simulation_run(
        CENTRAL "events: [{at: 0s, drop: {command: UserLeft}}]", "traffic.chat.private=100%",
        "traffic.chat.interval=5s", "traffic.chat.join_within=2min", "traffic.chat.stay=100s", NULL);
    assert_result(run, "flows.chat.lost.left_room > 5");
    ck_assert_double_eq(chat_result(run, "lost.left_room"),
                        chat_result(run, "offered") - chat_result(run, "delivered"));
}
END_TEST

START_TEST(private_messages_reach_one_member)
{
    g_autoptr(simulation) run =
        simulation_run(_i / 2 ? AD_HOC : CENTRAL, "traffic.chat.private=100%", "traffic.chat.size=200",
                       _i % 2 ? "traffic.chat.private_route=chairman" : NULL, NULL);
    assert_result(run, "flows.chat.private_delivered > 35");
    ck_assert_double_eq(chat_result(run, "private_offered"), chat_result(run, "offered"));
    assert_result(run, "flows.chat.delivery_ratio > 0.95");
}
END_TEST

START_TEST(an_unanswered_lookup_is_the_cause)
{
    g_autoptr(simulation) run =
        simulation_run(CENTRAL "events: [{at: 0s, drop: {command: GetNodeInformationResponse}}]",
                       "traffic.chat.private=100%", "traffic.chat.stop=3min", NULL);
    assert_result(run, "flows.chat.offered > 20");
    ck_assert_double_eq(chat_result(run, "lost.address_lookup_failed"), chat_result(run, "offered"));
}
END_TEST

START_TEST(a_lost_step_of_joining_is_tried_again)
{
    static const char *const steps[] = {"SearchChatRequest", "SearchChatResponse", "JoinChatRequest",
                                        "JoinChatResponse", "AddGroup"};
    g_autofree char *text =
        g_strdup_printf(CENTRAL "events: [{at: 0s, drop: {command: %s, until: 40s}}]", steps[_i]);
    g_autoptr(simulation) run = simulation_run(text, NULL);
    assert_result(run, "flows.chat.members_joined == 8");
    assert_result(run, "flows.chat.join_failures >= 8");
    assert_result(run, "flows.chat.duplicates == 0");
    ck_assert_uint_eq(chat_known_users(client_of(run, 0))->count, 7);
}
END_TEST

START_TEST(a_member_returns_after_a_power_cut)
{
    g_autoptr(simulation) run = simulation_start(_i ? AD_HOC : CENTRAL, "traffic.chat.interval=10s", NULL);
    simulation_advance_to(run, SIM_SECONDS(60));
    world_power_off(simulation_node(run, "fans[0]"));
    simulation_advance_to(run, SIM_SECONDS(120));
    world_power_on(simulation_node(run, "fans[0]"));
    simulation_advance_to(run, SIM_SECONDS(121));
    double missed = chat_result(run, "lost.powered_off");
    ck_assert_double_eq_tol(missed, 7 * 6, 20);
    simulation_finish(run);
    ck_assert_double_eq(chat_result(run, "lost.powered_off"), missed);
    ck_assert_double_lt(chat_result(run, "offered") - chat_result(run, "delivered"), missed + 25);
    assert_result(run, "flows.chat.members_joined == 8");
    assert_result(run, "flows.chat.join_failures == 0");
    ck_assert_uint_ge(chat_known_users(client_of(run, 0))->count, 7);
}
END_TEST

START_TEST(time_without_power_before_the_first_attempt_is_no_join_time)
{
    g_autoptr(simulation) run = simulation_run(CENTRAL, "nodes.fans[2].power_on=100s", NULL);
    assert_result(run, "flows.chat.members_joined == 8");
    assert_result(run, "flows.chat.join_time_ms.max < 1000");
}
END_TEST

START_TEST(members_wait_for_the_network_and_survive_a_reset)
{
    g_autoptr(simulation) run =
        simulation_run(CENTRAL "events: [{at: 100s, factory_reset: 'fans[2]'}]", "network.start=join", NULL);
    assert_result(run, "flows.chat.members_joined == 8");
    assert_result(run, "flows.chat.members_present == 8");
    ck_assert_uint_eq(chat_known_users(client_of(run, 2))->count, 7);
}
END_TEST

START_TEST(one_chairman_remains_whatever_is_lost)
{
    static const char *const losses[] = {"command: UserLeft",
                                         "command: SwitchChairmanRequest, count: 2",
                                         "command: SwitchChairmanResponse, count: 9",
                                         "command: SwitchChairmanConfirm, count: 4",
                                         "cluster: chatting, command: DefaultResponse, count: 4",
                                         "command: SwitchChairmanNotification, count: 1",
                                         "kind: aps_ack",
                                         "probability: 10%"};
    g_autofree char *text = g_strdup_printf(AD_HOC "events: [{at: 120s, drop: {%s}}]", losses[_i]);
    g_autoptr(simulation) run = simulation_start(text, "nodes.fans.count=12", "aps.max_transfer_size=0",
                                                 "traffic.chat.join_within=1min", NULL);
    simulation_advance_to(run, SIM_SECONDS(121));
    uint16_t room = chat_current_room(client_of(run, 0));
    chat_leave(client_of(run, 0));
    simulation_advance_to(run, SIM_SECONDS(200));
    chat_leave(client_of(run, 5));
    simulation_finish(run);
    unsigned chairmen = 0;
    for (unsigned fan = 0; fan < 12; fan++) {
        const chat_users *table = chat_room_users(
            zcl_find_cluster(zcl_endpoint_of(client_of(run, fan)), CHATTING_CLUSTER, ZCL_SERVER), room);
        chairmen += table != NULL;
        if (table)
            ck_assert_uint_eq(table->count, 10);
    }
    ck_assert_uint_eq(chairmen, 1);
}
END_TEST

START_TEST(impossible_flows_are_refused)
{
    static const char *const cases[][2] = {
        {"traffic.chat.size=64", "the largest is 63"},
        {"traffic.chat.station=fans[1]", "fans[1] already has a part in the chat flow chat"},
        {"traffic.chat.discovery=station", "there is no `station` to ask"},
        {"traffic.chat.leave_if_absent=true", "needs `discovery: broadcast`"},
        {"traffic.chat.opened_by=station", "there is no `station` to open"},
        {"nodes.fans.clusters.chatting.Nickname=al", "fans[0] and fans[1] share a room"},
    };
    g_autofree char *message = simulation_refusal(AD_HOC, cases[_i][0], NULL);
    assert_contains(message, cases[_i][1]);
}
END_TEST

START_TEST(the_largest_message_fills_a_frame)
{
    g_autoptr(simulation) run = simulation_run(CENTRAL, "traffic.chat.size=63", NULL);
    assert_result(run, "flows.chat.delivery_ratio > 0.95");
    size_t longest = 0;
    for (size_t i = 0; i < run->frames->len; i++)
        longest = MAX(longest, simulation_frame(run, i)->length);
    ck_assert_uint_eq(longest, 127);
}
END_TEST

START_TEST(wireshark_sees_rooms_as_groups)
{
    g_autoptr(simulation) run = simulation_run(PARTY("station: hub, stay: 2min, private: 20%"), NULL);
    g_autoptr(scratch) folder = scratch_new();
    const char *capture = scratch_path(folder, "chat.pcap");
    simulation_write_capture(run, capture);
    ck_assert_uint_eq(tshark_count(capture, KEY, "_ws.malformed || (zbee_aps.group && zbee_aps.group != 1)"),
                      0);
    ck_assert_uint_ge(tshark_count(capture, KEY, "zbee_zcl_general.groups.group_id == 1"), 4 * 8);
}
END_TEST

START_TEST(a_small_broadcast_table_silences_the_stadium)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        run_tasim("run", "scenarios/stadium-chat.yaml", "--no-trace", "--out", scratch_path(folder, "out"),
                  "--set", "nwk.broadcast_table_size=9");
    assert_exit(result, 1);
    const char *first_loss = strstr(result->out, "    lost ");
    ck_assert(first_loss && g_str_has_prefix(strchr(first_loss, ':'), ": broadcast_table_full"));
}
END_TEST

void chat_flow_test(Suite *suite)
{
    TCase *tests = test_case(suite, "flow");
    tcase_add_test(tests, a_message_counts_once_for_each_other_member);
    tcase_add_loop_test(tests, long_rosters_arrive_whole, 0, 4);
    tcase_add_test(tests, a_long_list_of_rooms_is_searched_to_its_end);
    tcase_add_loop_test(tests, members_ask_for_missing_rooms, 0, 2);
    tcase_add_test(tests, a_full_room_admits_the_rest_as_others_leave);
    tcase_add_test(tests, every_unit_answers_a_broadcast_match);
    tcase_add_loop_test(tests, a_member_without_a_match_tries_another_network, 0, 2);
    tcase_add_test(tests, a_message_to_one_who_has_gone_says_so);
    tcase_add_loop_test(tests, private_messages_reach_one_member, 0, 4);
    tcase_add_test(tests, an_unanswered_lookup_is_the_cause);
    tcase_add_loop_test(tests, a_lost_step_of_joining_is_tried_again, 0, 5);
    tcase_add_loop_test(tests, a_member_returns_after_a_power_cut, 0, 2);
    tcase_add_test(tests, time_without_power_before_the_first_attempt_is_no_join_time);
    tcase_add_test(tests, members_wait_for_the_network_and_survive_a_reset);
    tcase_add_loop_test(tests, one_chairman_remains_whatever_is_lost, 0, 8);
    tcase_add_loop_test(tests, impossible_flows_are_refused, 0, 6);
    tcase_add_test(tests, the_largest_message_fills_a_frame);

    tests = test_heavy_case(suite, "programs");
    tcase_add_test(tests, wireshark_sees_rooms_as_groups);
    tcase_add_test(tests, a_small_broadcast_table_silences_the_stadium);
}

/* A station and a unit against peers that speak bytes written from the figures of TA A.10. */
#include "scenarios/zcl/node_clusters.h"
#include "stack/aps/aps.h"
#include "stack/zcl/general/groups.h"
#include "stack/zcl/octets.h"
#include "ta_clusters/chatting/chatting.h"
#include "tests/ta_clusters/cluster_setup.h"

static const char cafe[] = "version: 1\nduration: 10min\n"
                           "nodes:\n"
                           "  hub: {device: chatting_station, role: coordinator, position: [0, 0]}\n"
                           "  unit: {device: chatting_unit, role: end_device, position: [-5, 0],\n"
                           "         clusters: {chatting: {U_ID: 0x0c0c, Nickname: cy}}}\n"
                           "  al: {device: chatting_unit, role: end_device, position: [5, 0]}\n"
                           "  bo: {device: chatting_unit, role: end_device, position: [0, 5]}\n";

#define AL "0a0a 02 616c"
#define BO "0b0b 02 626f"
#define CY "0c0c 02 6379"
#define ROOM "3412"
#define GOAL "04 676f616c"

enum {
    ROOM_ID = 0x1234,
    NO_EVENT = -100
};

static simulation *run;
static scripted_peer *al, *bo;
static zcl_cluster *station, *unit, *unit_server;
static int last_event;
static zcl_status refusal;

static void note_event(G_GNUC_UNUSED void *context, G_GNUC_UNUSED zcl_cluster *cluster, int event,
                       const void *data)
{
    last_event = event;
    if (event == CHAT_NOT_ENTERED)
        refusal = *(const zcl_status *)data;
}

static zcl_cluster *chatting_at(const char *name, zcl_side side)
{
    return simulation_cluster(run, name, CHATTING_CLUSTER, side);
}

static void start_with_peers_of(const char *partner)
{
    static const zcl_listener listener = {.event = note_event};
    run = simulation_start(cafe, NULL);
    station = chatting_at("hub", ZCL_SERVER);
    unit = chatting_at("unit", ZCL_CLIENT);
    unit_server = chatting_at("unit", ZCL_SERVER);
    zcl_listen(unit, &listener, NULL);
    last_event = NO_EVENT;
    chat_set_policy(station, (chat_policy){.first_room = ROOM_ID, .room_size = 2});
    chat_set_policy(unit_server, (chat_policy){.first_room = ROOM_ID});
    al = scripted_peer_new(run, "al", partner, CHATTING_CLUSTER);
    bo = scripted_peer_new(run, "bo", partner, CHATTING_CLUSTER);
    aps_add_group(al->node->stack, ROOM_ID, NODE_ENDPOINT);
}

static void set_up_station(void)
{
    start_with_peers_of("hub");
    ck_assert_int_eq(chat_open_room(station, (zcl_octets)ZCL_TEXT("goal")), ZCL_SUCCESS);
}

static void set_up_unit(void)
{
    start_with_peers_of("unit");
}

static void tear_down(void)
{
    simulation_free(run);
    scripted_peer_free(al);
    scripted_peer_free(bo);
}

static void say(scripted_peer *peer, const char *pattern)
{
    g_autofree char *hex = with_addresses(run, pattern);
    scripted_say(peer, hex);
    scripted_wait(peer, SIM_MS(300));
}

/* Takes a frame that was heard, in any order, and gives its sequence number, which ".." leaves open. */
static unsigned take_at(scripted_peer *peer, const char *pattern, int line)
{
    g_autofree char *hex = with_addresses(run, pattern);
    bool any_sequence = strstr(hex, "..") != NULL;
    g_autoptr(GByteArray) wanted = test_hex(g_strdelimit(hex, ".", '0'));
    for (GList *link = peer->heard.head; link; link = link->next) {
        gsize length = 0;
        const uint8_t *bytes = g_bytes_get_data(link->data, &length);
        if (any_sequence)
            wanted->data[1] = bytes[1];
        if (length == wanted->len && memcmp(bytes, wanted->data, length) == 0) {
            g_bytes_unref(link->data);
            g_queue_delete_link(&peer->heard, link);
            return wanted->data[1];
        }
    }
    scripted_assert_heard(peer, hex, __FILE__, line);
    return 0;
}
#define take(peer, pattern) take_at(peer, pattern, __LINE__)
#define exchange(peer, said, answer) (say(peer, said), take(peer, answer))

static void answer(scripted_peer *peer, const char *control, unsigned sequence, const char *rest)
{
    g_autofree char *pattern = g_strdup_printf("%s %02x %s", control, sequence, rest);
    say(peer, pattern);
}

static void assert_silence(void)
{
    assert_heard(al, "");
    assert_heard(bo, "");
}

#define ADD_GROUP "11 .. 00" ROOM "00"
#define REMOVE_GROUP "11 .. 03" ROOM

static void seat_both(void)
{
    exchange(al, "01 01 00" AL ROOM, "19 01 01 00" ROOM);
    take(al, ADD_GROUP);
    exchange(bo, "01 02 00" BO ROOM, "19 02 01 00" ROOM AL);
    take(bo, ADD_GROUP);
    take(al, "19 .. 03" ROOM BO);
    assert_silence();
}

START_TEST(a_station_lists_and_starts_rooms)
{
    exchange(al, "01 01 02", "19 01 04 00" ROOM GOAL);
    exchange(al, "01 02 04 03 746561" AL, "19 02 00 00 3512");
    take(al, "11 .. 00 3512 00");
    take(al, "19 .. 04 00 3512 03 746561");
    take(bo, "19 .. 04 00 3512 03 746561");
    exchange(al, "01 03 04 03 746561" AL, "19 03 00 00 3512");
    take(al, "11 .. 00 3512 00");
    exchange(bo, "01 04 04 03 746561" BO, "19 04 00 8a");
    exchange(bo, "01 05 04 01 78 ffff 00", "19 05 00 85");
    exchange(bo, "00 06 00 1000 1100 1200", "18 06 01 1000 00 21 3512  1100 00 42 03 746561  1200 00 10 01");
    zcl_set_number(station, CHAT_ENABLE_ADD, false);
    exchange(bo, "01 07 04 01 78" BO, "19 07 00 01");
    exchange(bo, "01 08 02", "19 08 04 01" ROOM GOAL "3512 03 746561");
    assert_silence();
}
END_TEST

START_TEST(users_join_and_leave)
{
    seat_both();
    exchange(bo, "01 03 00" BO ROOM, "19 03 01 00" ROOM AL);
    take(bo, ADD_GROUP);
    exchange(bo, "01 04 00 0d0d 02 616c" ROOM, "19 04 01 8a" ROOM);
    exchange(bo, "01 05 00 0a0a 01 78" ROOM, "19 05 01 8a" ROOM);
    exchange(bo, "01 06 00" CY ROOM, "19 06 01 89" ROOM);
    exchange(bo, "01 07 00" BO "9999", "19 07 01 8b 9999");
    exchange(bo, "01 08 00 ffff 01 78" ROOM, "19 08 01 85" ROOM);
    assert_silence();
    exchange(bo, "01 09 01" ROOM "0b0b", "18 09 0b 01 00");
    take(bo, REMOVE_GROUP);
    take(al, "19 .. 02" ROOM BO);
    exchange(bo, "01 0a 01" ROOM "0b0b", "18 0a 0b 01 8b");
    assert_silence();
    ck_assert_uint_eq(chat_room_users(station, ROOM_ID)->count, 1);
}
END_TEST

START_TEST(a_station_gives_addresses_and_forwards)
{
    seat_both();
    exchange(al, "01 03 06" ROOM "0b0b", "19 03 08 00" ROOM "0b0b @bo 01 02 626f");
    exchange(al, "01 04 06" ROOM "0c0c", "19 04 08 8b" ROOM "0c0c");
    say(al, "11 05 05 0b0b 0a0a" ROOM "02 616c 02 6869");
    take(bo, "11 .. 05 0b0b 0a0a" ROOM "02 616c 02 6869");
    exchange(al, "11 06 05 0c0c 0a0a" ROOM "02 616c 02 6869", "18 06 0b 05 85");
    exchange(al, "11 07 05 0b0b 0c0c" ROOM "02 616c 02 6869", "18 07 0b 05 85");
    exchange(al, "11 08 05 0b0b 0a0a 9999 02 616c 02 6869", "18 08 0b 05 85");
    exchange(al, "11 09 03" ROOM "0a0a", "18 09 0b 03 01");
    exchange(al, "01 0a 07", "18 0a 0b 07 81");
    assert_silence();
}
END_TEST

/* Every proper prefix of the payload but those whose length is a bit of `whole`. */
static void assert_cuts_are_malformed(scripted_peer *peer, const char *control, unsigned command,
                                      const char *payload, unsigned whole)
{
    g_autoptr(GString) digits = g_string_new(payload);
    g_string_replace(digits, " ", "", 0);
    g_autofree char *refused = g_strdup_printf("%s 01 0b %02x 80", control[1] == '1' ? "18" : "10", command);
    for (unsigned length = 0; 2 * length < digits->len; length++) {
        g_autofree char *cut =
            g_strdup_printf("%s 01 %02x %.*s", control, command, 2 * (int)length, digits->str);
        if (!(whole >> length & 1))
            exchange(peer, cut, refused);
    }
    assert_silence();
}

START_TEST(truncated_requests_change_nothing)
{
    seat_both();
    zcl_octets saved = chat_text_copy(zcl_load(station));
    assert_cuts_are_malformed(al, "11", 0x00, CY ROOM, 0);
    assert_cuts_are_malformed(al, "11", 0x01, ROOM "0a0a", 0);
    assert_cuts_are_malformed(al, "11", 0x03, ROOM "0a0a", 0);
    assert_cuts_are_malformed(al, "11", 0x04, "01 78" AL, 0);
    assert_cuts_are_malformed(al, "11", 0x05, "0b0b 0a0a" ROOM "02 616c 02 6869", 0);
    assert_cuts_are_malformed(al, "11", 0x06, ROOM "0b0b", 0);
    ck_assert(zcl_octets_equal(saved, zcl_load(station)));
    chat_text_free(&saved);
}
END_TEST

START_TEST(a_station_keeps_its_rooms_without_power)
{
    seat_both();
    simulation_power_cycle(run, "hub");
    exchange(al, "01 03 02", "19 03 04 00" ROOM GOAL);
    exchange(al, "01 04 06" ROOM "0b0b", "19 04 08 00" ROOM "0b0b @bo 01 02 626f");
    zcl_reset(simulation_node(run, "hub")->stack);
    exchange(al, "01 05 02", "19 05 04 00");
}
END_TEST

/* From here on al is the unit's chairman. */

static void add_unit_to_group(void)
{
    al->cluster = GROUPS_CLUSTER;
    exchange(al, "11 70 00" ROOM "00", "19 70 00 00" ROOM);
    al->cluster = CHATTING_CLUSTER;
}

static unsigned ask_to_join(void)
{
    ck_assert_int_eq(
        chat_join(unit, scripted_address_of(run, "al"), &(chat_listed_room){ROOM_ID, ZCL_TEXT("goal")}),
        ZCL_SUCCESS);
    scripted_wait(al, SIM_MS(300));
    return take(al, "11 .. 00" CY ROOM);
}

static void seat_unit(void)
{
    answer(al, "19", ask_to_join(), "01 00" ROOM AL BO);
    ck_assert_int_eq(last_event, NO_EVENT);
    add_unit_to_group();
    ck_assert_int_eq(last_event, CHAT_ENTERED);
    ck_assert_uint_eq(chat_known_users(unit)->count, 2);
}

START_TEST(a_unit_searches_and_starts)
{
    chat_search(unit, scripted_address_of(run, "al"));
    scripted_wait(al, SIM_MS(300));
    answer(al, "19", take(al, "11 .. 02"), "04 00");
    ck_assert_int_eq(last_event, CHAT_ROOMS_FOUND);
    const char *const verdicts[] = {"00 01", "00 00" ROOM};
    for (size_t i = 0; i < G_N_ELEMENTS(verdicts); i++) {
        chat_start(unit, scripted_address_of(run, "al"), (zcl_octets)ZCL_TEXT("goal"));
        scripted_wait(al, SIM_MS(300));
        answer(al, "19", take(al, "11 .. 04" GOAL CY), verdicts[i]);
        ck_assert_int_eq(refusal, ZCL_FAILURE);
    }
    add_unit_to_group();
    exchange(al, "00 01 00 0000 0100 1000 1100",
             "18 01 01 0000 00 21 0c0c  0100 00 42 02 6379  1000 00 21" ROOM "1100 00 42" GOAL);
}
END_TEST

START_TEST(a_unit_without_an_answer_or_a_group_stays_out)
{
    unsigned sequence = ask_to_join();
    if (_i == 1)
        answer(al, "19", sequence, "01 00" ROOM);
    scripted_wait(al, SIM_SECONDS(9));
    ck_assert_int_eq(last_event, NO_EVENT);
    scripted_wait(al, SIM_SECONDS(2));
    ck_assert_int_eq(last_event, CHAT_NOT_ENTERED);
    ck_assert_int_eq(refusal, ZCL_TIMEOUT);
    ck_assert_int_eq(chat_say(unit, &(chat_remark){.to = CHAT_EVERYONE}), ZCL_FAILURE);
}
END_TEST

START_TEST(a_unit_follows_its_room)
{
    seat_unit();
    say(al, "19 01 03" ROOM "0d0d 02 6469");
    say(al, "19 02 03" ROOM "0d0d 02 6469");
    say(al, "19 03 03" ROOM CY);
    say(al, "19 04 03 9999 0e0e 02 6564");
    ck_assert_uint_eq(chat_known_users(unit)->count, 3);
    say(al, "19 05 02" ROOM BO);
    ck_assert_ptr_null(chat_users_find(chat_known_users(unit), 0x0b0b));
    exchange(al, "11 06 05 0d0d 0a0a" ROOM "02 616c 02 6869", "18 06 0b 05 85");
    ck_assert_int_eq(last_event, CHAT_ENTERED);
    say(al, "11 07 05 0c0c 0a0a" ROOM "02 616c 02 6869");
    ck_assert_int_eq(last_event, CHAT_HEARD);
    say(al, "19 08 07" ROOM "0b0b @bo 01");
    chat_leave(unit);
    scripted_wait(al, SIM_MS(300));
    answer(bo, "18", take(bo, "01 .. 01" ROOM "0c0c"), "0b 01 00");
    ck_assert_int_eq(last_event, CHAT_LEFT);
    ck_assert(!aps_in_group(zcl_stack(unit), ROOM_ID, NODE_ENDPOINT));
    ck_assert_int_eq(zcl_get_number(unit_server, CHAT_ROOM_ID), CHAT_NO_ID);
    assert_silence();
}
END_TEST

static void unit_says(uint16_t to, bool through_chairman)
{
    ck_assert_int_eq(chat_say(unit, &(chat_remark){to, through_chairman, .text = ZCL_TEXT("hi")}),
                     ZCL_SUCCESS);
    scripted_wait(al, SIM_MS(300));
}

START_TEST(a_unit_speaks_in_three_ways)
{
    seat_unit();
    unit_says(CHAT_EVERYONE, false);
    take(al, "11 .. 05 ffff 0c0c" ROOM "02 6379 02 6869");
    unit_says(0x0b0b, true);
    take(al, "11 .. 05 0b0b 0c0c" ROOM "02 6379 02 6869");
    unit_says(0x0b0b, false);
    answer(al, "19", take(al, "11 .. 06" ROOM "0b0b"), "08 00" ROOM "0b0b @bo 01 02 626f");
    take(bo, "11 .. 05 0b0b 0c0c" ROOM "02 6379 02 6869");
    unit_says(0x0b0b, false);
    take(bo, "11 .. 05 0b0b 0c0c" ROOM "02 6379 02 6869");
    unit_says(0x0d0d, false);
    answer(al, "19", take(al, "11 .. 06" ROOM "0d0d"), "08 8b" ROOM "0d0d");
    ck_assert_int_eq(last_event, CHAT_LOOKUP_FAILED);
    assert_silence();
    unit_says(0x0d0d, false); /* still waiting when the power goes */
}
END_TEST

START_TEST(truncated_notices_change_nothing)
{
    seat_unit();
    assert_cuts_are_malformed(al, "19", 0x00, "00" ROOM, 0);
    assert_cuts_are_malformed(al, "19", 0x01, "00" ROOM "0d0d 02 6469", 1 << 3);
    assert_cuts_are_malformed(al, "19", 0x02, ROOM BO, 0);
    assert_cuts_are_malformed(al, "19", 0x03, ROOM "0d0d 02 6469", 0);
    assert_cuts_are_malformed(al, "19", 0x04, "00" ROOM GOAL, 1 << 1);
    assert_cuts_are_malformed(al, "19", 0x05, ROOM, 0);
    assert_cuts_are_malformed(al, "19", 0x06, ROOM "0b0b 0100 01 02 626f", 1 << 2);
    assert_cuts_are_malformed(al, "19", 0x07, ROOM "0b0b 0100 01", 0);
    assert_cuts_are_malformed(al, "19", 0x08, "00" ROOM "0b0b 0100 01 02 626f", 0);
    ck_assert_int_eq(last_event, CHAT_ENTERED);
    ck_assert_uint_eq(chat_known_users(unit)->count, 2);
    ck_assert_uint_eq(chat_chairman(unit).address, scripted_address_of(run, "al").address);
}
END_TEST

#define TABLE ROOM "0b0b @bo 01 02 626f  0c0c @unit 01 02 6379"

START_TEST(a_unit_takes_the_chair)
{
    seat_unit();
    exchange(al, "09 01 06" TABLE, "10 01 0b 06 01");
    say(al, "19 02 05" ROOM);
    scripted_wait(al, SIM_SECONDS(2));
    take(al, "11 02 03" ROOM "0c0c");
    exchange(bo, "09 03 06" TABLE, "10 03 0b 06 01");
    ck_assert_ptr_null(chat_room_users(unit_server, ROOM_ID));
    exchange(al, "09 04 06" TABLE, "10 04 0b 06 00");
    exchange(al, "09 05 06" TABLE, "10 05 0b 06 00");
    say(bo, "19 06 07" ROOM "0b0b @bo 01");
    exchange(bo, "01 07 02", "19 07 04 01" ROOM GOAL);
    exchange(bo, "01 08 00" BO ROOM, "19 08 01 00" ROOM CY);
    /* Had al missed the acceptance, it would have chosen again. */
    say(al, "19 09 07" ROOM "0b0b @bo 01");
    ck_assert_ptr_null(chat_room_users(unit_server, ROOM_ID));
}
END_TEST

/* From here on the unit is the chairman. */

static void chair_and_leave(void)
{
    chat_start(unit, scripted_address_of(run, "unit"), (zcl_octets)ZCL_TEXT("goal"));
    scripted_wait(al, SIM_MS(300));
    ck_assert_int_eq(last_event, CHAT_ENTERED);
    take(al, "19 .. 04 01" ROOM GOAL);
    take(bo, "19 .. 04 01" ROOM GOAL);
    exchange(al, "01 01 00" AL ROOM, "19 01 01 00" ROOM CY);
    take(al, ADD_GROUP);
    take(al, "19 .. 03" ROOM AL);
    chat_leave(unit);
    scripted_wait(al, SIM_MS(300));
    ck_assert_int_eq(last_event, CHAT_LEFT);
    take(al, "19 .. 02" ROOM CY);
}

START_TEST(a_chairman_hands_over)
{
    chair_and_leave();
    unsigned request = take(al, "19 .. 05" ROOM);
    exchange(bo, "11 02 03" ROOM "0b0b", "18 02 0b 03 85");
    answer(al, "11", request, "03" ROOM "0a0a");
    answer(al, "10", take(al, "09 .. 06" ROOM "0a0a @al 01 02 616c"), "0b 06 01");
    answer(al, "11", take(al, "19 .. 05" ROOM), "03" ROOM "0a0a");
    exchange(bo, "01 03 00" BO ROOM, "19 03 01 01" ROOM);
    answer(al, "10", take(al, "09 .. 06" ROOM "0a0a @al 01 02 616c"), "0b 06 00");
    take(al, "19 .. 07" ROOM "0a0a @al 01");
    exchange(bo, "01 04 00" BO ROOM, "19 04 01 8b" ROOM);
    take(bo, "19 .. 07" ROOM "0a0a @al 01");
    assert_silence();
}
END_TEST

START_TEST(a_room_without_volunteers_closes)
{
    chair_and_leave();
    scripted_wait(al, SIM_SECONDS(30));
    for (int i = 0; i < 4; i++)
        take(al, "19 .. 05" ROOM);
    exchange(bo, "01 02 02", "19 02 04 00");
    assert_silence();
}
END_TEST

void chatting_test(Suite *suite)
{
    TCase *tests = test_case(suite, "station");
    tcase_add_checked_fixture(tests, set_up_station, tear_down);
    tcase_add_test(tests, a_station_lists_and_starts_rooms);
    tcase_add_test(tests, users_join_and_leave);
    tcase_add_test(tests, a_station_gives_addresses_and_forwards);
    tcase_add_test(tests, truncated_requests_change_nothing);
    tcase_add_test(tests, a_station_keeps_its_rooms_without_power);

    tests = test_case(suite, "unit");
    tcase_add_checked_fixture(tests, set_up_unit, tear_down);
    tcase_add_test(tests, a_unit_searches_and_starts);
    tcase_add_loop_test(tests, a_unit_without_an_answer_or_a_group_stays_out, 0, 2);
    tcase_add_test(tests, a_unit_follows_its_room);
    tcase_add_test(tests, a_unit_speaks_in_three_ways);
    tcase_add_test(tests, truncated_notices_change_nothing);
    tcase_add_test(tests, a_unit_takes_the_chair);
    tcase_add_test(tests, a_chairman_hands_over);
    tcase_add_test(tests, a_room_without_volunteers_closes);
}

/* Each side of the Partition cluster against a peer that speaks bytes written from TA A.1. */
#include "stack/zcl/general/datagram.h"
#include "ta_clusters/partition/partition.h"
#include "tests/support/scripted_peer.h"

static const char pair[] = "version: 1\nduration: 10min\n"
                           "nodes:\n"
                           "  tested: {role: coordinator, position: [0, 0]}\n"
                           "  peer: {role: end_device, position: [5, 0]}\n";

static simulation *run;
static scripted_peer *peer;
static zcl_cluster *client, *server;
static GByteArray *reassembled;
static int frames_reassembled, confirms;
static partition_outcome outcome;

static void on_frame(void *context, zcl_cluster *cluster, const zcl_message *message)
{
    (void)context, (void)cluster;
    g_byte_array_append(reassembled, message->bytes.bytes, (guint)message->bytes.length);
    frames_reassembled++;
}

static void on_event(void *context, zcl_cluster *cluster, int event, const void *data)
{
    (void)context, (void)cluster;
    if (event == PARTITION_TRANSFER_ENDED)
        outcome = ((const partition_progress *)data)->outcome;
}

static void on_confirm(void *context, bool sent)
{
    (void)context;
    ck_assert(sent == (outcome <= PARTITION_SENT_UNACKNOWLEDGED));
    confirms++;
}

static void set_up(void)
{
    static const zcl_listener frames = {.received = on_frame}, events = {.event = on_event};
    run = simulation_start(pair, NULL);
    zcl_endpoint *endpoint = simulation_node(run, "tested")->endpoint;
    client = zcl_add_cluster(endpoint, &partition_cluster, ZCL_CLIENT, NULL, 0);
    server = zcl_add_cluster(endpoint, &partition_cluster, ZCL_SERVER, NULL, 0);
    zcl_listen(zcl_add_cluster(endpoint, &datagram_cluster, ZCL_SERVER, NULL, 0), &frames, NULL);
    zcl_listen(client, &events, NULL);
    peer = scripted_peer_new(run, "peer", "tested", PARTITION_CLUSTER);
    reassembled = g_byte_array_new();
    frames_reassembled = confirms = 0;
    outcome = PARTITION_OUTCOMES;
}

static void tear_down(void)
{
    simulation_free(run);
    scripted_peer_free(peer);
    g_byte_array_unref(reassembled);
}

/* The receiver. The large frame is 15 f1ff 07 00 aa bb cc dd ee, in blocks of 4, with windows of 2. */

#define HANDSHAKE "01 07 02 10fc 0200 20 04 0300 21 0300 0400 20 02 0600 20 0a"
#define AGREED "18 07 0b 02 00"
#define BLOCK_0 "11 07 00 01 03 04 15f1ff07"
#define BLOCK_1 "11 07 00 00 01 04 00aabbcc"
#define BLOCK_2 "11 07 00 00 02 02 ddee 0000"

START_TEST(a_frame_is_reassembled_and_dispatched)
{
    assert_answer(peer, HANDSHAKE, AGREED);
    assert_answer(peer, BLOCK_0, "");
    assert_answer(peer, BLOCK_1, "19 07 00 00 00");
    assert_answer(peer, BLOCK_2, "19 07 00 00 02");
    assert_hex(reassembled->data, reassembled->len, "aabbccddee");
}
END_TEST

START_TEST(indicators_of_either_width_come_in_any_order_and_twice)
{
    assert_answer(peer, HANDSHAKE, AGREED);
    assert_answer(peer, HANDSHAKE, AGREED);
    assert_answer(peer, "11 07 00 02 0100 04 00aabbcc", "");
    assert_answer(peer, BLOCK_1, "");
    assert_answer(peer, "11 07 00 03 0300 04 15f1ff07", "19 07 00 00 00");
    assert_answer(peer, BLOCK_0, "19 07 00 00 00");
    assert_answer(peer, "11 07 00 02 0200 02 ddee", "19 07 00 00 02");
    assert_answer(peer, BLOCK_2, "19 07 00 00 02");
    ck_assert_int_eq(frames_reassembled, 1);
    assert_hex(reassembled->data, reassembled->len, "aabbccddee");
}
END_TEST

/* NACKTimeout is 1600 + 10 * 2 ms, and ReceiverTimeout 1600 + 10 + 3 * 1620 ms. */
START_TEST(the_receiver_nacks_three_times_and_leaves)
{
    assert_answer(peer, HANDSHAKE, AGREED);
    scripted_say(peer, BLOCK_1);
    for (int nack = 0; nack < 3; nack++) {
        scripted_wait(peer, SIM_MS(1580));
        assert_heard(peer, "");
        scripted_wait(peer, SIM_MS(40));
        assert_heard(peer, "19 07 00 00 00 00");
    }
    scripted_wait(peer, SIM_MS(6470 - 30 - 3 * 1620 - 10));
    ck_assert(
        partition_is_receiving(zcl_endpoint_of(server), scripted_address_of(run, "peer").address, 0xfc10));
    scripted_wait(peer, SIM_MS(30));
    assert_answer(peer, BLOCK_0, "18 07 0b 00 8b");
}
END_TEST

START_TEST(the_handshake_reads_the_device_or_the_transfer)
{
    assert_answer(peer, "01 07 01 10fc 0000 0100 0200 0300 0400 0500 0600 0700 0800 0900 0a00",
                  "19 07 01 10fc 0000 00 21 0005 0100 00 21 0005 0200 00 20 50 0300 00 21 0005 0400 00 20 64"
                  "0500 00 21 c819 0600 00 20 32 0700 00 20 03 0800 00 21 0820 0900 00 21 ca53 0a00 86");
    assert_answer(peer, HANDSHAKE, AGREED);
    assert_answer(peer, "01 07 01 10fc 0400 0500", "19 07 01 10fc 0400 00 20 02 0500 00 21 5406");
    assert_answer(peer, "01 08 01 10fc 0400", "19 08 01 10fc 0400 00 20 64");
}
END_TEST

START_TEST(the_timeout_attributes_follow_the_others_and_saturate)
{
    assert_answer(peer, "00 01 02 0400 20 ff 0600 20 ff", "18 01 04 00");
    assert_answer(peer, "00 02 00 0500 0800 0900",
                  "18 02 01 0500 00 21 ffff 0800 00 21 ffff 0900 00 21 ffff");
    assert_answer(peer, "00 03 02 0400 20 01", "18 03 04 00");
    ck_assert_int_eq(zcl_get_number(server, PARTITION_SENDER_TIMEOUT), 3200 + 255);
}
END_TEST

static const char *const refusals[][2] = {
    {"01 07 02 10", "18 07 0b 02 80"},
    {"01 07 02 10fc 0400 20", "18 07 0b 02 80"},
    {"01 07 02 10fc 0400 20 02 0600 20 00", "18 07 0b 02 87"},
    {"01 07 02 10fc 0500 21 0100", "18 07 0b 02 88"},
    {"01 07 02 10fc 0400 21 0100", "18 07 0b 02 8d"},
    {"01 07 02 10fc 0a00 20 01", "18 07 0b 02 86"},
    {"01 07 02 10fc fdff 21 0100", "18 07 0b 02 88"},
    {"01 07 02 10fc 0300 21 0105", "18 07 0b 02 89"},
    {"01 07 01 10fc 04", "18 07 0b 01 80"},
    {"11 07 00 02 01", "18 07 0b 00 80"},
    {"11 07 00 00 01 04 00aabb", "18 07 0b 00 80"},
    {"11 07 00 00 01 03 00aabb", "18 07 0b 00 85"},
    {"11 07 00 00 01 05 00aabbccdd", "18 07 0b 00 85"},
    {"11 07 00 00 00 04 ffffffff", "18 07 0b 00 85"},
    {"11 07 00 01 04 04 ffffffff", "18 07 0b 00 85"},
    {"11 07 00 00 02 02 ffff", "18 07 0b 00 85"},
    {"11 07 00 02 ffff 04 ffffffff", "18 07 0b 00 85"},
    {"11 08 00 00 01 04 ffffffff", "18 08 0b 00 8b"},
    {"19 07 00 01 00", "10 07 0b 00 80"},
    {"19 07 01 10fc 0000 00 21 00", "10 07 0b 01 80"},
    {"01 07 03", "18 07 0b 03 81"},
};

START_TEST(bad_frames_are_refused_and_change_nothing)
{
    assert_answer(peer, HANDSHAKE, AGREED);
    assert_answer(peer, BLOCK_0, "");
    for (size_t i = 0; i < G_N_ELEMENTS(refusals); i++)
        assert_answer(peer, refusals[i][0], refusals[i][1]);
    assert_answer(peer, BLOCK_1, "19 07 00 00 00");
    assert_answer(peer, BLOCK_2, "19 07 00 00 02");
    assert_hex(reassembled->data, reassembled->len, "aabbccddee");
}
END_TEST

START_TEST(the_first_block_gives_the_count_if_the_handshake_did_not)
{
    assert_answer(peer, "01 07 02 10fc 0200 20 04 0400 20 00", AGREED);
    assert_answer(peer, BLOCK_0, "");
    scripted_wait(peer, SIM_MS(30000)); /* without acknowledgements no timeout runs */
    assert_answer(peer, BLOCK_2, "");
    assert_answer(peer, BLOCK_1, "");
    assert_hex(reassembled->data, reassembled->len, "aabbccddee");
}
END_TEST

START_TEST(the_window_can_shrink_between_windows)
{
    assert_answer(peer, "01 07 02 10fc 0200 20 04 0300 21 0400 0400 20 02", AGREED);
    assert_answer(peer, "11 07 00 01 04 04 15f1ff07", "");
    assert_answer(peer, BLOCK_1, "19 07 00 00 00");
    assert_answer(peer, "01 07 02 10fc 0400 20 01", AGREED);
    assert_answer(peer, "11 07 00 00 02 04 01020304", "19 07 00 00 02");
    assert_answer(peer, "11 07 00 00 03 01 05", "19 07 00 00 03");
    assert_hex(reassembled->data, reassembled->len, "aabbcc0102030405");
}
END_TEST

/* The sender, of the same frame. */

static zcl_status send_frame(const char *hex, uint16_t block_size, bool read_first)
{
    g_autoptr(GByteArray) frame = test_hex(hex);
    partition_parameters parameters = partition_defaults();
    parameters.value[PARTITION_BLOCK_SIZE] = block_size;
    parameters.value[PARTITION_WINDOW] = 2;
    parameters.value[PARTITION_INTERFRAME_DELAY] = 10;
    zcl_status status =
        partition_send(client, 0xfc10, (zcl_octets){frame->data, frame->len}, &parameters, read_first,
                       &(zcl_request){.to = scripted_address_of(run, "peer"), .confirm = on_confirm});
    scripted_wait(peer, SIM_MS(30));
    return status;
}

static void send_first_window(void)
{
    ck_assert_int_eq(send_frame("15f1ff07 00aabbcc ddee", 4, false), ZCL_SUCCESS);
    assert_heard(peer, HANDSHAKE);
    assert_answer(peer, AGREED, BLOCK_0);
    assert_heard(peer, BLOCK_1);
}

START_TEST(the_sender_reads_writes_and_waits_for_each_window)
{
    send_frame("15f1ff07 00aabbcc ddee", 4, true);
    assert_heard(peer, "01 07 01 10fc 0000");
    assert_answer(peer, "19 07 01 10fc 0000 00 21 0300", HANDSHAKE);
    assert_answer(peer, AGREED, BLOCK_0);
    assert_heard(peer, BLOCK_1);
    assert_answer(peer, AGREED, "");
    assert_answer(peer, "19 07 00 01 0000 0100", BLOCK_1);
    assert_answer(peer, "19 07 00 00 00 02", "10 07 0b 00 85");
    assert_answer(peer, "19 07 00 00 00", BLOCK_2);
    assert_answer(peer, "19 07 00 00 00", "");
    ck_assert_int_eq(confirms, 0);
    assert_answer(peer, "19 07 00 01 0200", "");
    ck_assert_int_eq(outcome, PARTITION_ACKNOWLEDGED);
    ck_assert_int_eq(confirms, 1);
}
END_TEST

/* SenderTimeout is 2 * 1600 + 10 * 2 ms, from the window's first block. */
START_TEST(the_sender_repeats_a_window_three_times)
{
    send_first_window();
    for (int retry = 0; retry < 4; retry++) {
        scripted_wait(peer, SIM_MS(3180));
        assert_heard(peer, "");
        ck_assert_int_eq(confirms, 0);
        scripted_wait(peer, SIM_MS(40));
        assert_heard(peer, retry < 3 ? BLOCK_0 : "");
        assert_heard(peer, retry < 3 ? BLOCK_1 : "");
    }
    ck_assert_int_eq(outcome, PARTITION_NO_ACK);
    ck_assert_int_eq(confirms, 1);
}
END_TEST

START_TEST(only_progress_restores_the_retries)
{
    send_first_window();
    for (int retry = 0; retry < 3; retry++) {
        assert_answer(peer, "19 07 00 00 00 00 01", BLOCK_0);
        assert_heard(peer, BLOCK_1);
    }
    for (int retry = 0; retry < 3; retry++)
        assert_answer(peer, "19 07 00 00 00 01", BLOCK_1);
    assert_answer(peer, "19 07 00 00 00 01", "");
    ck_assert_int_eq(outcome, PARTITION_NOT_REPAIRED);
}
END_TEST

START_TEST(refusals_end_a_transfer)
{
    send_frame("15f1ff07 00aabbcc ddee", 4, true);
    scripted_say(peer, "19 07 01 10fc 0000 00 21 0200");
    ck_assert_int_eq(outcome, PARTITION_TOO_LARGE);
    send_frame("15f1ff07 00aabbcc ddee", 4, false);
    scripted_say(peer, "18 07 0b 02 c3");
    ck_assert_int_eq(outcome, PARTITION_REFUSED);
    send_frame("15f1ff07 00aabbcc ddee", 4, false);
    scripted_say(peer, AGREED);
    scripted_say(peer, "18 07 0b 00 8b");
    ck_assert_int_eq(outcome, PARTITION_ABANDONED);
    zcl_set_number(server, PARTITION_MAX_OUTGOING, 1);
    uint8_t bytes[100] = {0};
    zcl_request request = {.to = scripted_address_of(run, "peer"), .long_frames = ZCL_LONG_PARTITIONED};
    ck_assert_int_eq(
        zcl_send_frame(zcl_endpoint_of(client), 0xfc10, (zcl_octets){bytes, sizeof bytes}, &request),
        ZCL_INSUFFICIENT_SPACE);
    partition_parameters parameters = partition_defaults();
    request.to.address = ZCL_EVERY_NODE;
    ck_assert_int_eq(
        partition_send(client, 0xfc10, (zcl_octets){bytes, sizeof bytes}, &parameters, false, &request),
        ZCL_FAILURE);
    ck_assert_int_eq(confirms, 3);
}
END_TEST

START_TEST(a_known_ieee_address_will_do)
{
    const zcl_octets frame = ZCL_TEXT("\1\7\0");
    partition_parameters parameters = partition_defaults();
    zcl_request request = {.to = {.mode = ZCL_TO_IEEE, .endpoint = 1, .ieee_address = 99}};
    ck_assert_int_eq(partition_send(client, 0xfc10, frame, &parameters, false, &request), ZCL_FAILURE);
    request.to.ieee_address = peer->node->ieee_address;
    ck_assert_int_eq(partition_send(client, 0xfc10, frame, &parameters, false, &request), ZCL_SUCCESS);
    scripted_wait(peer, SIM_MS(30));
    assert_heard(peer, "01 07 02 10fc 0200 20 4b 0300 21 0100 0400 20 64 0600 20 32");
}
END_TEST

START_TEST(frames_with_one_sequence_number_take_turns)
{
    send_first_window();
    send_frame("010700", 3, false);
    assert_heard(peer, "");
    send_frame("010800", 3, false);
    assert_heard(peer, "01 08 02 10fc 0200 20 03 0300 21 0100 0400 20 02 0600 20 0a");
    assert_answer(peer, "19 07 00 00 00", BLOCK_2);
    assert_answer(peer, "19 07 00 00 02", "01 07 02 10fc 0200 20 03 0300 21 0100 0400 20 02 0600 20 0a");
    assert_answer(peer, AGREED, "11 07 00 01 01 03 010700");
}
END_TEST

START_TEST(a_new_delay_is_written_between_windows)
{
    send_first_window();
    partition_set_interframe_delay(client, scripted_address_of(run, "peer").address, 200);
    assert_answer(peer, "19 07 00 00 00", "01 07 02 10fc 0600 20 c8");
    assert_answer(peer, AGREED, BLOCK_2);
    assert_answer(peer, "19 07 00 00 02 02", "");
    scripted_wait(peer, SIM_MS(170));
    assert_heard(peer, BLOCK_2);
    partition_release_interframe_delay(client, scripted_address_of(run, "peer").address);
    scripted_say(peer, "19 07 00 00 02");
    send_first_window();
}
END_TEST

void partition_test(Suite *suite)
{
    TCase *tests = test_case(suite, "bytes");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_frame_is_reassembled_and_dispatched);
    tcase_add_test(tests, indicators_of_either_width_come_in_any_order_and_twice);
    tcase_add_test(tests, the_receiver_nacks_three_times_and_leaves);
    tcase_add_test(tests, the_handshake_reads_the_device_or_the_transfer);
    tcase_add_test(tests, the_timeout_attributes_follow_the_others_and_saturate);
    tcase_add_test(tests, bad_frames_are_refused_and_change_nothing);
    tcase_add_test(tests, the_first_block_gives_the_count_if_the_handshake_did_not);
    tcase_add_test(tests, the_window_can_shrink_between_windows);
    tcase_add_test(tests, the_sender_reads_writes_and_waits_for_each_window);
    tcase_add_test(tests, the_sender_repeats_a_window_three_times);
    tcase_add_test(tests, only_progress_restores_the_retries);
    tcase_add_test(tests, refusals_end_a_transfer);
    tcase_add_test(tests, a_known_ieee_address_will_do);
    tcase_add_test(tests, frames_with_one_sequence_number_take_turns);
    tcase_add_test(tests, a_new_delay_is_written_between_windows);
}

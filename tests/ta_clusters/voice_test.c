/* Each side of Voice over ZigBee against a peer that speaks bytes written from TA A.7. */
#include "ta_clusters/voice/voice.h"
#include "tests/ta_clusters/cluster_setup.h"

static const char pair[] = "version: 1\nduration: 10min\n"
                           "nodes:\n"
                           "  tested: {role: coordinator, position: [0, 0]}\n"
                           "  peer: {role: end_device, position: [5, 0]}\n";

#define G729_FRAME "00112233445566778899"
#define G729_30_MS G729_FRAME G729_FRAME G729_FRAME /* as long as scripted_say waits */

static simulation *run;
static scripted_peer *peer;
static zcl_cluster *client, *server;
static GString *story; /* a letter for each event */

static void on_server_event(void *context, zcl_cluster *cluster, int event, const void *data)
{
    (void)context, (void)cluster, (void)data;
    if (event != VOICE_BUFFERED && event != VOICE_TIMED_OUT)
        g_string_append_c(story, "C-LUPm"[event]);
}

static void on_call_event(void *context, voice_call_event event)
{
    (void)context;
    g_string_append_c(story, "EPSFRUD"[event]);
}

static void set_up(void)
{
    static const zcl_listener listener = {.event = on_server_event};
    run = simulation_start(pair, NULL);
    const world_node *tested = simulation_node(run, "tested");
    client = zcl_add_cluster(tested->endpoint, &voice_cluster, ZCL_CLIENT, NULL, 0);
    server = zcl_add_cluster(tested->endpoint, &voice_cluster, ZCL_SERVER, NULL, 0);
    zcl_listen(server, &listener, NULL);
    set_next_sequence(tested->stack, 0x40);
    peer = scripted_peer_new(run, "peer", "tested", VOICE_CLUSTER);
    story = g_string_new("");
}

static void tear_down(void)
{
    simulation_free(run);
    scripted_peer_free(peer);
    g_string_free(story, true);
}

static void connect_with_g729(void)
{
    assert_answer(peer, "01 01 00 00 03 01 06 00", "19 01 00 01 03");
}

static voice_call *dial(void)
{
    voice_dialling dialling = {
        .peer = scripted_address_of(run, "peer"),
        .codecs = {{&voice_codecs[VOICE_CODEC_G711_MU_LAW], &voice_codecs[VOICE_CODEC_G726_32],
                    &voice_codecs[VOICE_CODEC_G729], &voice_codecs[VOICE_CODEC_AMR]},
                   4},
        .notify = on_call_event};
    voice_call *call = voice_dial(client, &dialling);
    ck_assert_ptr_null(voice_dial(client, &dialling));
    scripted_wait(peer, SIM_MS(30));
    assert_heard(peer, "01 40 00 0f 01 01 01 00 02 03 04 02 00");
    return call;
}

START_TEST(the_compression_rate_goes_from_caller_to_server)
{
    assert_answer(peer, "01 01 00 08 01 01 01 00 02 07", "19 01 00 01 01");
    ck_assert_int_eq(zcl_get_number(server, VOICE_COMPRESSION_RATE), 7);
    voice_dial(client, &(voice_dialling){.peer = scripted_address_of(run, "peer"),
                                         .codecs = {{&voice_codecs[VOICE_CODEC_G711_MU_LAW]}, 1},
                                         .notify = on_call_event});
    scripted_wait(peer, SIM_MS(30));
    assert_heard(peer, "01 40 00 08 01 01 01 00 02 07");
}
END_TEST

START_TEST(the_server_accepts_or_suggests_a_codec)
{
    zcl_set_number(server, VOICE_CODEC_TYPE_SUB1, VOICE_NO_CODEC);
    assert_answer(peer, "01 01 00 00 02 01 03 00", "19 01 00 00 01");
    assert_answer(peer, "01 02 00 05 02 01 03 00 09 04", "19 02 00 00 04");
    assert_answer(peer, "01 03 00 00 03 01 08 00", "19 03 00 00 01");
    assert_answer(peer, "01 04 00 00 04 02 0a 00", "19 04 00 00 01");
    assert_answer(peer, "01 05 00 00 00 01 01 00", "19 05 00 00 01");
    ck_assert_str_eq(story->str, "");
    assert_answer(peer, "01 06 00 08 01 01 01 01 02 00", "19 06 00 01 01");
    assert_answer(peer, "01 07 00 00 04 03 09 00", "19 07 00 01 04");
    assert_answer(peer, "00 08 00 0200 0700", "18 08 01 0200 00 30 09 0700 00 30 02");
    ck_assert_str_eq(story->str, "CC");
}
END_TEST

START_TEST(packets_are_played_in_order_and_gaps_concealed)
{
    connect_with_g729();
    assert_answer(peer, "11 fe 01" G729_30_MS, "");
    assert_answer(peer, "11 00 01" G729_30_MS, "");
    assert_answer(peer, "11 ff 01" G729_30_MS, "19 ff 01 ff 01");
    assert_answer(peer, "11 00 01" G729_30_MS, "19 00 01 00 01");
    assert_answer(peer, "11 02 01" G729_FRAME, "");
    assert_answer(peer, "11 03 02", "");
    scripted_wait(peer, SIM_MS(300));
    assert_answer(peer, "11 01 01" G729_30_MS, "19 01 01 01 01");
    scripted_wait(peer, SIM_MS(60000));
    assert_heard(peer, "");
    ck_assert_str_eq(story->str, "CPPPmPL");
}
END_TEST

START_TEST(data_that_cannot_be_decoded_earn_an_error)
{
    connect_with_g729();
    assert_answer(peer, "11 02 01 0011", "19 02 01 02 00");
    assert_answer(peer, "11 03 01" G729_FRAME, "");
    assert_answer(peer, "11 04 01" G729_30_MS, "19 04 01 04 00");
    assert_answer(peer, "01 05 00 00 04 03 09 00", "19 05 00 01 04");
    assert_answer(peer, "11 06 01 7400" G729_30_MS, "19 06 01 06 00");
    ck_assert_str_eq(story->str, "CUUUCU");
}
END_TEST

START_TEST(a_source_that_stays_away_is_disconnected)
{
    connect_with_g729();
    scripted_wait(peer, SIM_MS(4950));
    assert_heard(peer, "");
    scripted_wait(peer, SIM_MS(60));
    assert_heard(peer, "09 40 02 03");
    assert_answer(peer, "11 40 03 01", "");
    assert_answer(peer, "11 02 01" G729_FRAME, "18 02 0b 01 01");
    assert_answer(peer, "11 03 02", "18 03 0b 02 01");
}
END_TEST

START_TEST(the_client_falls_back_and_then_talks)
{
    static const int16_t samples[8] = {0, 0, 0, 0, 32767, 32767, -32768, -32768};
    voice_call *call = dial();
    assert_answer(peer, "19 40 00 00 03", "01 41 00 03 03 01 06 00 02 04");
    assert_answer(peer, "19 41 00 00", "01 42 00 01 02 01 03 00 04");
    assert_answer(peer, "19 42 00 00 01", "");
    ck_assert_str_eq(story->str, "R");

    set_next_sequence(zcl_stack(client), 0x40);
    call = dial();
    assert_answer(peer, "19 40 00 01", "");
    assert_answer(peer, "19 40 00 01", "");
    voice_send(call, samples, 8, STACK_NO_TAG);
    voice_pass(call);
    voice_pass(call);
    voice_send(call, samples, 8, STACK_NO_TAG);
    scripted_wait(peer, SIM_MS(200));
    assert_heard(peer, "11 41 01 ffffffff 8080 0000");
    assert_heard(peer, "11 42 02");
    assert_heard(peer, "11 44 01 ffffffff 8080 0000");
    assert_answer(peer, "19 44 01 44 01", "");
    ck_assert_str_eq(story->str, "REF");
}
END_TEST

START_TEST(the_client_obeys_control)
{
    voice_call *call = dial();
    assert_answer(peer, "09 01 02 02", "11 01 03 00");
    assert_answer(peer, "19 40 00 01 01", "");
    assert_answer(peer, "09 02 02 02", "11 02 03 01");
    assert_answer(peer, "09 02 02 02", "11 02 03 01");
    ck_assert(voice_call_is_stopped(call));
    assert_answer(peer, "09 03 02 01", "11 03 03 01");
    ck_assert(!voice_call_is_stopped(call));
    assert_answer(peer, "09 04 02 03", "11 04 03 01");
    assert_answer(peer, "09 05 02 01", "11 05 03 00");
    ck_assert_str_eq(story->str, "ESSPD");
}
END_TEST

START_TEST(an_unanswered_request_times_out)
{
    dial();
    scripted_wait(peer, SIM_MS(4950));
    ck_assert_str_eq(story->str, "");
    scripted_wait(peer, SIM_MS(60));
    assert_answer(peer, "19 40 00 01 01", "");
    ck_assert_str_eq(story->str, "U");
}
END_TEST

static const char *const refusals[][2] = {
    {"01 09 00", "18 09 0b 00 80"},
    {"01 09 00 00 01 01 01", "18 09 0b 00 80"},
    {"01 09 00 03 01 01 01 00 02", "18 09 0b 00 80"},
    {"01 09 00 08 01 01 01 00 01", "18 09 0b 00 80"},
    {"01 09 00 00 01 01 01 02", "18 09 0b 00 85"},
    {"01 09 00 08 01 01 01 00 03 00", "18 09 0b 00 85"},
    {"11 09 01", "18 09 0b 01 80"},
    {"11 09 03", "18 09 0b 03 80"},
    {"11 09 03 02", "18 09 0b 03 85"},
    {"01 09 04", "18 09 0b 04 81"},
    {"19 40 00", "10 40 0b 00 80"},
    {"19 40 00 02 01", "10 40 0b 00 85"},
    {"19 09 01 09", "10 09 0b 01 80"},
    {"19 09 01 09 02", "10 09 0b 01 85"},
    {"09 09 02", "10 09 0b 02 80"},
    {"09 09 02 00", "10 09 0b 02 85"},
    {"09 09 02 04", "10 09 0b 02 85"},
    {"09 09 03", "10 09 0b 03 81"},
};

START_TEST(invalid_frames_are_refused_and_change_nothing)
{
    connect_with_g729();
    voice_call *call = dial();
    for (int established = 0; established < 2; established++) {
        for (size_t i = 0; i < G_N_ELEMENTS(refusals); i++)
            assert_answer(peer, refusals[i][0], refusals[i][1]);
        ck_assert_str_eq(story->str, established ? "CE" : "C");
        assert_answer(peer, "19 40 00 01 01", "");
    }
    ck_assert(!voice_call_is_stopped(call));
    ck_assert_int_eq(zcl_get_number(server, VOICE_CODEC_RATE), VOICE_CR_8K);
    assert_answer(peer, "11 02 01" G729_FRAME, "");
}
END_TEST

void voice_test(Suite *suite)
{
    TCase *air = test_case(suite, "air");
    tcase_add_checked_fixture(air, set_up, tear_down);
    tcase_add_test(air, the_server_accepts_or_suggests_a_codec);
    tcase_add_test(air, the_compression_rate_goes_from_caller_to_server);
    tcase_add_test(air, packets_are_played_in_order_and_gaps_concealed);
    tcase_add_test(air, data_that_cannot_be_decoded_earn_an_error);
    tcase_add_test(air, a_source_that_stays_away_is_disconnected);
    tcase_add_test(air, the_client_falls_back_and_then_talks);
    tcase_add_test(air, the_client_obeys_control);
    tcase_add_test(air, an_unanswered_request_times_out);
    tcase_add_test(air, invalid_frames_are_refused_and_change_nothing);
}

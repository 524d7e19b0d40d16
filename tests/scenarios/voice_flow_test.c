/* Whole calls: quality, turns, and what loss, drift and power cuts do to them. */
#include "ta_clusters/voice/e_model.h"
#include "tests/support/program.h"
#include "tests/support/simulation.h"

#define CALL                                             \
    "version: 1\nduration: 21s\n"                        \
    "nodes:\n"                                           \
    "  relay: {role: coordinator, position: [0, 0]}\n"   \
    "  phone: {role: end_device, position: [-10, 0]}\n"  \
    "  headset: {role: end_device, position: [10, 0]}\n" \
    "traffic:\n"                                         \
    "  call: {type: voice, from: phone, to: headset, stop: 20s, codecs: [g726-16]}\n"
#define WALKIE_TALKIE "traffic.call.mode=walkie_talkie", "traffic.call.turn=3s"

static const char acceptance[] = "scenarios/voz-rate-control.yaml";

START_TEST(rate_control_finds_a_codec_that_fits)
{
    g_autofree char *seed = g_strdup_printf("--seed=%d", _i);
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        run_tasim("run", acceptance, seed, "--no-trace", "--out", scratch_path(folder, "out"));
    assert_exit(result, 0);
    assert_contains(scratch_read(folder, "out/results.json"), "\"g729\"");
}
END_TEST

START_TEST(without_rate_control_the_call_and_its_neighbours_suffer)
{
    g_autoptr(simulation) with = simulation_run(acceptance, "duration=40s", NULL);
    g_autoptr(simulation) without =
        simulation_run(acceptance, "duration=40s", "traffic.call.data_rate_control=false", NULL);
    assert_result(with, "flows.call.granted_rate_kbps == 19");
    assert_result(with, "flows.call.mos > 3.8");
    assert_result(without, "flows.call.data_rate_kbps == 64");
    assert_result(without, "flows.call.mos < 1.5");
    assert_result(without, "flows.call.delivery_ratio < 0.5");
    ck_assert_double_gt(simulation_result(without, "flows.sales.latency_ms.p95"),
                        4 * simulation_result(with, "flows.sales.latency_ms.p95"));
}
END_TEST

START_TEST(the_codec_follows_what_the_neighbours_state)
{
    g_autoptr(simulation) idle = simulation_run(
        acceptance, "duration=13s", "nodes.tills.clusters.data_rate_control={BandwidthRequirement: 0}", NULL);
    assert_result(idle, "flows.call.granted_rate_kbps == 38");
    assert_result(idle, "flows.call.data_rate_kbps == 32");
    g_autoptr(simulation) busy = simulation_run(
        acceptance, "duration=13s", "nodes.tills.clusters.data_rate_control.BandwidthRequirement=6", NULL);
    assert_result(busy, "flows.call.granted_rate_kbps == 10");
    assert_result(busy, "flows.call.calls_established == 0");
}
END_TEST

START_TEST(delay_is_the_sum_of_its_parts)
{
    g_autoptr(simulation) run =
        simulation_run(CALL, "traffic.call.codecs=g729", "traffic.call.packet_interval=20ms",
                       "traffic.call.jitter_buffer=50ms", "traffic.call.stop=5s", NULL);
    ck_assert_double_eq_tol(simulation_result(run, "flows.call.offered"), 248, 2);
    assert_result(run, "flows.call.delivery_ratio == 1");
    double latency = simulation_result(run, "flows.call.latency_ms.mean");
    ck_assert_double_eq_tol(latency, 50 + simulation_result(run, "flows.call.network_delay_ms.p50"), 4);
    ck_assert_double_eq_tol(simulation_result(run, "flows.call.mouth_to_ear_ms"), latency + 20 + 5, 1e-6);
    ck_assert_double_eq_tol(simulation_result(run, "flows.call.mos"), 4.04, 0.02);
    /* Two backoffs of 0 to 7 periods of 320 us each differ by about 1.2 ms from the next two. */
    ck_assert_double_eq_tol(simulation_result(run, "flows.call.jitter_ms"), 1.2, 0.3);
}
END_TEST

START_TEST(a_late_packet_is_a_lost_one)
{
    g_autoptr(simulation) run = simulation_run(CALL, "traffic.call.jitter_buffer=2ms", NULL);
    assert_result(run, "flows.call.late_frames > 100");
    double late = simulation_result(run, "flows.call.late_frames");
    ck_assert_double_eq(simulation_result(run, "flows.call.lost.late"), late);
    ck_assert_double_eq(
        simulation_result(run, "flows.call.offered") - simulation_result(run, "flows.call.delivered"), late);
}
END_TEST

START_TEST(concealment_softens_loss)
{
    static const char lossy[] =
        CALL "events:\n  - {at: 1s, drop: {hop_to: headset, command: VoiceTransmission, probability: 3%}}\n";
    g_autoptr(simulation) with = simulation_run(lossy, "traffic.call.codecs=g729", NULL);
    g_autoptr(simulation) without =
        simulation_run(lossy, "traffic.call.codecs=g729", "nodes.headset.clusters.voice.OptionFlags=0", NULL);
    assert_result(with, "flows.call.lost.dropped_by_event > 5");
    ck_assert_double_gt(simulation_result(with, "flows.call.mos"),
                        simulation_result(without, "flows.call.mos") + 0.5);
}
END_TEST

/* Half of the speech goes in packets of 19 ms, and half, to a headset with only G.729, in packets of 40 ms.
 */
START_TEST(calls_count_for_their_speech_whatever_their_packets)
{
    g_autoptr(simulation) run = simulation_start(
        CALL, "traffic.call.to=[relay, headset]", "traffic.call.codecs=[g726-32, g729]",
        "nodes.headset.clusters.voice={CodecType: 3, CodecTypeSub1: 3, CodecTypeSub2: 3, CodecTypeSub3: 3}",
        _i ? "events=[{at: 18s, leave: headset}]" : NULL, NULL);
    simulation_advance_to(run, SIM_MS(19900));
    assert_result(run, "flows.call.in_flight > 3");
    double lost = simulation_result(run, "flows.call.lost"),
           delay = simulation_result(run, "flows.call.mouth_to_ear_ms");
    ck_assert_int_eq(lost > 20, _i);
    double loss = lost * 0.040 / 39; /* of about 39 s played or lost */
    double first = e_model_mos(e_model_rating(&voice_codecs[VOICE_CODEC_G726_32], true, loss, delay));
    double second = e_model_mos(e_model_rating(&voice_codecs[VOICE_CODEC_G729], true, loss, delay));
    ck_assert_double_eq_tol(simulation_result(run, "flows.call.mos"), (first + second) / 2, 0.01);
}
END_TEST

/* The clocks part by 20 ms in this time, which is twice the buffer. */
START_TEST(playout_follows_clock_drift)
{
    g_autoptr(simulation) run =
        simulation_run(CALL, "duration=101s", "traffic.call.stop=100s", "traffic.call.jitter_buffer=10ms",
                       _i ? "nodes.phone.clock_drift=200ppm" : "nodes.headset.clock_drift=200ppm", NULL);
    assert_result(run, "flows.call.delivery_ratio > 0.99");
    assert_result(run, "flows.call.latency_ms.max < 25");
}
END_TEST

START_TEST(a_call_survives_the_loss_of_each_command)
{
    static const char *const commands[] = {"EstablishmentRequest", "EstablishmentResponse", "Control",
                                           "ControlResponse", "VoiceTransmissionCompletion"};
    g_autofree char *text = g_strdup_printf(
        CALL "events:\n  - {at: 0s, drop: {hop_from: relay, command: %s, count: 1}}\n", commands[_i]);
    g_autoptr(simulation) run = simulation_run(text, WALKIE_TALKIE, NULL);
    assert_result(run, "flows.call.turns == 6");
    assert_result(run, "flows.call.calls_established == 1");
    assert_result(run, "flows.call.delivery_ratio > 0.99");
}
END_TEST

START_TEST(a_walkie_talkie_has_one_talker_at_a_time)
{
    g_autoptr(simulation) turns = simulation_run(CALL, WALKIE_TALKIE, NULL);
    ck_assert_double_eq_tol(simulation_result(turns, "flows.call.offered"), 20 / 0.039, 10);
    g_autoptr(simulation) both = simulation_run(CALL, "traffic.call.mode=two_way", NULL);
    ck_assert_double_eq_tol(simulation_result(both, "flows.call.offered"), 2 * 20 / 0.039, 10);
}
END_TEST

START_TEST(a_call_is_dialled_again_after_a_power_cut)
{
    static const char *const modes[] = {"traffic.call.mode=one_way", "traffic.call.mode=two_way",
                                        "traffic.call.mode=walkie_talkie"};
    const char *node = _i % 2 ? "phone" : "headset";
    g_autofree char *text = g_strdup_printf(
        CALL "events:\n  - {at: 4s, power_off: %s}\n  - {at: 5s, power_on: %s}\n", node, node);
    g_autoptr(simulation) run = simulation_start(text, modes[_i / 2], "traffic.call.turn=3s",
                                                 "traffic.call.data_rate_control=true", NULL);
    simulation_advance_to(run, SIM_MS(13000));
    double offered = simulation_result(run, "flows.call.offered"),
           delivered = simulation_result(run, "flows.call.delivered");
    simulation_advance_to(run, SIM_MS(21000));
    assert_result(run, "flows.call.calls_established >= 2");
    assert_result(run, "flows.call.in_flight == 0");
    double later = simulation_result(run, "flows.call.offered") - offered;
    ck_assert_double_gt(later, (_i / 2 == 1 ? 2 : 1) * 170);
    ck_assert_double_gt(simulation_result(run, "flows.call.delivered") - delivered, 0.95 * later);
}
END_TEST

START_TEST(speech_into_a_broken_call_is_lost)
{
    g_autoptr(simulation) run = simulation_run(CALL "events:\n  - {at: 10s, power_off: headset}\n", NULL);
    ck_assert_double_eq_tol(simulation_result(run, "flows.call.delivery_ratio"), 0.5, 0.02);
    assert_result(run, "flows.call.mos < 1.3");
}
END_TEST

START_TEST(a_talker_speaks_on_after_a_power_cut_though_nobody_answers)
{
    g_autoptr(simulation) run = simulation_run(
        CALL "events: [{at: 10s, power_off: [phone, headset]}, {at: 11s, power_on: phone}]", NULL);
    ck_assert_double_eq_tol(simulation_result(run, "flows.call.lost.no_call"), 9 / 0.039, 2);
    assert_result(run, "flows.call.mos < 1.3");
}
END_TEST

START_TEST(a_call_is_dropped_though_its_talker_never_hears_of_it)
{
    g_autoptr(simulation) run = simulation_run(CALL "events: [{at: 10s, power_off: phone}]", NULL);
    assert_result(run, "flows.call.calls_dropped == 1");
    g_autoptr(simulation) ended =
        simulation_run(CALL "events: [{at: 9s, drop: {cluster: voice}}]", "traffic.call.stop=10s", NULL);
    assert_result(ended, "flows.call.calls_dropped == 0");
}
END_TEST

START_TEST(a_call_follows_a_listener_to_its_new_address)
{
    g_autoptr(simulation) run = simulation_run(
        CALL "events: [{at: 5s, steer: relay}, {at: 10s, factory_reset: headset}, {at: 12s, steer: headset}]",
        _i == 1 ? "events[1].factory_reset=phone" : "events[1].factory_reset=headset",
        _i == 1 ? "events[2].steer=phone" : "events[2].steer=headset",
        _i ? "traffic.call.mode=two_way" : "traffic.call.mode=one_way", "duration=100s",
        "traffic.call.stop=99s", NULL);
    assert_result(run, "flows.call.calls_established == 2");
    assert_result(run, "flows.call.delivery_ratio > 0.9");
}
END_TEST

START_TEST(long_packets_go_in_blocks)
{
    g_autoptr(simulation) run =
        simulation_run(CALL, "traffic.call.codecs=g711", "traffic.call.to=relay", "traffic.call.stop=3s",
                       "traffic.call.packet_interval=80ms", "aps.max_transfer_size=700",
                       "aps.max_window_size=8", "aps.interframe_delay=0s", NULL);
    assert_result(run, "flows.call.delivery_ratio == 1");
    assert_result(run, "flows.call.frames > 300");
}
END_TEST

START_TEST(no_common_codec_is_no_call)
{
    g_autoptr(simulation) run = simulation_run(CALL, "traffic.call.accepts=amr", NULL);
    assert_result(run, "flows.call.offered == 0");
    ck_assert(json_is_null(
        json_object_get(json_object_get(json_object_get(run->results, "flows"), "call"), "mos")));
    assert_warned(run, "refused every codec");
}
END_TEST

static const char *const mistakes[][2] = {
    {"traffic.call.codecs=[g729, g729]", "listed twice"},
    {"traffic.call.codecs=[]", "at least one"},
    {"traffic.call.codecs=g723", "g729"},
    {"traffic.call.packet_interval=1500us", "multiple of 1 ms"},
    {"traffic.call.to=phone", "cannot call itself"},
    {"traffic.call.loop=true", "no audio"},
};

START_TEST(mistakes_are_named)
{
    g_autofree char *message = simulation_refusal(CALL, mistakes[_i][0], NULL);
    assert_contains(message, mistakes[_i][1]);
}
END_TEST

START_TEST(wireshark_finds_nothing_malformed)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *capture = scratch_path(folder, "call.pcap");
    g_autoptr(simulation) run = simulation_run(CALL, WALKIE_TALKIE, "network.security=none",
                                               "traffic.call.data_rate_control=true", NULL);
    simulation_write_capture(run, capture);
    ck_assert_uint_gt(tshark_count(capture, NULL, "zbee_aps.cluster == 0x0904 && zbee_zcl"), 900);
    ck_assert_uint_eq(tshark_count(capture, NULL, "_ws.malformed"), 0);
}
END_TEST

void voice_flow_test(Suite *suite)
{
    TCase *calls = test_case(suite, "calls"), *heavy = test_heavy_case(suite, "acceptance");
    tcase_add_test(calls, without_rate_control_the_call_and_its_neighbours_suffer);
    tcase_add_test(calls, the_codec_follows_what_the_neighbours_state);
    tcase_add_test(calls, delay_is_the_sum_of_its_parts);
    tcase_add_test(calls, a_late_packet_is_a_lost_one);
    tcase_add_test(calls, concealment_softens_loss);
    tcase_add_loop_test(calls, calls_count_for_their_speech_whatever_their_packets, 0, 2);
    tcase_add_loop_test(calls, playout_follows_clock_drift, 0, 2);
    tcase_add_loop_test(calls, a_call_survives_the_loss_of_each_command, 0, 5);
    tcase_add_test(calls, a_walkie_talkie_has_one_talker_at_a_time);
    tcase_add_loop_test(calls, a_call_is_dialled_again_after_a_power_cut, 0, 6);
    tcase_add_test(calls, speech_into_a_broken_call_is_lost);
    tcase_add_test(calls, a_talker_speaks_on_after_a_power_cut_though_nobody_answers);
    tcase_add_test(calls, a_call_is_dropped_though_its_talker_never_hears_of_it);
    tcase_add_loop_test(calls, a_call_follows_a_listener_to_its_new_address, 0, 3);
    tcase_add_test(calls, long_packets_go_in_blocks);
    tcase_add_test(calls, no_common_codec_is_no_call);
    tcase_add_loop_test(calls, mistakes_are_named, 0, G_N_ELEMENTS(mistakes));
    tcase_add_loop_test(heavy, rate_control_finds_a_codec_that_fits, 1, 11);
    tcase_add_test(heavy, wireshark_finds_nothing_malformed);
}

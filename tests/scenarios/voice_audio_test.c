/* The speech that a call writes, against the codec libraries called directly. */
#include "tests/support/program.h"
#include "tests/support/simulation.h"

#include <bcg729/decoder.h>
#include <bcg729/encoder.h>
#include <math.h>
#include <opencore-amrnb/interf_dec.h>
#include <opencore-amrnb/interf_enc.h>
#include <sndfile.h>
#include <spandsp.h>

enum {
    SAMPLES = 8000 + 77, /* not a whole number of any codec's packets */
    PADDED = 8320
};

static const char scenario_text[] = "version: 1\nduration: 3s\n"
                                    "nodes:\n"
                                    "  phone: {role: coordinator, position: [0, 0]}\n"
                                    "  headset: {role: end_device, position: [5, 0]}\n"
                                    "traffic:\n"
                                    "  call: {type: voice, from: phone, to: headset, audio: in.wav}\n";

static scratch *folder;
static const char *scenario_path;
static int16_t spoken[PADDED], heard[3 * PADDED];

static void write_sound(int rate, int channels, int format, const int16_t *samples, sf_count_t frames)
{
    SF_INFO info = {.samplerate = rate, .channels = channels, .format = SF_FORMAT_WAV | format};
    SNDFILE *file = sf_open(scratch_path(folder, "in.wav"), SFM_WRITE, &info);
    ck_assert_int_eq(sf_writef_short(file, samples, frames), frames);
    sf_close(file);
}

static void set_up(void)
{
    folder = scratch_new();
    scenario_path = scratch_write(folder, "call.yaml", scenario_text);
    for (int i = 0; i < SAMPLES; i++)
        spoken[i] = (int16_t)(9000 * sin(i * 0.17) + 4000 * sin(i * (0.3 + i * 2e-5)));
    write_sound(8000, 1, SF_FORMAT_PCM_16, spoken, SAMPLES);
}

static void tear_down(void)
{
    scratch_free(folder);
}

static sf_count_t listen_to(const char *name, const char *setting, const char *other)
{
    g_autoptr(program_result) result = run_tasim("run", scenario_path, "--out", scratch_path(folder, "out"),
                                                 "--set", setting, "--set", other);
    assert_exit(result, 0);
    SF_INFO info = {0};
    SNDFILE *file = sf_open(scratch_path(folder, name), SFM_READ, &info);
    ck_assert(file && info.samplerate == 8000 && info.channels == 1);
    sf_count_t count = sf_readf_short(file, heard, G_N_ELEMENTS(heard));
    sf_close(file);
    return count;
}

static sf_count_t listen_with(const char *setting, const char *other)
{
    return listen_to("out/call-received.wav", setting, other);
}

static void through_g711(int law, int16_t *out)
{
    for (int i = 0; i < PADDED; i++)
        out[i] = law == G711_ALAW ? alaw_to_linear(linear_to_alaw(spoken[i]))
                                  : ulaw_to_linear(linear_to_ulaw(spoken[i]));
}

static void through_g726(int rate, int16_t *out)
{
    uint8_t codes[PADDED];
    g726_state_t *encoder = g726_init(NULL, rate, G726_ENCODING_LINEAR, G726_PACKING_NONE);
    g726_state_t *decoder = g726_init(NULL, rate, G726_ENCODING_LINEAR, G726_PACKING_NONE);
    g726_decode(decoder, out, codes, g726_encode(encoder, codes, spoken, PADDED));
    g726_free(encoder);
    g726_free(decoder);
}

static void through_g729(int vad, int16_t *out)
{
    bcg729EncoderChannelContextStruct *encoder = initBcg729EncoderChannel((uint8_t)vad);
    bcg729DecoderChannelContextStruct *decoder = initBcg729DecoderChannel();
    for (int at = 0; at < PADDED; at += 80) {
        uint8_t frame[10], length;
        bcg729Encoder(encoder, spoken + at, frame, &length);
        bcg729Decoder(decoder, frame, length, 0, 0, 0, out + at);
    }
    closeBcg729EncoderChannel(encoder);
    closeBcg729DecoderChannel(decoder);
}

static void through_amr(int mode, int16_t *out)
{
    void *encoder = Encoder_Interface_init(0), *decoder = Decoder_Interface_init();
    memcpy(out, spoken, sizeof spoken);
    for (int at = 0; at < PADDED; at += 160) {
        uint8_t frame[32];
        Encoder_Interface_Encode(encoder, (enum Mode)mode, out + at, frame, 0);
        Decoder_Interface_Decode(decoder, frame, out + at, 0);
    }
    Encoder_Interface_exit(encoder);
    Decoder_Interface_exit(decoder);
}

static const struct {
    const char *setting;
    void (*round_trip)(int variant, int16_t *out);
    int variant;
} codecs[] = {
    {"traffic.call.codecs=g711", through_g711, G711_ALAW},
    {"traffic.call.codecs=g711-ulaw", through_g711, G711_ULAW},
    {"traffic.call.codecs=g726-40", through_g726, 40000},
    {"traffic.call.codecs=g726-32", through_g726, 32000},
    {"traffic.call.codecs=g726-24", through_g726, 24000},
    {"traffic.call.codecs=g726-16", through_g726, 16000},
    {"traffic.call.codecs=g729", through_g729, 0},
    {"traffic.call.codecs=amr", through_amr, MR122},
};

START_TEST(a_clean_link_gives_the_codecs_own_round_trip)
{
    int16_t expected[PADDED];
    codecs[_i].round_trip(codecs[_i].variant, expected);
    ck_assert_int_eq(listen_with(codecs[_i].setting, "seed=1"), SAMPLES);
    ck_assert_mem_eq(heard, expected, SAMPLES * sizeof *heard);
}
END_TEST

static double loudness(const int16_t *samples, size_t count)
{
    double energy = 0;
    for (size_t i = 0; i < count; i++)
        energy += samples[i] * samples[i];
    return sqrt(energy / (double)count);
}

START_TEST(a_lost_packet_is_concealed_or_silent)
{
    static const size_t gap_of[] = {72, 72, 120, 152, 208, 312, 320, 320};
    g_autofree char *lossy =
        g_strconcat(scenario_text,
                    "events:\n"
                    "  - {at: 0s, drop: {cluster: voice, command: VoiceTransmission, skip: 10, count: 1}}\n",
                    NULL);
    scratch_write(folder, "call.yaml", lossy);
    const int16_t *gap = heard + 10 * gap_of[_i];
    ck_assert_int_eq(listen_with(codecs[_i].setting, "traffic.call.concealment=false"), SAMPLES);
    ck_assert(loudness(gap, gap_of[_i]) == 0 && loudness(gap - 8, 8) > 0);
    ck_assert_int_eq(listen_with(codecs[_i].setting, "traffic.call.concealment=true"), SAMPLES);
    ck_assert_double_gt(loudness(gap, gap_of[_i]), 1500);
}
END_TEST

/* The left channel's tone survives at half its level; the right one's is above 4 kHz, and must not fold back.
 */
START_TEST(any_rate_and_channel_count_is_converted)
{
    g_autofree int16_t *stereo = g_new(int16_t, 2 * 44100);
    for (size_t i = 0; i < 44100; i++) {
        stereo[2 * i] = (int16_t)(16000 * sin(2 * G_PI * 440 * (double)i / 44100));
        stereo[2 * i + 1] = (int16_t)(16000 * sin(2 * G_PI * 7000 * (double)i / 44100));
    }
    write_sound(44100, 2, SF_FORMAT_PCM_24, stereo, 44100);
    ck_assert_int_eq(listen_with("traffic.call.codecs=g711", "seed=1"), 8000);
    for (int i = 100; i < 7900; i++)
        ck_assert_double_eq_tol(heard[i], 8000 * sin(2 * G_PI * 440 * i / 8000), 200);
}
END_TEST

START_TEST(audio_can_loop_and_go_both_ways)
{
    ck_assert_int_gt(listen_with("traffic.call.codecs=g711", "traffic.call.loop=true"), 2 * PADDED);
    ck_assert_mem_eq(heard, heard + SAMPLES, SAMPLES * sizeof *heard);
    int16_t expected[PADDED];
    through_g729(0, expected);
    ck_assert_int_eq(listen_to("out/call-headset-to-phone.wav", "traffic.call.mode=two_way", "seed=1"),
                     SAMPLES);
    ck_assert_mem_eq(heard, expected, SAMPLES * sizeof *heard);
}
END_TEST

/* What was said before the cut keeps its place, and the rest follows the second without power. */
START_TEST(all_speech_is_written_after_a_talkers_power_cut)
{
    int16_t expected[PADDED];
    through_g711(G711_ALAW, expected);
    sf_count_t count = listen_with("traffic.call.codecs=g711",
                                   "events=[{at: 0.5s, power_off: phone}, {at: 1.5s, power_on: phone}]");
    ck_assert_double_eq_tol((double)count, SAMPLES + 8000, 72);
    ck_assert_mem_eq(heard, expected, 3000 * sizeof *heard);
    ck_assert_mem_eq(heard + count - 2000, expected + SAMPLES - 2000, 2000 * sizeof *heard);
}
END_TEST

START_TEST(speech_lines_up_with_the_input_after_dialling_again)
{
    int16_t expected[PADDED];
    through_g711(G711_ALAW, expected);
    sf_count_t count = listen_with(
        "traffic.call={type: voice, from: headset, to: phone, audio: in.wav, loop: true, codecs: g711}",
        "events=[{at: 0.2s, power_off: phone}, {at: 0.21s, power_on: phone}]");
    ck_assert_int_gt(count, 2 * SAMPLES + 4000);
    ck_assert(loudness(heard + 4000, 1000) == 0);
    ck_assert_mem_eq(&heard[2 * (size_t)SAMPLES], expected, 4000 * sizeof *heard);
}
END_TEST

/* The pause is longer than both EstablishmentTimeout and the round of sequence numbers. */
START_TEST(speech_keeps_its_place_after_a_suppressed_pause)
{
    enum {
        RESUMES = 2 * PADDED + 6 * 8000
    };
    g_autofree int16_t *paused = g_new0(int16_t, RESUMES + PADDED);
    memcpy(paused, spoken, sizeof spoken);
    memcpy(paused + RESUMES, spoken, sizeof spoken);
    write_sound(8000, 1, SF_FORMAT_PCM_16, paused, RESUMES + PADDED);
    g_autoptr(simulation) run = simulation_run(scenario_path, "traffic.call.vad=true", "duration=12s", NULL);
    assert_result(run, "flows.call.offered == 57"); /* twice 26 packets, and 200 ms of hangover */
    assert_result(run, "flows.call.delivered == 57");
    assert_result(run, "flows.call.calls_dropped == 0");
    assert_result(run, "flows.call.latency_ms.max < 90");
}
END_TEST

START_TEST(unusable_files_are_refused)
{
    write_sound(8000, 1, SF_FORMAT_PCM_16, spoken, 0);
    g_autofree char *empty = simulation_refusal(scenario_path, NULL);
    assert_contains(empty, "holds no sound");
    write_sound(4000000, 1, SF_FORMAT_PCM_16, spoken, SAMPLES);
    g_autofree char *rate = simulation_refusal(scenario_path, NULL);
    assert_contains(rate, "cannot be converted");
    scratch_write(folder, "in.wav", "RIFF, but no more");
    g_autofree char *text = simulation_refusal(scenario_path, NULL);
    assert_contains(text, "call.yaml:7:");
    assert_contains(text, "is not a sound file");
}
END_TEST

void voice_audio_test(Suite *suite)
{
    TCase *audio = test_case(suite, "audio");
    tcase_add_checked_fixture(audio, set_up, tear_down);
    tcase_add_loop_test(audio, a_clean_link_gives_the_codecs_own_round_trip, 0, G_N_ELEMENTS(codecs));
    tcase_add_loop_test(audio, a_lost_packet_is_concealed_or_silent, 0, G_N_ELEMENTS(codecs));
    tcase_add_test(audio, any_rate_and_channel_count_is_converted);
    tcase_add_test(audio, audio_can_loop_and_go_both_ways);
    tcase_add_test(audio, all_speech_is_written_after_a_talkers_power_cut);
    tcase_add_test(audio, speech_lines_up_with_the_input_after_dialling_again);
    tcase_add_test(audio, speech_keeps_its_place_after_a_suppressed_pause);
    tcase_add_test(audio, unusable_files_are_refused);
}

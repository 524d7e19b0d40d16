/* Calls through the Voice over ZigBee cluster, with real codecs. */
#include "scenarios/traffic/common/pairing.h"
#include "scenarios/traffic/voice/legs.h"
#include "scenarios/zcl/node_clusters.h"
#include "traces/json_values.h"

static const result_field results[] = {
    {"codec", "The codec last agreed on."},
    {"data_rate_kbps", "Its bit rate."},
    {"packet_interval_ms", "The speech in each of its packets."},
    {"mos", "The E-model's mean opinion score, from 1 to 4.5, for the flow's loss and mouth-to-ear delay."},
    {"mouth_to_ear_ms", "The mean of `latency_ms`, which ends at playout, plus packing and look-ahead."},
    {"network_delay_ms",
     "`mean`, `p50`, `p95`, `p99` and `max` from sending to arrival, late packets included."},
    {"jitter_ms", "The mean difference in network delay between successive arrivals."},
    {"late_frames", "Packets that arrived after their turn."},
    {"suppressed_frames", "Packet intervals that VAD found silent. They are not offered."},
    {"error_responses", "Voice Transmission Responses that reached a talker."},
    {"setup_time_s", "From `start` until a call is first established, when its speech begins; the mean."},
    {"calls_established", "By callers, counting each time that one dialled again."},
    {"calls_dropped", "Connections that a listener ended or had forgotten."},
    {"turns", "Control commands that told a talker to play."},
    RATE_CLAIM_RESULT,
    FINDER_RESULTS,
    {0},
};

static const char *const loss_causes[] = {LOSS_LATE, LOSS_NO_CALL, NULL};

static void *create(flow *running)
{
    const voice_settings *settings = flow_entry(running)->settings;
    size_t calls = pair_count(settings->from, settings->to),
           count = settings->mode == MODE_ONE_WAY ? calls : 2 * calls;
    voice_state *state = g_new(voice_state, 1);
    *state = (voice_state){.running = running,
                           .settings = settings,
                           .legs = g_new(voice_leg, count),
                           .leg_count = count,
                           .opinion = voice_opinion_new(running),
                           .sought = {settings->discovery, VOICE_CLUSTER, ZCL_SERVER, .by_device = true}};
    for (size_t i = 0; i < count; i++) {
        bool answers = i >= calls;
        size_t call = answers ? i - calls : i;
        world_node *caller = world_node_at(flow_world(running), pair_member(settings->from, call));
        world_node *called = world_node_at(flow_world(running), pair_member(settings->to, call));
        state->legs[i] =
            (voice_leg){.owner = state,
                        .from = answers ? called : caller,
                        .to = answers ? caller : called,
                        .opposite = count > calls ? &state->legs[answers ? call : calls + call] : NULL,
                        .answers = answers,
                        .heard = settings->audio ? g_array_new(false, true, sizeof(int16_t)) : NULL};
        voice_talker_create(&state->legs[i]);
    }
    return state;
}

static void node_started(void *context, world_node *node)
{
    voice_state *state = context;
    for (voice_leg *leg = state->legs; leg < state->legs + state->leg_count; leg++) {
        if (leg->from == node)
            voice_talker_started(leg);
        if (leg->to == node)
            voice_listener_started(leg);
    }
}

static void node_stopped(void *context, world_node *node)
{
    voice_state *state = context;
    for (voice_leg *leg = state->legs; leg < state->legs + state->leg_count; leg++)
        if (leg->from == node)
            voice_talker_stopped(leg);
}

static void finish(void *context)
{
    const voice_state *state = context;
    size_t calls = pair_count(state->settings->from, state->settings->to);
    for (size_t i = 0; i < state->leg_count; i++)
        voice_listener_finish(&state->legs[i]);
    if (state->calls_begun < calls &&
        flow_entry(state->running)->start < world_now(flow_world(state->running)))
        world_warn(flow_world(state->running),
                   "flow %s: %zu of %zu calls were never established, and offered nothing",
                   flow_entry(state->running)->name, calls - (size_t)state->calls_begun, calls);
}

static json_t *mean_of(double total, uint64_t count)
{
    return count ? json_real(total / (double)count) : json_null();
}

static void report(const void *context, json_t *result)
{
    const voice_state *state = context;
    const voice_codec *codec = state->codec;
    json_object_set_new(result, "codec",
                        codec ? json_string(voice_codec_names[codec - voice_codecs]) : json_null());
    json_object_set_new(result, "data_rate_kbps", codec ? json_real(codec->bit_rate / 1000.0) : json_null());
    json_object_set_new(result, "packet_interval_ms",
                        codec ? json_real((double)state->packet_samples * VOICE_SAMPLE_US / SIM_MS(1))
                              : json_null());
    json_t *mouth_to_ear = mean_of((double)state->total_mouth_to_ear / SIM_MS(1), state->played);
    json_object_set_new(result, "mos",
                        json_measure(voice_opinion_score(state->opinion, json_number_value(mouth_to_ear))));
    json_object_set_new(result, "mouth_to_ear_ms", mouth_to_ear);
    json_object_set_new(result, "network_delay_ms", histogram_summary(&state->network_delay, SIM_MS(1)));
    json_object_set_new(result, "jitter_ms",
                        mean_of((double)state->total_variation / SIM_MS(1), state->variations));
    json_object_set_new(result, "late_frames", json_integer((json_int_t)state->late));
    json_object_set_new(result, "suppressed_frames", json_integer((json_int_t)state->suppressed));
    json_object_set_new(result, "error_responses", json_integer((json_int_t)state->faults));
    json_object_set_new(result, "setup_time_s",
                        mean_of((double)state->total_setup / SIM_MS(1000), state->calls_begun));
    json_object_set_new(result, "calls_established", json_integer((json_int_t)state->established));
    json_object_set_new(result, "calls_dropped", json_integer((json_int_t)state->dropped));
    json_object_set_new(result, "turns", json_integer((json_int_t)state->turns));
    finder_report(&state->sought, result);
    rate_grants_report(&state->grants, result);
}

static void destroy(void *context)
{
    voice_state *state = context;
    for (size_t i = 0; i < state->leg_count; i++)
        g_clear_pointer(&state->legs[i].heard, g_array_unref);
    histogram_clear(&state->network_delay);
    voice_opinion_free(state->opinion);
    g_free(state->legs);
    g_free(state);
}

const flow_type voice_flow = {
    .name = "voice",
    .help = "Calls through the Voice over ZigBee cluster. A message is one packet of speech, delivered when "
            "it is played.",
    .keys = voice_keys,
    .settings_size = sizeof(voice_settings),
    .results = results,
    .loss_causes = loss_causes,
    .prepare = voice_prepare,
    .create = create,
    .node_started = node_started,
    .node_stopped = node_stopped,
    .finish = finish,
    .report = report,
    .destroy = destroy,
};

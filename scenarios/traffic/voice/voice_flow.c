/* Calls through the Voice over ZigBee cluster, with real codecs. */
#include "scenarios/traffic/common/pairing.h"
#include "scenarios/traffic/voice/legs.h"
#include "scenarios/traffic/voice/wave.h"
#include "scenarios/zcl/node_clusters.h"
#include "ta_clusters/partition/partition.h"
#include "traces/json_values.h"

static const char *const mode_names[] = {"one_way", "two_way", "walkie_talkie", NULL};
static const char *const service_names[] = {"human_to_human", "human_to_device", NULL};
static const scenario_key codec_item = {"codec", KEY_CHOICE, .size = sizeof(voice_codec_id),
                                        .choices = voice_codec_names};

#define SETTING(member) KEY_IN(voice_settings, member)
static const scenario_key keys[] = {
    {"from", KEY_NODES, SETTING(from), .required = true, .help = "The callers."},
    {"to", KEY_NODES, SETTING(to), .required = true,
     .help = "Whom they call. If both name several nodes, the first calls the first, and so on."},
    {"codecs", KEY_LIST, SETTING(codec_ids), .item = &codec_item, .fallback = "[g729]",
     .help = "The caller's codecs, in order of preference."},
    {"accepts", KEY_LIST, SETTING(accepted_ids), .item = &codec_item,
     .if_absent = "its attributes: every codec",
     .help = "Sets the called node's CodecType and its substitutes. One rate of a codec stands for all."},
    {"mode", KEY_CHOICE, SETTING(mode), .fallback = "one_way", .choices = mode_names,
     .help = "Who talks: the caller, both at once, or each in turn under Control commands."},
    {"turn", KEY_DURATION, SETTING(turn), .min = 100e3, .max = 3600e6, .fallback = "5s",
     .help = "How long each side of a walkie-talkie call talks."},
    {"audio", KEY_FILE, SETTING(audio), .if_absent = "made-up speech, of which no recording is kept",
     .help =
         "A sound file of any rate and channels. What each listener hears is written to the output folder."},
    {"loop", KEY_BOOL, SETTING(loop), .fallback = "false",
     .help = "Repeat `audio` until `stop`. Otherwise the call ends with the file."},
    {"packet_interval", KEY_DURATION, SETTING(packet_interval), .min = 1e3,
     .max = VOICE_LONGEST_PACKET * VOICE_SAMPLE_US,
     .if_absent = "the longest that fits a frame, at most 40 ms",
     .help = "The speech in one Voice Transmission."},
    {"jitter_buffer", KEY_DURATION, SETTING(jitter_buffer), .max = 10e6, .fallback = "80ms",
     .help = "How much longer than the quickest a packet may take before it is late, and so lost."},
    {"vad", KEY_BOOL, SETTING(vad), .if_absent = "the talker's OptionFlags: off",
     .help = "Send nothing while the sound is below the talker's Threshold attribute."},
    {"concealment", KEY_BOOL, SETTING(concealment), .if_absent = "the listener's OptionFlags: on",
     .help = "Make up the sound of a missing packet, rather than play silence."},
    {"service", KEY_CHOICE, SETTING(service), .fallback = "human_to_human", .choices = service_names,
     .help = "The Service Type of the Establishment Request."},
    FINDER_KEY(voice_settings, discovery, "A caller"),
    RATE_CLAIM_KEY(voice_settings, data_rate_control, "Only codecs that fit the rate are asked for."),
    {0},
};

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

/* Loading */

static bool settle_codecs(const scenario_flow *entry, GError **error)
{
    voice_settings *settings = entry->settings;
    const voice_codec_id *ids = settings->codec_ids.items;
    const document_node *where = document_place(entry->written, "codecs");
    for (size_t i = 0; i < settings->codec_ids.count; i++) {
        const voice_codec *codec = &voice_codecs[ids[i]];
        sim_time frame = (sim_time)codec->frame_samples * VOICE_SAMPLE_US;
        for (size_t earlier = 0; earlier < i; earlier++)
            if (ids[earlier] == ids[i])
                return document_fail(error, where, "%s is listed twice", voice_codec_names[ids[i]]);
        if (settings->packet_interval % frame != 0)
            return document_fail(error, document_place(entry->written, "packet_interval"),
                                 "with %s the packet interval must be a multiple of %d ms",
                                 voice_codec_names[ids[i]], (int)(frame / SIM_MS(1)));
        settings->codecs.items[settings->codecs.count++] = codec;
    }
    if (document_find(entry->written, "accepts") && settings->accepted_ids.count == 0)
        return document_fail(error, document_place(entry->written, "accepts"), "name at least one codec");
    return settings->codecs.count > 0 || document_fail(error, where, "name at least one codec");
}

static bool check_packets(scenario *plan, const scenario_flow *entry, uint32_t talker, GError **error)
{
    const voice_settings *settings = entry->settings;
    const stack_config *config = &plan->nodes[talker].settings->stack;
    const document_node *where = document_place(entry->written, "packet_interval");
    bool partitions = node_clusters_has(plan->nodes[talker].clusters, PARTITION_CLUSTER, ZCL_CLIENT);
    for (size_t i = 0; i < settings->codecs.count; i++) {
        const voice_codec *codec = settings->codecs.items[i];
        const char *name = voice_codec_names[codec - voice_codecs];
        size_t bytes = voice_bytes_for(codec, voice_packet_samples(settings, config, codec));
        size_t room = voice_frame_room(config);
        if (bytes > room && !partitions && bytes + VOICE_ZCL_HEADER > config->aps.max_transfer_size)
            return document_fail(error, where, "a packet of %s is %zu bytes, beyond aps.max_transfer_size",
                                 name, bytes);
        if (bytes > room)
            scenario_warn(plan, where,
                          "a packet of %s is %zu bytes and a frame holds %zu, so it goes in blocks, %s apart",
                          name, bytes, room,
                          partitions ? "Partition's InterframeDelay" : "aps.interframe_delay");
    }
    return true;
}

static bool prepare_leg(scenario *plan, const scenario_flow *entry, uint32_t talker, uint32_t listener,
                        GError **error)
{
    node_add_cluster(plan, talker, &voice_cluster, ZCL_CLIENT, document_place(entry->written, "from"));
    node_add_cluster(plan, listener, &voice_cluster, ZCL_SERVER, document_place(entry->written, "to"));
    return check_packets(plan, entry, talker, error);
}

static void preset_accepted(scenario *plan, const voice_settings *settings, uint32_t node)
{
    static const uint16_t attributes[] = {VOICE_CODEC_TYPE, VOICE_CODEC_TYPE_SUB1, VOICE_CODEC_TYPE_SUB2,
                                          VOICE_CODEC_TYPE_SUB3};
    const voice_codec_id *ids = settings->accepted_ids.items;
    voice_codec_type types[G_N_ELEMENTS(attributes)] = {VOICE_NO_CODEC};
    for (size_t i = 0; i < settings->accepted_ids.count; i++) {
        size_t place = 0;
        while (types[place] != VOICE_NO_CODEC && types[place] != voice_codecs[ids[i]].type)
            place++;
        types[place] = voice_codecs[ids[i]].type;
    }
    for (size_t i = 0; types[0] != VOICE_NO_CODEC && i < G_N_ELEMENTS(attributes); i++)
        node_preset_attribute(plan, node, &voice_cluster, ZCL_SERVER,
                              (zcl_preset){attributes[i], {.type = ZCL_ENUM8, .number = types[i]}}, NULL);
}

static bool prepare_calls(scenario *plan, const scenario_flow *entry, GError **error)
{
    const voice_settings *settings = entry->settings;
    const document_node *to = document_place(entry->written, "to");
    if (settings->from.count > 1 && settings->to.count > 1 && settings->from.count != settings->to.count)
        return document_fail(error, to, "from names %zu nodes, so to must name one or as many, not %zu",
                             settings->from.count, settings->to.count);
    for (size_t i = 0; i < pair_count(settings->from, settings->to); i++) {
        uint32_t caller = pair_member(settings->from, i), called = pair_member(settings->to, i);
        if (caller == called)
            return document_fail(error, to, "%s cannot call itself", plan->nodes[caller].name);
        if (!prepare_leg(plan, entry, caller, called, error) ||
            (settings->mode != MODE_ONE_WAY && !prepare_leg(plan, entry, called, caller, error)))
            return false;
        preset_accepted(plan, settings, called);
        if (settings->data_rate_control)
            rate_claim_prepare(plan, entry, caller, called);
    }
    return true;
}

static bool prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    voice_settings *settings = entry->settings;
    settings->vad_given = document_find(entry->written, "vad");
    settings->concealment_given = document_find(entry->written, "concealment");
    if (settings->loop && !settings->audio)
        return document_fail(error, document_place(entry->written, "loop"), "there is no audio to loop");
    if (!settle_codecs(entry, error) || !prepare_calls(plan, entry, error))
        return false;
    if (!settings->audio)
        return true;
    GArray *recording = wave_read(settings->audio, document_place(entry->written, "audio"), error);
    if (recording)
        settings->recording = scenario_own(plan, recording, (GDestroyNotify)g_array_unref);
    return recording;
}

/* Running */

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

/* Results */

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
    .keys = keys,
    .settings_size = sizeof(voice_settings),
    .results = results,
    .loss_causes = loss_causes,
    .prepare = prepare,
    .create = create,
    .node_started = node_started,
    .node_stopped = node_stopped,
    .finish = finish,
    .report = report,
    .destroy = destroy,
};

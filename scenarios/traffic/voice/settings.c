#include "scenarios/traffic/voice/settings.h"

#include "scenarios/traffic/common/pairing.h"
#include "scenarios/traffic/common/rate_claim.h"
#include "scenarios/traffic/voice/wave.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/aps/aps.h"
#include "ta_clusters/partition/partition.h"

enum {
    USUAL_PACKET_SAMPLES = 320 /* 40 ms: less wastes the channel on headers, and more is heard as delay */
};

static const char *const mode_names[] = {"one_way", "two_way", "walkie_talkie", NULL};
static const char *const service_names[] = {"human_to_human", "human_to_device", NULL};
static const scenario_key codec_item = {"codec", KEY_CHOICE, .size = sizeof(voice_codec_id),
                                        .choices = voice_codec_names};

#define SETTING(member) KEY_IN(voice_settings, member)
const scenario_key voice_keys[] = {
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

size_t voice_frame_room(const stack_config *config)
{
    return aps_max_payload(config, APS_UNICAST, false) - VOICE_ZCL_HEADER;
}

size_t voice_packet_samples(const voice_settings *settings, const stack_config *config,
                            const voice_codec *codec)
{
    if (settings->packet_interval)
        return (size_t)(settings->packet_interval / VOICE_SAMPLE_US);
    size_t frames = MAX(voice_frame_room(config) / codec->frame_bytes, 1);
    return MIN(frames * codec->frame_samples, USUAL_PACKET_SAMPLES);
}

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

bool voice_prepare(scenario *plan, scenario_flow *entry, GError **error)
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

/* What a scenario says about a `voice` flow. */
#ifndef SCENARIOS_TRAFFIC_VOICE_SETTINGS_H
#define SCENARIOS_TRAFFIC_VOICE_SETTINGS_H

#include "scenarios/traffic/common/finder.h"
#include "ta_clusters/voice/voice.h"

enum {
    VOICE_ZCL_HEADER = 3
};

typedef enum {
    MODE_ONE_WAY,
    MODE_TWO_WAY,
    MODE_WALKIE_TALKIE
} call_mode;

typedef struct {
    node_set from, to;
    key_list codec_ids, accepted_ids; /* of voice_codec_id */
    call_mode mode;
    sim_time turn, packet_interval, jitter_buffer;
    const char *audio;
    bool loop, vad, concealment, data_rate_control;
    voice_service service;
    finder_mode discovery;
    /* Worked out while loading. */
    voice_codec_list codecs;
    const GArray *recording;
    bool vad_given, concealment_given;
} voice_settings;

extern const scenario_key voice_keys[];

bool voice_prepare(scenario *plan, scenario_flow *entry, GError **error);

/* The most Voice Data that one frame from such a node holds, and the samples in its packets. */
size_t voice_frame_room(const stack_config *config);
size_t voice_packet_samples(const voice_settings *settings, const stack_config *config,
                            const voice_codec *codec);

#endif

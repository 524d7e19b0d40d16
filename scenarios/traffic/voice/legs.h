/* The inside of a voice flow. A leg is one direction of one call: a talker and a listener. */
#ifndef SCENARIOS_TRAFFIC_VOICE_LEGS_H
#define SCENARIOS_TRAFFIC_VOICE_LEGS_H

#include "scenarios/traffic/common/rate_claim.h"
#include "scenarios/traffic/voice/opinion.h"
#include "scenarios/traffic/voice/settings.h"
#include "scenarios/traffic/voice/speech.h"
#include "scenarios/world/histogram.h"
#include "ta_clusters/voice/activity.h"
#include "ta_clusters/voice/voice.h"

#define LOSS_LATE "late"
#define LOSS_NO_CALL "no_call"

typedef struct voice_state voice_state;

typedef struct voice_leg {
    voice_state *owner;
    world_node *from, *to;
    struct voice_leg *opposite; /* NULL in a one-way call */
    bool answers;               /* it is the called node's, and follows the caller's choice of codec */

    /* The talker */
    voice_codec_list codecs; /* those that it may ask for */
    finder finding;
    bool must_find; /* before it dials again */
    rate_claim rate;
    voice_call *call;
    uint16_t dialled; /* the address that it goes to */
    bool may_drop;    /* it was established, and has not been counted as dropped */
    uint64_t redial;
    bool has_floor, over;
    const voice_codec *codec; /* of its latest call */
    size_t packet_samples;
    /* Places in the listener's recording, in samples. Only the talker's pauses part them from the input's. */
    int64_t place, speech_end; /* where the microphone is, and where the input ended; 0 until it has */
    sim_time origin;           /* the time of place zero, counted back from the latest establishment */
    stack_timer microphone;
    speech_source speech;
    voice_activity activity;

    /* The listener */
    bool concealed;
    bool placed; /* `offset` is known for the present connection */
    int64_t offset;
    sim_time last_delay;
    GArray *heard; /* of int16_t; NULL without `audio` */
} voice_leg;

struct voice_state {
    flow *running;
    const voice_settings *settings;
    voice_leg *legs;
    size_t leg_count;

    const voice_codec *codec; /* the latest that a caller agreed on */
    size_t packet_samples;
    voice_opinion *opinion;
    uint64_t established, calls_begun, dropped, turns, faults, suppressed, late, played, variations;
    sim_time total_setup, total_mouth_to_ear, total_variation;
    histogram network_delay;
    rate_grants grants;
    finder_service sought;
};

/* A packet's memo is the time at which it was sent, and its leg. */
static inline uint64_t voice_memo(const voice_leg *leg)
{
    return (uint64_t)world_now(leg->from->world) * leg->owner->leg_count + (size_t)(leg - leg->owner->legs);
}

void voice_talker_create(voice_leg *leg);
void voice_talker_started(voice_leg *leg);
void voice_talker_stopped(voice_leg *leg);
/* The opposite leg has connected with this codec. */
void voice_talker_answer(voice_leg *leg, const voice_codec *codec);
/* Counts once, whichever ends notice. */
void voice_count_drop(voice_leg *leg);

void voice_listener_started(voice_leg *leg);
/* Hands what it heard to the output folder. */
void voice_listener_finish(const voice_leg *leg);

#endif

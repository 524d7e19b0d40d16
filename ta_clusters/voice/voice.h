/* Voice over ZigBee (TA A.7). A connection carries speech one way, from a client to a server; a conversation
 * has one in each direction. */
#ifndef TA_CLUSTERS_VOICE_VOICE_H
#define TA_CLUSTERS_VOICE_VOICE_H

#include "ta_clusters/voice/codecs/codec.h"

/* An attribute of the endpoint's server, or without one its default. */
uint8_t voice_attribute(const zcl_endpoint *endpoint, uint16_t attribute);

/* The sender */

typedef struct voice_call voice_call;

typedef enum {
    VOICE_CALL_ESTABLISHED,
    VOICE_CALL_PLAYED, /* by a Control command, which may be a repeat */
    VOICE_CALL_STOPPED,
    VOICE_CALL_FAULTED, /* a Voice Transmission Response came */
    /* With each of the rest the call is gone. */
    VOICE_CALL_REFUSED, /* the two have no codec in common, or the peer has no server */
    VOICE_CALL_UNANSWERED,
    VOICE_CALL_DISCONNECTED /* by a Control command, or the peer has forgotten the connection */
} voice_call_event;

/* In order of preference. */
typedef struct {
    const voice_codec *items[VOICE_CODECS];
    size_t count;
} voice_codec_list;

typedef struct {
    zcl_address peer; /* one node, by its network address */
    voice_codec_list codecs;
    voice_service service;
    bool stopped; /* await a Control command before talking */
    void (*notify)(void *context, voice_call_event event);
    void *context;
} voice_dialling;

/* NULL if there is no codec, or already a call to that node. */
voice_call *voice_dial(zcl_cluster *client, const voice_dialling *dialling);
/* The agreed codec; NULL until the call is established. */
const voice_codec *voice_call_codec(const voice_call *call);
bool voice_call_is_stopped(const voice_call *call);
/* An established call needs one of these two in every packet interval. `count` is that of whole frames, and
 * never changes. A stopped call may only pass. */
void voice_send(voice_call *call, const int16_t *samples, size_t count, stack_tag tag);
void voice_pass(voice_call *call);
/* Frees the call, without a notification. */
void voice_hang_up(voice_call *call);

/* The receiver */

enum {
    VOICE_DEFAULT_JITTER_BUFFER_MS = 80
};

/* The server's events; the data of each is a voice_heard. */
enum {
    VOICE_CONNECTED, /* also when a connection is replaced */
    VOICE_BUFFERED,  /* a packet came in time */
    VOICE_LATE,
    VOICE_UNUSABLE, /* a packet could not be decoded, or was waiting when its connection ended */
    VOICE_PLAYED,
    VOICE_MISSED,   /* a packet's turn came without it */
    VOICE_TIMED_OUT /* its source fell silent without a Completion, and is about to be disconnected */
};

typedef struct {
    uint16_t source;
    const voice_codec *codec;
    stack_tag tag;
    /* What the loudspeaker gets, with VOICE_PLAYED and VOICE_MISSED. */
    const int16_t *samples;
    size_t count;
    int64_t position; /* in samples since the connection's first */
} voice_heard;

/* For a listener of VOICE_CONNECTED: replaces the default jitter buffer and the PLC bit of OptionFlags. */
void voice_set_playout(zcl_cluster *server, uint16_t source, stack_time depth, bool conceal);
/* Sends a Control command. Disconnecting also ends the connection here, so a listener must not. */
void voice_control(zcl_cluster *server, zcl_address source, voice_control_type type);

#endif

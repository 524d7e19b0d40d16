/* One frame, taken apart as far as it could be. */
#ifndef TRACES_DECODER_DECODED_FRAME_H
#define TRACES_DECODER_DECODED_FRAME_H

#include "stack/aps/frame.h"
#include "stack/mac/frame.h"
#include "stack/nwk/frame.h"
#include "stack/security/protect.h"
#include "stack/zcl/codec.h"
#include "stack/zdo/zdp.h"
#include "traces/captured_frame.h"

/* How a transmission relates to those before it. */
typedef enum {
    SENDING_FIRST,
    SENDING_RELAY,     /* another node passes the frame on */
    SENDING_MAC_RETRY, /* the same node, with the same MAC sequence number */
    SENDING_NWK_RETRY  /* the same node, in a new MAC frame */
} sending_kind;

static inline const char *sending_name(sending_kind sending)
{
    static const char *const names[] = {"first", "relay", "mac_retry", "nwk_retry"};
    return names[sending];
}

/* In each layer, the other members mean something only if it is `present`. */
typedef struct {
    bool present;
    mac_frame header;
    bool has_sequence, has_pan_id;
    uint16_t pan_id;
    bool has_command, has_beacon;
    mac_command command;
    mac_beacon beacon;
    /* An acknowledgement has no addresses. These are of the transmission that it answers, if that was seen.
     */
    struct {
        uint64_t number, original;
        mac_address source, destination;
    } acknowledged;
} decoded_mac;

typedef struct {
    bool present;
    uint8_t type, application, security_level;
    bool has_source_id, has_endpoint, has_counter, has_command;
    uint32_t source_id, counter;
    uint8_t endpoint, command;
} decoded_green_power;

typedef struct {
    bool present;
    security_header header;
    bool decrypted;
} decoded_security;

typedef struct {
    bool present;
    nwk_header header;
    decoded_security security;
    bool has_command; /* its `id` at least */
    bool command_whole;
    nwk_command command;
} decoded_nwk;

typedef struct {
    bool present;
    aps_header header;
    decoded_security security;
    bool has_command; /* its `id` at least */
    bool command_whole;
    aps_command command;
    bool retry; /* repeats an earlier APS frame in a new NWK frame */
    /* Of a data frame. A fragment has it only if it completes the message, and then has all of it. */
    zcl_octets payload;
} decoded_aps;

typedef struct {
    bool present;
    const zdp_layout *layout; /* NULL for an unknown cluster */
    bool whole;
    zdp_message message;
    zcl_octets payload;
} decoded_zdp;

typedef struct {
    bool present;
    uint16_t cluster;
    zcl_header header;
    const zcl_cluster_definition *definition; /* each NULL if unknown */
    const zcl_command *command;
    const void *record; /* the command's struct; NULL if it is unknown, has none, or is malformed */
    zcl_octets payload, surplus;
} decoded_zcl;

typedef enum {
    PARTITION_STEP_NONE,
    PARTITION_STEP_HANDSHAKE,
    PARTITION_STEP_BLOCK,
    PARTITION_STEP_ACK
} partition_step;

/* A frame's place in a Partition transfer. */
typedef struct {
    partition_step step;
    uint64_t transfer; /* the number of the transfer's first frame; zero for a retry or relay */
    bool has_cluster;
    uint16_t cluster; /* of the large frame */
    uint16_t block;   /* from 0 */
    uint16_t blocks;  /* zero until the first block is seen */
    bool resent;
    uint16_t nacks;
    bool completes;
    zcl_octets large_frame; /* if it completes the transfer */
} decoded_partition;

typedef struct {
    captured_frame capture;
    const char *problem; /* why decoding stopped early, or NULL */
    bool damaged;        /* by its FCS, so that not even its MAC header can be trusted */
    sending_kind sending;
    uint64_t original; /* the number of the frame's first transmission, on whatever hop */
    decoded_mac mac;
    bool has_nwk_beacon;
    nwk_beacon nwk_beacon;
    decoded_green_power green_power;
    decoded_nwk nwk;
    decoded_aps aps;
    decoded_aps tunnelled;
    decoded_zdp zdp;
    decoded_zcl zcl;
    decoded_partition partition;
    decoded_zcl carried; /* the large frame of a Partition transfer that this frame completes */
} decoded_frame;

/* Whether it has NWK addresses, which an inter-PAN frame has not. */
static inline bool decoded_is_routed(const decoded_frame *frame)
{
    return frame->nwk.present && frame->nwk.header.type != NWK_FRAME_INTER_PAN;
}

static inline bool decoded_is_mac_ack(const decoded_frame *frame)
{
    return frame->mac.present && frame->mac.header.type == MAC_FRAME_ACK;
}

#endif

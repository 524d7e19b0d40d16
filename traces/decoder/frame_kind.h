/* The names of frames below the ZCL: "mac_ack", "route_request", "transport_key", "match_desc_req". */
#ifndef TRACES_DECODER_FRAME_KIND_H
#define TRACES_DECODER_FRAME_KIND_H

#include "traces/decoder/decoded_frame.h"

#include <glib.h>

typedef enum {
    KIND_BEACON,
    KIND_MAC_ACK,
    KIND_MAC_DATA,
    KIND_MAC_COMMAND,
    KIND_GREEN_POWER,
    KIND_NWK_DATA,
    KIND_NWK_COMMAND,
    KIND_APS_DATA,
    KIND_APS_ACK,
    KIND_APS_COMMAND,
    KIND_ZDP,
    KIND_ZCL,
    KIND_FAMILIES
} kind_family;

enum {
    KIND_ANY_COMMAND = -1
};

typedef struct {
    kind_family family;
    int command; /* its identifier, or a ZDP cluster */
} frame_kind;

/* NULL for an unknown command. */
const char *frame_kind_name(frame_kind kind);
/* An array of every frame_kind that has a name. */
GArray *frame_kinds(void);

/* A frame is of a kind in each of its layers. False if in none of that family. */
bool frame_kind_in(const decoded_frame *frame, kind_family family, frame_kind *kind);
bool frame_is_kind(const decoded_frame *frame, frame_kind kind);
/* The name of its kind in the highest layer. */
const char *frame_highest_kind(const decoded_frame *frame);

#endif

/* The ten actions as C structs, and their encoding, which is Matter's. Pure functions. Clause numbers in
 * stack/im are those of the Interaction Model chapter. */
#ifndef STACK_IM_MESSAGE_H
#define STACK_IM_MESSAGE_H

#include "stack/im/tlv.h"
#include "stack/zcl/codec.h"

/* The values are Matter's opcodes. */
typedef enum {
    IM_STATUS_RESPONSE = 1,
    IM_READ_REQUEST,
    IM_SUBSCRIBE_REQUEST,
    IM_SUBSCRIBE_RESPONSE,
    IM_REPORT_DATA,
    IM_WRITE_REQUEST,
    IM_WRITE_RESPONSE,
    IM_INVOKE_REQUEST,
    IM_INVOKE_RESPONSE,
    IM_TIMED_REQUEST
} im_action;

/* 8.10.1 */
typedef enum {
    IM_SUCCESS = 0x00,
    IM_FAILURE = 0x01,
    IM_INVALID_SUBSCRIPTION = 0x7d,
    IM_UNSUPPORTED_ACCESS,
    IM_UNSUPPORTED_ENDPOINT,
    IM_INVALID_ACTION,
    IM_UNSUPPORTED_COMMAND,
    IM_INVALID_COMMAND = 0x85,
    IM_UNSUPPORTED_ATTRIBUTE,
    IM_CONSTRAINT_ERROR,
    IM_UNSUPPORTED_WRITE,
    IM_RESOURCE_EXHAUSTED,
    IM_NOT_FOUND = 0x8b,
    IM_UNREPORTABLE_ATTRIBUTE,
    IM_INVALID_DATA_TYPE,
    IM_UNSUPPORTED_READ = 0x8f,
    IM_DATA_VERSION_MISMATCH = 0x92,
    IM_TIMEOUT = 0x94,
    IM_UNSUPPORTED_NODE = 0x9b,
    IM_BUSY,
    IM_UNSUPPORTED_CLUSTER = 0xc3,
    IM_NO_UPSTREAM_SUBSCRIPTION = 0xc5,
    IM_NEEDS_TIMED_INTERACTION,
    IM_UNSUPPORTED_EVENT,
    IM_PATHS_EXHAUSTED,
    IM_TIMED_REQUEST_MISMATCH,
    IM_FAILSAFE_REQUIRED
} im_status;

extern const zcl_name im_status_names[];

enum {
    IM_REVISION = 10,
    IM_MAX_NESTING = 7,
    IM_FABRIC_FIELD = 254 /* the tag of a fabric-scoped entry's FabricIndex */
};

/* A number that may be left out, which in a path makes a wildcard. */
typedef struct {
    bool given;
    bool null; /* only of a list index: the end of the list */
    uint64_t value;
} im_number;

#define IM_NUMBER(number) ((im_number){.given = true, .value = (number)})
#define IM_LIST_END ((im_number){.given = true, .null = true})

/* Each level is a structure's field or a list's index, according to the data. */
typedef struct {
    size_t count;
    uint16_t levels[IM_MAX_NESTING];
} im_nesting;

/* A group path is one without node or endpoint, in an action that is sent to the group (8.9.1). */
typedef struct {
    im_number node;              /* an IEEE address; left out, it is the action's target */
    im_number endpoint, cluster; /* a manufacturer's code is the upper half of a cluster or element */
    im_number element;           /* the attribute, event or command */
    im_nesting nested;
    im_number list_index; /* a last level, after those */
    bool urgent;
    bool from_server; /* the command is one that the path's cluster sends to a client */
} im_path;

/* Any information block (8.9). Each kind uses the members that it has fields for. */
typedef struct {
    im_path path;
    bool has_data, has_status; /* which of the two a report or an invoke response is */
    tlv_element data;
    im_number data_version;
    uint64_t status;
    im_number cluster_status, command_reference;
    uint64_t event_number, priority; /* the number is also a filter's EventMin */
    im_number epoch_ms, system_ms, delta_epoch_ms, delta_system_ms;
} im_block;

typedef struct {
    const im_block *items;
    size_t count;
} im_blocks;

/* Any action. Each uses the members that it has fields for. */
typedef struct {
    im_action action;
    uint64_t revision; /* encoding puts IM_REVISION for zero */
    uint64_t status;
    bool suppress_response, timed_request, more_chunks, fabric_filtered, keep_subscriptions;
    uint64_t min_interval, max_interval; /* seconds */
    uint64_t timeout_ms;
    im_number subscription;
    im_blocks attributes, events, commands; /* paths, data or statuses, according to the action */
    im_blocks version_filters, event_filters;
} im_message;

/* How an attribute's data block changes a list (8.9.2.5). */
typedef enum {
    IM_REPLACE, /* no list index; also any write of what is not a list */
    IM_ADD,     /* IM_LIST_END, and one entry */
    IM_DELETE,  /* an index, and null */
    IM_MODIFY   /* an index, and the entry */
} im_change;

im_change im_change_of(const im_block *block);

void im_encode(const im_message *message, GByteArray *out);
/* The message then points into the bytes and the arena. False if it is malformed, lacks a mandatory field, or
 * has one of the wrong type or range. Unknown fields are skipped. */
bool im_decode(im_action action, zcl_octets bytes, zcl_arena *arena, im_message *message);

#endif

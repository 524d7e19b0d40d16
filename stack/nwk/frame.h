/* The codec of NWK headers, commands and beacon payloads (Zigbee 3.3, 3.4 and 3.6.7). */
#ifndef STACK_NWK_FRAME_H
#define STACK_NWK_FRAME_H

#include "stack/bytes.h"

enum {
    NWK_PROTOCOL_VERSION = 2,
    NWK_MIN_HEADER_LENGTH = 8,
    NWK_MAX_RELAYS = 54, /* more cannot fit a frame */
    NWK_MAX_LINKS = 31
};

enum {
    NWK_COORDINATOR_ADDRESS = 0x0000,
    NWK_FIRST_BROADCAST = 0xfff8,
    NWK_BROADCAST_ROUTERS = 0xfffc,
    NWK_BROADCAST_RX_ON = 0xfffd,
    NWK_NO_ADDRESS = 0xfffe,
    NWK_BROADCAST_ALL = 0xffff
};

static inline bool nwk_is_broadcast(uint16_t address)
{
    return address >= NWK_FIRST_BROADCAST;
}

enum {
    NWK_CAPABILITY_ROUTER = 0x02,
    NWK_CAPABILITY_MAINS_POWERED = 0x04,
    NWK_CAPABILITY_RX_ON_WHEN_IDLE = 0x08,
    NWK_CAPABILITY_ALLOCATE_ADDRESS = 0x80
};

typedef enum {
    NWK_FRAME_DATA = 0,
    NWK_FRAME_COMMAND = 1,
    NWK_FRAME_INTER_PAN = 3 /* its header is the frame control field alone */
} nwk_frame_type;

/* The relay nearest the destination of a source route, or the source of a route record, comes first. */
typedef struct {
    uint8_t count;
    uint16_t addresses[NWK_MAX_RELAYS];
} nwk_relays;

typedef struct {
    nwk_frame_type type;
    bool discover_route, multicast, secured, source_routed, end_device_initiator;
    bool has_destination_ieee, has_source_ieee;
    uint16_t destination, source;
    uint8_t radius, sequence;
    uint64_t destination_ieee, source_ieee;
    uint8_t multicast_control;
    uint8_t relay_index;
    nwk_relays relays;
} nwk_header;

/* Stops before any auxiliary security header. False if truncated, or of another protocol version. */
bool nwk_header_read(byte_reader *reader, nwk_header *header);
void nwk_header_write(byte_writer *writer, const nwk_header *header);
size_t nwk_header_length(const nwk_header *header);

typedef enum {
    NWK_ROUTE_REQUEST = 0x01,
    NWK_ROUTE_REPLY = 0x02,
    NWK_NETWORK_STATUS = 0x03,
    NWK_LEAVE = 0x04,
    NWK_ROUTE_RECORD = 0x05,
    NWK_REJOIN_REQUEST = 0x06,
    NWK_REJOIN_RESPONSE = 0x07,
    NWK_LINK_STATUS = 0x08,
    NWK_NETWORK_REPORT = 0x09,
    NWK_NETWORK_UPDATE = 0x0a,
    NWK_TIMEOUT_REQUEST = 0x0b,
    NWK_TIMEOUT_RESPONSE = 0x0c
} nwk_command_id;

typedef enum {
    NWK_CODE_NO_ROUTE = 0x00,
    NWK_CODE_TREE_LINK_FAILURE = 0x01,
    NWK_CODE_LINK_FAILURE = 0x02,
    NWK_CODE_NO_ROUTING_CAPACITY = 0x04,
    NWK_CODE_SOURCE_ROUTE_FAILURE = 0x0b,
    NWK_CODE_MANY_TO_ONE_FAILURE = 0x0c,
    NWK_CODE_ADDRESS_CONFLICT = 0x0d
} nwk_status_code;

typedef enum {
    NWK_NOT_MANY_TO_ONE,
    NWK_MANY_TO_ONE_CACHED, /* the concentrator keeps route records */
    NWK_MANY_TO_ONE_UNCACHED
} nwk_many_to_one;

/* In both, an IEEE address of zero is absent from the frame. */
typedef struct {
    nwk_many_to_one many_to_one;
    bool multicast;
    uint8_t id, cost;
    uint16_t destination;
    uint64_t destination_ieee;
} nwk_route_request;

typedef struct {
    bool multicast;
    uint8_t id, cost;
    uint16_t originator, responder;
    uint64_t originator_ieee, responder_ieee;
} nwk_route_reply;

typedef struct {
    uint16_t address;
    uint8_t incoming_cost, outgoing_cost;
} nwk_link;

typedef struct {
    bool first, last;
    uint8_t count;
    nwk_link links[NWK_MAX_LINKS];
} nwk_link_status;

/* A report of a PAN identifier conflict lists those in use; an update carries the one to move to. */
typedef struct {
    uint64_t extended_pan_id;
    uint8_t update_id; /* of an update */
    uint8_t count;
    uint16_t pan_ids[NWK_MAX_LINKS];
} nwk_pan_list;

enum {
    NWK_KEEPALIVE_BY_POLL = 0x01,
    NWK_KEEPALIVE_BY_REQUEST = 0x02
};

typedef struct {
    nwk_command_id id;
    union {
        nwk_route_request route_request;
        nwk_route_reply route_reply;
        struct {
            nwk_status_code code;
            uint16_t address;
        } network_status;
        struct {
            bool rejoin, request, remove_children;
        } leave;
        nwk_relays route_record;
        struct {
            uint8_t capability;
        } rejoin_request;
        struct {
            uint16_t address;
            uint8_t status; /* a MAC association status */
        } rejoin_response;
        nwk_link_status link_status;
        nwk_pan_list network_report, network_update;
        struct {
            uint8_t timeout_index, configuration;
        } timeout_request;
        struct {
            uint8_t status, parent_information;
        } timeout_response;
    };
} nwk_command;

/* False if truncated, which sets the reader's `failed`, or if `id` is none of the above. */
bool nwk_command_read(byte_reader *reader, nwk_command *command);
void nwk_command_write(byte_writer *writer, const nwk_command *command);
/* In snake case; NULL if unknown. */
const char *nwk_command_name(nwk_command_id id);

enum {
    NWK_BEACON_LENGTH = 15,
    NWK_MAX_BEACON_DEPTH = 15
};

typedef struct {
    uint8_t stack_profile, protocol_version, depth, update_id;
    bool router_capacity, end_device_capacity;
    uint64_t extended_pan_id;
} nwk_beacon;

/* False if truncated or not Zigbee's. */
bool nwk_beacon_read(byte_reader *reader, nwk_beacon *beacon);
void nwk_beacon_write(byte_writer *writer, const nwk_beacon *beacon);

#endif

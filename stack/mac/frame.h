/* IEEE 802.15.4 frames of the 2003 and 2006 editions (2006 7.2 and 7.3): a pure codec. */
#ifndef STACK_MAC_FRAME_H
#define STACK_MAC_FRAME_H

#include "stack/bytes.h"

enum {
    MAC_MAX_PSDU = 127,
    MAC_FCS_LENGTH = 2,
    MAC_ACK_LENGTH = 5,
    MAC_MAX_PAYLOAD = 116, /* between short addresses on one PAN */
    MAC_MAX_BEACON_PAYLOAD = 52,
    MAC_BROADCAST = 0xFFFF /* as an address and as a PAN; also a node's own before it has one */
};

typedef enum {
    MAC_FRAME_BEACON,
    MAC_FRAME_DATA,
    MAC_FRAME_ACK,
    MAC_FRAME_COMMAND
} mac_frame_type;

typedef enum {
    MAC_ADDRESS_NONE = 0,
    MAC_ADDRESS_SHORT = 2,
    MAC_ADDRESS_EXTENDED = 3
} mac_address_mode;

typedef struct {
    mac_address_mode mode;
    uint16_t pan_id;
    uint64_t address; /* short or extended, as `mode` says */
} mac_address;

typedef struct {
    mac_frame_type type;
    bool secured; /* MAC security, which Zigbee does not use: the payload starts at its auxiliary header */
    bool frame_pending, ack_request;
    bool pan_id_compression; /* the source's pan_id is filled in either way */
    uint8_t version, sequence;
    mac_address destination, source;
    const uint8_t *payload;
    size_t payload_length;
} mac_frame;

typedef enum {
    MAC_ASSOCIATION_REQUEST = 1,
    MAC_ASSOCIATION_RESPONSE,
    MAC_DISASSOCIATION_NOTIFICATION,
    MAC_DATA_REQUEST,
    MAC_PAN_ID_CONFLICT_NOTIFICATION,
    MAC_ORPHAN_NOTIFICATION,
    MAC_BEACON_REQUEST,
    MAC_COORDINATOR_REALIGNMENT,
    MAC_GTS_REQUEST
} mac_command_id;

typedef struct {
    mac_command_id id;
    uint8_t capability;                   /* association request */
    uint16_t short_address;               /* association response, realignment */
    uint8_t status;                       /* association response */
    uint8_t reason;                       /* disassociation */
    uint16_t pan_id, coordinator_address; /* realignment */
    uint8_t channel;                      /* realignment */
    uint8_t gts_characteristics;          /* GTS request */
} mac_command;

/* Guaranteed time slots and pending addresses, which only beacon-enabled PANs have, are skipped. */
typedef struct {
    uint8_t beacon_order, superframe_order, final_cap_slot;
    bool battery_life_extension, pan_coordinator, association_permit;
    const uint8_t *payload;
    size_t payload_length;
} mac_beacon;

/* The ITU-T CRC-16, continued from `crc`. */
uint16_t mac_crc(uint16_t crc, const uint8_t *bytes, size_t length);
/* The FCS goes on the air low byte first. */
uint16_t mac_fcs(const uint8_t *bytes, size_t length);
bool mac_fcs_valid(const uint8_t *psdu, size_t length);

/* `length` leaves out the FCS, and the payload points into `bytes`. False for a frame that is cut short
 * or has a reserved type, addressing mode or version. */
bool mac_frame_parse(const uint8_t *bytes, size_t length, mac_frame *frame);
/* Returns the length with the FCS, or 0 if the frame does not fit. */
uint8_t mac_frame_write(const mac_frame *frame, uint8_t psdu[MAC_MAX_PSDU]);
/* Changes the frame pending bit of a finished frame, and its FCS to match. */
void mac_frame_set_pending(uint8_t *psdu, size_t length, bool pending);

/* These work on a frame's payload. Parsing fails on one that is cut short, or on an unknown command. */
bool mac_command_parse(const uint8_t *payload, size_t length, mac_command *command);
/* Writes the commands that Zigbee PRO sends: association, data request and beacon request. */
void mac_command_write(byte_writer *writer, const mac_command *command);
bool mac_beacon_parse(const uint8_t *payload, size_t length, mac_beacon *beacon);
void mac_beacon_write(byte_writer *writer, const mac_beacon *beacon);

static inline mac_address mac_short_address(uint16_t pan_id, uint16_t address)
{
    return (mac_address){.mode = MAC_ADDRESS_SHORT, .pan_id = pan_id, .address = address};
}

static inline mac_address mac_extended_address(uint16_t pan_id, uint64_t address)
{
    return (mac_address){.mode = MAC_ADDRESS_EXTENDED, .pan_id = pan_id, .address = address};
}

static inline bool mac_is_broadcast(const mac_address *address)
{
    return address->mode == MAC_ADDRESS_SHORT && address->address == MAC_BROADCAST;
}

/* Whatever the PAN. */
static inline bool mac_same_address(const mac_address *one, const mac_address *other)
{
    return one->mode == other->mode && one->address == other->address;
}

#endif

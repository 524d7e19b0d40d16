/* The APS header and the APS commands, as bytes. Security is applied between the two. */
#ifndef STACK_APS_FRAME_H
#define STACK_APS_FRAME_H

#include "stack/bytes.h"

typedef enum {
    APS_FRAME_DATA,
    APS_FRAME_COMMAND,
    APS_FRAME_ACK,
    APS_FRAME_INTER_PAN
} aps_frame_type;

typedef enum {
    APS_MODE_UNICAST = 0,
    APS_MODE_BROADCAST = 2,
    APS_MODE_GROUP = 3
} aps_delivery_mode;

typedef enum {
    APS_WHOLE,
    APS_FIRST_BLOCK,
    APS_LATER_BLOCK
} aps_fragmentation;

typedef struct {
    aps_frame_type type;
    aps_delivery_mode mode;
    bool acknowledges_command; /* such an acknowledgement, like a command, has no addressing fields */
    bool secured;
    bool ack_request;
    uint8_t destination_endpoint;
    uint16_t group;
    uint16_t cluster, profile;
    uint8_t source_endpoint;
    uint8_t counter;
    aps_fragmentation fragmentation;
    uint8_t block;    /* the number of blocks in the first data block, otherwise an index */
    uint8_t ack_bits; /* in the acknowledgement of a window */
} aps_header;

void aps_header_write(byte_writer *writer, const aps_header *header);
/* False if it is cut short or uses a reserved value. Leaves the reader after the header. */
bool aps_header_read(byte_reader *reader, aps_header *header);

typedef enum {
    APS_TRANSPORT_KEY = 0x05,
    APS_UPDATE_DEVICE = 0x06,
    APS_REMOVE_DEVICE = 0x07,
    APS_REQUEST_KEY = 0x08,
    APS_SWITCH_KEY = 0x09,
    APS_TUNNEL = 0x0e,
    APS_VERIFY_KEY = 0x0f,
    APS_CONFIRM_KEY = 0x10
} aps_command_id;

enum {
    APS_KEY_TYPE_NETWORK = 0x01,
    APS_KEY_TYPE_APPLICATION_REQUEST = 0x02, /* how Request Key names an application link key */
    APS_KEY_TYPE_APPLICATION = 0x03,
    APS_KEY_TYPE_TRUST_CENTER = 0x04
};

/* The status of Update Device. */
enum {
    APS_DEVICE_SECURED_REJOIN,
    APS_DEVICE_UNSECURED_JOIN,
    APS_DEVICE_LEFT,
    APS_DEVICE_TRUST_CENTER_REJOIN
};

/* The status of Confirm Key. */
enum {
    APS_KEY_CONFIRMED = 0x00,
    APS_KEY_REFUSED = 0xad
};

typedef struct {
    aps_command_id id;
    uint8_t key_type;
    uint8_t key[16];      /* in Verify Key, the key's hash */
    uint8_t key_sequence; /* of a network key */
    /* Whom the command is for or about: the destination of a key, tunnel or confirmation, the partner for an
     * application key, the device updated or removed, the sender of Verify Key. */
    uint64_t device;
    uint64_t source; /* who issued a network or trust center key */
    bool initiator;  /* the receiver of an application key asked for it */
    uint16_t short_address;
    uint8_t status;
    const uint8_t *tunnelled; /* a whole secured APS command frame, within the bytes read */
    size_t tunnelled_length;
} aps_command;

void aps_command_write(byte_writer *writer, const aps_command *command);
/* False if it is cut short or unknown; `id` is set either way. */
bool aps_command_read(byte_reader *reader, aps_command *command);
/* In snake case; NULL if unknown. */
const char *aps_command_name(aps_command_id id);

#endif

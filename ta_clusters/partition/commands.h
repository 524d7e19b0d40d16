/* The Partition cluster's commands and their payloads (TA A.1.3.3 and A.1.3.4). */
#ifndef TA_CLUSTERS_PARTITION_COMMANDS_H
#define TA_CLUSTERS_PARTITION_COMMANDS_H

#include "stack/zcl/global.h"

enum {
    PARTITION_TRANSFER_FRAME,
    PARTITION_READ_HANDSHAKE,
    PARTITION_WRITE_HANDSHAKE
};

enum {
    PARTITION_MULTIPLE_ACK,
    PARTITION_READ_HANDSHAKE_RESPONSE
};

enum {
    PARTITION_FIRST_BLOCK = 0x01,
    PARTITION_WIDE_INDICATOR = 0x02,
    PARTITION_WIDE_IDS = 0x01
};

typedef struct {
    uint8_t options;
    uint16_t indicator; /* the number of blocks in the first block, else the block's index */
    zcl_octets data, padding;
} partition_block;

static inline uint16_t partition_block_index(const partition_block *block)
{
    return block->options & PARTITION_FIRST_BLOCK ? 0 : block->indicator;
}

typedef struct {
    uint8_t options;
    uint16_t first;
    zcl_list missing; /* of uint16_t */
} partition_ack;

typedef struct {
    uint16_t cluster;
    zcl_list attributes; /* of uint16_t in a read, else of zcl_attribute_record */
} partition_handshake;

#endif

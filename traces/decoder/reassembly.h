/* Collects the numbered blocks of messages: APS fragments and Partition transfers. */
#ifndef TRACES_DECODER_REASSEMBLY_H
#define TRACES_DECODER_REASSEMBLY_H

#include "stack/zcl/codec.h"
#include "traces/captured_frame.h"

typedef struct reassembly reassembly;

typedef struct {
    uint64_t first_number; /* of the frame that began it */
    uint16_t blocks;       /* zero until block 0 has said */
    bool complete;
    bool has_cluster; /* these two are the caller's to set */
    uint16_t cluster;
} pieced_message;

typedef struct {
    uint16_t index;
    uint16_t count; /* of all blocks, in block 0 */
    zcl_octets data;
} message_block;

typedef enum {
    BLOCK_NEW,
    BLOCK_REPEATED,
    BLOCK_COMPLETES
} block_outcome;

/* For `linger` microseconds after a message is complete, its blocks are still taken for repeats. */
reassembly *reassembly_new(int64_t linger);
void reassembly_free(reassembly *table);

/* Messages last until the table is next changed. This gives NULL if there is none. */
pieced_message *reassembly_find(reassembly *table, uint64_t key, const captured_frame *frame);
/* Begins a message, unless an unfinished one has that key. */
pieced_message *reassembly_open(reassembly *table, uint64_t key, const captured_frame *frame);
/* A block that contradicts the message under its key begins a new one. `whole` is set, in the arena, when the
 * block completes the message. */
block_outcome reassembly_add(reassembly *table, uint64_t key, const captured_frame *frame,
                             const message_block *block, zcl_arena *arena, zcl_octets *whole);

#endif

/* A pooled buffer for one frame's worth of bytes, which holds its message's tag for as long as it lives. */
#ifndef STACK_PACKET_H
#define STACK_PACKET_H

#include "stack/stack.h"

enum {
    PACKET_CAPACITY = 127 /* aMaxPHYPacketSize */
};

typedef struct packet {
    struct packet *next; /* for its owner's queue */
    stack_tag tag;
    uint8_t length;
    uint8_t bytes[PACKET_CAPACITY];
} packet;

/* Starts with a copy of `bytes`, of which there may be none. */
packet *packet_new(zigbee_stack *stack, stack_tag tag, const uint8_t *bytes, size_t length);
void packet_free(zigbee_stack *stack, packet *buffer);
void packet_free_spares(zigbee_stack *stack);

#endif

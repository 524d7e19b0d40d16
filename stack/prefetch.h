/* Hints that bring a node's state into the processor's cache, and change nothing. In a large network a node
 * has left the cache by its next turn; asked for together, its many small pieces arrive in the time of a few.
 */
#ifndef STACK_PREFETCH_H
#define STACK_PREFETCH_H

#include "stack/stack.h"

static inline void prefetch_bytes(const void *start, size_t length)
{
    const size_t cache_line = 64;
    __asm__ volatile(""); /* or GCC drops the calls of a function that only prefetches */
    for (size_t offset = 0; offset < length; offset += cache_line)
        __builtin_prefetch((const char *)start + offset);
    if (length > 0)
        __builtin_prefetch((const char *)start + length - 1);
}

/* What sending or receiving a message reads: the layers, and then what they point to. */
void stack_prefetch_layers(const zigbee_stack *stack);
void stack_prefetch(const zigbee_stack *stack);
/* The little that most received broadcasts read. */
void stack_prefetch_for_broadcast(const zigbee_stack *stack);

/* The layers' parts of those. */
void mac_prefetch(const zigbee_stack *stack);
void nwk_prefetch(const zigbee_stack *stack);
void nwk_prefetch_for_broadcast(const zigbee_stack *stack);
void aps_prefetch(const zigbee_stack *stack);
void zcl_prefetch(const zigbee_stack *stack);

#endif

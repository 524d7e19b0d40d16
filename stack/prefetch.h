/* Hints that bring nodes' state into the processor's cache, and change nothing. */
#ifndef STACK_PREFETCH_H
#define STACK_PREFETCH_H

#include "stack/stack.h"

static inline void prefetch_bytes(const void *start, size_t length)
{
    const uintptr_t cache_line = 64;
    __asm__ volatile(""); /* or GCC drops the calls of a function that only prefetches */
    const char *end = (const char *)start + length;
    for (const char *at = start; at < end; at += cache_line - (uintptr_t)at % cache_line)
        __builtin_prefetch(at);
}

typedef enum {
    NEED_ADDRESS,    /* to tell it, or to ignore a broadcast */
    NEED_NEIGHBOURS, /* to decrypt a broadcast and note its sender */
    NEED_EVERYTHING, /* to send or receive a message */
    STACK_NEEDS
} stack_need;

typedef struct {
    const zigbee_stack *const *stacks;
    size_t count;
} stack_batch;

/* Each step reads only what the one before has asked for, and is taken for every stack before the next. */
void stack_prefetch(const stack_batch batches[STACK_NEEDS]);

/* The layers' parts of those. */
void mac_prefetch_layer(const zigbee_stack *stack, stack_need need);
void mac_prefetch_tables(const zigbee_stack *stack);
void nwk_prefetch_layer(const zigbee_stack *stack, stack_need need);
void nwk_prefetch_tables(const zigbee_stack *stack);
void aps_prefetch_layer(const zigbee_stack *stack);
void aps_prefetch_tables(const zigbee_stack *stack);
void aps_prefetch_entries(const zigbee_stack *stack);
void zcl_prefetch_layer(const zigbee_stack *stack);
void zcl_prefetch_tables(const zigbee_stack *stack);
void aps_prefetch_descriptors(const zigbee_stack *stack);
/* One more cluster of the first endpoint, after `fetched` of them. */
void zcl_prefetch_cluster(const zigbee_stack *stack, size_t fetched);

#endif

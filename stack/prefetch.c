#include "stack/prefetch.h"

static void fetch_layers(const zigbee_stack *stack, stack_need need)
{
    mac_prefetch_layer(stack, need);
    nwk_prefetch_layer(stack, need);
    if (need != NEED_EVERYTHING)
        return;
    aps_prefetch_layer(stack);
    zcl_prefetch_layer(stack);
}

void stack_prefetch(const stack_batch batches[STACK_NEEDS])
{
    for (stack_need need = 0; need < STACK_NEEDS; need++)
        for (size_t i = 0; i < batches[need].count; i++)
            prefetch_bytes(batches[need].stacks[i], sizeof(zigbee_stack));
    for (stack_need need = 0; need < STACK_NEEDS; need++)
        for (size_t i = 0; i < batches[need].count; i++)
            fetch_layers(batches[need].stacks[i], need);

    const stack_batch *listeners = &batches[NEED_NEIGHBOURS], *ends = &batches[NEED_EVERYTHING];
    for (size_t i = 0; i < listeners->count; i++)
        nwk_prefetch_tables(listeners->stacks[i]);
    for (size_t i = 0; i < ends->count; i++) {
        mac_prefetch_tables(ends->stacks[i]);
        nwk_prefetch_tables(ends->stacks[i]);
        aps_prefetch_tables(ends->stacks[i]);
        zcl_prefetch_tables(ends->stacks[i]);
    }
    for (size_t i = 0; i < ends->count; i++) {
        aps_prefetch_entries(ends->stacks[i]);
        zcl_prefetch_cluster(ends->stacks[i], 0);
    }
    for (size_t i = 0; i < ends->count; i++) {
        aps_prefetch_descriptors(ends->stacks[i]);
        zcl_prefetch_cluster(ends->stacks[i], 1);
    }
    for (size_t i = 0; i < ends->count; i++)
        zcl_prefetch_cluster(ends->stacks[i], 2);
}

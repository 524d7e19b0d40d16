/* The delay between blocks: apsInterframeDelay, unless an application has set one for the destination. That
 * one stands for a data rate, so it also separates one message from the next. */
#include "stack/aps/internal.h"

typedef struct {
    uint16_t destination;
    stack_time delay, next_block_at;
} pacing_entry;

void aps_pacing_create(zigbee_stack *stack)
{
    stack->aps->pacing = g_array_new(FALSE, FALSE, sizeof(pacing_entry));
}

static pacing_entry *find_pacing(const zigbee_stack *stack, uint16_t destination)
{
    const GArray *table = stack->aps->pacing;
    for (guint i = 0; i < table->len; i++)
        if (g_array_index(table, pacing_entry, i).destination == destination)
            return &g_array_index(table, pacing_entry, i);
    return NULL;
}

void aps_set_interframe_delay(zigbee_stack *stack, uint16_t destination, stack_time delay)
{
    pacing_entry *entry = find_pacing(stack, destination);
    if (entry)
        entry->delay = delay;
    else
        g_array_append_vals(stack->aps->pacing, &(pacing_entry){.destination = destination, .delay = delay},
                            1);
}

void aps_release_interframe_delay(zigbee_stack *stack, uint16_t destination)
{
    const pacing_entry *entry = find_pacing(stack, destination);
    if (entry)
        g_array_remove_index(stack->aps->pacing, (guint)(entry - (pacing_entry *)stack->aps->pacing->data));
}

stack_time aps_block_sent(zigbee_stack *stack, uint16_t destination)
{
    pacing_entry *entry = find_pacing(stack, destination);
    if (!entry)
        return stack_now(stack) + stack->config->aps.interframe_delay;
    entry->next_block_at = stack_now(stack) + entry->delay;
    return entry->next_block_at;
}

stack_time aps_first_block_time(const zigbee_stack *stack, uint16_t destination)
{
    const pacing_entry *entry = find_pacing(stack, destination);
    return entry ? entry->next_block_at : 0;
}

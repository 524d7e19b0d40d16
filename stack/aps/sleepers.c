/* Destinations that are known to sleep. A frame for one may lie at its parent until the next poll, so its
 * acknowledgement is awaited for longer. */
#include "stack/aps/internal.h"

static bool find_sleeper(const zigbee_stack *stack, uint16_t address, guint *index)
{
    const GArray *sleepers = stack->aps->sleepers;
    for (*index = 0; sleepers && *index < sleepers->len; ++*index)
        if (g_array_index(sleepers, uint16_t, *index) == address)
            return true;
    return false;
}

void aps_set_sleepy(zigbee_stack *stack, uint16_t address, bool sleepy)
{
    struct aps *aps = stack->aps;
    guint index;
    if (find_sleeper(stack, address, &index))
        g_array_remove_index(aps->sleepers, index);
    if (!sleepy)
        return;
    if (!aps->sleepers)
        aps->sleepers = g_array_new(FALSE, FALSE, sizeof address);
    if (aps->sleepers->len == stack->config->nwk.address_map_size)
        g_array_remove_index(aps->sleepers, 0);
    g_array_append_val(aps->sleepers, address);
}

static stack_time sleepy_extension(const aps_config *config)
{
    return MAX(config->sleepy_ack_wait_duration - config->ack_wait_duration, 0);
}

/* The hop to a node's own child ends only after the poll, so that wait is already over. */
stack_time aps_poll_allowance(const zigbee_stack *stack, uint16_t address)
{
    guint index;
    if (!find_sleeper(stack, address, &index))
        return 0;
    const nwk_neighbor *neighbor = nwk_find_neighbor(stack, address);
    return neighbor && neighbor->relationship == NWK_CHILD ? 0 : sleepy_extension(&stack->config->aps);
}

stack_time aps_duplicate_lifetime(const zigbee_stack *stack)
{
    const aps_config *config = &stack->config->aps;
    bool sleeps = stack->config->role == ROLE_SLEEPY_END_DEVICE;
    return config->duplicate_lifetime + (sleeps ? config->max_frame_retries * sleepy_extension(config) : 0);
}

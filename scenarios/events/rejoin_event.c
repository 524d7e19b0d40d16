#include "scenarios/events/procedure.h"
#include "stack/bdb/bdb.h"

static void rejoin(zigbee_stack *stack)
{
    bdb_leave(stack, true);
}

static zigbee_stack *stack_with_a_parent(world_event *event, uint32_t node)
{
    zigbee_stack *stack = procedure_joined_stack(event, node);
    if (!stack || stack->config->role != ROLE_COORDINATOR)
        return stack;
    procedure_warn_idle(event, node, "is a coordinator");
    return NULL;
}

static void fire(world_event *event)
{
    procedure_for_each(event, stack_with_a_parent, rejoin);
}

const event_type rejoin_event = {
    .key = {"rejoin", KEY_NODES, .size = sizeof(node_set),
            .help = "Routers and end devices leave with the rejoin flag, and look for a parent again."},
    .settings_size = sizeof(node_set),
    .fire = fire,
};

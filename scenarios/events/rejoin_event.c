#include "scenarios/events/procedure.h"
#include "stack/bdb/bdb.h"

static void fire(world_event *event)
{
    const node_set *nodes = event->entry->settings;
    for (size_t i = 0; i < nodes->count; i++) {
        zigbee_stack *stack = procedure_joined_stack(event, nodes->indices[i]);
        if (stack)
            bdb_leave(stack, true);
    }
}

const event_type rejoin_event = {
    .key = {"rejoin", KEY_NODES, .size = sizeof(node_set),
            .help = "Routers and end devices leave with the rejoin flag, and look for a parent again."},
    .settings_size = sizeof(node_set),
    .fire = fire,
};

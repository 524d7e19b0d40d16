#include "scenarios/events/procedure.h"
#include "stack/bdb/bdb.h"

static void fire(world_event *event)
{
    const node_set *nodes = event->entry->settings;
    for (size_t i = 0; i < nodes->count; i++) {
        zigbee_stack *stack = procedure_stack(event, nodes->indices[i]);
        if (stack)
            bdb_leave(stack, false);
    }
}

const event_type leave_event = {
    .key = {"leave", KEY_NODES, .size = sizeof(node_set),
            .help = "Nodes leave their network and stay off it until they steer or restart."},
    .settings_size = sizeof(node_set),
    .fire = fire,
};

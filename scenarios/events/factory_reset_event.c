#include "scenarios/events/procedure.h"
#include "stack/bdb/bdb.h"

static void fire(world_event *event)
{
    const node_set *nodes = event->entry->settings;
    for (size_t i = 0; i < nodes->count; i++) {
        zigbee_stack *stack = procedure_stack(event, nodes->indices[i]);
        if (stack)
            bdb_factory_reset(stack);
    }
}

const event_type factory_reset_event = {
    .key = {"factory_reset", KEY_NODES, .size = sizeof(node_set),
            .help = "Nodes leave, forget all but their frame counters, and start again as new."},
    .settings_size = sizeof(node_set),
    .fire = fire,
};

#include "scenarios/events/procedure.h"
#include "stack/bdb/bdb.h"

static void fire(world_event *event)
{
    procedure_for_each(event, procedure_stack, bdb_factory_reset);
}

const event_type factory_reset_event = {
    .key = {"factory_reset", KEY_NODES, .size = sizeof(node_set),
            .help = "Nodes leave, forget all but their frame counters, and start again as new."},
    .settings_size = sizeof(node_set),
    .fire = fire,
};

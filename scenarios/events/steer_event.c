#include "scenarios/events/procedure.h"
#include "stack/bdb/bdb.h"

static void fire(world_event *event)
{
    procedure_for_each(event, procedure_stack, bdb_steer);
}

const event_type steer_event = {
    .key = {"steer", KEY_NODES, .size = sizeof(node_set),
            .help = "Presses the commissioning button: a node that has left looks for a network, and one on "
                    "a network opens it for 180 s."},
    .settings_size = sizeof(node_set),
    .fire = fire,
};

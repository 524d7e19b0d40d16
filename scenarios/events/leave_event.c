#include "scenarios/events/procedure.h"
#include "stack/bdb/bdb.h"

static void leave(zigbee_stack *stack)
{
    bdb_leave(stack, false);
}

static void fire(world_event *event)
{
    procedure_for_each(event, procedure_stack, leave);
}

const event_type leave_event = {
    .key = {"leave", KEY_NODES, .size = sizeof(node_set),
            .help = "Nodes leave their network and stay off it until they steer or restart."},
    .settings_size = sizeof(node_set),
    .fire = fire,
};

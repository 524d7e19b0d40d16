#include "scenarios/events/procedure.h"
#include "stack/bdb/bdb.h"

static void rejoin(zigbee_stack *stack)
{
    bdb_leave(stack, true);
}

static void fire(world_event *event)
{
    procedure_for_each(event, procedure_joined_stack, rejoin);
}

const event_type rejoin_event = {
    .key = {"rejoin", KEY_NODES, .size = sizeof(node_set),
            .help = "Routers and end devices leave with the rejoin flag, and look for a parent again."},
    .settings_size = sizeof(node_set),
    .fire = fire,
};

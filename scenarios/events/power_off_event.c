#include "scenarios/world/event_type.h"
#include "scenarios/world/world.h"

static void fire(world_event *event)
{
    const node_set *nodes = event->entry->settings;
    for (size_t i = 0; i < nodes->count; i++)
        world_power_off(world_node_at(event->world, nodes->indices[i]));
}

const event_type power_off_event = {
    .key = {"power_off", KEY_NODES, .size = sizeof(node_set),
            .help = "Cuts the power to nodes. Only what they had stored survives."},
    .settings_size = sizeof(node_set),
    .fire = fire,
};

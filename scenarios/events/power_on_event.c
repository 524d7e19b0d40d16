#include "scenarios/world/event_type.h"
#include "scenarios/world/world.h"

static void fire(world_event *event)
{
    const node_set *nodes = event->entry->settings;
    for (size_t i = 0; i < nodes->count; i++)
        world_power_on(world_node_at(event->world, nodes->indices[i]));
}

const event_type power_on_event = {
    .key = {"power_on", KEY_NODES, .size = sizeof(node_set),
            .help = "Switches nodes on. They resume from what they had stored."},
    .settings_size = sizeof(node_set),
    .fire = fire,
};

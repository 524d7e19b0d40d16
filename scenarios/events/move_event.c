#include "radio_model/medium.h"
#include "scenarios/world/event_type.h"
#include "scenarios/world/world.h"

typedef struct {
    uint32_t node;
    double to[3];
} move_settings;

static const scenario_key keys[] = {
    {"node", KEY_NODE, KEY_IN(move_settings, node), .required = true, .help = "The node to move."},
    {"to", KEY_POINT, KEY_IN(move_settings, to), .required = true, .help = "Its new position."},
    {0},
};

static void fire(world_event *event)
{
    const move_settings *move = event->entry->settings;
    medium_move(world_medium(event->world), move->node, (radio_point){move->to[0], move->to[1], move->to[2]});
}

const event_type move_event = {
    .key = {"move", KEY_SECTION, .size = sizeof(move_settings), .keys = keys,
            .help = "Puts a node somewhere else at once, and ends its walk if it had one."},
    .settings_size = sizeof(move_settings),
    .fire = fire,
};

#include "scenarios/events/procedure.h"
#include "stack/bdb/bdb.h"

typedef struct {
    uint32_t from;
    int64_t duration;
} permit_join_settings;

static const scenario_key keys[] = {{"from", KEY_NODE, KEY_IN(permit_join_settings, from), .required = true,
                                     .help = "The node that broadcasts the request."},
                                    {"duration", KEY_DURATION, KEY_IN(permit_join_settings, duration),
                                     .fallback = "180s",
                                     .help = "How long the network stays open; 0s closes it."},
                                    {0}};

static void fire(world_event *event)
{
    const permit_join_settings *settings = event->entry->settings;
    zigbee_stack *stack = procedure_joined_stack(event, settings->from);
    if (stack)
        bdb_open_network(stack, settings->duration);
}

const event_type permit_join_event = {
    .key = {"permit_join", KEY_SECTION, .size = sizeof(permit_join_settings), .keys = keys,
            .help = "Opens or closes the whole network for joining."},
    .settings_size = sizeof(permit_join_settings),
    .fire = fire,
};

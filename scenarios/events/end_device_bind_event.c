#include "scenarios/events/procedure.h"
#include "scenarios/zcl/node_clusters.h"

static void fire(world_event *event)
{
    const node_set *nodes = event->entry->settings;
    for (size_t i = 0; i < nodes->count; i++) {
        zigbee_stack *stack = procedure_joined_stack(event, nodes->indices[i]);
        if (stack)
            zdo_end_device_bind(stack, NODE_ENDPOINT, procedure_note_response, event);
    }
}

const event_type end_device_bind_event = {
    .key = {"end_device_bind", KEY_NODES, .size = sizeof(node_set),
            .help = "Nodes send End_Device_Bind_req. The coordinator binds two that do so in time, or "
                    "unbinds them."},
    .settings_size = sizeof(node_set),
    .create = procedure_expect_responses,
    .fire = fire,
};

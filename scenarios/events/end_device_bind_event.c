#include "scenarios/events/procedure.h"
#include "scenarios/zcl/node_clusters.h"

/* The success of a pair must not hide that a third was turned away. */
static void answered(void *context, G_GNUC_UNUSED uint16_t source, const zdp_message *response)
{
    const world_event *event = context;
    uint8_t so_far = (uint8_t)json_integer_value(json_object_get(event->outcome, "status"));
    if (response)
        procedure_note_status(event, so_far != ZDP_SUCCESS ? so_far : response->status);
}

static void fire(world_event *event)
{
    const node_set *nodes = event->entry->settings;
    for (size_t i = 0; i < nodes->count; i++) {
        zigbee_stack *stack = procedure_joined_stack(event, nodes->indices[i]);
        if (stack)
            zdo_end_device_bind(stack, NODE_ENDPOINT, answered, event);
    }
}

const event_type end_device_bind_event = {
    .key = {"end_device_bind", KEY_NODES, .size = sizeof(node_set),
            .help = "Nodes send End_Device_Bind_req. The coordinator binds two that do so in time, or "
                    "unbinds them. Its outcome has `responses`, `status` (the first error, if any) and the "
                    "`latency_ms` of the last."},
    .settings_size = sizeof(node_set),
    .create = procedure_expect_responses,
    .fire = fire,
};

#include "scenarios/events/procedure.h"

#include "scenarios/zcl/lookup.h"

void procedure_warn_idle(world_event *event, uint32_t node, const char *reason)
{
    world_warn(event->world, "event %s (%s) did nothing for %s, which %s", event->entry->name,
               event->entry->type->key.name, world_node_at(event->world, node)->name, reason);
}

zigbee_stack *procedure_stack(world_event *event, uint32_t node)
{
    zigbee_stack *stack = world_node_at(event->world, node)->stack;
    if (!stack)
        procedure_warn_idle(event, node, "had no power");
    return stack;
}

zigbee_stack *procedure_joined_stack(world_event *event, uint32_t node)
{
    zigbee_stack *stack = procedure_stack(event, node);
    if (!stack || world_node_is_joined(world_node_at(event->world, node)))
        return stack;
    procedure_warn_idle(event, node, "was not on a network");
    return NULL;
}

void procedure_for_each(world_event *event, procedure_finder *find, void (*act)(zigbee_stack *stack))
{
    const node_set *nodes = event->entry->settings;
    for (size_t i = 0; i < nodes->count; i++) {
        zigbee_stack *stack = find(event, nodes->indices[i]);
        if (stack)
            act(stack);
    }
}

bool procedure_address(world_event *event, uint32_t node, uint16_t *address)
{
    if (world_node_address(world_node_at(event->world, node), address))
        return true;
    procedure_warn_idle(event, node, "had no address");
    return false;
}

bool procedure_peer_address(world_event *event, uint32_t sender, uint32_t peer, uint16_t *address)
{
    return procedure_address(event, peer, address) &&
           world_peer_address(world_node_at(event->world, sender), world_node_at(event->world, peer),
                              address);
}

bool procedure_read_cluster(scenario *plan, const document_node *value, uint16_t *cluster, GError **error)
{
    uint64_t number;
    if (!lookup_number(value, UINT16_MAX, &number)) {
        const zcl_cluster_definition *definition = lookup_cluster(plan->extension, value, error);
        if (!definition)
            return false;
        number = definition->id;
    }
    *cluster = (uint16_t)number;
    return true;
}

void procedure_expect_responses(world_event *event)
{
    json_object_update_new(event->outcome, json_pack("{si sn sn}", "responses", 0, "status", "latency_ms"));
}

void procedure_add(const world_event *event, const char *key, int amount)
{
    json_t *counter = json_object_get(event->outcome, key);
    json_integer_set(counter, json_integer_value(counter) + amount);
}

void procedure_count(const world_event *event, const char *key)
{
    procedure_add(event, key, 1);
}

void procedure_note_latency(const world_event *event)
{
    json_object_set_new(event->outcome, "latency_ms",
                        json_real((double)(world_now(event->world) - event->entry->at) / SIM_MS(1)));
}

void procedure_note_status(const world_event *event, uint8_t status)
{
    procedure_count(event, "responses");
    procedure_note_latency(event);
    json_object_set_new(event->outcome, "status", json_integer(status));
}

void procedure_note_response(void *context, G_GNUC_UNUSED uint16_t source, const zdp_message *response)
{
    if (response)
        procedure_note_status(context, response->status);
}

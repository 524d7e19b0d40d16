#include "scenarios/events/binding.h"

#include "scenarios/zcl/node_clusters.h"

const scenario_key binding_keys[] = {
    {"from", KEY_NODE, KEY_IN(binding_settings, from), .required = true,
     .help = "The node whose table holds the binding."},
    {"cluster", KEY_DOCUMENT, KEY_IN(binding_settings, cluster_name), .required = true,
     .help = "Its name or number."},
    {"to", KEY_NODE, KEY_IN(binding_settings, to), .if_absent = "give `group`",
     .help = "The node that the binding leads to."},
    {"group", KEY_INTEGER, KEY_IN(binding_settings, group), .if_absent = "give `to`",
     .help = "The group that it leads to."},
    {"by", KEY_NODE, KEY_IN(binding_settings, by), .if_absent = "`from` itself, with nothing on the air",
     .help = "The node that sends the request."},
    {0}};

bool binding_prepare(scenario *plan, scenario_event *entry, GError **error)
{
    binding_settings *settings = entry->settings;
    if ((settings->to != NO_NODE) == (document_find(entry->written, "group") != NULL))
        return document_fail(error, entry->written, "%s takes either to or group", entry->type->key.name);
    return procedure_read_cluster(plan, settings->cluster_name, &settings->cluster, error);
}

void binding_request(world_event *event, uint16_t request)
{
    const binding_settings *settings = event->entry->settings;
    uint32_t sender = settings->by == NO_NODE ? settings->from : settings->by;
    zigbee_stack *stack = procedure_joined_stack(event, sender);
    uint16_t address;
    if (!stack || !procedure_peer_address(event, sender, settings->from, &address))
        return;
    zdp_message message = {.cluster = request,
                           .binding = {.source = world_ieee_address(settings->from),
                                       .source_endpoint = NODE_ENDPOINT,
                                       .cluster = settings->cluster,
                                       .address_mode = ZDP_ADDRESS_GROUP,
                                       .group = settings->group}};
    if (settings->to != NO_NODE) {
        message.binding.address_mode = ZDP_ADDRESS_IEEE;
        message.binding.destination = world_ieee_address(settings->to);
        message.binding.destination_endpoint = NODE_ENDPOINT;
    }
    zdo_request(stack, address, &message, 0, procedure_note_response, event);
}

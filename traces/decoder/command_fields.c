#include "traces/decoder/frame_fields.h"

#define IN(command) (UINT32_C(1) << (command))
#define ZDP(field) IN(ZDP_FIELD_##field)

FRAME_CONDITION(is_zigbee_beacon, frame->has_nwk_beacon)

static const frame_field beacon_fields[] = {
    {FRAME_FIELD("beacon_order", NUMBER, mac.beacon.beacon_order), .commands = 1},
    {FRAME_FIELD("pan_coordinator", BOOL, mac.beacon.pan_coordinator), .commands = 1},
    {FRAME_FIELD("association_permit", BOOL, mac.beacon.association_permit), .commands = 1},
    {FRAME_FIELD("stack_profile", NUMBER, nwk_beacon.stack_profile), .commands = 1,
     .present = is_zigbee_beacon},
    {FRAME_FIELD("depth", NUMBER, nwk_beacon.depth), .commands = 1, .present = is_zigbee_beacon},
    {FRAME_FIELD("router_capacity", BOOL, nwk_beacon.router_capacity), .commands = 1,
     .present = is_zigbee_beacon},
    {FRAME_FIELD("end_device_capacity", BOOL, nwk_beacon.end_device_capacity), .commands = 1,
     .present = is_zigbee_beacon},
    {FRAME_FIELD("extended_pan_id", IEEE, nwk_beacon.extended_pan_id), .commands = 1,
     .present = is_zigbee_beacon},
    {FRAME_FIELD("update_id", NUMBER, nwk_beacon.update_id), .commands = 1, .present = is_zigbee_beacon},
    {0}};

static const frame_field mac_fields[] = {
    {FRAME_FIELD("capability", IDENTIFIER, mac.command.capability), .commands = IN(MAC_ASSOCIATION_REQUEST)},
    {FRAME_FIELD("pan_id", IDENTIFIER, mac.command.pan_id), .commands = IN(MAC_COORDINATOR_REALIGNMENT)},
    {FRAME_FIELD("coordinator", IDENTIFIER, mac.command.coordinator_address),
     .commands = IN(MAC_COORDINATOR_REALIGNMENT)},
    {FRAME_FIELD("channel", NUMBER, mac.command.channel), .commands = IN(MAC_COORDINATOR_REALIGNMENT)},
    {FRAME_FIELD("address", IDENTIFIER, mac.command.short_address),
     .commands = IN(MAC_ASSOCIATION_RESPONSE) | IN(MAC_COORDINATOR_REALIGNMENT)},
    {FRAME_FIELD("status", NUMBER, mac.command.status), .commands = IN(MAC_ASSOCIATION_RESPONSE)},
    {FRAME_FIELD("reason", NUMBER, mac.command.reason), .commands = IN(MAC_DISASSOCIATION_NOTIFICATION)},
    {FRAME_FIELD("characteristics", IDENTIFIER, mac.command.gts_characteristics),
     .commands = IN(MAC_GTS_REQUEST)},
    {0}};

static json_t *route_record_json(const decoded_frame *frame, field_audience audience)
{
    const nwk_relays *relays = &frame->nwk.command.route_record;
    return identifiers_json(relays->addresses, relays->count, audience);
}

static json_t *links_json(const decoded_frame *frame, field_audience audience)
{
    const nwk_link_status *status = &frame->nwk.command.link_status;
    json_t *links = json_array();
    for (const nwk_link *link = status->links; link < status->links + status->count; link++)
        json_array_append_new(links,
                              json_pack("{so si si}", "address", identifier_json(link->address, 2, audience),
                                        "incoming", link->incoming_cost, "outgoing", link->outgoing_cost));
    return links;
}

static json_t *pan_ids_json(const decoded_frame *frame, field_audience audience)
{
    const nwk_pan_list *list = &frame->nwk.command.network_report;
    return identifiers_json(list->pan_ids, list->count, audience);
}

#define NWK_FIELD(label, how, member, id) \
    FRAME_FIELD(label, how, nwk.command.member), .commands = IN(NWK_##id)

static const frame_field nwk_fields[] = {
    {NWK_FIELD("id", NUMBER, route_request.id, ROUTE_REQUEST)},
    {NWK_FIELD("destination", IDENTIFIER, route_request.destination, ROUTE_REQUEST)},
    {NWK_FIELD("cost", NUMBER, route_request.cost, ROUTE_REQUEST)},
    {NWK_FIELD("many_to_one", NUMBER, route_request.many_to_one, ROUTE_REQUEST)},
    {NWK_FIELD("destination_ieee", IEEE, route_request.destination_ieee, ROUTE_REQUEST), .unless_zero = true},
    {NWK_FIELD("id", NUMBER, route_reply.id, ROUTE_REPLY)},
    {NWK_FIELD("originator", IDENTIFIER, route_reply.originator, ROUTE_REPLY)},
    {NWK_FIELD("responder", IDENTIFIER, route_reply.responder, ROUTE_REPLY)},
    {NWK_FIELD("cost", NUMBER, route_reply.cost, ROUTE_REPLY)},
    {NWK_FIELD("originator_ieee", IEEE, route_reply.originator_ieee, ROUTE_REPLY), .unless_zero = true},
    {NWK_FIELD("responder_ieee", IEEE, route_reply.responder_ieee, ROUTE_REPLY), .unless_zero = true},
    {NWK_FIELD("status", NUMBER, network_status.code, NETWORK_STATUS)},
    {NWK_FIELD("address", IDENTIFIER, network_status.address, NETWORK_STATUS)},
    {NWK_FIELD("rejoin", BOOL, leave.rejoin, LEAVE)},
    {NWK_FIELD("request", BOOL, leave.request, LEAVE)},
    {NWK_FIELD("remove_children", BOOL, leave.remove_children, LEAVE)},
    {FRAME_COMPOUND("relays", route_record_json), .commands = IN(NWK_ROUTE_RECORD)},
    {NWK_FIELD("capability", IDENTIFIER, rejoin_request.capability, REJOIN_REQUEST)},
    {NWK_FIELD("address", IDENTIFIER, rejoin_response.address, REJOIN_RESPONSE)},
    {NWK_FIELD("status", NUMBER, rejoin_response.status, REJOIN_RESPONSE)},
    {NWK_FIELD("first", BOOL, link_status.first, LINK_STATUS)},
    {NWK_FIELD("last", BOOL, link_status.last, LINK_STATUS)},
    {FRAME_COMPOUND("links", links_json), .commands = IN(NWK_LINK_STATUS)},
    {NWK_FIELD("extended_pan_id", IEEE, network_report.extended_pan_id, NETWORK_REPORT)},
    {NWK_FIELD("extended_pan_id", IEEE, network_update.extended_pan_id, NETWORK_UPDATE)},
    {NWK_FIELD("update_id", NUMBER, network_update.update_id, NETWORK_UPDATE)},
    {FRAME_COMPOUND("pan_ids", pan_ids_json), .commands = IN(NWK_NETWORK_REPORT) | IN(NWK_NETWORK_UPDATE)},
    {NWK_FIELD("timeout_index", NUMBER, timeout_request.timeout_index, TIMEOUT_REQUEST)},
    {NWK_FIELD("configuration", NUMBER, timeout_request.configuration, TIMEOUT_REQUEST)},
    {NWK_FIELD("status", NUMBER, timeout_response.status, TIMEOUT_RESPONSE)},
    {NWK_FIELD("parent_information", IDENTIFIER, timeout_response.parent_information, TIMEOUT_RESPONSE)},
    {0}};

FRAME_CONDITION(has_key_sequence, frame->aps.command.id == APS_SWITCH_KEY ||
                                      frame->aps.command.key_type == APS_KEY_TYPE_NETWORK)
FRAME_CONDITION(is_application_key, frame->aps.command.key_type == APS_KEY_TYPE_APPLICATION)

static const frame_field aps_fields[] = {
    {FRAME_FIELD("key_type", NUMBER, aps.command.key_type),
     .commands = IN(APS_TRANSPORT_KEY) | IN(APS_REQUEST_KEY) | IN(APS_VERIFY_KEY) | IN(APS_CONFIRM_KEY)},
    {FRAME_FIELD("key", OCTETS, aps.command.key), .commands = IN(APS_TRANSPORT_KEY)},
    {FRAME_FIELD("hash", OCTETS, aps.command.key), .commands = IN(APS_VERIFY_KEY)},
    {FRAME_FIELD("key_sequence", NUMBER, aps.command.key_sequence),
     .commands = IN(APS_TRANSPORT_KEY) | IN(APS_SWITCH_KEY), .present = has_key_sequence},
    {FRAME_FIELD("device", IEEE, aps.command.device), .commands = ~IN(APS_SWITCH_KEY), .unless_zero = true},
    {FRAME_FIELD("source", IEEE, aps.command.source), .commands = IN(APS_TRANSPORT_KEY), .unless_zero = true},
    {FRAME_FIELD("initiator", BOOL, aps.command.initiator), .commands = IN(APS_TRANSPORT_KEY),
     .present = is_application_key},
    {FRAME_FIELD("address", IDENTIFIER, aps.command.short_address), .commands = IN(APS_UPDATE_DEVICE)},
    {FRAME_FIELD("status", NUMBER, aps.command.status),
     .commands = IN(APS_UPDATE_DEVICE) | IN(APS_CONFIRM_KEY)},
    {0}};

FRAME_CONDITION(zdp_whole, frame->zdp.whole)
FRAME_CONDITION(zdp_succeeded, frame->zdp.whole && frame->zdp.message.status == ZDP_SUCCESS)
FRAME_CONDITION(zdp_extended, frame->zdp.whole && frame->zdp.message.extended)

static json_t *input_clusters_json(const decoded_frame *frame, field_audience audience)
{
    const zdp_list *list = &frame->zdp.message.input_clusters;
    return identifiers_json(list->items, list->count, audience);
}

static json_t *output_clusters_json(const decoded_frame *frame, field_audience audience)
{
    const zdp_list *list = &frame->zdp.message.output_clusters;
    return identifiers_json(list->items, list->count, audience);
}

static json_t *associated_json(const decoded_frame *frame, field_audience audience)
{
    return identifiers_json(frame->zdp.message.list.items, frame->zdp.message.list.count, audience);
}

static json_t *endpoints_json(const decoded_frame *frame, field_audience audience)
{
    (void)audience;
    return associated_json(frame, FOR_PROGRAMS);
}

static json_t *one_binding_json(const zdp_binding *binding, field_audience audience)
{
    json_t *entry =
        json_pack("{so si so}", "source", ieee_json(binding->source), "source_endpoint",
                  binding->source_endpoint, "cluster", identifier_json(binding->cluster, 2, audience));
    if (binding->address_mode == ZDP_ADDRESS_GROUP) {
        json_object_set_new(entry, "group", identifier_json(binding->group, 2, audience));
    } else {
        json_object_set_new(entry, "destination", ieee_json(binding->destination));
        json_object_set_new(entry, "destination_endpoint", json_integer(binding->destination_endpoint));
    }
    return entry;
}

static json_t *binding_json(const decoded_frame *frame, field_audience audience)
{
    return one_binding_json(&frame->zdp.message.binding, audience);
}

static json_t *neighbor_json(const zdp_neighbor *neighbor, field_audience audience)
{
    return json_pack("{so so si si si si si}", "address", identifier_json(neighbor->address, 2, audience),
                     "ieee_address", ieee_json(neighbor->ieee_address), "logical_type",
                     neighbor->logical_type, "rx_on_when_idle", neighbor->rx_on_when_idle, "relationship",
                     neighbor->relationship, "depth", neighbor->depth, "lqi", neighbor->lqi);
}

static json_t *route_json(const zdp_route *route, field_audience audience)
{
    return json_pack("{so so si sb}", "destination", identifier_json(route->destination, 2, audience),
                     "next_hop", identifier_json(route->next_hop, 2, audience), "status", route->status,
                     "many_to_one", route->many_to_one);
}

static json_t *table_json(const decoded_frame *frame, field_audience audience)
{
    const zdp_message *message = &frame->zdp.message;
    json_t *entries = json_array();
    for (size_t i = 0; i < message->count; i++) {
        if (message->cluster == (ZDP_MGMT_LQI | ZDP_RESPONSE))
            json_array_append_new(entries, neighbor_json(&message->neighbors[i], audience));
        else if (message->cluster == (ZDP_MGMT_RTG | ZDP_RESPONSE))
            json_array_append_new(entries, route_json(&message->routes[i], audience));
        else
            json_array_append_new(entries, one_binding_json(&message->bindings[i], audience));
    }
    return entries;
}

#define ZDP_ALWAYS(label, how, member, field) \
    FRAME_FIELD(label, how, zdp.message.member), .commands = ZDP(field), .present = zdp_whole
#define ZDP_RESULT(label, how, member, fields) \
    FRAME_FIELD(label, how, zdp.message.member), .commands = (fields), .present = zdp_succeeded
#define ZDP_TABLES (ZDP(NEIGHBORS) | ZDP(ROUTES) | ZDP(BINDINGS))

static const frame_field zdp_fields[] = {
    {FRAME_FIELD("status", IDENTIFIER, zdp.message.status), .commands = ZDP(STATUS)},
    {ZDP_ALWAYS("address", IDENTIFIER, address, ADDRESS)},
    {ZDP_ALWAYS("ieee_address", IEEE, ieee_address, IEEE_ADDRESS)},
    {ZDP_ALWAYS("capability", IDENTIFIER, capability, CAPABILITY)},
    {ZDP_ALWAYS("request_type", NUMBER, request_type, REQUEST_TYPE)},
    {ZDP_ALWAYS("duration", NUMBER, duration, DURATION)},
    {ZDP_ALWAYS("trust_center_significance", NUMBER, trust_center_significance, TRUST_CENTER_SIGNIFICANCE)},
    {ZDP_ALWAYS("rejoin", BOOL, rejoin, LEAVE_FLAGS)},
    {ZDP_ALWAYS("remove_children", BOOL, remove_children, LEAVE_FLAGS)},
    {ZDP_RESULT("endpoint", NUMBER, endpoint, ZDP(ENDPOINT) | ZDP(SIMPLE_DESCRIPTOR))},
    {ZDP_RESULT("profile", IDENTIFIER, profile, ZDP(PROFILE) | ZDP(SIMPLE_DESCRIPTOR))},
    {ZDP_RESULT("device", IDENTIFIER, device, ZDP(SIMPLE_DESCRIPTOR))},
    {ZDP_RESULT("device_version", NUMBER, device_version, ZDP(SIMPLE_DESCRIPTOR))},
    {FRAME_COMPOUND("input_clusters", input_clusters_json),
     .commands = ZDP(CLUSTERS) | ZDP(SIMPLE_DESCRIPTOR), .present = zdp_succeeded},
    {FRAME_COMPOUND("output_clusters", output_clusters_json),
     .commands = ZDP(CLUSTERS) | ZDP(SIMPLE_DESCRIPTOR), .present = zdp_succeeded},
    {FRAME_COMPOUND("endpoints", endpoints_json), .commands = ZDP(ENDPOINTS), .present = zdp_whole},
    {FRAME_COMPOUND("associated", associated_json), .commands = ZDP(ASSOCIATED), .present = zdp_extended},
    {FRAME_COMPOUND("binding", binding_json), .commands = ZDP(BINDING), .present = zdp_whole},
    {ZDP_RESULT("logical_type", NUMBER, node.logical_type, ZDP(NODE_DESCRIPTOR))},
    {ZDP_RESULT("capability", IDENTIFIER, node.capability, ZDP(NODE_DESCRIPTOR))},
    {ZDP_RESULT("manufacturer", IDENTIFIER, node.manufacturer, ZDP(NODE_DESCRIPTOR))},
    {ZDP_RESULT("max_buffer_size", NUMBER, node.max_buffer_size, ZDP(NODE_DESCRIPTOR))},
    {ZDP_RESULT("max_incoming_transfer_size", NUMBER, node.max_incoming_transfer_size, ZDP(NODE_DESCRIPTOR))},
    {ZDP_RESULT("server_mask", IDENTIFIER, node.server_mask, ZDP(NODE_DESCRIPTOR))},
    {ZDP_RESULT("max_outgoing_transfer_size", NUMBER, node.max_outgoing_transfer_size, ZDP(NODE_DESCRIPTOR))},
    {ZDP_RESULT("power_descriptor", IDENTIFIER, power_descriptor, ZDP(POWER_DESCRIPTOR))},
    {ZDP_RESULT("total", NUMBER, total, ZDP_TABLES)},
    {ZDP_RESULT("start_index", NUMBER, start_index, ZDP(START_INDEX) | ZDP_TABLES)},
    {FRAME_COMPOUND("entries", table_json), .commands = ZDP_TABLES, .present = zdp_succeeded},
    {0}};

const frame_field *frame_command_fields(frame_kind kind, uint32_t *commands)
{
    *commands = 1;
    if (kind.family == KIND_BEACON)
        return beacon_fields;
    if (kind.command == KIND_ANY_COMMAND || !frame_kind_name(kind))
        return NULL;
    if (kind.family == KIND_ZDP) {
        for (const zdp_field *field = zdp_find_layout((uint16_t)kind.command)->fields;
             *field != ZDP_FIELD_END; field++)
            *commands |= IN(*field);
        return zdp_fields;
    }
    *commands = IN(kind.command);
    return kind.family == KIND_MAC_COMMAND   ? mac_fields
           : kind.family == KIND_NWK_COMMAND ? nwk_fields
                                             : aps_fields;
}

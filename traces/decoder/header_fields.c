#include "traces/decoder/frame_fields.h"

FRAME_CONDITION(has_mac, frame->mac.present)
FRAME_CONDITION(has_mac_sequence, frame->mac.has_sequence)
FRAME_CONDITION(has_destination_pan,
                frame->mac.has_pan_id && frame->mac.header.destination.mode != MAC_ADDRESS_NONE)
FRAME_CONDITION(has_source_pan, frame->mac.has_pan_id && frame->mac.header.source.mode != MAC_ADDRESS_NONE)
FRAME_CONDITION(has_short_destination, frame->mac.header.destination.mode == MAC_ADDRESS_SHORT)
FRAME_CONDITION(has_long_destination, frame->mac.header.destination.mode == MAC_ADDRESS_EXTENDED)
FRAME_CONDITION(has_short_source, frame->mac.header.source.mode == MAC_ADDRESS_SHORT)
FRAME_CONDITION(has_long_source, frame->mac.header.source.mode == MAC_ADDRESS_EXTENDED)
FRAME_CONDITION(has_mac_command, frame->mac.has_command)

static const char *const mac_types[] = {"beacon", "data", "ack", "command", NULL};

static const frame_field mac_fields[] = {
    {FRAME_FIELD("type", CHOICE, mac.header.type), .choices = mac_types},
    {FRAME_FIELD("version", NUMBER, mac.header.version)},
    {FRAME_FIELD("sequence", NUMBER, mac.header.sequence), .present = has_mac_sequence},
    {FRAME_FIELD("secured", BOOL, mac.header.secured)},
    {FRAME_FIELD("frame_pending", BOOL, mac.header.frame_pending)},
    {FRAME_FIELD("ack_request", BOOL, mac.header.ack_request)},
    {FRAME_FIELD("destination_pan", IDENTIFIER, mac.header.destination.pan_id),
     .present = has_destination_pan},
    {FRAME_FIELD("destination", IDENTIFIER, mac.header.destination.address),
     .present = has_short_destination},
    {FRAME_FIELD("destination_ieee", IEEE, mac.header.destination.address), .present = has_long_destination},
    {FRAME_FIELD("source_pan", IDENTIFIER, mac.header.source.pan_id), .present = has_source_pan},
    {FRAME_FIELD("source", IDENTIFIER, mac.header.source.address), .present = has_short_source},
    {FRAME_FIELD("source_ieee", IEEE, mac.header.source.address), .present = has_long_source},
    {FRAME_FIELD("acknowledges", NUMBER, mac.acknowledged.number), .unless_zero = true},
    {FRAME_FIELD("command_id", NUMBER, mac.command.id), .present = has_mac_command},
    {0}};

FRAME_CONDITION(has_green_power, frame->green_power.present)
FRAME_CONDITION(has_power_source, frame->green_power.has_source_id)
FRAME_CONDITION(has_power_endpoint, frame->green_power.has_endpoint)
FRAME_CONDITION(has_power_counter, frame->green_power.has_counter)
FRAME_CONDITION(has_power_command, frame->green_power.has_command)

static const frame_field green_power_fields[] = {
    {FRAME_FIELD("type", NUMBER, green_power.type)},
    {FRAME_FIELD("application", NUMBER, green_power.application)},
    {FRAME_FIELD("security_level", NUMBER, green_power.security_level)},
    {FRAME_FIELD("source_id", IDENTIFIER, green_power.source_id), .present = has_power_source},
    {FRAME_FIELD("endpoint", NUMBER, green_power.endpoint), .present = has_power_endpoint},
    {FRAME_FIELD("frame_counter", NUMBER, green_power.counter), .present = has_power_counter},
    {FRAME_FIELD("command_id", IDENTIFIER, green_power.command), .present = has_power_command},
    {0}};

FRAME_CONDITION(has_nwk, frame->nwk.present)
FRAME_CONDITION(is_multicast, frame->nwk.header.multicast)
FRAME_CONDITION(is_source_routed, frame->nwk.header.source_routed)
FRAME_CONDITION(has_nwk_security, frame->nwk.security.present)
FRAME_CONDITION(has_nwk_command, frame->nwk.has_command)

static json_t *source_route_json(const decoded_frame *frame, field_audience audience)
{
    return identifiers_json(frame->nwk.header.relays.addresses, frame->nwk.header.relays.count, audience);
}

static const char *const nwk_types[] = {"data", "command", "reserved", "inter_pan", NULL};

static const frame_field nwk_fields[] = {
    {FRAME_FIELD("type", CHOICE, nwk.header.type), .choices = nwk_types},
    {FRAME_FIELD("destination", IDENTIFIER, nwk.header.destination), .present = decoded_is_routed},
    {FRAME_FIELD("source", IDENTIFIER, nwk.header.source), .present = decoded_is_routed},
    {FRAME_FIELD("radius", NUMBER, nwk.header.radius), .present = decoded_is_routed},
    {FRAME_FIELD("sequence", NUMBER, nwk.header.sequence), .present = decoded_is_routed},
    {FRAME_FIELD("discover_route", BOOL, nwk.header.discover_route), .present = decoded_is_routed},
    {FRAME_FIELD("end_device_initiator", BOOL, nwk.header.end_device_initiator),
     .present = decoded_is_routed},
    {FRAME_FIELD("destination_ieee", IEEE, nwk.header.destination_ieee), .unless_zero = true},
    {FRAME_FIELD("source_ieee", IEEE, nwk.header.source_ieee), .unless_zero = true},
    {FRAME_FIELD("multicast_control", IDENTIFIER, nwk.header.multicast_control), .present = is_multicast},
    {FRAME_FIELD("relay_index", NUMBER, nwk.header.relay_index), .present = is_source_routed},
    {FRAME_COMPOUND("relays", source_route_json), .present = is_source_routed},
    {FRAME_FIELD("secured", BOOL, nwk.header.secured)},
    {FRAME_FIELD("frame_counter", NUMBER, nwk.security.header.frame_counter), .present = has_nwk_security},
    {FRAME_FIELD("key_sequence", NUMBER, nwk.security.header.key_sequence), .present = has_nwk_security},
    {FRAME_FIELD("secured_by", IEEE, nwk.security.header.source), .unless_zero = true},
    {FRAME_FIELD("decrypted", BOOL, nwk.security.decrypted), .present = has_nwk_security},
    {FRAME_FIELD("command_id", NUMBER, nwk.command.id), .present = has_nwk_command},
    {0}};

FRAME_CONDITION(has_aps, frame->aps.present)
FRAME_CONDITION(has_cluster,
                frame->aps.header.type != APS_FRAME_COMMAND &&
                    !(frame->aps.header.type == APS_FRAME_ACK && frame->aps.header.acknowledges_command))
FRAME_CONDITION(has_counter, frame->aps.header.type != APS_FRAME_INTER_PAN)
FRAME_CONDITION(has_group, has_cluster(frame) && frame->aps.header.mode == APS_MODE_GROUP)
FRAME_CONDITION(has_source_endpoint, has_cluster(frame) && has_counter(frame))
FRAME_CONDITION(has_destination_endpoint, has_source_endpoint(frame) && !has_group(frame))
FRAME_CONDITION(is_fragment, frame->aps.header.fragmentation != APS_WHOLE)
FRAME_CONDITION(is_first_fragment,
                frame->aps.header.fragmentation == APS_FIRST_BLOCK && frame->aps.header.type != APS_FRAME_ACK)
FRAME_CONDITION(is_window_ack, is_fragment(frame) && frame->aps.header.type == APS_FRAME_ACK)
FRAME_CONDITION(has_aps_security, frame->aps.security.present)
FRAME_CONDITION(has_aps_command, frame->aps.has_command)
FRAME_CONDITION(has_opaque_payload,
                frame->aps.payload.length > 0 && !frame->zcl.present && !frame->zdp.present)

static json_t *fragment_index_json(const decoded_frame *frame, field_audience audience)
{
    (void)audience;
    return json_integer(is_first_fragment(frame) ? 0 : frame->aps.header.block);
}

static const char *const aps_types[] = {"data", "command", "ack", "inter_pan", NULL};
static const char *const aps_modes[] = {"unicast", "indirect", "broadcast", "group", NULL};
static const char *const key_ids[] = {"link", "network", "key_transport", "key_load", NULL};

static const frame_field aps_fields[] = {
    {FRAME_FIELD("type", CHOICE, aps.header.type), .choices = aps_types},
    {FRAME_FIELD("delivery", CHOICE, aps.header.mode), .choices = aps_modes},
    {FRAME_FIELD("ack_request", BOOL, aps.header.ack_request)},
    {FRAME_FIELD("destination_endpoint", NUMBER, aps.header.destination_endpoint),
     .present = has_destination_endpoint},
    {FRAME_FIELD("group", IDENTIFIER, aps.header.group), .present = has_group},
    {FRAME_FIELD("cluster", IDENTIFIER, aps.header.cluster), .present = has_cluster},
    {FRAME_FIELD("profile", IDENTIFIER, aps.header.profile), .present = has_cluster},
    {FRAME_FIELD("source_endpoint", NUMBER, aps.header.source_endpoint), .present = has_source_endpoint},
    {FRAME_FIELD("counter", NUMBER, aps.header.counter), .present = has_counter},
    {FRAME_FIELD("retry", BOOL, aps.retry)},
    {FRAME_COMPOUND("block", fragment_index_json), .present = is_fragment},
    {FRAME_FIELD("blocks", NUMBER, aps.header.block), .present = is_first_fragment},
    {FRAME_FIELD("ack_bits", IDENTIFIER, aps.header.ack_bits), .present = is_window_ack},
    {FRAME_FIELD("secured", BOOL, aps.header.secured)},
    {FRAME_FIELD("key_id", CHOICE, aps.security.header.key_id), .choices = key_ids,
     .present = has_aps_security},
    {FRAME_FIELD("frame_counter", NUMBER, aps.security.header.frame_counter), .present = has_aps_security},
    {FRAME_FIELD("secured_by", IEEE, aps.security.header.source), .unless_zero = true},
    {FRAME_FIELD("decrypted", BOOL, aps.security.decrypted), .present = has_aps_security},
    {FRAME_FIELD("command_id", NUMBER, aps.command.id), .present = has_aps_command},
    {FRAME_FIELD("payload", BORROWED, aps.payload), .present = has_opaque_payload},
    {0}};

FRAME_CONDITION(has_zdp, frame->zdp.present)
FRAME_CONDITION(is_unread_zdp, !frame->zdp.whole)

static const frame_field zdp_fields[] = {
    {FRAME_FIELD("cluster", IDENTIFIER, zdp.message.cluster)},
    {FRAME_FIELD("sequence", NUMBER, zdp.message.sequence)},
    {FRAME_FIELD("payload", BORROWED, zdp.payload), .present = is_unread_zdp},
    {0}};

FRAME_CONDITION(has_zcl, frame->zcl.present)
FRAME_CONDITION(has_manufacturer, frame->zcl.header.manufacturer_specific)
FRAME_CONDITION(is_unread_zcl,
                frame->zcl.payload.length > 0 && !frame->zcl.record && frame->zcl.surplus.length == 0)
FRAME_CONDITION(has_surplus, frame->zcl.surplus.length > 0)

static const char *const sides[] = {"server", "client", NULL};

static const frame_field zcl_fields[] = {
    {FRAME_FIELD("cluster", IDENTIFIER, zcl.cluster)},
    {FRAME_FIELD("global", BOOL, zcl.header.global)},
    {FRAME_FIELD("to", CHOICE, zcl.header.to), .choices = sides},
    {FRAME_FIELD("disable_default_response", BOOL, zcl.header.disable_default_response)},
    {FRAME_FIELD("manufacturer", IDENTIFIER, zcl.header.manufacturer), .present = has_manufacturer},
    {FRAME_FIELD("sequence", NUMBER, zcl.header.sequence)},
    {FRAME_FIELD("command_id", NUMBER, zcl.header.command)},
    {FRAME_FIELD("payload", BORROWED, zcl.payload), .present = is_unread_zcl},
    {FRAME_FIELD("surplus", BORROWED, zcl.surplus), .present = has_surplus},
    {0}};

FRAME_CONDITION(has_partition, frame->partition.step != PARTITION_STEP_NONE)
FRAME_CONDITION(is_block, frame->partition.step == PARTITION_STEP_BLOCK)
FRAME_CONDITION(is_multiple_ack, frame->partition.step == PARTITION_STEP_ACK)
FRAME_CONDITION(has_carried_cluster, frame->partition.has_cluster)
FRAME_CONDITION(completes_transfer, frame->partition.completes)

static const frame_field partition_fields[] = {
    {FRAME_FIELD("transfer", NUMBER, partition.transfer), .unless_zero = true},
    {FRAME_FIELD("cluster", IDENTIFIER, partition.cluster), .present = has_carried_cluster},
    {FRAME_FIELD("block", NUMBER, partition.block), .present = is_block},
    {FRAME_FIELD("blocks", NUMBER, partition.blocks), .unless_zero = true},
    {FRAME_FIELD("resent", BOOL, partition.resent), .present = is_block},
    {FRAME_FIELD("completes", BOOL, partition.completes), .present = is_block},
    {FRAME_FIELD("length", NUMBER, partition.large_frame.length), .present = completes_transfer},
    {FRAME_FIELD("nacks", NUMBER, partition.nacks), .present = is_multiple_ack},
    {0}};

const frame_layer frame_layers[] = {{"mac", has_mac, mac_fields},
                                    {"green_power", has_green_power, green_power_fields},
                                    {"nwk", has_nwk, nwk_fields},
                                    {"aps", has_aps, aps_fields},
                                    {"zdp", has_zdp, zdp_fields},
                                    {"zcl", has_zcl, zcl_fields},
                                    {"partition", has_partition, partition_fields},
                                    {0}};

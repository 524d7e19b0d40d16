#include "stack/nwk/frame.h"

enum {
    CONTROL_TYPE = 0x0003,
    CONTROL_VERSION_SHIFT = 2,
    CONTROL_DISCOVER_ROUTE = 0x0040,
    CONTROL_MULTICAST = 0x0100,
    CONTROL_SECURED = 0x0200,
    CONTROL_SOURCE_ROUTED = 0x0400,
    CONTROL_DESTINATION_IEEE = 0x0800,
    CONTROL_SOURCE_IEEE = 0x1000,
    CONTROL_END_DEVICE_INITIATOR = 0x2000,
    RESERVED_FRAME_TYPE = 2
};

enum {
    ROUTE_MANY_TO_ONE_SHIFT = 3,
    ROUTE_ORIGINATOR_IEEE = 0x10,
    ROUTE_TARGET_IEEE = 0x20,
    ROUTE_MULTICAST = 0x40,
    LEAVE_REJOIN = 0x20,
    LEAVE_REQUEST = 0x40,
    LEAVE_REMOVE_CHILDREN = 0x80,
    LIST_COUNT = 0x1f,
    LINKS_FIRST = 0x20,
    LINKS_LAST = 0x40,
    LINK_COST = 0x07,
    BEACON_ROUTER_CAPACITY = 0x04,
    BEACON_DEPTH_SHIFT = 3,
    BEACON_END_DEVICE_CAPACITY = 0x80,
    BEACON_NO_TX_OFFSET = 0xffffff
};

static unsigned bit_if(bool condition, unsigned bit)
{
    return condition ? bit : 0;
}

static void read_relays(byte_reader *reader, uint8_t count, nwk_relays *relays)
{
    if (count > NWK_MAX_RELAYS) {
        reader->failed = true;
        count = 0;
    }
    relays->count = count;
    for (size_t i = 0; i < count; i++)
        relays->addresses[i] = read_u16(reader);
}

static void write_addresses(byte_writer *writer, const uint16_t *addresses, size_t count)
{
    for (size_t i = 0; i < count; i++)
        write_u16(writer, addresses[i]);
}

bool nwk_header_read(byte_reader *reader, nwk_header *header)
{
    /* Every receiver of every frame comes here, and few frames have a relay list to clear. */
    memset(header, 0, offsetof(nwk_header, relays.addresses));
    uint16_t control = read_u16(reader);
    if ((control >> CONTROL_VERSION_SHIFT & 0x0f) != NWK_PROTOCOL_VERSION ||
        (control & CONTROL_TYPE) == RESERVED_FRAME_TYPE)
        return false;
    header->type = (nwk_frame_type)(control & CONTROL_TYPE);
    if (header->type == NWK_FRAME_INTER_PAN)
        return !reader->failed;
    header->discover_route = control & CONTROL_DISCOVER_ROUTE;
    header->multicast = control & CONTROL_MULTICAST;
    header->secured = control & CONTROL_SECURED;
    header->source_routed = control & CONTROL_SOURCE_ROUTED;
    header->has_destination_ieee = control & CONTROL_DESTINATION_IEEE;
    header->has_source_ieee = control & CONTROL_SOURCE_IEEE;
    header->end_device_initiator = control & CONTROL_END_DEVICE_INITIATOR;
    header->destination = read_u16(reader);
    header->source = read_u16(reader);
    header->radius = read_u8(reader);
    header->sequence = read_u8(reader);
    if (header->has_destination_ieee)
        header->destination_ieee = read_u64(reader);
    if (header->has_source_ieee)
        header->source_ieee = read_u64(reader);
    if (header->multicast)
        header->multicast_control = read_u8(reader);
    if (header->source_routed) {
        uint8_t count = read_u8(reader);
        header->relay_index = read_u8(reader);
        read_relays(reader, count, &header->relays);
    }
    return !reader->failed;
}

void nwk_header_write(byte_writer *writer, const nwk_header *header)
{
    write_u16(writer, (uint16_t)(header->type | NWK_PROTOCOL_VERSION << CONTROL_VERSION_SHIFT |
                                 bit_if(header->discover_route, CONTROL_DISCOVER_ROUTE) |
                                 bit_if(header->multicast, CONTROL_MULTICAST) |
                                 bit_if(header->secured, CONTROL_SECURED) |
                                 bit_if(header->source_routed, CONTROL_SOURCE_ROUTED) |
                                 bit_if(header->has_destination_ieee, CONTROL_DESTINATION_IEEE) |
                                 bit_if(header->has_source_ieee, CONTROL_SOURCE_IEEE) |
                                 bit_if(header->end_device_initiator, CONTROL_END_DEVICE_INITIATOR)));
    if (header->type == NWK_FRAME_INTER_PAN)
        return;
    write_u16(writer, header->destination);
    write_u16(writer, header->source);
    write_u8(writer, header->radius);
    write_u8(writer, header->sequence);
    if (header->has_destination_ieee)
        write_u64(writer, header->destination_ieee);
    if (header->has_source_ieee)
        write_u64(writer, header->source_ieee);
    if (header->multicast)
        write_u8(writer, header->multicast_control);
    if (header->source_routed) {
        write_u8(writer, header->relays.count);
        write_u8(writer, header->relay_index);
        write_addresses(writer, header->relays.addresses, header->relays.count);
    }
}

size_t nwk_header_length(const nwk_header *header)
{
    if (header->type == NWK_FRAME_INTER_PAN)
        return 2;
    return NWK_MIN_HEADER_LENGTH + bit_if(header->has_destination_ieee, 8) +
           bit_if(header->has_source_ieee, 8) + bit_if(header->multicast, 1) +
           bit_if(header->source_routed, 2 + 2U * header->relays.count);
}

static void read_route_request(byte_reader *reader, nwk_route_request *request)
{
    uint8_t options = read_u8(reader);
    request->many_to_one = (nwk_many_to_one)(options >> ROUTE_MANY_TO_ONE_SHIFT & 0x03);
    request->multicast = options & ROUTE_MULTICAST;
    request->id = read_u8(reader);
    request->destination = read_u16(reader);
    request->cost = read_u8(reader);
    request->destination_ieee = options & ROUTE_TARGET_IEEE ? read_u64(reader) : 0;
}

static void write_route_request(byte_writer *writer, const nwk_route_request *request)
{
    write_u8(writer, (uint8_t)(request->many_to_one << ROUTE_MANY_TO_ONE_SHIFT |
                               bit_if(request->destination_ieee != 0, ROUTE_TARGET_IEEE) |
                               bit_if(request->multicast, ROUTE_MULTICAST)));
    write_u8(writer, request->id);
    write_u16(writer, request->destination);
    write_u8(writer, request->cost);
    if (request->destination_ieee != 0)
        write_u64(writer, request->destination_ieee);
}

static void read_route_reply(byte_reader *reader, nwk_route_reply *reply)
{
    uint8_t options = read_u8(reader);
    reply->multicast = options & ROUTE_MULTICAST;
    reply->id = read_u8(reader);
    reply->originator = read_u16(reader);
    reply->responder = read_u16(reader);
    reply->cost = read_u8(reader);
    reply->originator_ieee = options & ROUTE_ORIGINATOR_IEEE ? read_u64(reader) : 0;
    reply->responder_ieee = options & ROUTE_TARGET_IEEE ? read_u64(reader) : 0;
}

static void write_route_reply(byte_writer *writer, const nwk_route_reply *reply)
{
    write_u8(writer, (uint8_t)(bit_if(reply->originator_ieee != 0, ROUTE_ORIGINATOR_IEEE) |
                               bit_if(reply->responder_ieee != 0, ROUTE_TARGET_IEEE) |
                               bit_if(reply->multicast, ROUTE_MULTICAST)));
    write_u8(writer, reply->id);
    write_u16(writer, reply->originator);
    write_u16(writer, reply->responder);
    write_u8(writer, reply->cost);
    if (reply->originator_ieee != 0)
        write_u64(writer, reply->originator_ieee);
    if (reply->responder_ieee != 0)
        write_u64(writer, reply->responder_ieee);
}

static void read_link_status(byte_reader *reader, nwk_link_status *status)
{
    uint8_t options = read_u8(reader);
    status->count = options & LIST_COUNT;
    status->first = options & LINKS_FIRST;
    status->last = options & LINKS_LAST;
    for (size_t i = 0; i < status->count; i++) {
        status->links[i].address = read_u16(reader);
        uint8_t costs = read_u8(reader);
        status->links[i].incoming_cost = costs & LINK_COST;
        status->links[i].outgoing_cost = costs >> 4 & LINK_COST;
    }
}

static void write_link_status(byte_writer *writer, const nwk_link_status *status)
{
    write_u8(writer, (uint8_t)(status->count | bit_if(status->first, LINKS_FIRST) |
                               bit_if(status->last, LINKS_LAST)));
    for (size_t i = 0; i < status->count; i++) {
        write_u16(writer, status->links[i].address);
        write_u8(writer, (uint8_t)(status->links[i].incoming_cost | status->links[i].outgoing_cost << 4));
    }
}

static void read_pan_list(byte_reader *reader, bool is_update, nwk_pan_list *list)
{
    list->count = read_u8(reader) & LIST_COUNT;
    list->extended_pan_id = read_u64(reader);
    list->update_id = is_update ? read_u8(reader) : 0;
    for (size_t i = 0; i < list->count; i++)
        list->pan_ids[i] = read_u16(reader);
}

static void write_pan_list(byte_writer *writer, bool is_update, const nwk_pan_list *list)
{
    write_u8(writer, list->count);
    write_u64(writer, list->extended_pan_id);
    if (is_update)
        write_u8(writer, list->update_id);
    write_addresses(writer, list->pan_ids, list->count);
}

static void read_leave(byte_reader *reader, nwk_command *command)
{
    uint8_t options = read_u8(reader);
    command->leave.rejoin = options & LEAVE_REJOIN;
    command->leave.request = options & LEAVE_REQUEST;
    command->leave.remove_children = options & LEAVE_REMOVE_CHILDREN;
}

bool nwk_command_read(byte_reader *reader, nwk_command *command)
{
    command->id = (nwk_command_id)read_u8(reader);
    switch (command->id) {
    case NWK_ROUTE_REQUEST:
        read_route_request(reader, &command->route_request);
        break;
    case NWK_ROUTE_REPLY:
        read_route_reply(reader, &command->route_reply);
        break;
    case NWK_NETWORK_STATUS:
        command->network_status.code = (nwk_status_code)read_u8(reader);
        command->network_status.address = read_u16(reader);
        break;
    case NWK_LEAVE:
        read_leave(reader, command);
        break;
    case NWK_ROUTE_RECORD:
        read_relays(reader, read_u8(reader), &command->route_record);
        break;
    case NWK_REJOIN_REQUEST:
        command->rejoin_request.capability = read_u8(reader);
        break;
    case NWK_REJOIN_RESPONSE:
        command->rejoin_response.address = read_u16(reader);
        command->rejoin_response.status = read_u8(reader);
        break;
    case NWK_LINK_STATUS:
        read_link_status(reader, &command->link_status);
        break;
    case NWK_NETWORK_REPORT:
        read_pan_list(reader, false, &command->network_report);
        break;
    case NWK_NETWORK_UPDATE:
        read_pan_list(reader, true, &command->network_update);
        break;
    case NWK_TIMEOUT_REQUEST:
        command->timeout_request.timeout_index = read_u8(reader);
        command->timeout_request.configuration = read_u8(reader);
        break;
    case NWK_TIMEOUT_RESPONSE:
        command->timeout_response.status = read_u8(reader);
        command->timeout_response.parent_information = read_u8(reader);
        break;
    default:
        return false;
    }
    return !reader->failed;
}

void nwk_command_write(byte_writer *writer, const nwk_command *command)
{
    write_u8(writer, (uint8_t)command->id);
    switch (command->id) {
    case NWK_ROUTE_REQUEST:
        write_route_request(writer, &command->route_request);
        break;
    case NWK_ROUTE_REPLY:
        write_route_reply(writer, &command->route_reply);
        break;
    case NWK_NETWORK_STATUS:
        write_u8(writer, (uint8_t)command->network_status.code);
        write_u16(writer, command->network_status.address);
        break;
    case NWK_LEAVE:
        write_u8(writer, (uint8_t)(bit_if(command->leave.rejoin, LEAVE_REJOIN) |
                                   bit_if(command->leave.request, LEAVE_REQUEST) |
                                   bit_if(command->leave.remove_children, LEAVE_REMOVE_CHILDREN)));
        break;
    case NWK_ROUTE_RECORD:
        write_u8(writer, command->route_record.count);
        write_addresses(writer, command->route_record.addresses, command->route_record.count);
        break;
    case NWK_REJOIN_REQUEST:
        write_u8(writer, command->rejoin_request.capability);
        break;
    case NWK_REJOIN_RESPONSE:
        write_u16(writer, command->rejoin_response.address);
        write_u8(writer, command->rejoin_response.status);
        break;
    case NWK_LINK_STATUS:
        write_link_status(writer, &command->link_status);
        break;
    case NWK_NETWORK_REPORT:
        write_pan_list(writer, false, &command->network_report);
        break;
    case NWK_NETWORK_UPDATE:
        write_pan_list(writer, true, &command->network_update);
        break;
    case NWK_TIMEOUT_REQUEST:
        write_u8(writer, command->timeout_request.timeout_index);
        write_u8(writer, command->timeout_request.configuration);
        break;
    case NWK_TIMEOUT_RESPONSE:
        write_u8(writer, command->timeout_response.status);
        write_u8(writer, command->timeout_response.parent_information);
        break;
    }
}

const char *nwk_command_name(nwk_command_id id)
{
    static const char *const names[] = {[NWK_ROUTE_REQUEST] = "route_request",
                                        [NWK_ROUTE_REPLY] = "route_reply",
                                        [NWK_NETWORK_STATUS] = "network_status",
                                        [NWK_LEAVE] = "leave",
                                        [NWK_ROUTE_RECORD] = "route_record",
                                        [NWK_REJOIN_REQUEST] = "rejoin_request",
                                        [NWK_REJOIN_RESPONSE] = "rejoin_response",
                                        [NWK_LINK_STATUS] = "link_status",
                                        [NWK_NETWORK_REPORT] = "network_report",
                                        [NWK_NETWORK_UPDATE] = "network_update",
                                        [NWK_TIMEOUT_REQUEST] = "end_device_timeout_request",
                                        [NWK_TIMEOUT_RESPONSE] = "end_device_timeout_response"};
    return (size_t)id < sizeof names / sizeof *names ? names[id] : NULL;
}

bool nwk_beacon_read(byte_reader *reader, nwk_beacon *beacon)
{
    uint8_t protocol = read_u8(reader);
    uint8_t versions = read_u8(reader);
    uint8_t capacity = read_u8(reader);
    *beacon = (nwk_beacon){.stack_profile = versions & 0x0f,
                           .protocol_version = versions >> 4,
                           .depth = capacity >> BEACON_DEPTH_SHIFT & NWK_MAX_BEACON_DEPTH,
                           .router_capacity = capacity & BEACON_ROUTER_CAPACITY,
                           .end_device_capacity = capacity & BEACON_END_DEVICE_CAPACITY};
    beacon->extended_pan_id = read_u64(reader);
    read_bytes(reader, 3);
    beacon->update_id = read_u8(reader);
    return protocol == 0 && !reader->failed;
}

void nwk_beacon_write(byte_writer *writer, const nwk_beacon *beacon)
{
    write_u8(writer, 0);
    write_u8(writer, (uint8_t)(beacon->stack_profile | beacon->protocol_version << 4));
    write_u8(writer, (uint8_t)(bit_if(beacon->router_capacity, BEACON_ROUTER_CAPACITY) |
                               (unsigned)beacon->depth << BEACON_DEPTH_SHIFT |
                               bit_if(beacon->end_device_capacity, BEACON_END_DEVICE_CAPACITY)));
    write_u64(writer, beacon->extended_pan_id);
    write_uint(writer, BEACON_NO_TX_OFFSET, 3);
    write_u8(writer, beacon->update_id);
}

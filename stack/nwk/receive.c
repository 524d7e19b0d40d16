#include "stack/nwk/children.h"
#include "stack/nwk/end_device.h"
#include "stack/nwk/join.h"
#include "stack/nwk/keys.h"
#include "stack/nwk/neighbors.h"
#include "stack/nwk/routes.h"
#include "stack/nwk/transmit.h"

static bool is_in_audience(const nwk_layer *nwk, uint16_t destination)
{
    return destination == NWK_BROADCAST_ALL || (destination == NWK_BROADCAST_RX_ON && !nwk->is_sleepy) ||
           (destination == NWK_BROADCAST_ROUTERS && nwk->is_router);
}

/* Decided on the header alone, since most frames that a node hears are not worth decrypting. */
static bool is_of_interest(const nwk_layer *nwk, const nwk_received *frame)
{
    const nwk_header *header = &frame->header;
    if (header->type == NWK_FRAME_INTER_PAN || header->multicast)
        return false;
    if (!nwk_is_broadcast(header->destination))
        return frame->link->destination != MAC_BROADCAST;
    return nwk->membership == MEMBERSHIP_JOINED && is_in_audience(nwk, header->destination) &&
           (!nwk->is_sleepy || frame->link->destination != MAC_BROADCAST);
}

static bool is_command(const nwk_received *frame, nwk_command_id id)
{
    return frame->header.type == NWK_FRAME_COMMAND && frame->length > 0 && frame->payload[0] == id;
}

/* Only a device without the key, and its parent, may talk in the clear. */
static bool may_be_unsecured(const nwk_layer *nwk, const nwk_received *frame)
{
    if (frame->header.destination != nwk->self.address)
        return false;
    if (frame->header.type == NWK_FRAME_DATA)
        return nwk->membership == MEMBERSHIP_AWAITING_KEY && frame->link->source == nwk->self.parent;
    return is_command(frame, NWK_REJOIN_REQUEST) || is_command(frame, NWK_REJOIN_RESPONSE);
}

static bool authenticate(nwk_layer *nwk, nwk_received *frame, uint8_t plain[MAC_MAX_PAYLOAD])
{
    if (frame->header.secured && nwk->is_secured && !nwk->security.active) {
        stack_drop(nwk->stack, DROP_NOT_JOINED, frame->link->tag);
        return false;
    }
    if (frame->header.secured)
        return nwk_unprotect(nwk, frame, plain);
    if (!nwk->is_secured || may_be_unsecured(nwk, frame))
        return true;
    stack_observe(nwk->stack, OBSERVED_NWK_UNSECURED, frame->link->tag, frame->link->source);
    stack_drop(nwk->stack, DROP_NWK_SECURITY_FAILED, frame->link->tag);
    return false;
}

static void note_sender(nwk_layer *nwk, const nwk_received *frame)
{
    const mac_data *link = frame->link;
    neighbor_entry *neighbor = neighbor_with(nwk, link->source);
    bool is_impostor =
        neighbor && frame->sender_ieee != 0 && neighbor->public.ieee_address != frame->sender_ieee;
    if (neighbor && !is_impostor) {
        nwk_sample_link(neighbor, link->lqi);
        neighbor->failed = false;
        if (neighbor_is_child(neighbor))
            nwk_child_heard(nwk, neighbor, frame->header.secured || !nwk->is_secured);
    }
    if (is_impostor)
        nwk_learn_address(nwk->stack, link->source, frame->sender_ieee);
    if (frame->header.has_source_ieee && nwk->is_router)
        nwk_learn_address(nwk->stack, frame->header.source, frame->header.source_ieee);
}

/* An end device hands every frame to its parent first, so one that comes another way shows a new parent. */
static void check_origin(nwk_layer *nwk, const nwk_received *frame)
{
    const nwk_header *header = &frame->header;
    if (!nwk->routing)
        return;
    neighbor_entry *origin = neighbor_with(nwk, header->source);
    if (neighbor_is_end_device(origin) && frame->link->source != header->source)
        nwk_child_heard_elsewhere(nwk, origin);
    else if (!origin && header->end_device_initiator && !is_command(frame, NWK_LEAVE))
        nwk_turn_away(nwk, header->source, false);
}

static void handle_command(nwk_layer *nwk, const nwk_received *frame)
{
    byte_reader reader = reader_over(frame->payload, frame->length);
    nwk_command command;
    if (!nwk_command_read(&reader, &command)) {
        nwk_count(nwk, OBSERVED_NWK_MALFORMED, frame->link->source);
        return;
    }
    if (nwk->membership != MEMBERSHIP_JOINED && command.id != NWK_REJOIN_RESPONSE)
        return;
    switch (command.id) {
    case NWK_ROUTE_REQUEST:
        nwk_receive_route_request(nwk, frame, &command.route_request);
        break;
    case NWK_ROUTE_REPLY:
        nwk_receive_route_reply(nwk, frame, &command.route_reply);
        break;
    case NWK_NETWORK_STATUS:
        nwk_receive_network_status(nwk, frame, &command);
        break;
    case NWK_LEAVE:
        nwk_receive_leave(nwk, frame, &command);
        break;
    case NWK_ROUTE_RECORD:
        nwk_receive_route_record(nwk, frame->header.source, &command.route_record);
        break;
    case NWK_REJOIN_REQUEST:
        nwk_receive_rejoin_request(nwk, frame, command.rejoin_request.capability);
        break;
    case NWK_REJOIN_RESPONSE:
        nwk_receive_rejoin_response(nwk, frame, &command);
        break;
    case NWK_LINK_STATUS:
        nwk_receive_link_status(nwk, frame, &command.link_status);
        break;
    case NWK_TIMEOUT_REQUEST:
        nwk_receive_timeout_request(nwk, frame, command.timeout_request.timeout_index);
        break;
    case NWK_TIMEOUT_RESPONSE:
        nwk_receive_timeout_response(nwk, frame);
        break;
    case NWK_NETWORK_REPORT:
    case NWK_NETWORK_UPDATE:
        break;
    }
}

static void deliver(nwk_layer *nwk, const nwk_received *frame)
{
    const nwk_header *header = &frame->header;
    const mac_data *link = frame->link;
    if (header->type == NWK_FRAME_COMMAND) {
        handle_command(nwk, frame);
        return;
    }
    uint8_t radius = nwk_default_radius(nwk);
    nwk_data_indication indication = {.source = header->source,
                                      .destination = header->destination,
                                      .previous_hop = link->source,
                                      .payload = frame->payload,
                                      .length = frame->length,
                                      .tag = link->tag,
                                      .lqi = link->lqi,
                                      .rssi_dbm = link->rssi_dbm,
                                      .radius = header->radius,
                                      .hops = link->source == header->source || header->radius >= radius
                                                  ? 1
                                                  : (uint8_t)(radius - header->radius + 1),
                                      .secured = header->secured};
    stack_observe(nwk->stack, OBSERVED_NWK_DELIVERED, link->tag, indication.hops);
    nwk_indicate_data(nwk->stack, &indication);
}

static void receive_broadcast(nwk_layer *nwk, nwk_received *frame)
{
    const nwk_header *header = &frame->header;
    uint8_t plain[MAC_MAX_PAYLOAD];
    if (nwk_broadcast_is_known(nwk, header)) {
        nwk_frame *ours = nwk->is_router ? nwk_broadcast_awaiting(nwk, header, frame->link->source) : NULL;
        if (ours && authenticate(nwk, frame, plain))
            nwk_passive_ack(ours, frame->link->source);
        return;
    }
    if (!authenticate(nwk, frame, plain))
        return;
    note_sender(nwk, frame);
    /* These make one hop, or keep their own table. */
    if (is_command(frame, NWK_LINK_STATUS) || is_command(frame, NWK_ROUTE_REQUEST) ||
        is_command(frame, NWK_LEAVE)) {
        handle_command(nwk, frame);
    } else if (nwk->is_sleepy || nwk_record_broadcast(nwk, header, frame->link->tag)) {
        nwk_relay_broadcast(nwk, frame);
        deliver(nwk, frame);
        check_origin(nwk, frame);
    }
}

static void receive_unicast(nwk_layer *nwk, nwk_received *frame)
{
    const nwk_header *header = &frame->header;
    bool is_for_us = header->destination == nwk->self.address;
    uint8_t plain[MAC_MAX_PAYLOAD];
    if (!authenticate(nwk, frame, plain))
        return;
    /* A rejoining device's address is not yet its own, so it can neither conflict nor be learned. */
    if (!is_command(frame, NWK_REJOIN_REQUEST)) {
        note_sender(nwk, frame);
        check_origin(nwk, frame);
    }
    if (nwk->routing && header->type == NWK_FRAME_DATA)
        nwk_heard_concentrator(nwk, header->source, header->destination);
    if (!is_for_us && nwk->routing)
        nwk_relay_unicast(nwk, frame);
    else if (is_for_us &&
             (!header->has_destination_ieee || header->destination_ieee == nwk->stack->ieee_address))
        deliver(nwk, frame);
    else
        stack_drop(nwk->stack, DROP_NO_ROUTE, frame->link->tag);
}

void mac_data_indication(zigbee_stack *stack, const mac_data *data)
{
    nwk_layer *nwk = stack->nwk;
    nwk_received frame;
    byte_reader reader = reader_over(data->payload, data->length);
    if (nwk->membership == MEMBERSHIP_NONE ||
        (nwk->membership != MEMBERSHIP_JOINED && data->destination == MAC_BROADCAST)) {
        if (data->tag != STACK_NO_TAG)
            stack_drop(stack, nwk->stored ? DROP_NO_PARENT : DROP_NOT_JOINED, data->tag);
        return;
    }
    if (!nwk_header_read(&reader, &frame.header)) {
        nwk_count(nwk, OBSERVED_NWK_MALFORMED, data->source);
        return;
    }
    frame.link = data;
    frame.payload = reader.at;
    frame.length = reader.left;
    frame.sender_ieee = 0;
    if (!is_of_interest(nwk, &frame))
        return;
    if (nwk_is_broadcast(frame.header.destination))
        receive_broadcast(nwk, &frame);
    else
        receive_unicast(nwk, &frame);
}

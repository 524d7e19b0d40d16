/* Turns requests into messages, and messages into frames. */
#include "stack/aps/internal.h"
#include "stack/security/link_keys.h"

enum {
    UNSECURED_NWK_PAYLOAD = 108,
    SOURCE_ROUTE_FIXED_LENGTH = 2
};

static size_t overhead(bool to_group, bool encrypted)
{
    return APS_DATA_HEADER_LENGTH + (to_group ? 1U : 0U) + (encrypted ? LINK_KEY_DATA_OVERHEAD : 0U);
}

size_t aps_max_payload(const stack_config *config, aps_delivery delivery, bool encrypted)
{
    size_t taken = overhead(delivery == APS_GROUPCAST, encrypted);
    if (config->network.security != NETWORK_SECURITY_NONE)
        taken += SECURITY_NWK_OVERHEAD;
    if (delivery == APS_UNICAST && config->nwk.concentrator != NWK_CONCENTRATOR_NONE)
        taken += SOURCE_ROUTE_FIXED_LENGTH + 2U * config->nwk.max_source_route;
    return UNSECURED_NWK_PAYLOAD - MIN(taken, UNSECURED_NWK_PAYLOAD);
}

size_t aps_frame_capacity(const zigbee_stack *stack, uint16_t address, const aps_header *header)
{
    size_t room = nwk_max_payload(stack, address);
    return room - MIN(room, overhead(header->mode == APS_MODE_GROUP, header->secured));
}

size_t aps_max_payload_to(zigbee_stack *stack, const aps_destination *destination, bool encrypted)
{
    uint16_t address = destination->address;
    if (destination->mode == APS_TO_SHORT ||
        (destination->mode == APS_TO_IEEE && nwk_find_address(stack, destination->ieee_address, &address)))
        return aps_frame_capacity(stack, address, &(aps_header){.secured = encrypted});
    size_t unicast = aps_max_payload(stack->config, APS_UNICAST, encrypted);
    size_t groupcast = aps_max_payload(stack->config, APS_GROUPCAST, false);
    if (destination->mode == APS_TO_BINDINGS)
        return MIN(unicast, groupcast);
    return destination->mode == APS_TO_GROUP ? groupcast : unicast;
}

static security_key_id key_for(const aps_message *frame)
{
    if (frame->header.type != APS_FRAME_COMMAND || frame->payload[0] != APS_TRANSPORT_KEY)
        return SECURITY_KEY_DATA;
    return frame->payload[1] == APS_KEY_TYPE_NETWORK ? SECURITY_KEY_TRANSPORT : SECURITY_KEY_LOAD;
}

static bool write_frame(zigbee_stack *stack, const aps_message *frame, byte_writer *writer)
{
    aps_header_write(writer, &frame->header);
    if (!frame->header.secured) {
        write_bytes(writer, frame->payload, frame->length);
        return true;
    }
    security_header auxiliary = {.key_id = key_for(frame),
                                 .extended_nonce = frame->header.type != APS_FRAME_DATA};
    return link_keys_protect(stack, frame->ieee_address, &auxiliary, frame->payload, frame->length, writer);
}

bool aps_emit(zigbee_stack *stack, const aps_message *frame, nwk_confirm confirm, void *context)
{
    uint8_t bytes[SECURITY_MAX_FRAME];
    byte_writer writer = writer_over(bytes, sizeof bytes);
    if (!write_frame(stack, frame, &writer))
        return false;
    g_assert(!writer.failed);
    nwk_send(stack, &(nwk_data_request){.destination = frame->address,
                                        .payload = bytes,
                                        .length = writer.length,
                                        .tag = frame->tag,
                                        .radius = frame->radius,
                                        .unsecured = frame->without_network_key,
                                        .confirm = confirm,
                                        .context = context});
    return true;
}

void aps_acknowledge(zigbee_stack *stack, const aps_incoming *frame, uint8_t first_block, uint8_t bits)
{
    const aps_header *received = &frame->header;
    aps_message ack = {.header = {.type = APS_FRAME_ACK,
                                  .acknowledges_command = received->type == APS_FRAME_COMMAND,
                                  .secured = received->secured,
                                  .destination_endpoint = received->source_endpoint,
                                  .cluster = received->cluster,
                                  .profile = received->profile,
                                  .source_endpoint = received->destination_endpoint,
                                  .counter = received->counter,
                                  .block = first_block,
                                  .ack_bits = bits},
                       .address = frame->carrier->source,
                       .ieee_address = frame->partner};
    if (received->fragmentation != APS_WHOLE)
        ack.header.fragmentation = first_block == 0 ? APS_FIRST_BLOCK : APS_LATER_BLOCK;
    aps_emit(stack, &ack, NULL, NULL);
}

static void address_message(aps_message *message, const aps_destination *destination)
{
    message->header.destination_endpoint = destination->endpoint;
    if (destination->mode == APS_TO_GROUP) {
        message->header.mode = APS_MODE_GROUP;
        message->header.group = destination->address;
        message->address = NWK_BROADCAST_RX_ON;
    } else if (destination->mode == APS_TO_IEEE) {
        message->address = NWK_NO_ADDRESS;
        message->ieee_address = destination->ieee_address;
    } else {
        message->address = destination->address;
        if (nwk_is_broadcast(destination->address) && destination->address != NWK_NO_ADDRESS)
            message->header.mode = APS_MODE_BROADCAST;
    }
    if (message->header.mode != APS_MODE_UNICAST) {
        message->header.ack_request = false;
        message->may_fragment = false;
    }
}

static void send_to(zigbee_stack *stack, aps_message message, const aps_destination *destination)
{
    address_message(&message, destination);
    aps_transmit(stack, &message);
}

static bool binding_applies(const aps_binding *binding, const aps_header *header)
{
    return binding->source_endpoint == header->source_endpoint && binding->cluster == header->cluster;
}

static void send_to_bindings(zigbee_stack *stack, aps_message *message)
{
    size_t count, matching = 0;
    const aps_binding *bindings = aps_bindings(stack, &count);
    for (size_t i = 0; i < count; i++)
        matching += binding_applies(&bindings[i], &message->header);
    if (matching == 0) {
        aps_refuse(stack, message, APS_NO_BOUND_DEVICE);
        return;
    }
    message->batch = g_new0(aps_batch, 1);
    message->batch->remaining = matching;
    for (size_t i = 0; i < count; i++)
        if (binding_applies(&bindings[i], &message->header))
            send_to(stack, *message, &bindings[i].destination);
}

void aps_send(zigbee_stack *stack, const aps_request *request)
{
    aps_message message = {.header = {.type = APS_FRAME_DATA,
                                      .secured = request->encrypted,
                                      .ack_request = request->acknowledged,
                                      .cluster = request->cluster,
                                      .profile = request->profile,
                                      .source_endpoint = request->source_endpoint},
                           .payload = request->payload,
                           .length = request->length,
                           .radius = request->radius,
                           .may_fragment = request->may_fragment,
                           .tag = request->tag,
                           .confirm = request->confirm,
                           .context = request->context};
    stack_observe(stack, OBSERVED_APS_SENT, request->tag, (uint32_t)request->length);
    if (request->destination.mode == APS_TO_BINDINGS)
        send_to_bindings(stack, &message);
    else
        send_to(stack, message, &request->destination);
}

static aps_message command_message(const aps_command *command, uint8_t bytes[SECURITY_MAX_FRAME])
{
    byte_writer writer = writer_over(bytes, SECURITY_MAX_FRAME);
    aps_command_write(&writer, command);
    return (aps_message){.header.type = APS_FRAME_COMMAND, .payload = bytes, .length = writer.length};
}

void aps_send_command(zigbee_stack *stack, const aps_command_request *request)
{
    uint8_t bytes[SECURITY_MAX_FRAME];
    aps_message message = command_message(request->command, bytes);
    message.header.secured = request->encrypted;
    message.header.ack_request = request->acknowledged;
    message.ieee_address = request->partner;
    message.without_network_key = request->without_network_key;
    send_to(stack, message, &request->destination);
}

bool aps_seal_command(zigbee_stack *stack, const aps_command *command, uint64_t partner, byte_writer *frame)
{
    uint8_t bytes[SECURITY_MAX_FRAME];
    aps_message message = command_message(command, bytes);
    message.header.secured = true;
    message.header.counter = stack->aps->counter++;
    message.ieee_address = partner;
    return write_frame(stack, &message, frame);
}

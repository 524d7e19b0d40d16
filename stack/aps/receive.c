/* A frame on its way in: security, duplicate rejection, acknowledgement and delivery. */
#include "stack/aps/internal.h"
#include "stack/security/link_keys.h"

static void report_refusal(zigbee_stack *stack, const aps_incoming *frame, link_keys_verdict verdict,
                           const security_header *auxiliary)
{
    const nwk_data_indication *carrier = frame->carrier;
    if (verdict == LINK_FRAME_MALFORMED) {
        stack_drop(stack, DROP_APS_MALFORMED, carrier->tag);
    } else if (verdict == LINK_FRAME_NO_KEY) {
        stack_drop(stack, DROP_NO_LINK_KEY, carrier->tag);
        /* The sender's retry may then be readable. */
        if (auxiliary->source == 0 && carrier->secured)
            aps_indicate_ieee_address_needed(stack, carrier->source);
    } else if (verdict == LINK_FRAME_BAD_MIC) {
        stack_observe(stack, carrier->secured ? OBSERVED_LINK_MIC_FAILURE : OBSERVED_KEY_UNREADABLE,
                      carrier->tag, 0);
        stack_drop(stack, DROP_LINK_MIC, carrier->tag);
    } else if (aps_counter_was_received(stack, carrier->source, frame->header.counter) ||
               (verdict == LINK_FRAME_REPEATED &&
                (frame->header.type == APS_FRAME_ACK || frame->header.fragmentation != APS_WHOLE))) {
        /* A lower layer's retry brings the same bytes, frame counter included. */
        stack_observe(stack, OBSERVED_APS_DUPLICATE, carrier->tag, frame->header.counter);
    } else {
        stack_observe(stack, OBSERVED_LINK_REPLAY, carrier->tag, auxiliary->frame_counter);
        stack_drop(stack, DROP_LINK_REPLAY, carrier->tag);
    }
}

static bool decrypt(zigbee_stack *stack, aps_incoming *frame, security_header *auxiliary, byte_writer *plain)
{
    const nwk_data_indication *carrier = frame->carrier;
    link_keys_verdict verdict =
        link_keys_unprotect(stack, carrier, carrier->length - frame->length, auxiliary, plain);
    if (verdict != LINK_FRAME_ACCEPTED) {
        report_refusal(stack, frame, verdict, auxiliary);
        return false;
    }
    frame->partner = auxiliary->source;
    frame->payload = plain->start;
    frame->length = plain->length;
    return true;
}

/* Acknowledges a unicast, a repeat too, and says whether it is new. The NWK layer filters broadcasts, except
 * at a sleepy device, which may get one from two parents in turn (Zigbee 3.6.5). */
static bool admit(zigbee_stack *stack, const aps_incoming *frame)
{
    bool broadcast = nwk_is_broadcast(frame->carrier->destination);
    if (broadcast && stack->config->role != ROLE_SLEEPY_END_DEVICE)
        return true;
    if (frame->header.ack_request && !broadcast)
        aps_acknowledge(stack, frame, 0, 0);
    if (aps_reject_duplicate(stack, frame))
        return false;
    aps_remember_frame(stack, frame);
    return true;
}

static void receive_command(zigbee_stack *stack, const aps_incoming *frame, security_key_id key_id)
{
    aps_command_indication indication = {.source = frame->carrier->source,
                                         .broadcast = nwk_is_broadcast(frame->carrier->destination),
                                         .network_secured = frame->carrier->secured,
                                         .encrypted = frame->header.secured,
                                         .partner = frame->partner,
                                         .key_id = key_id};
    byte_reader reader = reader_over(frame->payload, frame->length);
    if (!aps_command_read(&reader, &indication.command))
        stack_drop(stack, DROP_APS_MALFORMED, frame->carrier->tag);
    else if (admit(stack, frame))
        aps_indicate_command(stack, &indication);
}

static void receive_data(zigbee_stack *stack, const aps_incoming *frame)
{
    bool broadcast = nwk_is_broadcast(frame->carrier->destination);
    if (!broadcast && !aps_has_receiver(stack, &frame->header))
        stack_drop(stack, DROP_APS_NO_ENDPOINT, frame->carrier->tag);
    else if (frame->header.fragmentation != APS_WHOLE && broadcast)
        stack_drop(stack, DROP_APS_MALFORMED, frame->carrier->tag);
    else if (frame->header.fragmentation != APS_WHOLE)
        aps_block_received(stack, frame);
    else if (admit(stack, frame))
        aps_deliver(stack, frame);
}

void nwk_indicate_data(zigbee_stack *stack, const nwk_data_indication *indication)
{
    aps_incoming frame = {.carrier = indication};
    byte_reader reader = reader_over(indication->payload, indication->length);
    if (!aps_header_read(&reader, &frame.header) || frame.header.type == APS_FRAME_INTER_PAN) {
        stack_drop(stack, DROP_APS_MALFORMED, indication->tag);
        return;
    }
    bool awaits_key = !indication->secured && stack->config->network.security != NETWORK_SECURITY_NONE;
    if (awaits_key && frame.header.type != APS_FRAME_COMMAND) {
        stack_drop(stack, DROP_NOT_JOINED, indication->tag);
        return;
    }
    frame.payload = reader.at;
    frame.length = reader.left;
    uint8_t plain[SECURITY_MAX_FRAME];
    byte_writer writer = writer_over(plain, sizeof plain);
    security_header auxiliary = {0};
    if (frame.header.secured && !decrypt(stack, &frame, &auxiliary, &writer))
        return;
    if (frame.header.type == APS_FRAME_DATA)
        receive_data(stack, &frame);
    else if (frame.header.type == APS_FRAME_COMMAND)
        receive_command(stack, &frame, auxiliary.key_id);
    else
        aps_acknowledgement_received(stack, &frame);
}

void nwk_indicate_status(zigbee_stack *stack, nwk_status_code code, uint16_t address)
{
    (void)address;
    stack_observe(stack, OBSERVED_APS_ROUTE_ERROR, STACK_NO_TAG, code);
}

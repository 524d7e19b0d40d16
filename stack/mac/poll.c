/* What a device asks of its coordinator: pending frames (7.5.6.3), and association (7.5.3.1), whose response
 * is fetched in the same way. */
#include "stack/mac/internal.h"

enum {
    FIRST_UNUSABLE_SHORT_ADDRESS = 0xFFFE
};

static void request_data(mac_layer *mac)
{
    mac_address source = mac->short_address < FIRST_UNUSABLE_SHORT_ADDRESS
                             ? mac_short_address(mac->pan_id, mac->short_address)
                             : mac_extended_address(mac->pan_id, mac->stack->ieee_address);
    stack_observe(mac->stack, OBSERVED_MAC_POLL, STACK_NO_TAG, 0);
    mac_procedure_enter(mac, PROCEDURE_POLLING);
    mac_procedure_send(mac, mac_short_address(mac->pan_id, mac->coordinator), source,
                       &(mac_command){.id = MAC_DATA_REQUEST});
}

/* Follows a data request. MAC_SUCCESS means that a frame is promised, and now awaited. */
static mac_status await_frame(mac_layer *mac, mac_status request_status)
{
    if (request_status != MAC_SUCCESS)
        return request_status;
    if (!mac->transmitter.ack_said_pending)
        return MAC_NO_DATA;
    mac_procedure_enter(mac, PROCEDURE_AWAITING_FRAME);
    mac_procedure_wait(mac, mac->config->max_frame_total_wait_time);
    return MAC_SUCCESS;
}

static void poll_step(mac_layer *mac, mac_procedure *procedure, const mac_procedure_event *event)
{
    mac_status status = MAC_NO_DATA;
    mac_address coordinator = mac_short_address(mac->pan_id, mac->coordinator);
    switch (event->type) {
    case PROCEDURE_BEGIN:
        request_data(mac);
        return;
    case PROCEDURE_SENT:
        status = await_frame(mac, event->status);
        if (status == MAC_SUCCESS)
            return;
        break;
    case PROCEDURE_RECEIVED:
        if (!mac_same_address(&event->frame->source, &coordinator))
            return;
        procedure->poll_brought_frame = true;
        /* If the request is still unacknowledged, its retry will learn whether there is more. */
        if (mac->procedure_state == PROCEDURE_POLLING)
            return;
        if (event->frame->frame_pending) {
            request_data(mac);
            return;
        }
        break;
    case PROCEDURE_TIMEOUT:
    case PROCEDURE_MEASURED:
        break;
    }
    mac_procedure_finish(mac, procedure->poll_brought_frame ? MAC_SUCCESS : status);
}

void mac_poll(zigbee_stack *stack, mac_confirm confirm, void *context)
{
    mac_procedure_request(stack->mac,
                          &(mac_procedure){.step = poll_step, .confirm = confirm, .context = context});
}

static void request_association(mac_layer *mac, const mac_associate_request *request)
{
    mac->channel = request->channel;
    mac->pan_id = request->pan_id;
    mac->coordinator = request->coordinator;
    mac->short_address = MAC_BROADCAST;
    mac_update_filter(mac);
    mac_procedure_enter(mac, PROCEDURE_REQUESTING_ASSOCIATION);
    mac_procedure_send(mac, mac_short_address(request->pan_id, request->coordinator),
                       mac_extended_address(MAC_BROADCAST, mac->stack->ieee_address),
                       &(mac_command){.id = MAC_ASSOCIATION_REQUEST, .capability = request->capability});
}

typedef struct {
    mac_layer *mac;
    mac_associate_request request;
    uint64_t coordinator_ieee;
} association_outcome;

static void confirm_association(void *context, mac_status status)
{
    const association_outcome *outcome = context;
    if (outcome->request.confirm)
        outcome->request.confirm(outcome->request.context, status, outcome->mac->short_address,
                                 outcome->coordinator_ieee);
}

static void end_association(mac_layer *mac, mac_procedure *procedure, mac_status status,
                            uint16_t short_address, uint64_t coordinator_ieee)
{
    if (status == MAC_SUCCESS)
        mac->short_address = short_address;
    else
        mac->pan_id = mac->coordinator = MAC_BROADCAST;
    mac_update_filter(mac);
    association_outcome outcome = {mac, procedure->association, coordinator_ieee};
    procedure->confirm = confirm_association;
    procedure->context = &outcome;
    mac_procedure_finish(mac, status);
}

/* The response counts even if the poll's acknowledgement has not come. */
static void consider_response(mac_layer *mac, mac_procedure *procedure, const mac_frame *frame)
{
    mac_command response;
    if (frame->type != MAC_FRAME_COMMAND || frame->source.mode != MAC_ADDRESS_EXTENDED ||
        !mac_command_parse(frame->payload, frame->payload_length, &response) ||
        response.id != MAC_ASSOCIATION_RESPONSE)
        return;
    mac_status status = (mac_status)MIN(response.status, MAC_PAN_ACCESS_DENIED); /* the rest are reserved */
    end_association(mac, procedure, status, response.short_address, frame->source.address);
}

static void association_step(mac_layer *mac, mac_procedure *procedure, const mac_procedure_event *event)
{
    mac_status status = MAC_SUCCESS;
    switch (event->type) {
    case PROCEDURE_BEGIN:
        request_association(mac, &procedure->association);
        break;
    case PROCEDURE_SENT:
        status = event->status;
        if (mac->procedure_state == PROCEDURE_POLLING) {
            status = await_frame(mac, status);
        } else if (status == MAC_SUCCESS) {
            mac_procedure_enter(mac, PROCEDURE_AWAITING_DECISION);
            mac_procedure_wait(mac, mac->config->response_wait_time);
        }
        break;
    case PROCEDURE_TIMEOUT:
        if (mac->procedure_state == PROCEDURE_AWAITING_DECISION)
            request_data(mac);
        else
            status = MAC_NO_DATA;
        break;
    case PROCEDURE_RECEIVED:
        consider_response(mac, procedure, event->frame);
        break;
    case PROCEDURE_MEASURED:
        break;
    }
    if (status != MAC_SUCCESS)
        end_association(mac, procedure, status, MAC_BROADCAST, 0);
}

void mac_associate(zigbee_stack *stack, const mac_associate_request *request)
{
    mac_procedure_request(
        stack->mac, &(mac_procedure){.step = association_step, .leaves_pan = true, .association = *request});
}

#include "stack/mac/internal.h"
#include "stack/prefetch.h"

static void forget_pan(mac_layer *mac)
{
    mac->pan_id = mac->short_address = mac->coordinator = MAC_BROADCAST;
    mac->rx_on_when_idle = mac->started = mac->pan_coordinator = mac->association_permit = false;
    mac->beacon_payload_length = 0;
    mac_update_filter(mac);
    mac_update_radio(mac);
}

void mac_create(zigbee_stack *stack)
{
    mac_layer *mac = stack->mac = g_new0(mac_layer, 1);
    mac->stack = stack;
    mac->config = &stack->config->mac;
    mac->processing_delay = stack->config->processing_delay;
    mac->channel = stack->config->channel;
    mac->sequence = (uint8_t)stack_random_below(stack, STACK_RANDOM_MAC, 256);
    mac->beacon_sequence = (uint8_t)stack_random_below(stack, STACK_RANDOM_MAC, 256);
    forget_pan(mac);
}

static void free_transactions(mac_layer *mac, GQueue *queue, bool indirect)
{
    for (GList *link; (link = g_queue_pop_head_link(queue));) {
        mac_transaction *transaction = link->data;
        if (transaction->indirect == indirect)
            mac_transaction_free(mac, transaction);
    }
}

void mac_destroy(zigbee_stack *stack)
{
    mac_layer *mac = stack->mac;
    /* An indirect frame belongs to the held list even while it is with the transmitter. */
    if (mac->transmitter.current && !mac->transmitter.current->indirect)
        mac_transaction_free(mac, mac->transmitter.current);
    for (size_t i = 0; i < MAC_QUEUES; i++)
        free_transactions(mac, &mac->transmitter.queues[i], false);
    free_transactions(mac, &mac->held, true);
    g_queue_clear_full(&mac->procedures, g_free);
    mac_receiver_clear(mac, false);
    g_free(mac);
    stack->mac = NULL;
}

void mac_reset(zigbee_stack *stack)
{
    mac_layer *mac = stack->mac;
    stack_timer_stop(stack, &mac->procedure_timer);
    stack_timer_stop(stack, &mac->processing_timer);
    stack_timer_stop(stack, &mac->beacon_timer);
    g_queue_clear_full(&mac->procedures, g_free);
    mac->procedure_state = PROCEDURE_NONE;
    mac->beacon_due = false;
    mac_transmitter_purge(mac, NULL);
    mac_indirect_purge(mac, NULL);
    mac_receiver_clear(mac, true);
    forget_pan(mac);
}

void mac_purge(zigbee_stack *stack, const void *context)
{
    g_assert(context);
    mac_transmitter_purge(stack->mac, context);
    mac_indirect_purge(stack->mac, context);
    mac_transmitter_resume(stack->mac);
}

void mac_update_radio(mac_layer *mac)
{
    stack_port *port = mac->stack->port;
    mac_transmitter_state transmitter = mac->transmitter.state;
    bool scanning = mac->procedure_state == PROCEDURE_SCANNING;

    /* An exchange ends on the channel where it began. */
    uint8_t channel = scanning ? mac->scan_channel : mac->channel;
    if (channel != mac->radio.channel && transmitter < TRANSMITTER_ASSESSING && !mac_radio_is_borrowed(mac)) {
        mac->radio.channel = channel;
        port->operations->radio_set_channel(port, channel);
    }

    bool listen = mac->rx_on_when_idle || mac->started || transmitter != TRANSMITTER_IDLE ||
                  mac_radio_is_borrowed(mac) || scanning || mac->procedure_state == PROCEDURE_AWAITING_FRAME;
    if (listen != mac->radio.listening) {
        mac->radio.listening = listen;
        port->operations->radio_listen(port, listen);
    }
}

void mac_update_filter(mac_layer *mac)
{
    bool scanning = mac->procedure_state == PROCEDURE_SCANNING;
    port_address_filter filter = {.pan_id = scanning ? MAC_BROADCAST : mac->pan_id,
                                  .short_address = scanning ? MAC_BROADCAST : mac->short_address,
                                  .ieee_address = mac->stack->ieee_address,
                                  .beacons = scanning};
    mac->stack->port->operations->radio_set_filter(mac->stack->port, &filter);
}

void mac_set_channel(zigbee_stack *stack, uint8_t channel)
{
    stack->mac->channel = channel;
    mac_update_radio(stack->mac);
}

void mac_set_pan_id(zigbee_stack *stack, uint16_t pan_id)
{
    stack->mac->pan_id = pan_id;
    mac_update_filter(stack->mac);
}

void mac_set_short_address(zigbee_stack *stack, uint16_t address)
{
    stack->mac->short_address = address;
    mac_update_filter(stack->mac);
}

void mac_set_coordinator(zigbee_stack *stack, uint16_t address)
{
    stack->mac->coordinator = address;
}

void mac_set_rx_on_when_idle(zigbee_stack *stack, bool on)
{
    stack->mac->rx_on_when_idle = on;
    mac_update_radio(stack->mac);
}

void mac_set_association_permit(zigbee_stack *stack, bool permit)
{
    stack->mac->association_permit = permit;
}

void mac_start(zigbee_stack *stack, bool pan_coordinator)
{
    stack->mac->started = true;
    stack->mac->pan_coordinator = pan_coordinator;
    mac_update_radio(stack->mac);
}

mac_status mac_send(zigbee_stack *stack, const mac_data_request *request)
{
    mac_layer *mac = stack->mac;
    bool unicast = request->destination != MAC_BROADCAST;
    bool indirect = unicast && request->indirect;
    unsigned places = mac->config->queue_size + (request->reserved ? 1U : 0U);
    if (!indirect && mac->transmitter.counted_frames >= places) {
        stack_drop(stack, DROP_MAC_QUEUE_FULL, request->tag);
        return MAC_TRANSACTION_OVERFLOW;
    }
    mac_frame frame = {.type = MAC_FRAME_DATA,
                       .ack_request = unicast,
                       .pan_id_compression = true,
                       .destination = mac_short_address(mac->pan_id, request->destination),
                       .source = mac_short_address(mac->pan_id, mac->short_address),
                       .payload = request->payload,
                       .payload_length = request->length};
    mac_transaction *transaction =
        mac_transaction_new(mac, frame, request->tag, request->confirm, request->context);
    if (!transaction) {
        stack_drop(stack, DROP_MAC_FRAME_TOO_LONG, request->tag);
        return MAC_FRAME_TOO_LONG;
    }
    if (indirect)
        return mac_indirect_hold(mac, transaction);
    stack_observe(stack, OBSERVED_MAC_QUEUED, request->tag, mac->transmitter.counted_frames++);
    transaction->counted = true;
    mac_transmit(mac, transaction, MAC_QUEUE_ORDINARY);
    return MAC_SUCCESS;
}

void mac_prefetch_layer(const zigbee_stack *stack, stack_need need)
{
    prefetch_bytes(stack->mac,
                   need == NEED_EVERYTHING ? offsetof(mac_layer, expiry_timer) : offsetof(mac_layer, config));
}

void mac_prefetch_tables(const zigbee_stack *stack)
{
    const mac_layer *mac = stack->mac;
    prefetch_bytes(mac->last_frames, mac->last_frame_count * sizeof *mac->last_frames);
}

/* Received frames (7.5.6.2): acknowledged, cleared of retransmissions, delayed by processing, handed up. */
#include "stack/mac/internal.h"

enum {
    BROADCAST_DATA_CONTROL = 0x8841, /* data, PAN ID compression, short addresses, no acknowledgement */
    SHORT_HEADER_LENGTH = 9,
    /* Longer than any run of default retries, yet too short to send 256 frames and reuse a sequence number.
     */
    DUPLICATE_LIFETIME = 250000
};

typedef struct {
    mac_data data;
    uint8_t payload[];
} waiting_frame;

static void free_waiting(mac_layer *mac, waiting_frame *waiting)
{
    stack_release_tag(mac->stack, waiting->data.tag);
    g_free(waiting);
}

static void process_next(void *context)
{
    mac_layer *mac = context;
    waiting_frame *waiting = g_queue_pop_head(&mac->unprocessed);
    if (mac->unprocessed.length > 0)
        stack_timer_start(mac->stack, &mac->processing_timer, mac->processing_delay, process_next, mac);
    mac_data_indication(mac->stack, &waiting->data);
    free_waiting(mac, waiting);
}

static bool has_room(const mac_layer *mac)
{
    return mac->unprocessed.length < mac->config->receive_queue_size;
}

static void process_later(mac_layer *mac, const mac_data *data)
{
    if (!has_room(mac)) {
        stack_drop(mac->stack, DROP_MAC_RECEIVE_QUEUE_FULL, data->tag);
        return;
    }
    waiting_frame *waiting = g_malloc(sizeof *waiting + data->length);
    waiting->data = *data;
    waiting->data.payload = memcpy(waiting->payload, data->payload, data->length);
    stack_hold_tag(mac->stack, data->tag);
    g_queue_push_tail(&mac->unprocessed, waiting);
    if (mac->unprocessed.length == 1)
        stack_timer_start(mac->stack, &mac->processing_timer, mac->processing_delay, process_next, mac);
}

static inline void hand_up(mac_layer *mac, const port_frame *received, uint16_t source, uint16_t destination,
                           size_t header_length)
{
    mac_data data = {.source = source,
                     .destination = destination,
                     .payload = received->psdu + header_length,
                     .length = received->length - header_length - MAC_FCS_LENGTH,
                     .lqi = received->lqi,
                     .rssi_dbm = received->rssi_dbm,
                     .tag = received->tag};
    if (mac->processing_delay == 0)
        mac_data_indication(mac->stack, &data);
    else
        process_later(mac, &data);
}

void mac_receiver_clear(mac_layer *mac, bool note_drops)
{
    for (waiting_frame *waiting; (waiting = g_queue_pop_head(&mac->unprocessed));) {
        if (note_drops)
            stack_drop(mac->stack, DROP_MAC_RESET, waiting->data.tag);
        free_waiting(mac, waiting);
    }
    g_clear_pointer(&mac->last_frames, g_free);
    mac->last_frame_count = 0;
}

/* The sender's entry, else a new one, else the one that has gone longest unused. */
static mac_last_frame *last_frame_from(mac_layer *mac, const mac_address *source)
{
    mac_last_frame *oldest = mac->last_frames;
    for (unsigned i = 0; i < mac->last_frame_count; i++) {
        mac_last_frame *entry = &mac->last_frames[i];
        if (mac_same_address(&entry->source, source))
            return entry;
        if (entry->heard < oldest->heard)
            oldest = entry;
    }
    if (mac->last_frame_count == mac->config->duplicate_table_size)
        return oldest;
    mac->last_frames = g_renew(mac_last_frame, mac->last_frames, mac->last_frame_count + 1);
    mac->last_frames[mac->last_frame_count] = (mac_last_frame){0};
    return &mac->last_frames[mac->last_frame_count++];
}

/* The pending bit is the one thing that may differ between transmissions of a frame. */
static uint16_t fcs_without_pending_bit(const port_frame *received, const mac_frame *frame)
{
    uint8_t copy[MAC_MAX_PSDU];
    const uint8_t *psdu = received->psdu;
    if (frame->frame_pending) {
        psdu = memcpy(copy, psdu, received->length);
        mac_frame_set_pending(copy, received->length, false);
    }
    return (uint16_t)(psdu[received->length - 2] | psdu[received->length - 1] << 8);
}

/* Also remembers the frame, unless it is about to be dropped and so deserves its second chance. */
static bool is_retransmission(mac_layer *mac, const port_frame *received, const mac_frame *frame)
{
    if (!frame->ack_request || mac->config->duplicate_table_size == 0)
        return false;
    mac_last_frame *last = last_frame_from(mac, &frame->source);
    mac_last_frame this = {.source = frame->source,
                           .heard = stack_now(mac->stack),
                           .fcs = fcs_without_pending_bit(received, frame),
                           .sequence = frame->sequence};
    /* A held frame comes again only with the next poll, however late that is. */
    bool polled = mac_is_fetching_frame(mac);
    bool repeated = mac_same_address(&last->source, &this.source) && last->sequence == this.sequence &&
                    last->fcs == this.fcs && (polled || this.heard - last->heard <= DUPLICATE_LIFETIME);
    if (repeated)
        stack_observe(mac->stack, OBSERVED_MAC_DUPLICATE, received->tag, frame->sequence);
    if (repeated || has_room(mac))
        *last = this;
    return repeated;
}

static void receive_data(mac_layer *mac, const port_frame *received, const mac_frame *frame)
{
    /* Anything else is inter-PAN traffic, which this stack does not speak. */
    bool on_our_pan = frame->source.mode == MAC_ADDRESS_SHORT &&
                      frame->destination.mode == MAC_ADDRESS_SHORT && frame->source.pan_id == mac->pan_id &&
                      mac->pan_id != MAC_BROADCAST;
    if (on_our_pan && !is_retransmission(mac, received, frame))
        hand_up(mac, received, (uint16_t)frame->source.address, (uint16_t)frame->destination.address,
                (size_t)(frame->payload - received->psdu));
}

static void receive_beacon(mac_layer *mac, const port_frame *received, const mac_frame *frame)
{
    mac_beacon beacon;
    if (mac->radio.measuring || frame->source.mode != MAC_ADDRESS_SHORT ||
        !mac_beacon_parse(frame->payload, frame->payload_length, &beacon))
        return;
    mac_beacon_indication(mac->stack, &(mac_pan_descriptor){.channel = mac->radio.channel,
                                                            .pan_id = frame->source.pan_id,
                                                            .source = (uint16_t)frame->source.address,
                                                            .pan_coordinator = beacon.pan_coordinator,
                                                            .association_permit = beacon.association_permit,
                                                            .payload = beacon.payload,
                                                            .length = beacon.payload_length,
                                                            .lqi = received->lqi,
                                                            .rssi_dbm = received->rssi_dbm});
}

static void receive_command(mac_layer *mac, const port_frame *received, const mac_frame *frame,
                            const mac_command *command)
{
    if (command->id == MAC_BEACON_REQUEST)
        mac_beacon_requested(mac);
    else if (command->id == MAC_ASSOCIATION_REQUEST && mac->started && mac->association_permit &&
             frame->source.mode == MAC_ADDRESS_EXTENDED && !is_retransmission(mac, received, frame))
        mac_associate_indication(mac->stack, frame->source.address, command->capability, received->lqi);
}

static void answer_poll(mac_layer *mac, const port_frame *received, const mac_frame *frame)
{
    /* Claimed first, so that nothing NWK does in the indication can take or retune the radio. */
    mac->radio.acknowledging = true;
    if (mac->started && frame->source.mode == MAC_ADDRESS_SHORT)
        mac_poll_indication(mac->stack, (uint16_t)frame->source.address, received->lqi);
    mac_transaction *pending = mac_indirect_find(mac, &frame->source, NULL);
    mac_acknowledge(mac, frame->sequence, pending != NULL);
    if (pending)
        mac_indirect_release(mac, pending);
}

static void receive_addressed(mac_layer *mac, const port_frame *received, const mac_frame *frame)
{
    mac_command command;
    bool is_command = frame->type == MAC_FRAME_COMMAND && !frame->secured &&
                      mac_command_parse(frame->payload, frame->payload_length, &command);
    bool unicast = !mac_is_broadcast(&frame->destination);
    bool acknowledged = unicast && frame->ack_request;
    bool fetched =
        unicast && !frame->secured && mac_is_fetching_frame(mac); /* not by a poll that it prompts */
    if (acknowledged && is_command && command.id == MAC_DATA_REQUEST)
        answer_poll(mac, received, frame);
    else if (acknowledged)
        mac_acknowledge(mac, frame->sequence, false);

    if (is_command)
        receive_command(mac, received, frame, &command);
    else if (frame->type == MAC_FRAME_DATA && !frame->secured)
        receive_data(mac, received, frame);
    if (fetched)
        mac_procedure_notify(mac, &(mac_procedure_event){.type = PROCEDURE_RECEIVED, .frame = frame});
    if (acknowledged)
        mac_transmitter_lost_assessment(mac);
}

static G_GNUC_NO_INLINE void receive_any(mac_layer *mac, const port_frame *received)
{
    mac_frame frame;
    if (received->length < MAC_FCS_LENGTH ||
        !mac_frame_parse(received->psdu, received->length - MAC_FCS_LENGTH, &frame))
        return;
    bool scanning = mac->procedure_state == PROCEDURE_SCANNING;
    if (frame.type == MAC_FRAME_ACK)
        mac_transmitter_heard_ack(mac, &frame);
    else if (frame.type == MAC_FRAME_BEACON && scanning && !frame.secured)
        receive_beacon(mac, received, &frame);
    else if (frame.type != MAC_FRAME_BEACON && !scanning && !mac->radio.measuring)
        receive_addressed(mac, received, &frame);
}

static inline uint16_t u16_at(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] | bytes[1] << 8);
}

/* Most of what a dense network receives is data broadcasts, so those are recognised without a full parse. */
void mac_radio_received(zigbee_stack *stack, const port_frame *received)
{
    mac_layer *mac = stack->mac;
    const uint8_t *psdu = received->psdu;
    if (received->length >= SHORT_HEADER_LENGTH + MAC_FCS_LENGTH && u16_at(psdu) == BROADCAST_DATA_CONTROL &&
        u16_at(psdu + 3) == mac->pan_id && u16_at(psdu + 5) == MAC_BROADCAST &&
        mac->pan_id != MAC_BROADCAST && mac->procedure_state != PROCEDURE_SCANNING)
        hand_up(mac, received, u16_at(psdu + 7), MAC_BROADCAST, SHORT_HEADER_LENGTH);
    else
        receive_any(mac, received);
}

/* Carries what happens on the medium to the stacks, the ledger and the listeners. */
#include "scenarios/world/host.h"
#include "scenarios/world/loss_causes.h"
#include "scenarios/world/records.h"
#include "stack/mac/frame.h"
#include "stack/mac/mac.h"

radio_destination air_destination(const uint8_t *psdu, uint8_t length)
{
    mac_frame frame;
    if (length < MAC_FCS_LENGTH || !mac_frame_parse(psdu, length - (size_t)MAC_FCS_LENGTH, &frame))
        return (radio_destination){RADIO_TO_NOBODY, 0, 0};
    if (frame.type == MAC_FRAME_ACK)
        return (radio_destination){RADIO_TO_ACK, RADIO_ANY_PAN, 0};
    if (frame.type == MAC_FRAME_BEACON)
        return (radio_destination){RADIO_TO_BEACON, frame.source.pan_id, 0};
    radio_addressing mode = RADIO_TO_NOBODY;
    if (frame.destination.mode == MAC_ADDRESS_EXTENDED)
        mode = RADIO_TO_EXTENDED;
    else if (frame.destination.mode == MAC_ADDRESS_SHORT)
        mode = mac_is_broadcast(&frame.destination) ? RADIO_TO_BROADCAST : RADIO_TO_SHORT;
    return (radio_destination){mode, frame.destination.pan_id, frame.destination.address};
}

static int64_t number_of(const radio_frame *frame)
{
    return (int64_t)frame->number + 1;
}

static air_frame as_air_frame(const radio_frame *frame, float signal_dbm)
{
    return (air_frame){(uint64_t)number_of(frame),
                       frame->start,
                       frame->psdu,
                       frame->length,
                       frame->channel,
                       signal_dbm,
                       frame->sender,
                       frame->tag};
}

static uint64_t fold_frame(uint64_t hash, const radio_frame *frame)
{
    hash = random_mix(hash + RANDOM_STEP + (uint64_t)frame->start);
    hash = random_mix(hash ^ ((uint64_t)frame->channel << 8 | frame->length));
    byte_reader bytes = reader_over(frame->psdu, frame->length);
    while (bytes.left >= sizeof(uint64_t)) {
        uint64_t word = 0;
        memcpy(&word, read_bytes(&bytes, sizeof word), sizeof word);
        hash = random_mix(hash ^ GUINT64_FROM_LE(word));
    }
    return random_mix(hash ^ read_uint(&bytes, bytes.left));
}

static void started(void *context, const radio_frame *frame)
{
    world *running = context;
    running->fingerprint = fold_frame(running->fingerprint, frame);
    ledger_count_frame(running->books, frame->tag, frame->end - frame->start);
    air_frame seen = as_air_frame(frame, frame->tx_power_dbm);
    for (guint i = 0; i < running->listeners->len; i++) {
        frame_listener listener = g_array_index(running->listeners, frame_listener, i);
        listener.listen(listener.context, &seen);
    }
    if (running->ear.listen && frame->sender == running->plan->capture.node)
        running->ear.listen(running->ear.context, &seen);
    world_record(running, SIM_SOURCE_RADIO, RECORD_FRAME_STARTED, frame->sender, NO_NODE, frame->tag,
                 number_of(frame));
}

static void received(void *context, uint32_t receiver, const radio_frame *frame, radio_signal signal)
{
    world *running = context;
    if (running->fetching)
        prefetcher_catch_up(running->fetching, frame->end);
    world_record(running, SIM_SOURCE_RADIO, RECORD_FRAME_RECEIVED, receiver, frame->sender, frame->tag,
                 number_of(frame));
    mac_radio_received(running->hosts[receiver].node.stack,
                       &(port_frame){frame->psdu, frame->length, signal.lqi, signal.rssi_dbm, frame->tag});
}

static void approaching(void *context, uint32_t receiver, const radio_frame *frame)
{
    prefetcher_expect_frame(((world *)context)->fetching, receiver, frame);
}

static void overheard(void *context, uint32_t receiver, const radio_frame *frame, radio_signal signal)
{
    world *running = context;
    if (running->ear.listen && receiver == running->plan->capture.node) {
        air_frame heard = as_air_frame(frame, signal.rssi_dbm);
        running->ear.listen(running->ear.context, &heard);
    }
}

static void missed(void *context, uint32_t receiver, const radio_frame *frame, radio_miss_reason reason,
                   uint32_t culprit)
{
    world *running = context;
    world_record(running, SIM_SOURCE_RADIO, RECORD_FRAME_MISSED + (uint32_t)reason, receiver, culprit,
                 frame->tag, number_of(frame));
    /* A sleepy node gets its copy of a broadcast by polling, so sleeping through one explains nothing. */
    bool of_broadcast = frame->destination.mode == RADIO_TO_BROADCAST;
    if (frame->tag != STACK_NO_TAG && !(of_broadcast && reason == RADIO_MISS_ASLEEP))
        ledger_note_miss(running->books, frame->tag, receiver, loss_cause_of_miss(reason), of_broadcast);
}

static zigbee_stack *stack_at(void *running, uint32_t radio)
{
    return ((world *)running)->hosts[radio].node.stack;
}

static void sent(void *context, const radio_frame *frame)
{
    world *running = context;
    node_host *sender = &running->hosts[frame->sender];
    if (sender->injecting) {
        sender->injecting = false;
        medium_set_power(running->medium, frame->sender, false);
    } else {
        mac_radio_sent(sender->node.stack);
    }
}

static void assessed(void *context, uint32_t radio, bool clear)
{
    mac_radio_assessed(stack_at(context, radio), clear);
}

static void measured(void *context, uint32_t radio, radio_signal peak)
{
    mac_radio_measured(stack_at(context, radio), peak.rssi_dbm);
}

medium_callbacks air_callbacks(world *owner)
{
    return (medium_callbacks){owner,     started,  received,
                              overheard, missed,   sent,
                              assessed,  measured, owner->fetching ? approaching : NULL};
}

void world_add_frame_listener(world *running, void (*listen)(void *context, const air_frame *frame),
                              void *context)
{
    g_array_append_vals(running->listeners, &(frame_listener){listen, context}, 1);
}

void world_capture(world *running, frame_listener listener)
{
    if (running->plan->capture.node == NO_NODE) {
        g_array_append_val(running->listeners, listener);
    } else {
        running->ear = listener;
        medium_set_promiscuous(running->medium, running->plan->capture.node, true);
    }
}

void world_lose_current_frame(world *running, uint32_t receiver)
{
    medium_lose_frame(running->medium, receiver == NO_NODE ? RADIO_EVERYBODY : receiver);
}

bool world_inject(world_node *node, const uint8_t *psdu, uint8_t length)
{
    node_host *host = &node->world->hosts[node->index];
    if (host->injecting)
        return false;
    world_power_off(node);
    host->injecting = true;
    medium_set_power(node->world->medium, node->index, true);
    medium_listen(node->world->medium, node->index, false);
    medium_transmit(node->world->medium, node->index, psdu, length, air_destination(psdu, length),
                    STACK_NO_TAG);
    return true;
}

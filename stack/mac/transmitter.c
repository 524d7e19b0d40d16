/* Unslotted CSMA-CA (7.5.1.4), inter-frame spaces (7.5.1.3), acknowledgements and retries (7.5.6.4). */
#include "stack/mac/internal.h"

enum {
    MAX_SIFS_FRAME_LENGTH = 18
};

typedef enum {
    TIMER_EXPIRED,
    CHANNEL_CLEAR,
    CHANNEL_BUSY,
    FRAME_SENT,
    ACK_HEARD,
    RADIO_RETURNED /* from sending an acknowledgement */
} transmitter_event;

static void advance(mac_layer *mac, transmitter_event event);

static void timer_expired(void *context)
{
    advance(context, TIMER_EXPIRED);
}

static void wait_in(mac_layer *mac, mac_transmitter_state state, stack_time delay)
{
    mac->transmitter.state = state;
    stack_timer_start(mac->stack, &mac->transmitter.timer, delay, timer_expired, mac);
}

stack_time mac_space_left(const mac_layer *mac)
{
    stack_time left = mac->transmitter.space_ends - stack_now(mac->stack);
    return MAX(left, 0);
}

static void start_space_after(mac_layer *mac, uint8_t frame_length)
{
    stack_time ends = stack_now(mac->stack) + (frame_length > MAX_SIFS_FRAME_LENGTH ? MAC_LIFS : MAC_SIFS);
    mac->transmitter.space_ends = MAX(mac->transmitter.space_ends, ends);
}

static void back_off(mac_layer *mac)
{
    mac_transmitter *transmitter = &mac->transmitter;
    int exponent = MIN(mac->config->min_be + transmitter->busy_count, mac->config->max_be);
    uint32_t wait = stack_random_below(mac->stack, STACK_RANDOM_BACKOFF, 1U << exponent) * MAC_BACKOFF_PERIOD;
    stack_observe(mac->stack, OBSERVED_MAC_BACKOFF, transmitter->current->tag, wait);
    wait_in(mac, TRANSMITTER_BACKING_OFF, mac_space_left(mac) + wait);
    mac_update_radio(mac);
}

/* An acknowledgement of ours may have fallen in the backoff; the assessment waits until we can hear again. */
static void assess_when_able(mac_layer *mac)
{
    stack_time wait = mac_space_left(mac);
    if (mac_radio_is_borrowed(mac)) {
        mac->transmitter.state = TRANSMITTER_DEFERRED;
    } else if (wait > 0) {
        wait_in(mac, TRANSMITTER_BACKING_OFF, wait);
    } else {
        mac->transmitter.state = TRANSMITTER_ASSESSING;
        mac->stack->port->operations->radio_assess(mac->stack->port);
    }
}

static void send(mac_layer *mac)
{
    mac_transaction *frame = mac->transmitter.current;
    if (frame->indirect)
        mac_frame_set_pending(frame->psdu, frame->length, mac_indirect_find(mac, &frame->destination, frame));
    mac->transmitter.state = TRANSMITTER_SENDING;
    stack_observe(mac->stack, OBSERVED_MAC_TRANSMITTED, frame->tag, frame->length);
    mac->stack->port->operations->radio_transmit(mac->stack->port, frame->psdu, frame->length, frame->tag);
}

static void await_ack(mac_layer *mac, bool awaiting)
{
    if (awaiting)
        wait_in(mac, TRANSMITTER_AWAITING_ACK, MAC_ACK_WAIT);
    else
        stack_timer_stop(mac->stack, &mac->transmitter.timer);
    mac->stack->port->operations->radio_await_ack(mac->stack->port, awaiting);
}

static mac_transaction *take_current(mac_layer *mac)
{
    mac_transaction *frame = mac->transmitter.current;
    mac->transmitter.current = NULL;
    mac->transmitter.state = TRANSMITTER_IDLE;
    return frame;
}

static void finish(mac_layer *mac, mac_status status)
{
    mac_transaction *frame = take_current(mac);
    if (frame->abandoned) {
        mac_transaction_free(mac, frame);
    } else if (frame->indirect) {
        mac_indirect_attempted(mac, frame, status);
    } else {
        if (status != MAC_SUCCESS)
            stack_drop(mac->stack, status == MAC_NO_ACK ? DROP_NO_ACK : DROP_CHANNEL_BUSY, frame->tag);
        mac_transaction_confirm(mac, frame, status);
    }
    mac_transmitter_resume(mac);
}

static void channel_was_busy(mac_layer *mac)
{
    mac_transmitter *transmitter = &mac->transmitter;
    stack_observe(mac->stack, OBSERVED_MAC_BUSY, transmitter->current->tag, ++transmitter->busy_count);
    if (transmitter->busy_count > mac->config->max_csma_backoffs)
        finish(mac, MAC_CHANNEL_ACCESS_FAILURE);
    else
        back_off(mac);
}

static void ack_was_missed(mac_layer *mac)
{
    mac_transmitter *transmitter = &mac->transmitter;
    const mac_transaction *frame = transmitter->current;
    /* An indirect frame is tried again only after another poll (7.5.6.4.3). */
    if (frame->abandoned || frame->indirect || transmitter->retries >= mac->config->max_frame_retries) {
        finish(mac, MAC_NO_ACK);
        return;
    }
    stack_observe(mac->stack, OBSERVED_MAC_RETRY, frame->tag, ++transmitter->retries);
    transmitter->busy_count = 0;
    back_off(mac);
}

static void succeed(mac_layer *mac)
{
    start_space_after(mac, mac->transmitter.current->length);
    finish(mac, MAC_SUCCESS);
}

static void advance(mac_layer *mac, transmitter_event event)
{
    const mac_transaction *frame = mac->transmitter.current;
    switch (mac->transmitter.state) {
    case TRANSMITTER_IDLE:
        mac_transmitter_resume(mac);
        break;
    case TRANSMITTER_BACKING_OFF:
        if (event == TIMER_EXPIRED)
            assess_when_able(mac);
        break;
    case TRANSMITTER_DEFERRED:
        assess_when_able(mac);
        break;
    case TRANSMITTER_ASSESSING:
        if (frame->abandoned)
            finish(mac, MAC_CHANNEL_ACCESS_FAILURE);
        else if (event == CHANNEL_CLEAR)
            send(mac);
        else
            channel_was_busy(mac);
        break;
    case TRANSMITTER_SENDING:
        if (frame->ack_request)
            await_ack(mac, true);
        else
            succeed(mac);
        break;
    case TRANSMITTER_AWAITING_ACK:
        if (event == ACK_HEARD) {
            await_ack(mac, false);
            stack_observe(mac->stack, OBSERVED_MAC_ACKNOWLEDGED, frame->tag, mac->transmitter.retries);
            succeed(mac);
        } else if (event == TIMER_EXPIRED) {
            await_ack(mac, false);
            ack_was_missed(mac);
        }
        break;
    }
}

static mac_transaction *next_frame(mac_layer *mac)
{
    size_t open_queues = mac_procedure_holds_queues(mac) ? MAC_QUEUE_PROCEDURE + 1 : MAC_QUEUES;
    for (size_t i = 0; i < open_queues; i++)
        if (mac->transmitter.queues[i].head)
            return g_queue_pop_head_link(&mac->transmitter.queues[i])->data;
    return NULL;
}

void mac_transmitter_resume(mac_layer *mac)
{
    mac_transmitter *transmitter = &mac->transmitter;
    if (transmitter->state == TRANSMITTER_IDLE && !mac_radio_is_borrowed(mac)) {
        if (mac->procedure_state == PROCEDURE_AWAITING_RADIO) {
            mac_procedure_notify(mac, &(mac_procedure_event){.type = PROCEDURE_BEGIN});
        } else if ((transmitter->current = next_frame(mac))) {
            transmitter->busy_count = transmitter->retries = 0;
            back_off(mac);
        }
    }
    mac_update_radio(mac);
}

void mac_transmit(mac_layer *mac, mac_transaction *transaction, mac_queue queue)
{
    g_queue_push_tail_link(&mac->transmitter.queues[queue], &transaction->queue_link);
    mac_transmitter_resume(mac);
}

void mac_acknowledge(mac_layer *mac, uint8_t sequence, bool frame_pending)
{
    uint8_t psdu[MAC_MAX_PSDU];
    mac_frame ack = {.type = MAC_FRAME_ACK, .frame_pending = frame_pending, .sequence = sequence};
    uint8_t length = mac_frame_write(&ack, psdu);
    mac->radio.acknowledging = true;
    stack_observe(mac->stack, OBSERVED_MAC_ACK_SENT, STACK_NO_TAG, sequence);
    mac->stack->port->operations->radio_transmit(mac->stack->port, psdu, length, STACK_NO_TAG);
}

void mac_transmitter_lost_assessment(mac_layer *mac)
{
    if (mac->transmitter.state == TRANSMITTER_ASSESSING)
        advance(mac, CHANNEL_BUSY);
}

void mac_transmitter_heard_ack(mac_layer *mac, const mac_frame *ack)
{
    mac_transmitter *transmitter = &mac->transmitter;
    if (transmitter->state == TRANSMITTER_AWAITING_ACK && ack->sequence == transmitter->current->sequence) {
        transmitter->ack_said_pending = ack->frame_pending;
        advance(mac, ACK_HEARD);
    }
}

void mac_radio_assessed(zigbee_stack *stack, bool clear)
{
    advance(stack->mac, clear ? CHANNEL_CLEAR : CHANNEL_BUSY);
}

void mac_radio_sent(zigbee_stack *stack)
{
    mac_layer *mac = stack->mac;
    if (!mac->radio.acknowledging) {
        advance(mac, FRAME_SENT);
        return;
    }
    mac->radio.acknowledging = false;
    start_space_after(mac, MAC_ACK_LENGTH);
    mac_update_radio(mac);
    advance(mac, RADIO_RETURNED);
}

void mac_transmitter_purge(mac_layer *mac, const void *context)
{
    mac_transmitter *transmitter = &mac->transmitter;
    for (size_t i = 0; i < MAC_QUEUES; i++) {
        for (GList *link = transmitter->queues[i].head, *next; link; link = next) {
            next = link->next;
            if (mac_transaction_abandon(mac, link->data, context)) {
                g_queue_unlink(&transmitter->queues[i], link);
                mac_transaction_free(mac, link->data);
            }
        }
    }
    if (transmitter->current && mac_transaction_abandon(mac, transmitter->current, context) &&
        transmitter->state < TRANSMITTER_ASSESSING) {
        stack_timer_stop(mac->stack, &transmitter->timer);
        mac_transaction_free(mac, take_current(mac));
    }
}

/* A message on its way out: address discovery, blocks and windows, retries, and the confirm. A message that
 * fits one frame is a window of one block. */
#include "stack/aps/internal.h"
#include "stack/security/key_services.h"

enum {
    DISCOVERY_ATTEMPTS = 2,
    MAX_BLOCKS = 255
};

typedef enum {
    RESOLVING, /* the destination's short address, or its IEEE address for the link key */
    QUEUED,    /* behind another fragmented message to the same destination */
    PAUSING,   /* between blocks */
    SENDING,   /* the NWK layer has a frame */
    AWAITING_ACK,
    LOOPING_BACK,
    FINISHING /* the confirm must not come inside the request */
} transmission_state;

typedef struct {
    GList link;
    zigbee_stack *stack;
    aps_message message;
    transmission_state state;
    aps_status status;
    stack_timer timer;
    bool held;
    unsigned attempts;
    size_t block_size;
    unsigned blocks;       /* more than one if fragmented; zero until the destination is known */
    unsigned window, next; /* the window's first block, and the block from which to go on */
    uint8_t acknowledged;  /* a bit for each block of the window */
    stack_time next_block_at;
    uint8_t payload[];
} transmission;

static void timer_expired(void *context);
static void dispatch(transmission *sending);
static void send_next_block(transmission *sending);

static void enter(transmission *sending, transmission_state state)
{
    stack_timer_stop(sending->stack, &sending->timer);
    if (sending->state == SENDING)
        nwk_cancel_confirms(sending->stack, sending);
    sending->state = state;
}

static void enter_for(transmission *sending, transmission_state state, stack_time delay)
{
    enter(sending, state);
    stack_timer_start(sending->stack, &sending->timer, delay, timer_expired, sending);
}

static transmission *transmission_new(zigbee_stack *stack, const aps_message *message)
{
    transmission *sending = g_malloc(sizeof *sending + message->length);
    *sending = (transmission){.link.data = sending, .stack = stack, .message = *message};
    if (message->length > 0)
        memcpy(sending->payload, message->payload, message->length);
    sending->message.payload = sending->payload;
    stack_hold_tag(stack, message->tag);
    g_queue_push_tail_link(&stack->aps->transmissions, &sending->link);
    return sending;
}

/* Takes a place in the table of messages that wait for an answer. */
static bool hold(transmission *sending)
{
    zigbee_stack *stack = sending->stack;
    if (!sending->held && stack->aps->held_transmissions < stack->config->aps.max_transmissions) {
        sending->held = true;
        stack->aps->held_transmissions++;
        nwk_begin_fast_polling(stack);
    }
    return sending->held;
}

static transmission *first_fragmented_to(const zigbee_stack *stack, uint16_t address)
{
    for (GList *link = stack->aps->transmissions.head; link; link = link->next) {
        transmission *sending = link->data;
        if (sending->blocks > 1 && sending->message.address == address && sending->state != FINISHING)
            return sending;
    }
    return NULL;
}

static void start_sending(transmission *sending)
{
    zigbee_stack *stack = sending->stack;
    sending->attempts = 0;
    sending->message.header.counter = aps_take_counter(stack, &sending->message, sending->blocks > 1);
    sending->acknowledged = aps_unused_window_bits(stack, 0, sending->blocks);
    if (sending->blocks > 1)
        sending->next_block_at = aps_first_block_time(stack, sending->message.address);
    send_next_block(sending);
}

/* Whether this was the last of those that share a confirm. */
static bool leave_batch(aps_batch *batch, aps_status *status)
{
    if (!batch)
        return true;
    if (batch->status == APS_SUCCESS)
        batch->status = *status;
    if (--batch->remaining > 0)
        return false;
    *status = batch->status;
    g_free(batch);
    return true;
}

static void finish(transmission *sending, aps_status status)
{
    zigbee_stack *stack = sending->stack;
    const aps_message *message = &sending->message;
    enter(sending, FINISHING);
    g_queue_unlink(&stack->aps->transmissions, &sending->link);
    if (sending->held) {
        stack->aps->held_transmissions--;
        nwk_end_fast_polling(stack);
    }
    transmission *waiting = sending->blocks > 1 ? first_fragmented_to(stack, message->address) : NULL;
    if (waiting && waiting->state == QUEUED)
        start_sending(waiting);
    if (leave_batch(message->batch, &status) && message->confirm)
        message->confirm(message->context, status);
    stack_release_tag(stack, message->tag);
    g_free(sending);
}

static stack_drop_cause cause_of(aps_status status)
{
    switch (status) {
    case APS_ASDU_TOO_LONG:
        return DROP_APS_TOO_LONG;
    case APS_NO_ACK:
        return DROP_APS_NO_ACK;
    case APS_NO_BOUND_DEVICE:
        return DROP_APS_NO_BINDING;
    case APS_NO_SHORT_ADDRESS:
        return DROP_APS_NO_ADDRESS;
    case APS_SECURITY_FAIL:
        return DROP_NO_LINK_KEY;
    case APS_TABLE_FULL:
        return DROP_APS_TABLE_FULL;
    default:
        return DROP_NOT_JOINED;
    }
}

static void fail(transmission *sending, aps_status status)
{
    stack_drop(sending->stack, cause_of(status), sending->message.tag);
    sending->status = status;
    enter_for(sending, FINISHING, 0);
}

void aps_refuse(zigbee_stack *stack, const aps_message *message, aps_status status)
{
    fail(transmission_new(stack, message), status);
}

static void frame_sent(void *context, nwk_status status)
{
    transmission *sending = context;
    sending->state = PAUSING; /* not by enter(), which would search for this very confirm to cancel it */
    if (!sending->message.header.ack_request) {
        finish(sending, status == NWK_SUCCESS ? APS_SUCCESS : APS_NWK_FAILURE);
        return;
    }
    if (sending->blocks > 1)
        sending->next_block_at = aps_block_sent(sending->stack, sending->message.address);
    send_next_block(sending);
}

static void send_block(transmission *sending, unsigned block)
{
    aps_message frame = sending->message;
    if (sending->blocks > 1) {
        size_t offset = block * sending->block_size;
        frame.header.fragmentation = block == 0 ? APS_FIRST_BLOCK : APS_LATER_BLOCK;
        frame.header.block = (uint8_t)(block == 0 ? sending->blocks : block);
        frame.payload += offset;
        frame.length = MIN(sending->block_size, frame.length - offset);
        stack_observe(sending->stack, OBSERVED_APS_BLOCK_SENT, frame.tag, block);
    }
    sending->next = block + 1;
    enter(sending, SENDING);
    if (!aps_emit(sending->stack, &frame, frame_sent, sending))
        fail(sending, APS_SECURITY_FAIL);
}

/* A destination that has acknowledged a window polls fast for the rest. */
static stack_time ack_wait(const transmission *sending)
{
    stack_time allowance =
        sending->window == 0 ? aps_poll_allowance(sending->stack, sending->message.address) : 0;
    return sending->stack->config->aps.ack_wait_duration + allowance;
}

static void send_next_block(transmission *sending)
{
    unsigned slot = sending->next - sending->window;
    while (slot < APS_MAX_WINDOW && (sending->acknowledged >> slot & 1))
        slot++;
    stack_time pause = sending->next_block_at - stack_now(sending->stack);
    if (slot == APS_MAX_WINDOW)
        enter_for(sending, AWAITING_ACK, ack_wait(sending));
    else if (pause > 0)
        enter_for(sending, PAUSING, pause);
    else
        send_block(sending, sending->window + slot);
}

static void ack_timed_out(transmission *sending)
{
    zigbee_stack *stack = sending->stack;
    if (sending->attempts++ == stack->config->aps.max_frame_retries) {
        nwk_forget_route(stack, sending->message.address);
        fail(sending, APS_NO_ACK);
        return;
    }
    stack_observe(stack, OBSERVED_APS_RETRY, sending->message.tag, sending->attempts);
    sending->next = sending->window;
    send_next_block(sending);
}

static transmission *find_awaiting(const zigbee_stack *stack, uint16_t destination, uint8_t counter)
{
    if (stack->aps->held_transmissions == 0)
        return NULL;
    for (GList *link = stack->aps->transmissions.head; link; link = link->next) {
        transmission *sending = link->data;
        const aps_message *message = &sending->message;
        bool under_way =
            sending->state == PAUSING || sending->state == SENDING || sending->state == AWAITING_ACK;
        if (under_way && message->header.ack_request && message->address == destination &&
            message->header.counter == counter)
            return sending;
    }
    return NULL;
}

bool aps_counter_is_awaited(const zigbee_stack *stack, uint16_t destination, uint8_t counter)
{
    return find_awaiting(stack, destination, counter) != NULL;
}

static bool acknowledges(const aps_header *ack, const transmission *sending)
{
    const aps_header *sent = &sending->message.header;
    if (ack->secured != sent->secured || ack->acknowledges_command != (sent->type == APS_FRAME_COMMAND))
        return false;
    if (sending->blocks > 1 && (ack->fragmentation == APS_WHOLE || ack->block != sending->window))
        return false;
    return ack->acknowledges_command ||
           (ack->cluster == sent->cluster && ack->destination_endpoint == sent->source_endpoint);
}

void aps_acknowledgement_received(zigbee_stack *stack, const aps_incoming *frame)
{
    transmission *sending = find_awaiting(stack, frame->carrier->source, frame->header.counter);
    if (!sending || !acknowledges(&frame->header, sending))
        return;
    uint8_t bits = sending->blocks > 1 ? frame->header.ack_bits : APS_WINDOW_COMPLETE;
    if ((bits & ~sending->acknowledged) == 0)
        return;
    sending->acknowledged |= bits;
    sending->attempts = 0;
    if (sending->acknowledged == APS_WINDOW_COMPLETE) {
        sending->window += stack->config->aps.max_window_size;
        if (sending->window >= sending->blocks) {
            stack_observe(stack, OBSERVED_APS_ACKNOWLEDGED, sending->message.tag, sending->blocks);
            finish(sending, APS_SUCCESS);
            return;
        }
        sending->acknowledged = aps_unused_window_bits(stack, sending->window, sending->blocks);
    }
    sending->next = sending->window;
    if (sending->state != SENDING)
        send_next_block(sending);
}

static void loop_back(transmission *sending)
{
    zigbee_stack *stack = sending->stack;
    const aps_message *message = &sending->message;
    nwk_data_indication carrier = {.source = nwk_address(stack),
                                   .destination = message->address,
                                   .tag = message->tag,
                                   .lqi = UINT8_MAX,
                                   .secured = stack->config->network.security != NETWORK_SECURITY_NONE};
    aps_incoming frame = {.carrier = &carrier,
                          .header = message->header,
                          .payload = message->payload,
                          .length = message->length};
    if (aps_has_receiver(stack, &frame.header))
        aps_deliver(stack, &frame);
    else
        stack_drop(stack, DROP_APS_NO_ENDPOINT, message->tag);
    finish(sending, APS_SUCCESS);
}

static bool is_resolving(const transmission *sending, uint16_t address, uint64_t ieee_address)
{
    const aps_message *message = &sending->message;
    return sending->state == RESOLVING &&
           (message->ieee_address ? message->ieee_address == ieee_address : message->address == address);
}

/* Only the oldest message for a destination asks. */
static void discover_destination(transmission *sending)
{
    zigbee_stack *stack = sending->stack;
    const aps_message *message = &sending->message;
    if (sending->attempts++ == DISCOVERY_ATTEMPTS) {
        fail(sending, APS_NO_SHORT_ADDRESS);
        return;
    }
    enter_for(sending, RESOLVING,
              aps_retry_span(stack) / DISCOVERY_ATTEMPTS + aps_poll_allowance(stack, message->address));
    for (GList *link = sending->link.prev; link; link = link->prev)
        if (is_resolving(link->data, message->address, message->ieee_address))
            return;
    if (message->ieee_address)
        aps_indicate_address_needed(stack, message->ieee_address);
    else
        aps_indicate_ieee_address_needed(stack, message->address);
}

void aps_address_learned(zigbee_stack *stack, uint16_t address, uint64_t ieee_address)
{
    for (GList *link = stack->aps->transmissions.head; link; link = link->next) {
        transmission *sending = link->data;
        if (is_resolving(sending, address, ieee_address)) {
            sending->message.address = address;
            sending->message.ieee_address = ieee_address;
            dispatch(sending);
        }
    }
}

static void timer_expired(void *context)
{
    transmission *sending = context;
    switch (sending->state) {
    case RESOLVING:
        discover_destination(sending);
        break;
    case PAUSING:
        send_next_block(sending);
        break;
    case AWAITING_ACK:
        ack_timed_out(sending);
        break;
    case LOOPING_BACK:
        loop_back(sending);
        break;
    case FINISHING:
        finish(sending, sending->status);
        break;
    case QUEUED:
    case SENDING:
        break;
    }
}

/* Blocks leave room for the longest source route, since the route may change between them. */
static bool divide_into_blocks(transmission *sending)
{
    zigbee_stack *stack = sending->stack;
    aps_message *message = &sending->message;
    if (message->header.type == APS_FRAME_COMMAND ||
        message->length <= aps_frame_capacity(stack, message->address, &message->header)) {
        sending->blocks = 1;
        return true;
    }
    size_t room = aps_max_payload(stack->config, APS_UNICAST, message->header.secured);
    if (!message->may_fragment || message->length > stack->config->aps.max_transfer_size ||
        room <= APS_FRAGMENT_HEADER_LENGTH)
        return false;
    sending->block_size = room - APS_FRAGMENT_HEADER_LENGTH;
    sending->blocks = (unsigned)((message->length + sending->block_size - 1) / sending->block_size);
    message->header.ack_request = true;
    return sending->blocks <= MAX_BLOCKS;
}

/* The destination is known. */
static void dispatch(transmission *sending)
{
    zigbee_stack *stack = sending->stack;
    const aps_message *message = &sending->message;
    const transmission *ahead = first_fragmented_to(stack, message->address);
    if (message->address == nwk_address(stack))
        enter_for(sending, LOOPING_BACK, 0);
    else if (!divide_into_blocks(sending))
        fail(sending, APS_ASDU_TOO_LONG);
    else if (message->header.ack_request && !hold(sending))
        fail(sending, APS_TABLE_FULL);
    else if (sending->blocks > 1 && ahead)
        enter(sending, QUEUED);
    else
        start_sending(sending);
}

static bool resolve_locally(zigbee_stack *stack, aps_message *message)
{
    if (message->address == NWK_NO_ADDRESS)
        return nwk_find_address(stack, message->ieee_address, &message->address);
    return !message->header.secured || message->ieee_address ||
           link_keys_partner_at(stack, message->address, &message->ieee_address);
}

static void copy_to_own_group(zigbee_stack *stack, aps_message copy)
{
    size_t count;
    const aps_group *groups = aps_groups(stack, &count);
    copy.confirm = NULL;
    copy.batch = NULL;
    for (size_t i = 0; i < count; i++) {
        if (groups[i].group == copy.header.group && groups[i].endpoint != copy.header.source_endpoint) {
            enter_for(transmission_new(stack, &copy), LOOPING_BACK, 0);
            return;
        }
    }
}

void aps_transmit(zigbee_stack *stack, const aps_message *message)
{
    transmission *sending = transmission_new(stack, message);
    if (!nwk_has_network(stack))
        fail(sending, APS_NOT_JOINED);
    else if (message->header.secured && message->header.mode != APS_MODE_UNICAST)
        fail(sending, APS_SECURITY_FAIL);
    else if (message->address == NWK_NO_ADDRESS && !message->ieee_address)
        fail(sending, APS_NO_SHORT_ADDRESS);
    else if (resolve_locally(stack, &sending->message))
        dispatch(sending);
    else if (hold(sending))
        discover_destination(sending);
    else
        fail(sending, APS_TABLE_FULL);
    if (message->header.mode == APS_MODE_GROUP && sending->state != FINISHING)
        copy_to_own_group(stack, *message);
}

void aps_cancel_confirms(zigbee_stack *stack, const void *context)
{
    for (GList *link = stack->aps->transmissions.head; link; link = link->next) {
        transmission *sending = link->data;
        if (sending->message.context == context)
            sending->message.confirm = NULL;
    }
    key_requests_cancel(stack, context);
}

void aps_transmissions_abort(zigbee_stack *stack)
{
    for (GList *link = stack->aps->transmissions.head; link; link = link->next) {
        transmission *sending = link->data;
        if (sending->state != FINISHING)
            fail(sending, APS_NOT_JOINED);
    }
}

void aps_transmissions_destroy(zigbee_stack *stack)
{
    GList *link;
    while ((link = g_queue_pop_head_link(&stack->aps->transmissions))) {
        transmission *sending = link->data;
        leave_batch(sending->message.batch, &sending->status);
        stack_release_tag(stack, sending->message.tag);
        g_free(sending);
    }
}

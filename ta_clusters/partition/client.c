/* The sending side: the handshake, then window after window until each is acknowledged. */
#include "stack/config.h"
#include "stack/nwk/nwk.h"
#include "stack/zcl/codec.h"
#include "ta_clusters/partition/sides.h"

typedef enum {
    QUEUED, /* behind a transfer that the receiver could not tell from this one */
    READING,
    WRITING,
    SENDING
} transfer_state;

typedef struct {
    zcl_cluster *client;
    zigbee_stack *stack;
    zcl_request request;
    uint16_t cluster_id;
    uint8_t sequence;
    uint8_t *frame;
    size_t length;
    bool read_first;
    partition_parameters agreed; /* what the receiver has been told */
    uint16_t own_delay;

    transfer_state state;
    unsigned first, end; /* the window */
    unsigned fresh;      /* the first block that has never been sent */
    /* Of the window's blocks that have been sent: those not known to have arrived, and those to go again. */
    bool unconfirmed[PARTITION_MAX_WINDOW], due[PARTITION_MAX_WINDOW];
    bool block_in_stack;
    unsigned timeouts; /* since the receiver was last heard */
    unsigned repairs;  /* since a missing block last arrived */
    stack_timer pause, timeout;
} transfer;

static void enter(transfer *sending, transfer_state state);

static uint16_t current_delay(const transfer *sending)
{
    return partition_delay_to(sending->client, sending->request.to.address, sending->own_delay);
}

static bool is_acknowledged(const transfer *sending)
{
    return sending->agreed.value[PARTITION_WINDOW] != 0;
}

/* The oldest, and so the only one under way, of the transfers that blocks could not tell apart. */
static transfer *find_transfer(const zcl_cluster *client, zcl_address peer, uint8_t sequence)
{
    const partition_client *state = zcl_state(client);
    for (const GList *link = state->transfers.head; link; link = link->next) {
        transfer *sending = link->data;
        if (zcl_same_endpoint(sending->request.to, peer) && sending->sequence == sequence)
            return sending;
    }
    return NULL;
}

static transfer *find_answered(const zcl_cluster *client, const zcl_message *answer, transfer_state state)
{
    transfer *sending = find_transfer(client, answer->origin.from, answer->origin.header.sequence);
    return sending && sending->state == state ? sending : NULL;
}

static void free_transfer(void *data)
{
    transfer *sending = data;
    stack_release_tag(sending->stack, sending->request.tag);
    g_free(sending->frame);
    g_free(sending);
}

static void begin(transfer *sending)
{
    nwk_begin_fast_polling(sending->stack);
    enter(sending, sending->read_first ? READING : WRITING);
}

static void finish(transfer *sending, partition_outcome outcome)
{
    static const stack_drop_cause causes[PARTITION_OUTCOMES] = {
        [PARTITION_TOO_LARGE] = DROP_PARTITION_TOO_LARGE,
        [PARTITION_REFUSED] = DROP_PARTITION_REFUSED,
        [PARTITION_NO_HANDSHAKE] = DROP_PARTITION_NO_HANDSHAKE,
        [PARTITION_NO_ACK] = DROP_PARTITION_NO_ACK,
        [PARTITION_NOT_REPAIRED] = DROP_PARTITION_NOT_REPAIRED,
        [PARTITION_ABANDONED] = DROP_PARTITION_ABANDONED,
    };
    partition_client *state = zcl_state(sending->client);
    const zcl_request *request = &sending->request;
    g_queue_remove(&state->transfers, sending);
    stack_timer_stop(sending->stack, &sending->pause);
    stack_timer_stop(sending->stack, &sending->timeout);
    zcl_cancel(sending->stack, sending);
    nwk_end_fast_polling(sending->stack);
    transfer *next = find_transfer(sending->client, request->to, sending->sequence);
    if (next)
        begin(next);

    bool sent = outcome == PARTITION_ACKNOWLEDGED || outcome == PARTITION_SENT_UNACKNOWLEDGED;
    if (!sent)
        stack_drop(sending->stack, causes[outcome], request->tag);
    zcl_raise(sending->client, PARTITION_TRANSFER_ENDED, &(partition_progress){request->tag, outcome});
    if (request->confirm)
        request->confirm(request->context, sent);
    free_transfer(sending);
}

/* Every command of a transfer has the large frame's sequence number (A.1.5), and none an APS acknowledgement.
 */
static zcl_request request_for(const transfer *sending)
{
    return (zcl_request){.to = sending->request.to,
                         .tag = sending->request.tag,
                         .link_key = sending->request.link_key,
                         .radius = sending->request.radius,
                         .use_sequence = true,
                         .sequence = sending->sequence};
}

/* Blocks */

static void send_next_block(void *context);
static void on_timeout(void *context);

/* InterframeDelay runs from the end of a block's transmission (A.6.4.5, step 5). */
static void on_block_gone(void *context, bool sent)
{
    (void)sent; /* only the receiver's MultipleACK says what arrived */
    transfer *sending = context;
    sending->block_in_stack = false;
    if (!is_acknowledged(sending) && sending->fresh == sending->end)
        finish(sending, PARTITION_SENT_UNACKNOWLEDGED);
    else
        stack_timer_start(sending->stack, &sending->pause, STACK_MS(current_delay(sending)), send_next_block,
                          sending);
}

static void send_block(transfer *sending, unsigned index, int event)
{
    static const uint8_t zeros[UINT8_MAX];
    size_t size = sending->agreed.value[PARTITION_BLOCK_SIZE];
    size_t length = MIN(size, sending->length - index * size);
    partition_block block = {
        .options = index == 0 ? PARTITION_FIRST_BLOCK : 0,
        .indicator = index == 0 ? sending->agreed.value[PARTITION_BLOCK_COUNT] : (uint16_t)index,
        .data = {sending->frame + index * size, length},
        .padding = {zeros, size - length},
    };
    if (block.indicator > UINT8_MAX)
        block.options |= PARTITION_WIDE_INDICATOR;
    zcl_request request = request_for(sending);
    request.disable_default_response = true;
    request.confirm = on_block_gone;
    request.context = sending;
    sending->block_in_stack = true;
    zcl_raise(sending->client, event, &(partition_progress){.tag = request.tag});
    if (zcl_send(sending->client, PARTITION_TRANSFER_FRAME, &block, &request) != ZCL_SUCCESS)
        on_block_gone(sending, false);
}

static void start_sender_timeout(transfer *sending)
{
    /* A slower pace than the agreed one must not run out the clock. */
    partition_parameters parameters = sending->agreed;
    uint16_t delay = current_delay(sending);
    parameters.value[PARTITION_INTERFRAME_DELAY] = MAX(delay, parameters.value[PARTITION_INTERFRAME_DELAY]);
    uint16_t timeout = partition_timeout(sending->stack->config, &parameters, PARTITION_SENDER_TIMEOUT);
    stack_timer_start(sending->stack, &sending->timeout, STACK_MS(timeout), on_timeout, sending);
}

static void send_next_block(void *context)
{
    transfer *sending = context;
    if (sending->state != SENDING || sending->block_in_stack || stack_timer_running(&sending->pause))
        return;
    if (is_acknowledged(sending)) {
        if (!stack_timer_running(&sending->timeout))
            start_sender_timeout(sending);
        for (unsigned index = sending->first; index < sending->fresh; index++) {
            if (sending->due[index - sending->first]) {
                sending->due[index - sending->first] = false;
                send_block(sending, index, PARTITION_BLOCK_RESENT);
                return;
            }
        }
        if (sending->fresh < sending->end)
            sending->unconfirmed[sending->fresh - sending->first] = true;
    }
    if (sending->fresh < sending->end)
        send_block(sending, sending->fresh++, PARTITION_BLOCK_SENT);
}

static void resend_unconfirmed(transfer *sending)
{
    memcpy(sending->due, sending->unconfirmed, sizeof sending->due);
    start_sender_timeout(sending);
    send_next_block(sending);
}

/* Handshake */

static void send_handshake(transfer *sending)
{
    static const uint16_t limit = PARTITION_MAX_INCOMING;
    static const partition_attribute written[] = {PARTITION_BLOCK_SIZE, PARTITION_BLOCK_COUNT,
                                                  PARTITION_WINDOW, PARTITION_INTERFRAME_DELAY};
    const stack_config *config = sending->stack->config;
    zcl_attribute_record records[G_N_ELEMENTS(written)];
    size_t count = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(written); i++)
        if (sending->first == 0 || written[i] == PARTITION_INTERFRAME_DELAY)
            records[count++] =
                (zcl_attribute_record){.attribute = (uint16_t)written[i],
                                       .value = partition_value(config, &sending->agreed, written[i])};

    bool reading = sending->state == READING;
    partition_handshake handshake = {sending->cluster_id,
                                     reading ? (zcl_list){&limit, 1} : (zcl_list){records, count}};
    zcl_request request = request_for(sending);
    zcl_send(sending->client, reading ? PARTITION_READ_HANDSHAKE : PARTITION_WRITE_HANDSHAKE, &handshake,
             &request);
    /* The specification gives the handshake no timeout: this is SenderTimeout for no blocks. */
    stack_timer_start(sending->stack, &sending->timeout, 2 * config->aps.ack_wait_duration, on_timeout,
                      sending);
}

static void enter(transfer *sending, transfer_state state)
{
    sending->state = state;
    sending->timeouts = sending->repairs = 0;
    stack_timer_stop(sending->stack, &sending->timeout);
    if (state == SENDING) {
        sending->end = partition_window_end(&sending->agreed, sending->first);
        memset(sending->unconfirmed, 0, sizeof sending->unconfirmed);
        memset(sending->due, 0, sizeof sending->due);
        send_next_block(sending);
    } else {
        sending->agreed.value[PARTITION_INTERFRAME_DELAY] = current_delay(sending);
        send_handshake(sending);
    }
}

static void on_timeout(void *context)
{
    transfer *sending = context;
    bool handshaking = sending->state != SENDING;
    if (!handshaking)
        stack_observe(sending->stack, OBSERVED_PARTITION_SENDER_TIMEOUT, sending->request.tag,
                      sending->first);
    if (sending->timeouts++ == sending->agreed.value[PARTITION_RETRIES])
        finish(sending, handshaking ? PARTITION_NO_HANDSHAKE : PARTITION_NO_ACK);
    else if (handshaking)
        send_handshake(sending);
    else
        resend_unconfirmed(sending);
}

/* What the receiver says */

static void next_window(transfer *sending)
{
    sending->first = sending->end;
    if (sending->first == sending->agreed.value[PARTITION_BLOCK_COUNT])
        finish(sending, PARTITION_ACKNOWLEDGED);
    else if (current_delay(sending) != sending->agreed.value[PARTITION_INTERFRAME_DELAY])
        enter(sending, WRITING);
    else
        enter(sending, SENDING);
}

/* A.1.3.4.1.1 both resets the retries at every MultipleACK and ends the procedure when they run out on
 * NACKs. Both hold if only a MultipleACK that shows progress resets them. */
static void repair(transfer *sending, zcl_list missing)
{
    bool named[PARTITION_MAX_WINDOW] = {false}, lost = false;
    const uint16_t *ids = missing.items;
    for (size_t i = 0; i < missing.count; i++) {
        if (ids[i] < sending->fresh) /* NACKTimeout may expire before a slow window is all sent */
            lost = named[ids[i] - sending->first] = true;
    }
    for (size_t i = 0; i < PARTITION_MAX_WINDOW; i++)
        if (sending->unconfirmed[i] && !named[i])
            sending->repairs = 0;
    sending->timeouts = 0;
    if (lost && sending->repairs++ == sending->agreed.value[PARTITION_RETRIES]) {
        finish(sending, PARTITION_NOT_REPAIRED);
        return;
    }
    memcpy(sending->unconfirmed, named, sizeof named);
    resend_unconfirmed(sending);
}

zcl_status partition_handle_ack(zcl_cluster *client, const zcl_message *message)
{
    const partition_ack *ack = message->payload;
    transfer *sending = find_answered(client, message, SENDING);
    if (!sending || !is_acknowledged(sending) || ack->first != sending->first)
        return ZCL_SUCCESS; /* a repeat, for a window that is done */
    const uint16_t *ids = ack->missing.items;
    for (size_t i = 0; i < ack->missing.count; i++)
        if (ids[i] < sending->first || ids[i] >= sending->end)
            return ZCL_INVALID_FIELD;
    if (ack->missing.count > 0)
        repair(sending, ack->missing);
    else if (sending->fresh == sending->end)
        next_window(sending);
    return ZCL_SUCCESS;
}

zcl_status partition_handle_read_response(zcl_cluster *client, const zcl_message *message)
{
    const partition_handshake *response = message->payload;
    transfer *sending = find_answered(client, message, READING);
    if (!sending || response->cluster != sending->cluster_id)
        return ZCL_SUCCESS;
    const zcl_attribute_record *records = response->attributes.items;
    bool fits = true;
    for (size_t i = 0; i < response->attributes.count; i++)
        if (records[i].attribute == PARTITION_MAX_INCOMING && records[i].value.type == ZCL_UINT16)
            fits = records[i].value.number >= sending->agreed.value[PARTITION_BLOCK_COUNT];
    if (fits)
        enter(sending, WRITING);
    else
        finish(sending, PARTITION_TOO_LARGE);
    return ZCL_SUCCESS;
}

static void on_default_response(void *context, zcl_cluster *client, const zcl_message *message)
{
    static const transfer_state sent_while[] = {[PARTITION_TRANSFER_FRAME] = SENDING,
                                                [PARTITION_READ_HANDSHAKE] = READING,
                                                [PARTITION_WRITE_HANDSHAKE] = WRITING};
    (void)context;
    if (!message->origin.header.global || message->origin.header.command != ZCL_DEFAULT_RESPONSE)
        return;
    const zcl_default_response *response = message->payload;
    if (response->command >= G_N_ELEMENTS(sent_while))
        return;
    transfer *sending = find_answered(client, message, sent_while[response->command]);
    if (!sending)
        return;
    if (response->status == ZCL_SUCCESS) {
        if (sending->state == WRITING)
            enter(sending, SENDING);
    } else if (sending->state == SENDING) {
        finish(sending, PARTITION_ABANDONED);
    } else {
        finish(sending, response->status == ZCL_INSUFFICIENT_SPACE ? PARTITION_TOO_LARGE : PARTITION_REFUSED);
    }
}

/* Requests */

/* Turns the address into the network address of one endpoint, if it can. */
static bool resolve(const zigbee_stack *stack, zcl_address *to)
{
    if (to->mode == ZCL_TO_IEEE && nwk_find_address(stack, to->ieee_address, &to->address))
        to->mode = ZCL_TO_NODE;
    return to->mode == ZCL_TO_NODE && to->address < ZCL_EVERY_ROUTER && to->endpoint != ZCL_EVERY_ENDPOINT;
}

zcl_status partition_send(zcl_cluster *client, uint16_t cluster_id, zcl_octets frame,
                          const partition_parameters *parameters, bool read_first, const zcl_request *request)
{
    zigbee_stack *stack = zcl_stack(client);
    byte_reader reader = reader_over(frame.bytes, frame.length);
    zcl_header header;
    zcl_address to = request->to;
    if (!resolve(stack, &to) || !zcl_read_header(&reader, &header)) {
        stack_drop(stack, DROP_PARTITION_REFUSED, request->tag);
        return ZCL_FAILURE;
    }
    uint16_t largest = partition_largest_block(stack->config, request->link_key);
    uint16_t size = CLAMP(parameters->value[PARTITION_BLOCK_SIZE], 1, largest);
    size_t count = (frame.length + size - 1) / size;
    if (count > parameters->value[PARTITION_MAX_OUTGOING]) {
        stack_drop(stack, DROP_PARTITION_TOO_LARGE, request->tag);
        return ZCL_INSUFFICIENT_SPACE;
    }

    transfer *sending = g_new(transfer, 1);
    *sending = (transfer){.client = client,
                          .stack = stack,
                          .request = *request,
                          .cluster_id = cluster_id,
                          .sequence = header.sequence,
                          .frame = g_memdup2(frame.bytes, frame.length),
                          .length = frame.length,
                          .read_first = read_first,
                          .agreed = *parameters,
                          .own_delay = parameters->value[PARTITION_INTERFRAME_DELAY]};
    sending->request.to = to;
    sending->agreed.value[PARTITION_BLOCK_SIZE] = size;
    sending->agreed.value[PARTITION_BLOCK_COUNT] = (uint16_t)count;
    stack_hold_tag(stack, request->tag);
    partition_client *state = zcl_state(client);
    g_queue_push_tail(&state->transfers, sending);
    if (find_transfer(client, to, header.sequence) == sending)
        begin(sending);
    return ZCL_SUCCESS;
}

static zcl_status carry(void *context, uint16_t cluster_id, zcl_octets frame, const zcl_request *request)
{
    partition_parameters parameters = partition_parameters_of(zcl_endpoint_of(context));
    return partition_send(context, cluster_id, frame, &parameters, false, request);
}

void partition_client_create(zcl_cluster *client)
{
    static const zcl_listener listener = {.received = on_default_response};
    zcl_listen(client, &listener, NULL);
    zcl_set_carrier(zcl_endpoint_of(client), carry, client);
}

void partition_client_destroy(zcl_cluster *client)
{
    partition_client *state = zcl_state(client);
    g_queue_clear_full(&state->transfers, free_transfer);
    g_clear_pointer(&state->paces, g_array_unref);
}

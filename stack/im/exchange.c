/* Transactions: their identifiers, their timeouts, and which action may follow which (8.2.3, 8.2.5, 8.3). */
#include "stack/im/internal.h"
#include "stack/nwk/nwk.h"

static im_exchange *find(const im_layer *layer, const im_peer *peer, uint8_t id, bool initiator)
{
    for (const GList *link = layer->exchanges.head; link; link = link->next) {
        im_exchange *exchange = link->data;
        if (exchange->id == id && exchange->initiator == initiator &&
            (!peer || (im_is_same_peer(&exchange->peer, peer) && !exchange->groupcast)))
            return exchange;
    }
    return NULL;
}

static im_exchange *open_exchange(im_layer *layer, const im_peer *peer, uint8_t id, bool initiator)
{
    im_exchange *exchange = g_new(im_exchange, 1);
    *exchange = (im_exchange){.link.data = exchange,
                              .layer = layer,
                              .peer = *peer,
                              .id = id,
                              .initiator = initiator,
                              .attributes = g_array_new(FALSE, FALSE, sizeof(im_block)),
                              .events = g_array_new(FALSE, FALSE, sizeof(im_block)),
                              .asked = g_array_new(FALSE, FALSE, sizeof(im_path))};
    g_queue_push_tail_link(&layer->exchanges, &exchange->link);
    nwk_begin_fast_polling(layer->stack);
    return exchange;
}

void im_exchange_enter(im_exchange *exchange, im_state state)
{
    stack_timer_stop(exchange->layer->stack, &exchange->timer);
    exchange->state = state;
}

im_exchange *im_exchange_begin(im_layer *layer, const im_peer *peer)
{
    for (unsigned tried = 0; tried <= UINT8_MAX; tried++) {
        uint8_t id = zcl_next_sequence(layer->stack);
        if (!find(layer, NULL, id, true))
            return open_exchange(layer, peer, id, true);
    }
    return NULL;
}

void im_exchange_free(im_exchange *exchange)
{
    zigbee_stack *stack = exchange->layer->stack;
    stack_timer_stop(stack, &exchange->timer);
    zcl_cancel(stack, exchange);
    im_invocation_cancel(exchange);
    stack_release_tag(stack, exchange->tag);
    g_queue_unlink(&exchange->layer->exchanges, &exchange->link);
    g_array_unref(exchange->attributes);
    g_array_unref(exchange->events);
    g_array_unref(exchange->asked);
    zcl_arena_clear(&exchange->arena);
    g_free(exchange);
}

void im_exchange_end(im_exchange *exchange, im_status status)
{
    zigbee_stack *stack = exchange->layer->stack;
    im_client *client = exchange->client;
    im_subscription *subscription = exchange->subscription;
    if (status != IM_SUCCESS)
        stack_observe(stack, OBSERVED_IM_FAILED, exchange->tag, status);
    im_exchange_free(exchange);
    nwk_end_fast_polling(stack);
    if (client)
        im_client_transaction_ended(client, status);
    if (subscription)
        im_subscription_transaction_ended(subscription, status);
}

size_t im_serving_count(const im_layer *layer, im_action request)
{
    size_t count = 0;
    for (const GList *link = layer->exchanges.head; link; link = link->next)
        count += ((const im_exchange *)link->data)->serving == request;
    return count;
}

static void transmit(im_exchange *exchange, const im_message *message, zcl_confirm confirm)
{
    im_layer *layer = exchange->layer;
    stack_tag tag = message->action == IM_REPORT_DATA ? exchange->tag : STACK_NO_TAG;
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    im_encode(message, bytes);
    exchange->last_sent = message->action;
    stack_observe(layer->stack, OBSERVED_IM_SENT, tag, message->action);
    zcl_send(zcl_find_cluster(exchange->peer.via, IM_CLUSTER, exchange->initiator ? ZCL_CLIENT : ZCL_SERVER),
             (uint8_t)message->action, &(im_payload){{bytes->data, bytes->len}},
             &(zcl_request){.to = exchange->peer.address,
                            .tag = tag,
                            .aps_ack = layer->config->acknowledge,
                            .link_key = exchange->peer.link_key,
                            .disable_default_response = true,
                            .use_sequence = true,
                            .sequence = exchange->id,
                            .confirm = confirm,
                            .context = exchange});
}

void im_exchange_conclude(im_exchange *exchange, im_status status)
{
    if (!exchange->groupcast)
        transmit(exchange, &(im_message){IM_STATUS_RESPONSE, .status = status}, NULL);
    im_exchange_end(exchange, status);
}

static void time_out(void *context)
{
    im_exchange *exchange = context;
    im_exchange_end(exchange, exchange->state == IM_AWAITING_FOLLOW_UP ? IM_SUCCESS : IM_TIMEOUT);
}

static void confirm(void *context, bool sent)
{
    im_exchange *exchange = context;
    zigbee_stack *stack = exchange->layer->stack;
    /* A late timed action is still awaited, so that it can be told that it is late. */
    stack_time timed_wait = MAX(0, exchange->timed_until - stack_now(stack));
    if (!sent && exchange->last_sent != IM_STATUS_RESPONSE)
        im_exchange_conclude(exchange, IM_FAILURE); /* 8.2.5.2 */
    else if (!sent || exchange->state == IM_CLOSING)
        im_exchange_end(exchange, sent ? IM_SUCCESS : IM_FAILURE);
    else
        stack_timer_start(stack, &exchange->timer, timed_wait + exchange->layer->config->response_timeout,
                          time_out, exchange);
}

void im_send(im_exchange *exchange, const im_message *message, im_state next)
{
    im_exchange_enter(exchange, next);
    transmit(exchange, message, confirm);
}

void im_send_status(im_exchange *exchange, im_state next)
{
    im_send(exchange, &(im_message){IM_STATUS_RESPONSE, .status = IM_SUCCESS}, next);
}

static void on_timed_request(im_exchange *exchange, const im_incoming *incoming)
{
    exchange->timed = true;
    exchange->timed_until = stack_now(exchange->layer->stack) + STACK_MS(incoming->message.timeout_ms);
    im_send_status(exchange, IM_AWAITING_TIMED_ACTION);
}

im_status im_check_change(const im_exchange *exchange, const im_message *request)
{
    if (exchange->timed && stack_now(exchange->layer->stack) > exchange->timed_until)
        return IM_TIMEOUT;
    if (exchange->timed != request->timed_request)
        return IM_TIMED_REQUEST_MISMATCH;
    return im_is_valid_request(request, exchange->groupcast) ? IM_SUCCESS : IM_INVALID_ACTION;
}

static void handle_action(im_exchange *exchange, const im_incoming *incoming)
{
    static const struct {
        im_state state;
        im_action action;
        void (*handle)(im_exchange *exchange, const im_incoming *incoming);
    } expected[] = {{IM_OPENED, IM_READ_REQUEST, im_on_read_request},
                    {IM_OPENED, IM_SUBSCRIBE_REQUEST, im_on_subscribe_request},
                    {IM_OPENED, IM_REPORT_DATA, im_on_report_data},
                    {IM_OPENED, IM_TIMED_REQUEST, on_timed_request},
                    {IM_OPENED, IM_WRITE_REQUEST, im_on_write_request},
                    {IM_OPENED, IM_INVOKE_REQUEST, im_on_invoke_request},
                    {IM_AWAITING_REPORT, IM_REPORT_DATA, im_on_report_data},
                    {IM_AWAITING_REPORT_STATUS, IM_STATUS_RESPONSE, im_on_report_status},
                    {IM_AWAITING_SUBSCRIBE_RESPONSE, IM_SUBSCRIBE_RESPONSE, im_on_subscribe_response},
                    {IM_AWAITING_TIMED_STATUS, IM_STATUS_RESPONSE, im_on_timed_status},
                    {IM_AWAITING_TIMED_ACTION, IM_WRITE_REQUEST, im_on_write_request},
                    {IM_AWAITING_TIMED_ACTION, IM_INVOKE_REQUEST, im_on_invoke_request},
                    {IM_AWAITING_WRITE_RESPONSE, IM_WRITE_RESPONSE, im_on_write_response},
                    {IM_AWAITING_INVOKE_RESPONSE, IM_INVOKE_RESPONSE, im_on_invoke_response},
                    {IM_AWAITING_FOLLOW_UP, IM_INVOKE_RESPONSE, im_on_invoke_response}};
    const im_message *message = &incoming->message;
    if (message->action == IM_STATUS_RESPONSE && message->status != IM_SUCCESS) {
        im_exchange_end(exchange, (im_status)message->status);
        return;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++) {
        if (expected[i].state != exchange->state || expected[i].action != message->action)
            continue;
        /* An answer proves that the last message arrived, whatever became of its acknowledgement. */
        zcl_cancel(exchange->layer->stack, exchange);
        expected[i].handle(exchange, incoming);
        return;
    }
    if (message->action != IM_STATUS_RESPONSE) /* a surplus success is consumed (8.3.1.3) */
        im_exchange_conclude(exchange, IM_INVALID_ACTION);
}

/* The initiator has finished with a transaction, and uses its identifier for another. */
static bool is_superseded(const im_exchange *exchange, im_action action)
{
    return !exchange->initiator &&
           (exchange->state == IM_CLOSING || exchange->state == IM_AWAITING_FOLLOW_UP) &&
           action != IM_STATUS_RESPONSE && action != IM_INVOKE_RESPONSE;
}

static void dispatch(im_layer *layer, const im_incoming *incoming, bool valid)
{
    const zcl_origin *origin = &incoming->carrier->origin;
    const im_message *message = &incoming->message;
    bool ours = origin->header.to == ZCL_CLIENT;
    im_exchange *exchange =
        origin->unicast ? find(layer, &incoming->from, origin->header.sequence, ours) : NULL;
    if (exchange && is_superseded(exchange, message->action))
        im_exchange_end(g_steal_pointer(&exchange), IM_SUCCESS);
    if (!exchange && message->action == IM_STATUS_RESPONSE) {
        if (valid && ours && message->status != IM_SUCCESS)
            im_keep_alive_refused(layer, &incoming->from, origin->header.sequence,
                                  (im_status)message->status);
        return;
    }
    if (!exchange && ours && valid && message->suppress_response)
        return; /* the late answer to a transaction that has ended */
    if (!exchange) {
        exchange = open_exchange(layer, &incoming->from, origin->header.sequence, ours);
        exchange->groupcast = !origin->unicast;
        im_exchange_enter(exchange, ours ? IM_CLOSING : IM_OPENED);
    }
    if (!valid ||
        (exchange->groupcast && message->action != IM_WRITE_REQUEST && message->action != IM_INVOKE_REQUEST))
        im_exchange_conclude(exchange, IM_INVALID_ACTION);
    else
        handle_action(exchange, incoming);
}

void im_exchange_receive(im_layer *layer, const im_peer *from, const zcl_message *carrier)
{
    im_incoming incoming = {*from, carrier, {0}};
    zcl_arena arena = {0};
    bool valid =
        im_decode((im_action)carrier->origin.header.command, carrier->bytes, &arena, &incoming.message);
    stack_observe(layer->stack, OBSERVED_IM_RECEIVED, carrier->tag, incoming.message.action);
    im_watch_endpoints(layer);
    dispatch(layer, &incoming, valid);
    zcl_arena_clear(&arena);
}

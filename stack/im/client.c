/* Interactions at their initiator, and subscriptions at their subscriber. */
#include "stack/im/internal.h"
#include "stack/zcl/internal.h"

struct im_client {
    GList link;
    im_layer *layer;
    im_peer peer;
    im_options options;
    im_message request;
    zcl_arena arena;
    im_exchange *exchange; /* the first transaction, while it lasts */
    im_number subscription;
    uint64_t max_interval;
    bool active, cancelled;
    stack_timer timer;
};

void im_client_free(im_client *client)
{
    stack_timer_stop(client->layer->stack, &client->timer);
    g_queue_unlink(&client->layer->clients, &client->link);
    zcl_arena_clear(&client->arena);
    g_free(client);
}

static void end(im_client *client, im_status status)
{
    im_options options = client->options;
    if (client->exchange) {
        client->exchange->client = NULL;
        im_exchange_end(client->exchange, status);
    }
    im_client_free(client);
    if (options.ended)
        options.ended(options.context, status);
}

/* Those that their callbacks start meanwhile join the tail, and stay. */
void im_client_forget_all(im_layer *layer)
{
    for (guint left = layer->clients.length; left > 0; left--)
        end(layer->clients.head->data, IM_FAILURE);
}

static void end_quietly(void *client)
{
    end(client, IM_SUCCESS);
}

/* It is freed later, because this may be called from one of its callbacks. */
bool im_cancel(zigbee_stack *stack, const void *context)
{
    bool found = false;
    im_layer *layer = im_layer_of(stack);
    for (const GList *link = layer ? layer->clients.head : NULL; link; link = link->next) {
        im_client *client = link->data;
        if (client->options.context != context)
            continue;
        client->options.received = NULL;
        client->options.ended = NULL;
        found = client->cancelled = true;
        stack_timer_start(stack, &client->timer, 0, end_quietly, client);
    }
    return found;
}

void im_client_tell(im_client *client, const im_message *message, stack_tag tag)
{
    if (client && client->options.received)
        client->options.received(client->options.context, message, tag);
}

static bool invokes_on_group(const im_client *client)
{
    return client->peer.address.mode == ZCL_TO_GROUP && client->request.action == IM_INVOKE_REQUEST;
}

void im_client_tell_groups(im_layer *layer, const im_incoming *incoming)
{
    const im_path *path = &incoming->message.commands.items[0].path;
    for (const GList *link = layer->clients.head; link && path->from_server; link = link->next) {
        im_client *client = link->data;
        bool was_asked = false;
        for (size_t i = 0; invokes_on_group(client) && i < client->request.commands.count; i++)
            was_asked |= im_cluster_matches(&client->request.commands.items[i].path, path);
        if (was_asked)
            im_client_tell(client, &incoming->message, incoming->carrier->tag);
    }
}

void im_client_transaction_ended(im_client *client, im_status status)
{
    client->exchange = NULL;
    if (status != IM_SUCCESS || client->cancelled || !(client->active || invokes_on_group(client)))
        end(client, status);
    else if (!client->active)
        stack_timer_start(client->layer->stack, &client->timer, client->layer->config->response_timeout,
                          end_quietly, client);
}

/* Even with SuppressResponse an invoke is answered if a command has a response (8.8.3.2). */
static bool may_be_answered(const im_client *client)
{
    for (size_t i = 0; i < client->request.commands.count; i++) {
        const im_path *path = &client->request.commands.items[i].path;
        const zcl_cluster *own = zcl_find_cluster(client->peer.via, (uint16_t)path->cluster.value,
                                                  path->from_server ? ZCL_SERVER : ZCL_CLIENT);
        const zcl_command *command =
            own ? im_find_command(zcl_definition(own), zcl_other_side(zcl_side_of(own)), path->element.value)
                : NULL;
        if (command && command->response)
            return true;
    }
    return false;
}

static void send_request(void *context)
{
    im_client *client = context;
    const im_message *request = &client->request;
    im_state next = request->action == IM_WRITE_REQUEST    ? IM_AWAITING_WRITE_RESPONSE
                    : request->action == IM_INVOKE_REQUEST ? IM_AWAITING_INVOKE_RESPONSE
                                                           : IM_AWAITING_REPORT;
    /* An error may still answer a request that asks for no response. Only a timed one is likely to earn it.
     */
    if (request->suppress_response && next != IM_AWAITING_REPORT)
        next = request->timed_request || (!client->exchange->groupcast && may_be_answered(client))
                   ? IM_AWAITING_FOLLOW_UP
                   : IM_CLOSING;
    im_send_commands(client->exchange, request, next);
}

im_status im_start(zcl_endpoint *endpoint, const im_message *request, const im_options *options)
{
    im_layer *layer = im_layer_of(zcl_endpoint_stack(endpoint));
    bool to_group = options->to.mode == ZCL_TO_GROUP;
    bool changes = request->action == IM_WRITE_REQUEST || request->action == IM_INVOKE_REQUEST;
    if (!layer || !zcl_find_cluster(endpoint, IM_CLUSTER, ZCL_CLIENT))
        return IM_UNSUPPORTED_CLUSTER;
    if (!(to_group || (options->to.mode == ZCL_TO_NODE && zcl_is_unicast(&options->to))) ||
        !im_is_valid_request(request, to_group) ||
        (options->timed_ms.given && (to_group || !changes || options->timed_ms.value > UINT16_MAX)))
        return IM_INVALID_ACTION;

    im_client *client = g_new(im_client, 1);
    *client = (im_client){.link.data = client,
                          .layer = layer,
                          .peer = {.via = endpoint,
                                   .address = options->to,
                                   .link_key = options->link_key,
                                   .fabric = IM_DEFAULT_FABRIC},
                          .options = *options};
    g_queue_push_tail_link(&layer->clients, &client->link);
    /* Through the codec, which both copies it and checks its ranges. */
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    im_encode(request, bytes);
    zcl_octets copy = {memcpy(zcl_arena_alloc(&client->arena, bytes->len), bytes->data, bytes->len),
                       bytes->len};
    bool valid = im_decode(request->action, copy, &client->arena, &client->request);
    im_exchange *exchange = client->exchange = valid ? im_exchange_begin(layer, &client->peer) : NULL;
    if (!exchange) {
        im_client_free(client);
        return valid ? IM_BUSY : IM_INVALID_ACTION;
    }
    exchange->client = client;
    exchange->groupcast = to_group;
    exchange->timed = client->request.timed_request = options->timed_ms.given;
    client->request.suppress_response |= to_group;
    if (exchange->timed)
        im_send(exchange, &(im_message){IM_TIMED_REQUEST, .timeout_ms = options->timed_ms.value},
                IM_AWAITING_TIMED_STATUS);
    else
        send_request(client);
    return IM_SUCCESS;
}

void im_on_timed_status(im_exchange *exchange, G_GNUC_UNUSED const im_incoming *incoming)
{
    im_exchange_enter(exchange, IM_DELAYING);
    stack_timer_start(exchange->layer->stack, &exchange->timer, exchange->client->options.delay, send_request,
                      exchange->client);
}

void im_on_write_response(im_exchange *exchange, const im_incoming *incoming)
{
    im_client_tell(exchange->client, &incoming->message, incoming->carrier->tag);
    im_exchange_end(exchange, IM_SUCCESS);
}

static void lapse(void *context)
{
    im_client *client = context;
    stack_observe(client->layer->stack, OBSERVED_IM_SUBSCRIPTION_LOST, STACK_NO_TAG,
                  (uint32_t)client->subscription.value);
    end(client, IM_TIMEOUT);
}

static void expect_next_report(im_client *client)
{
    if (client->active && !client->cancelled)
        stack_timer_start(client->layer->stack, &client->timer,
                          STACK_SECONDS(client->max_interval) + client->layer->config->report_grace, lapse,
                          client);
}

void im_on_subscribe_response(im_exchange *exchange, const im_incoming *incoming)
{
    im_client *client = exchange->client;
    if (incoming->message.subscription.value != client->subscription.value) {
        im_exchange_conclude(exchange, IM_INVALID_SUBSCRIPTION);
        return;
    }
    client->active = true;
    client->max_interval = incoming->message.max_interval;
    expect_next_report(client);
    im_client_tell(client, &incoming->message, incoming->carrier->tag);
    im_exchange_end(exchange, IM_SUCCESS);
}

/* With a NULL `id`, any that the publisher has primed, other than `except`. */
static im_client *find_subscriber(const im_exchange *exchange, const im_number *id, const im_client *except)
{
    for (const GList *link = exchange->layer->clients.head; link; link = link->next) {
        im_client *client = link->data;
        if (client != except && client->subscription.given && !client->cancelled &&
            im_is_same_peer(&client->peer, &exchange->peer) &&
            (!id || id->value == client->subscription.value))
            return client;
    }
    return NULL;
}

/* Whose report this is, or NULL. The first of a subscription brings its identifier. */
static im_client *reader_of(im_exchange *exchange, const im_message *report)
{
    im_client *client = exchange->client;
    if (client && client->request.action == IM_READ_REQUEST)
        return report->subscription.given ? NULL : client;
    if (!report->subscription.given)
        return NULL;
    if (!client)
        return find_subscriber(exchange, &report->subscription, NULL);
    if (!client->subscription.given) {
        client->subscription = report->subscription;
        for (im_client *replaced;
             !client->request.keep_subscriptions && (replaced = find_subscriber(exchange, NULL, client));)
            end(replaced, IM_INVALID_SUBSCRIPTION);
    }
    return client->subscription.value == report->subscription.value ? client : NULL;
}

static bool continues_list(const im_block *list, const im_block *entry)
{
    const im_path *a = &list->path, *b = &entry->path;
    return entry->has_data && im_change_of(entry) == IM_ADD && list->data.type == TLV_ARRAY &&
           !a->list_index.given && im_cluster_matches(a, b) && a->element.value == b->element.value &&
           a->nested.count == b->nested.count &&
           memcmp(a->nested.levels, b->nested.levels, a->nested.count * sizeof *a->nested.levels) == 0;
}

/* Keeps a chunk's blocks, and puts together a list that came entry by entry. */
static void collect(im_exchange *exchange, GArray *kept, im_blocks blocks)
{
    for (size_t i = 0; i < blocks.count; i++) {
        im_block block = blocks.items[i],
                 *last = kept->len ? &g_array_index(kept, im_block, kept->len - 1) : NULL;
        if (!last || !continues_list(last, &block)) {
            block.data = im_copy_element(&block.data, &exchange->arena);
            g_array_append_val(kept, block);
            continue;
        }
        g_autoptr(GByteArray) longer = g_byte_array_new();
        tlv_put(longer, TLV_ANONYMOUS, &last->data);
        g_byte_array_set_size(longer, longer->len - 1); /* reopens the array */
        tlv_put(longer, TLV_ANONYMOUS, &block.data);
        tlv_close(longer);
        last->data = im_element_of(longer, &exchange->arena);
    }
}

/* A keep-alive of an unknown subscription is refused although it asks for no response (8.5), or its publisher
 * would never stop. */
void im_on_report_data(im_exchange *exchange, const im_incoming *incoming)
{
    im_message report = incoming->message;
    im_client *client = reader_of(exchange, &report);
    if (!client) {
        if (incoming->carrier->tag != STACK_NO_TAG)
            stack_drop(exchange->layer->stack, DROP_IM_NOT_SUBSCRIBED, incoming->carrier->tag);
        im_exchange_conclude(exchange,
                             report.subscription.given ? IM_INVALID_SUBSCRIPTION : IM_INVALID_ACTION);
        return;
    }
    bool primes = exchange->client && report.subscription.given;
    if (report.suppress_response && (primes || report.more_chunks)) {
        im_exchange_end(exchange, IM_INVALID_ACTION);
        return;
    }
    expect_next_report(client);
    collect(exchange, exchange->attributes, report.attributes);
    collect(exchange, exchange->events, report.events);
    if (report.more_chunks) {
        im_send_status(exchange, IM_AWAITING_REPORT);
        return;
    }
    report.attributes = im_blocks_of(exchange->attributes);
    report.events = im_blocks_of(exchange->events);
    im_client_tell(client, &report, incoming->carrier->tag);
    if (primes)
        im_send_status(exchange, IM_AWAITING_SUBSCRIBE_RESPONSE);
    else if (report.suppress_response)
        im_exchange_end(exchange, IM_SUCCESS);
    else
        im_exchange_conclude(exchange, IM_SUCCESS);
}

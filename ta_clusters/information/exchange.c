/* One command and its response, with whatever must come first: the access point's address, or a link key. */
#include "stack/aps/aps.h"
#include "stack/config.h"
#include "stack/nwk/nwk.h"
#include "stack/zcl/copy.h"
#include "stack/zdo/zdo.h"
#include "ta_clusters/discovery.h"
#include "ta_clusters/information/sides.h"
#include "ta_clusters/partition/partition.h"

/* The exchange keeps its own time, since Partition may take any. */
#define NO_TIMEOUT STACK_SECONDS(365 * 24 * 3600)

typedef enum {
    EXCHANGE_NEW,
    EXCHANGE_FINDING_PEER,
    EXCHANGE_FINDING_IEEE_ADDRESS,
    EXCHANGE_AWAITING_KEY,
    EXCHANGE_AWAITING_RESPONSE
} exchange_state;

typedef struct {
    exchange_state state;
    zcl_cluster *client, *sender;
    uint8_t command;
    void *payload;
    information_call call;
    zcl_response_handler on_response;
    bool to_access_point;
    service_discovery search;
    stack_timer timer;
    zcl_arena memory;
} exchange;

static void advance(void *context);

static void free_exchange(void *data)
{
    exchange *ended = data;
    stack_release_tag(zcl_stack(ended->client), ended->call.tag);
    zcl_arena_clear(&ended->memory);
    g_free(ended);
}

static void finish(void *context, const zcl_message *response)
{
    exchange *ended = context;
    information_client *state = zcl_state(ended->client);
    stack_timer_stop(zcl_stack(ended->client), &ended->timer);
    zcl_cancel(zcl_stack(ended->client), ended);
    g_queue_remove(&state->exchanges, ended);
    if (!response && ended->to_access_point)
        state->access_point.endpoint = 0;
    if (ended->on_response)
        ended->on_response(ended->call.context, response);
    free_exchange(ended);
}

static void check_patience(void *context)
{
    exchange *waiting = context;
    if (partition_is_receiving(zcl_endpoint_of(waiting->client), waiting->call.to.address,
                               INFORMATION_CLUSTER))
        stack_timer_start(zcl_stack(waiting->client), &waiting->timer, STACK_SECONDS(1), check_patience,
                          waiting);
    else
        finish(waiting, NULL);
}

static void on_sent(void *context, G_GNUC_UNUSED bool sent)
{
    exchange *waiting = context;
    zigbee_stack *stack = zcl_stack(waiting->client);
    stack_timer_start(stack, &waiting->timer, stack->config->zcl.response_timeout, check_patience, waiting);
}

static void send_command(exchange *ready)
{
    zcl_request request = {.to = ready->call.to,
                           .tag = ready->call.tag,
                           .aps_ack = true,
                           .link_key = ready->call.link_key,
                           .confirm = on_sent,
                           .on_response = finish,
                           .timeout = NO_TIMEOUT,
                           .context = ready};
    if (zcl_send(ready->sender, ready->command, ready->payload, &request) != ZCL_SUCCESS)
        finish(ready, NULL);
}

static void on_access_point(void *context, zcl_address peer)
{
    ((information_client *)zcl_state(((exchange *)context)->client))->access_point = peer;
}

static void on_search_done(void *context, G_GNUC_UNUSED unsigned matches)
{
    advance(context);
}

static void on_ieee_address(void *context, G_GNUC_UNUSED uint16_t source,
                            G_GNUC_UNUSED const zdp_message *response)
{
    advance(context);
}

static void on_key(void *context, G_GNUC_UNUSED aps_status status)
{
    advance(context);
}

/* Takes each step at most once. Without its key the command is still handed down, and APS names the loss. */
static void advance(void *context)
{
    exchange *now = context;
    zigbee_stack *stack = zcl_stack(now->client);
    zcl_address *to = &now->call.to;
    if (to->endpoint == 0)
        *to = ((const information_client *)zcl_state(now->client))->access_point;
    uint64_t partner = 0;
    bool named = now->call.link_key && nwk_find_ieee_address(stack, to->address, &partner);
    if (to->endpoint == 0 && now->state < EXCHANGE_FINDING_PEER) {
        now->state = EXCHANGE_FINDING_PEER;
        discovery_start(&now->search, stack,
                        &(service_query){.cluster = INFORMATION_CLUSTER,
                                         .side = ZCL_SERVER,
                                         .by_device = true,
                                         .device = INFORMATION_ACCESS_POINT,
                                         .first_only = true,
                                         .found = on_access_point,
                                         .done = on_search_done,
                                         .context = now});
    } else if (to->endpoint == 0) {
        finish(now, NULL);
    } else if (now->call.link_key && !named && now->state < EXCHANGE_FINDING_IEEE_ADDRESS) {
        now->state = EXCHANGE_FINDING_IEEE_ADDRESS;
        zdo_request(stack, to->address, &(zdp_message){.cluster = ZDP_IEEE_ADDR, .address = to->address}, 0,
                    on_ieee_address, now);
    } else if (named && !aps_has_link_key(stack, partner) && now->state < EXCHANGE_AWAITING_KEY) {
        now->state = EXCHANGE_AWAITING_KEY;
        aps_request_link_key(stack, partner, on_key, now);
    } else {
        now->state = EXCHANGE_AWAITING_RESPONSE;
        send_command(now);
    }
}

zcl_status information_exchange(zcl_cluster *client, zcl_cluster *sender, uint8_t command,
                                const void *payload, const information_call *call,
                                zcl_response_handler on_response)
{
    zigbee_stack *stack = zcl_stack(client);
    const zcl_command *row =
        zcl_find_command(&information_cluster, sender == client ? ZCL_SERVER : ZCL_CLIENT, command);
    zcl_arena memory = {0};
    void *copy = row ? zcl_arena_alloc(&memory, row->size) : NULL;
    if (!row || zcl_copy_record(row->fields, payload, copy, &memory) == ZCL_MALFORMED_COMMAND) {
        zcl_arena_clear(&memory);
        stack_drop(stack, DROP_ZCL_UNSENDABLE, call->tag);
        return ZCL_INVALID_FIELD;
    }
    exchange *begun = g_new(exchange, 1);
    *begun = (exchange){.state = EXCHANGE_NEW,
                        .client = client,
                        .sender = sender,
                        .command = command,
                        .payload = copy,
                        .call = *call,
                        .on_response = on_response,
                        .to_access_point = call->to.endpoint == 0,
                        .memory = memory};
    stack_hold_tag(stack, call->tag);
    g_queue_push_tail(&((information_client *)zcl_state(client))->exchanges, begun);
    stack_timer_start(stack, &begun->timer, 0, advance, begun);
    return ZCL_SUCCESS;
}

zcl_status information_send(zcl_cluster *client, uint8_t command, const void *payload,
                            const information_call *call, zcl_response_handler on_response)
{
    return information_exchange(client, client, command, payload, call, on_response);
}

void information_exchanges_destroy(zcl_cluster *client)
{
    g_queue_clear_full(&((information_client *)zcl_state(client))->exchanges, free_exchange);
}

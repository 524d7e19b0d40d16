/* End device bind: the coordinator pairs two requests, and toggles a binding from each client cluster to the
 * other device's server. An Unbind_req for the first tells which way the toggle goes. */
#include "stack/zdo/internal.h"

typedef enum {
    AWAITING_SECOND,
    PROBING,
    BINDING,
    UNBINDING
} pairing_state;

typedef struct end_device_bind {
    zigbee_stack *stack;
    pairing_state state;
    zdp_message requests[2];
    uint16_t requesters[2];
    size_t side, index; /* the output cluster in hand */
    stack_timer timer;
} pairing;

static void conclude(pairing *pair, uint8_t status)
{
    zigbee_stack *stack = pair->stack;
    for (size_t side = 0; side < (pair->state == AWAITING_SECOND ? 1U : 2U); side++) {
        zdp_message response = {.cluster = ZDP_END_DEVICE_BIND | ZDP_RESPONSE,
                                .sequence = pair->requests[side].sequence,
                                .status = status};
        zdo_send(stack, pair->requesters[side], &response, NULL);
    }
    stack->zdo->pairing = NULL;
    g_free(pair);
}

static void nobody_came(void *context)
{
    conclude(context, ZDP_TIMEOUT);
}

static bool seek_match(pairing *pair)
{
    for (; pair->side < 2; pair->side++, pair->index = 0) {
        const zdp_list *clients = &pair->requests[pair->side].output_clusters;
        for (; pair->index < clients->count; pair->index++)
            if (zdp_list_has(&pair->requests[1 - pair->side].input_clusters, clients->items[pair->index]))
                return true;
    }
    return false;
}

static void step_answered(void *context, uint16_t source, const zdp_message *response);

/* Asks for the next binding to be made or removed, or concludes if none is left. */
static void enter(pairing *pair, pairing_state state)
{
    stack_timer_stop(pair->stack, &pair->timer);
    pair->state = state;
    if (pair->requests[0].profile != pair->requests[1].profile || !seek_match(pair)) {
        conclude(pair, pair->state == PROBING ? ZDP_NO_MATCH : ZDP_SUCCESS);
        return;
    }
    const zdp_message *from = &pair->requests[pair->side], *to = &pair->requests[1 - pair->side];
    zdp_message request = {.cluster = pair->state == BINDING ? ZDP_BIND : ZDP_UNBIND,
                           .binding = {.source = from->ieee_address,
                                       .source_endpoint = from->endpoint,
                                       .cluster = from->output_clusters.items[pair->index],
                                       .address_mode = ZDP_ADDRESS_IEEE,
                                       .destination = to->ieee_address,
                                       .destination_endpoint = to->endpoint}};
    zdo_request(pair->stack, from->address, &request, 0, step_answered, pair);
}

static void step_answered(void *context, uint16_t source, const zdp_message *response)
{
    (void)source;
    pairing *pair = context;
    uint8_t status = response ? response->status : ZDP_TIMEOUT;
    if (status != ZDP_SUCCESS && status != ZDP_NO_ENTRY) {
        conclude(pair, status);
        return;
    }
    if (pair->state == PROBING && status == ZDP_NO_ENTRY) {
        enter(pair, BINDING);
        return;
    }
    pair->index++;
    enter(pair, pair->state == PROBING ? UNBINDING : pair->state);
}

bool zdo_serve_end_device_bind(zigbee_stack *stack, const zdp_message *request, uint16_t requester,
                               zdp_message *response)
{
    pairing *pair = stack->zdo->pairing;
    if (stack->config->role != ROLE_COORDINATOR)
        response->status = ZDP_NOT_SUPPORTED;
    else if (request->endpoint == APS_ZDO_ENDPOINT || request->endpoint == APS_BROADCAST_ENDPOINT)
        response->status = ZDP_INVALID_EP;
    else if (pair && pair->state != AWAITING_SECOND)
        response->status = ZDP_TIMEOUT;
    if (response->status != ZDP_SUCCESS)
        return true;

    bool second =
        pair && (pair->requesters[0] != requester || pair->requests[0].endpoint != request->endpoint);
    if (!pair) {
        pair = stack->zdo->pairing = g_new0(pairing, 1);
        pair->stack = stack;
    }
    pair->requests[second] = *request;
    pair->requesters[second] = requester;
    if (second)
        enter(pair, PROBING);
    else
        stack_timer_start(stack, &pair->timer, stack->config->network.end_device_bind_timeout, nobody_came,
                          pair);
    return false;
}

void zdo_end_device_bind(zigbee_stack *stack, uint8_t endpoint, zdo_response_handler *handler, void *context)
{
    const aps_simple_descriptor *descriptor = aps_find_endpoint(stack, endpoint);
    zdp_message request = {
        .cluster = ZDP_END_DEVICE_BIND, .address = nwk_address(stack), .ieee_address = stack->ieee_address};
    if (descriptor) {
        request.endpoint = endpoint;
        request.profile = descriptor->profile;
        zdp_list_set(&request.input_clusters, descriptor->input_clusters, descriptor->input_count);
        zdp_list_set(&request.output_clusters, descriptor->output_clusters, descriptor->output_count);
    }
    zdo_request(stack, NWK_COORDINATOR_ADDRESS, &request,
                stack->config->network.end_device_bind_timeout + 2 * aps_retry_span(stack), handler, context);
}

/* Asks the trust center for application link keys, and takes those that it sends. */
#include "stack/security/key_services.h"

typedef struct {
    zigbee_stack *stack;
    uint64_t partner;
    unsigned attempts_left;
    aps_status status; /* to confirm when no attempt is left */
    aps_confirm *confirm;
    void *context;
    stack_timer timer;
} key_request;

static void attempt(void *context)
{
    key_request *request = context;
    zigbee_stack *stack = request->stack;
    if (request->attempts_left == 0) {
        g_queue_remove(&aps_key_services(stack)->requests, request);
        if (request->confirm)
            request->confirm(request->context, request->status);
        g_free(request);
        return;
    }
    request->attempts_left--;
    stack_timer_start(stack, &request->timer, KEY_EXCHANGE_TIMEOUT, attempt, request);
    nwk_poll_fast_for(stack, KEY_EXCHANGE_TIMEOUT);
    key_services_send(stack, &(aps_command){.id = APS_REQUEST_KEY,
                                            .key_type = APS_KEY_TYPE_APPLICATION_REQUEST,
                                            .device = request->partner});
}

static void conclude(key_request *request, aps_status status)
{
    request->attempts_left = 0;
    request->status = status;
    stack_timer_start(request->stack, &request->timer, 0, attempt, request);
}

void aps_request_link_key(zigbee_stack *stack, uint64_t partner, aps_confirm *confirm, void *context)
{
    key_request *request = g_new(key_request, 1);
    *request = (key_request){.stack = stack,
                             .partner = partner,
                             .attempts_left = KEY_EXCHANGE_ATTEMPTS,
                             .status = APS_SECURITY_FAIL,
                             .confirm = confirm,
                             .context = context};
    g_queue_push_tail(&aps_key_services(stack)->requests, request);
    if (!nwk_has_network(stack))
        conclude(request, APS_NOT_JOINED);
    else if (!aps_has_link_key(stack, link_keys_trust_center(stack)))
        conclude(request, APS_SECURITY_FAIL);
    else if (link_keys_is_trust_center(stack) || partner == link_keys_trust_center(stack))
        conclude(request, APS_SUCCESS);
    else
        attempt(request);
}

void key_requests_key_received(zigbee_stack *stack, const aps_command *transport)
{
    if (transport->device == 0 || transport->device == link_keys_trust_center(stack))
        return;
    aps_status status = aps_set_link_key(stack, transport->device, transport->key);
    if (status == APS_SUCCESS)
        stack_observe(stack, OBSERVED_APPLICATION_KEY, STACK_NO_TAG, transport->initiator);
    for (GList *link = aps_key_services(stack)->requests.head; link; link = link->next) {
        key_request *request = link->data;
        if (request->partner == transport->device)
            conclude(request, status);
    }
}

void key_requests_cancel(zigbee_stack *stack, const void *context)
{
    for (GList *link = aps_key_services(stack)->requests.head; link; link = link->next) {
        key_request *request = link->data;
        if (request->context == context)
            request->confirm = NULL;
    }
}

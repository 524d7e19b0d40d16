/* The response stands in for an APS acknowledgement. APS retries would go on after the response had come,
 * and could bring an old command after a newer one. */
#include "ta_clusters/exchange.h"

#include "stack/aps/aps.h"
#include "stack/config.h"
#include "stack/nwk/nwk.h"

#include <glib.h>

enum {
    SILENCES_BEFORE_NEW_KEY = 3
};

static void attempt(exchange *asking);

static void on_response(void *context, const zcl_message *response)
{
    exchange *asking = context;
    asking->silences = response ? 0 : asking->silences + 1;
    if (!response && asking->attempts < asking->request.patience.attempts) {
        attempt(asking);
        return;
    }
    exchange_request ended = asking->request;
    asking->running = false;
    ended.done(ended.context, response);
    stack_release_tag(zcl_stack(ended.cluster), ended.tag);
}

static void transmit(exchange *asking)
{
    const exchange_request *what = &asking->request;
    zigbee_stack *stack = zcl_stack(what->cluster);
    stack_time extra =
        what->patience.timeout * stack_random_below(stack, STACK_RANDOM_APPLICATION, 256) / 1024;
    zcl_request request = {.to = what->peer,
                           .tag = what->tag,
                           .use_sequence = true,
                           .sequence = what->sequence,
                           .on_response = on_response,
                           .timeout = what->patience.timeout + extra,
                           .context = asking};
    /* The response can then be matched even if the address map forgets the peer meanwhile. */
    if (request.to.mode == ZCL_TO_IEEE &&
        nwk_find_address(stack, request.to.ieee_address, &request.to.address))
        request.to.mode = ZCL_TO_NODE;
    zcl_status status =
        (what->global ? zcl_send_global : zcl_send)(what->cluster, what->command, what->payload, &request);
    g_assert(status == ZCL_SUCCESS); /* callers bound their payloads */
}

/* An older key may still work; without any, the APS layer gives the message its true cause of loss. */
static void on_key(void *context, aps_status status)
{
    (void)status;
    transmit(context);
}

/* A peer that stays silent may have missed its copy of the key. */
static bool wants_key(const exchange *asking)
{
    const zigbee_stack *stack = zcl_stack(asking->request.cluster);
    return zcl_definition(asking->request.cluster)->link_key &&
           stack->config->network.security != NETWORK_SECURITY_NONE &&
           (asking->silences >= SILENCES_BEFORE_NEW_KEY ||
            !aps_has_link_key(stack, asking->request.peer.ieee_address));
}

static void attempt(exchange *asking)
{
    asking->attempts++;
    if (wants_key(asking)) {
        asking->silences = 0;
        aps_request_link_key(zcl_stack(asking->request.cluster), asking->request.peer.ieee_address, on_key,
                             asking);
    } else {
        transmit(asking);
    }
}

void exchange_start(exchange *asking, const exchange_request *request)
{
    stack_hold_tag(zcl_stack(request->cluster), request->tag);
    exchange_cancel(asking);
    asking->request = *request;
    asking->running = true;
    asking->attempts = 0;
    attempt(asking);
}

void exchange_cancel(exchange *asking)
{
    if (!asking->running)
        return;
    zcl_cancel(zcl_stack(asking->request.cluster), asking);
    aps_cancel_confirms(zcl_stack(asking->request.cluster), asking);
    exchange_destroy(asking);
}

void exchange_destroy(exchange *asking)
{
    if (asking->running)
        stack_release_tag(zcl_stack(asking->request.cluster), asking->request.tag);
    asking->running = false;
}

/* Endpoint 0: requests and their responses, and the dispatch of other nodes' requests. */
#include "stack/zdo/internal.h"

enum {
    LONGEST_MESSAGE = 300 /* a simple descriptor with two full lists */
};

typedef struct {
    zigbee_stack *stack;
    uint16_t destination, cluster;
    uint8_t sequence;
    zdo_response_handler *handler;
    void *context;
    stack_timer timer;
} pending_request;

void zdo_send(zigbee_stack *stack, uint16_t destination, const zdp_message *message, aps_confirm *confirm)
{
    uint8_t bytes[LONGEST_MESSAGE];
    byte_writer writer = writer_over(bytes, sizeof bytes);
    zdp_write(&writer, message);
    stack_observe(stack, message->cluster & ZDP_RESPONSE ? OBSERVED_ZDO_RESPONSE : OBSERVED_ZDO_REQUEST,
                  STACK_NO_TAG, message->cluster);
    aps_send(stack, &(aps_request){.destination = {.mode = APS_TO_SHORT, .address = destination},
                                   .profile = ZDP_PROFILE,
                                   .cluster = message->cluster,
                                   .payload = bytes,
                                   .length = writer.length,
                                   .acknowledged = true,
                                   .may_fragment = true,
                                   .confirm = confirm,
                                   .context = stack});
}

static void forget(pending_request *pending)
{
    zigbee_stack *stack = pending->stack;
    stack_timer_stop(stack, &pending->timer);
    g_queue_remove(&stack->zdo->requests, pending);
    nwk_end_fast_polling(stack);
    g_free(pending);
}

static void request_timed_out(void *context)
{
    pending_request ended = *(pending_request *)context;
    forget(context);
    if (!nwk_is_broadcast(ended.destination))
        stack_observe(ended.stack, OBSERVED_ZDO_TIMEOUT, STACK_NO_TAG, ended.cluster);
    ended.handler(ended.context, ended.destination, NULL);
}

/* The request and the response may each need every retry. */
static stack_time default_timeout(const zigbee_stack *stack, uint16_t destination)
{
    return nwk_is_broadcast(destination) ? stack->config->nwk.broadcast_delivery_time
                                         : 2 * aps_retry_span(stack);
}

void zdo_request(zigbee_stack *stack, uint16_t destination, const zdp_message *request, stack_time timeout,
                 zdo_response_handler *handler, void *context)
{
    zdp_message numbered = *request;
    numbered.sequence = stack->zdo->sequence++;
    if (handler) {
        pending_request *pending = g_new(pending_request, 1);
        *pending = (pending_request){.stack = stack,
                                     .destination = destination,
                                     .cluster = request->cluster,
                                     .sequence = numbered.sequence,
                                     .handler = handler,
                                     .context = context};
        g_queue_push_tail(&stack->zdo->requests, pending);
        stack_timer_start(stack, &pending->timer, timeout > 0 ? timeout : default_timeout(stack, destination),
                          request_timed_out, pending);
        nwk_begin_fast_polling(stack);
    }
    zdo_send(stack, destination, &numbered, NULL);
}

void zdo_cancel(zigbee_stack *stack, const void *context)
{
    for (GList *link = stack->zdo->requests.head; link;) {
        pending_request *pending = link->data;
        link = link->next;
        if (pending->context == context)
            forget(pending);
    }
}

void zdo_find_cluster(zigbee_stack *stack, uint16_t destination, uint16_t profile, uint16_t cluster,
                      bool server, stack_time timeout, zdo_response_handler *handler, void *context)
{
    zdp_message request = {.cluster = ZDP_MATCH_DESC,
                           .address = nwk_is_broadcast(destination) ? NWK_BROADCAST_RX_ON : destination,
                           .profile = profile};
    zdp_list_set(server ? &request.input_clusters : &request.output_clusters, &cluster, 1);
    zdo_request(stack, destination, &request, timeout, handler, context);
}

void zdo_announce(zigbee_stack *stack)
{
    zdp_message announcement = {.cluster = ZDP_DEVICE_ANNCE,
                                .address = nwk_address(stack),
                                .ieee_address = stack->ieee_address,
                                .capability = nwk_capability(stack)};
    zdo_request(stack, NWK_BROADCAST_RX_ON, &announcement, 0, NULL, NULL);
}

void aps_indicate_address_needed(zigbee_stack *stack, uint64_t ieee_address)
{
    zdo_request(stack, NWK_BROADCAST_RX_ON,
                &(zdp_message){.cluster = ZDP_NWK_ADDR, .ieee_address = ieee_address}, 0, NULL, NULL);
}

void aps_indicate_ieee_address_needed(zigbee_stack *stack, uint16_t address)
{
    zdo_request(stack, address, &(zdp_message){.cluster = ZDP_IEEE_ADDR, .address = address}, 0, NULL, NULL);
}

static void response_received(zigbee_stack *stack, uint16_t source, const zdp_message *response)
{
    uint16_t cluster = response->cluster & (uint16_t)~ZDP_RESPONSE;
    if ((cluster == ZDP_NWK_ADDR || cluster == ZDP_IEEE_ADDR) && response->status == ZDP_SUCCESS &&
        !nwk_is_broadcast(response->address)) {
        nwk_learn_address(stack, response->address, response->ieee_address);
        aps_address_learned(stack, response->address, response->ieee_address);
    }
    for (GList *link = stack->zdo->requests.head; link; link = link->next) {
        pending_request pending = *(pending_request *)link->data;
        bool broadcast = nwk_is_broadcast(pending.destination);
        if (pending.sequence != response->sequence || pending.cluster != cluster ||
            (!broadcast && pending.destination != source))
            continue;
        if (!broadcast)
            forget(link->data);
        pending.handler(pending.context, source, response);
        return;
    }
}

static void announcement_received(zigbee_stack *stack, const zdp_message *announcement)
{
    if (announcement->ieee_address == stack->ieee_address || nwk_is_broadcast(announcement->address))
        return;
    nwk_device_announced(stack, announcement->address, announcement->ieee_address);
    aps_set_sleepy(stack, announcement->address,
                   !(announcement->capability & NWK_CAPABILITY_RX_ON_WHEN_IDLE));
    aps_address_learned(stack, announcement->address, announcement->ieee_address);
    zdo_indicate_announcement(stack, announcement->address, announcement->ieee_address);
}

static bool serve(zigbee_stack *stack, const aps_indication *received, const zdp_message *request,
                  zdp_message *response)
{
    switch (request->cluster) {
    case ZDP_NWK_ADDR:
    case ZDP_IEEE_ADDR:
        return zdo_serve_address(stack, request, received->broadcast, response);
    case ZDP_NODE_DESC:
    case ZDP_POWER_DESC:
    case ZDP_SIMPLE_DESC:
    case ZDP_ACTIVE_EP:
    case ZDP_MATCH_DESC:
        return zdo_serve_descriptor(stack, request, received->broadcast, response);
    case ZDP_MGMT_PERMIT_JOINING:
        zdo_serve_permit_joining(stack, request, response);
        return !received->broadcast;
    default:
        break;
    }
    if (received->broadcast)
        return false;
    switch (request->cluster) {
    case ZDP_END_DEVICE_BIND:
        return zdo_serve_end_device_bind(stack, request, received->source, response);
    case ZDP_BIND:
    case ZDP_UNBIND:
        zdo_serve_binding(stack, request, response);
        return true;
    case ZDP_MGMT_LQI:
    case ZDP_MGMT_RTG:
    case ZDP_MGMT_BIND:
        zdo_serve_table(stack, request, received->source, response);
        return true;
    case ZDP_MGMT_LEAVE:
        return zdo_serve_leave(stack, request, received->source, response);
    default:
        response->status = ZDP_NOT_SUPPORTED;
        return true;
    }
}

static void receive(void *context, const aps_indication *received)
{
    zigbee_stack *stack = context;
    zdp_message message;
    byte_reader reader = reader_over(received->payload, received->length);
    zdp_read(&reader, received->cluster, &message);
    if (reader.failed) {
        stack_drop(stack, DROP_APS_MALFORMED, received->tag);
    } else if (message.cluster == ZDP_DEVICE_ANNCE) {
        announcement_received(stack, &message);
    } else if (message.cluster & ZDP_RESPONSE) {
        response_received(stack, received->source, &message);
    } else {
        zdp_message response = {.cluster = message.cluster | ZDP_RESPONSE, .sequence = message.sequence};
        if (serve(stack, received, &message, &response))
            zdo_send(stack, received->source, &response, NULL);
    }
}

void zdo_create(zigbee_stack *stack)
{
    static const aps_simple_descriptor descriptor = {.endpoint = APS_ZDO_ENDPOINT, .profile = ZDP_PROFILE};
    stack->zdo = g_new0(struct zdo, 1);
    aps_add_endpoint(stack, &descriptor, receive, stack);
}

void zdo_destroy(zigbee_stack *stack)
{
    g_queue_clear_full(&stack->zdo->requests, g_free);
    g_free(stack->zdo->pairing);
    g_free(stack->zdo);
    stack->zdo = NULL;
}

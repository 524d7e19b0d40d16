#include "stack/nwk/transmit.h"

#include "stack/nwk/keys.h"
#include "stack/nwk/routes.h"
#include "stack/security/protect.h"

uint8_t nwk_default_radius(const nwk_layer *nwk)
{
    return nwk_is_tree(nwk) ? (uint8_t)(2 * nwk->config->tree.max_depth) : nwk->config->radius;
}

size_t nwk_payload_room(const nwk_header *header)
{
    size_t overhead = nwk_header_length(header) + (header->secured ? SECURITY_NWK_OVERHEAD : 0);
    return overhead < MAC_MAX_PAYLOAD ? MAC_MAX_PAYLOAD - overhead : 0;
}

nwk_frame *nwk_copy_frame(nwk_layer *nwk, const nwk_header *header, stack_tag tag, const uint8_t *payload,
                          size_t length)
{
    nwk_frame *frame = g_new(nwk_frame, 1);
    memset(frame, 0, offsetof(nwk_frame, payload));
    frame->nwk = nwk;
    frame->header = *header;
    frame->tag = tag;
    frame->previous_hop = frame->next_hop = NWK_NO_ADDRESS;
    frame->length = (uint8_t)length;
    if (length > 0)
        memcpy(frame->payload, payload, length);
    frame->link.data = frame;
    g_queue_push_tail_link(&nwk->frames, &frame->link);
    stack_hold_tag(nwk->stack, tag);
    return frame;
}

static nwk_frame *new_data_frame(nwk_layer *nwk, uint16_t destination, uint8_t radius, stack_tag tag,
                                 const uint8_t *payload, size_t length)
{
    nwk_header header = {.type = NWK_FRAME_DATA,
                         .secured = nwk->is_secured,
                         .end_device_initiator = !nwk->is_router && !nwk_is_tree(nwk),
                         .destination = destination,
                         .source = nwk->self.address,
                         .radius = radius > 0 ? radius : nwk_default_radius(nwk),
                         .sequence = nwk->sequence++};
    return nwk_copy_frame(nwk, &header, tag, payload, length);
}

bool nwk_frame_set_command(nwk_frame *frame, const nwk_command *command)
{
    byte_writer writer = writer_over(frame->payload, nwk_payload_room(&frame->header));
    nwk_command_write(&writer, command);
    frame->length = (uint8_t)writer.length;
    return !writer.failed;
}

nwk_frame *nwk_command_frame(nwk_layer *nwk, uint16_t destination, uint8_t radius, const nwk_command *command)
{
    nwk_frame *frame = new_data_frame(nwk, destination, radius, STACK_NO_TAG, NULL, 0);
    frame->header.type = NWK_FRAME_COMMAND;
    frame->header.has_source_ieee = true;
    frame->header.source_ieee = nwk->stack->ieee_address;
    nwk_frame_set_command(frame, command);
    return frame;
}

nwk_frame *nwk_relay_frame(nwk_layer *nwk, const nwk_received *received)
{
    nwk_frame *frame =
        nwk_copy_frame(nwk, &received->header, received->link->tag, received->payload, received->length);
    frame->header.radius--;
    frame->header.end_device_initiator = false;
    frame->previous_hop = received->link->source;
    frame->relayed = true;
    return frame;
}

bool nwk_frame_hold(nwk_frame *frame)
{
    nwk_layer *nwk = frame->nwk;
    if (nwk->pending.length >= nwk->config->pending_queue_size) {
        nwk_frame_drop(frame, DROP_PENDING_QUEUE_FULL, NWK_FRAME_NOT_BUFFERED);
        return false;
    }
    frame->pending_link.data = frame;
    g_queue_push_tail_link(&nwk->pending, &frame->pending_link);
    stack_observe(nwk->stack, OBSERVED_NWK_PENDING, frame->tag, frame->header.destination);
    return true;
}

void nwk_frame_release(nwk_frame *frame)
{
    stack_timer_stop(frame->nwk->stack, &frame->timer);
    if (frame->pending_link.data) {
        g_queue_unlink(&frame->nwk->pending, &frame->pending_link);
        frame->pending_link.data = NULL;
    }
}

void nwk_frame_free(nwk_frame *frame)
{
    nwk_layer *nwk = frame->nwk;
    nwk_frame_release(frame);
    g_queue_unlink(&nwk->frames, &frame->link);
    stack_release_tag(nwk->stack, frame->tag);
    if (frame->awaited)
        g_array_unref(frame->awaited);
    g_free(frame);
}

void nwk_frame_confirm(nwk_frame *frame, nwk_status status)
{
    nwk_confirm confirm = frame->confirm;
    frame->confirm = NULL;
    if (confirm)
        confirm(frame->context, status);
}

void nwk_frame_finish(nwk_frame *frame, nwk_status status)
{
    /* Either confirm may take the node off the network, which frees every frame still listed. */
    nwk_layer *nwk = frame->nwk;
    if (frame->confirm || frame->finished) {
        g_queue_unlink(&nwk->frames, &frame->link);
        if (frame->finished)
            frame->finished(frame, status);
        nwk_frame_confirm(frame, status);
        g_queue_push_tail_link(&nwk->frames, &frame->link);
    }
    nwk_frame_free(frame);
}

static void finish_unbuffered(void *frame)
{
    nwk_frame_finish(frame, NWK_FRAME_NOT_BUFFERED);
}

static void abandon(nwk_frame *frame, nwk_status status)
{
    if (frame->sent)
        mac_purge(frame->nwk->stack, frame);
    frame->sent = NULL;
    nwk_confirm_later(frame->nwk, frame->confirm, frame->context, status);
    frame->confirm = NULL;
    if (frame->finished) {
        nwk_frame_release(frame);
        nwk_frame_wait(frame, 0, finish_unbuffered);
    } else {
        nwk_frame_free(frame);
    }
}

void nwk_frame_drop(nwk_frame *frame, stack_drop_cause cause, nwk_status status)
{
    stack_drop(frame->nwk->stack, cause, frame->tag);
    abandon(frame, status);
}

void nwk_frame_wait(nwk_frame *frame, stack_time delay, void (*resume)(void *frame))
{
    stack_timer_start(frame->nwk->stack, &frame->timer, delay, resume, frame);
}

static void mac_confirmed(void *context, mac_status status)
{
    nwk_frame *frame = context;
    nwk_frame_step *sent = frame->sent;
    frame->sent = NULL;
    /* The NWK layer passes the MAC's failures on under the same numbers. */
    sent(frame, (nwk_status)status);
}

void nwk_transmit(nwk_frame *frame, nwk_frame_step *sent)
{
    nwk_layer *nwk = frame->nwk;
    if (frame->header.secured && !nwk->security.active) {
        nwk_frame_drop(frame, DROP_NOT_JOINED, NWK_INVALID_REQUEST);
        return;
    }
    uint8_t bytes[MAC_MAX_PAYLOAD];
    byte_writer writer = writer_over(bytes, sizeof bytes);
    nwk_header_write(&writer, &frame->header);
    if (frame->header.secured)
        nwk_protect(nwk, &writer, frame->payload, frame->length);
    else
        write_bytes(&writer, frame->payload, frame->length);
    if (writer.failed) {
        nwk_frame_drop(frame, DROP_NWK_INVALID_FRAME, NWK_INVALID_PARAMETER);
        return;
    }
    if (frame->relayed)
        stack_observe(nwk->stack, OBSERVED_NWK_RELAYED, frame->tag, frame->header.destination);
    frame->relayed = false;
    mac_data_request request = {.destination = frame->next_hop,
                                .indirect = frame->indirect,
                                .reserved = frame->reserved,
                                .payload = bytes,
                                .length = writer.length,
                                .tag = frame->tag,
                                .confirm = mac_confirmed,
                                .context = frame};
    if (mac_send(nwk->stack, &request) == MAC_SUCCESS)
        frame->sent = sent;
    else
        abandon(frame, NWK_FRAME_NOT_BUFFERED);
}

void nwk_send_once(nwk_frame *frame, uint16_t next_hop)
{
    frame->next_hop = next_hop;
    nwk_transmit(frame, nwk_frame_finish);
}

static void refuse(nwk_layer *nwk, const nwk_data_request *request, stack_drop_cause cause, nwk_status status)
{
    stack_drop(nwk->stack, cause, request->tag);
    nwk_confirm_later(nwk, request->confirm, request->context, status);
}

static size_t largest_payload(bool secured)
{
    return MAC_MAX_PAYLOAD - NWK_MIN_HEADER_LENGTH - (secured ? SECURITY_NWK_OVERHEAD : 0);
}

size_t nwk_max_payload(const zigbee_stack *stack, uint16_t destination)
{
    const nwk_relays *relays = nwk_source_route(stack->nwk, destination);
    size_t subframe = relays && relays->count > 0 ? 2 + 2U * relays->count : 0;
    return largest_payload(stack->nwk->is_secured) - subframe;
}

static bool may_send(const nwk_layer *nwk)
{
    /* An end device between parents keeps its frames for the next one. */
    return nwk->procedure != PROCEDURE_LEAVING &&
           (nwk->membership == MEMBERSHIP_JOINED || (nwk->stored && !nwk->is_router));
}

void nwk_send(zigbee_stack *stack, const nwk_data_request *request)
{
    nwk_layer *nwk = stack->nwk;
    bool secured = nwk->is_secured && !request->unsecured;
    if (!may_send(nwk)) {
        refuse(nwk, request, DROP_NOT_JOINED, NWK_INVALID_REQUEST);
        return;
    }
    if (request->destination == nwk->self.address) {
        refuse(nwk, request, DROP_STALE_ADDRESS, NWK_INVALID_PARAMETER);
        return;
    }
    if (request->length > largest_payload(secured) || request->destination == NWK_NO_ADDRESS) {
        refuse(nwk, request, DROP_NWK_INVALID_FRAME, NWK_INVALID_PARAMETER);
        return;
    }
    nwk_frame *frame = new_data_frame(nwk, request->destination, request->radius, request->tag,
                                      request->payload, request->length);
    frame->header.secured = secured;
    frame->confirm = request->confirm;
    frame->context = request->context;
    stack_observe(stack, OBSERVED_NWK_SENT, request->tag, request->destination);
    if (nwk_is_broadcast(request->destination)) {
        nwk_originate_broadcast(frame);
    } else {
        frame->header.discover_route =
            !request->suppress_route_discovery && (!nwk_is_tree(nwk) || nwk->config->tree.route_discovery);
        nwk_route_frame(frame);
    }
}

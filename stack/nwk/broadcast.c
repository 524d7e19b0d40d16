#include "stack/nwk/neighbors.h"
#include "stack/nwk/transmit.h"

/* The broadcast transaction table holds these, oldest first (Zigbee 3.6.5). */
typedef struct {
    stack_time expiry;
    uint16_t source;
    uint8_t sequence;
} broadcast_record;

bool nwk_broadcast_is_known(const nwk_layer *nwk, const nwk_header *header)
{
    for (size_t i = nwk->broadcasts ? nwk->broadcasts->len : 0; i > 0; i--) {
        const broadcast_record *record = &g_array_index(nwk->broadcasts, broadcast_record, i - 1);
        if (record->source == header->source && record->sequence == header->sequence)
            return record->expiry > stack_now(nwk->stack);
    }
    return false;
}

bool nwk_record_broadcast(nwk_layer *nwk, const nwk_header *header, stack_tag tag)
{
    if (!nwk->broadcasts)
        nwk->broadcasts = g_array_new(false, false, sizeof(broadcast_record));
    GArray *table = nwk->broadcasts;
    stack_time now = stack_now(nwk->stack);
    unsigned expired = 0;
    while (expired < table->len && g_array_index(table, broadcast_record, expired).expiry <= now)
        expired++;
    if (expired > 0)
        g_array_remove_range(table, 0, expired);
    if (table->len >= nwk->config->broadcast_table_size) {
        stack_observe(nwk->stack, OBSERVED_NWK_BROADCAST_REFUSED, tag, header->source);
        stack_drop(nwk->stack, DROP_BROADCAST_TABLE_FULL, tag);
        return false;
    }
    broadcast_record record = {.expiry = now + nwk->config->broadcast_delivery_time,
                               .source = header->source,
                               .sequence = header->sequence};
    g_array_append_val(table, record);
    return true;
}

/* Neighbours relay only what reaches them with radius to spare. */
static void await_neighbors(nwk_frame *frame)
{
    nwk_layer *nwk = frame->nwk;
    if (frame->header.radius <= 1 || nwk->config->broadcast_retries == 0)
        return;
    frame->awaited = g_array_new(false, false, sizeof(uint16_t));
    unsigned heard = 0;
    for (size_t i = 0; i < nwk->neighbors.count; i++) {
        const neighbor_entry *neighbor = neighbor_at(nwk, i);
        uint16_t address = neighbor->public.address;
        uint8_t cost = neighbor_is_end_device(neighbor) ? 0 : nwk_two_way_cost(nwk, neighbor);
        if (cost == 0 || cost == NWK_MAX_LINK_COST ||
            neighbor->public.relationship == NWK_UNAUTHENTICATED_CHILD)
            continue;
        if (address == frame->previous_hop || address == frame->header.source)
            heard++;
        else
            g_array_append_val(frame->awaited, address);
    }
    unsigned wanted = MIN(frame->awaited->len + heard, nwk->config->passive_ack_threshold);
    frame->acks_needed = (uint8_t)(wanted > heard ? wanted - heard : 0);
}

static bool find_awaited(const nwk_frame *frame, uint16_t neighbor, unsigned *index)
{
    for (*index = 0; *index < frame->awaited->len; ++*index)
        if (g_array_index(frame->awaited, uint16_t, *index) == neighbor)
            return true;
    return false;
}

nwk_frame *nwk_broadcast_awaiting(const nwk_layer *nwk, const nwk_header *header, uint16_t neighbor)
{
    for (GList *link = nwk->frames.tail; link; link = link->prev) {
        nwk_frame *frame = link->data;
        unsigned index = 0;
        if (frame->acks_needed > 0 && frame->header.source == header->source &&
            frame->header.sequence == header->sequence)
            return find_awaited(frame, neighbor, &index) ? frame : NULL;
    }
    return NULL;
}

void nwk_passive_ack(nwk_frame *frame, uint16_t neighbor)
{
    unsigned index = 0;
    if (!find_awaited(frame, neighbor, &index))
        return;
    g_array_remove_index_fast(frame->awaited, index);
    if (--frame->acks_needed == 0 && frame->only_listening)
        nwk_frame_free(frame);
}

static void repeat(void *context);

static void sent(nwk_frame *frame, nwk_status status)
{
    nwk_layer *nwk = frame->nwk;
    frame->only_listening = status == NWK_SUCCESS;
    if (frame->retries >= nwk->config->broadcast_retries ||
        (status == NWK_SUCCESS && frame->acks_needed == 0)) {
        nwk_frame_finish(frame, status);
        return;
    }
    stack_time delay = nwk_jitter(nwk, 0, nwk->config->broadcast_jitter);
    nwk_frame_wait(frame, status == NWK_SUCCESS ? delay + nwk->config->passive_ack_timeout : delay, repeat);
    if (status == NWK_SUCCESS)
        nwk_frame_confirm(frame, status);
}

static void transmit(void *frame)
{
    nwk_transmit(frame, sent);
}

static void repeat(void *context)
{
    nwk_frame *frame = context;
    frame->retries++;
    frame->only_listening = false;
    stack_observe(frame->nwk->stack, OBSERVED_NWK_BROADCAST_RETRY, frame->tag, frame->acks_needed);
    transmit(frame);
}

static void copy_to_sleeping_children(const nwk_frame *frame)
{
    nwk_layer *nwk = frame->nwk;
    if (frame->header.destination != NWK_BROADCAST_ALL)
        return;
    for (size_t i = 0; i < nwk->neighbors.count; i++) {
        const nwk_neighbor *child = &neighbor_at(nwk, i)->public;
        if (child->rx_on_when_idle || child->relationship != NWK_CHILD ||
            child->address == frame->header.source)
            continue;
        nwk_frame *copy = nwk_copy_frame(nwk, &frame->header, frame->tag, frame->payload, frame->length);
        copy->indirect = true;
        nwk_send_once(copy, child->address);
    }
}

static void prepare_flood(nwk_frame *frame)
{
    frame->next_hop = MAC_BROADCAST;
    await_neighbors(frame);
    copy_to_sleeping_children(frame);
}

void nwk_originate_broadcast(nwk_frame *frame)
{
    nwk_layer *nwk = frame->nwk;
    /* A sleepy device hears no relays, so it keeps no table. */
    if (!nwk->is_sleepy && !nwk_record_broadcast(nwk, &frame->header, frame->tag)) {
        nwk_confirm_later(nwk, frame->confirm, frame->context, NWK_BROADCAST_TABLE_FULL);
        nwk_frame_free(frame);
    } else if (nwk->is_router) {
        prepare_flood(frame);
        transmit(frame);
    } else {
        nwk_route_frame(frame);
    }
}

void nwk_relay_broadcast(nwk_layer *nwk, const nwk_received *received)
{
    if (!nwk->routing || received->header.radius <= 1)
        return;
    nwk_frame *frame = nwk_relay_frame(nwk, received);
    prepare_flood(frame);
    nwk_frame_wait(frame, nwk_jitter(nwk, 0, nwk->config->broadcast_jitter), transmit);
}

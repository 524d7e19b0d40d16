#include "stack/nwk/addresses.h"
#include "stack/nwk/end_device.h"
#include "stack/nwk/neighbors.h"
#include "stack/nwk/routes.h"
#include "stack/nwk/transmit.h"
#include "stack/nwk/tree.h"

enum {
    /* A neighbour that costs more may be better reached through another, so a route is looked for. */
    MAX_DIRECT_COST = 3
};

static uint16_t tree_hop(const nwk_layer *nwk, uint16_t destination)
{
    uint16_t child = 0;
    if (!nwk_tree_descend(&nwk->config->tree, nwk->self.address, nwk->self.depth, destination, &child))
        return nwk->self.parent;
    return neighbor_with(nwk, child) ? child : NWK_NO_ADDRESS;
}

static bool is_reached_directly(const nwk_layer *nwk, const neighbor_entry *neighbor)
{
    if (!neighbor)
        return false;
    if (neighbor_is_end_device(neighbor) || neighbor->public.relationship == NWK_UNAUTHENTICATED_CHILD)
        return true;
    uint8_t cost = nwk_two_way_cost(nwk, neighbor);
    return !neighbor->failed && cost != 0 && cost <= MAX_DIRECT_COST;
}

static uint16_t known_hop(const nwk_layer *nwk, uint16_t destination)
{
    if (!nwk->is_router)
        return nwk->membership == MEMBERSHIP_JOINED ? nwk->self.parent : NWK_NO_ADDRESS;
    if (is_reached_directly(nwk, neighbor_with(nwk, destination)))
        return destination;
    const route_entry *route = nwk_active_route(nwk, destination);
    return route ? route->public.next_hop : NWK_NO_ADDRESS;
}

/* Where a frame goes when no route can be had. */
static uint16_t last_resort(const nwk_layer *nwk, uint16_t destination)
{
    if (nwk_is_tree(nwk))
        return tree_hop(nwk, destination);
    const neighbor_entry *neighbor = neighbor_with(nwk, destination);
    return nwk_two_way_cost(nwk, neighbor) != 0 && !neighbor->failed ? destination : NWK_NO_ADDRESS;
}

uint16_t nwk_next_hop(const zigbee_stack *stack, uint16_t destination)
{
    const nwk_layer *nwk = stack->nwk;
    const nwk_relays *relays = nwk_source_route(nwk, destination);
    if (relays && !is_reached_directly(nwk, neighbor_with(nwk, destination)))
        return relays->count > 0 ? relays->addresses[relays->count - 1] : destination;
    uint16_t hop = known_hop(nwk, destination);
    return hop == NWK_NO_ADDRESS && nwk->is_router && nwk_is_tree(nwk) ? tree_hop(nwk, destination) : hop;
}

/* Its own frames and its end devices': a router answers for their routes. */
static bool is_ours(const nwk_frame *frame)
{
    return frame->previous_hop == NWK_NO_ADDRESS ||
           (frame->previous_hop == frame->header.source &&
            neighbor_is_end_device(neighbor_with(frame->nwk, frame->previous_hop)));
}

static void send_status(nwk_layer *nwk, uint16_t destination, uint16_t via, nwk_status_code code,
                        uint16_t address)
{
    nwk_command command = {.id = NWK_NETWORK_STATUS, .network_status = {.code = code, .address = address}};
    nwk_frame *status = nwk_command_frame(nwk, destination, 0, &command);
    status->header.discover_route = !nwk_is_tree(nwk);
    nwk_send_via(status, via);
}

/* Goes back the way the frame came, since a relay need not have a route to the source. */
static void tell_source(const nwk_frame *frame, nwk_status_code code)
{
    if (frame->header.type == NWK_FRAME_DATA && !is_ours(frame))
        send_status(frame->nwk, frame->header.source, frame->previous_hop,
                    frame->header.source_routed ? NWK_CODE_SOURCE_ROUTE_FAILURE : code,
                    frame->header.destination);
}

/* Zigbee 3.6.3.6: by way of any other neighbour, which is expected to have a route still. */
static void tell_concentrator(const nwk_frame *frame)
{
    nwk_layer *nwk = frame->nwk;
    size_t count = nwk->neighbors.count;
    size_t first = count > 0 ? stack_random_below(nwk->stack, STACK_RANDOM_NWK, (uint32_t)count) : 0;
    for (size_t i = 0; i < count; i++) {
        const neighbor_entry *neighbor = neighbor_at(nwk, (first + i) % count);
        if (!neighbor_is_end_device(neighbor) && !neighbor->failed && nwk_two_way_cost(nwk, neighbor) != 0) {
            send_status(nwk, frame->header.destination, neighbor->public.address,
                        NWK_CODE_MANY_TO_ONE_FAILURE, frame->header.source);
            return;
        }
    }
}

static void strip_source_route(nwk_frame *frame)
{
    frame->header.source_routed = false;
    frame->fixed_hop = false;
}

/* The next hop never answered. Returns whether the frame should look for another way. */
static bool handle_link_failure(nwk_frame *frame)
{
    nwk_layer *nwk = frame->nwk;
    uint16_t destination = frame->header.destination;
    stack_observe(nwk->stack, OBSERVED_NWK_LINK_FAILED, frame->tag, frame->next_hop);
    neighbor_entry *neighbor = neighbor_with(nwk, frame->next_hop);
    bool is_end_device = neighbor_is_end_device(neighbor);
    if (neighbor) {
        neighbor->failed = true;
        nwk_sample_link(neighbor, 0);
    }
    const route_entry *route = nwk_active_route(nwk, destination);
    bool many_to_one = route && route->public.many_to_one && route->public.next_hop == frame->next_hop;
    nwk_break_routes_through(nwk, frame->next_hop);
    if (frame->header.type != NWK_FRAME_DATA)
        return false;
    if (many_to_one)
        tell_concentrator(frame);
    else
        tell_source(frame, nwk_is_tree(nwk) ? NWK_CODE_TREE_LINK_FAILURE : NWK_CODE_LINK_FAILURE);
    if (frame->previous_hop == NWK_NO_ADDRESS && nwk_source_route(nwk, destination)) {
        nwk_concentrator_repair(nwk, destination);
        strip_source_route(frame);
    }
    return is_ours(frame) && !is_end_device && frame->header.discover_route && !frame->rerouted &&
           !frame->fixed_hop;
}

static void sent(nwk_frame *frame, nwk_status status);

static void retry(void *context)
{
    nwk_frame *frame = context;
    stack_observe(frame->nwk->stack, OBSERVED_NWK_RETRY, frame->tag, frame->next_hop);
    uint16_t hop = frame->fixed_hop ? frame->next_hop : known_hop(frame->nwk, frame->header.destination);
    if (hop != frame->next_hop && (hop != NWK_NO_ADDRESS || !frame->nwk->is_router))
        nwk_route_frame(frame);
    else
        nwk_transmit(frame, sent);
}

static void sent_to_parent(nwk_frame *frame, nwk_status status)
{
    nwk_layer *nwk = frame->nwk;
    bool is_current = frame->next_hop == nwk->self.parent && nwk->membership == MEMBERSHIP_JOINED;
    if (status == NWK_NO_ACK)
        stack_observe(nwk->stack, OBSERVED_NWK_LINK_FAILED, frame->tag, frame->next_hop);
    if (is_current)
        nwk_note_parent_exchange(nwk, status);
    bool has_moved = !is_current || nwk->membership != MEMBERSHIP_JOINED;
    if (status == NWK_NO_ACK && has_moved && !frame->fixed_hop && !frame->rerouted) {
        frame->rerouted = true;
        nwk_route_frame(frame);
    } else {
        nwk_frame_finish(frame, status);
    }
}

static void sent(nwk_frame *frame, nwk_status status)
{
    nwk_layer *nwk = frame->nwk;
    if (status != NWK_SUCCESS && !frame->indirect && frame->retries < nwk->config->unicast_retries) {
        frame->retries++;
        nwk_frame_wait(frame, nwk->config->unicast_retry_delay, retry);
    } else if (!nwk->is_router) {
        sent_to_parent(frame, status);
    } else if (status == NWK_NO_ACK && handle_link_failure(frame)) {
        frame->rerouted = true;
        nwk_route_frame(frame);
    } else {
        nwk_frame_finish(frame, status);
    }
}

static void send_to(nwk_frame *frame, uint16_t hop)
{
    const neighbor_entry *neighbor = frame->nwk->is_router ? neighbor_with(frame->nwk, hop) : NULL;
    frame->indirect = frame->indirect || (neighbor && !neighbor->public.rx_on_when_idle);
    frame->next_hop = hop;
    frame->retries = 0;
    nwk_transmit(frame, sent);
}

void nwk_send_via(nwk_frame *frame, uint16_t neighbor)
{
    frame->fixed_hop = true;
    send_to(frame, neighbor);
}

static void give_up_on_parent(void *frame)
{
    nwk_frame_drop(frame, DROP_NO_PARENT, NWK_ROUTE_ERROR);
}

static void route_to_parent(nwk_frame *frame)
{
    nwk_layer *nwk = frame->nwk;
    if (nwk->membership == MEMBERSHIP_JOINED) {
        frame->header.source = nwk->self.address;
        send_to(frame, nwk->self.parent);
    } else if (nwk_frame_hold(frame)) {
        nwk_frame_wait(frame, nwk->config->route_discovery_time, give_up_on_parent);
    }
}

static bool try_source_route(nwk_frame *frame)
{
    nwk_layer *nwk = frame->nwk;
    nwk_header *header = &frame->header;
    const nwk_relays *relays = nwk_source_route(nwk, header->destination);
    if (!relays || frame->previous_hop != NWK_NO_ADDRESS ||
        is_reached_directly(nwk, neighbor_with(nwk, header->destination)))
        return false;
    if (relays->count == 0) {
        nwk_send_via(frame, header->destination);
        return true;
    }
    header->source_routed = true;
    header->relays = *relays;
    header->relay_index = (uint8_t)(relays->count - 1);
    if (frame->length > nwk_payload_room(header)) {
        strip_source_route(frame);
        return false;
    }
    stack_observe(nwk->stack, OBSERVED_NWK_SOURCE_ROUTED, frame->tag, relays->count);
    nwk_send_via(frame, relays->addresses[header->relay_index]);
    return true;
}

static void route_without_discovery(nwk_frame *frame, stack_drop_cause cause)
{
    uint16_t hop = last_resort(frame->nwk, frame->header.destination);
    if (hop != NWK_NO_ADDRESS && hop != frame->previous_hop) {
        send_to(frame, hop);
        return;
    }
    tell_source(frame, cause == DROP_NO_ROUTE ? NWK_CODE_NO_ROUTE : NWK_CODE_NO_ROUTING_CAPACITY);
    nwk_frame_drop(frame, cause, cause == DROP_NO_ROUTE ? NWK_ROUTE_DISCOVERY_FAILED : NWK_ROUTE_ERROR);
}

void nwk_route_frame(nwk_frame *frame)
{
    nwk_layer *nwk = frame->nwk;
    uint16_t destination = frame->header.destination;
    if (!nwk->is_router) {
        route_to_parent(frame);
        return;
    }
    if (try_source_route(frame))
        return;
    uint16_t hop = known_hop(nwk, destination);
    if (hop != NWK_NO_ADDRESS && hop == frame->previous_hop && hop != destination &&
        frame->header.type == NWK_FRAME_DATA) {
        /* The neighbour believes that the way is through this node: one of the two routes is stale. */
        nwk_break_route(nwk, destination);
        hop = NWK_NO_ADDRESS;
    }
    stack_drop_cause cause = DROP_NO_ROUTE;
    if (hop != NWK_NO_ADDRESS) {
        nwk_use_route(nwk, destination);
        if (frame->header.type == NWK_FRAME_DATA && is_ours(frame))
            nwk_send_route_record(nwk, &frame->header, hop);
        send_to(frame, hop);
    } else if (frame->header.discover_route && nwk_discover_route(nwk, destination, &cause)) {
        nwk_frame_hold(frame);
    } else {
        route_without_discovery(frame, cause);
    }
}

/* Taken out first, since routing a frame may put it back. */
static GSList *take_pending(nwk_layer *nwk, uint16_t destination)
{
    GSList *taken = NULL;
    for (GList *link = nwk->pending.tail; link;) {
        nwk_frame *frame = link->data;
        link = link->prev;
        if (destination == NWK_NO_ADDRESS || frame->header.destination == destination) {
            nwk_frame_release(frame);
            taken = g_slist_prepend(taken, frame);
        }
    }
    return taken;
}

void nwk_resume_pending(nwk_layer *nwk, uint16_t destination)
{
    g_autoptr(GSList) frames = take_pending(nwk, destination);
    for (GSList *item = frames; item; item = item->next)
        nwk_route_frame(item->data);
}

void nwk_fail_pending(nwk_layer *nwk, uint16_t destination)
{
    g_autoptr(GSList) frames = take_pending(nwk, destination);
    for (GSList *item = frames; item; item = item->next) {
        if (known_hop(nwk, destination) != NWK_NO_ADDRESS)
            nwk_route_frame(item->data);
        else
            route_without_discovery(item->data, DROP_NO_ROUTE);
    }
}

static void follow_source_route(nwk_frame *frame)
{
    nwk_header *header = &frame->header;
    if (header->relay_index >= header->relays.count ||
        header->relays.addresses[header->relay_index] != frame->nwk->self.address) {
        tell_source(frame, NWK_CODE_SOURCE_ROUTE_FAILURE);
        nwk_frame_drop(frame, DROP_NO_ROUTE, NWK_ROUTE_ERROR);
    } else if (header->relay_index == 0) {
        nwk_send_via(frame, header->destination);
    } else {
        nwk_send_via(frame, header->relays.addresses[--header->relay_index]);
    }
}

static bool is_route_failure(nwk_status_code code)
{
    return code <= NWK_CODE_LINK_FAILURE || code == NWK_CODE_NO_ROUTING_CAPACITY;
}

/* Returns whether the command goes on. */
static bool relay_command(nwk_frame *frame)
{
    nwk_layer *nwk = frame->nwk;
    byte_reader reader = reader_over(frame->payload, frame->length);
    nwk_command command;
    if (!nwk_command_read(&reader, &command))
        return true;
    if (command.id == NWK_NETWORK_STATUS && is_route_failure(command.network_status.code)) {
        const route_entry *route = nwk_active_route(nwk, command.network_status.address);
        if (neighbor_is_end_device(neighbor_with(nwk, frame->header.destination)) ||
            (route && route->public.next_hop == frame->previous_hop))
            nwk_break_route(nwk, command.network_status.address);
    }
    if (command.id != NWK_ROUTE_RECORD)
        return true;
    if (command.route_record.count == NWK_MAX_RELAYS)
        return false;
    command.route_record.addresses[command.route_record.count++] = nwk->self.address;
    return nwk_frame_set_command(frame, &command);
}

void nwk_relay_unicast(nwk_layer *nwk, const nwk_received *received)
{
    if (received->header.radius <= 1) {
        stack_drop(nwk->stack, DROP_RADIUS_EXHAUSTED, received->link->tag);
        return;
    }
    nwk_frame *frame = nwk_relay_frame(nwk, received);
    if (frame->header.type == NWK_FRAME_COMMAND && !relay_command(frame))
        nwk_frame_drop(frame, DROP_NWK_INVALID_FRAME, NWK_INVALID_PARAMETER);
    else if (frame->header.source_routed)
        follow_source_route(frame);
    else
        nwk_route_frame(frame);
}

void nwk_receive_network_status(nwk_layer *nwk, const nwk_received *frame, const nwk_command *command)
{
    nwk_status_code code = command->network_status.code;
    uint16_t address = command->network_status.address;
    if (code == NWK_CODE_ADDRESS_CONFLICT) {
        nwk_conflict_reported(nwk, address);
    } else if (code == NWK_CODE_SOURCE_ROUTE_FAILURE || code == NWK_CODE_MANY_TO_ONE_FAILURE) {
        nwk_concentrator_repair(nwk, address);
    } else if (is_route_failure(code) && !nwk_is_broadcast(frame->header.destination)) {
        nwk_break_route(nwk, address);
    }
    nwk_indicate_status(nwk->stack, code, address);
}

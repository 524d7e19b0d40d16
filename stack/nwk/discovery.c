#include "stack/nwk/neighbors.h"
#include "stack/nwk/routes.h"
#include "stack/nwk/transmit.h"

/* Route discovery, Zigbee 3.6.3.5. Links are taken as symmetric, so a reply lays the route both ways. */

enum {
    ORIGINATOR_REPEATS = 3, /* nwkcInitialRREQRetries */
    RELAY_REPEATS = 2       /* nwkcRREQRetries */
};

#define REPEAT_INTERVAL STACK_MS(254)
#define LEAST_JITTER STACK_MS(2)
#define MOST_JITTER STACK_MS(128)

typedef struct {
    GList link;                /* in nwk->discoveries */
    nwk_route_request request; /* its cost is that of the best path from the originator to here */
    uint64_t originator_ieee;
    uint16_t originator;
    uint16_t sender;       /* the way back; NWK_NO_ADDRESS at the originator */
    uint16_t answered;     /* the sender that was last given a reply */
    uint8_t residual_cost; /* of the best path from here to the destination */
    uint8_t radius, sequence, transmissions_left;
    nwk_layer *nwk;
    stack_timer expiry, repeat;
} route_discovery;

static uint8_t add_costs(uint8_t path, uint8_t link)
{
    return (uint8_t)MIN(path + link, NWK_MAX_PATH_COST - 1);
}

static bool has_reply(const route_discovery *discovery)
{
    return discovery->residual_cost != NWK_MAX_PATH_COST;
}

static bool is_awaited_here(const route_discovery *discovery)
{
    return discovery->sender == NWK_NO_ADDRESS && !has_reply(discovery) &&
           discovery->request.many_to_one == NWK_NOT_MANY_TO_ONE;
}

static uint64_t key_of(uint16_t originator, uint8_t id)
{
    return (uint64_t)originator << 8 | id;
}

/* The latest, should an originator's numbers have wrapped. */
static route_discovery *find_discovery(const nwk_layer *nwk, uint16_t originator, uint8_t id)
{
    void **entry = nwk_table_find(&nwk->discovery_index, key_of(originator, id));
    return entry ? *entry : NULL;
}

static void index_discovery(route_discovery *discovery)
{
    nwk_table *index = &discovery->nwk->discovery_index;
    uint64_t key = key_of(discovery->originator, discovery->request.id);
    nwk_table_forget(index, key);
    *(void **)nwk_table_add(index, key) = discovery;
}

static void free_discovery(route_discovery *discovery)
{
    if (find_discovery(discovery->nwk, discovery->originator, discovery->request.id) == discovery)
        nwk_table_forget(&discovery->nwk->discovery_index,
                         key_of(discovery->originator, discovery->request.id));
    g_queue_unlink(&discovery->nwk->discoveries, &discovery->link);
    stack_timer_stop(discovery->nwk->stack, &discovery->expiry);
    stack_timer_stop(discovery->nwk->stack, &discovery->repeat);
    g_free(discovery);
}

void nwk_free_discoveries(nwk_layer *nwk)
{
    while (nwk->discoveries.head)
        free_discovery(nwk->discoveries.head->data);
    nwk_table_clear(&nwk->discovery_index);
}

static bool is_being_discovered(const nwk_layer *nwk, uint16_t destination)
{
    for (GList *link = nwk->discoveries.head; link; link = link->next) {
        const route_discovery *discovery = link->data;
        if (is_awaited_here(discovery) && discovery->request.destination == destination)
            return true;
    }
    return false;
}

static void expire(void *context)
{
    route_discovery *discovery = context;
    nwk_layer *nwk = discovery->nwk;
    uint16_t destination = discovery->request.destination;
    bool failed = is_awaited_here(discovery);
    free_discovery(discovery);
    if (!failed)
        return;
    route_entry *route = nwk_table_find(&nwk->routes, destination);
    if (route && route->public.status == NWK_ROUTE_DISCOVERY_UNDERWAY)
        route->public.status = NWK_ROUTE_INACTIVE;
    nwk_count(nwk, OBSERVED_NWK_ROUTE_DISCOVERY_FAILED, destination);
    nwk_fail_pending(nwk, destination);
}

static bool table_is_full(const nwk_layer *nwk)
{
    return nwk->discoveries.length >= nwk->config->route_discovery_table_size;
}

static route_discovery *add_discovery(nwk_layer *nwk, uint16_t originator, const nwk_route_request *request)
{
    route_discovery *discovery = g_new(route_discovery, 1);
    *discovery = (route_discovery){.nwk = nwk,
                                   .request = *request,
                                   .originator = originator,
                                   .sender = NWK_NO_ADDRESS,
                                   .answered = NWK_NO_ADDRESS,
                                   .residual_cost = NWK_MAX_PATH_COST};
    discovery->link.data = discovery;
    g_queue_push_tail_link(&nwk->discoveries, &discovery->link);
    index_discovery(discovery);
    stack_timer_start(nwk->stack, &discovery->expiry, nwk->config->route_discovery_time, expire, discovery);
    return discovery;
}

static void broadcast_request(void *context)
{
    route_discovery *discovery = context;
    nwk_layer *nwk = discovery->nwk;
    nwk_header header = {.type = NWK_FRAME_COMMAND,
                         .secured = nwk->is_secured,
                         .destination = NWK_BROADCAST_ROUTERS,
                         .source = discovery->originator,
                         .radius = discovery->radius,
                         .sequence = discovery->sequence,
                         .has_source_ieee = discovery->originator_ieee != 0,
                         .source_ieee = discovery->originator_ieee};
    nwk_frame *frame = nwk_copy_frame(nwk, &header, STACK_NO_TAG, NULL, 0);
    nwk_frame_set_command(frame,
                          &(nwk_command){.id = NWK_ROUTE_REQUEST, .route_request = discovery->request});
    nwk_send_once(frame, MAC_BROADCAST);
    if (--discovery->transmissions_left > 0)
        stack_timer_start(nwk->stack, &discovery->repeat, REPEAT_INTERVAL, broadcast_request, discovery);
}

static void originate(nwk_layer *nwk, uint16_t destination, nwk_many_to_one kind, uint8_t radius)
{
    nwk_route_request request = {
        .many_to_one = kind, .id = nwk->route_request_id++, .destination = destination};
    route_discovery *discovery = add_discovery(nwk, nwk->self.address, &request);
    discovery->originator_ieee = nwk->stack->ieee_address;
    discovery->radius = radius > 0 ? radius : nwk_default_radius(nwk);
    discovery->sequence = nwk->sequence++;
    discovery->transmissions_left = 1 + ORIGINATOR_REPEATS;
    broadcast_request(discovery);
}

bool nwk_discover_route(nwk_layer *nwk, uint16_t destination, stack_drop_cause *cause)
{
    if (is_being_discovered(nwk, destination))
        return true;
    if (table_is_full(nwk) || !nwk_reserve_route(nwk, destination)) {
        *cause = table_is_full(nwk) ? DROP_ROUTE_DISCOVERY_TABLE_FULL : DROP_ROUTING_TABLE_FULL;
        return false;
    }
    nwk_count(nwk, OBSERVED_NWK_ROUTE_DISCOVERY, destination);
    originate(nwk, destination, NWK_NOT_MANY_TO_ONE, nwk->config->route_request_radius);
    return true;
}

bool nwk_flood_many_to_one(nwk_layer *nwk, nwk_many_to_one kind)
{
    if (table_is_full(nwk))
        return false;
    nwk_count(nwk, OBSERVED_NWK_MANY_TO_ONE, nwk->route_request_id);
    originate(nwk, NWK_BROADCAST_ROUTERS, kind, nwk->config->concentrator_radius);
    return true;
}

static void send_reply(route_discovery *discovery, uint64_t responder_ieee)
{
    nwk_layer *nwk = discovery->nwk;
    nwk_command command = {.id = NWK_ROUTE_REPLY,
                           .route_reply = {.id = discovery->request.id,
                                           .originator = discovery->originator,
                                           .responder = discovery->request.destination,
                                           .cost = discovery->residual_cost,
                                           .originator_ieee = discovery->originator_ieee,
                                           .responder_ieee = responder_ieee}};
    discovery->answered = discovery->sender;
    nwk_send_via(nwk_command_frame(nwk, discovery->sender, 0, &command), discovery->sender);
    if (nwk_set_route(nwk, discovery->originator, discovery->sender))
        nwk_resume_pending(nwk, discovery->originator);
}

/* A parent answers for its end devices. */
static bool try_to_answer(route_discovery *discovery)
{
    nwk_layer *nwk = discovery->nwk;
    const neighbor_entry *child = neighbor_with(nwk, discovery->request.destination);
    if (discovery->request.destination == nwk->self.address) {
        discovery->residual_cost = 0;
        send_reply(discovery, nwk->stack->ieee_address);
        return true;
    }
    if (!neighbor_is_end_device(child))
        return false;
    /* One that has stopped answering may have another parent by now, whose reply should win. */
    discovery->residual_cost = child->failed ? NWK_MAX_PATH_COST / 2 : nwk_two_way_cost(nwk, child);
    bool is_sure = !child->failed;
    send_reply(discovery, child->public.ieee_address);
    return is_sure;
}

static void accept_many_to_one(const route_discovery *discovery, bool is_new)
{
    nwk_layer *nwk = discovery->nwk;
    route_entry *route = nwk_set_route(nwk, discovery->originator, discovery->sender);
    if (!route)
        return;
    route->public.many_to_one = true;
    route->public.no_route_cache = discovery->request.many_to_one == NWK_MANY_TO_ONE_UNCACHED;
    route->public.route_record_required = true;
    if (is_new || route->request == 0)
        route->request = ++nwk->many_to_one_requests;
    nwk_resume_pending(nwk, discovery->originator);
}

/* Zero unless the link is known to work both ways. Stack profile 1 has no way to know, and assumes so. */
static uint8_t cost_of_last_hop(const nwk_layer *nwk, const nwk_received *frame)
{
    const neighbor_entry *neighbor = neighbor_with(nwk, frame->link->source);
    bool is_unreported = nwk_is_tree(nwk) || nwk->config->link_status_period == 0;
    return !neighbor && is_unreported ? nwk_link_cost(frame->link->lqi) : nwk_two_way_cost(nwk, neighbor);
}

void nwk_receive_route_request(nwk_layer *nwk, const nwk_received *frame, const nwk_route_request *request)
{
    uint8_t link_cost = cost_of_last_hop(nwk, frame);
    if (!nwk->routing || link_cost == 0 || request->multicast || frame->header.source == nwk->self.address)
        return;
    uint8_t cost = add_costs(request->cost, link_cost);
    route_discovery *discovery = find_discovery(nwk, frame->header.source, request->id);
    bool is_new = !discovery;
    if (is_new && table_is_full(nwk)) {
        nwk_count(nwk, OBSERVED_NWK_ROUTE_REQUEST_REFUSED, frame->header.source);
        return;
    }
    if (is_new)
        discovery = add_discovery(nwk, frame->header.source, request);
    else if (cost >= discovery->request.cost)
        return;
    discovery->request.cost = cost;
    discovery->sender = frame->link->source;
    discovery->originator_ieee = frame->header.source_ieee;
    discovery->sequence = frame->header.sequence;
    if (request->many_to_one != NWK_NOT_MANY_TO_ONE)
        accept_many_to_one(discovery, is_new);
    else if (try_to_answer(discovery))
        return;
    if (frame->header.radius <= 1)
        return;
    discovery->radius = (uint8_t)(frame->header.radius - 1);
    discovery->transmissions_left = 1 + RELAY_REPEATS;
    stack_timer_start(nwk->stack, &discovery->repeat, nwk_jitter(nwk, LEAST_JITTER, MOST_JITTER),
                      broadcast_request, discovery);
}

void nwk_receive_route_reply(nwk_layer *nwk, const nwk_received *frame, const nwk_route_reply *reply)
{
    route_discovery *discovery = find_discovery(nwk, reply->originator, reply->id);
    if (!discovery || discovery->request.destination != reply->responder)
        return;
    uint8_t link_cost = cost_of_last_hop(nwk, frame);
    uint8_t cost = add_costs(reply->cost, link_cost != 0 ? link_cost : nwk_link_cost(frame->link->lqi));
    bool is_better = cost < discovery->residual_cost;
    if (is_better) {
        if (!nwk_set_route(nwk, reply->responder, frame->link->source))
            return;
        discovery->residual_cost = cost;
    }
    stack_timer_stop(nwk->stack, &discovery->repeat);
    /* A cheaper way here may have turned up since the last reply went back. */
    if (discovery->sender != NWK_NO_ADDRESS && (is_better || discovery->answered != discovery->sender))
        send_reply(discovery, reply->responder_ieee);
    nwk_resume_pending(nwk, reply->responder);
}

#include "stack/nwk/routes.h"

static route_entry *route_at(const nwk_layer *nwk, size_t index)
{
    return nwk_table_at(&nwk->routes, index);
}

static bool is_active(const route_entry *route)
{
    return route && route->public.status == NWK_ROUTE_ACTIVE;
}

route_entry *nwk_active_route(const nwk_layer *nwk, uint16_t destination)
{
    route_entry *route = nwk_table_find(&nwk->routes, destination);
    return is_active(route) ? route : NULL;
}

/* An inactive entry, or else the least recently used that has been idle for long enough. */
static route_entry *choose_victim(const nwk_layer *nwk)
{
    stack_time idle_since = stack_now(nwk->stack) - nwk->config->route_expiry;
    route_entry *victim = NULL;
    for (size_t i = 0; i < nwk->routes.count; i++) {
        route_entry *route = route_at(nwk, i);
        if (route->public.status == NWK_ROUTE_INACTIVE)
            return route;
        if (is_active(route) && !route->public.many_to_one && route->used <= idle_since &&
            (!victim || route->used < victim->used))
            victim = route;
    }
    return victim;
}

static route_entry *find_or_add(nwk_layer *nwk, uint16_t destination)
{
    route_entry *route = nwk_table_find(&nwk->routes, destination);
    if (route)
        return route;
    if (nwk->routes.count >= nwk->config->routing_table_size) {
        route_entry *victim = choose_victim(nwk);
        if (!victim)
            return NULL;
        if (is_active(victim))
            nwk_count(nwk, OBSERVED_NWK_ROUTE_EVICTED, victim->public.destination);
        nwk_table_remove(&nwk->routes, victim);
    }
    route = nwk_table_add(&nwk->routes, destination);
    route->public.destination = destination;
    route->public.next_hop = NWK_NO_ADDRESS;
    return route;
}

route_entry *nwk_reserve_route(nwk_layer *nwk, uint16_t destination)
{
    route_entry *route = find_or_add(nwk, destination);
    if (route)
        route->public.status = NWK_ROUTE_DISCOVERY_UNDERWAY;
    return route;
}

route_entry *nwk_set_route(nwk_layer *nwk, uint16_t destination, uint16_t next_hop)
{
    route_entry *route = find_or_add(nwk, destination);
    if (!route)
        return NULL;
    if (route->public.next_hop != next_hop && route->public.next_hop != NWK_NO_ADDRESS)
        nwk_count(nwk, OBSERVED_NWK_ROUTE_CHANGED, next_hop);
    route->public.status = NWK_ROUTE_ACTIVE;
    route->public.next_hop = next_hop;
    route->used = stack_now(nwk->stack);
    return route;
}

void nwk_use_route(nwk_layer *nwk, uint16_t destination)
{
    route_entry *route = nwk_active_route(nwk, destination);
    if (route)
        route->used = stack_now(nwk->stack);
}

void nwk_break_route(nwk_layer *nwk, uint16_t destination)
{
    route_entry *route = nwk_active_route(nwk, destination);
    if (route)
        route->public.status = NWK_ROUTE_INACTIVE;
}

void nwk_break_routes_through(nwk_layer *nwk, uint16_t neighbor)
{
    for (size_t i = 0; i < nwk->routes.count; i++) {
        route_entry *route = route_at(nwk, i);
        if (is_active(route) && route->public.next_hop == neighbor)
            route->public.status = NWK_ROUTE_INACTIVE;
    }
}

void nwk_forget_route(zigbee_stack *stack, uint16_t destination)
{
    nwk_break_route(stack->nwk, destination);
    if (nwk_source_route(stack->nwk, destination))
        nwk_concentrator_repair(stack->nwk, destination);
}

size_t nwk_route_count(const zigbee_stack *stack)
{
    return stack->nwk->routes.count;
}

const nwk_route *nwk_route_at(const zigbee_stack *stack, size_t index)
{
    return &route_at(stack->nwk, index)->public;
}

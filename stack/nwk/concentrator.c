#include "stack/nwk/neighbors.h"
#include "stack/nwk/routes.h"
#include "stack/nwk/transmit.h"

typedef struct {
    stack_time used;
    nwk_relays relays;
} source_route;

void nwk_concentrator_create(nwk_layer *nwk)
{
    nwk->concentrator.source_routes = NWK_TABLE_OF(source_route);
}

static bool is_concentrator(const nwk_layer *nwk)
{
    return nwk->routing && nwk->config->concentrator != NWK_CONCENTRATOR_NONE;
}

static void advertise(void *context);

static void advertise_at(nwk_layer *nwk, stack_time when)
{
    nwk_concentration *concentrator = &nwk->concentrator;
    when = MAX(when, MAX(concentrator->earliest, stack_now(nwk->stack)));
    if (stack_timer_running(&concentrator->timer) && concentrator->due <= when)
        return;
    concentrator->due = when;
    stack_timer_start(nwk->stack, &concentrator->timer, when - stack_now(nwk->stack), advertise, nwk);
}

static void advertise(void *context)
{
    nwk_layer *nwk = context;
    stack_time now = stack_now(nwk->stack);
    bool keeps_routes = nwk->config->concentrator == NWK_CONCENTRATOR_HIGH_RAM;
    nwk->concentrator.earliest = now + nwk->config->concentrator_min_interval;
    if (!nwk_flood_many_to_one(nwk, keeps_routes ? NWK_MANY_TO_ONE_CACHED : NWK_MANY_TO_ONE_UNCACHED))
        advertise_at(nwk, now);
    else if (is_concentrator(nwk) && nwk->config->concentrator_period > 0)
        advertise_at(nwk, now + nwk->config->concentrator_period);
}

void nwk_concentrator_start(nwk_layer *nwk)
{
    /* After a restart, neighbours heed a request only once link statuses have been exchanged. */
    if (is_concentrator(nwk))
        advertise_at(nwk, stack_now(nwk->stack) + (nwk->commissioned ? 0 : STACK_SECONDS(5)));
}

void nwk_concentrator_repair(nwk_layer *nwk, uint16_t address)
{
    nwk_table_forget(&nwk->concentrator.source_routes, address);
    if (is_concentrator(nwk))
        advertise_at(nwk, stack_now(nwk->stack));
}

const nwk_relays *nwk_source_route(const nwk_layer *nwk, uint16_t destination)
{
    const source_route *route = nwk_table_find(&nwk->concentrator.source_routes, destination);
    return route ? &route->relays : NULL;
}

void nwk_receive_route_record(nwk_layer *nwk, uint16_t source, const nwk_relays *relays)
{
    nwk_table *table = &nwk->concentrator.source_routes;
    if (relays->count > nwk->config->max_source_route) {
        nwk_table_forget(table, source);
        return;
    }
    /* Without a cache, a route lasts only until the next record: long enough to answer. */
    size_t capacity =
        nwk->config->concentrator == NWK_CONCENTRATOR_HIGH_RAM ? nwk->config->source_route_table_size : 1;
    source_route *route = nwk_table_touch(table, source, capacity, stack_now(nwk->stack));
    route->relays.count = relays->count;
    memcpy(route->relays.addresses, relays->addresses, relays->count * sizeof *relays->addresses);
}

void nwk_send_route_record(nwk_layer *nwk, const nwk_header *data, uint16_t next_hop)
{
    const route_entry *route = nwk_active_route(nwk, data->destination);
    if (!route || !route->public.many_to_one)
        return;
    const neighbor_entry *child = neighbor_with(nwk, data->source);
    if (child ? child->recorded_request == route->request : !route->public.route_record_required)
        return;
    nwk_command command = {.id = NWK_ROUTE_RECORD,
                           .route_record = {.count = child != NULL, .addresses = {nwk->self.address}}};
    nwk_frame *frame = nwk_command_frame(nwk, data->destination, 0, &command);
    if (child) {
        frame->header.source = child->public.address;
        frame->header.source_ieee = child->public.ieee_address;
    }
    nwk_send_via(frame, next_hop);
}

void nwk_heard_concentrator(nwk_layer *nwk, uint16_t source, uint16_t destination)
{
    route_entry *route = nwk_active_route(nwk, source);
    if (!route || !route->public.many_to_one || route->public.no_route_cache)
        return;
    neighbor_entry *child = neighbor_with(nwk, destination);
    if (destination == nwk->self.address)
        route->public.route_record_required = false;
    else if (neighbor_is_end_device(child))
        child->recorded_request = route->request;
}

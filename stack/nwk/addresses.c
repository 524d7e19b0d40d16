#include "stack/nwk/addresses.h"

#include "stack/nwk/children.h"
#include "stack/nwk/neighbors.h"
#include "stack/nwk/routes.h"
#include "stack/nwk/transmit.h"

typedef struct {
    stack_time used;
    uint64_t ieee_address;
} mapped_address;

void nwk_addresses_create(nwk_layer *nwk)
{
    nwk->address_map = NWK_TABLE_OF(mapped_address);
}

static bool find_mapped(const nwk_layer *nwk, uint64_t ieee_address, uint16_t *address)
{
    for (size_t i = 0; i < nwk->address_map.count; i++) {
        const mapped_address *entry = nwk_table_at(&nwk->address_map, i);
        if (entry->ieee_address == ieee_address) {
            *address = (uint16_t)nwk->address_map.keys[i];
            return true;
        }
    }
    return false;
}

bool nwk_find_address(const zigbee_stack *stack, uint64_t ieee_address, uint16_t *address)
{
    const nwk_layer *nwk = stack->nwk;
    if (ieee_address == stack->ieee_address) {
        *address = nwk->self.address;
        return nwk->membership != MEMBERSHIP_NONE;
    }
    const neighbor_entry *neighbor = ieee_address != 0 ? nwk_neighbor_with_ieee(nwk, ieee_address) : NULL;
    if (neighbor)
        *address = neighbor->public.address;
    return neighbor || find_mapped(nwk, ieee_address, address);
}

static uint64_t owner_of(const nwk_layer *nwk, uint16_t address)
{
    if (address == nwk->self.address)
        return nwk->stack->ieee_address;
    const neighbor_entry *neighbor = neighbor_with(nwk, address);
    if (neighbor && neighbor->public.ieee_address != 0)
        return neighbor->public.ieee_address;
    const mapped_address *entry = nwk_table_find(&nwk->address_map, address);
    return entry ? entry->ieee_address : 0;
}

bool nwk_find_ieee_address(const zigbee_stack *stack, uint16_t address, uint64_t *ieee_address)
{
    uint64_t owner = nwk_is_broadcast(address) ? 0 : owner_of(stack->nwk, address);
    if (owner != 0)
        *ieee_address = owner;
    return owner != 0;
}

bool nwk_address_is_taken(const nwk_layer *nwk, uint16_t address, uint64_t except_ieee)
{
    if (address == NWK_COORDINATOR_ADDRESS || nwk_is_broadcast(address))
        return true;
    uint64_t owner = owner_of(nwk, address);
    return owner != 0 ? owner != except_ieee : neighbor_with(nwk, address) != NULL;
}

uint16_t nwk_random_address(nwk_layer *nwk)
{
    uint16_t address = 0;
    while (nwk_address_is_taken(nwk, address, 0) || nwk_table_find(&nwk->routes, address))
        address = (uint16_t)stack_random_below(nwk->stack, STACK_RANDOM_NWK, NWK_FIRST_BROADCAST);
    return address;
}

void nwk_change_address(nwk_layer *nwk, uint16_t address)
{
    nwk->self.address = address;
    mac_set_short_address(nwk->stack, address);
    nwk_store_network(nwk);
    nwk_count(nwk, OBSERVED_NWK_ADDRESS_CHANGED, address);
    nwk_hasten_link_status(nwk);
    nwk_indicate_address_changed(nwk->stack);
}

static void resolve_conflict(nwk_layer *nwk, uint16_t address)
{
    if (nwk_is_tree(nwk) || address == NWK_COORDINATOR_ADDRESS)
        return;
    nwk_table_forget(&nwk->address_map, address);
    nwk_table_forget(&nwk->concentrator.source_routes, address);
    nwk_break_route(nwk, address);
    if (!nwk->is_router)
        return;
    neighbor_entry *neighbor = neighbor_with(nwk, address);
    if (neighbor_is_end_device(neighbor))
        nwk_readdress_child(nwk, neighbor);
    else if (neighbor)
        nwk_remove_neighbor(nwk, neighbor);
    if (address == nwk->self.address)
        nwk_change_address(nwk, nwk_random_address(nwk));
}

/* Many nodes notice a conflict at once. Each waits a moment, and the first to speak silences the rest. */
static void send_report(void *context)
{
    nwk_frame *frame = context;
    frame->header.source = frame->nwk->self.address;
    nwk_originate_broadcast(frame);
}

static nwk_frame *unsent_report(const nwk_layer *nwk, uint16_t address)
{
    for (GList *link = nwk->frames.head; link; link = link->next) {
        nwk_frame *frame = link->data;
        if (!stack_timer_running(&frame->timer) || frame->timer.expire != send_report)
            continue;
        byte_reader reader = reader_over(frame->payload, frame->length);
        nwk_command report;
        if (nwk_command_read(&reader, &report) && report.network_status.address == address)
            return frame;
    }
    return NULL;
}

void nwk_conflict_reported(nwk_layer *nwk, uint16_t address)
{
    nwk_frame *report = unsent_report(nwk, address);
    if (report)
        nwk_frame_free(report);
    resolve_conflict(nwk, address);
}

static void report_conflict(nwk_layer *nwk, uint16_t address)
{
    if (unsent_report(nwk, address))
        return;
    nwk_count(nwk, OBSERVED_NWK_ADDRESS_CONFLICT, address);
    nwk_command command = {.id = NWK_NETWORK_STATUS,
                           .network_status = {.code = NWK_CODE_ADDRESS_CONFLICT, .address = address}};
    nwk_frame_wait(nwk_command_frame(nwk, NWK_BROADCAST_RX_ON, 0, &command),
                   nwk_jitter(nwk, 0, nwk->config->broadcast_jitter), send_report);
    resolve_conflict(nwk, address);
}

/* Returns whether the device is a neighbour, whose entry now has the pair. */
static bool update_neighbor(nwk_layer *nwk, uint16_t address, uint64_t ieee_address)
{
    neighbor_entry *neighbor = nwk_neighbor_with_ieee(nwk, ieee_address);
    /* Only its parent gives an end device an address, so any other is from an old frame or a new parent. */
    if (neighbor_is_end_device(neighbor))
        return false;
    if (!neighbor) {
        neighbor = neighbor_with(nwk, address);
        if (!neighbor || neighbor->public.ieee_address != 0)
            return false;
        neighbor->public.ieee_address = ieee_address;
        return true;
    }
    nwk_break_routes_through(nwk, neighbor->public.address);
    neighbor = nwk_readdress_neighbor(nwk, neighbor, address);
    if (neighbor->public.relationship == NWK_PARENT)
        mac_set_coordinator(nwk->stack, address);
    if (neighbor->public.relationship != NWK_SIBLING && nwk->membership == MEMBERSHIP_JOINED)
        nwk_store_network(nwk);
    return true;
}

void nwk_learn_address(zigbee_stack *stack, uint16_t address, uint64_t ieee_address)
{
    nwk_layer *nwk = stack->nwk;
    if (ieee_address == 0 || ieee_address == UINT64_MAX || ieee_address == stack->ieee_address ||
        nwk_is_broadcast(address))
        return;
    uint64_t owner = owner_of(nwk, address);
    if (owner == ieee_address)
        return;
    bool may_report =
        nwk->membership == MEMBERSHIP_JOINED && (nwk->is_router || address == nwk->self.address);
    if (owner != 0 && may_report && !nwk_is_tree(nwk) && address != NWK_COORDINATOR_ADDRESS) {
        report_conflict(nwk, address);
        return;
    }
    uint16_t previous = 0;
    if (find_mapped(nwk, ieee_address, &previous))
        nwk_table_forget(&nwk->address_map, previous);
    if (!update_neighbor(nwk, address, ieee_address)) {
        mapped_address *entry =
            nwk_table_touch(&nwk->address_map, address, nwk->config->address_map_size, stack_now(stack));
        entry->ieee_address = ieee_address;
    }
}

void nwk_device_announced(zigbee_stack *stack, uint16_t address, uint64_t ieee_address)
{
    nwk_layer *nwk = stack->nwk;
    if (ieee_address == stack->ieee_address)
        return;
    neighbor_entry *child = nwk_neighbor_with_ieee(nwk, ieee_address);
    if (neighbor_is_end_device(child) && child->public.address != address)
        nwk_child_heard_elsewhere(nwk, child);
    nwk_learn_address(stack, address, ieee_address);
    /* It may have moved, and the way to it with it. */
    const route_entry *route = nwk_active_route(nwk, address);
    if (route && !route->public.many_to_one)
        nwk_break_route(nwk, address);
    nwk_table_forget(&nwk->concentrator.source_routes, address);
}

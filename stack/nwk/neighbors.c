#include "stack/nwk/neighbors.h"

enum {
    QUALITY_SCALE = 16,
    QUALITY_MEMORY = 8 /* a sample's weight is one in this many */
};

/* Zigbee 3.6.3.1 prices a link at min(7, round(1 / p^4)) and leaves the estimate of p to the stack. These are
 * the margins over sensitivity (LQI 32, 8 per dB) that give each cost's p to a signal that varies by 3 dB. */
uint8_t nwk_link_cost(uint8_t lqi)
{
    static const uint8_t lowest_lqi[NWK_MAX_LINK_COST - 1] = {66, 54, 49, 45, 42, 40};
    uint8_t cost = 1;
    while (cost < NWK_MAX_LINK_COST && lqi < lowest_lqi[cost - 1])
        cost++;
    return cost;
}

void nwk_sample_link(neighbor_entry *neighbor, uint8_t lqi)
{
    int quality = neighbor->quality + (lqi * QUALITY_SCALE - neighbor->quality) / QUALITY_MEMORY;
    neighbor->quality = (uint16_t)quality;
    neighbor->public.lqi = (uint8_t)((quality + QUALITY_SCALE / 2) / QUALITY_SCALE);
}

uint8_t nwk_two_way_cost(const nwk_layer *nwk, const neighbor_entry *neighbor)
{
    if (!neighbor)
        return 0;
    uint8_t incoming = nwk_link_cost(neighbor->public.lqi);
    if (neighbor_is_end_device(neighbor) || nwk_is_tree(nwk))
        return incoming;
    return neighbor->public.outgoing_cost == 0 ? 0 : MAX(incoming, neighbor->public.outgoing_cost);
}

neighbor_entry *nwk_neighbor_with_ieee(const nwk_layer *nwk, uint64_t ieee_address)
{
    for (size_t i = 0; i < nwk->neighbors.count; i++)
        if (neighbor_at(nwk, i)->public.ieee_address == ieee_address)
            return neighbor_at(nwk, i);
    return NULL;
}

neighbor_entry *nwk_add_neighbor(nwk_layer *nwk, const nwk_neighbor *neighbor)
{
    neighbor_entry *entry = neighbor_with(nwk, neighbor->address);
    if (entry)
        nwk_remove_neighbor(nwk, entry);
    entry = nwk_table_add(&nwk->neighbors, neighbor->address);
    entry->public = *neighbor;
    entry->quality = (uint16_t)(neighbor->lqi * QUALITY_SCALE);
    if (neighbor_is_end_device(entry))
        nwk->children.end_devices++;
    return entry;
}

void nwk_remove_neighbor(nwk_layer *nwk, neighbor_entry *neighbor)
{
    if (neighbor_is_end_device(neighbor))
        nwk->children.end_devices--;
    nwk_table_remove(&nwk->neighbors, neighbor);
}

neighbor_entry *nwk_readdress_neighbor(nwk_layer *nwk, neighbor_entry *neighbor, uint16_t address)
{
    neighbor_entry moved = *neighbor;
    moved.public.address = address;
    nwk_remove_neighbor(nwk, neighbor);
    neighbor = nwk_add_neighbor(nwk, &moved.public);
    *neighbor = moved;
    if (moved.public.relationship == NWK_PARENT)
        nwk->self.parent = address;
    return neighbor;
}

bool nwk_neighbor_is_stale(const nwk_layer *nwk, const neighbor_entry *neighbor)
{
    return neighbor->age > nwk->config->router_age_limit;
}

static neighbor_eviction least_eviction_of(const nwk_layer *nwk, const neighbor_entry *neighbor)
{
    if (nwk_neighbor_is_stale(nwk, neighbor))
        return EVICT_STALE;
    return neighbor->one_way_age > nwk->config->router_age_limit ? EVICT_ONE_WAY : EVICT_WEAKEST;
}

/* Lower is less worth keeping. A parent or child may be all that ties a router to the network. */
static unsigned worth_of(const nwk_layer *nwk, const neighbor_entry *neighbor)
{
    unsigned is_family = neighbor->public.relationship != NWK_SIBLING;
    return (unsigned)least_eviction_of(nwk, neighbor) << 9 | is_family << 8 | neighbor->public.lqi;
}

bool nwk_make_room_for_router(nwk_layer *nwk, neighbor_eviction eviction)
{
    if (nwk->neighbors.count - nwk->children.end_devices < nwk->config->neighbor_table_size)
        return true;
    neighbor_entry *victim = NULL;
    for (size_t i = 0; i < nwk->neighbors.count; i++) {
        neighbor_entry *neighbor = neighbor_at(nwk, i);
        if (neighbor_is_end_device(neighbor) || neighbor->public.relationship == NWK_UNAUTHENTICATED_CHILD ||
            least_eviction_of(nwk, neighbor) > eviction)
            continue;
        if (!victim || worth_of(nwk, neighbor) < worth_of(nwk, victim))
            victim = neighbor;
    }
    if (victim)
        nwk_remove_neighbor(nwk, victim);
    return victim != NULL;
}

size_t nwk_neighbor_count(const zigbee_stack *stack)
{
    return stack->nwk->neighbors.count;
}

const nwk_neighbor *nwk_neighbor_at(const zigbee_stack *stack, size_t index)
{
    return &neighbor_at(stack->nwk, index)->public;
}

const nwk_neighbor *nwk_find_neighbor(const zigbee_stack *stack, uint16_t address)
{
    const neighbor_entry *neighbor = neighbor_with(stack->nwk, address);
    return neighbor ? &neighbor->public : NULL;
}

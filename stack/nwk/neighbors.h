/* The neighbour table, the cost of its links, and the Link Status commands that keep it current. */
#ifndef STACK_NWK_NEIGHBORS_H
#define STACK_NWK_NEIGHBORS_H

#include "stack/nwk/state.h"

static inline neighbor_entry *neighbor_at(const nwk_layer *nwk, size_t index)
{
    return nwk_table_at(&nwk->neighbors, index);
}

static inline neighbor_entry *neighbor_with(const nwk_layer *nwk, uint16_t address)
{
    return nwk_table_find(&nwk->neighbors, address);
}

static inline bool neighbor_is_end_device(const neighbor_entry *neighbor)
{
    return neighbor && neighbor->public.device_type == NWK_END_DEVICE;
}

static inline bool neighbor_is_child(const neighbor_entry *neighbor)
{
    return neighbor && (neighbor->public.relationship == NWK_CHILD ||
                        neighbor->public.relationship == NWK_UNAUTHENTICATED_CHILD);
}

static inline nwk_device_type router_type_at(uint16_t address)
{
    return address == NWK_COORDINATOR_ADDRESS ? NWK_COORDINATOR : NWK_ROUTER;
}

neighbor_entry *nwk_neighbor_with_ieee(const nwk_layer *nwk, uint64_t ieee_address);
/* Replaces any entry with that address. The caller has seen to it that there is room. */
neighbor_entry *nwk_add_neighbor(nwk_layer *nwk, const nwk_neighbor *neighbor);
void nwk_remove_neighbor(nwk_layer *nwk, neighbor_entry *neighbor);
neighbor_entry *nwk_readdress_neighbor(nwk_layer *nwk, neighbor_entry *neighbor, uint16_t address);

/* Which router may be pushed out of a full table. */
typedef enum {
    EVICT_STALE,
    EVICT_ONE_WAY,
    EVICT_WEAKEST
} neighbor_eviction;

bool nwk_make_room_for_router(nwk_layer *nwk, neighbor_eviction eviction);
bool nwk_neighbor_is_stale(const nwk_layer *nwk, const neighbor_entry *neighbor);

/* Adds a sample to the link's average: a frame's LQI, or zero for a frame that was lost. */
void nwk_sample_link(neighbor_entry *neighbor, uint8_t lqi);
/* The cost of the worse direction, or zero unless the link is known to work both ways. */
uint8_t nwk_two_way_cost(const nwk_layer *nwk, const neighbor_entry *neighbor);

/* link_status.c */
void nwk_start_link_status(nwk_layer *nwk);
/* Neighbours need to hear of a change before the period is up. */
void nwk_hasten_link_status(nwk_layer *nwk);
void nwk_receive_link_status(nwk_layer *nwk, const nwk_received *frame, const nwk_link_status *status);

#endif

/* The routing table, and the two ways of filling it: route discovery and a concentrator's requests. */
#ifndef STACK_NWK_ROUTES_H
#define STACK_NWK_ROUTES_H

#include "stack/nwk/state.h"

/* NULL unless it can be used now. */
route_entry *nwk_active_route(const nwk_layer *nwk, uint16_t destination);
/* Both give NULL if the table has no room. */
route_entry *nwk_reserve_route(nwk_layer *nwk, uint16_t destination);
route_entry *nwk_set_route(nwk_layer *nwk, uint16_t destination, uint16_t next_hop);
void nwk_use_route(nwk_layer *nwk, uint16_t destination);
void nwk_break_route(nwk_layer *nwk, uint16_t destination);
void nwk_break_routes_through(nwk_layer *nwk, uint16_t neighbor);

/* discovery.c */
/* True if a discovery is under way, now or already; else says which table is full. */
bool nwk_discover_route(nwk_layer *nwk, uint16_t destination, stack_drop_cause *cause);
bool nwk_flood_many_to_one(nwk_layer *nwk, nwk_many_to_one kind);
void nwk_receive_route_request(nwk_layer *nwk, const nwk_received *frame, const nwk_route_request *request);
void nwk_receive_route_reply(nwk_layer *nwk, const nwk_received *frame, const nwk_route_reply *reply);
void nwk_free_discoveries(nwk_layer *nwk);

/* concentrator.c */
void nwk_concentrator_create(nwk_layer *nwk);
void nwk_concentrator_start(nwk_layer *nwk);
/* The way to or from `address` has failed: forgets it, and advertises again as soon as allowed. */
void nwk_concentrator_repair(nwk_layer *nwk, uint16_t address);
/* NULL if there is none. */
const nwk_relays *nwk_source_route(const nwk_layer *nwk, uint16_t destination);
void nwk_receive_route_record(nwk_layer *nwk, uint16_t source, const nwk_relays *relays);
/* Goes ahead of a data frame from this node or its end device, if that is for a concentrator that needs one.
 */
void nwk_send_route_record(nwk_layer *nwk, const nwk_header *data, uint16_t next_hop);
/* A unicast from a concentrator that keeps routes shows that it has the one to `destination`. */
void nwk_heard_concentrator(nwk_layer *nwk, uint16_t source, uint16_t destination);

#endif

/* A router as a parent: its beacon, admitting devices, and keeping track of them. */
#ifndef STACK_NWK_CHILDREN_H
#define STACK_NWK_CHILDREN_H

#include "stack/nwk/state.h"

void nwk_children_start(nwk_layer *nwk);
void nwk_children_stop(nwk_layer *nwk);

/* A frame or poll came straight from the child; `has_key` if it proves that. */
void nwk_child_heard(nwk_layer *nwk, neighbor_entry *child, bool has_key);
/* A frame of the end device's came by way of another router. */
void nwk_child_heard_elsewhere(nwk_layer *nwk, neighbor_entry *child);
void nwk_forget_child(nwk_layer *nwk, neighbor_entry *child);
/* Tells an end device that takes this node for its parent, wrongly, to rejoin. */
void nwk_turn_away(nwk_layer *nwk, uint16_t address, bool indirect);
void nwk_readdress_child(nwk_layer *nwk, neighbor_entry *child);

void nwk_receive_rejoin_request(nwk_layer *nwk, const nwk_received *frame, uint8_t capability);
void nwk_receive_timeout_request(nwk_layer *nwk, const nwk_received *frame, uint8_t timeout_index);

/* leave.c */
void nwk_send_leave_request(nwk_layer *nwk, uint16_t address, bool indirect, bool rejoin);
void nwk_receive_leave(nwk_layer *nwk, const nwk_received *frame, const nwk_command *command);

#endif

/* An end device's tie to its parent: polling, keeping alive, and noticing that it has gone. */
#ifndef STACK_NWK_END_DEVICE_H
#define STACK_NWK_END_DEVICE_H

#include "stack/nwk/state.h"

enum {
    NWK_MAX_TIMEOUT_INDEX = 14
};

stack_time nwk_timeout_duration(uint8_t index);

/* The device is on the network. `agreed` if the parent knows its timeout already. */
void nwk_end_device_start(nwk_layer *nwk, bool agreed);
void nwk_end_device_stop(nwk_layer *nwk);
/* To be called when anything changes that the poll rate depends on. */
void nwk_schedule_poll(nwk_layer *nwk);

/* How a frame or poll to the parent ended. */
void nwk_note_parent_exchange(nwk_layer *nwk, nwk_status status);
/* Makes the node rejoin; also a router that has missed the network key. */
void nwk_lose_parent(nwk_layer *nwk);
void nwk_receive_timeout_response(nwk_layer *nwk, const nwk_received *frame);

#endif

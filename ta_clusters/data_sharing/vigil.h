/* A client's wait for a transmission, which goes on for as long as one is coming in through Partition. */
#ifndef TA_CLUSTERS_DATA_SHARING_VIGIL_H
#define TA_CLUSTERS_DATA_SHARING_VIGIL_H

#include "stack/zcl/zcl.h"

typedef struct {
    zcl_cluster *client;
    zcl_address peer;
    stack_timer timer;
    void (*give_up)(void *owner);
    void *owner;
} vigil;

/* A sleepy node polls fast from the start to the end, which its owner calls even after `give_up`. */
void vigil_start(vigil *wait);
void vigil_end(vigil *wait);
bool vigil_awaits(const vigil *wait, const zcl_message *message);

#endif

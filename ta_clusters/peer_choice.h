/* Settles on one peer for a service (TA 5.7.2.3.1 and 5.7.2.5.1): the stored one if it still answers, or else
 * the user's pick among those that discovery finds, which is then stored. */
#ifndef TA_CLUSTERS_PEER_CHOICE_H
#define TA_CLUSTERS_PEER_CHOICE_H

#include "ta_clusters/discovery.h"

typedef struct {
    uint16_t cluster;
    zcl_side side; /* that the peer must have */
    bool by_device;
    uint16_t device;
    bool leave_if_absent; /* without a peer, leave and try to join another network */
    uint32_t slot;        /* which of the node's stored peers this is; below 2^24 */
    /* The user's say on a candidate. */
    bool (*suits)(void *context, zcl_address candidate);
    /* Called once and later. `peer` has both addresses, or is NULL if none was found. */
    void (*done)(void *context, const zcl_address *peer);
    void *context;
} peer_wish;

typedef enum {
    PEER_IDLE,
    PEER_RECALLING, /* asks whether the stored peer is still there */
    PEER_SEARCHING,
    PEER_NAMING /* asks for the IEEE address of the pick */
} peer_phase;

/* Lives in its owner and holds no memory. A zeroed one is idle; stop it before the node loses power. */
typedef struct {
    zigbee_stack *stack;
    peer_wish wish;
    peer_phase phase;
    bool searched; /* the latest choice took a broadcast */
    zcl_address peer;
    service_discovery search;
} peer_choice;

/* Replaces a running one. The node must be on a network. */
void peer_choice_start(peer_choice *choice, zigbee_stack *stack, const peer_wish *wish);
/* No callback follows. */
void peer_choice_stop(peer_choice *choice);

#endif

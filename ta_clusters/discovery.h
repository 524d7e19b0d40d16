/* Service discovery as the profile recommends it (TA 5.7.2): Match_Desc_req for a cluster, Simple_Desc_req to
 * tell devices apart, and another network if this one lacks the service. */
#ifndef TA_CLUSTERS_DISCOVERY_H
#define TA_CLUSTERS_DISCOVERY_H

#include "stack/zcl/zcl.h"

typedef struct {
    uint16_t cluster;
    zcl_side side; /* that the peer must have */
    bool by_device;
    uint16_t device; /* the peer's device identifier must be this */
    bool one_node;
    uint16_t node;        /* ask only this one, to see whether it is still there */
    bool first_only;      /* end at the first match */
    bool leave_if_absent; /* without a match, leave and try to join another network */
    stack_time patience;  /* for Match_Desc_rsp; zero is the ZDO's default */
    /* Either may be NULL. `found` is called for each matching endpoint, then `done` once. */
    void (*found)(void *context, zcl_address peer);
    void (*done)(void *context, unsigned matches);
    void *context;
} service_query;

/* Lives in its owner and holds no memory. A zeroed one is idle; zero it again when the node loses power. */
typedef struct {
    zigbee_stack *stack;
    service_query query;
    unsigned open_requests, matches;
} service_discovery;

/* Replaces a running search. Callbacks come later, and may start or stop it. */
void discovery_start(service_discovery *search, zigbee_stack *stack, const service_query *query);
/* No callback follows. */
void discovery_stop(service_discovery *search);

static inline bool discovery_running(const service_discovery *search)
{
    return search->open_requests > 0;
}

#endif

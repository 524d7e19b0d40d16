/* Finding and binding: an initiator binds its clusters to those of every endpoint that is identifying. */
#ifndef STACK_BDB_FINDING_BINDING_H
#define STACK_BDB_FINDING_BINDING_H

#include "stack/zcl/zcl.h"

enum {
    FINDING_BINDING_TARGET_SECONDS = 180 /* bdbcMinCommissioningTime */
};

typedef enum {
    FINDING_BINDING_SUCCESS,
    FINDING_BINDING_NO_RESPONSE,
    FINDING_BINDING_TABLE_FULL,
    FINDING_BINDING_NO_NETWORK /* the initiator left before it was done */
} finding_binding_status;

typedef struct {
    finding_binding_status status;
    unsigned targets;     /* endpoints that answered the query */
    unsigned unreachable; /* of those, the ones that then did not give their address or descriptor */
    unsigned bindings;    /* entries of the binding table that lead to them, new or not */
} finding_binding_result;

/* Every member may be left out. */
typedef struct {
    uint16_t group; /* binds to this group and adds the targets to it; zero binds to the targets themselves */
    bool (*approve)(void *context, uint64_t ieee_address, uint8_t endpoint, uint16_t cluster);
    void (*finished)(void *context, const finding_binding_result *result);
    void *context;
    /* Told of the counts so far, which is all that a loss of power leaves. */
    void (*progressed)(void *context, const finding_binding_result *result);
} finding_binding_options;

/* Identifies for that long; zero stops. The Identify server raises IDENTIFY_STOPPED at the end. False if
 * the endpoint has none. */
bool finding_binding_target(zcl_endpoint *endpoint, uint16_t seconds);

/* False if the endpoint is already at it, or lacks the Identify client, or the Groups client for a group. */
bool finding_binding_initiate(zcl_endpoint *endpoint, const finding_binding_options *options);
/* `finished` is not called, and bindings made so far stay. Not for use inside `approve` or `progressed`. */
void finding_binding_cancel(zcl_endpoint *endpoint);

#endif

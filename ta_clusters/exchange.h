/* A command that is repeated, under one sequence number, until it is answered. Where the cluster needs a link
 * key and the two nodes share none, the trust center is asked for one first. */
#ifndef TA_CLUSTERS_EXCHANGE_H
#define TA_CLUSTERS_EXCHANGE_H

#include "stack/zcl/zcl.h"

typedef struct {
    stack_time timeout; /* each wait is up to a quarter longer, so that rivals fall out of step */
    uint16_t attempts;
} exchange_patience;

typedef struct {
    zcl_cluster *cluster;
    zcl_address peer; /* ZCL_TO_IEEE if the cluster needs a link key */
    bool global;
    uint8_t command, sequence;
    const void *payload; /* must last as long as the exchange */
    stack_tag tag;
    exchange_patience patience;
    zcl_response_handler done; /* called once and later; with NULL if no attempt was answered */
    void *context;
} exchange_request;

/* Lives in its owner, which must not move it. A zeroed one is idle. */
typedef struct {
    exchange_request request;
    bool running;
    uint16_t attempts;
    unsigned silences; /* attempts in a row that got no answer, over successive exchanges */
} exchange;

/* Replaces one that is running. */
void exchange_start(exchange *asking, const exchange_request *request);
/* No callback follows. */
void exchange_cancel(exchange *asking);
/* For a loss of power. */
void exchange_destroy(exchange *asking);

#endif

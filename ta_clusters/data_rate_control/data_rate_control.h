/* Data Rate Control (TA A.6): the two ends of a link agree on a rate that leaves their neighbours what they
 * need. airtime.h says what a rate means. */
#ifndef TA_CLUSTERS_DATA_RATE_CONTROL_DATA_RATE_CONTROL_H
#define TA_CLUSTERS_DATA_RATE_CONTROL_DATA_RATE_CONTROL_H

#include "ta_clusters/data_rate_control/airtime.h"
#include "ta_clusters/data_rate_control/commands.h"

typedef struct rate_link rate_link;

/* What the client slows to the agreed rate, for as long as the link lasts. */
typedef enum {
    RATE_PACES_NOTHING, /* the application keeps to it */
    RATE_PACES_PARTITION,
    RATE_PACES_FRAGMENTS
} rate_pacing;

typedef struct {
    zcl_address peer; /* one node, by its network address */
    unsigned kbps;    /* the most that the application could use */
    rate_pacing pacing;
    size_t block_payload;   /* the APS payload of a paced block */
    stack_time least_delay; /* between blocks, however high the rate */
    /* The link may have `kbps`, which is zero if there is no room, and `answered` false if the peer did not
     * take part. Returns how much of that the application takes; with zero the link is gone. It is called
     * again if the peer lowers the rate, and must not release the link. */
    unsigned (*offered)(void *context, unsigned kbps, bool answered);
    /* The peer has been told, and the pacing is in force. */
    void (*agreed)(void *context);
    void *context;
} rate_request;

/* Steps 1 to 5 of TA A.6.4.5. Links to one peer share a path, whose rate is their sum. */
rate_link *rate_negotiate(zcl_cluster *client, const rate_request *request);
/* Step 6. Frees the link. */
void rate_release(rate_link *link);

#endif

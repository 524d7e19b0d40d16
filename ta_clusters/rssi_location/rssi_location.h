/* The RSSI Location cluster. The node to be located is a server; anchors and the gateway are clients. */
#ifndef TA_CLUSTERS_RSSI_LOCATION_RSSI_LOCATION_H
#define TA_CLUSTERS_RSSI_LOCATION_RSSI_LOCATION_H

#include "stack/zcl/zcl.h"
#include "ta_clusters/rssi_location/lateration.h"

/* An anchor averages the pings that come no further apart than this. */
#define LOCATION_LONGEST_PING_GAP STACK_SECONDS(2)
/* Between the pings of a node that calculates by itself, for which CalculationPeriod means something else. */
#define LOCATION_OWN_PING_PERIOD STACK_MS(50)

enum {
    LOCATION_GATEWAY_DEVICE = 0x0502
};

/* The node to be located */

/* What the specification leaves to the application, which sets it at each start. */
typedef struct {
    lateration_rules rules; /* for the node's own calculations */
    bool asks_own_location; /* after each report to a gateway */
} location_policy;

location_policy *location_policy_of(zcl_cluster *server);

/* An anchor */

/* Answers RSSI Requests from now on, and announces itself whenever it comes on a network or its Basic
 * cluster's LocationDescription is set to "x,y" or "x,y,z" in metres, which then replaces `at`. With `find`
 * it first looks for the gateway (TA 5.7.2.2.1); else it tells `gateway`, which may be a broadcast address.
 */
void location_become_anchor(zcl_cluster *client, location_point at, zcl_address gateway, bool find);

/* The gateway. It hears announcements only if its endpoint has the server too. */

typedef struct {
    zcl_address node;
    location_ping_order order;
    location_channel channel;
    lateration_rules rules;
} location_target;

/* Sends Send Pings, and keeps the calibration for the node's reports. `request->to` is ignored. */
zcl_status location_locate(zcl_cluster *client, const location_target *target, const zcl_request *request);

/* Events; the data of each is a location_result. */
enum {
    LOCATION_CALCULATED, /* by the gateway's client or by the node's own server */
    LOCATION_TOLD,       /* the server has its position from the gateway; only `at` is set */
    LOCATION_SUPERSEDED  /* the server has given up a round for a newer order; only `tag` is set */
};

typedef struct {
    location_estimate estimate;
    uint64_t node;
    stack_tag tag;
} location_result;

#endif

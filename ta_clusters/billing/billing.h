/* The three parts in the Billing cluster (TA A.3). Only the access point has the server side. The client
 * side serves for both user and platform: any client that is asked answers as a platform. */
#ifndef TA_CLUSTERS_BILLING_BILLING_H
#define TA_CLUSTERS_BILLING_BILLING_H

#include "ta_clusters/billing/commands.h"
#include "ta_clusters/exchange.h"

/* Events for a zcl_listener. */
enum {
    /* The access point's, each with a billing_entry. */
    BILLING_SUBSCRIBED,
    BILLING_UNSUBSCRIBED,
    BILLING_KEPT_ALIVE,
    BILLING_SESSION_STOPPED,
    BILLING_SESSION_EXPIRED, /* the user fell silent or began afresh, or the access point lost power */
    BILLING_SESSION_CUT_OFF,
    /* The platform's, likewise. */
    BILLING_CHARGED,
    BILLING_REPEAT_SEEN,
    /* The user's. */
    BILLING_GRANTED, /* no data */
    BILLING_CLOSED   /* the zcl_status that ended it: NOT_AUTHORIZED without credit, TIMEOUT without answer */
};

typedef struct {
    zcl_octets user;
    int64_t seconds;
} billing_entry;

/* The access point, after every power-on. Without a platform it starts no session. */
void billing_set_platform(zcl_cluster *server, uint64_t ieee_address, uint8_t endpoint,
                          exchange_patience patience);

/* Whether the node with this network address has a session running there. */
bool billing_has_session(const zcl_cluster *server, uint16_t address);

/* The platform, after every power-on: the seconds that each user may use in all. Zero is no limit. */
void billing_set_credit(zcl_cluster *client, int64_t seconds);

typedef struct {
    uint64_t access_point; /* IEEE address */
    uint8_t endpoint;
    billing_usage service; /* the user's octets must last until it is closed */
    stack_time keep_alive;
    exchange_patience patience;
    stack_tag tag;
} billing_terms;

typedef enum {
    BILLING_STOP,
    BILLING_STOP_AND_UNSUBSCRIBE,
    BILLING_WALK_AWAY /* say nothing; BILLING_CLOSED is raised inside the call */
} billing_farewell;

/* The user: subscribes unless it has since power-on, starts a session and keeps it alive. FAILURE until the
 * last is closed; INSUFFICIENT_SPACE for a UserID of more than 32 octets. */
zcl_status billing_open(zcl_cluster *client, const billing_terms *terms);
/* Ends a session that was granted. */
void billing_close(zcl_cluster *client, billing_farewell how);

#endif

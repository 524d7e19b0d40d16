/* The attributes and commands of the Billing cluster (TA A.3). */
#ifndef TA_CLUSTERS_BILLING_COMMANDS_H
#define TA_CLUSTERS_BILLING_COMMANDS_H

#include "stack/zcl/zcl.h"

extern const zcl_cluster_definition billing_cluster;

enum {
    BILLING_CLUSTER = 0x0a02
};

enum {
    BILLING_USER_ID = 0x0000,
    BILLING_SERVICE_ID = 0x0010,
    BILLING_SERVICE_PROVIDER_ID,
    BILLING_SESSION_INTERVAL,
    BILLING_TIMESTAMP = 0x0020,
    BILLING_DURATION
};

/* To the server. */
enum {
    BILLING_SUBSCRIBE,
    BILLING_UNSUBSCRIBE,
    BILLING_START_SESSION,
    BILLING_STOP_SESSION,
    BILLING_STATUS_NOTIFICATION,
    BILLING_KEEP_ALIVE
};

/* To the client. */
enum {
    BILLING_CHECK_STATUS,
    BILLING_SEND_RECORD
};

enum {
    BILLING_NOT_ALLOWED,
    BILLING_ALLOWED
};

/* Send Bill Record. The other commands but the notification end after the provider. */
typedef struct {
    zcl_octets user;
    uint16_t service, provider;
    zcl_octets timestamp;
    uint16_t duration; /* seconds */
} billing_usage;

typedef struct {
    zcl_octets user;
    uint8_t status;
} billing_notification;

#endif

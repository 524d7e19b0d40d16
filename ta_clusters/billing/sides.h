/* What the Billing cluster's table needs of its three parts. */
#ifndef TA_CLUSTERS_BILLING_SIDES_H
#define TA_CLUSTERS_BILLING_SIDES_H

#include "ta_clusters/billing/billing.h"
#include "ta_clusters/books.h"

typedef struct {
    book subscribers;
    zcl_address platform; /* its IEEE address is zero if there is none */
    exchange_patience patience;
} billing_server;

void billing_server_create(zcl_cluster *server);
void billing_server_destroy(zcl_cluster *server);
void billing_server_reset(zcl_cluster *server);
zcl_status billing_handle_user(zcl_cluster *server, const zcl_message *message);
zcl_status billing_handle_notification(zcl_cluster *server, const zcl_message *message);

typedef enum {
    USER_CLOSED,
    USER_SUBSCRIBING,
    USER_STARTING,
    USER_IN_SESSION,
    USER_STOPPING,
    USER_UNSUBSCRIBING
} billing_user_phase;

typedef struct {
    /* As a user. */
    billing_user_phase phase;
    billing_terms terms;
    bool subscribed, leaving;
    exchange asking;
    stack_timer keep_alive;
    /* As a platform. */
    book accounts;
    int64_t credit;
} billing_client;

void billing_user_destroy(zcl_cluster *client);
void billing_user_reset(zcl_cluster *client);

void billing_platform_open(zcl_cluster *client);
void billing_platform_close(zcl_cluster *client);
void billing_platform_erase(zcl_cluster *client);
zcl_status billing_handle_check(zcl_cluster *client, const zcl_message *message);
zcl_status billing_handle_record(zcl_cluster *client, const zcl_message *message);

#endif

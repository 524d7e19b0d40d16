/* What the Payment cluster's table and its two sides need of each other. */
#ifndef TA_CLUSTERS_PAYMENT_SIDES_H
#define TA_CLUSTERS_PAYMENT_SIDES_H

#include "ta_clusters/books.h"
#include "ta_clusters/payment/payment.h"

/* A payment_receipt, held by value. */
typedef struct {
    book_octets serial, timestamp;
    payment_price price;
    payment_transfer transfer;
} kept_receipt;

payment_receipt payment_receipt_view(const kept_receipt *kept);
/* Raises PAYMENT_TRANSFER_WANTED. False if no listener takes it. */
bool payment_ask_for_transfer(zcl_cluster *cluster, const book_octets *user, const kept_receipt *receipt,
                              stack_tag tag);

/* The state of each side is a book. */
void payment_server_create(zcl_cluster *server);
void payment_server_destroy(zcl_cluster *server);
void payment_server_reset(zcl_cluster *server);
void payment_server_transferred(zcl_cluster *server, zcl_octets serial, payment_transfer outcome);
zcl_status payment_handle_order(zcl_cluster *server, const zcl_message *message);
zcl_status payment_handle_confirm(zcl_cluster *server, const zcl_message *message);

void payment_client_create(zcl_cluster *client);
void payment_client_destroy(zcl_cluster *client);
void payment_client_reset(zcl_cluster *client);
void payment_client_transferred(zcl_cluster *client, zcl_octets serial, payment_transfer outcome);

#endif

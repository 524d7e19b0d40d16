/* Buying and selling through the Payment cluster (TA A.4). Funds move outside the network, so both sides
 * leave that to their application. */
#ifndef TA_CLUSTERS_PAYMENT_PAYMENT_H
#define TA_CLUSTERS_PAYMENT_PAYMENT_H

#include "ta_clusters/exchange.h"
#include "ta_clusters/payment/commands.h"

typedef enum {
    PAYMENT_BY_SELLER, /* Figure A.67 */
    PAYMENT_BY_BUYER   /* Figure A.66 */
} payment_method;

/* Events for a zcl_listener. */
enum {
    PAYMENT_TRANSFER_WANTED, /* either side; payment_transfer_request */
    PAYMENT_REPEAT_SEEN,     /* server: a command came again and sold nothing more; the zcl_message */
    PAYMENT_PURCHASE_ENDED   /* client; payment_result */
};

/* After a power cut the same serial number may be asked for again, and must not be paid again. */
typedef struct {
    zcl_octets user;
    payment_receipt receipt;
    stack_tag tag;
    /* A listener that will call payment_transferred sets this. If none does, a seller defers the transfer
     * and confirms the sale (A.4.3), and a buyer reports a general failure. */
    bool *taken;
} payment_transfer_request;

/* Gives either side the outcome of a transfer, after the event that asked for it has returned. */
void payment_transferred(zcl_cluster *cluster, zcl_octets serial, payment_transfer outcome);

typedef enum {
    PAYMENT_BOUGHT,
    PAYMENT_DECLINED, /* the funds did not move */
    PAYMENT_ABORTED,  /* by Transaction End */
    PAYMENT_UNSETTLED /* no usable answer: the next purchase from this seller takes it up again */
} payment_outcome;

typedef struct {
    payment_outcome outcome;
    payment_receipt receipt;
    stack_tag tag;
} payment_result;

typedef struct {
    uint64_t seller; /* IEEE address */
    uint8_t endpoint;
    payment_method method;
    payment_order order;
    exchange_patience patience;
    stack_tag tag;
} payment_purchase;

/* An unsettled purchase from this seller, even from before a power cycle, is finished instead of the new one.
 * FAILURE while one is under way there; INSUFFICIENT_SPACE for an identifier of more than 32 octets. */
zcl_status payment_buy(zcl_cluster *client, const payment_purchase *wanted);

#endif

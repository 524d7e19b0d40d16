/* The attributes and commands of the Payment cluster (TA A.4). */
#ifndef TA_CLUSTERS_PAYMENT_COMMANDS_H
#define TA_CLUSTERS_PAYMENT_COMMANDS_H

#include "stack/zcl/zcl.h"

extern const zcl_cluster_definition payment_cluster;

enum {
    PAYMENT_CLUSTER = 0x0a01
};

enum {
    PAYMENT_USER_ID = 0x0000,
    PAYMENT_USER_TYPE,
    PAYMENT_SERVICE_ID = 0x0010,
    PAYMENT_SERVICE_PROVIDER_ID,
    PAYMENT_TOTEM_ID,
    PAYMENT_CURRENCY = 0x0020,
    PAYMENT_PRICE_TRAILING_DIGIT,
    PAYMENT_PRICE,
    PAYMENT_GOOD_ID = 0x0030,
    PAYMENT_SERIAL_NUMBER,
    PAYMENT_TIMESTAMP,
    PAYMENT_TRANS_ID,
    PAYMENT_TRANS_STATUS,
    PAYMENT_STATUS
};

/* To the server. */
enum {
    PAYMENT_BUY_REQUEST,
    PAYMENT_ACCEPT_PAYMENT,
    PAYMENT_PAYMENT_CONFIRM
};

/* To the client. */
enum {
    PAYMENT_BUY_CONFIRM,
    PAYMENT_RECEIPT_DELIVERY,
    PAYMENT_TRANSACTION_END
};

/* TransStatus is that of the transfer of funds (Table A.26), Status that of the sale (Table A.27). */
enum {
    PAYMENT_OK = 0x00,
    PAYMENT_NOT_PERMITTED = 0x01,  /* TransStatus */
    PAYMENT_INCORRECT_DATA = 0x01, /* Status */
    PAYMENT_GENERAL_FAILURE = 0xff
};

/* Buy Request and Accept Payment. */
typedef struct {
    zcl_octets user;
    uint16_t user_type, service;
    zcl_octets good;
} payment_order;

typedef struct {
    uint32_t currency; /* ISO 4217 */
    uint8_t trailing_digits;
    uint32_t amount;
} payment_price;

/* The outcome of a transfer of funds. */
typedef struct {
    uint16_t id;
    uint8_t status;
} payment_transfer;

/* Buy Confirm and, without the transfer, Receipt Delivery. Payment Confirm has the serial and the transfer.
 */
typedef struct {
    zcl_octets serial;
    payment_price price;
    zcl_octets timestamp;
    payment_transfer transfer;
} payment_receipt;

typedef struct {
    zcl_octets serial;
    uint8_t status;
} payment_end;

#endif

#include "ta_clusters/payment/sides.h"

static const zcl_name transfer_statuses[] = {{PAYMENT_OK, "OK"},
                                             {PAYMENT_NOT_PERMITTED, "NOT_PERMITTED"},
                                             {PAYMENT_GENERAL_FAILURE, "GENERAL_FAILURE"},
                                             {0}};
static const zcl_name sale_statuses[] = {{PAYMENT_OK, "OK"},
                                         {PAYMENT_INCORRECT_DATA, "INCORRECT_DATA"},
                                         {PAYMENT_GENERAL_FAILURE, "GENERAL_FAILURE"},
                                         {0}};

static const zcl_attribute attributes[] = {
    {"UserID", PAYMENT_USER_ID, ZCL_OCTETS, .mandatory = true},
    {"UserType", PAYMENT_USER_TYPE, ZCL_UINT16, .mandatory = false},
    {"ServiceID", PAYMENT_SERVICE_ID, ZCL_UINT16, .mandatory = true},
    {"ServiceProviderID", PAYMENT_SERVICE_PROVIDER_ID, ZCL_UINT16, .mandatory = true},
    {"TotemID", PAYMENT_TOTEM_ID, ZCL_UINT16, .mandatory = false},
    {"Currency", PAYMENT_CURRENCY, ZCL_UINT32, .mandatory = true, .initial.number = 978},
    {"PriceTrailingDigit", PAYMENT_PRICE_TRAILING_DIGIT, ZCL_UINT8, .mandatory = true, .initial.number = 2},
    {"Price", PAYMENT_PRICE, ZCL_UINT32, .mandatory = true, .initial.number = 100},
    {"GoodID", PAYMENT_GOOD_ID, ZCL_OCTETS, .mandatory = true, .initial.octets = ZCL_TEXT("\x01\x00")},
    {"SerialNumber", PAYMENT_SERIAL_NUMBER, ZCL_OCTETS, .mandatory = true},
    {"Timestamp", PAYMENT_TIMESTAMP, ZCL_OCTETS, .mandatory = true},
    {"TransID", PAYMENT_TRANS_ID, ZCL_UINT16, .access = ZCL_ACCESS_READ_WRITE},
    {"TransStatus", PAYMENT_TRANS_STATUS, ZCL_ENUM8, ZCL_ACCESS_READ_WRITE, .names = transfer_statuses,
     .only_named = true},
    {"Status", PAYMENT_STATUS, ZCL_ENUM8, .mandatory = true, .names = sale_statuses, .only_named = true},
    {0},
};

static const zcl_field order_fields[] = {
    {ZCL_FIELD("UserID", ZCL_OCTETS, payment_order, user)},
    {ZCL_FIELD("UserType", ZCL_UINT16, payment_order, user_type)},
    {ZCL_FIELD("ServiceID", ZCL_UINT16, payment_order, service)},
    {ZCL_FIELD("GoodID", ZCL_OCTETS, payment_order, good)},
    {0},
};

/* clang-format off */
#define SERIAL_ROW {ZCL_FIELD("SerialNumber", ZCL_OCTETS, payment_receipt, serial)}
#define SALE_ROWS \
    {ZCL_FIELD("Currency", ZCL_UINT32, payment_receipt, price.currency)}, \
    {ZCL_FIELD("PriceTrailingDigit", ZCL_UINT8, payment_receipt, price.trailing_digits)}, \
    {ZCL_FIELD("Price", ZCL_UINT32, payment_receipt, price.amount)}, \
    {ZCL_FIELD("Timestamp", ZCL_OCTETS, payment_receipt, timestamp)}
#define TRANSFER_ROWS \
    {ZCL_FIELD("TransID", ZCL_UINT16, payment_receipt, transfer.id)}, \
    {ZCL_FIELD("TransStatus", ZCL_ENUM8, payment_receipt, transfer.status), .names = transfer_statuses, \
     .only_named = true}
/* clang-format on */

static const zcl_field payment_confirm_fields[] = {SERIAL_ROW, TRANSFER_ROWS, {0}};
static const zcl_field buy_confirm_fields[] = {SERIAL_ROW, SALE_ROWS, TRANSFER_ROWS, {0}};
static const zcl_field receipt_fields[] = {SERIAL_ROW, SALE_ROWS, {0}};

static const zcl_field end_fields[] = {
    {ZCL_FIELD("SerialNumber", ZCL_OCTETS, payment_end, serial)},
    {ZCL_FIELD("Status", ZCL_ENUM8, payment_end, status), .names = sale_statuses, .only_named = true},
    {0},
};

static const zcl_command commands[] = {
    {"BuyRequest", PAYMENT_BUY_REQUEST, ZCL_SERVER, .response = "BuyConfirm|TransactionEnd",
     ZCL_PAYLOAD(payment_order, order_fields), .handle = payment_handle_order},
    {"AcceptPayment", PAYMENT_ACCEPT_PAYMENT, ZCL_SERVER, .response = "ReceiptDelivery|TransactionEnd",
     ZCL_PAYLOAD(payment_order, order_fields), .handle = payment_handle_order},
    {"PaymentConfirm", PAYMENT_PAYMENT_CONFIRM, ZCL_SERVER, .response = "TransactionEnd",
     ZCL_PAYLOAD(payment_receipt, payment_confirm_fields), .handle = payment_handle_confirm},
    {"BuyConfirm", PAYMENT_BUY_CONFIRM, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(payment_receipt, buy_confirm_fields)},
    {"ReceiptDelivery", PAYMENT_RECEIPT_DELIVERY, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(payment_receipt, receipt_fields)},
    {"TransactionEnd", PAYMENT_TRANSACTION_END, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(payment_end, end_fields)},
    {0},
};

const zcl_cluster_definition payment_cluster = {
    .name = "payment",
    .help = "Sells a good or a ticket, with the funds transferred by either the buyer or the seller.",
    .id = PAYMENT_CLUSTER,
    .link_key = true,
    .attributes = attributes,
    .commands = commands,
    .server = {sizeof(book), payment_server_create, payment_server_destroy, .reset = payment_server_reset},
    .client = {sizeof(book), payment_client_create, payment_client_destroy, .reset = payment_client_reset},
};

/* The seller. An order has no identifier but its ZCL sequence number, so each user's latest sale is stored
 * with that number before anything comes of it, and a repeat gets the stored answer. */
#include "stack/bytes.h"
#include "stack/zcl/octets.h"
#include "ta_clusters/payment/sides.h"

enum {
    STALE_SEQUENCES = 16, /* an order up to this far behind the latest is a straggler... */
    STALE_SECONDS = 60,   /* ...for this long */
    BCD_TIMESTAMP_LENGTH = 6
};

typedef enum {
    SALE_NONE,
    SALE_TRANSFERRING, /* by the seller */
    SALE_CONFIRMED,    /* that transfer has its outcome */
    SALE_OFFERED,      /* the buyer has to transfer */
    SALE_ENDED,        /* the buyer has told its outcome */
    SALE_ABORTED
} sale_phase;

typedef struct {
    book_octets user;
    sale_phase phase;
    uint8_t command, sequence;
    uint16_t user_type;
    stack_time opened_at;
    kept_receipt receipt;
    /* Not stored, and set only while the application is transferring. */
    bool waiting;
    zcl_origin origin;
    stack_tag tag;
} sale;

static void stop_waiting(zcl_cluster *server, sale *deal)
{
    if (deal->waiting)
        stack_release_tag(zcl_stack(server), deal->tag);
    deal->waiting = false;
}

static void stop_all_waiting(zcl_cluster *server)
{
    const book *sales = zcl_state(server);
    for (guint i = 0; i < sales->rows->len; i++)
        stop_waiting(server, sales->rows->pdata[i]);
}

void payment_server_create(zcl_cluster *server)
{
    book_open(zcl_state(server), server, BOOK_OF_SALES, sizeof(sale), offsetof(sale, waiting));
}

void payment_server_destroy(zcl_cluster *server)
{
    stop_all_waiting(server);
    book_close(zcl_state(server));
}

void payment_server_reset(zcl_cluster *server)
{
    stop_all_waiting(server);
    book_erase(zcl_state(server));
}

static uint8_t status_of(const sale *deal)
{
    if (deal->phase == SALE_ABORTED)
        return PAYMENT_INCORRECT_DATA;
    return deal->receipt.transfer.status == PAYMENT_OK ? PAYMENT_OK : PAYMENT_GENERAL_FAILURE;
}

/* The attributes show the sale that changed last. */
static void enter(zcl_cluster *server, sale *deal, sale_phase phase)
{
    deal->phase = phase;
    book_save(zcl_state(server), deal);
    zcl_set(server, PAYMENT_USER_ID, (zcl_value){.octets = book_octets_view(&deal->user)});
    zcl_set_number(server, PAYMENT_USER_TYPE, deal->user_type);
    zcl_set(server, PAYMENT_SERIAL_NUMBER, (zcl_value){.octets = book_octets_view(&deal->receipt.serial)});
    zcl_set(server, PAYMENT_TIMESTAMP, (zcl_value){.octets = book_octets_view(&deal->receipt.timestamp)});
    zcl_set_number(server, PAYMENT_TRANS_ID, deal->receipt.transfer.id);
    zcl_set_number(server, PAYMENT_TRANS_STATUS, deal->receipt.transfer.status);
    zcl_set_number(server, PAYMENT_STATUS, status_of(deal));
}

static uint32_t sales_so_far(const zcl_cluster *server)
{
    zcl_octets saved = zcl_load(server);
    byte_reader reader = reader_over(saved.bytes, saved.length);
    return read_u32(&reader);
}

/* The TotemID, then the count of sales. */
static book_octets next_serial(zcl_cluster *server)
{
    book_octets serial = {0};
    byte_writer writer = writer_over(serial.bytes, sizeof serial.bytes);
    write_u16(&writer, (uint16_t)zcl_get_number(server, PAYMENT_TOTEM_ID));
    write_u32(&writer, sales_so_far(server) + 1);
    serial.length = (uint8_t)writer.length;
    zcl_save(server, serial.bytes + sizeof(uint16_t), sizeof(uint32_t));
    return serial;
}

static book_octets bcd_timestamp(stack_time time)
{
    book_octets digits = book_timestamp(time, "%y%m%d%H%M%S"), packed = {.length = BCD_TIMESTAMP_LENGTH};
    for (size_t i = 0; i < packed.length; i++)
        packed.bytes[i] = (uint8_t)((digits.bytes[2 * i] - '0') << 4 | (digits.bytes[2 * i + 1] - '0'));
    return packed;
}

static void open_sale(zcl_cluster *server, sale *deal, const zcl_message *message)
{
    const payment_order *order = message->payload;
    deal->command = message->origin.header.command;
    deal->sequence = message->origin.header.sequence;
    deal->user_type = order->user_type;
    deal->opened_at = stack_now(zcl_stack(server));
    deal->receipt = (kept_receipt){.serial = next_serial(server),
                                   .timestamp = bcd_timestamp(deal->opened_at),
                                   .price = {(uint32_t)zcl_get_number(server, PAYMENT_CURRENCY),
                                             (uint8_t)zcl_get_number(server, PAYMENT_PRICE_TRAILING_DIGIT),
                                             (uint32_t)zcl_get_number(server, PAYMENT_PRICE)}};
    if (order->service != zcl_get_number(server, PAYMENT_SERVICE_ID) ||
        !zcl_octets_equal(order->good, zcl_get(server, PAYMENT_GOOD_ID).octets))
        enter(server, deal, SALE_ABORTED);
    else
        enter(server, deal, deal->command == PAYMENT_BUY_REQUEST ? SALE_TRANSFERRING : SALE_OFFERED);
}

static zcl_status end_transaction(zcl_cluster *server, const zcl_message *message, zcl_octets serial,
                                  uint8_t status)
{
    return zcl_reply(server, &message->origin, PAYMENT_TRANSACTION_END, &(payment_end){serial, status},
                     &(zcl_request){.tag = message->tag});
}

static zcl_status send_receipt(zcl_cluster *server, const sale *deal, const zcl_origin *origin, stack_tag tag)
{
    payment_receipt receipt = payment_receipt_view(&deal->receipt);
    return zcl_reply(server, origin,
                     deal->command == PAYMENT_BUY_REQUEST ? PAYMENT_BUY_CONFIRM : PAYMENT_RECEIPT_DELIVERY,
                     &receipt, &(zcl_request){.tag = tag});
}

static zcl_status await_transfer(zcl_cluster *server, sale *deal, const zcl_message *message)
{
    if (!deal->waiting && !payment_ask_for_transfer(server, &deal->user, &deal->receipt, message->tag)) {
        deal->receipt.transfer = (payment_transfer){(uint16_t)sales_so_far(server), PAYMENT_OK};
        enter(server, deal, SALE_CONFIRMED);
        return send_receipt(server, deal, &message->origin, message->tag);
    }
    stack_hold_tag(zcl_stack(server), message->tag);
    stop_waiting(server, deal);
    deal->waiting = true;
    deal->origin = message->origin;
    deal->tag = message->tag;
    return ZCL_NO_REPLY;
}

static bool is_straggler(const zcl_cluster *server, const sale *deal, const zcl_header *header)
{
    uint8_t behind = (uint8_t)(deal->sequence - header->sequence);
    return deal->phase != SALE_NONE && behind >= 1 && behind <= STALE_SEQUENCES &&
           stack_now(zcl_stack(server)) - deal->opened_at < STACK_SECONDS(STALE_SECONDS);
}

zcl_status payment_handle_order(zcl_cluster *server, const zcl_message *message)
{
    const zcl_header *header = &message->origin.header;
    sale *deal = book_enter(zcl_state(server), ((const payment_order *)message->payload)->user);
    if (!deal)
        return end_transaction(server, message, (zcl_octets){0}, PAYMENT_GENERAL_FAILURE);
    if (deal->phase != SALE_NONE && deal->sequence == header->sequence && deal->command == header->command)
        zcl_raise(server, PAYMENT_REPEAT_SEEN, message);
    else if (deal->waiting || is_straggler(server, deal, header))
        return end_transaction(server, message, (zcl_octets){0}, PAYMENT_GENERAL_FAILURE);
    else
        open_sale(server, deal, message);

    if (deal->phase == SALE_ABORTED)
        return end_transaction(server, message, book_octets_view(&deal->receipt.serial), status_of(deal));
    if (deal->phase == SALE_TRANSFERRING)
        return await_transfer(server, deal, message);
    return send_receipt(server, deal, &message->origin, message->tag);
}

static sale *find_serial(const zcl_cluster *server, zcl_octets serial)
{
    const book *sales = zcl_state(server);
    for (guint i = 0; i < sales->rows->len; i++) {
        sale *deal = sales->rows->pdata[i];
        if (zcl_octets_equal(book_octets_view(&deal->receipt.serial), serial))
            return deal;
    }
    return NULL;
}

zcl_status payment_handle_confirm(zcl_cluster *server, const zcl_message *message)
{
    const payment_receipt *confirm = message->payload;
    sale *deal = find_serial(server, confirm->serial);
    if (!deal || (deal->phase != SALE_OFFERED && deal->phase != SALE_ENDED))
        return end_transaction(server, message, confirm->serial, PAYMENT_INCORRECT_DATA);
    if (deal->phase == SALE_ENDED) {
        zcl_raise(server, PAYMENT_REPEAT_SEEN, message);
    } else {
        deal->receipt.transfer = confirm->transfer;
        enter(server, deal, SALE_ENDED);
    }
    return end_transaction(server, message, confirm->serial, status_of(deal));
}

void payment_server_transferred(zcl_cluster *server, zcl_octets serial, payment_transfer outcome)
{
    sale *deal = find_serial(server, serial);
    if (!deal || !deal->waiting)
        return;
    deal->receipt.transfer = outcome;
    enter(server, deal, SALE_CONFIRMED);
    send_receipt(server, deal, &deal->origin, deal->tag);
    stop_waiting(server, deal);
}

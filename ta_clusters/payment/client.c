/* The buyer. It numbers its orders per seller, and stores every step before taking it, so that a purchase
 * that was cut short is taken up where it stopped. */
#include "stack/bytes.h"
#include "stack/zcl/octets.h"
#include "ta_clusters/payment/sides.h"

typedef enum {
    PURCHASE_SETTLED,
    PURCHASE_ORDERING,
    PURCHASE_TRANSFERRING,
    PURCHASE_CONFIRMING
} purchase_phase;

typedef struct {
    book_octets seller;
    purchase_phase phase;
    payment_method method;
    uint8_t sequence;
    book_octets user, good;
    uint16_t user_type, service;
    kept_receipt receipt;
    /* Not stored. */
    zcl_cluster *client; /* NULL unless it is under way */
    zcl_address to;
    exchange_patience patience;
    stack_tag tag;
    exchange asking;
    union {
        payment_order order;
        payment_receipt confirm;
    } payload;
} purchase;

static void let_go_of_all(zcl_cluster *client, void (*stop)(exchange *asking))
{
    const book *purchases = zcl_state(client);
    for (guint i = 0; i < purchases->rows->len; i++) {
        purchase *deal = purchases->rows->pdata[i];
        stop(&deal->asking);
        if (deal->client)
            stack_release_tag(zcl_stack(client), deal->tag);
    }
}

void payment_client_create(zcl_cluster *client)
{
    book_open(zcl_state(client), client, BOOK_OF_PURCHASES, sizeof(purchase), offsetof(purchase, client));
}

void payment_client_destroy(zcl_cluster *client)
{
    let_go_of_all(client, exchange_destroy);
    book_close(zcl_state(client));
}

/* The order numbers stay, as frame counters do: a seller would take a reused one for a repeat, and answer
 * with an old receipt. */
void payment_client_reset(zcl_cluster *client)
{
    let_go_of_all(client, exchange_cancel);
    const book *purchases = zcl_state(client);
    for (guint i = 0; i < purchases->rows->len; i++) {
        purchase *deal = purchases->rows->pdata[i];
        *deal = (purchase){.seller = deal->seller, .sequence = deal->sequence};
        book_save(purchases, deal);
    }
}

static void on_answer(void *context, const zcl_message *answer);

static void ask(purchase *deal, uint8_t command)
{
    exchange_start(&deal->asking, &(exchange_request){.cluster = deal->client,
                                                      .peer = deal->to,
                                                      .command = command,
                                                      .sequence = deal->sequence,
                                                      .payload = &deal->payload,
                                                      .tag = deal->tag,
                                                      .patience = deal->patience,
                                                      .done = on_answer,
                                                      .context = deal});
}

static void enter(purchase *deal, purchase_phase phase)
{
    deal->phase = phase;
    book_save(zcl_state(deal->client), deal);
    if (phase == PURCHASE_ORDERING) {
        deal->payload.order = (payment_order){book_octets_view(&deal->user), deal->user_type, deal->service,
                                              book_octets_view(&deal->good)};
        ask(deal, deal->method == PAYMENT_BY_SELLER ? PAYMENT_BUY_REQUEST : PAYMENT_ACCEPT_PAYMENT);
    } else if (phase == PURCHASE_CONFIRMING) {
        deal->payload.confirm = payment_receipt_view(&deal->receipt);
        ask(deal, PAYMENT_PAYMENT_CONFIRM);
    } else if (phase == PURCHASE_TRANSFERRING &&
               !payment_ask_for_transfer(deal->client, &deal->user, &deal->receipt, deal->tag)) {
        deal->receipt.transfer.status = PAYMENT_GENERAL_FAILURE;
        deal->sequence++;
        enter(deal, PURCHASE_CONFIRMING);
    }
}

static void finish(purchase *deal, payment_outcome outcome)
{
    zcl_cluster *client = deal->client;
    kept_receipt receipt = deal->receipt; /* a listener may buy again */
    payment_result result = {outcome, payment_receipt_view(&receipt), deal->tag};
    if (outcome != PAYMENT_UNSETTLED)
        enter(deal, PURCHASE_SETTLED);
    deal->client = NULL;
    zcl_raise(client, PAYMENT_PURCHASE_ENDED, &result);
    stack_release_tag(zcl_stack(client), result.tag);
}

static bool keep_receipt(purchase *deal, const payment_receipt *receipt)
{
    deal->receipt.price = receipt->price;
    deal->receipt.transfer = receipt->transfer;
    return book_octets_set(&deal->receipt.serial, receipt->serial) &&
           book_octets_set(&deal->receipt.timestamp, receipt->timestamp);
}

static payment_outcome outcome_of(const purchase *deal, uint8_t sale_status)
{
    if (deal->receipt.transfer.status != PAYMENT_OK)
        return PAYMENT_DECLINED;
    return sale_status == PAYMENT_OK ? PAYMENT_BOUGHT : PAYMENT_ABORTED;
}

static void on_answer(void *context, const zcl_message *answer)
{
    purchase *deal = context;
    if (!answer || answer->origin.header.global) {
        finish(deal, PAYMENT_UNSETTLED);
    } else if (answer->origin.header.command == PAYMENT_TRANSACTION_END) {
        uint8_t status = ((const payment_end *)answer->payload)->status;
        finish(deal, deal->phase == PURCHASE_CONFIRMING ? outcome_of(deal, status) : PAYMENT_ABORTED);
    } else if (!keep_receipt(deal, answer->payload)) {
        finish(deal, PAYMENT_UNSETTLED);
    } else if (deal->method == PAYMENT_BY_SELLER) {
        finish(deal, outcome_of(deal, PAYMENT_OK));
    } else {
        enter(deal, PURCHASE_TRANSFERRING);
    }
}

void payment_client_transferred(zcl_cluster *client, zcl_octets serial, payment_transfer outcome)
{
    const book *purchases = zcl_state(client);
    for (guint i = 0; i < purchases->rows->len; i++) {
        purchase *deal = purchases->rows->pdata[i];
        if (deal->client && deal->phase == PURCHASE_TRANSFERRING &&
            zcl_octets_equal(book_octets_view(&deal->receipt.serial), serial)) {
            deal->receipt.transfer = outcome;
            deal->sequence++;
            enter(deal, PURCHASE_CONFIRMING);
            return;
        }
    }
}

static void write_order(purchase *deal, const payment_purchase *wanted)
{
    deal->method = wanted->method;
    deal->sequence++;
    book_octets_set(&deal->user, wanted->order.user);
    book_octets_set(&deal->good, wanted->order.good);
    deal->user_type = wanted->order.user_type;
    deal->service = wanted->order.service;
    deal->receipt = (kept_receipt){0};
}

zcl_status payment_buy(zcl_cluster *client, const payment_purchase *wanted)
{
    uint8_t seller[sizeof wanted->seller + 1];
    byte_writer writer = writer_over(seller, sizeof seller);
    write_u64(&writer, wanted->seller);
    write_u8(&writer, wanted->endpoint);
    purchase *deal = book_enter(zcl_state(client), (zcl_octets){seller, sizeof seller});
    if (!deal || wanted->order.user.length > BOOK_MAX_OCTETS || wanted->order.good.length > BOOK_MAX_OCTETS)
        return ZCL_INSUFFICIENT_SPACE;
    if (deal->client)
        return ZCL_FAILURE;
    deal->client = client;
    deal->to =
        (zcl_address){.mode = ZCL_TO_IEEE, .ieee_address = wanted->seller, .endpoint = wanted->endpoint};
    deal->patience = wanted->patience;
    deal->tag = wanted->tag;
    stack_hold_tag(zcl_stack(client), deal->tag);
    bool is_new = deal->phase == PURCHASE_SETTLED;
    if (is_new)
        write_order(deal, wanted);
    enter(deal, is_new ? PURCHASE_ORDERING : deal->phase);
    return ZCL_SUCCESS;
}

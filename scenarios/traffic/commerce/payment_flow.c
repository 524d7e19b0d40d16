/* Purchases through the Payment cluster, whose funds a bank moves. */
#include "scenarios/loader/node_set.h"
#include "scenarios/traffic/commerce/bank.h"
#include "scenarios/traffic/commerce/customers.h"
#include "scenarios/zcl/node_clusters.h"
#include "ta_clusters/books.h"
#include "ta_clusters/payment/payment.h"

typedef struct {
    customer_settings customers;
    payment_method method;
    sim_time bank_time;
    int64_t balance;
    double wrong_good;
} payment_settings;

static const char *const payers[] = {[PAYMENT_BY_SELLER] = "seller", [PAYMENT_BY_BUYER] = "buyer", NULL};

#define SETTING(member) KEY_IN(payment_settings, member)
static const scenario_key keys[] = {
    {"from", KEY_NODES, SETTING(customers.from), .required = true, .help = "The buyers."},
    {"to", KEY_NODES, SETTING(customers.to), .required = true,
     .help = "The sellers. Their Payment attributes give the good and its price."},
    {"transfer_by", KEY_CHOICE, SETTING(method), .choices = payers, .fallback = "seller",
     .help =
         "Who has the bank move the funds: the seller after Buy Request, or the buyer after Accept Payment."},
    {"bank_time", KEY_DURATION, SETTING(bank_time), .max = 3600e6, .fallback = "100ms",
     .help = "From asking the bank to its answer. The funds move at the start."},
    {"balance", KEY_INTEGER, SETTING(balance), .min = 1, .max = 1e15, .if_absent = "no limit",
     .help = "Each buyer's funds, in the unit of the Price attribute."},
    {"wrong_good", KEY_REAL, SETTING(wrong_good), UNIT_RATIO, 0, 1, .fallback = "0",
     .help = "The share of orders that name a good which is not on sale, and are aborted."},
    CUSTOMER_KEYS,
    {0},
};

static const result_field results[] = {
    {"charges", "Transfers that the bank made."},
    {"amount_charged", "Their sum, in the unit of the Price attribute."},
    {"double_charges", "Charges to a buyer that had already paid for a good it had not yet got."},
    {"unpaid_goods", "Purchases that a buyer completed without a charge."},
    {"paid_not_delivered", "Charges whose purchase was not complete when the run ended."},
    {"repeated_commands", "Orders and confirmations that a seller knew for repeats."},
    {"repeated_transfers", "Requests that the bank knew for repeats, which follow a power cut."},
    FINDER_RESULTS,
    {0},
};

#define LOSS_UNANSWERED "payment_unanswered"
#define LOSS_DECLINED "payment_declined"
#define LOSS_ABORTED "payment_aborted"
#define LOSS_BANK_TOO_SLOW "bank_too_slow"
static const char *const loss_causes[] = {LOSS_UNANSWERED,    LOSS_DECLINED,  LOSS_ABORTED,
                                          LOSS_BANK_TOO_SLOW, LOSS_NO_SERVER, NULL};

typedef struct {
    const payment_settings *settings;
    world *world;
    customers buyers;
    bank *funds;
    json_int_t repeated_commands;
} payment_state;

static bool prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    if (!customers_prepare(plan, entry, &payment_cluster, true, error))
        return false;
    const document_node *to = document_place(entry->written, "to");
    node_set sellers = ((const customer_settings *)entry->settings)->to;
    for (size_t i = 0; i < sellers.count; i++) {
        uint32_t node = sellers.indices[i];
        const node_clusters *clusters = plan->nodes[node].clusters;
        const zcl_value *good = node_clusters_preset(clusters, PAYMENT_CLUSTER, ZCL_SERVER, PAYMENT_GOOD_ID);
        if (good && good->octets.length > BOOK_MAX_OCTETS)
            return document_fail(error, to, "the GoodID of %s has more than %d octets",
                                 plan->nodes[node].name, BOOK_MAX_OCTETS);
        if (!node_clusters_preset(clusters, PAYMENT_CLUSTER, ZCL_SERVER, PAYMENT_TOTEM_ID))
            node_preset_attribute(plan, node, &payment_cluster, ZCL_SERVER,
                                  (zcl_preset){PAYMENT_TOTEM_ID, {ZCL_UINT16, .number = (uint16_t)node}},
                                  NULL);
    }
    return true;
}

static void end_purchase(payment_state *state, customer *buyer, payment_outcome outcome)
{
    if (outcome == PAYMENT_BOUGHT) {
        bank_note_purchase(state->funds, buyer->index);
        flow_deliver(state->buyers.running, buyer->visit->tag, buyer->node->index);
    }
    bool bank_is_late = bank_owes_answer(state->funds, buyer->index);
    const char *const causes[] = {[PAYMENT_DECLINED] = LOSS_DECLINED,
                                  [PAYMENT_ABORTED] = LOSS_ABORTED,
                                  [PAYMENT_UNSETTLED] = bank_is_late ? LOSS_BANK_TOO_SLOW : NULL};
    if (outcome == PAYMENT_UNSETTLED)
        flow_note_timeout(state->buyers.running, buyer->visit->tag, buyer->node->index, LOSS_UNANSWERED);
    customer_end(buyer, causes[outcome]);
}

static void at_buyer(void *context, zcl_cluster *client, int event, const void *data)
{
    customer *buyer = context;
    payment_state *state = buyer->owner->context;
    const payment_transfer_request *request = data;
    const payment_result *result = data;
    if (event == ZCL_EVENT_RESET)
        bank_write_off(state->funds, buyer->index);
    if (buyer->visit->tag == STACK_NO_TAG)
        return;
    if (event == PAYMENT_TRANSFER_WANTED && request->tag == buyer->visit->tag)
        bank_transfer(state->funds, buyer->index, client, request);
    else if (event == PAYMENT_PURCHASE_ENDED && result->tag == buyer->visit->tag)
        end_purchase(state, buyer, result->outcome);
    else if (event == ZCL_EVENT_RESET)
        customer_end(buyer, LOSS_ABORTED);
}

static void at_seller(void *context, zcl_cluster *server, int event, const void *data)
{
    payment_state *state = context;
    if (event == PAYMENT_REPEAT_SEEN) {
        state->repeated_commands += flow_owns(state->buyers.running, ((const zcl_message *)data)->tag, NULL);
    } else if (event == PAYMENT_TRANSFER_WANTED) {
        const customer *buyer =
            customer_with_id(&state->buyers, ((const payment_transfer_request *)data)->user);
        if (buyer && buyer->provider->stack == zcl_stack(server))
            bank_transfer(state->funds, buyer->index, server, data);
    }
}

static void begin_purchase(void *context, customer *buyer)
{
    const payment_state *state = context;
    payment_purchase wanted = {
        .seller = buyer->peer.ieee_address,
        .endpoint = buyer->peer.endpoint,
        .method = state->settings->method,
        .order = {.user = {buyer->user_id, sizeof buyer->user_id},
                  .service =
                      (uint16_t)customer_advertised(buyer, &payment_cluster, PAYMENT_SERVICE_ID).number,
                  .good = customer_advertised(buyer, &payment_cluster, PAYMENT_GOOD_ID).octets},
        .patience = state->settings->customers.patience,
        .tag = buyer->visit->tag};
    uint8_t other_good[] = {wanted.order.good.length ? (uint8_t)~wanted.order.good.bytes[0] : 0, 0};
    if (random_uniform(&buyer->chance) < state->settings->wrong_good)
        wanted.order.good = (zcl_octets){other_good, sizeof other_good};
    if (payment_buy(zcl_find_cluster(buyer->node->endpoint, PAYMENT_CLUSTER, ZCL_CLIENT), &wanted) !=
        ZCL_SUCCESS)
        customer_end(buyer, LOSS_ABORTED);
}

static void *create(flow *running)
{
    payment_state *state = g_new0(payment_state, 1);
    state->settings = flow_entry(running)->settings;
    state->world = flow_world(running);
    state->funds = bank_new(state->world, (bank_terms){.accounts = state->settings->customers.from.count,
                                                       .balance = state->settings->balance,
                                                       .answer_time = state->settings->bank_time});
    customers_start(&state->buyers, running, PAYMENT_CLUSTER, begin_purchase, state);
    return state;
}

static void node_started(void *context, world_node *node)
{
    static const zcl_listener buyer = {.event = at_buyer}, seller = {.event = at_seller};
    payment_state *state = context;
    customer *who = state->buyers.by_node[node->index];
    if (who)
        zcl_listen(zcl_find_cluster(node->endpoint, PAYMENT_CLUSTER, ZCL_CLIENT), &buyer, who);
    else if (node_set_includes(state->settings->customers.to, node->index))
        zcl_listen(zcl_find_cluster(node->endpoint, PAYMENT_CLUSTER, ZCL_SERVER), &seller, state);
}

static void node_stopped(void *context, world_node *node)
{
    payment_state *state = context;
    bank_node_stopped(state->funds, node);
    series_node_stopped(&state->buyers.visits, node);
}

static void report(const void *context, json_t *result)
{
    const payment_state *state = context;
    customers_report(&state->buyers, result);
    const bank_audit *audit = bank_audit_of(state->funds);
    json_object_update_new(result,
                           json_pack("{sI sI sI sI sI sI sI}", "charges", audit->charges, "amount_charged",
                                     audit->amount, "double_charges", audit->double_charges, "unpaid_goods",
                                     audit->unpaid_goods, "paid_not_delivered", audit->paid_not_delivered,
                                     "repeated_commands", state->repeated_commands, "repeated_transfers",
                                     audit->repeated_transfers));
}

static void finish(void *context)
{
    const payment_state *state = context;
    if (bank_audit_of(state->funds)->double_charges > 0)
        world_warn(state->world, "flow '%s' charged a buyer twice: see its double_charges",
                   flow_entry(state->buyers.running)->name);
}

static void destroy(void *context)
{
    payment_state *state = context;
    customers_clear(&state->buyers);
    bank_free(state->funds);
    g_free(state);
}

const flow_type payment_flow = {
    .name = "payment",
    .help =
        "Purchases through the Payment cluster. One is delivered when its buyer has the seller's final word "
        "that it is paid, so `latency_ms` is the whole transaction. It has no payload, so `goodput_kbps` is "
        "null.",
    .keys = keys,
    .settings_size = sizeof(payment_settings),
    .results = results,
    .loss_causes = loss_causes,
    .prepare = prepare,
    .create = create,
    .node_started = node_started,
    .node_stopped = node_stopped,
    .finish = finish,
    .report = report,
    .destroy = destroy,
};

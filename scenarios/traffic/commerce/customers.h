/* People who each go to one of several providers, such as a ticket gate, one visit at a time. Each visit is
 * accounted as one message to the customer. */
#ifndef SCENARIOS_TRAFFIC_COMMERCE_CUSTOMERS_H
#define SCENARIOS_TRAFFIC_COMMERCE_CUSTOMERS_H

#include "scenarios/traffic/common/pairing.h"
#include "scenarios/traffic/common/series.h"
#include "ta_clusters/exchange.h"

typedef struct {
    node_set from, to;
    pairing_rule choice;
    series_settings series; /* from each customer's provider to the customer */
    sim_time spread;
    exchange_patience patience;
} customer_settings;

extern const char *const customer_choices[];

/* All but `from` and `to`, in settings that start with a member `customers`. */
// clang-format off
#define CUSTOMER_KEYS \
    {"choose", KEY_CHOICE, KEY_IN(customer_settings, choice), .choices = customer_choices, \
     .fallback = "nearest", .help = "Which member of `to` each member of `from` keeps to."}, \
    SERIES_REPEAT_KEYS(customer_settings), \
    FINDER_KEY(customer_settings, series.discovery, "Each member of `from`"), \
    {"spread", KEY_DURATION, KEY_IN(customer_settings, spread), .fallback = "0s", \
     .help = "Each node first starts at a random time within this long after `start`."}, \
    {"timeout", KEY_DURATION, KEY_IN(customer_settings, patience.timeout), .min = 1000, .max = 3600e6, \
     .fallback = "2s", .help = "The wait for an answer before a command is repeated, plus up to a quarter."}, \
    {"attempts", KEY_INTEGER, KEY_IN(customer_settings, patience.attempts), .min = 1, .max = UINT16_MAX, \
     .fallback = "5", .help = "How often a command is sent before its sender gives up."}
// clang-format on

typedef struct customers customers;

typedef struct {
    customers *owner;
    size_t index;
    world_node *node, *provider;
    uint8_t user_id[8]; /* its IEEE address, highest octet first */
    series_pair *visit;
    zcl_address peer; /* both of the provider's addresses, from the beginning of a visit */
    random_stream chance;
} customer;

struct customers {
    flow *running;
    const customer_settings *settings;
    series visits;
    customer *members;
    customer **by_node;
    /* Called when the customer is on a network and knows its provider's addresses. */
    void (*begin)(void *context, customer *who);
    void *context;
};

/* Pairs the nodes, and gives customers the cluster's client and providers its server. A customer may be in an
 * earlier flow of the type only with another provider, and only if `may_share`. */
bool customers_prepare(scenario *plan, scenario_flow *entry, const zcl_cluster_definition *cluster,
                       bool may_share, GError **error);
void customers_start(customers *crowd, flow *running, uint16_t cluster,
                     void (*begin)(void *context, customer *who), void *context);
void customers_clear(customers *crowd);
/* Sets FINDER_RESULTS, and `goodput_kbps` to null: a visit has no payload. */
void customers_report(const customers *crowd, json_t *result);

/* NULL if it is nobody's in this flow. */
customer *customer_with_id(const customers *crowd, zcl_octets user_id);
/* The value that an attribute of the provider's server has from the factory, as a customer would have read
 * it from a sign. */
zcl_value customer_advertised(const customer *who, const zcl_cluster_definition *cluster, uint16_t attribute);
/* `cause` is why the visit failed, or NULL to leave that to the stack. */
void customer_end(customer *who, const char *cause);

#endif

/* Gives each sender of a flow one of several possible receivers. */
#ifndef SCENARIOS_TRAFFIC_COMMON_PAIRING_H
#define SCENARIOS_TRAFFIC_COMMON_PAIRING_H

#include "scenarios/loader/scenario.h"

typedef enum {
    PAIR_NEAREST,
    PAIR_RANDOM
} pairing_rule;

typedef struct {
    pairing_rule rule;
    double within; /* metres between starting positions; zero is no limit */
} pairing;

/* A receiver per sender, never itself, or NO_NODE if none is near enough. The array belongs to the scenario.
 */
const uint32_t *pair_nodes(scenario *plan, const char *flow_name, node_set senders, node_set receivers,
                           pairing how);

/* Two sets that are paired in order. One of a single node takes part in every pair. */
static inline size_t pair_count(node_set from, node_set to)
{
    return MAX(from.count, to.count);
}

static inline uint32_t pair_member(node_set nodes, size_t pair)
{
    return nodes.indices[nodes.count == 1 ? 0 : pair];
}

#endif

/* A flow's `data_rate_control` key: negotiates a rate for one sender and receiver, and gives it back. */
#ifndef SCENARIOS_TRAFFIC_COMMON_RATE_CLAIM_H
#define SCENARIOS_TRAFFIC_COMMON_RATE_CLAIM_H

#include "scenarios/loader/scenario.h"
#include "scenarios/world/flow.h"
#include "ta_clusters/data_rate_control/data_rate_control.h"

#define LOSS_NO_RATE "no_data_rate"

// clang-format off
#define RATE_CLAIM_KEY(type, member, effect) \
    {"data_rate_control", KEY_BOOL, KEY_IN(type, member), .fallback = "false", \
     .help = "First negotiate a rate that spares the neighbours, and release it afterwards. " effect}
#define RATE_CLAIM_RESULT \
    {"granted_rate_kbps", "With `data_rate_control`: the mean of the rates that negotiations allowed."}
// clang-format on

/* Of all of a flow's claims. */
typedef struct {
    uint64_t count, sum_kbps;
} rate_grants;

/* Its owner fills in the first part once. */
typedef struct {
    flow *running;
    rate_grants *grants;
    world_node *from, *to;
    /* How much of an offer the sender takes; NULL takes it all. */
    unsigned (*choose)(void *context, unsigned kbps);
    /* Unless `agreed`, the claim is closed. It is called again if the receiver lowers the rate. */
    void (*settled)(void *context, bool agreed);
    void *context;

    rate_link *link; /* NULL while closed */
    sim_time refused_until;
} rate_claim;

/* While loading: gives the two nodes their sides of the cluster. */
void rate_claim_prepare(scenario *plan, const scenario_flow *entry, uint32_t sender, uint32_t receiver);
/* Takes the rate and the pacing from `wanted`. False if either node has yet to join, or the sender is off. */
bool rate_claim_open(rate_claim *claim, rate_request wanted);
/* Each negotiation costs broadcasts, so a sender that keeps trying waits after a refusal. */
bool rate_claim_was_just_refused(const rate_claim *claim);
/* Both leave a closed claim as it is. */
void rate_claim_close(rate_claim *claim);
void rate_claim_node_stopped(rate_claim *claim, const world_node *node);
void rate_grants_report(const rate_grants *grants, json_t *result);

#endif

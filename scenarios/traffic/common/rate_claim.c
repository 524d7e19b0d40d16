#include "scenarios/traffic/common/rate_claim.h"

#include "scenarios/zcl/node_clusters.h"

enum {
    PAUSE_AFTER_REFUSAL_MS = 10000
};

void rate_claim_prepare(scenario *plan, const scenario_flow *entry, uint32_t sender, uint32_t receiver)
{
    const document_node *key = document_place(entry->written, "data_rate_control");
    node_add_cluster(plan, sender, &data_rate_control_cluster, ZCL_CLIENT, key);
    node_add_cluster(plan, sender, &data_rate_control_cluster, ZCL_SERVER, key);
    node_add_cluster(plan, receiver, &data_rate_control_cluster, ZCL_SERVER, key);
}

static unsigned on_offer(void *context, unsigned kbps, bool answered)
{
    rate_claim *claim = context;
    claim->grants->count += answered;
    claim->grants->sum_kbps += kbps;
    unsigned taken = claim->choose ? claim->choose(claim->context, kbps) : kbps;
    if (taken > 0)
        return taken;
    world_warn(claim->from->world, "flow %s: Data Rate Control gave %s no rate that it could use, as %s",
               flow_entry(claim->running)->name, claim->from->name,
               answered ? "the neighbours leave too little" : "the receiver did not answer");
    claim->link = NULL;
    if (answered)
        claim->refused_until = world_now(claim->from->world) + SIM_MS(PAUSE_AFTER_REFUSAL_MS);
    claim->settled(claim->context, false);
    return 0;
}

static void on_agreement(void *context)
{
    rate_claim *claim = context;
    claim->settled(claim->context, true);
}

bool rate_claim_open(rate_claim *claim, rate_request wanted)
{
    wanted.peer = (zcl_address){.mode = ZCL_TO_NODE, .endpoint = NODE_ENDPOINT};
    if (!world_node_is_joined(claim->from) ||
        !world_peer_address(claim->from, claim->to, &wanted.peer.address))
        return false;
    wanted.offered = on_offer;
    wanted.agreed = on_agreement;
    wanted.context = claim;
    claim->link =
        rate_negotiate(zcl_find_cluster(claim->from->endpoint, RATE_CONTROL_CLUSTER, ZCL_CLIENT), &wanted);
    return true;
}

bool rate_claim_was_just_refused(const rate_claim *claim)
{
    return world_now(claim->from->world) < claim->refused_until;
}

void rate_claim_close(rate_claim *claim)
{
    g_clear_pointer(&claim->link, rate_release);
}

void rate_claim_node_stopped(rate_claim *claim, const world_node *node)
{
    if (node == claim->from)
        claim->link = NULL;
}

void rate_grants_report(const rate_grants *grants, json_t *result)
{
    json_object_set_new(result, "granted_rate_kbps",
                        grants->count ? json_real((double)grants->sum_kbps / (double)grants->count)
                                      : json_null());
}

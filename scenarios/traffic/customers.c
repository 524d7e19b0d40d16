#include "scenarios/traffic/customers.h"

#include "scenarios/traffic/series.h"
#include "scenarios/world/loss_causes.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/nwk/nwk.h"

const char *const customer_choices[] = {[PAIR_NEAREST] = "nearest", [PAIR_RANDOM] = "random", NULL};

/* The provider that a flow gives the node, or NO_NODE. */
static uint32_t provider_in(const customer_settings *settings, uint32_t node)
{
    for (size_t i = 0; i < settings->from.count; i++)
        if (settings->from.indices[i] == node)
            return settings->providers[i];
    return NO_NODE;
}

bool customers_prepare(scenario *plan, scenario_flow *entry, const zcl_cluster_definition *cluster,
                       bool may_share, GError **error)
{
    customer_settings *settings = entry->settings;
    const document_node *from = document_place(entry->written, "from");
    const document_node *to = document_place(entry->written, "to");
    settings->providers =
        pair_nodes(plan, entry->name, settings->from, settings->to, (pairing){.rule = settings->choice});
    for (size_t i = 0; i < settings->to.count; i++) {
        uint32_t node = settings->to.indices[i];
        if (series_includes(settings->from, &(world_node){.index = node}))
            return document_fail(error, to, "%s cannot be in both from and to", plan->nodes[node].name);
        node_add_cluster(plan, node, cluster, ZCL_SERVER, to);
    }
    for (size_t i = 0; i < settings->from.count; i++) {
        uint32_t node = settings->from.indices[i];
        for (const scenario_flow *earlier = plan->flows; earlier < entry; earlier++) {
            uint32_t provider = earlier->type == entry->type ? provider_in(earlier->settings, node) : NO_NODE;
            if (provider != NO_NODE && (!may_share || provider == settings->providers[i]))
                return document_fail(error, from, "%s already goes to %s in the flow '%s'",
                                     plan->nodes[node].name, plan->nodes[provider].name, earlier->name);
        }
        node_add_cluster(plan, node, cluster, ZCL_CLIENT, from);
    }
    return true;
}

static void begin_visit(void *context)
{
    customer *who = context;
    customers *crowd = who->owner;
    uint16_t address;
    who->begun++;
    who->begun_at = world_now(who->node->world);
    who->tag = flow_offer_to(crowd->running, who->provider->index, who->node->index, 0, 0);
    if (!world_node_is_joined(who->node) || !world_peer_address(who->node, who->provider, &address)) {
        customer_end(who, who->node->stack ? LOSS_NOT_JOINED : LOSS_POWERED_OFF);
        return;
    }
    nwk_learn_address(who->node->stack, address, who->provider->ieee_address);
    crowd->begin(crowd->context, who);
}

static void schedule_visit(customer *who, sim_time due)
{
    sim_time now = world_now(who->node->world);
    if (MAX(due, now) < flow_entry(who->owner->running)->stop)
        world_schedule(who->node->world, MAX(due - now, 0), begin_visit, who);
}

void customers_start(customers *crowd, flow *running, void (*begin)(void *context, customer *who),
                     void *context)
{
    const customer_settings *settings = flow_entry(running)->settings;
    const world *around = flow_world(running);
    *crowd = (customers){running,
                         settings,
                         g_new0(customer, settings->from.count),
                         g_new0(customer *, world_node_count(around)),
                         begin,
                         context};
    for (size_t i = 0; i < settings->from.count; i++) {
        uint32_t node = settings->from.indices[i];
        customer *who = crowd->by_node[node] = &crowd->members[i];
        *who =
            (customer){crowd, i, world_node_at(around, node), world_node_at(around, settings->providers[i]),
                       .chance = flow_random(running, node, "customer")};
        uint64_t id = GUINT64_TO_BE(who->node->ieee_address);
        memcpy(who->user_id, &id, sizeof id);
        double delay = random_uniform(&who->chance) * (double)settings->spread;
        schedule_visit(who, flow_entry(running)->start + (sim_time)delay);
    }
}

void customers_clear(customers *crowd)
{
    g_free(crowd->members);
    g_free(crowd->by_node);
}

customer *customer_with_id(const customers *crowd, zcl_octets user_id)
{
    uint64_t id;
    if (user_id.length != sizeof id)
        return NULL;
    memcpy(&id, user_id.bytes, sizeof id);
    const world_node *node = world_node_by_ieee(flow_world(crowd->running), GUINT64_FROM_BE(id));
    return node ? crowd->by_node[node->index] : NULL;
}

zcl_value customer_advertised(const customer *who, const zcl_cluster_definition *cluster, uint16_t attribute)
{
    const scenario_node *provider = &world_scenario(who->node->world)->nodes[who->provider->index];
    const zcl_value *preset = node_clusters_preset(provider->clusters, cluster->id, ZCL_SERVER, attribute);
    return preset ? *preset : zcl_find_attribute(cluster, ZCL_SERVER, attribute)->initial;
}

void customer_end(customer *who, const char *cause)
{
    const customers *crowd = who->owner;
    if (cause || !who->provider->stack)
        flow_note_loss(crowd->running, who->tag, who->node->index, cause ? cause : LOSS_POWERED_OFF);
    flow_release(crowd->running, who->tag);
    who->tag = STACK_NO_TAG;
    if (crowd->settings->count ? who->begun < crowd->settings->count : crowd->settings->interval > 0)
        schedule_visit(who, who->begun_at + crowd->settings->interval);
}

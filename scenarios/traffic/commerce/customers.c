#include "scenarios/traffic/commerce/customers.h"

#include "scenarios/loader/node_set.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/nwk/nwk.h"

const char *const customer_choices[] = {[PAIR_NEAREST] = "nearest", [PAIR_RANDOM] = "random", NULL};

/* The provider that a flow gives the node, or NO_NODE. */
static uint32_t provider_in(const customer_settings *settings, uint32_t node)
{
    for (size_t i = 0; i < settings->from.count; i++)
        if (settings->from.indices[i] == node)
            return settings->series.from.indices[i];
    return NO_NODE;
}

bool customers_prepare(scenario *plan, scenario_flow *entry, const zcl_cluster_definition *cluster,
                       bool may_share, GError **error)
{
    customer_settings *settings = entry->settings;
    const document_node *from = document_place(entry->written, "from");
    const document_node *to = document_place(entry->written, "to");
    const uint32_t *providers =
        pair_nodes(plan, entry->name, settings->from, settings->to, (pairing){.rule = settings->choice});
    settings->series.from = (node_set){providers, settings->from.count};
    settings->series.to = settings->from;
    for (size_t i = 0; i < settings->to.count; i++) {
        uint32_t node = settings->to.indices[i];
        if (node_set_includes(settings->from, node))
            return document_fail(error, to, "%s cannot be in both from and to", plan->nodes[node].name);
        node_add_cluster(plan, node, cluster, ZCL_SERVER, to);
    }
    for (size_t i = 0; i < settings->from.count; i++) {
        uint32_t node = settings->from.indices[i];
        for (const scenario_flow *earlier = plan->flows; earlier < entry; earlier++) {
            uint32_t provider = earlier->type == entry->type ? provider_in(earlier->settings, node) : NO_NODE;
            if (provider != NO_NODE && (!may_share || provider == providers[i]))
                return document_fail(error, from, "%s already goes to %s in the flow '%s'",
                                     plan->nodes[node].name, plan->nodes[provider].name, earlier->name);
        }
        node_add_cluster(plan, node, cluster, ZCL_CLIENT, from);
    }
    return true;
}

static void begin_visit(void *context, series_pair *visit, zcl_address peer)
{
    customers *crowd = context;
    customer *who = &crowd->members[visit->index];
    who->peer = peer;
    if (!crowd->settings->series.discovery) {
        who->peer.ieee_address = who->provider->ieee_address;
        nwk_learn_address(who->node->stack, peer.address, who->peer.ieee_address);
    }
    crowd->begin(crowd->context, who);
}

static sim_time first_delay(void *context, size_t index)
{
    const customers *crowd = context;
    return (sim_time)(random_uniform(&crowd->members[index].chance) * (double)crowd->settings->spread);
}

void customers_start(customers *crowd, flow *running, uint16_t cluster,
                     void (*begin)(void *context, customer *who), void *context)
{
    const customer_settings *settings = flow_entry(running)->settings;
    const world *around = flow_world(running);
    *crowd = (customers){.running = running,
                         .settings = settings,
                         .members = g_new0(customer, settings->from.count),
                         .by_node = g_new0(customer *, world_node_count(around)),
                         .begin = begin,
                         .context = context};
    for (size_t i = 0; i < settings->from.count; i++) {
        uint32_t node = settings->from.indices[i];
        customer *who = crowd->by_node[node] = &crowd->members[i];
        *who = (customer){crowd, i, world_node_at(around, node),
                          world_node_at(around, settings->series.from.indices[i]),
                          .chance = flow_random(running, node, "customer")};
        uint64_t id = GUINT64_TO_BE(who->node->ieee_address);
        memcpy(who->user_id, &id, sizeof id);
    }
    series_start(&crowd->visits, running, &settings->series,
                 (series_exchange){.receiver_begins = true,
                                   .begin = begin_visit,
                                   .first_delay = first_delay,
                                   .sought = {.cluster = cluster, .side = ZCL_SERVER},
                                   .context = crowd});
    for (size_t i = 0; i < settings->from.count; i++)
        crowd->members[i].visit = &crowd->visits.pairs[i];
}

void customers_report(const customers *crowd, json_t *result)
{
    json_object_set_new(result, "goodput_kbps", json_null());
    finder_report(&crowd->visits.exchange.sought, result);
}

void customers_clear(customers *crowd)
{
    series_clear(&crowd->visits);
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
    if (cause)
        flow_note_loss(who->owner->running, who->visit->tag, who->node->index, cause);
    series_end(who->visit);
}

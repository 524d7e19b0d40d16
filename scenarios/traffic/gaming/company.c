#include "scenarios/traffic/gaming/company.h"

#include "scenarios/loader/node_set.h"
#include "scenarios/zcl/node_clusters.h"

static const zcl_value *game_of(const scenario *plan, uint32_t node)
{
    return node_clusters_preset(plan->nodes[node].clusters, GAMING_CLUSTER, ZCL_SERVER, GAMING_GAME_ID);
}

static bool shares_game(const scenario *plan, const gaming_settings *settings, uint32_t node)
{
    const zcl_value *game = game_of(plan, node);
    for (size_t i = 0; game && i <= settings->players.count; i++)
        if (game_of(plan, gaming_node(settings, i))->number == game->number)
            return true;
    return false;
}

GArray *company_candidates(const scenario *plan, const gaming_settings *settings)
{
    GArray *candidates = g_array_new(false, false, sizeof(uint32_t));
    g_array_append_val(candidates, settings->host);
    g_array_append_vals(candidates, settings->players.indices, (guint)settings->players.count);
    for (uint32_t node = 0; node < plan->node_count; node++)
        if (shares_game(plan, settings, node) && node != settings->host &&
            !node_set_includes(settings->players, node))
            g_array_append_val(candidates, node);
    return candidates;
}

static uint32_t node_at(uint16_t wanted, const game_company *known, const world_node *self,
                        const GArray *candidates)
{
    for (size_t i = 0; i < known->count; i++)
        if (known->addresses[i] == wanted)
            return known->nodes[i];
    for (guint i = 0; i < candidates->len; i++) {
        const world_node *node = world_node_at(self->world, g_array_index(candidates, uint32_t, i));
        uint16_t address;
        if (world_node_address(node, &address) && address == wanted &&
            !world_on_different_networks(self, node))
            return node->index;
    }
    return NO_NODE;
}

void company_update(game_company *company, const world_node *self, const GArray *candidates)
{
    uint16_t addresses[GAMING_MAX_PLAYERS];
    size_t count =
        gaming_other_players(zcl_find_cluster(self->endpoint, GAMING_CLUSTER, ZCL_SERVER), addresses);
    game_company next = {0};
    for (size_t i = 0; i < count; i++) {
        uint32_t node = node_at(addresses[i], company, self, candidates);
        /* A node may be listed under its old address and its new one. */
        if (node == NO_NODE || node_set_includes((node_set){next.nodes, next.count}, node))
            continue;
        next.addresses[next.count] = addresses[i];
        next.nodes[next.count++] = node;
    }
    *company = next;
}

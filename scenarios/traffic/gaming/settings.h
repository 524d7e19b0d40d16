/* What a scenario says about a `gaming` flow. */
#ifndef SCENARIOS_TRAFFIC_GAMING_SETTINGS_H
#define SCENARIOS_TRAFFIC_GAMING_SETTINGS_H

#include "scenarios/traffic/common/series.h"
#include "ta_clusters/gaming/gaming.h"

typedef enum {
    BY_ANNOUNCEMENT,
    BY_SEARCH,
    BY_INFORMATION
} game_discovery;

typedef struct {
    sim_time at;
    uint32_t player;
    unsigned button; /* counted from Pause Game */
} game_move;

typedef struct {
    uint32_t host;
    node_set players;
    game_discovery discovery;
    gaming_options options;
    sim_time lobby, action_interval;
    const char *description;
    key_list moves;
} gaming_settings;

extern const scenario_key gaming_keys[];

bool gaming_prepare(scenario *plan, scenario_flow *entry, GError **error);

/* The host comes first. */
static inline uint32_t gaming_node(const gaming_settings *settings, size_t index)
{
    return index == 0 ? settings->host : settings->players.indices[index - 1];
}

static inline bool gaming_has_details(const gaming_settings *settings)
{
    return settings->options.reads_details || settings->discovery == BY_INFORMATION;
}

#endif

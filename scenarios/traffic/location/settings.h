/* What a scenario says about a `location` flow. */
#ifndef SCENARIOS_TRAFFIC_LOCATION_SETTINGS_H
#define SCENARIOS_TRAFFIC_LOCATION_SETTINGS_H

#include "scenarios/traffic/common/series.h"
#include "ta_clusters/rssi_location/rssi_location.h"

typedef enum {
    METHOD_CENTRALIZED,
    METHOD_LATERATION,
    METHOD_SIGNPOSTING
} flow_method;

typedef struct {
    series_settings series; /* from the targets to the gateway */
    uint32_t gateway;
    node_set anchors;
    flow_method method;
    uint8_t pings, dimensions;
    sim_time ping_period, recheck;
    double power, exponent, deviation, max_uncertainty;
    bool tell_targets, discovery;
    double reference_loss_db; /* worked out while loading */
} location_settings;

extern const scenario_key location_keys[];

bool location_prepare(scenario *plan, scenario_flow *entry, GError **error);

/* What the fit assumes of a target's signal, and of its position. */
location_channel location_channel_of(const scenario *plan, const scenario_flow *entry, uint32_t node);
lateration_rules location_rules_of(const scenario *plan, const location_settings *settings, uint32_t node);

#endif

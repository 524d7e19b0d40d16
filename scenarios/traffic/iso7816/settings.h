/* What a scenario says about an `iso7816` flow. */
#ifndef SCENARIOS_TRAFFIC_ISO7816_SETTINGS_H
#define SCENARIOS_TRAFFIC_ISO7816_SETTINGS_H

#include "scenarios/traffic/common/series.h"

typedef enum {
    BY_FRAGMENTATION,
    BY_PARTITION
} long_apdus;

typedef struct {
    series_settings series;
    uint16_t apdus, attempts;
    uint8_t command_size, response_size;
    long_apdus carrier;
    sim_time card_time, retry_delay, timeout, presence_check;
} tunnel_settings;

extern const scenario_key tunnel_keys[];

bool tunnel_prepare(scenario *plan, scenario_flow *entry, GError **error);

#endif

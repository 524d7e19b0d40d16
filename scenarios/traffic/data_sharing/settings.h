/* What a scenario says about a `data_sharing` flow. */
#ifndef SCENARIOS_TRAFFIC_DATA_SHARING_SETTINGS_H
#define SCENARIOS_TRAFFIC_DATA_SHARING_SETTINGS_H

#include "scenarios/traffic/common/series.h"
#include "ta_clusters/data_sharing/files.h"

typedef enum {
    OPERATION_READ,
    OPERATION_WRITE,
    OPERATION_MODIFY
} sharing_operation;

typedef struct {
    series_settings series;
    sharing_operation operation;
    const char *file, *original;
    uint32_t size, position, length;
    bool records, truncate;
    /* Worked out while loading. */
    shared_file source, before, expected;
    size_t moved; /* the bytes that travel */
} sharing_settings;

extern const scenario_key sharing_keys[];

bool sharing_prepare(scenario *plan, scenario_flow *entry, GError **error);

#endif

/* The `im` section of a scenario. */
#ifndef SCENARIOS_IM_SETTINGS_H
#define SCENARIOS_IM_SETTINGS_H

#include "scenarios/loader/key.h"
#include "stack/im/config.h"

/* As written. Its lists name nodes and clusters, so they are resolved once the nodes are known. */
typedef struct {
    im_config config;
    key_list access, attributes, commands, events;
} im_settings;

/* Fills every node's im_config. */
bool im_settings_resolve(scenario *plan, GError **error);

#endif

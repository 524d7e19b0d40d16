/* The bind and unbind events, which differ only in their request. */
#ifndef SCENARIOS_EVENTS_BINDING_H
#define SCENARIOS_EVENTS_BINDING_H

#include "scenarios/events/procedure.h"

typedef struct {
    uint32_t from, to, by;
    uint16_t group;
    const document_node *cluster_name;
    uint16_t cluster;
} binding_settings;

extern const scenario_key binding_keys[];
bool binding_prepare(scenario *plan, scenario_event *entry, GError **error);
void binding_request(world_event *event, uint16_t request);

#endif

/* The tables that give a scenario file its outline. Beside each is the struct that it fills. */
#ifndef SCENARIOS_KEYS_STRUCTURE_H
#define SCENARIOS_KEYS_STRUCTURE_H

#include "scenarios/loader/placement.h"
#include "scenarios/loader/scenario.h"

enum {
    SCENARIO_VERSION = 1
};

typedef struct {
    uint32_t version;
    const char *name;
    int64_t duration;
    uint64_t seed;
    uint32_t seeds;
    const document_node *preset, *nodes, *traffic, *events, *expect, *templates;
} scenario_outline;

typedef struct {
    stack_role role;
    const document_node *device, *clusters, *members, *preset;
    uint32_t count;
    double position[3];
    placement placement;
    mobility_config mobility;
    int64_t power_on, power_on_within, processing_delay;
    double clock_drift_ppm, clock_tolerance_ppm;
} node_outline;

extern const scenario_key outline_keys[];     /* scenario_outline */
extern const scenario_key section_keys[];     /* node_settings: set at the top, overridden by a node */
extern const scenario_key surrounding_keys[]; /* scenario: the rest of the top, which may name nodes */
extern const scenario_key node_keys[];        /* node_outline */
extern const scenario_key placement_keys[];   /* placement */
extern const scenario_key flow_keys[];        /* scenario_flow, beside its type's own */
extern const scenario_key event_keys[];       /* scenario_event, beside its type's own */
extern const scenario_key coordinate_key;     /* one number of a KEY_POINT */

#endif

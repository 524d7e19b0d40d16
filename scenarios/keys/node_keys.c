#include "scenarios/keys/keys.h"
#include "scenarios/keys/structure.h"
#include "scenarios/loader/input_limits.h"

const char *const node_role_names[] = {[ROLE_COORDINATOR] = "coordinator",
                                       [ROLE_ROUTER] = "router",
                                       [ROLE_END_DEVICE] = "end_device",
                                       [ROLE_SLEEPY_END_DEVICE] = "sleepy_end_device",
                                       NULL};

const scenario_key node_keys[] = {
    {"role", KEY_CHOICE, KEY_IN(node_outline, role), .choices = node_role_names,
     .if_absent = "router; but in a PAN with no coordinator, the first such node outside a group is that",
     .help = "The node's place in the network."},
    {"device", KEY_DOCUMENT, KEY_IN(node_outline, device), .if_absent = "none",
     .help = "One of the profile's device descriptions, which brings its mandatory clusters."},
    {"clusters", KEY_DOCUMENT, KEY_IN(node_outline, clusters),
     .if_absent = "the device's, and what flows need",
     .help = "More clusters, by name, each with the attribute values it starts with."},
    {"position", KEY_POINT, KEY_IN(node_outline, position), .if_absent = "[0, 0]",
     .help = "Where the node stands."},
    {"count", KEY_INTEGER, KEY_IN(node_outline, count), .min = 1, .max = LIMIT_NODES,
     .if_absent = "one node, or one for each listed position",
     .help = "Makes the entry a group, whose members are NAME[0], NAME[1] and so on."},
    {"placement", KEY_SECTION, KEY_IN(node_outline, placement), .keys = placement_keys,
     .if_absent = "all at `position`", .help = "Where the members of a group stand."},
    {"members", KEY_DOCUMENT, KEY_IN(node_outline, members), .if_absent = "all alike",
     .help = "Keys for single members of a group, by index: `{3: {role: router}}`."},
    {"mobility", KEY_SECTION, KEY_IN(node_outline, mobility), .keys = mobility_keys,
     .if_absent = "it stands still", .help = "How the node moves."},
    {"power_on", KEY_DURATION, KEY_IN(node_outline, power_on), .fallback = "0s",
     .help = "When the node is first switched on."},
    {"power_on_within", KEY_DURATION, KEY_IN(node_outline, power_on_within), .fallback = "0s",
     .help = "Each node is switched on at a random time within this long after `power_on`."},
    {"processing_delay", KEY_DURATION, KEY_IN(node_outline, processing_delay), .max = 10e6, .fallback = "0s",
     .help = "What each received frame costs before the network layer sees it."},
    {"clock_drift", KEY_REAL, KEY_IN(node_outline, clock_drift_ppm), .unit = UNIT_PPM, .min = -50000,
     .max = 50000, .fallback = "0ppm", .help = "How much faster than true time the node's clock runs."},
    {"clock_tolerance", KEY_REAL, KEY_IN(node_outline, clock_tolerance_ppm), .unit = UNIT_PPM, .max = 50000,
     .fallback = "0ppm", .help = "Adds to each node's drift a random amount of up to this much, either way."},
    {"preset", KEY_DOCUMENT, KEY_IN(node_outline, preset), .if_absent = "the scenario's",
     .help = "A real stack's defaults for this node, or `none`."},
    {0}};

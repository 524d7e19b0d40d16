#include "scenarios/keys/keys.h"
#include "scenarios/keys/structure.h"
#include "scenarios/loader/input_limits.h"

const scenario_key outline_keys[] = {
    {"version", KEY_INTEGER, KEY_IN(scenario_outline, version), .min = SCENARIO_VERSION,
     .max = SCENARIO_VERSION, .fallback = "1", .help = "The version of the file format."},
    {"name", KEY_TEXT, KEY_IN(scenario_outline, name), .min = 1, .max = LIMIT_NAME_BYTES,
     .if_absent = "the file's name", .help = "What results call the scenario."},
    {"duration", KEY_DURATION, KEY_IN(scenario_outline, duration), .min = 1, .max = LIMIT_DURATION,
     .required = true, .help = "How much time to simulate."},
    {"seed", KEY_INTEGER, KEY_IN(scenario_outline, seed), .max = (double)LIMIT_SEED, .fallback = "1",
     .help = "Where every random draw comes from. The same seed gives the same run."},
    {"seeds", KEY_INTEGER, KEY_IN(scenario_outline, seeds), .min = 1, .max = 100000, .fallback = "1",
     .help = "For `tasim test`: the expectations must hold on this many seeds, counting from `seed`."},
    {"preset", KEY_DOCUMENT, KEY_IN(scenario_outline, preset), .if_absent = "none",
     .help = "A real stack's defaults, which give way to any key that the scenario sets."},
    {"nodes", KEY_DOCUMENT, KEY_IN(scenario_outline, nodes), .required = true,
     .help = "The nodes and groups of nodes, by name."},
    {"traffic", KEY_DOCUMENT, KEY_IN(scenario_outline, traffic), .if_absent = "none",
     .help = "The flows, by name."},
    {"events", KEY_DOCUMENT, KEY_IN(scenario_outline, events), .if_absent = "none",
     .help = "A list of timed actions."},
    {"expect", KEY_DOCUMENT, KEY_IN(scenario_outline, expect), .if_absent = "none",
     .help = "A list of checks on the results, such as `flows.photo.delivered == 1`, and of timing "
             "assertions."},
    {"templates", KEY_DOCUMENT, KEY_IN(scenario_outline, templates), .if_absent = "none",
     .help = "A place for values that YAML aliases and merge keys refer to."},
    {0}};

const scenario_key section_keys[] = {
    {"radio", KEY_SECTION, KEY_IN(node_settings, radio), .keys = radio_keys,
     .help = "The radios, and how signals travel between them."},
    {"mac", KEY_SECTION, KEY_IN(node_settings, stack.mac), .keys = mac_keys, .help = "The 802.15.4 MAC."},
    {"nwk", KEY_SECTION, KEY_IN(node_settings, stack.nwk), .keys = nwk_keys, .help = "The network layer."},
    {"aps", KEY_SECTION, KEY_IN(node_settings, stack.aps), .keys = aps_keys,
     .help = "The application support layer."},
    {"network", KEY_SECTION, KEY_IN(node_settings, stack.network), .keys = network_keys,
     .help = "Which network a node belongs to, how that starts, and its security."},
    {"zcl", KEY_SECTION, KEY_IN(node_settings, stack.zcl), .keys = zcl_keys, .help = "The cluster library."},
    {"im", KEY_SECTION, KEY_IN(node_settings, im), .keys = im_keys,
     .help = "The interaction model, on the nodes that use it."},
    {"energy", KEY_SECTION, KEY_IN(node_settings, energy), .keys = energy_keys,
     .help = "What a node's radio draws, and its battery."},
    {0}};

static const scenario_key capture_keys[] = {{"node", KEY_NODE, KEY_IN(capture_config, node),
                                             .if_absent = "the whole medium",
                                             .help = "Capture only what this node sends and hears."},
                                            {0}};

const scenario_key surrounding_keys[] = {{"environment", KEY_SECTION, KEY_IN(scenario, environment),
                                          .keys = environment_keys,
                                          .help = "Walls, fixed link losses and interferers."},
                                         {"capture", KEY_SECTION, KEY_IN(scenario, capture),
                                          .keys = capture_keys, .help = "What goes into trace.pcap."},
                                         {0}};

const scenario_key flow_keys[] = {
    {"type", KEY_DOCUMENT, KEY_IN(scenario_flow, written), .required = true,
     .help = "The kind of traffic, which decides the other keys."},
    {"start", KEY_DURATION, KEY_IN(scenario_flow, start), .fallback = "0s", .help = "When the flow begins."},
    {"stop", KEY_DURATION, KEY_IN(scenario_flow, stop), .if_absent = "the end of the run",
     .help = "Nothing new is offered from this time on."},
    {0}};

const scenario_key event_keys[] = {
    {"at", KEY_DURATION, KEY_IN(scenario_event, at), .required = true, .help = "When it happens."},
    {"name", KEY_TEXT, KEY_IN(scenario_event, name), .if_absent = "its index in the list",
     .help = "What results and paths call the event."},
    {0}};

const scenario_key coordinate_key = {"coordinate",           KEY_REAL,
                                     .size = sizeof(double), .unit = UNIT_METRES,
                                     .min = -LIMIT_METRES,   .max = LIMIT_METRES};

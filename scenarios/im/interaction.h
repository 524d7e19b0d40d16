/* What the events that start an interaction share: their settings, their request, and their outcome. */
#ifndef SCENARIOS_IM_INTERACTION_H
#define SCENARIOS_IM_INTERACTION_H

#include "scenarios/im/names.h"
#include "scenarios/world/world.h"

/* Each kind of list uses the members that it has keys for. */
typedef struct {
    uint32_t node;
    const document_node *endpoint, *cluster, *element, *index, *data, *data_version;
    key_list nested; /* of uint16_t */
    im_change change;
    bool urgent;
} written_path;

typedef struct {
    uint32_t from, to;
    uint16_t group;
    key_list attributes, events, commands, version_filters; /* of written_path */
    uint64_t min_event;
    sim_time until, timed;
    im_message message; /* its action and flags */
    im_options options;
} interaction_settings;

#define INTERACTION(member) KEY_IN(interaction_settings, member)

extern const scenario_key attribute_path_key, event_path_key, version_filter_key, write_key, command_key;

// clang-format off
#define INTERACTION_KEYS \
    {"from", KEY_NODE, INTERACTION(from), .required = true, .help = "The initiator."}, \
    {"link_key", KEY_BOOL, INTERACTION(options.link_key), .if_absent = "true if a cluster that is named demands it", \
     .help = "Secure the messages with a link key, asking the trust center for one first if need be."}

#define READING_KEYS INTERACTION_KEYS, \
    {"to", KEY_NODE, INTERACTION(to), .required = true, .help = "The target."}, \
    {"attributes", KEY_LIST, INTERACTION(attributes), .item = &attribute_path_key, .if_absent = "none", \
     .help = "Attribute paths; {} is everything."}, \
    {"events", KEY_LIST, INTERACTION(events), .item = &event_path_key, .if_absent = "none", \
     .help = "Event paths; {} is everything."}, \
    {"unless_versions", KEY_LIST, INTERACTION(version_filters), .item = &version_filter_key, .if_absent = "none", \
     .help = "Data version filters: a cluster that still has this version is left out."}, \
    {"min_event", KEY_INTEGER, INTERACTION(min_event), .if_absent = "all that are queued", \
     .help = "The lowest event number wanted."}, \
    {"fabric_filtered", KEY_BOOL, INTERACTION(message.fabric_filtered), .fallback = "true", \
     .help = "Leave out other fabrics' entries of fabric-scoped lists."}

#define CHANGING_KEYS INTERACTION_KEYS, \
    {"to", KEY_NODE, INTERACTION(to), .if_absent = "give `group`", .help = "The target."}, \
    {"group", KEY_INTEGER, INTERACTION(group), .if_absent = "give `to`", .help = "A group address."}, \
    {"timed", KEY_DURATION, INTERACTION(timed), .max = 65535e3, .if_absent = "untimed", \
     .help = "The Timeout of a Timed Request that goes first."}, \
    {"delay", KEY_DURATION, INTERACTION(options.delay), .max = 3600e6, .if_absent = "none", \
     .help = "How long the initiator takes to follow up its Timed Request."}, \
    {"suppress_response", KEY_BOOL, INTERACTION(message.suppress_response), .fallback = "false", \
     .help = "Ask for no response."}
// clang-format on

/* What the request is built from. Without a world it is only checked. */
typedef struct {
    const scenario *plan;
    const scenario_event *entry;
    const world *running;
    zcl_arena *arena;
} request_source;

bool interaction_request(const request_source *source, im_message *request, GError **error);

/* The parts of an event_type. */
bool interaction_prepare(scenario *plan, scenario_event *entry, im_action action, GError **error);
void interaction_create(world_event *event);
void interaction_fire(world_event *event);

/* The callbacks of im_options, whose context is the event. */
void interaction_note_message(void *context, const im_message *message, stack_tag tag);
void interaction_note_end(void *context, im_status status);

#endif

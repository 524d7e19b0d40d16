/* What a scenario says about an `information` flow. */
#ifndef SCENARIOS_TRAFFIC_INFORMATION_SETTINGS_H
#define SCENARIOS_TRAFFIC_INFORMATION_SETTINGS_H

#include "scenarios/traffic/common/series.h"
#include "ta_clusters/information/information.h"

typedef enum {
    INFO_REQUEST,
    INFO_PUSH,
    INFO_ADVERTISE,
    INFO_UPDATE,
    INFO_DELETE
} info_operation;

typedef enum {
    INFO_NEAREST,
    INFO_ADVERTISED,
    INFO_DISCOVERED
} info_server_choice;

typedef struct {
    uint16_t id;
    const char *title, *text, *file;
    uint32_t size;
    unsigned type;     /* the index of its bit after Title */
    key_list children; /* of uint16_t */
    unsigned access;   /* as Update has it */
    unsigned delivery; /* likewise its option */
} info_entry;

typedef struct {
    series_settings series;
    info_operation operation;
    key_list entries;
    uint32_t access_point;
    key_list ids, type_list;
    information_inquiry_type inquiry;
    uint8_t depth;
    info_server_choice server;
    sim_time recheck;
    key_list words, preferred_ids;
    uint32_t capacity;
    double within;
    bool browse, roam, ask_preferences, single_requests, hide_presence, report_presence;
    bool keep_existing, recursive, link_key, secure_configuration, fragment;
    /* Worked out while loading. */
    information_content *contents; /* one for each entry */
    uint8_t types;
    information_preference preference;
} info_settings;

extern const scenario_key info_keys[];

bool info_prepare(scenario *plan, scenario_flow *entry, GError **error);

static inline bool info_edits(const info_settings *settings)
{
    return settings->operation >= INFO_UPDATE;
}

static inline node_set info_servers(const info_settings *settings)
{
    return info_edits(settings) ? settings->series.to : settings->series.from;
}

static inline node_set info_clients(const info_settings *settings)
{
    return info_edits(settings) ? settings->series.from : settings->series.to;
}

static inline const info_entry *info_entry_at(const info_settings *settings, size_t index)
{
    return (const info_entry *)settings->entries.items + index;
}

#endif

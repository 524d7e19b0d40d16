/* What the steps of loading share. Nothing outside the loader needs it. */
#ifndef SCENARIOS_LOADER_LOADING_H
#define SCENARIOS_LOADER_LOADING_H

#include "scenarios/keys/structure.h"
#include "scenarios/loader/document_edit.h"
#include "scenarios/loader/scenario.h"

/* An entry of `nodes`: one node, or a group. */
typedef struct {
    const char *name;
    const document_node *written;
    node_outline outline;
    uint32_t first, count;
    bool is_group;
    node_settings *settings;
} node_entry;

typedef struct scenario_loading {
    arena *memory;
    const char *folder; /* absolute; relative paths start here */
    node_entry *entries;
    size_t entry_count;
    GHashTable *entries_by_name;
    uint32_t *node_indices; /* 0, 1, 2...: every group's node_set points into it */
    bool *is_listed;        /* by node, while one list of nodes is being read */
    size_t node_mentions;
    struct known_preset *presets;
    GHashTable *warned;
    GHashTable *defaults;    /* from their text to their parsed value */
    GHashTable *substitutes; /* from a value to what stands for it in the resolved file */
    GPtrArray *input_files;
    GArray *idle_removals;
} scenario_loading;

/* One of several tables that share a map. Without a target its keys are accepted and left for later. */
typedef struct {
    const scenario_key *table;
    void *target;
} key_part;

/* `parts` ends with a zeroed one. */
bool keys_read_parts(scenario *owner, const key_part *parts, const document_node *map, GError **error);
/* Likewise, where `map` is `changes` merged over what the targets were filled from, so that only the changes
 * need reading. With NULL for `changes`, all of `map` is read. */
bool keys_read_changes(scenario *owner, const key_part *parts, const document_node *map,
                       const document_node *changes, GError **error);
/* NULL if the table, which may be NULL, has no such row. */
const scenario_key *keys_find(const scenario_key *table, const char *name);
/* The row for a written key, or NULL and an error that suggests the nearest. */
const scenario_key *keys_require(const key_part *parts, const document_node *name, GError **error);
/* Whether a section that is left out still takes the defaults of its keys. */
bool key_section_has_defaults(const scenario_key *section);

/* For the types that are written as one scalar, but for KEY_NODE. */
bool key_read_scalar(scenario *owner, const scenario_key *key, const document_node *value, void *target,
                     GError **error);
bool read_node_reference(scenario *owner, const document_node *value, uint32_t *index, GError **error);
bool read_node_set(scenario *owner, const document_node *value, node_set *set, GError **error);
/* The keys of a node other than its sections. `changes` is as for keys_read_changes. */
bool read_node_outline(scenario *plan, const document_node *written, const document_node *changes,
                       node_outline *outline, GError **error);
/* Refuses a name for a node, flow or event that no path could lead to. */
bool check_entry_name(const document_node *name, const char *what, GError **error);

/* The steps, in order. Traffic that is left out is NULL; events are always a list. */
const document_node *apply_options(scenario *plan, const document_node *root, const scenario_options *options,
                                   GError **error);
bool load_node_entries(scenario *plan, const document_node *written, GError **error);
bool check_commissioned_count(scenario *plan, const node_settings *shared, GError **error);
void name_nodes(scenario *plan);
bool load_flows(scenario *plan, const document_node *written, GError **error);
bool load_events(scenario *plan, const document_node *written, GError **error);
bool build_nodes(scenario *plan, const node_settings *shared, GError **error);
bool settle_coordinators(scenario *plan, GError **error);
bool prepare_flows(scenario *plan, GError **error);
bool prepare_events(scenario *plan, GError **error);
bool check_idle_removals(const scenario *plan, GError **error);

#endif

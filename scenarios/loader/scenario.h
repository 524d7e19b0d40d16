/* A scenario, checked and complete: what a world is built from. */
#ifndef SCENARIOS_LOADER_SCENARIO_H
#define SCENARIOS_LOADER_SCENARIO_H

#include "radio_model/config.h"
#include "scenarios/extension.h"
#include "scenarios/im/settings.h"
#include "scenarios/loader/key.h"
#include "scenarios/world/event_type.h"
#include "scenarios/world/flow_type.h"
#include "stack/config.h"

/* What the members of one entry of `nodes` share. */
typedef struct node_settings {
    stack_config stack;
    radio_config radio;
    mobility_config mobility;
    energy_config energy;
    im_settings im;
    const document_node *written; /* the entry; document_find gives its `device`, `role` and so on */
} node_settings;

typedef struct scenario_node {
    const char *name; /* "gateway" or "fans[3]" */
    double position[3];
    int64_t power_on_at; /* zero: on from the start */
    double clock_drift_ppm;
    const struct node_clusters *clusters; /* with its device description; flows may replace it */
    const node_settings *settings;
} scenario_node;

typedef struct {
    uint32_t node; /* NO_NODE: the whole medium */
} capture_config;

struct scenario {
    const char *name;
    int64_t duration;
    uint64_t seed;
    uint32_t seeds;     /* how many `tasim test` runs */
    radio_config radio; /* before any node's overrides; its `propagation` is everyone's */
    environment_config environment;
    capture_config capture;

    /* Each in the order written. */
    scenario_node *nodes;
    uint32_t node_count;
    scenario_flow *flows;
    size_t flow_count;
    scenario_event *events;
    size_t event_count;
    const document_node *expect; /* always a list, perhaps empty */

    const document_node *written;     /* the whole document, after the settings */
    GPtrArray *warnings;              /* of "file:line:column: text" */
    const tasim_extension *extension; /* never NULL */
    struct scenario_loading *loading; /* the loader's own */
};

/* A zeroed one, or NULL in its place, changes nothing. */
typedef struct {
    const char *const *settings; /* PATH=VALUE, NULL-terminated, applied in order */
    const char *const *varied;   /* likewise, applied last; messages say --vary instead of --set */
    bool has_seed;
    uint64_t seed;
    const tasim_extension *extension;
} scenario_options;

/* Every failure is an INPUT_ERROR. */
scenario *scenario_load_file(const char *path, const scenario_options *options, GError **error);
/* `label` stands for the file's path: in messages, as the default name, and for relative paths. */
scenario *scenario_load_text(const char *text, const char *label, const scenario_options *options,
                             GError **error);
void scenario_free(scenario *plan);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(scenario, scenario_free)

/* A file parsed once, to be built many times and from any thread. Scenarios keep it alive. */
typedef struct scenario_source scenario_source;
scenario_source *scenario_source_read(const char *path, GError **error);
scenario_source *scenario_source_parse(const void *bytes, size_t length, const char *label, GError **error);
void scenario_source_free(scenario_source *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(scenario_source, scenario_source_free)
scenario *scenario_build(scenario_source *source, const scenario_options *options, GError **error);

/* Reads the text of a --seed option. */
bool scenario_parse_seed(const char *text, uint64_t *seed, GError **error);

/* Zeroed memory, and a copy of a string, that last as long as the scenario. */
void *scenario_alloc(scenario *owner, size_t size);
const char *scenario_strdup(scenario *owner, const char *text);
/* Returns `object`, which is destroyed with the scenario, latest first. */
void *scenario_own(scenario *owner, void *object, GDestroyNotify destroy);
/* The same warning is kept once. `where` may be NULL. */
void scenario_warn(scenario *owner, const document_node *where, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* The index of "gateway" or "fans[3]", or NO_NODE. */
uint32_t scenario_find_node(const scenario *plan, const char *name);
/* NULL if there is none. */
const scenario_flow *scenario_find_flow(const scenario *plan, const char *name);

/* The row that a dotted path leads to, whether or not the file has that key; NULL and an error if there is
 * none. A path into a value that its owner interprets, such as a node's `clusters`, gives the KEY_DOCUMENT
 * row. quantity.h reads and writes numbers in a row's unit. */
const scenario_key *scenario_key_at(const scenario *plan, const char *path, GError **error);

/* YAML with the defaults, the settings and the seed written out, which gives the same run from any folder. */
char *scenario_resolved_yaml(const scenario *plan);
/* The absolute paths of the other files that it names, NULL-terminated. */
const char *const *scenario_input_files(const scenario *plan);

#endif

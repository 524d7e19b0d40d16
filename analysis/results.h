/* A world's statistics, in the form of results.json. */
#ifndef ANALYSIS_RESULTS_H
#define ANALYSIS_RESULTS_H

#include "scenarios/world/world.h"
#include "traces/json_values.h"

enum {
    RESULTS_FORMAT = 1
};

/* As they stand now, without `expectations` and `nodes`. */
json_t *results_collect(const world *running);
/* `nodes` is most of the file, and is only built as a tree for those who will read it. */
void results_add_nodes(json_t *results, const world *running);
/* The text of results.json, always with `nodes`. */
GString *results_text(const json_t *results, const world *running);

/* Reads DIR/results.json, or that file itself. Anything else, or a later format, is an INPUT_ERROR. */
json_t *results_load(const char *path, GError **error);

#endif

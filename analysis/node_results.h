/* The `nodes` section of results.json, a line per node. It is written as text because a tree of this many
 * values would cost more than simulating a small scenario does. */
#ifndef ANALYSIS_NODE_RESULTS_H
#define ANALYSIS_NODE_RESULTS_H

#include "scenarios/world/world.h"

void node_results_append(GString *text, const world *running);

#endif

/* Questions about the nodes that a key of a scenario names. */
#ifndef SCENARIOS_LOADER_NODE_SET_H
#define SCENARIOS_LOADER_NODE_SET_H

#include "scenarios/loader/key.h"

bool node_set_includes(node_set nodes, uint32_t node);

#endif

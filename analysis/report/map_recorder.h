/* Where the nodes are and which hops carry messages, window by window, within a bounded size. */
#ifndef ANALYSIS_REPORT_MAP_RECORDER_H
#define ANALYSIS_REPORT_MAP_RECORDER_H

#include "scenarios/world/world.h"

#include <jansson.h>

typedef enum {
    MAP_OFF,
    MAP_NOT_JOINED,
    MAP_JOINED
} map_presence;

typedef struct {
    double x, y;
    map_presence presence;
    uint32_t parent; /* or NO_NODE */
} map_node;

map_presence map_presence_of(bool powered, bool joined);
/* NodeChange in page/map.js. */
json_t *map_node_json(uint32_t index, const map_node *node);

typedef struct map_recorder map_recorder;

/* Create it at time zero, and free it after the world. */
map_recorder *map_recorder_new(world *running);
void map_recorder_end_window(map_recorder *recorder);
/* MapData in page/map.js. */
json_t *map_recorder_json(const map_recorder *recorder);
void map_recorder_free(map_recorder *recorder);

#endif

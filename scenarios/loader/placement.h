/* Where the members of a group stand. Lengths are in metres. */
#ifndef SCENARIOS_LOADER_PLACEMENT_H
#define SCENARIOS_LOADER_PLACEMENT_H

#include "scenarios/loader/key.h"
#include "sim/random.h"

typedef enum {
    PLACEMENT_RING,
    PLACEMENT_ANNULUS,
    PLACEMENT_GRID,
    PLACEMENT_LINE,
    PLACEMENT_RANDOM,
    PLACEMENT_LIST,
    PLACEMENT_CSV /* becomes a list once its file is read */
} placement_type;

typedef struct {
    placement_type type;
    double center[3], from[3], to[3];
    double radius, inner_radius, spacing, width, height;
    uint32_t columns;
    key_list positions; /* of double[3] */
    const char *file;
} placement;

/* The position of one of `count` members, which are placed in order. */
void placement_locate(const placement *layout, uint32_t member, uint32_t count, random_stream *stream,
                      double position[3]);

#endif

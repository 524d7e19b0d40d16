/* The points that the values of several parameters span. */
#ifndef ANALYSIS_SWEEP_GRID_H
#define ANALYSIS_SWEEP_GRID_H

#include "analysis/sweep/folder.h"

/* Points are numbered from zero, with the last parameter changing fastest. */
typedef struct {
    sweep_parameter *parameters;
    size_t count;
} sweep_grid;

enum {
    GRID_MOST_PARAMETERS = 16
};

/* A double, since it may be too large for anything else. */
double grid_size(sweep_grid grid);
void grid_choices(sweep_grid grid, size_t point, size_t *choices);
size_t grid_point(sweep_grid grid, const size_t *choices);
/* PATH=VALUE for each parameter; none for the point SWEEP_NONE. */
char **grid_settings(sweep_grid grid, size_t point);

#endif

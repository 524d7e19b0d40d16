/* A Gaussian-process estimate of one noisy response over a grid: a Matern 5/2 kernel with a length for each
 * parameter, fitted by maximum likelihood, so that neighbouring points lend each other their runs. */
#ifndef ANALYSIS_TUNE_SURFACE_H
#define ANALYSIS_TUNE_SURFACE_H

#include "analysis/sweep/grid.h"

/* Where a point is. Numbers are spread from 0 to 1 by rank; other values are all equally far apart. */
typedef struct {
    double along[GRID_MOST_PARAMETERS];
} location;

location location_of(sweep_grid grid, size_t point);
double location_distance(sweep_grid grid, const location *one, const location *other);

typedef struct {
    location where;
    size_t count;
    double mean, squares; /* of its runs; the second is the sum of squared deviations */
} surface_sample;

typedef struct {
    double mean, deviation; /* of the response's expectation, without one run's noise */
} prediction;

typedef struct surface surface;

surface *surface_new(sweep_grid grid);
void surface_free(surface *model);
/* Starts from the previous fit. There is at least one sample. */
void surface_fit(surface *model, const surface_sample *samples, size_t count);
prediction surface_predict(const surface *model, const location *where);
/* From 1 at one place down to 0 for places that say nothing about each other. */
double surface_correlation(const surface *model, const location *one, const location *other);

#endif

/* Throughput, airtime, losses and latencies over a run, in a fixed number of bins. */
#ifndef ANALYSIS_REPORT_SERIES_RECORDER_H
#define ANALYSIS_REPORT_SERIES_RECORDER_H

#include "scenarios/world/world.h"

#include <jansson.h>

enum {
    SERIES_BINS = 120
};

/* Edge 0 is time zero, and edge SERIES_BINS the duration. */
static inline sim_time series_bin_edge(sim_time duration, int edge)
{
    return duration / SERIES_BINS * edge + duration % SERIES_BINS * edge / SERIES_BINS;
}

typedef struct series_recorder series_recorder;

/* Create it at time zero, end a bin at each edge, and free it after the world. */
series_recorder *series_recorder_new(world *running);
void series_recorder_end_bin(series_recorder *recorder);
/* Series in page/run.js. */
json_t *series_recorder_json(const series_recorder *recorder);
void series_recorder_free(series_recorder *recorder);

#endif

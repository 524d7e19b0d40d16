/* Percentiles of non-negative integers in bounded memory. Values below 2,048 are kept exactly and larger
 * ones to within 0.05 %; the count, mean and extremes are exact. A zeroed histogram is empty. */
#ifndef SCENARIOS_WORLD_HISTOGRAM_H
#define SCENARIOS_WORLD_HISTOGRAM_H

#include "traces/json_values.h"

#include <stdint.h>

enum {
    HISTOGRAM_OCTAVES = 54
};

typedef struct {
    uint64_t count;
    int64_t min, max;
    double sum;
    uint64_t *octaves[HISTOGRAM_OCTAVES];
} histogram;

void histogram_add(histogram *values, int64_t value);
/* The smallest value that `percent` of them do not exceed (nearest rank). NAN if there are none. */
double histogram_percentile(const histogram *values, double percent);
/* {mean, p50, p95, p99, max}, each divided by `unit`, or null if there are no values. */
json_t *histogram_summary(const histogram *values, double unit);
void histogram_clear(histogram *values);

#endif

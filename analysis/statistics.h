/* Means over seeds, with 95 % confidence intervals from Student's t. */
#ifndef ANALYSIS_STATISTICS_H
#define ANALYSIS_STATISTICS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t count;     /* of the samples that have a value */
    double mean;      /* NAN without any */
    double deviation; /* of the samples; NAN, like the interval, with fewer than two */
    double low, high;
    double freedom; /* the interval's degrees of freedom, if there is one */
} estimate;

/* NAN samples are left out. */
estimate estimate_mean(const double *samples, size_t count);
/* The mean of after[i] - before[i], where both have a value: for runs with common seeds. */
estimate estimate_paired_difference(const double *before, const double *after, size_t count);
/* after - before for independent samples (Welch). `count` is the smaller one, and `deviation` is NAN. */
estimate estimate_difference(estimate before, estimate after);

/* Whether there is an interval, and zero is outside it. */
bool estimate_excludes_zero(estimate difference);

#endif

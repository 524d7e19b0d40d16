/* Turns the results of runs into what a surface is fitted to. Each function gives a score for every trial. */
#ifndef ANALYSIS_TUNE_SCORES_H
#define ANALYSIS_TUNE_SCORES_H

#include "analysis/tune/problem.h"

/* More is better, and a constraint holds where the mean is above zero. */
double *scores_of_response(const tune_problem *problem, const GArray *trials, size_t response);
/* The same for the constraint that every tuning has: each run gives a value. NULL if all have so far. */
double *scores_of_completeness(const tune_problem *problem, const GArray *trials);

#endif

/* Spends a budget of runs: explores the grid, races the most promising points on common seeds, and confirms
 * the winner on seeds that played no part in choosing it. Nothing in it depends on the number of workers. */
#ifndef ANALYSIS_TUNE_SEARCH_H
#define ANALYSIS_TUNE_SEARCH_H

#include "analysis/tune/problem.h"

/* `points` are as for explorer_new. Gives the appraisals of the confirmed points that are feasible and
 * unbeaten, best first; or, if there is none, of the one that came closest. */
GArray *search_run(const tune_problem *problem, const GArray *points, GError **error);

#endif

/* Chooses where to run next, by expected improvement on a fitted surface for each objective and constraint.
 */
#ifndef ANALYSIS_TUNE_EXPLORER_H
#define ANALYSIS_TUNE_EXPLORER_H

#include "analysis/tune/problem.h"

typedef struct explorer explorer;

/* The points that a search starts from: the whole grid, or a sample if that is large. All arrays of points
 * here are of size_t. */
GArray *explorer_first_points(sweep_grid grid, uint64_t seed);

/* `points` can all be run, and there is at least one. */
explorer *explorer_new(const tune_problem *problem, const GArray *points);
void explorer_free(explorer *guide);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(explorer, explorer_free)

/* Up to `count` points that lie far apart. */
GArray *explorer_spread(const explorer *guide, size_t count);
/* Fits every run so far. In a sampled grid it also takes in the surroundings of the best points. */
bool explorer_learn(explorer *guide, const GArray *trials, GError **error);
/* `count` points, which may repeat. */
GArray *explorer_propose(explorer *guide, size_t count);
/* Up to `count` different points that are expected to be best, or to cover the Pareto front. */
GArray *explorer_shortlist(const explorer *guide, size_t count);

#endif

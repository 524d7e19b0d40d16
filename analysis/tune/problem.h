/* What a tuning is asked, and what the runs so far say about each point. */
#ifndef ANALYSIS_TUNE_PROBLEM_H
#define ANALYSIS_TUNE_PROBLEM_H

#include "analysis/result_check.h"
#include "analysis/sweep/grid.h"
#include "analysis/sweep/record.h"

enum {
    TUNE_MOST_OBJECTIVES = 2,
    TUNE_MOST_CONSTRAINTS = 14,
    TUNE_MOST_RESPONSES = TUNE_MOST_OBJECTIVES + TUNE_MOST_CONSTRAINTS,
    TUNE_LEAST_BUDGET = 10
};

/* What one run gave: the objectives, then the constrained results. NAN for no value. */
typedef struct {
    run_key key;
    double responses[TUNE_MOST_RESPONSES];
} trial;

typedef struct {
    sweep_grid grid;
    bool maximize[TUNE_MOST_OBJECTIVES];
    size_t objective_count;
    result_check constraints[TUNE_MOST_CONSTRAINTS];
    size_t constraint_count;
    size_t budget;
    uint64_t first_seed;

    /* Fills in the responses. */
    bool (*run)(void *context, sweep_stage stage, trial *trials, size_t count, GError **error);
    /* Takes the points that cannot be run out of an array of size_t. */
    bool (*admit)(void *context, GArray *points, GError **error);
    void *context;
} tune_problem;

/* From best to worst. A constraint is on the mean over seeds. */
typedef enum {
    STANDING_SAFE,     /* every constraint holds by more than the noise */
    STANDING_FEASIBLE, /* they hold, perhaps by luck */
    STANDING_VIOLATES,
    STANDING_VALUELESS /* some run gave no value, so its mean would flatter it */
} standing;

typedef struct {
    size_t point;
    standing standing;
    double shortfall;                    /* orders the points of the last two standings; less is better */
    double merits[TUNE_MOST_OBJECTIVES]; /* the objectives, signed so that more is better */
} appraisal;

bool trial_is_complete(const tune_problem *problem, const trial *run);
/* How far a value is on the right side of a constraint, in its own unit. */
double constraint_margin(const result_check *constraint, double value);
/* By the trials at `point` from index `first` on, of which there is at least one. An earlier trial counts
 * only if it gave no value. */
appraisal appraise(const tune_problem *problem, size_t point, const GArray *trials, size_t first);
/* Best first, by standing, shortfall and merits; for g_array_sort. */
int appraisal_compare(const void *one, const void *other);
/* Moves out of a sorted array those of its first standing that no other of them beats in every objective. */
GArray *appraisals_take_front(GArray *sorted);

#endif

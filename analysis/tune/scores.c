#include "analysis/tune/scores.h"

#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* For a constraint such as "delivered == 1" the limit is all that can be had, and one miss spoils the mean.
 * So a run at the limit makes up for only a small part of a miss, which scores about -1. */
#define AT_THE_LIMIT 0.05
/* In typical distances from the limit: how far out a constraint's misses can still count in full. */
#define FURTHEST_MISS 10

static double upper_quartile(const double *values, size_t count)
{
    g_autofree double *sorted = g_new(double, count);
    size_t present = 0;
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i]))
            sorted[present++] = values[i];
    gsl_sort(sorted, 1, present);
    return present ? gsl_stats_quantile_from_sorted_data(sorted, 1, present, 0.75) : 0;
}

/* The median distance from `centre` of the values under `ceiling` that differ from it; NAN without any. */
static double typical_distance(const double *values, size_t count, double centre, double ceiling)
{
    g_autofree double *distances = g_new(double, count);
    size_t apart = 0;
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i]) && values[i] != centre && values[i] < ceiling)
            distances[apart++] = fabs(values[i] - centre);
    return apart ? gsl_stats_median(distances, 1, apart) : NAN;
}

/* Compresses values that are far from `centre`, so that one collapsed corner of the grid does not flatten the
 * rest. A run without a value counts as worse than any other. */
static void compress(double *values, size_t count, double centre, double scale)
{
    double worst = 0;
    for (size_t i = 0; i < count; i++) {
        values[i] = asinh((values[i] - centre) / (isnan(scale) ? 1 : scale));
        worst = fmin(worst, values[i]);
    }
    for (size_t i = 0; i < count; i++)
        values[i] = isfinite(values[i]) ? values[i] : worst - 1;
}

static void score_objective(double *values, size_t count, bool maximize)
{
    for (size_t i = 0; i < count && !maximize; i++)
        values[i] = -values[i];
    double centre = upper_quartile(values, count);
    compress(values, count, centre, typical_distance(values, count, centre, INFINITY));
}

static void score_constraint(double *values, size_t count, const result_check *constraint)
{
    for (size_t i = 0; i < count; i++)
        values[i] = constraint_margin(constraint, values[i]);
    /* Compressing rare, large misses would move the mean, which is what is constrained. */
    double usual = typical_distance(values, count, 0, INFINITY), miss = typical_distance(values, count, 0, 0);
    compress(values, count, 0, fmin(fmax(usual, miss), FURTHEST_MISS * usual));
    for (size_t i = 0; i < count; i++)
        if (values[i] == 0)
            values[i] = result_check_holds(constraint, constraint->limit) ? AT_THE_LIMIT : -AT_THE_LIMIT;
}

double *scores_of_response(const tune_problem *problem, const GArray *trials, size_t response)
{
    double *scores = g_new0(double, trials->len);
    for (guint i = 0; i < trials->len; i++)
        scores[i] = g_array_index(trials, trial, i).responses[response];
    if (response < problem->objective_count)
        score_objective(scores, trials->len, problem->maximize[response]);
    else
        score_constraint(scores, trials->len, &problem->constraints[response - problem->objective_count]);
    return scores;
}

double *scores_of_completeness(const tune_problem *problem, const GArray *trials)
{
    g_autofree double *scores = g_new(double, trials->len);
    bool all = true;
    for (guint i = 0; i < trials->len; i++) {
        bool complete = trial_is_complete(problem, &g_array_index(trials, trial, i));
        scores[i] = complete ? AT_THE_LIMIT : -1;
        all = all && complete;
    }
    return all ? NULL : g_steal_pointer(&scores);
}

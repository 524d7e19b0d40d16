#include "analysis/tune/problem.h"

#include <math.h>

/* In standard errors. The best point is usually at a constraint's edge, where luck would pick the winner. */
#define SAFE_MARGIN 1.5

double constraint_margin(const result_check *constraint, double value)
{
    double distance = fabs(value - constraint->limit);
    return result_check_holds(constraint, value) ? distance : -distance;
}

bool trial_is_complete(const tune_problem *problem, const trial *run)
{
    for (size_t i = 0; i < problem->objective_count + problem->constraint_count; i++)
        if (!isfinite(run->responses[i]))
            return false;
    return true;
}

static estimate response_at(size_t point, size_t response, const GArray *trials, size_t first)
{
    g_autofree double *samples = g_new0(double, trials->len);
    size_t runs = 0;
    for (size_t i = first; i < trials->len; i++)
        if (g_array_index(trials, trial, i).key.point == point)
            samples[runs++] = g_array_index(trials, trial, i).responses[response];
    return estimate_mean(samples, runs);
}

static double share_without_value(const tune_problem *problem, size_t point, const GArray *trials)
{
    double runs = 0, without = 0;
    for (guint i = 0; i < trials->len; i++) {
        const trial *run = &g_array_index(trials, trial, i);
        runs += run->key.point == point;
        without += run->key.point == point && !trial_is_complete(problem, run);
    }
    return without / runs;
}

appraisal appraise(const tune_problem *problem, size_t point, const GArray *trials, size_t first)
{
    appraisal result = {.point = point};
    for (size_t i = 0; i < problem->objective_count + problem->constraint_count; i++) {
        estimate value = response_at(point, i, trials, first);
        if (value.count == 0)
            continue;
        if (i < problem->objective_count) {
            result.merits[i] = problem->maximize[i] ? value.mean : -value.mean;
            continue;
        }
        const result_check *constraint = &problem->constraints[i - problem->objective_count];
        double margin = constraint_margin(constraint, value.mean);
        if (!result_check_holds(constraint, value.mean)) {
            result.standing = STANDING_VIOLATES;
            result.shortfall -= margin / (constraint->limit != 0 ? fabs(constraint->limit) : 1);
        } else if (!(margin >= SAFE_MARGIN * value.deviation / sqrt((double)value.count))) {
            result.standing = MAX(result.standing, STANDING_FEASIBLE);
        }
    }
    double without_value = share_without_value(problem, point, trials);
    if (without_value > 0) {
        result.standing = STANDING_VALUELESS;
        result.shortfall = without_value;
    }
    return result;
}

int appraisal_compare(const void *one, const void *other)
{
    const appraisal *first = one, *second = other;
    if (first->standing != second->standing)
        return first->standing < second->standing ? -1 : 1;
    if (first->shortfall != second->shortfall)
        return first->shortfall < second->shortfall ? -1 : 1;
    for (size_t i = 0; i < TUNE_MOST_OBJECTIVES; i++)
        if (first->merits[i] != second->merits[i])
            return first->merits[i] > second->merits[i] ? -1 : 1;
    return (first->point > second->point) - (first->point < second->point);
}

GArray *appraisals_take_front(GArray *sorted)
{
    GArray *front = g_array_new(false, false, sizeof(appraisal));
    appraisal *all = (appraisal *)sorted->data;
    guint kept = 0;
    for (guint i = 0; i < sorted->len; i++) {
        const appraisal *last = i ? &g_array_index(front, appraisal, front->len - 1) : NULL;
        if (!last || (all[i].standing == last->standing && all[i].standing < STANDING_VIOLATES &&
                      all[i].merits[1] > last->merits[1]))
            g_array_append_val(front, all[i]);
        else
            all[kept++] = all[i];
    }
    g_array_set_size(sorted, kept);
    return front;
}

#include "analysis/tune/problem.h"

#include <math.h>

/* In standard errors. The best point is usually at a constraint's edge, where luck would pick the winner. */
#define SAFE_MARGIN 1.5

double constraint_margin(const result_check *constraint, double value)
{
    double distance = fabs(value - constraint->limit);
    return result_check_holds(constraint, value) ? distance : -distance;
}

static estimate response_at(size_t point, size_t response, const trial *trials, size_t count, size_t *runs)
{
    g_autofree double *samples = g_new0(double, count);
    *runs = 0;
    for (size_t i = 0; i < count; i++)
        if (trials[i].key.point == point)
            samples[(*runs)++] = trials[i].responses[response];
    return estimate_mean(samples, *runs);
}

appraisal appraise(const tune_problem *problem, size_t point, const trial *trials, size_t count)
{
    appraisal result = {.point = point};
    double without_value = 0;
    for (size_t i = 0; i < problem->objective_count + problem->constraint_count; i++) {
        size_t runs = 0;
        estimate value = response_at(point, i, trials, count, &runs);
        without_value = MAX(without_value, 1 - (double)value.count / (double)runs);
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
        } else if (!(margin >= SAFE_MARGIN * value.deviation / sqrt((double)runs))) {
            result.standing = MAX(result.standing, STANDING_FEASIBLE);
        }
    }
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

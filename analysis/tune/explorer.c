#include "analysis/tune/explorer.h"

#include "analysis/tune/scores.h"
#include "analysis/tune/surface.h"
#include "sim/random.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <math.h>

enum {
    WHOLE_GRID_POINTS = 3000,
    SAMPLED_POINTS = 1500,
    POINTS_TO_SURROUND = 3
};

#define SAFE_CHANCE 0.85

typedef struct {
    size_t point;
    location where;
    prediction merits[TUNE_MOST_OBJECTIVES];
    double chance;  /* that every constraint holds, and every run gives a value */
    bool valueless; /* a run here gave no value */
} candidate;

struct explorer {
    const tune_problem *problem;
    GArray *candidates;
    GHashTable
        *indices; /* each point ever considered, to its index plus one, or to zero if it cannot be run */
    surface *surfaces[TUNE_MOST_RESPONSES];
    surface *completeness; /* NULL until a run gives no value */
    random_stream random;
};

static GArray *new_points(void)
{
    return g_array_new(false, false, sizeof(size_t));
}

GArray *explorer_first_points(sweep_grid grid, uint64_t seed)
{
    GArray *points = new_points();
    size_t size = (size_t)grid_size(grid);
    bool whole = size <= WHOLE_GRID_POINTS;
    random_stream random = random_stream_named(seed, 0, "tune sample");
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    while (points->len < (whole ? size : SAMPLED_POINTS)) {
        size_t point = whole ? points->len : (size_t)(random_next(&random) % size);
        if (g_hash_table_add(seen, GSIZE_TO_POINTER(point)))
            g_array_append_val(points, point);
    }
    return points;
}

static candidate *candidate_at(const explorer *guide, size_t index)
{
    return &g_array_index(guide->candidates, candidate, index);
}

static size_t index_of(const explorer *guide, size_t point)
{
    return GPOINTER_TO_SIZE(g_hash_table_lookup(guide->indices, GSIZE_TO_POINTER(point))) - 1;
}

static void add_candidates(explorer *guide, const GArray *points)
{
    for (guint i = 0; i < points->len; i++) {
        candidate added = {.point = g_array_index(points, size_t, i)};
        added.where = location_of(guide->problem->grid, added.point);
        g_array_append_val(guide->candidates, added);
        g_hash_table_insert(guide->indices, GSIZE_TO_POINTER(added.point),
                            GSIZE_TO_POINTER(guide->candidates->len));
    }
}

static size_t response_count(const explorer *guide)
{
    return guide->problem->objective_count + guide->problem->constraint_count;
}

explorer *explorer_new(const tune_problem *problem, const GArray *points)
{
    explorer *guide = g_new(explorer, 1);
    *guide = (explorer){.problem = problem,
                        .candidates = g_array_new(false, false, sizeof(candidate)),
                        .indices = g_hash_table_new(NULL, NULL),
                        .random = random_stream_named(problem->first_seed, 0, "tune")};
    for (size_t i = 0; i < response_count(guide); i++)
        guide->surfaces[i] = surface_new(problem->grid);
    add_candidates(guide, points);
    return guide;
}

void explorer_free(explorer *guide)
{
    for (size_t i = 0; i < response_count(guide); i++)
        surface_free(guide->surfaces[i]);
    g_clear_pointer(&guide->completeness, surface_free);
    g_array_unref(guide->candidates);
    g_hash_table_unref(guide->indices);
    g_free(guide);
}

GArray *explorer_spread(const explorer *guide, size_t count)
{
    GArray *points = new_points();
    size_t total = guide->candidates->len;
    g_autofree double *room = g_new(double, total); /* to the nearest point chosen */
    size_t next = (size_t)(random_at(guide->random, 0) % total);
    while (points->len < MIN(count, total)) {
        const candidate *chosen = candidate_at(guide, next);
        g_array_append_val(points, chosen->point);
        next = 0;
        for (size_t i = 0; i < total; i++) {
            double distance =
                location_distance(guide->problem->grid, &chosen->where, &candidate_at(guide, i)->where);
            room[i] = points->len == 1 ? distance : MIN(room[i], distance);
            next = room[i] > room[next] ? i : next;
        }
    }
    return points;
}

static void fit(const explorer *guide, surface *model, const GArray *trials, const double *scores)
{
    g_autofree surface_sample *samples = g_new0(surface_sample, guide->candidates->len);
    for (guint i = 0; i < trials->len; i++) {
        const trial *run = &g_array_index(trials, trial, i);
        size_t index = index_of(guide, run->key.point), count = ++samples[index].count;
        double surprise = scores[i] - samples[index].mean;
        samples[index].where = candidate_at(guide, index)->where;
        samples[index].mean += surprise / (double)count;
        samples[index].squares += surprise * (scores[i] - samples[index].mean);
    }
    size_t count = 0;
    for (guint i = 0; i < guide->candidates->len; i++)
        if (samples[i].count > 0)
            samples[count++] = samples[i];
    surface_fit(model, samples, count);
}

static void fit_all(explorer *guide, const GArray *trials)
{
    for (size_t response = 0; response < response_count(guide); response++) {
        g_autofree double *scores = scores_of_response(guide->problem, trials, response);
        fit(guide, guide->surfaces[response], trials, scores);
    }
    g_autofree double *scores = scores_of_completeness(guide->problem, trials);
    if (!scores)
        return;
    if (!guide->completeness)
        guide->completeness = surface_new(guide->problem->grid);
    fit(guide, guide->completeness, trials, scores);
    for (guint i = 0; i < trials->len; i++) {
        const trial *run = &g_array_index(trials, trial, i);
        candidate_at(guide, index_of(guide, run->key.point))->valueless |=
            !trial_is_complete(guide->problem, run);
    }
}

static double chance_above_zero(prediction expected)
{
    return gsl_cdf_ugaussian_P(expected.mean / expected.deviation);
}

static void predict_from(explorer *guide, size_t first)
{
    for (size_t i = first; i < guide->candidates->len; i++) {
        candidate *entry = candidate_at(guide, i);
        entry->chance =
            guide->completeness ? chance_above_zero(surface_predict(guide->completeness, &entry->where)) : 1;
        for (size_t response = 0; response < response_count(guide); response++) {
            prediction expected = surface_predict(guide->surfaces[response], &entry->where);
            if (response < guide->problem->objective_count)
                entry->merits[response] = expected;
            else
                entry->chance *= chance_above_zero(expected);
        }
    }
}

static void consider(explorer *guide, const size_t *choices, GArray *fresh)
{
    size_t point = grid_point(guide->problem->grid, choices);
    if (g_hash_table_contains(guide->indices, GSIZE_TO_POINTER(point)))
        return;
    g_hash_table_insert(guide->indices, GSIZE_TO_POINTER(point), NULL);
    g_array_append_val(fresh, point);
}

/* Points 1, 2, 4... steps away along each parameter. */
static void surround(explorer *guide, size_t point, GArray *fresh)
{
    sweep_grid grid = guide->problem->grid;
    size_t choices[GRID_MOST_PARAMETERS];
    for (size_t i = 0; i < grid.count; i++) {
        grid_choices(grid, point, choices);
        size_t here = choices[i], last = grid.parameters[i].value_count - 1;
        for (size_t step = 1; step <= last; step *= 2) {
            choices[i] = here - MIN(step, here);
            consider(guide, choices, fresh);
            choices[i] = MIN(here + step, last);
            consider(guide, choices, fresh);
        }
    }
}

bool explorer_learn(explorer *guide, const GArray *trials, GError **error)
{
    const tune_problem *problem = guide->problem;
    fit_all(guide, trials);
    predict_from(guide, 0);
    if (grid_size(problem->grid) <= WHOLE_GRID_POINTS)
        return true;
    g_autoptr(GArray) best = explorer_shortlist(guide, POINTS_TO_SURROUND);
    g_autoptr(GArray) fresh = new_points();
    for (guint i = 0; i < best->len; i++)
        surround(guide, g_array_index(best, size_t, i), fresh);
    if (!problem->admit(problem->context, fresh, error))
        return false;
    add_candidates(guide, fresh);
    predict_from(guide, guide->candidates->len - fresh->len);
    return true;
}

/* Sorted. Chances from `safe_chance` up rank above the other likely ones. */
static GArray *expected_appraisals(const explorer *guide, double safe_chance)
{
    GArray *all = g_array_new(false, false, sizeof(appraisal));
    for (guint i = 0; i < guide->candidates->len; i++) {
        const candidate *entry = candidate_at(guide, i);
        appraisal expected = {
            entry->point, STANDING_VIOLATES, 0, {entry->merits[0].mean, entry->merits[1].mean}};
        if (entry->valueless)
            expected.standing = STANDING_VALUELESS;
        else if (entry->chance >= 0.5)
            expected.standing = entry->chance >= safe_chance ? STANDING_SAFE : STANDING_FEASIBLE;
        else
            expected.shortfall = -entry->chance;
        g_array_append_val(all, expected);
    }
    g_array_sort(all, appraisal_compare);
    return all;
}

/* Two objectives become one by the weighted worse of them (Chebyshev), which unlike a weighted sum also
 * reaches the hollows of a front. Each is scaled to the front's extent. */
static prediction blend(const prediction *merits, const GArray *front, double weight)
{
    const appraisal *first = &g_array_index(front, appraisal, 0);
    const appraisal *last = &g_array_index(front, appraisal, front->len - 1);
    const double ideal[] = {first->merits[0], last->merits[1]}, nadir[] = {last->merits[0], first->merits[1]};
    prediction scaled[2];
    for (size_t i = 0; i < 2; i++) {
        double factor = (i ? 1 - weight : weight) / MAX(ideal[i] - nadir[i], 0.1);
        scaled[i] = (prediction){(merits[i].mean - ideal[i]) * factor, merits[i].deviation * factor};
    }
    return scaled[scaled[1].mean < scaled[0].mean];
}

static double expected_improvement(prediction merit, double to_beat)
{
    double lead = (merit.mean - to_beat) / merit.deviation;
    return merit.deviation * (lead * gsl_cdf_ugaussian_P(lead) + gsl_ran_ugaussian_pdf(lead));
}

static size_t most_promising(const explorer *guide, const GArray *front, double weight, const double *novelty)
{
    bool blended = guide->problem->objective_count > 1;
    bool any_feasible = g_array_index(front, appraisal, 0).standing < STANDING_VIOLATES;
    double to_beat = -INFINITY, most = -1;
    for (guint i = 0; i < front->len; i++) {
        const candidate *entry =
            candidate_at(guide, index_of(guide, g_array_index(front, appraisal, i).point));
        to_beat = fmax(to_beat, blended ? blend(entry->merits, front, weight).mean : entry->merits[0].mean);
    }
    size_t chosen = 0;
    for (guint i = 0; i < guide->candidates->len; i++) {
        const candidate *entry = candidate_at(guide, i);
        prediction merit = blended ? blend(entry->merits, front, weight) : entry->merits[0];
        double promise = entry->valueless ? 0 : novelty[i] * MAX(entry->chance, 1e-100);
        promise *= any_feasible ? expected_improvement(merit, to_beat) : 1;
        if (promise > most) {
            most = promise;
            chosen = i;
        }
    }
    return chosen;
}

GArray *explorer_propose(explorer *guide, size_t count)
{
    GArray *points = new_points();
    g_autoptr(GArray) all = expected_appraisals(guide, 0.5);
    g_autoptr(GArray) front = appraisals_take_front(all);
    g_autofree double *novelty = g_new(double, guide->candidates->len);
    for (guint i = 0; i < guide->candidates->len; i++)
        novelty[i] = 1;
    while (points->len < count) {
        double weight = 0.01 + 0.98 * (points->len + random_uniform(&guide->random)) / (double)count;
        const candidate *chosen = candidate_at(guide, most_promising(guide, front, weight, novelty));
        g_array_append_val(points, chosen->point);
        /* The run to come will answer for its neighbours too, so the rest of the batch looks elsewhere. */
        for (guint i = 0; i < guide->candidates->len; i++)
            novelty[i] *= 1 - 0.7 * pow(surface_correlation(guide->surfaces[0], &chosen->where,
                                                            &candidate_at(guide, i)->where),
                                        4);
    }
    return points;
}

GArray *explorer_shortlist(const explorer *guide, size_t count)
{
    GArray *points = new_points();
    g_autoptr(GArray) all = expected_appraisals(guide, SAFE_CHANCE);
    while (points->len < count && all->len > 0) {
        g_autoptr(GArray) front = appraisals_take_front(all);
        size_t taken = MIN(count - points->len, front->len);
        for (size_t i = 0; i < taken; i++) {
            size_t place = i * (front->len - 1) / MAX(taken - 1, 1);
            g_array_append_val(points, g_array_index(front, appraisal, place).point);
        }
    }
    return points;
}

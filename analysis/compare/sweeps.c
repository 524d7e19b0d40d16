/* Compares two sweeps point by point, allowing for the noise between seeds. */
#include "analysis/compare/comparison.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

#define FALSE_DISCOVERY_RATE 0.05

typedef struct {
    metric_change change;
    double p_value;
    bool beyond_tolerance;
} candidate;

typedef struct {
    const sweep_folder *folder;
    const sweep_point *point;
} side;

static bool share_seeds(const sweep_point *one, const sweep_point *other)
{
    for (size_t i = 0; i < one->run_count; i++)
        if (one->run_count != other->run_count || one->runs[i].seed != other->runs[i].seed)
            return false;
    return true;
}

/* A cause that never occurred in a sweep has no column there. */
static double *samples_of(side from, const char *path)
{
    size_t metric = sweep_folder_metric(from.folder, path);
    double *samples = g_new(double, from.point->run_count + 1);
    for (size_t i = 0; i < from.point->run_count; i++) {
        const sweep_run *run = &from.point->runs[i];
        if (run->error)
            samples[i] = NAN;
        else if (metric == SWEEP_NONE)
            samples[i] = strstr(path, ".lost.") ? 0 : NAN;
        else
            samples[i] = run->values[metric];
    }
    return samples;
}

/* Two-sided, recovered from the interval. A change that has none cannot be put down to noise. */
static double p_value_of(estimate change)
{
    double half_width = (change.high - change.low) / 2;
    if (!(half_width > 0))
        return 0;
    double freedom = change.freedom;
    return 2 * gsl_cdf_tdist_Q(fabs(change.mean) / half_width * gsl_cdf_tdist_Qinv(0.025, freedom), freedom);
}

/* The transfers that still finish may be as fast as ever. */
static void note_coverage(comparison *found, const char *path, side before, estimate was, side after,
                          estimate is)
{
    size_t old_runs = before.point->run_count, new_runs = after.point->run_count;
    if (was.count == 0 || is.count == 0 || was.count * new_runs == is.count * old_runs)
        return;
    g_autofree char *label = sweep_point_label(before.folder, before.point);
    g_ptr_array_add(
        found->notes,
        g_strdup_printf("at %s, the mean of %s covers %zu of %zu runs, and %zu of %zu in the baseline", label,
                        path, is.count, new_runs, was.count, old_runs));
}

static void compare_metric(comparison *found, const comparison_rules *rules, GArray *candidates, side before,
                           side after, const char *path)
{
    if (!comparison_selects(found, rules, path))
        return;
    g_autofree double *old = samples_of(before, path);
    g_autofree double *new = samples_of(after, path);
    estimate was = estimate_mean(old, before.point->run_count);
    estimate is = estimate_mean(new, after.point->run_count);
    note_coverage(found, path, before, was, after, is);
    bool paired = share_seeds(before.point, after.point) && was.count == before.point->run_count &&
                  is.count == was.count;
    estimate change = paired ? estimate_paired_difference(old, new, was.count) : estimate_difference(was, is);
    size_t tolerated = found->within_tolerance;
    bool beyond = comparison_weigh(found, rules, path, was.mean, is.mean);
    if (!beyond && tolerated == found->within_tolerance)
        return;
    candidate entry = {{sweep_point_label(before.folder, before.point), g_strdup(path), was.mean, is.mean,
                        change.low, change.high},
                       p_value_of(change),
                       beyond};
    g_array_append_val(candidates, entry);
}

static void compare_runs_of(comparison *found, const char *label, const sweep_point *before,
                            const sweep_point *after)
{
    bool same_seeds = share_seeds(before, after);
    bool passed_before = true;
    bool passes = true;
    found->same_frames &= same_seeds;
    for (size_t i = 0; i < before->run_count; i++) {
        passed_before &= before->runs[i].passed;
        found->same_frames &=
            same_seeds && strcmp(before->runs[i].fingerprint, after->runs[i].fingerprint) == 0;
    }
    for (size_t i = 0; i < after->run_count; i++)
        passes &= after->runs[i].passed;
    if (passed_before && !passes)
        g_ptr_array_add(found->breaches, g_strdup_printf("not every run passes any more at %s", label));
}

static int by_value(const void *one, const void *other)
{
    return (*(const double *)one > *(const double *)other) - (*(const double *)one < *(const double *)other);
}

/* Of thousands of differences, one in twenty lies outside its own interval by chance alone. Benjamini and
 * Hochberg's rule gives the largest p-value to believe. */
static double believable_p_value(const GArray *candidates)
{
    g_autoptr(GArray) sorted = g_array_new(false, false, sizeof(double));
    for (guint i = 0; i < candidates->len; i++)
        g_array_append_val(sorted, g_array_index(candidates, candidate, i).p_value);
    g_array_sort(sorted, by_value);
    for (guint rank = sorted->len; rank > 0; rank--)
        if (g_array_index(sorted, double, rank - 1) <= FALSE_DISCOVERY_RATE * rank / sorted->len)
            return g_array_index(sorted, double, rank - 1);
    return 0;
}

static void keep_believable(comparison *found, const GArray *candidates)
{
    double believable = believable_p_value(candidates);
    for (guint i = 0; i < candidates->len; i++) {
        candidate *entry = &g_array_index(candidates, candidate, i);
        if (entry->beyond_tolerance && entry->p_value <= believable) {
            g_array_append_val(found->moved, entry->change);
        } else {
            found->within_noise += entry->beyond_tolerance;
            g_free(entry->change.point);
            g_free(entry->change.path);
        }
    }
}

static char *key_of(const sweep_folder *folder, const sweep_point *point)
{
    g_autofree char *label = sweep_point_label(folder, point);
    return g_strdup_printf("%d %s", (int)point->stage, label);
}

comparison *compare_sweeps(const sweep_folder *before, const sweep_folder *after,
                           const comparison_rules *rules)
{
    comparison *found = comparison_new();
    found->same_frames = true;
    g_autoptr(GHashTable) later = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t i = 0; i < after->point_count; i++)
        g_hash_table_insert(later, key_of(after, &after->points[i]), &after->points[i]);
    g_autoptr(GArray) candidates = g_array_new(false, false, sizeof(candidate));
    size_t matched = 0;
    for (size_t i = 0; i < before->point_count; i++) {
        g_autofree char *key = key_of(before, &before->points[i]);
        g_autofree char *label = sweep_point_label(before, &before->points[i]);
        side old = {before, &before->points[i]};
        side new = {after, g_hash_table_lookup(later, key)};
        if (!new.point) {
            g_ptr_array_add(found->breaches, g_strdup_printf("only the baseline has the point %s", label));
            continue;
        }
        matched++;
        compare_runs_of(found, label, old.point, new.point);
        for (char **path = before->metrics; *path; path++)
            compare_metric(found, rules, candidates, old, new, *path);
        for (char **path = after->metrics; *path; path++)
            if (strstr(*path, ".lost.") && sweep_folder_metric(before, *path) == SWEEP_NONE)
                compare_metric(found, rules, candidates, old, new, *path);
    }
    if (matched < after->point_count)
        g_ptr_array_add(found->notes,
                        g_strdup_printf("%zu points are not in the baseline", after->point_count - matched));
    found->same_frames &= matched > 0;
    keep_believable(found, candidates);
    comparison_note_idle_patterns(found, rules);
    return found;
}

/* What moved between a baseline and a later run or sweep. */
#ifndef ANALYSIS_COMPARE_COMPARISON_H
#define ANALYSIS_COMPARE_COMPARISON_H

#include "analysis/sweep/folder.h"

typedef struct {
    char *pattern; /* of result paths, with * and ? */
    double amount;
    bool relative; /* to the baseline's value */
} tolerance;

typedef struct {
    GArray *tolerances; /* the last that matches a path applies; without one any change counts */
    const char *const
        *only; /* patterns, NULL-terminated; NULL for all but the counters of layers and nodes */
} comparison_rules;

typedef struct {
    char *point; /* of a sweep, else NULL */
    char *path;
    double before, after; /* NAN for no value */
    double low, high;     /* the 95 % interval of the change, or NAN */
} metric_change;

typedef struct {
    GArray *moved;       /* of metric_change */
    GPtrArray *breaches; /* sentences: an expectation that no longer holds, a point that is gone */
    GPtrArray *notes;    /* sentences that count against nothing */
    size_t compared, within_tolerance, within_noise;
    GHashTable *patterns_met; /* those of the rules' `only` that matched a result */
    bool same_frames;
} comparison;

GArray *tolerances_new(void);
/* Reads "AMOUNT", "AMOUNT%" or "PATTERN=AMOUNT[%]". */
bool tolerances_add(GArray *tolerances, const char *text, GError **error);

comparison *compare_runs(const json_t *before, const json_t *after, const comparison_rules *rules);
comparison *compare_sweeps(const sweep_folder *before, const sweep_folder *after,
                           const comparison_rules *rules);
void comparison_free(comparison *found);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(comparison, comparison_free)

/* For those two. */
comparison *comparison_new(void);
bool comparison_selects(comparison *found, const comparison_rules *rules, const char *path);
/* After the last comparison_selects. */
void comparison_note_idle_patterns(comparison *found, const comparison_rules *rules);
/* Counts the pair, and says whether it differs by more than its tolerance. */
bool comparison_weigh(comparison *found, const comparison_rules *rules, const char *path, double before,
                      double after);

#endif

/* What a sweep and a tuning share: a scenario, a grid of changes to it, and runs at points of that grid. */
#ifndef ANALYSIS_SWEEP_STUDY_H
#define ANALYSIS_SWEEP_STUDY_H

#include "analysis/sweep/grid.h"
#include "analysis/sweep/journal.h"
#include "analysis/sweep/warnings.h"
#include "scenarios/loader/scenario.h"

#include <signal.h>

enum {
    STUDY_MOST_RUNS = 1000000
};

typedef struct {
    char *file;
    char **settings, **varied, **metrics; /* the texts of --set, --vary and --metric; each may be NULL */
    char *seed;                           /* of --seed, or NULL */
    char *out;
    bool restart;
    bool keep_runs; /* also those that another program made */
    unsigned jobs;
    const tasim_extension *extension;
    const volatile sig_atomic_t *interrupted;
    /* Both may be NULL. */
    void (*progress)(void *context, double fraction);
    void (*note)(void *context, const char *text);
    void *context;
} study_options;

typedef struct {
    const study_options *options;
    scenario_source *source;
    scenario *written; /* with the settings, and at no point of the grid */
    sweep_grid grid;
    char **metrics;        /* result paths to keep besides the usual ones; never NULL */
    GHashTable *inputs;    /* the path of each file that a checked point reads, to its size and time */
    GPtrArray *input_list; /* the same paths, in the order met */
    warning_filter *warnings;
    size_t runs_done, runs_expected; /* for progress; the caller sets the second */
} study;

/* `more_metrics` may be NULL. */
study *study_new(const study_options *options, char *const *more_metrics, GError **error);
void study_free(study *work);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(study, study_free)

void study_note(const study *work, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Refuses all that can be refused without running; `points` NULL stands for the first `count`. If `refusals`
 * is given, a bad point is no error, and gets its message there instead. */
bool study_check(study *work, const size_t *points, size_t count, char **refusals, GError **error);
/* The contents of sweep.json, as far as both kinds share them. After study_check. */
json_t *study_definition(const study *work, const char *kind, GError **error);

/* Does those of the runs that the journal lacks or has as failed. A run that fails is no error. */
bool study_run(study *work, journal *runs, const run_key *keys, size_t count, GError **error);

#endif

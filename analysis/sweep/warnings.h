/* Tells the warnings of many runs, each once, and only the first few that differ just in their numbers. */
#ifndef ANALYSIS_SWEEP_WARNINGS_H
#define ANALYSIS_SWEEP_WARNINGS_H

#include "analysis/sweep/grid.h"
#include "analysis/sweep/journal.h"

typedef struct warning_filter warning_filter;

/* `note` may be NULL. */
warning_filter *warning_filter_new(void (*note)(void *context, const char *text), void *context);
void warning_filter_free(warning_filter *filter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(warning_filter, warning_filter_free)

void warning_filter_add(warning_filter *filter, const char *warning);
/* Those of the runs that the journal has, each with the point and the seed that repeat it. */
void warning_filter_add_runs(warning_filter *filter, sweep_grid grid, const journal *runs,
                             const run_key *keys, size_t count);

#endif

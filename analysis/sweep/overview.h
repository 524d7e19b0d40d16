/* A sweep as a person reads it in a terminal. */
#ifndef ANALYSIS_SWEEP_OVERVIEW_H
#define ANALYSIS_SWEEP_OVERVIEW_H

#include "analysis/sweep/folder.h"

/* "12.3 +/- 0.4", which also says so if only some of `run_count` runs had a value. */
char *overview_estimate(estimate value, size_t run_count);
/* A table of the given points, with a column for each parameter and each of the NULL-terminated paths. */
void overview_append_table(GString *text, const sweep_folder *table, const size_t *points, size_t count,
                           char *const *paths);
/* Shows the results that --metric named, or else the main results of the first flows. */
char *overview_text(const sweep_folder *table);
/* A line for each of the first runs that failed; "" if none did. */
char *overview_failures(const sweep_folder *table);

#endif

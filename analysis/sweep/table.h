/* Builds a sweep's tables from its runs, and writes them as CSV. */
#ifndef ANALYSIS_SWEEP_TABLE_H
#define ANALYSIS_SWEEP_TABLE_H

#include "analysis/sweep/journal.h"

typedef struct {
    sweep_stage stage;
    run_key key;
} table_row;

/* As in the `stage` column, NULL-terminated. */
extern const char *const sweep_stage_names[];

/* With what sweep.json says, and no points yet. NULL if that is damaged. */
sweep_folder *table_new(const json_t *definition);
/* `rows`, of table_row, get sorted. The journal has every one. */
void table_fill(sweep_folder *table, const journal *runs, GArray *rows);
/* Sets each point's `metrics` from its runs. */
void table_summarize(sweep_folder *table);

GString *table_runs_csv(const sweep_folder *table);
GString *table_summary_csv(const sweep_folder *table);

/* How many of a point's runs failed, and how many met every expectation. */
size_t sweep_point_failed(const sweep_point *point);
size_t sweep_point_passed(const sweep_point *point);

#endif

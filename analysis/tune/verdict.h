/* A tuning's answer, as best.json and as a person reads it. Every figure comes from the fresh seeds alone. */
#ifndef ANALYSIS_TUNE_VERDICT_H
#define ANALYSIS_TUNE_VERDICT_H

#include "analysis/tune/problem.h"
#include "scenarios/loader/scenario.h"

typedef struct {
    const sweep_folder *table;
    const tune_problem *problem;
    const sweep_point *point; /* the best, or the closest if none is feasible */
    const scenario *written;
    char *const *settings; /* those of --set, which `written` includes; may be NULL */
} verdict;

json_t *verdict_json(const verdict *answer);
char *verdict_text(const verdict *answer);

#endif

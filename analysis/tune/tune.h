/* A tuning from its options to its folder. */
#ifndef ANALYSIS_TUNE_TUNE_H
#define ANALYSIS_TUNE_TUNE_H

#include "analysis/sweep/study.h"
#include "analysis/tune/problem.h"

typedef struct {
    const char *objectives[TUNE_MOST_OBJECTIVES]; /* result paths */
    bool maximize[TUNE_MOST_OBJECTIVES];
    size_t objective_count;
    char **constraints; /* may be NULL */
    size_t budget;
} tune_options;

/* `text` gets the answer as a person reads it. */
sweep_folder *tune_perform(const study_options *common, const tune_options *options, char **text,
                           GError **error);

#endif

/* Runs every point of a grid on common seeds: here, in shards, or through Slurm. */
#ifndef ANALYSIS_SWEEP_SWEEP_H
#define ANALYSIS_SWEEP_SWEEP_H

#include "analysis/sweep/study.h"

typedef struct {
    size_t seeds;
    size_t shard, shard_count; /* the first is 1; both zero for the whole sweep */
    bool slurm;
    size_t slurm_tasks;
    char **sbatch_options; /* may be NULL */
} sweep_options;

typedef struct {
    sweep_folder *table; /* NULL for a shard */
    size_t runs, failed;
} sweep_outcome;

bool sweep_perform(const study_options *common, const sweep_options *options, sweep_outcome *outcome,
                   GError **error);

/* Gathers the runs in the NULL-terminated `folders` into `out`, which may be one of them. */
sweep_folder *sweep_merge(char *const *folders, const char *out, warning_filter *warnings, GError **error);

#endif

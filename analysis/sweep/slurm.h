/* A sweep as a Slurm job array, each task of which is a shard that writes to the sweep's own folder. */
#ifndef ANALYSIS_SWEEP_SLURM_H
#define ANALYSIS_SWEEP_SLURM_H

#include "analysis/sweep/sweep.h"

#define SLURM_FAILED (g_quark_from_static_string("tasim-slurm"))

typedef struct {
    const study *work;
    const sweep_options *options;
    const char *identity;
    journal *runs;
    size_t run_count;
} slurm_sweep;

bool slurm_check_installed(GError **error);
bool slurm_submit(const slurm_sweep *job, GError **error);
/* Reads the journal until the queue has no task of this sweep. An interrupt cancels them. */
bool slurm_wait(const slurm_sweep *job, GError **error);

#endif

/* Runs scenario files on their seeds, in parallel, and gathers a verdict for each expectation. */
#ifndef ANALYSIS_TESTING_SUITE_RUN_H
#define ANALYSIS_TESTING_SUITE_RUN_H

#include "scenarios/loader/scenario.h"

#include <signal.h>

/* One expectation over all of a scenario's seeds. */
typedef struct {
    char *name; /* on one line */
    uint32_t failed_seeds;
    GString *failures; /* a line for each of the first seeds that failed, and one that counts the rest */
} tested_expectation;

typedef struct {
    char *path;
    scenario_source *source;
    uint64_t first_seed;
    uint32_t seeds, seeds_done;
    GArray *expectations; /* of tested_expectation */
    GError *error;        /* the first that kept it from being judged */
    GPtrArray *warnings;  /* those of loading, then the first few that differ among its runs */
    unsigned run_warnings;
    bool failed;
    uint64_t first_failed_seed;
    char *kept; /* the folder that holds that seed's run, or NULL */
} tested_scenario;

typedef struct {
    scenario_options loading;
    unsigned jobs;
    const char *out; /* where to keep a failing run of each scenario, or NULL */
    const volatile sig_atomic_t *interrupted;
    /* After each run, in order. The scenario is finished when all its seeds are done. */
    void (*advanced)(void *context, const tested_scenario *tested, double fraction);
    void *context;
} suite_options;

/* `paths`, NULL-terminated, are files, or folders to search for *.yaml. Gives an array of tested_scenario.
 * Fails only for a folder without scenarios, or an interrupt. */
GArray *suite_run(const char *const *paths, const suite_options *options, GError **error);

#endif

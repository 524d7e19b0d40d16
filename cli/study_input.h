/* The options and the output that `sweep`, `merge` and `tune` share. */
#ifndef CLI_STUDY_INPUT_H
#define CLI_STUDY_INPUT_H

#include "analysis/sweep/study.h"
#include "cli/command.h"
#include "cli/progress.h"

typedef struct {
    study_options options;
    char *jobs;
    gboolean restart, keep_runs;
    progress_line progress;
} study_input;

/* Parses the shared options and the command's `own`. Prints the error and returns false for bad usage. */
bool study_input_parse(study_input *input, cli_call *call, const GOptionEntry *own);
void study_input_clear(study_input *input);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(study_input, study_input_clear)

/* Leaves `count` alone if `text` is NULL. Prints the error and returns false for bad usage. */
bool study_input_count(const cli_call *call, const char *option, const char *text, size_t least,
                       size_t *count);

/* As cli_fail, and says how to go on after an interrupt. */
exit_status study_fail(const GError *error);
/* Prints a finished sweep, and gives its exit status. */
exit_status study_print_sweep(const sweep_folder *table, const char *out);

#endif

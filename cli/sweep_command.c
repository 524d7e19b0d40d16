#include "analysis/sweep/sweep.h"
#include "cli/study_input.h"

#include <stdio.h>

enum {
    USUAL_SEEDS = 5,
    USUAL_SLURM_TASKS = 16
};

static bool parse_shard(const char *text, sweep_options *options)
{
    g_auto(GStrv) parts = g_strsplit(text, "/", 2);
    guint64 shard = 0, count = 0;
    bool valid = g_strv_length(parts) == 2 &&
                 g_ascii_string_to_unsigned(parts[1], 10, 1, STUDY_MOST_RUNS, &count, NULL) &&
                 g_ascii_string_to_unsigned(parts[0], 10, 1, count, &shard, NULL);
    options->shard = (size_t)shard;
    options->shard_count = (size_t)count;
    return valid;
}

static exit_status sweep_and_print(study_input *input, const sweep_options *options)
{
    g_autoptr(GError) error = NULL;
    sweep_outcome outcome = {0};
    bool done = sweep_perform(&input->options, options, &outcome, &error);
    g_autoptr(sweep_folder) table = outcome.table;
    progress_end(&input->progress);
    if (!done)
        return study_fail(error);
    if (table)
        return study_print_sweep(table, input->options.out);
    printf("Shard %zu of %zu: %zu runs are in %s, for tasim merge\n", options->shard, options->shard_count,
           outcome.runs, input->options.out);
    if (outcome.failed > 0)
        fprintf(stderr, "%zu of them failed; tasim merge says why\n", outcome.failed);
    return outcome.failed > 0 ? EXIT_OTHER_FAILURE : EXIT_DONE;
}

static exit_status run(cli_call *call)
{
    g_auto(study_input) input = {0};
    g_autofree char *seeds = NULL;
    g_autofree char *shard = NULL;
    g_autofree char *tasks = NULL;
    g_auto(GStrv) sbatch = NULL;
    gboolean slurm = false;
    const GOptionEntry own[] = {
        {"seeds", 0, 0, G_OPTION_ARG_FILENAME, &seeds, "Runs per point (default: 5)", "N"},
        {"shard", 0, 0, G_OPTION_ARG_FILENAME, &shard, "Do only part I of N, from 1/N to N/N; then merge",
         "I/N"},
        {"slurm", 0, 0, G_OPTION_ARG_NONE, &slurm, "Run as a Slurm job array, and wait for it", NULL},
        {"slurm-tasks", 0, 0, G_OPTION_ARG_FILENAME, &tasks, "The size of that array (default: 16)", "N"},
        {"sbatch", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &sbatch,
         "Pass this to sbatch, as in --sbatch=--time=30; repeatable", "OPTION"},
        {0},
    };
    if (!study_input_parse(&input, call, own))
        return EXIT_BAD_INPUT;
    sweep_options options = {
        .seeds = USUAL_SEEDS, .slurm = slurm, .slurm_tasks = USUAL_SLURM_TASKS, .sbatch_options = sbatch};
    if (!study_input_count(call, "--seeds", seeds, 1, &options.seeds) ||
        !study_input_count(call, "--slurm-tasks", tasks, 1, &options.slurm_tasks))
        return EXIT_BAD_INPUT;
    if (shard && !parse_shard(shard, &options))
        return cli_bad_usage(call, "--shard takes I/N with I from 1 to N, such as 1/4, not '%s'", shard);
    if (shard && (slurm || input.restart))
        return cli_bad_usage(call, "--shard does not go with %s", slurm ? "--slurm" : "--restart");
    if (!slurm && (tasks || sbatch))
        return cli_bad_usage(call, "--slurm-tasks and --sbatch need --slurm");
    return sweep_and_print(&input, &options);
}

const cli_command sweep_command = {
    .name = "sweep",
    .operands = "FILE",
    .summary = "Run every combination of some values, on common seeds",
    .example = "tasim sweep partition-tuning.yaml --vary traffic.photo.InterframeDelay=10..50:10 --seeds 5 "
               "--out out/delay",
    .run = run,
};

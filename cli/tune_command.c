#include "analysis/sweep/overview.h"
#include "analysis/tune/tune.h"
#include "cli/study_input.h"

#include <stdio.h>

enum {
    USUAL_BUDGET = 500
};

/* The option parser keeps no order between different options, and the first objective decides `best`. */
static bool minimize_comes_first(const cli_call *call)
{
    for (int i = 1; i < call->argc && !g_str_has_prefix(call->argv[i], "--maximize"); i++)
        if (g_str_has_prefix(call->argv[i], "--minimize"))
            return true;
    return false;
}

static bool add_objectives(tune_options *options, char **paths, bool maximize)
{
    for (; paths && *paths; paths++) {
        if (options->objective_count == TUNE_MOST_OBJECTIVES)
            return false;
        options->objectives[options->objective_count] = *paths;
        options->maximize[options->objective_count++] = maximize;
    }
    return true;
}

static exit_status tune_and_print(study_input *input, const tune_options *options)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *answer = NULL;
    g_autoptr(sweep_folder) table = tune_perform(&input->options, options, &answer, &error);
    progress_end(&input->progress);
    if (!table)
        return study_fail(error);
    g_autofree char *failures = overview_failures(table);
    printf("%s\nWrote best.json, runs.csv and summary.csv to %s\n", answer, input->options.out);
    fputs(failures, stderr);
    if (*failures)
        return EXIT_OTHER_FAILURE;
    return table->best == SWEEP_NONE ? EXIT_EXPECTATION_FAILED : EXIT_DONE;
}

static exit_status run(cli_call *call)
{
    g_auto(study_input) input = {0};
    g_auto(GStrv) maximize = NULL;
    g_auto(GStrv) minimize = NULL;
    g_auto(GStrv) constraints = NULL;
    g_autofree char *budget = NULL;
    const GOptionEntry own[] = {
        {"maximize", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &maximize,
         "A result to raise; two objectives give a Pareto front", "PATH"},
        {"minimize", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &minimize, "A result to lower", "PATH"},
        {"subject-to", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &constraints,
         "PATH OP NUMBER, to hold for the mean over seeds; repeatable", "CHECK"},
        {"budget", 0, 0, G_OPTION_ARG_FILENAME, &budget, "The most runs to spend (default: 500)", "RUNS"},
        {0},
    };
    bool minimize_first = minimize_comes_first(call);
    if (!study_input_parse(&input, call, own))
        return EXIT_BAD_INPUT;
    tune_options options = {.constraints = constraints, .budget = USUAL_BUDGET};
    if (!add_objectives(&options, minimize_first ? minimize : maximize, !minimize_first) ||
        !add_objectives(&options, minimize_first ? maximize : minimize, minimize_first))
        return cli_bad_usage(call, "there can be two objectives at most; make the others --subject-to");
    if (options.objective_count == 0)
        return cli_bad_usage(call, "expected --maximize PATH or --minimize PATH");
    if (!input.options.varied)
        return cli_bad_usage(call, "expected at least one --vary");
    if (!study_input_count(call, "--budget", budget, TUNE_LEAST_BUDGET, &options.budget))
        return EXIT_BAD_INPUT;
    return tune_and_print(&input, &options);
}

const cli_command tune_command = {
    .name = "tune",
    .operands = "FILE",
    .summary = "Search for the best values under constraints, and confirm them on fresh seeds",
    .example = "tasim tune partition-tuning.yaml --vary traffic.photo.InterframeDelay=2..50:2 \\\n"
               "    --maximize flows.photo.goodput_kbps --subject-to 'flows.sales.latency_ms.p95 < 50' --out "
               "out/tuned",
    .run = run,
};

#include "analysis/results.h"
#include "analysis/run.h"
#include "analysis/summary.h"
#include "cli/command.h"
#include "cli/heap.h"
#include "cli/progress.h"
#include "scenarios/loader/scenario.h"
#include "traces/output_folder.h"

#include <stdio.h>

static exit_status run_and_print(const scenario *plan, const char *out, bool trace)
{
    cli_print_warnings(plan->warnings);
    progress_line progress = progress_begin(plan->name);
    run_options options = {.out = out,
                           .trace = trace,
                           .interrupted = cli_catch_interrupts(),
                           .progress = progress_show,
                           .context = &progress};
    g_autoptr(GError) error = NULL;
    g_autoptr(json_t) results = run_scenario(plan, &options, &error);
    progress_end(&progress);
    if (!results)
        return cli_fail(error);
    const json_t *warnings = json_object_get(results, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        fprintf(stderr, "warning: %s\n", json_string_value(json_array_get(warnings, i)));
    g_autofree char *summary = summary_text(results);
    printf("%s\nWrote results.json%s and scenario.yaml to %s\n", summary, trace ? ", trace.pcap" : "", out);
    return run_passed(results) ? EXIT_DONE : EXIT_EXPECTATION_FAILED;
}

static exit_status run(cli_call *call)
{
    g_autofree char *out = NULL;
    g_autofree char *seed = NULL;
    g_auto(GStrv) settings = NULL;
    gboolean no_trace = false;
    const GOptionEntry options[] = {
        {"out", 0, 0, G_OPTION_ARG_FILENAME, &out, "Write here instead of out/NAME", "DIR"},
        {"seed", 0, 0, G_OPTION_ARG_FILENAME, &seed, "Use this seed instead of the file's", "N"},
        {"set", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &settings, "Change a value of the file; repeatable",
         "PATH=VALUE"},
        {"no-trace", 0, 0, G_OPTION_ARG_NONE, &no_trace, "Write no capture", NULL},
        {0},
    };
    if (!cli_parse(call, options, 1, 1))
        return EXIT_BAD_INPUT;
    if (out && !*out)
        return cli_bad_usage(call, "--out needs a folder");
    G_GNUC_UNUSED g_autofree void *heap_filler = heap_use_huge_pages();
    g_autoptr(GError) error = NULL;
    scenario_options loading = {
        .settings = (const char *const *)settings, .has_seed = seed != NULL, .extension = call->extension};
    if (seed && !scenario_parse_seed(seed, &loading.seed, &error))
        return cli_fail(error);
    g_autoptr(scenario) plan = scenario_load_file(call->argv[1], &loading, &error);
    if (!plan)
        return cli_fail(error);
    if (!out) {
        g_autofree char *name = output_safe_name(plan->name);
        out = g_build_filename("out", name, NULL);
    }
    return run_and_print(plan, out, !no_trace);
}

const cli_command run_command = {
    .name = "run",
    .operands = "FILE",
    .summary = "Run a scenario, and write its results and capture",
    .example = "tasim run partition-tuning.yaml --set traffic.photo.InterframeDelay=20ms --out out/faster",
    .run = run,
};

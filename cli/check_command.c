#include "analysis/run.h"
#include "cli/command.h"
#include "scenarios/loader/quantity.h"
#include "scenarios/loader/scenario.h"

#include <stdio.h>

static void print_count(size_t count, const char *noun)
{
    printf(", %zu %s%s", count, noun, count == 1 ? "" : "s");
}

static exit_status check_file(const char *path, const scenario_options *options, bool print_resolved)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(scenario) plan = scenario_load_file(path, options, &error);
    if (!plan || !run_check(plan, &error))
        return cli_fail(error);
    cli_print_warnings(plan->warnings);
    if (print_resolved) {
        g_autofree char *resolved = scenario_resolved_yaml(plan);
        fputs(resolved, stdout);
        return EXIT_DONE;
    }
    g_autofree char *duration =
        quantity_format(&(scenario_key){.type = KEY_DURATION}, (double)plan->duration);
    printf("%s is valid: %s", path, duration);
    print_count(plan->node_count, "node");
    print_count(plan->flow_count, "flow");
    print_count(plan->event_count, "event");
    print_count(plan->expect->count, "expectation");
    putchar('\n');
    return EXIT_DONE;
}

static exit_status run(cli_call *call)
{
    g_auto(GStrv) settings = NULL;
    gboolean resolved = false;
    const GOptionEntry options[] = {
        {"set", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &settings, "Change a value of the file; repeatable",
         "PATH=VALUE"},
        {"resolved", 0, 0, G_OPTION_ARG_NONE, &resolved, "Print the scenario with its defaults filled in",
         NULL},
        {0},
    };
    if (!cli_parse(call, options, 1, -1))
        return EXIT_BAD_INPUT;
    if (resolved && call->argc > 2)
        return cli_bad_usage(call, "--resolved takes one file");
    scenario_options loading = {.settings = (const char *const *)settings, .extension = call->extension};
    exit_status worst = EXIT_DONE;
    for (int i = 1; i < call->argc; i++) {
        exit_status status = check_file(call->argv[i], &loading, resolved);
        worst = MAX(worst, status);
    }
    return worst;
}

const cli_command check_command = {
    .name = "check",
    .operands = "FILE...",
    .summary = "Validate scenarios without running them",
    .example = "tasim check partition-link.yaml --set traffic.photo.size=50kB",
    .run = run,
};

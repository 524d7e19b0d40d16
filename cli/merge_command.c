#include "analysis/sweep/sweep.h"
#include "cli/study_input.h"

#include <stdio.h>

static void print_note(void *stream, const char *text)
{
    fprintf(stream, "%s\n", text);
}

static exit_status run(cli_call *call)
{
    g_autofree char *out = NULL;
    const GOptionEntry options[] = {
        {"out", 0, 0, G_OPTION_ARG_FILENAME, &out, "The folder to write; with one DIR, that one by default",
         "DIR"},
        {0},
    };
    if (!cli_parse(call, options, 1, -1))
        return EXIT_BAD_INPUT;
    if (out ? !*out : call->argc > 2)
        return cli_bad_usage(call, "--out needs a folder");
    g_autofree char **folders = g_new0(char *, (size_t)call->argc);
    for (int i = 1; i < call->argc; i++)
        folders[i - 1] = call->argv[i];
    const char *target = out ? out : folders[0];
    g_autoptr(GError) error = NULL;
    g_autoptr(warning_filter) warnings = warning_filter_new(print_note, stderr);
    g_autoptr(sweep_folder) table = sweep_merge(folders, target, warnings, &error);
    return table ? study_print_sweep(table, target) : cli_fail(error);
}

const cli_command merge_command = {
    .name = "merge",
    .operands = "DIR...",
    .summary = "Join the shards of a sweep into runs.csv and summary.csv",
    .example = "tasim merge out/shard-1 out/shard-2 --out out/sweep",
    .run = run,
};

#include "cli/study_input.h"

#include "analysis/run.h"
#include "analysis/sweep/overview.h"
#include "analysis/sweep/table.h"
#include "analysis/workers.h"

#include <stdio.h>

static void print_note(void *progress, const char *text)
{
    progress_end(progress);
    fprintf(stderr, "%s\n", text);
}

bool study_input_parse(study_input *input, cli_call *call, const GOptionEntry *own)
{
    study_options *options = &input->options;
    const GOptionEntry shared[] = {
        {"vary", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->varied,
         "Values to try: A,B,C or LOW..HIGH:STEP; repeatable", "PATH=VALUES"},
        {"out", 0, 0, G_OPTION_ARG_FILENAME, &options->out, "The folder to write, or to resume", "DIR"},
        {"set", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->settings,
         "Change a value for every run; repeatable", "PATH=VALUE"},
        {"seed", 0, 0, G_OPTION_ARG_FILENAME, &options->seed, "Count seeds from here instead of the file's",
         "N"},
        {"metric", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->metrics,
         "Also keep this result, such as a node's; repeatable", "PATH"},
        {"jobs", 'j', 0, G_OPTION_ARG_FILENAME, &input->jobs, "Runs at a time (default: one per core)", "N"},
        {"restart", 0, 0, G_OPTION_ARG_NONE, &input->restart,
         "Move what DIR holds to DIR/previous-N, and start afresh", NULL},
        {"keep-runs", 0, 0, G_OPTION_ARG_NONE, &input->keep_runs,
         "Resume even if another release or build of tasim began DIR", NULL},
    };
    g_autoptr(GArray) entries = g_array_new(true, true, sizeof(GOptionEntry));
    g_array_append_vals(entries, shared, G_N_ELEMENTS(shared));
    for (guint place = 1; own->long_name; own++)
        g_array_insert_vals(entries, place++, own, 1);
    if (!cli_parse(call, (const GOptionEntry *)entries->data, 1, 1))
        return false;
    g_autoptr(GError) error = NULL;
    if (!options->out || !*options->out || !workers_parse_jobs(input->jobs, &options->jobs, &error)) {
        cli_bad_usage(call, "%s", error ? error->message : "--out needs a folder");
        return false;
    }
    if (input->restart && input->keep_runs) {
        cli_bad_usage(call, "--keep-runs does not go with --restart");
        return false;
    }
    input->progress = progress_begin(call->command->name);
    options->file = call->argv[1];
    options->restart = input->restart;
    options->keep_runs = input->keep_runs;
    options->extension = call->extension;
    options->interrupted = cli_catch_interrupts();
    options->progress = progress_show;
    options->note = print_note;
    options->context = &input->progress;
    return true;
}

void study_input_clear(study_input *input)
{
    g_strfreev(input->options.varied);
    g_strfreev(input->options.settings);
    g_strfreev(input->options.metrics);
    g_free(input->options.seed);
    g_free(input->options.out);
    g_free(input->jobs);
}

bool study_input_count(const cli_call *call, const char *option, const char *text, size_t least,
                       size_t *count)
{
    guint64 number = *count;
    if (text && !g_ascii_string_to_unsigned(text, 10, least, STUDY_MOST_RUNS, &number, NULL)) {
        cli_bad_usage(call, "%s takes a whole number from %zu to %d, not '%s'", option, least,
                      STUDY_MOST_RUNS, text);
        return false;
    }
    *count = (size_t)number;
    return true;
}

exit_status study_fail(const GError *error)
{
    exit_status status = cli_fail(error);
    if (error->domain == RUN_INTERRUPTED)
        fputs("Finished runs are kept: repeat the command, without --restart, to go on.\n", stderr);
    return status;
}

exit_status study_print_sweep(const sweep_folder *table, const char *out)
{
    g_autofree char *overview = overview_text(table);
    g_autofree char *failures = overview_failures(table);
    printf("%sWrote runs.csv and summary.csv to %s\n", overview, out);
    fputs(failures, stderr);
    if (*failures)
        return EXIT_OTHER_FAILURE;
    for (size_t i = 0; i < table->point_count; i++)
        if (sweep_point_passed(&table->points[i]) < table->points[i].run_count)
            return EXIT_EXPECTATION_FAILED;
    return EXIT_DONE;
}

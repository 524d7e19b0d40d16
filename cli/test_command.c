#include "analysis/testing/junit.h"
#include "analysis/workers.h"
#include "cli/command.h"
#include "cli/progress.h"

#include <inttypes.h>
#include <stdio.h>

typedef struct {
    progress_line progress;
    char **settings;
    unsigned passed, failed, broken;
    exit_status status;
} test_session;

static void print_failure(const test_session *session, const tested_scenario *tested)
{
    for (guint i = 0; i < tested->expectations->len; i++) {
        const tested_expectation *expected = &g_array_index(tested->expectations, tested_expectation, i);
        g_auto(GStrv) lines = g_strsplit(expected->failures->str, "\n", -1);
        for (char **line = lines; *line && **line; line++)
            printf("      %s\n", *line);
    }
    g_autofree char *place = g_shell_quote(tested->kept ? tested->kept : tested->path);
    if (tested->kept) {
        printf("      to see its frames: tasim wireshark %s\n", place);
        return;
    }
    printf("      for its capture: tasim run %s --seed %" PRIu64, place, tested->first_failed_seed);
    for (char **setting = session->settings; setting && *setting; setting++) {
        g_autofree char *quoted = g_shell_quote(*setting);
        printf(" --set %s", quoted);
    }
    putchar('\n');
}

static void advanced(void *context, const tested_scenario *tested, double fraction)
{
    test_session *session = context;
    if (tested->seeds_done < tested->seeds) {
        progress_show(&session->progress, fraction);
        return;
    }
    progress_end(&session->progress);
    cli_print_warnings(tested->warnings);
    printf("%-5s %s", tested->error ? "ERROR" : tested->failed ? "FAIL" : "ok", tested->path);
    if (!tested->error)
        printf("  (%u expectation%s, %u seed%s)", tested->expectations->len,
               tested->expectations->len == 1 ? "" : "s", tested->seeds, tested->seeds == 1 ? "" : "s");
    putchar('\n');
    if (tested->failed)
        print_failure(session, tested);
    fflush(stdout);
    exit_status status = tested->error    ? cli_fail(tested->error)
                         : tested->failed ? EXIT_EXPECTATION_FAILED
                                          : EXIT_DONE;
    session->status = MAX(session->status, status);
    session->broken += tested->error != NULL;
    session->failed += !tested->error && tested->failed;
    session->passed += status == EXIT_DONE;
}

static exit_status run(cli_call *call)
{
    g_autofree char *junit = NULL;
    g_autofree char *jobs = NULL;
    g_autofree char *seeds = NULL;
    g_autofree char *out = NULL;
    g_auto(GStrv) settings = NULL;
    const GOptionEntry options[] = {
        {"junit", 0, 0, G_OPTION_ARG_FILENAME, &junit, "Also write the verdicts as JUnit XML", "FILE"},
        {"seeds", 0, 0, G_OPTION_ARG_FILENAME, &seeds, "Judge this many seeds instead of each file's `seeds`",
         "N"},
        {"set", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &settings, "Change a value of every file; repeatable",
         "PATH=VALUE"},
        {"out", 0, 0, G_OPTION_ARG_FILENAME, &out,
         "Keep a failing run of each scenario here, with its capture", "DIR"},
        {"jobs", 'j', 0, G_OPTION_ARG_FILENAME, &jobs, "Runs at a time, instead of one for each core", "N"},
        {0},
    };
    if (!cli_parse(call, options, 1, -1))
        return EXIT_BAD_INPUT;
    if (seeds && !g_ascii_string_to_unsigned(seeds, 10, 1, G_MAXUINT32, NULL, NULL))
        return cli_bad_usage(call, "--seeds takes a whole number above zero, not '%s'", seeds);
    g_autofree char *seed_setting = seeds ? g_strconcat("seeds=", seeds, NULL) : NULL;
    test_session session = {.progress = progress_begin("testing"), .settings = settings};
    suite_options suite = {.loading = {.settings = (const char *const *)settings,
                                       .varied = (const char *const[]){seed_setting, NULL},
                                       .extension = call->extension},
                           .out = out,
                           .interrupted = cli_catch_interrupts(),
                           .advanced = advanced,
                           .context = &session};
    g_autoptr(GError) error = NULL;
    if (!workers_parse_jobs(jobs, &suite.jobs, &error) || (junit && !junit_check_path(junit, &error)))
        return cli_fail(error);
    g_autoptr(GArray) scenarios = suite_run((const char *const *)call->argv + 1, &suite, &error);
    progress_end(&session.progress);
    if (!scenarios)
        return cli_fail(error);
    printf("Scenarios: %u passed, %u failed", session.passed, session.failed);
    if (session.broken)
        printf(", %u could not run", session.broken);
    putchar('\n');
    return junit && !junit_write(junit, scenarios, &error) ? cli_fail(error) : session.status;
}

const cli_command test_command = {
    .name = "test",
    .operands = "PATH...",
    .summary = "Run scenario files, or folders of them, and judge their expectations",
    .example = "tasim test scenarios/ --seeds 5 --junit out/junit.xml --out out/failures",
    .run = run,
};

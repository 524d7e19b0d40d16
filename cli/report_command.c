#include "analysis/report/report.h"
#include "cli/command.h"
#include "cli/progress.h"

#include <stdio.h>

static exit_status run(cli_call *call)
{
    if (!cli_parse(call, NULL, 1, 1))
        return EXIT_BAD_INPUT;
    const char *folder = call->argv[1];
    progress_line progress = progress_begin("report");
    report_options options = {call->extension, {progress_show, &progress}};
    g_autofree char *warning = NULL;
    g_autoptr(GError) error = NULL;
    bool written = report_write(folder, &options, &warning, &error);
    progress_end(&progress);
    if (!written)
        return cli_fail(error);
    if (warning)
        fprintf(stderr,
                "warning: the report has no charts over time, because the run could not be replayed:\n%s\n",
                warning);
    g_autofree char *page = g_build_filename(folder, "report.html", NULL);
    printf("Wrote %s\n", page);
    return EXIT_DONE;
}

const cli_command report_command = {
    .name = "report",
    .operands = "DIR",
    .summary = "Write report.html, with a map and charts, for a run, a sweep or a tuning",
    .example = "tasim report out/stadium-chat",
    .run = run,
};

#include "analysis/result_reference.h"
#include "cli/command.h"
#include "scenarios/schema/schema.h"

#include <stdio.h>

static exit_status run(cli_call *call)
{
    gboolean markdown = false;
    gboolean results = false;
    const GOptionEntry options[] = {
        {"markdown", 0, 0, G_OPTION_ARG_NONE, &markdown, "Print the reference page of every key instead",
         NULL},
        {"results", 0, 0, G_OPTION_ARG_NONE, &results, "Print the reference page of results.json instead",
         NULL},
        {0},
    };
    if (!cli_parse(call, options, 0, 0))
        return EXIT_BAD_INPUT;
    if (markdown && results)
        return cli_bad_usage(call, "give either --markdown or --results");
    g_autofree char *text = (results    ? result_reference
                             : markdown ? schema_markdown
                                        : schema_json)(call->extension);
    fputs(text, stdout);
    return EXIT_DONE;
}

const cli_command schema_command = {
    .name = "schema",
    .operands = "",
    .summary = "Print a JSON Schema of scenario files, for completion in editors",
    .example = "tasim schema > tasim.schema.json",
    .run = run,
};

#include "cli/command.h"
#include "scenarios/loader/document.h"
#include "traces/cluster_reference.h"
#include "traces/decoder/decoder.h"

#include <stdio.h>

static exit_status print(char *text)
{
    fputs(text, stdout);
    g_free(text);
    return EXIT_DONE;
}

static exit_status run(cli_call *call)
{
    if (!cli_parse(call, NULL, 0, 1))
        return EXIT_BAD_INPUT;
    const zcl_cluster_definition *const *added = call->extension ? call->extension->clusters : NULL;
    if (call->argc == 1)
        return print(cluster_reference(added));
    g_autoptr(GString) known = g_string_new("");
    const zcl_cluster_definition *cluster = NULL;
    for (size_t i = 0; (cluster = decoder_cluster_at(added, i)); i++) {
        if (names_match(call->argv[1], cluster->name))
            return print(cluster_reference_section(cluster));
        g_string_append_printf(known, "%s%s", i > 0 ? ", " : "", cluster->name);
    }
    return cli_bad_usage(call, "there is no cluster '%s'; there are %s", call->argv[1], known->str);
}

const cli_command clusters_command = {.name = "clusters",
                                      .operands = "[NAME]",
                                      .summary =
                                          "List the attributes, commands and fields of one cluster or of all",
                                      .example = "tasim clusters partition",
                                      .run = run};

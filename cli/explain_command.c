#include "analysis/explain/explain.h"
#include "analysis/results.h"
#include "cli/command.h"
#include "cli/progress.h"
#include "scenarios/loader/scenario.h"

#include <stdio.h>

typedef struct {
    char *flow, *message, *frame, *receiver, *seed;
    char **settings;
    gboolean lost, slowest, list, full;
} arguments;

static void arguments_clear(arguments *given)
{
    g_free(given->flow);
    g_free(given->message);
    g_free(given->frame);
    g_free(given->receiver);
    g_free(given->seed);
    g_strfreev(given->settings);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(arguments, arguments_clear)

static exit_status choose(const cli_call *call, const arguments *given, explain_request *request)
{
    const bool chosen[] = {[EXPLAIN_FIRST_LOST] = given->lost,
                           [EXPLAIN_SLOWEST] = given->slowest,
                           [EXPLAIN_MESSAGE] = given->message != NULL,
                           [EXPLAIN_FRAME] = given->frame != NULL,
                           [EXPLAIN_CANDIDATES] = given->list};
    for (explain_choice choice = 0; choice < G_N_ELEMENTS(chosen); choice++) {
        if (chosen[choice] && request->choice != EXPLAIN_WORST)
            return cli_bad_usage(call, "give only one of --message, --frame, --lost, --slowest and --list");
        if (chosen[choice])
            request->choice = choice;
    }
    if (given->frame && given->flow)
        return cli_bad_usage(call, "--frame picks a message by itself; leave out --flow");
    const char *number = given->message ? given->message : given->frame;
    guint64 parsed = 0;
    if (number && !g_ascii_string_to_unsigned(number, 10, 1, G_MAXINT64, &parsed, NULL))
        return cli_bad_usage(call, "%s needs a number from 1, not '%s'",
                             given->message ? "--message" : "--frame", number);
    request->number = parsed;
    return EXIT_DONE;
}

static exit_status load_and_explain(const cli_call *call, const arguments *given, explain_request request)
{
    const char *path = call->argv[1];
    bool is_folder = g_file_test(path, G_FILE_TEST_IS_DIR);
    if (is_folder && (given->seed || given->settings))
        return cli_bad_usage(call,
                             "--seed and --set need a scenario file, since a folder is one finished run");
    g_autoptr(GError) error = NULL;
    scenario_options loading = {.settings = (const char *const *)given->settings,
                                .has_seed = given->seed != NULL,
                                .extension = call->extension};
    if (given->seed && !scenario_parse_seed(given->seed, &loading.seed, &error))
        return cli_fail(error);
    g_autoptr(json_t) recorded = is_folder ? results_load(path, &error) : NULL;
    if (is_folder && !recorded)
        return cli_fail(error);
    g_autoptr(scenario) plan =
        is_folder ? replay_load(path, call->extension, &error) : scenario_load_file(path, &loading, &error);
    if (!plan)
        return cli_fail(error);
    if (!is_folder)
        cli_print_warnings(plan->warnings);
    progress_line progress = progress_begin(plan->name);
    request.recorded = recorded;
    request.folder = path;
    request.progress = (replay_progress){progress_show, &progress};
    g_autofree char *text = explain(plan, &request, &error);
    progress_end(&progress);
    if (!text)
        return cli_fail(error);
    fputs(text, stdout);
    return EXIT_DONE;
}

static exit_status run(cli_call *call)
{
    g_auto(arguments) given = {0};
    const GOptionEntry options[] = {
        {"flow", 0, 0, G_OPTION_ARG_FILENAME, &given.flow, "Look only at this flow", "NAME"},
        {"to", 0, 0, G_OPTION_ARG_FILENAME, &given.receiver, "Look only at this receiver", "NODE"},
        {"message", 0, 0, G_OPTION_ARG_FILENAME, &given.message, "The flow's Nth message", "N"},
        {"frame", 0, 0, G_OPTION_ARG_FILENAME, &given.frame, "The message in frame N of the capture", "N"},
        {"lost", 0, 0, G_OPTION_ARG_NONE, &given.lost, "The first lost message (the default, if any is)",
         NULL},
        {"slowest", 0, 0, G_OPTION_ARG_NONE, &given.slowest, "The slowest message", NULL},
        {"list", 0, 0, G_OPTION_ARG_NONE, &given.list, "List the first lost and the slowest", NULL},
        {"full", 0, 0, G_OPTION_ARG_NONE, &given.full, "Do not condense a long journey", NULL},
        {"seed", 0, 0, G_OPTION_ARG_FILENAME, &given.seed, "With a file: use this seed", "N"},
        {"set", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &given.settings, "With a file: change a value; repeatable",
         "PATH=VALUE"},
        {0},
    };
    if (!cli_parse(call, options, 1, 1))
        return EXIT_BAD_INPUT;
    explain_request request = {.flow = given.flow, .receiver = given.receiver, .full = given.full};
    exit_status status = choose(call, &given, &request);
    return status == EXIT_DONE ? load_and_explain(call, &given, request) : status;
}

const cli_command explain_command = {
    .name = "explain",
    .operands = "DIR|FILE",
    .summary = "Follow one message hop by hop, and say why it was late or lost",
    .example = "tasim explain out/mesh-repair\n"
               "tasim explain out/mesh-repair --flow during --slowest\n"
               "tasim explain mesh-repair.yaml --seed 7 --frame 1200",
    .run = run,
};

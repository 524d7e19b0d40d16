#include "cli/command.h"

#include "scenarios/loader/document.h"
#include "traces/capture_reader.h"
#include "traces/output_folder.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REGISTERED(name) extern const cli_command name;
#include "registry/commands.def"
#undef REGISTERED

const cli_command *const *cli_commands(void)
{
    static const cli_command *const commands[] = {
#define REGISTERED(name) &(name),
#include "registry/commands.def"
#undef REGISTERED
        NULL};
    return commands;
}

static void list_options(const GOptionEntry *options, GArray *listed)
{
    for (const GOptionEntry *option = options; option && option->long_name; option++) {
        GOptionEntry copy = *option;
        copy.arg_data = NULL;
        if (!(option->flags & G_OPTION_FLAG_HIDDEN) && *option->long_name)
            g_array_append_val(listed, copy);
    }
    const GOptionEntry help = {"help", 'h', 0, G_OPTION_ARG_NONE, NULL, "Show this help", NULL};
    g_array_append_val(listed, help);
}

GArray *cli_options_of(const cli_command *command)
{
    cli_call call = {.command = command,
                     .argc = 1,
                     .argv = (char *[]){(char[]){"tasim"}, NULL},
                     .listed_options = g_array_new(false, false, sizeof(GOptionEntry))};
    command->run(&call);
    return call.listed_options;
}

static void print_help(const cli_command *command)
{
    printf("Usage: tasim %s %s%s[OPTION]...\n%s\n\nOptions:\n", command->name, command->operands,
           *command->operands ? " " : "", command->summary);
    g_autoptr(GArray) options = cli_options_of(command);
    for (guint i = 0; i < options->len; i++) {
        const GOptionEntry *option = &g_array_index(options, GOptionEntry, i);
        g_autoptr(GString) form = g_string_new("");
        if (option->short_name)
            g_string_append_printf(form, "-%c, ", option->short_name);
        g_string_append_printf(form, "--%s %s", option->long_name,
                               option->arg_description ? option->arg_description : "");
        printf("  %-25s %s\n", form->str, option->description);
    }
    printf("\nExample:\n");
    g_auto(GStrv) lines = g_strsplit(command->example, "\n", -1);
    for (char **line = lines; *line; line++)
        printf("  %s\n", *line);
}

/* The option with a value that an argument names, as --jobs, -j or -j4 do; or NULL. */
static const GOptionEntry *option_with_value(const GOptionEntry *options, const char *argument)
{
    if (argument[0] != '-' || !argument[1])
        return NULL;
    for (const GOptionEntry *option = options; option && option->long_name; option++) {
        bool named = argument[1] == '-' ? strcmp(argument + 2, option->long_name) == 0
                                        : argument[1] == option->short_name;
        if (named && option->arg != G_OPTION_ARG_NONE)
            return option;
    }
    return NULL;
}

/* GLib takes -j4 for the two options -j and -4, so it gets --jobs=4, whose text `texts` keeps. */
static void spell_out_attached_values(cli_call *call, const GOptionEntry *options, GPtrArray *texts)
{
    for (int i = 1; i < call->argc && strcmp(call->argv[i], "--") != 0; i++) {
        const char *argument = call->argv[i];
        const GOptionEntry *option = option_with_value(options, argument);
        if (!option)
            continue;
        if (argument[1] == '-' || !argument[2]) {
            i++; /* the value, whatever it looks like */
            continue;
        }
        call->argv[i] =
            g_strdup_printf("--%s=%s", option->long_name, argument + (argument[2] == '=' ? 3 : 2));
        g_ptr_array_add(texts, call->argv[i]);
    }
}

/* GLib leaves "--" in place when an operand after it starts with a dash. */
static void remove_separator(cli_call *call)
{
    for (int i = 1; i < call->argc; i++) {
        if (strcmp(call->argv[i], "--") == 0) {
            memmove(&call->argv[i], &call->argv[i + 1], (size_t)(call->argc - i - 1) * sizeof(char *));
            call->argv[--call->argc] = NULL;
            return;
        }
    }
}

static bool parse_options(cli_call *call, const GOptionEntry *options, gboolean *help, GError **error)
{
    const GOptionEntry help_option[] = {{"help", 'h', 0, G_OPTION_ARG_NONE, help, NULL, NULL}, {0}};
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_set_help_enabled(context, false);
    g_option_context_add_main_entries(context, help_option, NULL);
    if (options)
        g_option_context_add_main_entries(context, options, NULL);
    g_autoptr(GPtrArray) texts = g_ptr_array_new_with_free_func(g_free);
    spell_out_attached_values(call, options, texts);
    return g_option_context_parse(context, &call->argc, &call->argv, error);
}

bool cli_parse(cli_call *call, const GOptionEntry *options, int min_operands, int max_operands)
{
    if (call->listed_options) {
        list_options(options, call->listed_options);
        return false;
    }
    gboolean help = false;
    g_autoptr(GError) error = NULL;
    if (!parse_options(call, options, &help, &error)) {
        cli_bad_usage(call, "%s", error->message);
        return false;
    }
    if (help) {
        print_help(call->command);
        exit(fflush(stdout) == 0 ? EXIT_DONE : EXIT_OTHER_FAILURE);
    }
    remove_separator(call);
    int operands = call->argc - 1;
    if (operands < min_operands)
        cli_bad_usage(call, "expected %s", call->command->operands);
    else if (max_operands >= 0 && operands > max_operands)
        cli_bad_usage(call, "unexpected argument '%s'", call->argv[max_operands + 1]);
    else
        return true;
    return false;
}

exit_status cli_fail(const GError *error)
{
    /* Messages about input start with their place, which editors and CI logs turn into links. */
    fprintf(stderr, "%s%s\n", error->domain == INPUT_ERROR ? "" : "tasim: ", error->message);
    bool bad_input = error->domain == INPUT_ERROR || error->domain == OUTPUT_IN_THE_WAY ||
                     error->domain == G_OPTION_ERROR || error->domain == CAPTURE_UNREADABLE;
    return bad_input ? EXIT_BAD_INPUT : EXIT_OTHER_FAILURE;
}

void cli_print_warnings(const GPtrArray *warnings)
{
    for (guint i = 0; i < warnings->len; i++)
        fprintf(stderr, "warning: %s\n", (const char *)warnings->pdata[i]);
}

exit_status cli_bad_usage(const cli_call *call, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    fprintf(stderr, "tasim %s: %s\nTry 'tasim %s --help'.\n", call->command->name, cause,
            call->command->name);
    return EXIT_BAD_INPUT;
}

/* A signal handler can reach nothing but a global. */
static volatile sig_atomic_t interrupted;

static void note_interrupt(int signal_number)
{
    interrupted = signal_number;
}

const volatile sig_atomic_t *cli_catch_interrupts(void)
{
    struct sigaction action = {.sa_handler = note_interrupt};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    return &interrupted;
}

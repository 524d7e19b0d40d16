/* Shell completion, written from the tables of commands and options. */
#include "cli/command.h"

#include <stdio.h>
#include <string.h>

static bool takes_path(const GOptionEntry *option)
{
    return g_strcmp0(option->arg_description, "FILE") == 0 || g_strcmp0(option->arg_description, "DIR") == 0;
}

/* `text` with a backslash before each of `special`. */
static char *escaped(const char *text, const char *special)
{
    GString *result = g_string_new("");
    for (; *text; text++)
        g_string_append_printf(result, "%s%c", strchr(special, *text) ? "\\" : "", *text);
    return g_string_free(result, FALSE);
}

static void print_bash_case(const cli_command *command)
{
    g_autoptr(GArray) options = cli_options_of(command);
    g_autoptr(GString) all = g_string_new("");
    g_autoptr(GString) not_paths = g_string_new("");
    for (guint i = 0; i < options->len; i++) {
        const GOptionEntry *option = &g_array_index(options, GOptionEntry, i);
        g_string_append_printf(all, " --%s", option->long_name);
        if (option->arg == G_OPTION_ARG_NONE || takes_path(option))
            continue;
        g_string_append_printf(not_paths, " --%s", option->long_name);
        if (option->short_name)
            g_string_append_printf(not_paths, " -%c", option->short_name);
    }
    printf("    %s) words='%s' not_paths='%s ' ;;\n", command->name, all->str, not_paths->str);
}

static void print_bash(void)
{
    fputs("_tasim() {\n    local current=$2 previous=$3 words='' not_paths=''\n    COMPREPLY=()\n"
          "    if ((COMP_CWORD == 1)); then\n        mapfile -t COMPREPLY < <(compgen -W '",
          stdout);
    for (const cli_command *const *command = cli_commands(); *command; command++)
        printf("%s ", (*command)->name);
    puts("--help --version' -- \"$current\")\n        return\n    fi\n    case ${COMP_WORDS[1]} in");
    for (const cli_command *const *command = cli_commands(); *command; command++)
        print_bash_case(*command);
    puts("    esac\n"
         "    if [[ $not_paths == *\" $previous \"* ]]; then\n"
         "        compopt +o default 2>/dev/null || true\n"
         "    elif [[ $current == -* ]]; then\n"
         "        mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n"
         "    fi\n"
         "}\n"
         "complete -o default -F _tasim tasim");
}

static void print_zsh_option(const GOptionEntry *option, const char *name)
{
    g_autofree char *description = escaped(option->description, "[]:\\");
    g_autoptr(GString) form = g_string_new(option->arg == G_OPTION_ARG_FILENAME_ARRAY ? "*" : "");
    if (option->arg == G_OPTION_ARG_NONE)
        g_string_append_printf(form, "%s[%s]", name, description);
    else
        g_string_append_printf(form, "%s%c[%s]:%s:%s", name, name[1] == '-' ? '=' : '+', description,
                               option->arg_description, takes_path(option) ? "_files" : " ");
    g_autofree char *quoted = g_shell_quote(form->str);
    printf(" \\\n    %s", quoted);
}

static void print_zsh(void)
{
    puts("#compdef tasim\nif ((CURRENT == 2)); then\n    local -a subcommands=(");
    for (const cli_command *const *command = cli_commands(); *command; command++) {
        g_autofree char *summary = g_shell_quote((*command)->summary);
        printf("        %s:%s\n", (*command)->name, summary);
    }
    puts("    )\n    _describe command subcommands\n    return\nfi\nshift words\n((CURRENT--))\ncase "
         "$words[1] in");
    for (const cli_command *const *command = cli_commands(); *command; command++) {
        printf("%s) _arguments -S '*:file:_files'", (*command)->name);
        g_autoptr(GArray) options = cli_options_of(*command);
        for (guint i = 0; i < options->len; i++) {
            const GOptionEntry *option = &g_array_index(options, GOptionEntry, i);
            g_autofree char *name = g_strconcat("--", option->long_name, NULL);
            print_zsh_option(option, name);
            if (option->short_name)
                print_zsh_option(option, (char[]){'-', option->short_name, '\0'});
        }
        puts(" ;;");
    }
    puts("esac");
}

static void print_fish(void)
{
    for (const cli_command *const *command = cli_commands(); *command; command++) {
        g_autofree char *summary = escaped((*command)->summary, "'\\");
        printf("complete -c tasim -n __fish_use_subcommand -f -a %s -d '%s'\n", (*command)->name, summary);
        g_autoptr(GArray) options = cli_options_of(*command);
        for (guint i = 0; i < options->len; i++) {
            const GOptionEntry *option = &g_array_index(options, GOptionEntry, i);
            printf("complete -c tasim -n '__fish_seen_subcommand_from %s' -l %s", (*command)->name,
                   option->long_name);
            if (option->short_name)
                printf(" -s %c", option->short_name);
            if (option->arg != G_OPTION_ARG_NONE)
                fputs(takes_path(option) ? " -r" : " -x", stdout);
            g_autofree char *description = escaped(option->description, "'\\");
            printf(" -d '%s'\n", description);
        }
    }
}

static exit_status run(cli_call *call)
{
    static const struct {
        const char *name;
        void (*print)(void);
    } shells[] = {{"bash", print_bash}, {"zsh", print_zsh}, {"fish", print_fish}};
    if (!cli_parse(call, NULL, 1, 1))
        return EXIT_BAD_INPUT;
    for (size_t i = 0; i < G_N_ELEMENTS(shells); i++) {
        if (strcmp(call->argv[1], shells[i].name) == 0) {
            shells[i].print();
            return EXIT_DONE;
        }
    }
    return cli_bad_usage(call, "expected bash, zsh or fish, not '%s'", call->argv[1]);
}

const cli_command completion_command = {
    .name = "completion",
    .operands = "SHELL",
    .summary = "Print the completion script for bash, zsh or fish",
    .example = "source <(tasim completion bash)",
    .run = run,
};

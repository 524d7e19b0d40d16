/* The man page, written from the tables of commands and options. */
#include "cli/command.h"
#include "version.h"

#include <stdio.h>

static void print_escaped(const char *text)
{
    for (const char *c = text; *c; c++) {
        if (*c == '.' && (c == text || c[-1] == '\n'))
            fputs("\\&", stdout);
        const char *escape = *c == '\\'   ? "\\e"
                             : *c == '-'  ? "\\-"
                             : *c == '\'' ? "\\(aq"
                             : *c == '`'  ? "\\(ga"
                                          : NULL;
        if (escape)
            fputs(escape, stdout);
        else
            putchar(*c);
    }
}

static void print_in_font(char font, const char *before, const char *text)
{
    printf("%s\\f%c", before, font);
    print_escaped(text);
    fputs("\\fR", stdout);
}

static void print_option(const GOptionEntry *option)
{
    puts(".TP");
    if (option->short_name)
        printf("\\fB\\-%c\\fR, ", option->short_name);
    g_autofree char *name = g_strconcat("--", option->long_name, NULL);
    print_in_font('B', "", name);
    if (option->arg_description)
        print_in_font('I', " ", option->arg_description);
    putchar('\n');
    print_escaped(option->description);
    puts(".");
}

static void print_command(const cli_command *command)
{
    printf(".SS tasim %s ", command->name);
    print_escaped(command->operands);
    putchar('\n');
    print_escaped(command->summary);
    puts(".");
    g_autoptr(GArray) options = cli_options_of(command);
    /* The last is --help, which the description covers. */
    for (guint i = 0; i + 1 < options->len; i++)
        print_option(&g_array_index(options, GOptionEntry, i));
    puts(".PP\n.RS 4\n.EX");
    print_escaped(command->example);
    puts("\n.EE\n.RE");
}

static exit_status run(cli_call *call)
{
    if (!cli_parse(call, NULL, 0, 0))
        return EXIT_BAD_INPUT;
    puts(".TH TASIM 1 \"\" \"tasim " TASIM_VERSION "\" \"User Commands\"\n.nh\n.ad l\n"
         ".SH NAME\ntasim \\- simulate Zigbee Telecom Applications networks\n"
         ".SH SYNOPSIS\n.B tasim\n\\fICOMMAND\\fR [\\fIARGUMENT\\fR]...\n.br\n.B tasim \\-\\-version\n"
         ".SH DESCRIPTION\n"
         "tasim runs a scenario, written in YAML, and gives results in JSON and a capture for Wireshark.\n"
         "A scenario and a seed decide the whole run, so it can be repeated exactly.\n"
         "Every command takes \\fB\\-h\\fR or \\fB\\-\\-help\\fR.\nTo begin:\n"
         ".PP\n.RS 4\n.EX\ntasim init first.yaml && tasim run first.yaml\n.EE\n.RE\n"
         ".SH COMMANDS");
    for (const cli_command *const *command = cli_commands(); *command; command++)
        print_command(*command);
    printf(".SH EXIT STATUS\n.TP\n%d\nDone.\n.TP\n%d\nAn expectation failed.\n.TP\n%d\nBad usage or input.\n"
           ".TP\n%d\nAny other failure.\n",
           EXIT_DONE, EXIT_EXPECTATION_FAILED, EXIT_BAD_INPUT, EXIT_OTHER_FAILURE);
    puts(".SH FILES\nThese are under the prefix at which tasim is installed, such as /usr.\n"
         ".TP\n.I share/doc/tasim\nThe manual, with the reference of scenario keys and results.\n"
         ".TP\n.I share/tasim\nExample scenarios, the Wireshark plug-in, and an example of the C API.\n"
         ".SH SEE ALSO\n.BR tshark (1),\n.BR wireshark (1)");
    return EXIT_DONE;
}

const cli_command manual_command = {
    .name = "manual",
    .operands = "",
    .summary = "Print the man page",
    .example = "tasim manual | man -l -",
    .run = run,
};

#include "cli/tasim.h"

#include "cli/command.h"
#include "radio_model/kernels.h"
#include "version.h"

#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>

static void print_overview(FILE *out)
{
    fputs(
        "Usage: tasim COMMAND [ARGUMENT]...\nSimulates Zigbee Telecom Applications networks.\n\nCommands:\n",
        out);
    for (const cli_command *const *command = cli_commands(); *command; command++)
        fprintf(out, "  %-10s %s\n", (*command)->name, (*command)->summary);
    fputs("\nEvery command has --help. To begin:\n  tasim init first.yaml && tasim run first.yaml\n\n"
          "Exit status: 0 done, 1 an expectation failed, 2 bad usage or input, 3 any other failure.\n",
          out);
}

static exit_status dispatch(int argc, char **argv, const tasim_extension *extension)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    if (g_strv_contains((const char *const[]){"--help", "-h", "help", NULL}, argv[1])) {
        if (argc > 2 && argv[2][0] != '-')
            return dispatch(3, (char *[]){argv[0], argv[2], (char[]){"--help"}, NULL}, extension);
        print_overview(stdout);
        return EXIT_DONE;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("tasim " TASIM_VERSION);
        return EXIT_DONE;
    }
    if (kernels_choice_problem()) {
        fprintf(stderr, "tasim: %s\n", kernels_choice_problem());
        return EXIT_BAD_INPUT;
    }
    for (const cli_command *const *command = cli_commands(); *command; command++)
        if (strcmp((*command)->name, argv[1]) == 0)
            return (*command)->run(
                &(cli_call){.command = *command, .argc = argc - 1, .argv = argv + 1, .extension = extension});
    fprintf(stderr, "tasim: there is no command '%s'\n\n", argv[1]);
    print_overview(stderr);
    return EXIT_BAD_INPUT;
}

static exit_status finish_output(exit_status status)
{
    bool flushed = fflush(stdout) == 0;
    if (flushed && !ferror(stdout))
        return status;
    if (!flushed && errno != EPIPE)
        fprintf(stderr, "tasim: cannot write to standard output: %s\n", g_strerror(errno));
    return status == EXIT_DONE ? EXIT_OTHER_FAILURE : status;
}

int tasim_main(int argc, char **argv, const tasim_extension *extension)
{
    /* A closed pipe or a file size limit becomes an error that can be reported and cleaned up after. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    /* The calling program may have taken on a locale whose decimal commas would end up in CSV and JSON. */
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        g_error("out of memory");
    locale_t callers = uselocale(plain);
    exit_status status = finish_output(dispatch(argc, argv, extension));
    uselocale(callers);
    freelocale(plain);
    return (int)status;
}

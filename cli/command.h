/* A subcommand, and what all of them share. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "scenarios/extension.h"

#include <glib.h>
#include <signal.h>
#include <stdbool.h>

typedef enum {
    EXIT_DONE = 0,
    EXIT_EXPECTATION_FAILED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_OTHER_FAILURE = 3
} exit_status;

typedef struct cli_call {
    const struct cli_command *command;
    int argc; /* after cli_parse, argv[1] onward are the operands */
    char **argv;
    const tasim_extension *extension;
    GArray *listed_options; /* if set, cli_parse only copies the options here, and returns false */
} cli_call;

typedef struct cli_command {
    const char *name;
    const char *operands;               /* as in the usage line: "FILE" */
    const char *summary;                /* one line */
    const char *example;                /* one or more command lines */
    exit_status (*run)(cli_call *call); /* calls cli_parse before it does anything */
} cli_command;

/* Handles --help. Prints the error and returns false for bad usage. `max_operands` -1 is no limit. Use
 * G_OPTION_ARG_FILENAME and _FILENAME_ARRAY for all text, which leave its bytes alone in any locale. */
bool cli_parse(cli_call *call, const GOptionEntry *options, int min_operands, int max_operands);

/* The options that a command's help shows, as GOptionEntry without their `arg_data`. */
GArray *cli_options_of(const cli_command *command);

/* Prints the error and gives the exit status that its domain calls for. */
exit_status cli_fail(const GError *error);
exit_status cli_bad_usage(const cli_call *call, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Those of loading a scenario. */
void cli_print_warnings(const GPtrArray *warnings);

/* From now on Ctrl-C and SIGTERM set the returned flag instead of ending the process. */
const volatile sig_atomic_t *cli_catch_interrupts(void);

/* Every subcommand, NULL-terminated. */
const cli_command *const *cli_commands(void);

#endif

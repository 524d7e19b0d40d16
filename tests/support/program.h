/* Runs tasim and outside judges as separate programs, in scratch folders. */
#ifndef TESTS_SUPPORT_PROGRAM_H
#define TESTS_SUPPORT_PROGRAM_H

#include "tests/support/scratch.h"
#include "tests/support/suite.h"

#include <jansson.h>

typedef struct {
    int status; /* the exit status, or 128 plus the signal */
    char *out, *err;
} program_result;

void program_result_free(program_result *result);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(program_result, program_result_free)

/* Tests run in the project's root. A program that cannot be started fails the test. */
program_result *program_run(const char *const *argv);
#define run_program(...) program_run((const char *const[]){__VA_ARGS__, NULL})
#define run_tasim(...) run_program(tasim_path(), __VA_ARGS__)
const char *tasim_path(void);

#define assert_exit(result, expected)                                                                 \
    ck_assert_msg((result)->status == (expected), "exit %d, not %d: %.900s %.900s", (result)->status, \
                  (expected), (result)->err, (result)->out)

#define DEFAULT_LINK_KEY "5a6967426565416c6c69616e63653039"

/* tshark's standard output for a capture, given one Zigbee key in hexadecimal (or NULL) and more arguments.
 */
char *tshark_output(const char *capture, const char *key, ...) G_GNUC_NULL_TERMINATED;
/* How many frames match a display filter. */
unsigned tshark_count(const char *capture, const char *key, const char *filter);

#endif

/* Random text from a pattern. `(a|b|c)` is one of its alternatives, which may be empty or nested; `<3-9>` is
 * an integer in that range; `$x` is the text bound to the letter x. */
#ifndef TESTS_INVARIANTS_PATTERN_H
#define TESTS_INVARIANTS_PATTERN_H

#include "sim/random.h"

#include <glib.h>

enum {
    PATTERN_BINDING_LENGTH = 160
};

typedef struct {
    random_stream random;
    char bindings['z' - 'a' + 1][PATTERN_BINDING_LENGTH];
} pattern_context;

void pattern_bind(pattern_context *context, char letter, const char *format, ...) G_GNUC_PRINTF(3, 4);
void pattern_expand(pattern_context *context, const char *pattern, GString *text);

#endif

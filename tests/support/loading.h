/* Loads scenarios without running them. */
#ifndef TESTS_SUPPORT_LOADING_H
#define TESTS_SUPPORT_LOADING_H

#include "scenarios/loader/scenario.h"
#include "tests/support/suite.h"

/* The text is called test.yaml. `settings` is NULL or NULL-terminated. A refusal fails the test. */
scenario *loading_succeeds(const char *text, const char *const *settings);
/* Fails the test unless the text is refused as bad input, with `part` in the message. */
void loading_fails(const char *text, const char *const *settings, const char *part);

#define SETTINGS(...) ((const char *const[]){__VA_ARGS__, NULL})

void assert_position(const scenario *plan, const char *node, double x, double y, double z);

#endif

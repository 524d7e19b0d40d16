/* Checks of the form PATH OP NUMBER. */
#ifndef ANALYSIS_RESULT_CHECK_H
#define ANALYSIS_RESULT_CHECK_H

#include <glib.h>
#include <stdbool.h>

typedef enum {
    CHECK_LESS,
    CHECK_AT_MOST,
    CHECK_EQUAL,
    CHECK_NOT_EQUAL,
    CHECK_AT_LEAST,
    CHECK_GREATER
} check_operator;

typedef struct {
    char *path;
    check_operator comparison;
    double limit;
} result_check;

bool result_check_parse(const char *text, result_check *check, GError **error);
/* Never for NAN. */
bool result_check_holds(const result_check *check, double value);
void result_check_clear(result_check *check);

#endif

/* Dotted paths into results.json, and checks of the form PATH OP NUMBER. */
#ifndef ANALYSIS_RESULT_PATH_H
#define ANALYSIS_RESULT_PATH_H

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

/* Gives NAN for null, 1 or 0 for a boolean, the total for a `lost` or `drops` map, and 0 for a known cause or
 * counter that never occurred. A path that does not exist, or is no number, is an INPUT_ERROR that suggests
 * the nearest. */
bool result_lookup(const json_t *results, const char *path, double *value, GError **error);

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

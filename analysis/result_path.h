/* Dotted paths into results.json. */
#ifndef ANALYSIS_RESULT_PATH_H
#define ANALYSIS_RESULT_PATH_H

#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

/* Gives NAN for null, 1 or 0 for a boolean, the total for a `lost` or `drops` map, and 0 for a known cause or
 * counter that never occurred. A path that does not exist, or is no number, is an INPUT_ERROR that suggests
 * the nearest. */
bool result_lookup(const json_t *results, const char *path, double *value, GError **error);

#endif

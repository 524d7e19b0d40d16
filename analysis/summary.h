/* Results as a person reads them in a terminal. */
#ifndef ANALYSIS_SUMMARY_H
#define ANALYSIS_SUMMARY_H

#include <glib.h>
#include <jansson.h>

char *summary_text(const json_t *results);

/* One entry of `expectations`, without a line break: what was expected, and what was found. */
char *summary_of_expectation(const json_t *verdict);

#endif

/* The reference page of results.json, from the tables that produce it. */
#ifndef ANALYSIS_RESULT_REFERENCE_H
#define ANALYSIS_RESULT_REFERENCE_H

#include "scenarios/extension.h"

/* Markdown. `extension` may be NULL. */
char *result_reference(const tasim_extension *extension);

#endif

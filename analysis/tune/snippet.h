/* A point's values as YAML, nested as a scenario has them. */
#ifndef ANALYSIS_TUNE_SNIPPET_H
#define ANALYSIS_TUNE_SNIPPET_H

#include "analysis/sweep/folder.h"
#include "scenarios/loader/scenario.h"

char *snippet_yaml(const sweep_folder *table, const sweep_point *point, const scenario *written);

#endif

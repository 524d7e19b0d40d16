/* Test verdicts as JUnit XML: a suite for each scenario, and a case for each expectation. */
#ifndef ANALYSIS_TESTING_JUNIT_H
#define ANALYSIS_TESTING_JUNIT_H

#include "analysis/testing/suite_run.h"

/* Refuses a path that holds anything but an earlier report of tasim's. */
bool junit_check_path(const char *path, GError **error);
/* `scenarios` is an array of tested_scenario. */
bool junit_write(const char *path, const GArray *scenarios, GError **error);

#endif

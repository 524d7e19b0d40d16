/* What the page shows of a sweep or a tuning; SweepData in page/sweep.js describes it. */
#ifndef ANALYSIS_REPORT_SWEEP_DATA_H
#define ANALYSIS_REPORT_SWEEP_DATA_H

#include "analysis/sweep/folder.h"

json_t *sweep_data(const char *path, GError **error);

#endif

/* What the page shows of a run; RunData in page/run.js describes it. */
#ifndef ANALYSIS_REPORT_RUN_DATA_H
#define ANALYSIS_REPORT_RUN_DATA_H

#include "analysis/report/report.h"

json_t *run_data(const char *folder, const report_options *options, char **warning, GError **error);

#endif

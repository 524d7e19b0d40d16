/* One HTML page, complete in itself, about a run, a sweep or a tuning. */
#ifndef ANALYSIS_REPORT_REPORT_H
#define ANALYSIS_REPORT_REPORT_H

#include "analysis/replay.h"

typedef struct {
    const tasim_extension *extension;
    replay_progress progress;
} report_options;

/* Writes report.html into `folder`. If the run could not be replayed, the page has only what results.json
 * holds, and `warning` gets the reason, to be freed. */
bool report_write(const char *folder, const report_options *options, char **warning, GError **error);

#endif

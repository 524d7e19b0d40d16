/* Asks the devices around for their requirements (TA A.6.4.5, step 2). */
#ifndef TA_CLUSTERS_DATA_RATE_CONTROL_SURVEY_H
#define TA_CLUSTERS_DATA_RATE_CONTROL_SURVEY_H

#include "ta_clusters/data_rate_control/data_rate_control.h"

#include <glib.h>

/* A zeroed one is idle. */
typedef struct {
    zcl_cluster *asker;
    void (*finished)(zcl_cluster *asker);
    unsigned rounds_left;
    GArray *answers;
} rate_survey;

/* Joins the survey that is running, if one is. */
void rate_survey_start(rate_survey *survey, zcl_cluster *asker, void (*finished)(zcl_cluster *asker));
bool rate_survey_is_running(const rate_survey *survey);
/* What those who answered lately need, and this node itself. */
rate_needs rate_survey_needs(const rate_survey *survey);
void rate_survey_clear(rate_survey *survey);

#endif

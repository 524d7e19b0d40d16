/* The files of a `data_sharing` flow, as the user has them and as the cluster does. */
#ifndef SCENARIOS_TRAFFIC_DATA_SHARING_CONTENTS_H
#define SCENARIOS_TRAFFIC_DATA_SHARING_CONTENTS_H

#include "scenarios/loader/scenario.h"
#include "ta_clusters/data_sharing/files.h"

enum {
    SHARING_LARGEST_FILE = 16 * 1024 * 1024
};

/* While loading: reads or makes up the data, and works out what the client should end up with. */
bool sharing_work_out_files(scenario *plan, const scenario_flow *entry, GError **error);
/* The bytes without the lengths of records. */
GBytes *sharing_export(shared_file file);

#endif

#include "ta_clusters/data_rate_control/sides.h"

void rate_side_destroy(zcl_cluster *cluster)
{
    rate_side *side = zcl_state(cluster);
    g_list_free_full(side->links, g_free);
    rate_survey_clear(&side->survey);
}

void rate_reserve(const zcl_cluster *cluster, uint8_t *share, unsigned kbps)
{
    zcl_cluster *server = zcl_find_cluster(zcl_endpoint_of(cluster), RATE_CONTROL_CLUSTER, ZCL_SERVER);
    if (!server)
        return;
    int64_t rest = MAX(zcl_get_number(server, RATE_BANDWIDTH) - *share, 0);
    *share = (uint8_t)MIN(kbps, RATE_MOST_KBPS - rest);
    zcl_set_number(server, RATE_BANDWIDTH, rest + *share);
}

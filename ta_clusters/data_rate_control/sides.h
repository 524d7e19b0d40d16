/* What the cluster's table needs of its two sides, and what they share. */
#ifndef TA_CLUSTERS_DATA_RATE_CONTROL_SIDES_H
#define TA_CLUSTERS_DATA_RATE_CONTROL_SIDES_H

#include "ta_clusters/data_rate_control/survey.h"

typedef struct {
    GList *links; /* each one block of memory */
    rate_survey survey;
} rate_side;

void rate_side_destroy(zcl_cluster *cluster);
/* Makes `*share` of the endpoint's BandwidthRequirement `kbps`, or as much of that as the attribute holds. */
void rate_reserve(const zcl_cluster *cluster, uint8_t *share, unsigned kbps);

zcl_status rate_handle_creation(zcl_cluster *server, const zcl_message *message);
zcl_status rate_handle_notification(zcl_cluster *server, const zcl_message *message);
zcl_status rate_handle_deletion(zcl_cluster *server, const zcl_message *message);
zcl_status rate_handle_control(zcl_cluster *client, const zcl_message *message);

#endif

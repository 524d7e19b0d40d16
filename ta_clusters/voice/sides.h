/* What the cluster's table needs of its two sides. */
#ifndef TA_CLUSTERS_VOICE_SIDES_H
#define TA_CLUSTERS_VOICE_SIDES_H

#include "ta_clusters/voice/voice.h"

#include <glib.h>

typedef struct {
    GSList *connections;
} voice_side;

static inline stack_time voice_establishment_timeout(const zcl_cluster *cluster)
{
    return STACK_MS(100) * voice_attribute(zcl_endpoint_of(cluster), VOICE_ESTABLISHMENT_TIMEOUT);
}

void voice_client_create(zcl_cluster *client);
void voice_client_destroy(zcl_cluster *client);
zcl_status voice_handle_control(zcl_cluster *client, const zcl_message *message);

void voice_server_destroy(zcl_cluster *server);
zcl_status voice_handle_establishment(zcl_cluster *server, const zcl_message *message);
zcl_status voice_handle_transmission(zcl_cluster *server, const zcl_message *message);
zcl_status voice_handle_completion(zcl_cluster *server, const zcl_message *message);

#endif

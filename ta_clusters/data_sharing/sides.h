/* What the cluster's table needs of its client and server. */
#ifndef TA_CLUSTERS_DATA_SHARING_SIDES_H
#define TA_CLUSTERS_DATA_SHARING_SIDES_H

#include "stack/zcl/general/on_off.h"
#include "ta_clusters/data_sharing/commands.h"
#include "ta_clusters/data_sharing/data_sharing.h"

typedef struct {
    GQueue reads, agreements;
} data_sharing_client;

void data_sharing_client_destroy(zcl_cluster *client);
zcl_status data_sharing_handle_transmission(zcl_cluster *client, const zcl_message *message);

/* reading.c */
zcl_status data_sharing_accept_read(zcl_cluster *client, const zcl_message *message, shared_file piece);
void data_sharing_free_reads(data_sharing_client *state);

/* storing.c */
zcl_status data_sharing_handle_write(zcl_cluster *client, const zcl_message *message);
zcl_status data_sharing_handle_modify(zcl_cluster *client, const zcl_message *message);
zcl_status data_sharing_accept_write(zcl_cluster *client, const zcl_message *message, shared_file piece);

typedef struct {
    GQueue writes;
} data_sharing_server;

void data_sharing_server_destroy(zcl_cluster *server);
zcl_status data_sharing_handle_read(zcl_cluster *server, const zcl_message *message);

enum {
    DATA_SHARING_FLASH_CARD = 0x0300 /* the device identifier */
};

/* A flash card's On/Off cluster locks its memory against peers (TA 7.6.1.1). */
static inline bool data_sharing_is_locked(const zcl_cluster *cluster)
{
    const zcl_endpoint *endpoint = zcl_endpoint_of(cluster);
    const zcl_cluster *lock = zcl_find_cluster(endpoint, ON_OFF_CLUSTER, ZCL_SERVER);
    return zcl_endpoint_device(endpoint)->id == DATA_SHARING_FLASH_CARD && lock &&
           zcl_get_number(lock, ON_OFF_STATE);
}

/* All ones in a field stands for DATA_SHARING_END, and the fields that count records have 16 bits. */
static inline uint32_t data_sharing_to_air(bool records, uint32_t number)
{
    return records ? MIN(number, UINT16_MAX) : number;
}

static inline uint32_t data_sharing_from_air(bool records, uint32_t number)
{
    return records && number == UINT16_MAX ? DATA_SHARING_END : number;
}

#endif

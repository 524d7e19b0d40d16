/* What the cluster's table needs of its client and server. */
#ifndef TA_CLUSTERS_PARTITION_SIDES_H
#define TA_CLUSTERS_PARTITION_SIDES_H

#include "ta_clusters/partition/commands.h"
#include "ta_clusters/partition/partition.h"

#include <glib.h>

enum {
    PARTITION_MAX_WINDOW = UINT8_MAX
};

typedef struct {
    GQueue transfers;
    GArray *paces; /* set by partition_set_interframe_delay; NULL until then */
} partition_client;

void partition_client_create(zcl_cluster *client);
void partition_client_destroy(zcl_cluster *client);
zcl_status partition_handle_ack(zcl_cluster *client, const zcl_message *message);
zcl_status partition_handle_read_response(zcl_cluster *client, const zcl_message *message);
/* In milliseconds: what partition_set_interframe_delay has set for the destination, if anything. */
uint16_t partition_delay_to(const zcl_cluster *client, uint16_t destination, uint16_t otherwise);

typedef struct {
    GQueue receptions;
    bool reading_stored; /* the timeouts are wanted as stored, not worked out */
} partition_server;

void partition_server_destroy(zcl_cluster *server);
void partition_compute_timeout(const zcl_cluster *server, const zcl_attribute *attribute, zcl_value *value);
zcl_status partition_handle_block(zcl_cluster *server, const zcl_message *message);
zcl_status partition_handle_read(zcl_cluster *server, const zcl_message *message);
zcl_status partition_handle_write(zcl_cluster *server, const zcl_message *message);

/* An attribute of a transfer as a handshake carries it. */
zcl_value partition_value(const stack_config *config, const partition_parameters *parameters,
                          partition_attribute attribute);
/* Just past the window that starts at block `first`. Without acknowledgements there is only one. */
unsigned partition_window_end(const partition_parameters *parameters, unsigned first);

#endif

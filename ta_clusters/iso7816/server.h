/* What the cluster's table needs of the reader. */
#ifndef TA_CLUSTERS_ISO7816_SERVER_H
#define TA_CLUSTERS_ISO7816_SERVER_H

#include "ta_clusters/iso7816/iso7816.h"

typedef struct {
    bool has_card; /* a reader may also be made BUSY by its own application */
    zcl_address card;
} iso7816_server;

zcl_status iso7816_handle_apdu(zcl_cluster *server, const zcl_message *message);
zcl_status iso7816_handle_insert(zcl_cluster *server, const zcl_message *message);
zcl_status iso7816_handle_extract(zcl_cluster *server, const zcl_message *message);

#endif

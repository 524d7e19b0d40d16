/* The Data Sharing cluster (TA A.5). Data always flows from a server to a client: the client reads, or the
 * server writes or modifies. What exceeds one Partition transfer goes as several requests. */
#ifndef TA_CLUSTERS_DATA_SHARING_DATA_SHARING_H
#define TA_CLUSTERS_DATA_SHARING_DATA_SHARING_H

#include "ta_clusters/data_sharing/files.h"

extern const zcl_cluster_definition data_sharing_cluster;

enum {
    DATA_SHARING_CLUSTER = 0x0901
};

/* As a count, all that is left of the file; as a position, its end. */
#define DATA_SHARING_END UINT32_MAX

/* `status` is SUCCESS, the peer's refusal, or TIMEOUT. `read` is what a read has brought. */
typedef void (*data_sharing_done)(void *context, zcl_status status, shared_file read);

typedef struct {
    zcl_address peer;
    stack_tag tag;
    shared_file data; /* copied; a read uses only `records` */
    uint16_t index;   /* of the peer's file, to read or modify */
    uint32_t start;   /* likewise */
    uint32_t count;   /* to read */
    bool truncate;    /* a modified file ends after the data */
    data_sharing_done done;
    void *context;
} data_sharing_job;

/* `done` is called once and later, if these return SUCCESS. */
zcl_status data_sharing_read(zcl_cluster *client, const data_sharing_job *job);
zcl_status data_sharing_write(zcl_cluster *server, const data_sharing_job *job);
zcl_status data_sharing_modify(zcl_cluster *server, const data_sharing_job *job);

/* The client's event: a server has written or modified a file. Its data is a data_sharing_stored. */
enum {
    DATA_SHARING_STORED
};

typedef struct {
    uint16_t index;
    stack_tag tag;
    bool last; /* of the pieces of a long write or modification */
} data_sharing_stored;

#endif

/* The Data Rate Control cluster as it is on the air (TA A.6.4). */
#ifndef TA_CLUSTERS_DATA_RATE_CONTROL_COMMANDS_H
#define TA_CLUSTERS_DATA_RATE_CONTROL_COMMANDS_H

#include "stack/zcl/zcl.h"

extern const zcl_cluster_definition data_rate_control_cluster;

enum {
    RATE_CONTROL_CLUSTER = 0x0903
};

enum {
    RATE_AVERAGE_LATENCY,
    RATE_MAX_LATENCY,
    RATE_BANDWIDTH
};

enum {
    RATE_NO_LATENCY_REQUIREMENT = 0xff,
    RATE_MOST_KBPS = 0xfa
};

enum {
    RATE_PATH_CREATION,
    RATE_NOTIFICATION,
    RATE_PATH_DELETION
};

enum {
    RATE_CONTROL
};

/* The payload of every command. Path Deletion has no rate. */
typedef struct {
    uint16_t originator, destination;
    uint8_t kbps;
} rate_path;

#endif

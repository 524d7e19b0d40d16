/* The Identify cluster: a device shows itself for a time, and answers queries meanwhile. */
#ifndef STACK_ZCL_GENERAL_IDENTIFY_H
#define STACK_ZCL_GENERAL_IDENTIFY_H

#include "stack/zcl/zcl.h"

enum {
    IDENTIFY_CLUSTER = 0x0003,
    IDENTIFY_TIME = 0x0000 /* the attribute: set it to start or stop */
};

enum {
    IDENTIFY_IDENTIFY = 0x00, /* identify_time */
    IDENTIFY_QUERY = 0x01,
    IDENTIFY_QUERY_RESPONSE = 0x00 /* identify_time */
};

/* The server's events, without data. */
enum {
    IDENTIFY_STARTED,
    IDENTIFY_STOPPED
};

typedef struct {
    uint16_t seconds;
} identify_time;

/* The client's state: a procedure built on Identify Query, which is discarded if the power goes. */
typedef struct {
    void *procedure;
    void (*discard)(void *procedure);
} identify_client;

extern const zcl_cluster_definition identify_cluster;

bool identify_is_active(const zcl_endpoint *endpoint);

#endif

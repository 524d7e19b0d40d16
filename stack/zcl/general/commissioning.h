/* The Commissioning cluster: a tool writes a device's startup parameters and restarts it with them. */
#ifndef STACK_ZCL_GENERAL_COMMISSIONING_H
#define STACK_ZCL_GENERAL_COMMISSIONING_H

#include "stack/zcl/zcl.h"

enum {
    COMMISSIONING_CLUSTER = 0x0015
};

enum {
    COMMISSIONING_SHORT_ADDRESS = 0x0000,
    COMMISSIONING_EXTENDED_PAN_ID,
    COMMISSIONING_PAN_ID,
    COMMISSIONING_CHANNEL_MASK,
    COMMISSIONING_PROTOCOL_VERSION,
    COMMISSIONING_STACK_PROFILE,
    COMMISSIONING_STARTUP_CONTROL,
    COMMISSIONING_TRUST_CENTER_ADDRESS = 0x0010,
    COMMISSIONING_NETWORK_KEY = 0x0012,
    COMMISSIONING_USE_INSECURE_JOIN,
    COMMISSIONING_PRECONFIGURED_LINK_KEY,
    COMMISSIONING_NETWORK_KEY_SEQUENCE,
    COMMISSIONING_NETWORK_KEY_TYPE,
    COMMISSIONING_NETWORK_MANAGER
};

/* A response has its request's identifier, and a commissioning_response. */
enum {
    COMMISSIONING_RESTART_DEVICE, /* commissioning_restart */
    COMMISSIONING_SAVE,           /* commissioning_set, like the next two */
    COMMISSIONING_RESTORE,
    COMMISSIONING_RESET
};

typedef struct {
    uint8_t options;
    uint8_t delay;  /* seconds */
    uint8_t jitter; /* 80 ms each */
} commissioning_restart;

typedef struct {
    uint8_t options, index;
} commissioning_set;

typedef struct {
    uint8_t status;
} commissioning_response;

extern const zcl_cluster_definition commissioning_cluster;

#endif

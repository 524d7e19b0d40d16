#ifndef STACK_BDB_CONFIG_H
#define STACK_BDB_CONFIG_H

#include "stack/port.h"

typedef enum {
    NETWORK_START_COMMISSIONED,
    NETWORK_START_JOIN
} network_start;

typedef enum {
    NETWORK_SECURITY_NETWORK,
    NETWORK_SECURITY_NONE
} network_security;

typedef struct {
    network_start start;
    network_security security;
    uint8_t key[16];
    uint16_t pan_id;
    uint64_t extended_pan_id;
} network_config;

#endif

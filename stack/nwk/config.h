#ifndef STACK_NWK_CONFIG_H
#define STACK_NWK_CONFIG_H

#include "stack/port.h"

typedef struct {
    uint16_t max_children;
    uint16_t broadcast_table_size;
    uint8_t unicast_retries;
} nwk_config;

#endif

#ifndef STACK_MAC_CONFIG_H
#define STACK_MAC_CONFIG_H

#include "stack/port.h"

typedef struct {
    uint8_t min_be, max_be, max_csma_backoffs, max_frame_retries;
} mac_config;

#endif

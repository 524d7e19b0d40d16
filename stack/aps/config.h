#ifndef STACK_APS_CONFIG_H
#define STACK_APS_CONFIG_H

#include "stack/port.h"

typedef struct {
    stack_time ack_wait_duration;
    stack_time interframe_delay;
} aps_config;

#endif

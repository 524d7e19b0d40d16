#ifndef STACK_ZCL_CONFIG_H
#define STACK_ZCL_CONFIG_H

#include "stack/port.h"

typedef struct {
    bool zcl8_status_codes;
} zcl_config;

#endif

/* The Basic cluster: what a device is, and its reset to factory defaults. */
#ifndef STACK_ZCL_GENERAL_BASIC_H
#define STACK_ZCL_GENERAL_BASIC_H

#include "stack/zcl/zcl.h"

enum {
    BASIC_CLUSTER = 0x0000
};

enum {
    BASIC_ZCL_VERSION = 0x0000,
    BASIC_APPLICATION_VERSION,
    BASIC_STACK_VERSION,
    BASIC_HW_VERSION,
    BASIC_MANUFACTURER_NAME,
    BASIC_MODEL_IDENTIFIER,
    BASIC_DATE_CODE,
    BASIC_POWER_SOURCE,
    BASIC_LOCATION_DESCRIPTION = 0x0010,
    BASIC_PHYSICAL_ENVIRONMENT
};

enum {
    BASIC_RESET_TO_FACTORY_DEFAULTS = 0x00
};

extern const zcl_cluster_definition basic_cluster;

#endif

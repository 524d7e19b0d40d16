/* The On/Off cluster, by which the profile locks and unlocks a flash card. */
#ifndef STACK_ZCL_GENERAL_ON_OFF_H
#define STACK_ZCL_GENERAL_ON_OFF_H

#include "stack/zcl/zcl.h"

enum {
    ON_OFF_CLUSTER = 0x0006,
    ON_OFF_STATE = 0x0000 /* the attribute OnOff */
};

enum {
    ON_OFF_OFF,
    ON_OFF_ON,
    ON_OFF_TOGGLE
};

extern const zcl_cluster_definition on_off_cluster;

#endif

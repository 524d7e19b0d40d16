/* A manufacturer-specific cluster, and a traffic type for it: a gate admits visitors until it is full. */
#ifndef TURNSTILE_H
#define TURNSTILE_H

#include "scenarios/world/flow_type.h"
#include "stack/zcl/zcl.h"

enum {
    TURNSTILE_CAPACITY = 0x0000,
    TURNSTILE_ADMITTED = 0x0001
};

enum {
    TURNSTILE_ADMIT = 0x00,
    TURNSTILE_ADMIT_RESPONSE = 0x00
};

typedef struct {
    uint32_t ticket;
} turnstile_admit;

typedef struct {
    uint8_t status;
    uint16_t seat;
} turnstile_admit_response;

extern const zcl_cluster_definition turnstile_cluster;
extern const flow_type visitors_flow;

#endif

/* The Groups cluster: a peer's way to the APS group table. Group names are not kept. */
#ifndef STACK_ZCL_GENERAL_GROUPS_H
#define STACK_ZCL_GENERAL_GROUPS_H

#include "stack/zcl/zcl.h"

enum {
    GROUPS_CLUSTER = 0x0004,
    GROUPS_NAME_SUPPORT = 0x0000
};

/* A response has its request's identifier. Beside each is the payload of both. */
enum {
    GROUPS_ADD,            /* groups_entry */
    GROUPS_VIEW,           /* groups_entry */
    GROUPS_GET_MEMBERSHIP, /* groups_membership */
    GROUPS_REMOVE,         /* groups_entry */
    GROUPS_REMOVE_ALL,
    GROUPS_ADD_IF_IDENTIFYING /* groups_entry */
};

typedef struct {
    uint8_t status; /* in responses */
    uint16_t group;
    zcl_octets name;
} groups_entry;

typedef struct {
    uint8_t capacity; /* in the response */
    zcl_list groups;  /* of uint16_t; an empty request asks for all */
} groups_membership;

extern const zcl_cluster_definition groups_cluster;

/* What Remove Group does, for the device's own use. It gives the response's status. */
zcl_status groups_remove(zcl_endpoint *endpoint, uint16_t group);

#endif

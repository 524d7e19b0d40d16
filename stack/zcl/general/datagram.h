/* A manufacturer-specific cluster that carries opaque bytes, so that plain traffic is well-formed ZCL. */
#ifndef STACK_ZCL_GENERAL_DATAGRAM_H
#define STACK_ZCL_GENERAL_DATAGRAM_H

#include "stack/zcl/definition.h"

enum {
    DATAGRAM_DATA = 0x00, /* to the server */
    DATAGRAM_ECHO = 0x00, /* to the client */
    DATAGRAM_HEADER_SIZE = 5
};

typedef struct {
    zcl_octets bytes;
} datagram_payload;

extern const zcl_cluster_definition datagram_cluster;

#endif

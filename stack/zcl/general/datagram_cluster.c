#include "stack/zcl/general/datagram.h"

static const zcl_field payload_fields[] = {{ZCL_BYTES("Bytes", datagram_payload, bytes)}, {0}};

static const zcl_command commands[] = {
    {"Data", DATAGRAM_DATA, ZCL_SERVER, true, ZCL_PAYLOAD(datagram_payload, payload_fields)},
    {"Echo", DATAGRAM_ECHO, ZCL_CLIENT, false, ZCL_PAYLOAD(datagram_payload, payload_fields)},
    {0},
};

const zcl_cluster_definition datagram_cluster = {
    .name = "datagram",
    .help = "tasim's own carrier for `datagram` flows.",
    .id = 0xfc10,
    .manufacturer = 0xfff1, /* set aside for testing */
    .commands = commands,
};

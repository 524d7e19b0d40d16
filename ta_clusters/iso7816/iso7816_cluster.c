#include "ta_clusters/iso7816/server.h"

static const zcl_name statuses[] = {{ISO7816_FREE, "FREE"}, {ISO7816_BUSY, "BUSY"}, {0}};

static const zcl_attribute attributes[] = {
    {"Status", ISO7816_STATUS, ZCL_UINT8, .mandatory = true, .max = ISO7816_BUSY, .names = statuses},
    {0},
};

static const zcl_field transfer_fields[] = {
    {ZCL_FIELD("APDU", ZCL_OCTETS, iso7816_transfer, apdu)},
    {0},
};

static const zcl_command commands[] = {
    {"TransferAPDU", ISO7816_TRANSFER_APDU, ZCL_SERVER, .mandatory = true,
     ZCL_PAYLOAD(iso7816_transfer, transfer_fields), .handle = iso7816_handle_apdu},
    {"InsertSmartCard", ISO7816_INSERT, ZCL_SERVER, .mandatory = true, .handle = iso7816_handle_insert},
    {"ExtractSmartCard", ISO7816_EXTRACT, ZCL_SERVER, .mandatory = true, .handle = iso7816_handle_extract},
    {"TransferAPDU", ISO7816_TRANSFER_APDU, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(iso7816_transfer, transfer_fields)},
    {0},
};

/* Not `partitioned`: the profile gives a PC/SC reader no Partition cluster, so by default a long APDU is
 * fragmented by the APS layer. */
const zcl_cluster_definition iso7816_cluster = {
    .name = "iso7816",
    .help = "Tunnels APDUs between a smart card and a reader that holds one card at a time.",
    .id = ISO7816_CLUSTER,
    .attributes = attributes,
    .commands = commands,
    .server = {.state_size = sizeof(iso7816_server)},
};

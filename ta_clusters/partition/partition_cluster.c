#include "ta_clusters/partition/sides.h"

#define NUMBER(label, identifier, data_type, value) \
    .name = (label), .id = (identifier), .type = (data_type), .mandatory = true, .initial.number = (value)

/* The timeouts are stored as zero and worked out when read. */
static const zcl_attribute attributes[] = {
    {NUMBER("MaximumIncomingTransferSize", PARTITION_MAX_INCOMING, ZCL_UINT16, 0x0500), .unit = "blocks"},
    {NUMBER("MaximumOutgoingTransferSize", PARTITION_MAX_OUTGOING, ZCL_UINT16, 0x0500), .unit = "blocks"},
    {NUMBER("PartitionedFrameSize", PARTITION_BLOCK_SIZE, ZCL_UINT8, 0x50), .access = ZCL_ACCESS_READ_WRITE,
     .min = 1, .max = UINT8_MAX, .unit = "B"},
    {NUMBER("LargeFrameSize", PARTITION_BLOCK_COUNT, ZCL_UINT16, 0x0500), .access = ZCL_ACCESS_READ_WRITE,
     .min = 1, .max = UINT16_MAX, .unit = "blocks"},
    {NUMBER("NumberOfACKFrame", PARTITION_WINDOW, ZCL_UINT8, 0x64), .access = ZCL_ACCESS_READ_WRITE, .min = 0,
     .max = UINT8_MAX, .unit = "blocks"},
    {NUMBER("NACKTimeout", PARTITION_NACK_TIMEOUT, ZCL_UINT16, 0), .unit = "ms"},
    {NUMBER("InterframeDelay", PARTITION_INTERFRAME_DELAY, ZCL_UINT8, 50), .access = ZCL_ACCESS_READ_WRITE,
     .min = 1, .max = UINT8_MAX, .unit = "ms"},
    {NUMBER("NumberOfSendRetries", PARTITION_RETRIES, ZCL_UINT8, 3)},
    {NUMBER("SenderTimeout", PARTITION_SENDER_TIMEOUT, ZCL_UINT16, 0), .unit = "ms"},
    {NUMBER("ReceiverTimeout", PARTITION_RECEIVER_TIMEOUT, ZCL_UINT16, 0), .unit = "ms"},
    {0},
};

static const zcl_name block_options[] = {
    {PARTITION_FIRST_BLOCK, "FirstBlock"},
    {PARTITION_WIDE_INDICATOR, "IndicatorLength"},
    {0},
};

static const zcl_field block_fields[] = {
    {ZCL_FIELD("FragmentationOptions", ZCL_MAP8, partition_block, options), .names = block_options},
    {ZCL_FIELD("PartitionIndicator", ZCL_UINT8, partition_block, indicator),
     .when = ZCL_IF_CLEAR("FragmentationOptions", PARTITION_WIDE_INDICATOR)},
    {ZCL_FIELD("PartitionIndicator", ZCL_UINT16, partition_block, indicator),
     .when = ZCL_IF_SET("FragmentationOptions", PARTITION_WIDE_INDICATOR)},
    {ZCL_FIELD("PartitionedFrame", ZCL_OCTETS, partition_block, data)},
    {ZCL_BYTES("Padding", partition_block, padding), .optional = true},
    {0},
};

static const zcl_name ack_options[] = {{PARTITION_WIDE_IDS, "NACKIdLength"}, {0}};

static const zcl_field ack_fields[] = {
    {ZCL_FIELD("ACKOptions", ZCL_MAP8, partition_ack, options), .names = ack_options},
    {ZCL_FIELD("FirstFrameID", ZCL_UINT8, partition_ack, first),
     .when = ZCL_IF_CLEAR("ACKOptions", PARTITION_WIDE_IDS)},
    {ZCL_FIELD("FirstFrameID", ZCL_UINT16, partition_ack, first),
     .when = ZCL_IF_SET("ACKOptions", PARTITION_WIDE_IDS)},
    {ZCL_LIST("NACKIds", ZCL_UINT8, uint16_t, partition_ack, missing),
     .when = ZCL_IF_CLEAR("ACKOptions", PARTITION_WIDE_IDS)},
    {ZCL_LIST("NACKIds", ZCL_UINT16, uint16_t, partition_ack, missing),
     .when = ZCL_IF_SET("ACKOptions", PARTITION_WIDE_IDS)},
    {0},
};

static const zcl_field read_fields[] = {
    {ZCL_FIELD("PartitionedClusterID", ZCL_CLUSTER_ID, partition_handshake, cluster)},
    {ZCL_LIST("Attributes", ZCL_ATTRIBUTE_ID, uint16_t, partition_handshake, attributes)},
    {0},
};

static const zcl_field write_record[] = {
    {ZCL_FIELD("Attribute", ZCL_ATTRIBUTE_ID, zcl_attribute_record, attribute)},
    {ZCL_VALUE("Value", zcl_attribute_record, value)},
    {0},
};

static const zcl_field write_fields[] = {
    {ZCL_FIELD("PartitionedClusterID", ZCL_CLUSTER_ID, partition_handshake, cluster)},
    {ZCL_RECORDS("Records", write_record, zcl_attribute_record, partition_handshake, attributes)},
    {0},
};

static const zcl_field status_record[] = {
    {ZCL_FIELD("Attribute", ZCL_ATTRIBUTE_ID, zcl_attribute_record, attribute)},
    {ZCL_STATUS("Status", zcl_attribute_record, status)},
    {ZCL_VALUE("Value", zcl_attribute_record, value), .when = ZCL_IF("Status", ZCL_SUCCESS)},
    {0},
};

static const zcl_field read_response_fields[] = {
    {ZCL_FIELD("PartitionedClusterID", ZCL_CLUSTER_ID, partition_handshake, cluster)},
    {ZCL_RECORDS("Records", status_record, zcl_attribute_record, partition_handshake, attributes)},
    {0},
};

static const zcl_command commands[] = {
    {"TransferPartitionedFrame", PARTITION_TRANSFER_FRAME, ZCL_SERVER, .mandatory = true,
     ZCL_PAYLOAD(partition_block, block_fields), .handle = partition_handle_block},
    {"ReadHandshakeParam", PARTITION_READ_HANDSHAKE, ZCL_SERVER, .mandatory = true,
     .response = "ReadHandshakeParamResponse", ZCL_PAYLOAD(partition_handshake, read_fields),
     .handle = partition_handle_read},
    {"WriteHandshakeParam", PARTITION_WRITE_HANDSHAKE, ZCL_SERVER, .mandatory = true,
     ZCL_PAYLOAD(partition_handshake, write_fields), .handle = partition_handle_write},
    {"MultipleACK", PARTITION_MULTIPLE_ACK, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(partition_ack, ack_fields), .handle = partition_handle_ack},
    {"ReadHandshakeParamResponse", PARTITION_READ_HANDSHAKE_RESPONSE, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(partition_handshake, read_response_fields), .handle = partition_handle_read_response},
    {0},
};

const zcl_cluster_definition partition_cluster = {
    .name = "partition",
    .help = "Carries another cluster's large frame in paced blocks, acknowledged a window at a time.",
    .id = PARTITION_CLUSTER,
    .attributes = attributes,
    .commands = commands,
    .server = {.state_size = sizeof(partition_server),
               .destroy = partition_server_destroy,
               .compute = partition_compute_timeout},
    .client = {.state_size = sizeof(partition_client),
               .create = partition_client_create,
               .destroy = partition_client_destroy},
};

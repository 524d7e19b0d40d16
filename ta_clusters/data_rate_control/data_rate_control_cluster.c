#include "ta_clusters/data_rate_control/sides.h"

#define LATENCY ZCL_UINT8, .min = 1, .max = UINT8_MAX, .initial.number = RATE_NO_LATENCY_REQUIREMENT

static const zcl_attribute attributes[] = {
    {"AverageLatencyRequirement", RATE_AVERAGE_LATENCY, LATENCY, .unit = "50 ms"},
    {"MaxLatencyRequirement", RATE_MAX_LATENCY, LATENCY, .unit = "100 ms"},
    {"BandwidthRequirement", RATE_BANDWIDTH, ZCL_UINT8, ZCL_ACCESS_READ_WRITE, .min = 0,
     .max = RATE_MOST_KBPS, .unit = "kbps"},
    {0},
};

static const zcl_field rate_fields[] = {
    {ZCL_FIELD("OriginatorAddress", ZCL_DATA16, rate_path, originator)},
    {ZCL_FIELD("DestinationAddress", ZCL_DATA16, rate_path, destination)},
    {ZCL_FIELD("DataRate", ZCL_UINT8, rate_path, kbps), .unit = "kbps"},
    {0},
};

static const zcl_field deletion_fields[] = {
    {ZCL_FIELD("OriginatorAddress", ZCL_DATA16, rate_path, originator)},
    {ZCL_FIELD("DestinationAddress", ZCL_DATA16, rate_path, destination)},
    {0},
};

static const zcl_command commands[] = {
    {"PathCreation", RATE_PATH_CREATION, ZCL_SERVER, .response = "DataRateControl",
     ZCL_PAYLOAD(rate_path, rate_fields), .handle = rate_handle_creation},
    {"DataRateNotification", RATE_NOTIFICATION, ZCL_SERVER, ZCL_PAYLOAD(rate_path, rate_fields),
     .handle = rate_handle_notification},
    {"PathDeletion", RATE_PATH_DELETION, ZCL_SERVER, ZCL_PAYLOAD(rate_path, deletion_fields),
     .handle = rate_handle_deletion},
    {"DataRateControl", RATE_CONTROL, ZCL_CLIENT, .mandatory = true, ZCL_PAYLOAD(rate_path, rate_fields),
     .handle = rate_handle_control},
    {0},
};

const zcl_cluster_definition data_rate_control_cluster = {
    .name = "data_rate_control",
    .help = "States a device's needs for bandwidth and latency, and finds a heavy sender a rate that "
            "respects them.",
    .id = RATE_CONTROL_CLUSTER,
    .attributes = attributes,
    .commands = commands,
    .server = {.state_size = sizeof(rate_side), .destroy = rate_side_destroy},
    .client = {.state_size = sizeof(rate_side), .destroy = rate_side_destroy},
};

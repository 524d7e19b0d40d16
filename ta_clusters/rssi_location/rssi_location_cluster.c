#include "ta_clusters/rssi_location/sides.h"

static const zcl_name methods[] = {
    {LOCATION_LATERATION, "Lateration"},           {LOCATION_SIGNPOSTING, "Signposting"},
    {LOCATION_FINGERPRINTING, "RFFingerprinting"}, {LOCATION_OUT_OF_BAND, "OutOfBand"},
    {LOCATION_CENTRALIZED, "Centralized"},         {0}};

#define SETTING ZCL_ACCESS_READ_WRITE, .persistent = true
#define COORDINATE ZCL_INT16, SETTING, .unit = "0.1 m", .initial.number = LOCATION_UNKNOWN

static const zcl_attribute attributes[] = {
    {"LocationType", LOCATION_TYPE, ZCL_DATA8, .mandatory = true, .persistent = true, .max = 0x0f,
     .initial.number = LOCATION_FLAT},
    {"LocationMethod", LOCATION_METHOD, ZCL_ENUM8, .mandatory = true, .persistent = true, .names = methods},
    {"LocationAge", LOCATION_AGE, ZCL_UINT16, .unit = "s"},
    {"QualityMeasure", LOCATION_QUALITY, ZCL_UINT8, .max = 100},
    {"NumberOfDevices", LOCATION_DEVICES, ZCL_UINT8, .mandatory = false},
    {"Coordinate1", LOCATION_X, COORDINATE, .mandatory = true},
    {"Coordinate2", LOCATION_Y, COORDINATE, .mandatory = true},
    {"Coordinate3", LOCATION_Z, COORDINATE},
    {"Power", LOCATION_POWER, ZCL_INT16, SETTING, .mandatory = true, .unit = "0.01 dBm",
     .initial.number = LOCATION_UNKNOWN},
    {"PathLossExponent", LOCATION_EXPONENT, ZCL_UINT16, SETTING, .mandatory = true,
     .initial.number = LOCATION_UNKNOWN_EXPONENT},
    {"ReportingPeriod", LOCATION_REPORTING_PERIOD, ZCL_UINT16, SETTING, .unit = "s"},
    {"CalculationPeriod", LOCATION_CALCULATION_PERIOD, ZCL_UINT16, SETTING, .unit = "ms",
     .initial.number = LOCATION_NO_PERIOD},
    {"NumberRSSIMeasurements", LOCATION_MEASUREMENTS, ZCL_UINT8, SETTING, .mandatory = true, .min = 1,
     .max = UINT8_MAX, .initial.number = 1},
    {0},
};

#define AXIS(label, record, axis) ZCL_FIELD(label, ZCL_INT16, record, at.axis), .unit = "0.1 m"
#define POWER(record) ZCL_FIELD("Power", ZCL_INT16, record, channel.power), .unit = "0.01 dBm"
#define EXPONENT(record) ZCL_FIELD("PathLossExponent", ZCL_UINT16, record, channel.exponent)
#define PERIOD(record, member) ZCL_FIELD("CalculationPeriod", ZCL_UINT16, record, member), .unit = "ms"
#define MEASUREMENTS(record, member) \
    ZCL_FIELD("NumberRSSIMeasurements", ZCL_UINT8, record, member), .min = 1, .max = UINT8_MAX
#define TYPE ZCL_FIELD("LocationType", ZCL_DATA8, location_data, type)
#define ALWAYS .when.field = NULL
#define ON_SUCCESS .when = ZCL_IF("Status", ZCL_SUCCESS)
#define IF_SOLID .also = ZCL_IF_CLEAR("LocationType", LOCATION_FLAT)
#define IF_MEASURED .also = ZCL_IF_CLEAR("LocationType", LOCATION_ABSOLUTE)

/* clang-format off */
#define POINT_ROWS(record) \
    {AXIS("Coordinate1", record, x)}, {AXIS("Coordinate2", record, y)}, {AXIS("Coordinate3", record, z)}
#define CONFIGURATION_ROWS(condition) \
    {POWER(location_configuration), condition}, \
    {EXPONENT(location_configuration), condition}, \
    {PERIOD(location_configuration, calculation_period), condition}, \
    {MEASUREMENTS(location_configuration, measurements), condition}, \
    {ZCL_FIELD("ReportingPeriod", ZCL_UINT16, location_configuration, reporting_period), .unit = "s", condition}
#define PLACE_ROWS(condition) \
    {TYPE, condition}, \
    {AXIS("Coordinate1", location_data, x), condition}, \
    {AXIS("Coordinate2", location_data, y), condition}, \
    {AXIS("Coordinate3", location_data, z), condition, IF_SOLID}
#define METHOD_ROWS(condition) \
    {POWER(location_data), condition}, \
    {EXPONENT(location_data), condition}, \
    {ZCL_FIELD("LocationMethod", ZCL_ENUM8, location_data, method), .names = methods, condition, IF_MEASURED}
#define QUALITY_ROWS(condition) \
    {ZCL_FIELD("QualityMeasure", ZCL_UINT8, location_data, quality), .max = 100, condition, IF_MEASURED}, \
    {ZCL_FIELD("LocationAge", ZCL_UINT16, location_data, age), .unit = "s", condition, IF_MEASURED}
/* clang-format on */

static const zcl_field set_absolute_fields[] = {
    POINT_ROWS(location_data), {POWER(location_data)}, {EXPONENT(location_data)}, {0}};
static const zcl_field set_configuration_fields[] = {CONFIGURATION_ROWS(ALWAYS), {0}};
static const zcl_field get_configuration_fields[] = {
    {ZCL_FIELD("TargetAddress", ZCL_EUI64, location_device, address)}, {0}};

static const zcl_name query_flags[] = {{LOCATION_ABSOLUTE_ONLY, "AbsoluteOnly"},
                                       {LOCATION_RECALCULATE, "Recalculate"},
                                       {LOCATION_ASKED_BY_BROADCAST, "BroadcastIndicator"},
                                       {LOCATION_BROADCAST_RESPONSES, "BroadcastResponse"},
                                       {LOCATION_COMPACT, "CompactResponse"},
                                       {0}};

static const zcl_field query_fields[] = {
    {ZCL_FIELD("Flags", ZCL_MAP8, location_query, flags), .names = query_flags},
    {ZCL_FIELD("NumberResponses", ZCL_UINT8, location_query, responses), .min = 1, .max = UINT8_MAX},
    {ZCL_FIELD("TargetAddress", ZCL_EUI64, location_query, target),
     .when = ZCL_IF_CLEAR("Flags", LOCATION_ASKED_BY_BROADCAST)},
    {0},
};

#define RSSI ZCL_FIELD("RSSI", ZCL_INT8, location_reading, rssi), .unit = "dBm"

static const zcl_field rssi_response_fields[] = {
    {ZCL_FIELD("ReplyingDevice", ZCL_EUI64, location_reading, address)},
    POINT_ROWS(location_reading),
    {RSSI},
    {MEASUREMENTS(location_reading, samples)},
    {0},
};

static const zcl_field send_pings_fields[] = {
    {ZCL_FIELD("TargetAddress", ZCL_EUI64, location_ping_order, target)},
    {MEASUREMENTS(location_ping_order, count)},
    {PERIOD(location_ping_order, period)},
    {0},
};

static const zcl_field announce_fields[] = {
    {ZCL_FIELD("AnchorAddress", ZCL_EUI64, location_device, address)}, POINT_ROWS(location_device), {0}};

static const zcl_field configuration_response_fields[] = {
    {ZCL_STATUS("Status", location_configuration, status)}, CONFIGURATION_ROWS(ON_SUCCESS), {0}};

static const zcl_field data_response_fields[] = {
    {ZCL_STATUS("Status", location_data, status)},
    PLACE_ROWS(ON_SUCCESS),
    METHOD_ROWS(ON_SUCCESS),
    QUALITY_ROWS(ON_SUCCESS),
    {0},
};

static const zcl_field notification_fields[] = {
    PLACE_ROWS(ALWAYS), METHOD_ROWS(ALWAYS), QUALITY_ROWS(ALWAYS), {0}};
static const zcl_field compact_fields[] = {PLACE_ROWS(ALWAYS), QUALITY_ROWS(ALWAYS), {0}};
static const zcl_field ping_fields[] = {{TYPE}, {0}};

static const zcl_field neighbor_fields[] = {
    {ZCL_FIELD("Neighbor", ZCL_EUI64, location_reading, address)},
    POINT_ROWS(location_reading),
    {RSSI},
    {MEASUREMENTS(location_reading, samples)},
    {0},
};

static const zcl_field report_fields[] = {
    {ZCL_FIELD("MeasuringDevice", ZCL_EUI64, location_report, address)},
    {ZCL_RECORDS("Neighbors", neighbor_fields, location_reading, location_report, readings),
     .count_prefix = 1},
    {0},
};

static const zcl_field request_own_fields[] = {
    {ZCL_FIELD("BlindNodeAddress", ZCL_EUI64, location_device, address)}, {0}};

static const zcl_command commands[] = {
    {"SetAbsoluteLocation", LOCATION_SET_ABSOLUTE, ZCL_SERVER, .mandatory = true,
     ZCL_PAYLOAD(location_data, set_absolute_fields), .handle = location_handle_set_absolute},
    {"SetDeviceConfiguration", LOCATION_SET_CONFIGURATION, ZCL_SERVER, .mandatory = true,
     ZCL_PAYLOAD(location_configuration, set_configuration_fields),
     .handle = location_handle_set_configuration},
    {"GetDeviceConfiguration", LOCATION_GET_CONFIGURATION, ZCL_SERVER, .mandatory = true,
     .response = "DeviceConfigurationResponse", ZCL_PAYLOAD(location_device, get_configuration_fields),
     .handle = location_handle_get_configuration},
    {"GetLocationData", LOCATION_GET_DATA, ZCL_SERVER, .mandatory = true, .response = "LocationDataResponse",
     ZCL_PAYLOAD(location_query, query_fields), .handle = location_handle_get_data},
    {"RSSIResponse", LOCATION_RSSI_RESPONSE, ZCL_SERVER, ZCL_PAYLOAD(location_reading, rssi_response_fields),
     .handle = location_handle_rssi_response},
    {"SendPings", LOCATION_SEND_PINGS, ZCL_SERVER, ZCL_PAYLOAD(location_ping_order, send_pings_fields),
     .handle = location_handle_send_pings},
    {"AnchorNodeAnnounce", LOCATION_ANCHOR_ANNOUNCE, ZCL_SERVER,
     ZCL_PAYLOAD(location_device, announce_fields), .handle = location_handle_announce},
    {"DeviceConfigurationResponse", LOCATION_CONFIGURATION_RESPONSE, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(location_configuration, configuration_response_fields)},
    {"LocationDataResponse", LOCATION_DATA_RESPONSE, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(location_data, data_response_fields)},
    {"LocationDataNotification", LOCATION_NOTIFICATION, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(location_data, notification_fields)},
    {"CompactLocationDataNotification", LOCATION_COMPACT_NOTIFICATION, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(location_data, compact_fields)},
    {"RSSIPing", LOCATION_PING, ZCL_CLIENT, .mandatory = true, ZCL_PAYLOAD(location_data, ping_fields),
     .handle = location_handle_ping},
    {"RSSIRequest", LOCATION_RSSI_REQUEST, ZCL_CLIENT, .response = "RSSIResponse",
     .handle = location_handle_rssi_request},
    {"ReportRSSIMeasurements", LOCATION_REPORT, ZCL_CLIENT, ZCL_PAYLOAD(location_report, report_fields),
     .handle = location_handle_report},
    {"RequestOwnLocation", LOCATION_REQUEST_OWN, ZCL_CLIENT, .response = "SetAbsoluteLocation",
     ZCL_PAYLOAD(location_device, request_own_fields), .handle = location_handle_request_own},
    {0},
};

const zcl_cluster_definition rssi_location_cluster = {
    .name = "rssi_location",
    .help = "Positions from signal strength, worked out by the node itself or by a gateway.",
    .id = LOCATION_CLUSTER,
    .attributes = attributes,
    .commands = commands,
    .server = {.state_size = sizeof(location_server),
               .create = location_server_create,
               .destroy = location_server_destroy,
               .reset = location_server_reset,
               .changed = location_server_changed,
               .compute = location_server_compute},
    .client = {.state_size = sizeof(location_client), .destroy = location_client_destroy},
};

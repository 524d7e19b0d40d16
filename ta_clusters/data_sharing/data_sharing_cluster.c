#include "ta_clusters/data_sharing/sides.h"

static const zcl_attribute attributes[] = {
    {"DeviceName", 0x0000, ZCL_STRING, .mandatory = true},
    {"DeviceDescription", 0x0001, ZCL_STRING, .mandatory = false},
    {0},
};

#define FILE_INDEX(record) ZCL_FIELD("FileIndex", ZCL_UINT16, record, index)
#define RANGE(label, data_type, member) ZCL_FIELD(label, data_type, data_sharing_range, member)

static const zcl_field read_file_fields[] = {
    {FILE_INDEX(data_sharing_range)},
    {RANGE("FileStartPosition", ZCL_UINT32, start), ZCL_OPTIONAL(data_sharing_range, has_start)},
    {RANGE("RequestedOctetCount", ZCL_UINT32, count), ZCL_OPTIONAL(data_sharing_range, has_count)},
    {0},
};

static const zcl_field read_records_fields[] = {
    {FILE_INDEX(data_sharing_range)},
    {RANGE("FileStartRecord", ZCL_UINT16, start), ZCL_OPTIONAL(data_sharing_range, has_start)},
    {RANGE("RequestedRecordCount", ZCL_UINT16, count), ZCL_OPTIONAL(data_sharing_range, has_count)},
    {0},
};

static const zcl_field write_response_fields[] = {
    {ZCL_STATUS("Status", data_sharing_write_response, status)},
    {FILE_INDEX(data_sharing_write_response), .when = ZCL_IF("Status", ZCL_SUCCESS)},
    {0},
};

static const zcl_name write_options[] = {{DATA_SHARING_WRITE_RECORDS, "RecordFile"}, {0}};

static const zcl_field write_request_fields[] = {
    {ZCL_FIELD("WriteOption", ZCL_MAP8, data_sharing_write_request, options), .names = write_options},
    {ZCL_FIELD("FileSize", ZCL_UINT32, data_sharing_write_request, size),
     .when = ZCL_IF_CLEAR("WriteOption", DATA_SHARING_WRITE_RECORDS)},
    {ZCL_FIELD("FileSize", ZCL_UINT16, data_sharing_write_request, size),
     .when = ZCL_IF_SET("WriteOption", DATA_SHARING_WRITE_RECORDS)},
    {0},
};

static const zcl_field modify_file_fields[] = {
    {FILE_INDEX(data_sharing_range)},
    {RANGE("FileStartPosition", ZCL_UINT32, start)},
    {RANGE("OctetCount", ZCL_UINT32, count)},
    {0},
};

static const zcl_field modify_records_fields[] = {
    {FILE_INDEX(data_sharing_range)},
    {RANGE("FileStartRecord", ZCL_UINT16, start)},
    {RANGE("RecordCount", ZCL_UINT16, count)},
    {0},
};

static const zcl_name transmit_options[] = {
    {DATA_SHARING_IS_READ, "Read"},
    {DATA_SHARING_IS_DIRECTORY, "Directory"},
    {DATA_SHARING_END_OF_FILE, "EOF"},
    {DATA_SHARING_FAILED, "Failure"},
    {0},
};

#define TRANSMIT_OPTIONS \
    ZCL_FIELD("TransmitOptions", ZCL_MAP8, data_sharing_transmission, options), .names = transmit_options
#define ON_SUCCESS .when = ZCL_IF_CLEAR("TransmitOptions", DATA_SHARING_STATUS_MASK)

static const zcl_field file_transmission_fields[] = {
    {TRANSMIT_OPTIONS},
    {FILE_INDEX(data_sharing_transmission), ON_SUCCESS},
    {ZCL_FIELD("FileStartPosition", ZCL_UINT32, data_sharing_transmission, start), ON_SUCCESS},
    {ZCL_FIELD("FileLength", ZCL_UINT32, data_sharing_transmission, file_size), ON_SUCCESS},
    {ZCL_BYTES("FileData", data_sharing_transmission, data), ON_SUCCESS},
    {0},
};

static const zcl_field record_transmission_fields[] = {
    {TRANSMIT_OPTIONS},
    {FILE_INDEX(data_sharing_transmission), ON_SUCCESS},
    {ZCL_FIELD("FileStartRecord", ZCL_UINT16, data_sharing_transmission, start), ON_SUCCESS},
    {ZCL_FIELD("RecordCount", ZCL_UINT16, data_sharing_transmission, file_size), ON_SUCCESS},
    {ZCL_LIST("Records", ZCL_STRING, zcl_octets, data_sharing_transmission, records), ON_SUCCESS},
    {0},
};

static const zcl_command commands[] = {
    {"ReadFileRequest", DATA_SHARING_READ_FILE, ZCL_SERVER, .mandatory = true, .response = "FileTransmission",
     ZCL_PAYLOAD(data_sharing_range, read_file_fields), .handle = data_sharing_handle_read},
    {"ReadRecordRequest", DATA_SHARING_READ_RECORDS, ZCL_SERVER, .response = "RecordTransmission",
     ZCL_PAYLOAD(data_sharing_range, read_records_fields), .handle = data_sharing_handle_read},
    {"WriteFileResponse", DATA_SHARING_WRITE_RESPONSE, ZCL_SERVER,
     ZCL_PAYLOAD(data_sharing_write_response, write_response_fields)},
    {"WriteFileRequest", DATA_SHARING_WRITE_REQUEST, ZCL_CLIENT, .response = "WriteFileResponse",
     ZCL_PAYLOAD(data_sharing_write_request, write_request_fields), .handle = data_sharing_handle_write},
    {"ModifyFileRequest", DATA_SHARING_MODIFY_FILE, ZCL_CLIENT,
     ZCL_PAYLOAD(data_sharing_range, modify_file_fields), .handle = data_sharing_handle_modify},
    {"ModifyRecordRequest", DATA_SHARING_MODIFY_RECORDS, ZCL_CLIENT,
     ZCL_PAYLOAD(data_sharing_range, modify_records_fields), .handle = data_sharing_handle_modify},
    {"FileTransmission", DATA_SHARING_FILE_TRANSMISSION, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(data_sharing_transmission, file_transmission_fields),
     .handle = data_sharing_handle_transmission},
    {"RecordTransmission", DATA_SHARING_RECORD_TRANSMISSION, ZCL_CLIENT,
     ZCL_PAYLOAD(data_sharing_transmission, record_transmission_fields),
     .handle = data_sharing_handle_transmission},
    {0},
};

const zcl_cluster_definition data_sharing_cluster = {
    .name = "data_sharing",
    .help = "Reads, writes and modifies files of octets or of records on another device.",
    .id = DATA_SHARING_CLUSTER,
    .partitioned = true,
    .attributes = attributes,
    .commands = commands,
    .server = {.state_size = sizeof(data_sharing_server), .destroy = data_sharing_server_destroy},
    .client = {.state_size = sizeof(data_sharing_client), .destroy = data_sharing_client_destroy},
};

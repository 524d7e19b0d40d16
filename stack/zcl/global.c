#include "stack/zcl/internal.h"

#define ON_SUCCESS .when = ZCL_IF("Status", ZCL_SUCCESS)
#define ON_FAILURE .when = ZCL_UNLESS("Status", ZCL_SUCCESS)
#define ATTRIBUTE(record) ZCL_FIELD("Attribute", ZCL_ATTRIBUTE_ID, record, attribute)
#define STATUS(record) ZCL_STATUS("Status", record, status)

/* A payload that is nothing but a list. */
#define WHOLE_LIST(label, item) \
    .name = (label), .kind = ZCL_FIELD_LIST, .size = sizeof(zcl_list), .item_size = sizeof(item)
#define RECORDS(rows, item)                                            \
    {                                                                  \
        {WHOLE_LIST("Records", item), .fields = (rows), AT_LEAST_ONE}, \
        {                                                              \
            0                                                          \
        }                                                              \
    }
#define AT_LEAST_ONE .min = 1, .max = INT64_MAX, .invalid = ZCL_MALFORMED_COMMAND

static const zcl_field selector[] = {{ZCL_FIELD("Indicator", ZCL_UINT8, zcl_selector, indicator)},
                                     {ZCL_LIST("Indices", ZCL_UINT16, uint16_t, zcl_selector, indices),
                                      .count_field = "Indicator", .count_mask = 0x0f},
                                     {0}};

#define SELECTOR ZCL_RECORD("Selector", selector, zcl_attribute_record, selector)
#define VALUE ZCL_VALUE("Value", zcl_attribute_record, value)

static const zcl_field read_result[] = {
    {ATTRIBUTE(zcl_attribute_record)}, {STATUS(zcl_attribute_record)}, {VALUE, ON_SUCCESS}, {0}};
static const zcl_field attribute_value[] = {{ATTRIBUTE(zcl_attribute_record)}, {VALUE}, {0}};
static const zcl_field write_result[] = {
    {STATUS(zcl_attribute_record)}, {ATTRIBUTE(zcl_attribute_record), ON_FAILURE}, {0}};
static const zcl_field element[] = {{ATTRIBUTE(zcl_attribute_record)}, {SELECTOR}, {0}};
static const zcl_field element_value[] = {{ATTRIBUTE(zcl_attribute_record)}, {SELECTOR}, {VALUE}, {0}};
static const zcl_field element_result[] = {{STATUS(zcl_attribute_record)},
                                           {ATTRIBUTE(zcl_attribute_record), ON_FAILURE},
                                           {SELECTOR, ON_FAILURE},
                                           {0}};

static const zcl_name directions[] = {{ZCL_REPORTS_SENT, "Sent"}, {ZCL_REPORTS_RECEIVED, "Received"}, {0}};

#define DIRECTION                                                                            \
    ZCL_FIELD("Direction", ZCL_ENUM8, zcl_reporting_record, direction), .names = directions, \
                                                                        .only_named = true
#define IF_SENT .also = ZCL_IF("Direction", ZCL_REPORTS_SENT)
#define SECONDS(label, member) ZCL_FIELD(label, ZCL_UINT16, zcl_reporting_record, member), .unit = "s"
#define DATA_TYPE(record) ZCL_FIELD("DataType", ZCL_ENUM8, record, type), .names = zcl_type_names
#define REPORTING_SETTINGS(condition)                                                                   \
    {DATA_TYPE(zcl_reporting_record), condition, IF_SENT},                                              \
        {SECONDS("MinInterval", min_interval), condition, IF_SENT},                                     \
        {SECONDS("MaxInterval", max_interval), condition, IF_SENT},                                     \
        {ZCL_VALUE("ReportableChange", zcl_reporting_record, change), .analog_type_field = "DataType"}, \
    {                                                                                                   \
        SECONDS("Timeout", timeout), condition, .also = ZCL_IF("Direction", ZCL_REPORTS_RECEIVED)       \
    }

static const zcl_field reporting[] = {
    {DIRECTION}, {ATTRIBUTE(zcl_reporting_record)}, REPORTING_SETTINGS(.when = {0}), {0}};
static const zcl_field reporting_result[] = {{STATUS(zcl_reporting_record)},
                                             {DIRECTION, ON_FAILURE},
                                             {ATTRIBUTE(zcl_reporting_record), ON_FAILURE},
                                             {0}};
static const zcl_field reporting_query[] = {{DIRECTION}, {ATTRIBUTE(zcl_reporting_record)}, {0}};
static const zcl_field reporting_state[] = {{STATUS(zcl_reporting_record)},
                                            {DIRECTION},
                                            {ATTRIBUTE(zcl_reporting_record)},
                                            REPORTING_SETTINGS(ON_SUCCESS),
                                            {0}};

static const zcl_field attribute_ids[] = {
    {WHOLE_LIST("Attributes", uint16_t), .type = ZCL_ATTRIBUTE_ID, AT_LEAST_ONE}, {0}};
static const zcl_field read_results[] = RECORDS(read_result, zcl_attribute_record);
static const zcl_field attribute_values[] = RECORDS(attribute_value, zcl_attribute_record);
static const zcl_field write_results[] = RECORDS(write_result, zcl_attribute_record);
static const zcl_field elements[] = RECORDS(element, zcl_attribute_record);
static const zcl_field element_values[] = RECORDS(element_value, zcl_attribute_record);
static const zcl_field element_results[] = RECORDS(element_result, zcl_attribute_record);
static const zcl_field reportings[] = RECORDS(reporting, zcl_reporting_record);
static const zcl_field reporting_results[] = RECORDS(reporting_result, zcl_reporting_record);
static const zcl_field reporting_queries[] = RECORDS(reporting_query, zcl_reporting_record);
static const zcl_field reporting_states[] = RECORDS(reporting_state, zcl_reporting_record);

static const zcl_field default_response[] = {
    {ZCL_FIELD("Command", ZCL_UINT8, zcl_default_response, command)}, {STATUS(zcl_default_response)}, {0}};

#define MAX_COUNT ZCL_FIELD("MaxCount", ZCL_UINT8, zcl_discover, max_count)
#define COMPLETE ZCL_FIELD("Complete", ZCL_BOOL, zcl_discovered, complete)

static const zcl_field discover_attributes[] = {
    {ZCL_FIELD("Start", ZCL_ATTRIBUTE_ID, zcl_discover, start)}, {MAX_COUNT}, {0}};
static const zcl_field discover_commands[] = {
    {ZCL_FIELD("Start", ZCL_UINT8, zcl_discover, start)}, {MAX_COUNT}, {0}};
static const zcl_field attribute_info[] = {
    {ATTRIBUTE(zcl_attribute_info)}, {DATA_TYPE(zcl_attribute_info)}, {0}};
static const zcl_field extended_info[] = {{ATTRIBUTE(zcl_attribute_info)},
                                          {DATA_TYPE(zcl_attribute_info)},
                                          {ZCL_FIELD("Access", ZCL_MAP8, zcl_attribute_info, access)},
                                          {0}};
static const zcl_field attributes_found[] = {
    {COMPLETE}, {ZCL_RECORDS("Records", attribute_info, zcl_attribute_info, zcl_discovered, found)}, {0}};
static const zcl_field extended_found[] = {
    {COMPLETE}, {ZCL_RECORDS("Records", extended_info, zcl_attribute_info, zcl_discovered, found)}, {0}};
static const zcl_field commands_found[] = {
    {COMPLETE}, {ZCL_LIST("Commands", ZCL_UINT8, uint8_t, zcl_discovered, found)}, {0}};

const zcl_command zcl_global_commands[ZCL_GLOBAL_COMMANDS + 1] = {
    {"ReadAttributes", ZCL_READ_ATTRIBUTES, .response = "ReadAttributesResponse",
     ZCL_PAYLOAD(zcl_list, attribute_ids), .handle = zcl_handle_read},
    {"ReadAttributesResponse", ZCL_READ_ATTRIBUTES_RESPONSE, ZCL_PAYLOAD(zcl_list, read_results),
     .handle = zcl_handle_read_response},
    {"WriteAttributes", ZCL_WRITE_ATTRIBUTES, .response = "WriteAttributesResponse",
     ZCL_PAYLOAD(zcl_list, attribute_values), .handle = zcl_handle_write},
    {"WriteAttributesUndivided", ZCL_WRITE_ATTRIBUTES_UNDIVIDED, .response = "WriteAttributesResponse",
     ZCL_PAYLOAD(zcl_list, attribute_values), .handle = zcl_handle_write},
    {"WriteAttributesResponse", ZCL_WRITE_ATTRIBUTES_RESPONSE, ZCL_PAYLOAD(zcl_list, write_results)},
    {"WriteAttributesNoResponse", ZCL_WRITE_ATTRIBUTES_NO_RESPONSE, ZCL_PAYLOAD(zcl_list, attribute_values),
     .handle = zcl_handle_write},
    {"ConfigureReporting", ZCL_CONFIGURE_REPORTING, .response = "ConfigureReportingResponse",
     ZCL_PAYLOAD(zcl_list, reportings), .handle = zcl_handle_configure_reporting},
    {"ConfigureReportingResponse", ZCL_CONFIGURE_REPORTING_RESPONSE,
     ZCL_PAYLOAD(zcl_list, reporting_results)},
    {"ReadReportingConfiguration", ZCL_READ_REPORTING_CONFIGURATION,
     .response = "ReadReportingConfigurationResponse", ZCL_PAYLOAD(zcl_list, reporting_queries),
     .handle = zcl_handle_read_reporting},
    {"ReadReportingConfigurationResponse", ZCL_READ_REPORTING_CONFIGURATION_RESPONSE,
     ZCL_PAYLOAD(zcl_list, reporting_states)},
    {"ReportAttributes", ZCL_REPORT_ATTRIBUTES, ZCL_PAYLOAD(zcl_list, attribute_values),
     .handle = zcl_handle_report},
    {"DefaultResponse", ZCL_DEFAULT_RESPONSE, ZCL_PAYLOAD(zcl_default_response, default_response)},
    {"DiscoverAttributes", ZCL_DISCOVER_ATTRIBUTES, .response = "DiscoverAttributesResponse",
     ZCL_PAYLOAD(zcl_discover, discover_attributes), .handle = zcl_handle_discover_attributes},
    {"DiscoverAttributesResponse", ZCL_DISCOVER_ATTRIBUTES_RESPONSE,
     ZCL_PAYLOAD(zcl_discovered, attributes_found)},
    {"ReadAttributesStructured", ZCL_READ_ATTRIBUTES_STRUCTURED, .response = "ReadAttributesResponse",
     ZCL_PAYLOAD(zcl_list, elements), .handle = zcl_handle_read},
    {"WriteAttributesStructured", ZCL_WRITE_ATTRIBUTES_STRUCTURED,
     .response = "WriteAttributesStructuredResponse", ZCL_PAYLOAD(zcl_list, element_values),
     .handle = zcl_handle_write},
    {"WriteAttributesStructuredResponse", ZCL_WRITE_ATTRIBUTES_STRUCTURED_RESPONSE,
     ZCL_PAYLOAD(zcl_list, element_results)},
    {"DiscoverCommandsReceived", ZCL_DISCOVER_COMMANDS_RECEIVED,
     .response = "DiscoverCommandsReceivedResponse", ZCL_PAYLOAD(zcl_discover, discover_commands),
     .handle = zcl_handle_discover_commands},
    {"DiscoverCommandsReceivedResponse", ZCL_DISCOVER_COMMANDS_RECEIVED_RESPONSE,
     ZCL_PAYLOAD(zcl_discovered, commands_found)},
    {"DiscoverCommandsGenerated", ZCL_DISCOVER_COMMANDS_GENERATED,
     .response = "DiscoverCommandsGeneratedResponse", ZCL_PAYLOAD(zcl_discover, discover_commands),
     .handle = zcl_handle_discover_commands},
    {"DiscoverCommandsGeneratedResponse", ZCL_DISCOVER_COMMANDS_GENERATED_RESPONSE,
     ZCL_PAYLOAD(zcl_discovered, commands_found)},
    {"DiscoverAttributesExtended", ZCL_DISCOVER_ATTRIBUTES_EXTENDED,
     .response = "DiscoverAttributesExtendedResponse", ZCL_PAYLOAD(zcl_discover, discover_attributes),
     .handle = zcl_handle_discover_attributes},
    {"DiscoverAttributesExtendedResponse", ZCL_DISCOVER_ATTRIBUTES_EXTENDED_RESPONSE,
     ZCL_PAYLOAD(zcl_discovered, extended_found)},
    {0}};

const zcl_value *zcl_value_in(const zcl_message *message, uint16_t attribute)
{
    if (!message || (message->command != &zcl_global_commands[ZCL_READ_ATTRIBUTES_RESPONSE] &&
                     message->command != &zcl_global_commands[ZCL_REPORT_ATTRIBUTES]))
        return NULL;
    const zcl_list *list = message->payload;
    const zcl_attribute_record *records = list->items;
    for (size_t i = 0; i < list->count; i++)
        if (records[i].attribute == attribute && records[i].status == ZCL_SUCCESS)
            return &records[i].value;
    return NULL;
}

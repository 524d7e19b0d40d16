#include "stack/im/schema.h"

#define BLOCK(member) offsetof(im_block, member)
#define MESSAGE(member) offsetof(im_message, member)
#define REVISION "InteractionModelRevision", 0xff, IM_ROW_NUMBER, .offset = MESSAGE(revision), UINT8_MAX
#define NODE(tag)                                                                         \
    "Node", tag, IM_ROW_OPTION, .offset = BLOCK(path.node), UINT64_MAX, .optional = true, \
                                .meaning = IM_MEANS_NODE
#define ENDPOINT(tag) "Endpoint", tag, IM_ROW_OPTION, .offset = BLOCK(path.endpoint), UINT16_MAX
#define CLUSTER(tag) \
    "Cluster", tag, IM_ROW_OPTION, .offset = BLOCK(path.cluster), UINT32_MAX, .meaning = IM_MEANS_CLUSTER
#define PATH(tag, table) "Path", tag, IM_ROW_RECORD, .rows = (table), .is_path = true
#define STATUS(tag) "Status", tag, IM_ROW_RECORD, .rows = status
#define EITHER(name, tag, flag, table) \
    name, tag, IM_ROW_RECORD, .offset = BLOCK(flag), .rows = (table), .optional = true
#define BLOCKS(name, tag, member, table) name, tag, IM_ROW_BLOCKS, .offset = MESSAGE(member), .rows = (table)
#define FLAG(name, tag, member) name, tag, IM_ROW_FLAG, .offset = MESSAGE(member)

/* Tags from here on are tasim's own, for what the chapter has and Matter's encoding lacks. */
enum {
    OWN_TAG = 0x80
};

static const im_row status[] = {
    {"Status", 0, IM_ROW_NUMBER, .offset = BLOCK(status), UINT8_MAX, .meaning = IM_MEANS_STATUS},
    {"ClusterStatus", 1, IM_ROW_OPTION, .offset = BLOCK(cluster_status), UINT8_MAX, .optional = true},
    {0}};

static const im_row attribute_path[] = {
    {NODE(1)},
    {ENDPOINT(2), .optional = true},
    {CLUSTER(3), .optional = true},
    {"Attribute", 4, IM_ROW_OPTION, .offset = BLOCK(path.element), UINT32_MAX, .optional = true,
     .meaning = IM_MEANS_ATTRIBUTE},
    {"ListIndex", 5, IM_ROW_OPTION, .offset = BLOCK(path.list_index), UINT16_MAX, .optional = true,
     .nullable = true},
    {"NestedPath", OWN_TAG, IM_ROW_LEVELS, .offset = BLOCK(path.nested), .optional = true},
    {0}};
static const im_row attribute_data[] = {
    {"DataVersion", 0, IM_ROW_OPTION, .offset = BLOCK(data_version), UINT32_MAX, .optional = true},
    {PATH(1, attribute_path)},
    {"Data", 2, IM_ROW_DATA, .offset = BLOCK(data)},
    {0}};
static const im_row attribute_status[] = {{PATH(0, attribute_path)}, {STATUS(1)}, {0}};
static const im_row attribute_report[] = {{EITHER("AttributeStatus", 0, has_status, attribute_status)},
                                          {EITHER("AttributeData", 1, has_data, attribute_data)},
                                          {0}};

static const im_row cluster_path[] = {{NODE(0)}, {ENDPOINT(1)}, {CLUSTER(2)}, {0}};
static const im_row version_filter[] = {
    {PATH(0, cluster_path)},
    {"DataVersion", 1, IM_ROW_OPTION, .offset = BLOCK(data_version), UINT32_MAX},
    {0}};

static const im_row event_path[] = {
    {NODE(0)},
    {ENDPOINT(1), .optional = true},
    {CLUSTER(2), .optional = true},
    {"Event", 3, IM_ROW_OPTION, .offset = BLOCK(path.element), UINT32_MAX, .optional = true},
    {"IsUrgent", 4, IM_ROW_FLAG, .offset = BLOCK(path.urgent), .optional = true},
    {0}};
static const im_row event_filter[] = {
    {NODE(0)}, {"EventMin", 1, IM_ROW_NUMBER, .offset = BLOCK(event_number), UINT64_MAX}, {0}};
static const im_row event_data[] = {
    {PATH(0, event_path)},
    {"EventNumber", 1, IM_ROW_NUMBER, .offset = BLOCK(event_number), UINT64_MAX},
    {"Priority", 2, IM_ROW_NUMBER, .offset = BLOCK(priority), UINT8_MAX},
    {"EpochTimestamp", 3, IM_ROW_OPTION, .offset = BLOCK(epoch_ms), UINT64_MAX, .optional = true},
    {"SystemTimestamp", 4, IM_ROW_OPTION, .offset = BLOCK(system_ms), UINT64_MAX, .optional = true},
    {"DeltaEpochTimestamp", 5, IM_ROW_OPTION, .offset = BLOCK(delta_epoch_ms), UINT64_MAX, .optional = true},
    {"DeltaSystemTimestamp", 6, IM_ROW_OPTION, .offset = BLOCK(delta_system_ms), UINT64_MAX,
     .optional = true},
    {"Data", 7, IM_ROW_DATA, .offset = BLOCK(data), .optional = true},
    {0}};
static const im_row event_status[] = {{PATH(0, event_path)}, {STATUS(1)}, {0}};
static const im_row event_report[] = {{EITHER("EventStatus", 0, has_status, event_status)},
                                      {EITHER("EventData", 1, has_data, event_data)},
                                      {0}};

static const im_row command_path[] = {
    {ENDPOINT(0), .optional = true},
    {CLUSTER(1)},
    {"Command", 2, IM_ROW_OPTION, .offset = BLOCK(path.element), UINT32_MAX, .meaning = IM_MEANS_COMMAND},
    {NODE(OWN_TAG)},
    {"FromServer", OWN_TAG + 1, IM_ROW_FLAG, .offset = BLOCK(path.from_server), .optional = true,
     .meaning = IM_MEANS_FROM_SERVER},
    {0}};
#define COMMAND_REFERENCE \
    "CommandRef", 2, IM_ROW_OPTION, .offset = BLOCK(command_reference), UINT16_MAX, .optional = true
static const im_row command_data[] = {
    {PATH(0, command_path)},
    {"CommandFields", 1, IM_ROW_DATA, .offset = BLOCK(data), .optional = true},
    {COMMAND_REFERENCE},
    {0}};
static const im_row command_status[] = {{PATH(0, command_path)}, {STATUS(1)}, {COMMAND_REFERENCE}, {0}};
static const im_row invoke_result[] = {{EITHER("Command", 0, has_data, command_data)},
                                       {EITHER("CommandStatus", 1, has_status, command_status)},
                                       {0}};

static const im_row status_response[] = {
    {"Status", 0, IM_ROW_NUMBER, .offset = MESSAGE(status), UINT8_MAX, .meaning = IM_MEANS_STATUS},
    {REVISION},
    {0}};

static const im_row read_request[] = {
    {BLOCKS("AttributeRequests", 0, attributes, attribute_path), .optional = true, .is_path = true},
    {BLOCKS("EventRequests", 1, events, event_path), .optional = true, .is_path = true},
    {BLOCKS("EventFilters", 2, event_filters, event_filter), .optional = true},
    {FLAG("FabricFiltered", 3, fabric_filtered)},
    {BLOCKS("DataVersionFilters", 4, version_filters, version_filter), .optional = true},
    {REVISION},
    {0}};

static const im_row subscribe_request[] = {
    {FLAG("KeepSubscriptions", 0, keep_subscriptions)},
    {"MinIntervalFloor", 1, IM_ROW_NUMBER, .offset = MESSAGE(min_interval), UINT16_MAX},
    {"MaxIntervalCeiling", 2, IM_ROW_NUMBER, .offset = MESSAGE(max_interval), UINT16_MAX},
    {BLOCKS("AttributeRequests", 3, attributes, attribute_path), .optional = true, .is_path = true},
    {BLOCKS("EventRequests", 4, events, event_path), .optional = true, .is_path = true},
    {BLOCKS("EventFilters", 5, event_filters, event_filter), .optional = true},
    {FLAG("FabricFiltered", 7, fabric_filtered)},
    {BLOCKS("DataVersionFilters", 8, version_filters, version_filter), .optional = true},
    {REVISION},
    {0}};

static const im_row subscribe_response[] = {
    {"SubscriptionId", 0, IM_ROW_OPTION, .offset = MESSAGE(subscription), UINT32_MAX},
    {"MaxInterval", 2, IM_ROW_NUMBER, .offset = MESSAGE(max_interval), UINT16_MAX},
    {REVISION},
    {0}};

static const im_row report_data[] = {
    {"SubscriptionId", 0, IM_ROW_OPTION, .offset = MESSAGE(subscription), UINT32_MAX, .optional = true},
    {BLOCKS("AttributeReports", 1, attributes, attribute_report), .optional = true, .one_of = true},
    {BLOCKS("EventReports", 2, events, event_report), .optional = true, .one_of = true},
    {FLAG("MoreChunkedMessages", 3, more_chunks), .optional = true},
    {FLAG("SuppressResponse", 4, suppress_response), .optional = true},
    {REVISION},
    {0}};

static const im_row write_request[] = {{FLAG("SuppressResponse", 0, suppress_response), .optional = true},
                                       {FLAG("TimedRequest", 1, timed_request)},
                                       {BLOCKS("WriteRequests", 2, attributes, attribute_data)},
                                       {FLAG("MoreChunkedMessages", 3, more_chunks), .optional = true},
                                       {REVISION},
                                       {0}};

static const im_row write_response[] = {
    {BLOCKS("WriteResponses", 0, attributes, attribute_status)}, {REVISION}, {0}};

static const im_row invoke_request[] = {{FLAG("SuppressResponse", 0, suppress_response)},
                                        {FLAG("TimedRequest", 1, timed_request)},
                                        {BLOCKS("InvokeRequests", 2, commands, command_data)},
                                        {REVISION},
                                        {0}};

static const im_row invoke_response[] = {
    {FLAG("SuppressResponse", 0, suppress_response)},
    {BLOCKS("InvokeResponses", 1, commands, invoke_result), .one_of = true},
    {FLAG("MoreChunkedMessages", 2, more_chunks), .optional = true},
    {REVISION},
    {0}};

static const im_row timed_request[] = {
    {"Timeout", 0, IM_ROW_NUMBER, .offset = MESSAGE(timeout_ms), UINT16_MAX}, {REVISION}, {0}};

const im_row *im_rows_of(im_action action)
{
    static const im_row *const tables[] = {
        NULL,          status_response, read_request,   subscribe_request, subscribe_response, report_data,
        write_request, write_response,  invoke_request, invoke_response,   timed_request};
    return (size_t)action < G_N_ELEMENTS(tables) ? tables[action] : NULL;
}

const zcl_name im_status_names[] = {{IM_SUCCESS, "SUCCESS"},
                                    {IM_FAILURE, "FAILURE"},
                                    {IM_INVALID_SUBSCRIPTION, "INVALID_SUBSCRIPTION"},
                                    {IM_UNSUPPORTED_ACCESS, "UNSUPPORTED_ACCESS"},
                                    {IM_UNSUPPORTED_ENDPOINT, "UNSUPPORTED_ENDPOINT"},
                                    {IM_INVALID_ACTION, "INVALID_ACTION"},
                                    {IM_UNSUPPORTED_COMMAND, "UNSUPPORTED_COMMAND"},
                                    {IM_INVALID_COMMAND, "INVALID_COMMAND"},
                                    {IM_UNSUPPORTED_ATTRIBUTE, "UNSUPPORTED_ATTRIBUTE"},
                                    {IM_CONSTRAINT_ERROR, "CONSTRAINT_ERROR"},
                                    {IM_UNSUPPORTED_WRITE, "UNSUPPORTED_WRITE"},
                                    {IM_RESOURCE_EXHAUSTED, "RESOURCE_EXHAUSTED"},
                                    {IM_NOT_FOUND, "NOT_FOUND"},
                                    {IM_UNREPORTABLE_ATTRIBUTE, "UNREPORTABLE_ATTRIBUTE"},
                                    {IM_INVALID_DATA_TYPE, "INVALID_DATA_TYPE"},
                                    {IM_UNSUPPORTED_READ, "UNSUPPORTED_READ"},
                                    {IM_DATA_VERSION_MISMATCH, "DATA_VERSION_MISMATCH"},
                                    {IM_TIMEOUT, "TIMEOUT"},
                                    {IM_UNSUPPORTED_NODE, "UNSUPPORTED_NODE"},
                                    {IM_BUSY, "BUSY"},
                                    {IM_UNSUPPORTED_CLUSTER, "UNSUPPORTED_CLUSTER"},
                                    {IM_NO_UPSTREAM_SUBSCRIPTION, "NO_UPSTREAM_SUBSCRIPTION"},
                                    {IM_NEEDS_TIMED_INTERACTION, "NEEDS_TIMED_INTERACTION"},
                                    {IM_UNSUPPORTED_EVENT, "UNSUPPORTED_EVENT"},
                                    {IM_PATHS_EXHAUSTED, "PATHS_EXHAUSTED"},
                                    {IM_TIMED_REQUEST_MISMATCH, "TIMED_REQUEST_MISMATCH"},
                                    {IM_FAILSAFE_REQUIRED, "FAILSAFE_REQUIRED"},
                                    {0}};

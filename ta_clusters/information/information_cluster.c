#include "ta_clusters/information/sides.h"

static const zcl_attribute attributes[] = {
    {"NodeDescription", INFORMATION_NODE_DESCRIPTION, ZCL_STRING, .mandatory = true, .persistent = true},
    {"DeliveryEnable", INFORMATION_DELIVERY_ENABLE, ZCL_BOOL, .mandatory = true, .persistent = true,
     .initial.number = 1},
    {"PushInformationTimer", INFORMATION_PUSH_TIMER, ZCL_UINT32, .persistent = true, .unit = "ms"},
    {"EnableSecureConfiguration", INFORMATION_SECURE_CONFIGURATION, ZCL_BOOL, .mandatory = true},
    {"NumberOfContents", INFORMATION_NUMBER_OF_CONTENTS, ZCL_UINT16, .mandatory = false},
    {"ContentRootID", INFORMATION_ROOT_ID, ZCL_UINT16, .persistent = true,
     .initial.number = INFORMATION_NO_ROOT},
    {0},
};

static const zcl_name statuses[] = {
    {ZCL_SUCCESS, "SUCCESS"},
    {ZCL_FAILURE, "FAILURE"},
    {INFORMATION_REQUEST_DENIED, "REQUEST_DENIED"},
    {INFORMATION_MULTIPLE_NOT_ALLOWED, "MULTIPLE_REQUEST_NOT_ALLOWED"},
    {INFORMATION_REDIRECTED, "INDICATION_REDIRECTION_TO_AP"},
    {INFORMATION_PREFERENCE_DENIED, "PREFERENCE_DENIED"},
    {INFORMATION_PREFERENCE_IGNORED, "PREFERENCE_IGNORED"},
    {ZCL_NOT_AUTHORIZED, "NOT_AUTHORIZED"},
    {ZCL_MALFORMED_COMMAND, "MALFORMED_COMMAND"},
    {ZCL_UNSUP_CLUSTER_COMMAND, "UNSUP_CLUSTER_COMMAND"},
    {ZCL_INVALID_FIELD, "INVALID_FIELD"},
    {ZCL_INSUFFICIENT_SPACE, "INSUFFICIENT_SPACE"},
    {ZCL_NOT_FOUND, "NOT_FOUND"},
    {ZCL_HARDWARE_FAILURE, "HARDWARE_FAILURE"},
    {ZCL_SOFTWARE_FAILURE, "SOFTWARE_FAILURE"},
    {0},
};

/* Table A.14 is the cluster's own, so ZCL 8 does not translate it. */
#define FEEDBACK(record) ZCL_FIELD("StatusFeedback", ZCL_ENUM8, record, status), .names = statuses
#define IDS(record, member) ZCL_LIST("ContentIDs", ZCL_UINT16, uint16_t, record, member)
/* A list that is the whole payload. */
#define WHOLE_LIST(label, item) \
    .name = (label), .kind = ZCL_FIELD_LIST, .size = sizeof(zcl_list), .item_size = sizeof(item)

static const zcl_name data_types[] = {{INFORMATION_TITLE, "Title"},
                                      {INFORMATION_OCTETS, "OctetString"},
                                      {INFORMATION_TEXT, "CharacterString"},
                                      {INFORMATION_RSS, "RSSFeed"},
                                      {0}};

#define PART(label, data_type, member, bit) \
    ZCL_FIELD(label, data_type, information_content, member), .when = ZCL_IF_SET("DataTypeID", bit)

const zcl_field information_content_fields[] = {
    {ZCL_FIELD("ContentID", ZCL_UINT16, information_content, id)},
    {ZCL_FIELD("DataTypeID", ZCL_MAP8, information_content, types), .names = data_types,
     .max = INFORMATION_ALL_TYPES},
    {PART("Title", ZCL_LONG_STRING, title, INFORMATION_TITLE)},
    {PART("OctetData", ZCL_LONG_OCTETS, octets, INFORMATION_OCTETS)},
    {PART("CharacterData", ZCL_LONG_STRING, text, INFORMATION_TEXT)},
    {PART("RSSFeed", ZCL_LONG_STRING, rss, INFORMATION_RSS)},
    {ZCL_LIST("Children", ZCL_UINT16, uint16_t, information_content, children), .count_prefix = 1},
    {0},
};

static const zcl_name inquiries[] = {{INFORMATION_BY_ID, "ByContentID"},
                                     {INFORMATION_BY_IDS, "ByMultipleIDs"},
                                     {INFORMATION_ALL, "All"},
                                     {INFORMATION_BY_DEPTH, "ByDepth"},
                                     {0}};

#define FOR_INQUIRY(type) .when = ZCL_IF("InquiryID", type)

static const zcl_field request_fields[] = {
    {ZCL_FIELD("InquiryID", ZCL_ENUM8, information_inquiry, type), .names = inquiries, .only_named = true},
    {ZCL_FIELD("DataTypeID", ZCL_MAP8, information_inquiry, types), .names = data_types, .min = 1,
     .max = INFORMATION_ALL_TYPES},
    {ZCL_FIELD("ContentID", ZCL_UINT16, information_inquiry, id), FOR_INQUIRY(INFORMATION_BY_ID)},
    {IDS(information_inquiry, ids), FOR_INQUIRY(INFORMATION_BY_IDS), .min = 1,
     .max = INFORMATION_MOST_PER_FRAME},
    {ZCL_FIELD("StartID", ZCL_UINT16, information_inquiry, id), FOR_INQUIRY(INFORMATION_BY_DEPTH)},
    {ZCL_FIELD("Depth", ZCL_UINT8, information_inquiry, depth), FOR_INQUIRY(INFORMATION_BY_DEPTH)},
    {0},
};

#define CONTENT_IF(status)                                                          \
    ZCL_RECORD("Content", information_content_fields, information_result, content), \
        .when = ZCL_IF("StatusFeedback", status)

static const zcl_field result_fields[] = {
    {FEEDBACK(information_result)},
    {CONTENT_IF(ZCL_SUCCESS)},
    {CONTENT_IF(INFORMATION_PREFERENCE_IGNORED)},
    {ZCL_FIELD("ContentID", ZCL_UINT16, information_result, content.id),
     .when = ZCL_UNLESS("StatusFeedback", ZCL_SUCCESS),
     .also = ZCL_UNLESS("StatusFeedback", INFORMATION_PREFERENCE_IGNORED)},
    {0},
};

static const zcl_field response_fields[] = {
    {WHOLE_LIST("Results", information_result), .fields = result_fields, .count_prefix = 1},
    {0},
};

static const zcl_field push_fields[] = {
    {WHOLE_LIST("Contents", information_content), .fields = information_content_fields, .count_prefix = 1},
    {0},
};

static const zcl_field notification_fields[] = {
    {ZCL_FIELD("ContentID", ZCL_UINT16, information_notification, id)},
    {FEEDBACK(information_notification)},
    {0},
};

static const zcl_field notifications_fields[] = {
    {WHOLE_LIST("Notifications", information_notification), .fields = notification_fields},
    {0},
};

static const zcl_field feedback_fields[] = {
    {WHOLE_LIST("StatusFeedback", uint8_t), .type = ZCL_ENUM8, .names = statuses},
    {0},
};

static const zcl_name preference_types[] = {
    {INFORMATION_PREFER_IDS, "ContentIDs"}, {INFORMATION_PREFER_WORDS, "OctetStrings"}, {0}};

/* clang-format off */
#define PREFERENCE_ROWS \
    {ZCL_FIELD("PreferenceType", ZCL_UINT16, information_preference, type), .names = preference_types}, \
    {IDS(information_preference, ids), .count_prefix = 1, \
     .when = ZCL_IF("PreferenceType", INFORMATION_PREFER_IDS)}, \
    {ZCL_LIST("PreferenceData", ZCL_OCTETS, zcl_octets, information_preference, words), .count_prefix = 1, \
     .when = ZCL_IF("PreferenceType", INFORMATION_PREFER_WORDS)}, \
    {ZCL_BYTES("PreferencePayload", information_preference, other), \
     .when = ZCL_IF_SET("PreferenceType", 0xfffe)}
/* clang-format on */

const zcl_field information_preference_fields[] = {PREFERENCE_ROWS, {0}};
static const zcl_field preference_on_request_fields[] = {
    {FEEDBACK(information_preference)}, PREFERENCE_ROWS, {0}};

static const zcl_name access_modes[] = {{INFORMATION_FREE, "Free"},
                                        {INFORMATION_LINK_KEY, "LinkKey"},
                                        {INFORMATION_BILLED, "Billing"},
                                        {INFORMATION_VENDOR_ACCESS, "VendorSpecific"},
                                        {0}};
static const zcl_name update_options[] = {{INFORMATION_FORWARD, "Forward"},
                                          {INFORMATION_REDIRECT, "Redirection"},
                                          {INFORMATION_OVERWRITE, "Overwrite"},
                                          {0}};

static const zcl_field update_fields[] = {
    {ZCL_FIELD("AccessControl", ZCL_ENUM8, information_update, access), .names = access_modes},
    {ZCL_FIELD("Option", ZCL_MAP8, information_update, options), .names = update_options},
    {ZCL_RECORDS("Contents", information_content_fields, information_content, information_update, contents),
     .count_prefix = 1},
    {0},
};

static const zcl_name deletion_options[] = {{INFORMATION_RECURSIVE, "Recursive"}, {0}};

static const zcl_field delete_fields[] = {
    {ZCL_FIELD("DeletionOption", ZCL_MAP8, information_deletion, options), .names = deletion_options},
    {IDS(information_deletion, ids)},
    {0},
};

static const zcl_field description_fields[] = {
    {ZCL_FIELD("Description", ZCL_STRING, information_setting, description)}, {0}};
static const zcl_field delivery_fields[] = {{ZCL_FIELD("EnableFlag", ZCL_BOOL, information_setting, enable)},
                                            {0}};
static const zcl_field timer_fields[] = {
    {ZCL_FIELD("Timer", ZCL_UINT32, information_setting, timer_ms), .unit = "ms"}, {0}};
static const zcl_field root_fields[] = {{ZCL_FIELD("RootID", ZCL_UINT16, information_setting, root)}, {0}};

static const zcl_command commands[] = {
    {"RequestInformation", INFORMATION_REQUEST, ZCL_SERVER, .mandatory = true,
     .response = "RequestInformationResponse", ZCL_PAYLOAD(information_inquiry, request_fields),
     .handle = information_handle_request},
    {"PushInformationResponse", INFORMATION_PUSH_RESPONSE, ZCL_SERVER, .mandatory = true,
     ZCL_PAYLOAD(zcl_list, notifications_fields), .handle = information_handle_push_response},
    {"SendPreference", INFORMATION_SEND_PREFERENCE, ZCL_SERVER, .response = "SendPreferenceResponse",
     ZCL_PAYLOAD(information_preference, information_preference_fields),
     .handle = information_handle_preference},
    {"RequestPreferenceResponse", INFORMATION_PREFERENCE_ON_REQUEST, ZCL_SERVER,
     .response = "RequestPreferenceConfirmation",
     ZCL_PAYLOAD(information_preference, preference_on_request_fields),
     .handle = information_handle_preference},
    {"Update", INFORMATION_UPDATE, ZCL_SERVER, .response = "UpdateResponse",
     ZCL_PAYLOAD(information_update, update_fields), .handle = information_handle_update},
    {"Delete", INFORMATION_DELETE, ZCL_SERVER, .response = "DeleteResponse",
     ZCL_PAYLOAD(information_deletion, delete_fields), .handle = information_handle_delete},
    {"ConfigureNodeDescription", INFORMATION_CONFIGURE_DESCRIPTION, ZCL_SERVER,
     ZCL_PAYLOAD(information_setting, description_fields), .handle = information_handle_configure},
    {"ConfigureDeliveryEnable", INFORMATION_CONFIGURE_DELIVERY, ZCL_SERVER,
     ZCL_PAYLOAD(information_setting, delivery_fields), .handle = information_handle_configure},
    {"ConfigurePushInformationTimer", INFORMATION_CONFIGURE_PUSH_TIMER, ZCL_SERVER,
     ZCL_PAYLOAD(information_setting, timer_fields), .handle = information_handle_configure},
    {"ConfigureSetRootID", INFORMATION_CONFIGURE_ROOT, ZCL_SERVER,
     ZCL_PAYLOAD(information_setting, root_fields), .handle = information_handle_configure},
    {"RequestInformationResponse", INFORMATION_RESPONSE, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(zcl_list, response_fields)},
    {"PushInformation", INFORMATION_PUSH, ZCL_CLIENT, .mandatory = true,
     .response = "PushInformationResponse", ZCL_PAYLOAD(zcl_list, push_fields),
     .handle = information_handle_push},
    {"SendPreferenceResponse", INFORMATION_PREFERENCE_RESPONSE, ZCL_CLIENT,
     ZCL_PAYLOAD(zcl_list, feedback_fields)},
    {"ServerRequestPreference", INFORMATION_REQUEST_PREFERENCE, ZCL_CLIENT,
     .response = "RequestPreferenceResponse", .handle = information_handle_preference_request},
    {"RequestPreferenceConfirmation", INFORMATION_PREFERENCE_CONFIRMATION, ZCL_CLIENT,
     ZCL_PAYLOAD(zcl_list, feedback_fields)},
    {"UpdateResponse", INFORMATION_UPDATE_RESPONSE, ZCL_CLIENT, ZCL_PAYLOAD(zcl_list, notifications_fields)},
    {"DeleteResponse", INFORMATION_DELETE_RESPONSE, ZCL_CLIENT, ZCL_PAYLOAD(zcl_list, notifications_fields)},
    {0},
};

const zcl_cluster_definition information_cluster = {
    .name = "information",
    .help =
        "Delivers a tree of contents to terminals, on request or by push, and lets an access point edit it.",
    .id = INFORMATION_CLUSTER,
    .partitioned = true,
    .attributes = attributes,
    .commands = commands,
    .server = {.state_size = sizeof(information_server),
               .create = information_server_create,
               .destroy = information_server_destroy,
               .reset = information_server_reset,
               .changed = information_server_changed},
    .client = {.state_size = sizeof(information_client), .destroy = information_client_destroy},
};

#include "ta_clusters/billing/sides.h"

static const zcl_attribute attributes[] = {
    {"UserID", BILLING_USER_ID, ZCL_OCTETS, .mandatory = true},
    {"ServiceID", BILLING_SERVICE_ID, ZCL_UINT16, .mandatory = true},
    {"ServiceProviderID", BILLING_SERVICE_PROVIDER_ID, ZCL_UINT16, .mandatory = true},
    {"SessionInterval", BILLING_SESSION_INTERVAL, ZCL_UINT16, .mandatory = true, .initial.number = 30,
     .min = 1, .max = UINT16_MAX, .unit = "s"},
    {"Timestamp", BILLING_TIMESTAMP, ZCL_OCTETS, .mandatory = true},
    {"Duration", BILLING_DURATION, ZCL_UINT16, ZCL_ACCESS_READ_WRITE, .unit = "s"},
    {0},
};

/* clang-format off */
#define SERVICE_ROWS \
    {ZCL_FIELD("UserID", ZCL_OCTETS, billing_usage, user)}, \
    {ZCL_FIELD("ServiceID", ZCL_UINT16, billing_usage, service)}, \
    {ZCL_FIELD("ServiceProviderID", ZCL_UINT16, billing_usage, provider)}
/* clang-format on */

static const zcl_field service_fields[] = {SERVICE_ROWS, {0}};

static const zcl_field record_fields[] = {
    SERVICE_ROWS,
    {ZCL_FIELD("Timestamp", ZCL_OCTETS, billing_usage, timestamp)},
    {ZCL_FIELD("Duration", ZCL_UINT16, billing_usage, duration), .unit = "s"},
    {0},
};

static const zcl_name statuses[] = {{BILLING_NOT_ALLOWED, "NOT_ALLOWED"}, {BILLING_ALLOWED, "ALLOWED"}, {0}};

static const zcl_field notification_fields[] = {
    {ZCL_FIELD("UserID", ZCL_OCTETS, billing_notification, user)},
    {ZCL_FIELD("Status", ZCL_ENUM8, billing_notification, status), .names = statuses, .only_named = true},
    {0},
};

#define FROM_USER ZCL_SERVER, ZCL_PAYLOAD(billing_usage, service_fields), .handle = billing_handle_user

static const zcl_command commands[] = {
    {"Subscribe", BILLING_SUBSCRIBE, FROM_USER},
    {"Unsubscribe", BILLING_UNSUBSCRIBE, FROM_USER},
    {"StartBillingSession", BILLING_START_SESSION, FROM_USER},
    {"StopBillingSession", BILLING_STOP_SESSION, FROM_USER},
    {"BillStatusNotification", BILLING_STATUS_NOTIFICATION, ZCL_SERVER,
     ZCL_PAYLOAD(billing_notification, notification_fields), .handle = billing_handle_notification},
    {"SessionKeepAlive", BILLING_KEEP_ALIVE, FROM_USER},
    {"CheckBillStatus", BILLING_CHECK_STATUS, ZCL_CLIENT, .mandatory = true,
     .response = "BillStatusNotification", ZCL_PAYLOAD(billing_usage, service_fields),
     .handle = billing_handle_check},
    {"SendBillRecord", BILLING_SEND_RECORD, ZCL_CLIENT, .mandatory = true,
     .response = "BillStatusNotification", ZCL_PAYLOAD(billing_usage, record_fields),
     .handle = billing_handle_record},
    {0},
};

static void destroy_client(zcl_cluster *client)
{
    billing_user_destroy(client);
    billing_platform_close(client);
}

static void reset_client(zcl_cluster *client)
{
    billing_user_reset(client);
    billing_platform_erase(client);
}

const zcl_cluster_definition billing_cluster = {
    .name = "billing",
    .help = "Meters subscribers' sessions at an access point, the server, and reports them to a billing "
            "platform. Users and the platform are both clients.",
    .id = BILLING_CLUSTER,
    .link_key = true,
    .attributes = attributes,
    .commands = commands,
    .server = {sizeof(billing_server), billing_server_create, billing_server_destroy,
               .reset = billing_server_reset},
    .client = {sizeof(billing_client), billing_platform_open, destroy_client, .reset = reset_client},
};

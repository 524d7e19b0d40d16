#include "stack/zcl/general/identify.h"

#include <glib.h>

/* IdentifyTime counts down without a timer for each second: it is worked out from `ends_at`. */
typedef struct {
    stack_timer timer;
    stack_time ends_at;
    bool active;
} identify_server;

static void compute(const zcl_cluster *cluster, const zcl_attribute *attribute, zcl_value *value)
{
    const identify_server *server = zcl_state(cluster);
    if (attribute->id == IDENTIFY_TIME && stack_timer_running(&server->timer)) {
        stack_time left = MAX(0, server->ends_at - stack_now(zcl_stack(cluster)));
        value->number = (left + STACK_SECONDS(1) - 1) / STACK_SECONDS(1);
    }
}

static void finish(void *cluster)
{
    zcl_set_number(cluster, IDENTIFY_TIME, 0);
}

static void follow_attribute(zcl_cluster *cluster)
{
    identify_server *server = zcl_state(cluster);
    zigbee_stack *stack = zcl_stack(cluster);
    stack_timer_stop(stack, &server->timer);
    stack_time duration = STACK_SECONDS(zcl_get_number(cluster, IDENTIFY_TIME));
    bool was_active = server->active;
    server->active = duration > 0;
    server->ends_at = stack_now(stack) + duration;
    if (server->active)
        stack_timer_start(stack, &server->timer, duration, finish, cluster);
    if (server->active != was_active)
        zcl_raise(cluster, server->active ? IDENTIFY_STARTED : IDENTIFY_STOPPED, NULL);
}

static void changed(zcl_cluster *cluster, const zcl_attribute *attribute)
{
    if (attribute->id == IDENTIFY_TIME)
        follow_attribute(cluster);
}

static void destroy_client(zcl_cluster *cluster)
{
    const identify_client *client = zcl_state(cluster);
    if (client->procedure)
        client->discard(client->procedure);
}

bool identify_is_active(const zcl_endpoint *endpoint)
{
    const zcl_cluster *cluster = zcl_find_cluster(endpoint, IDENTIFY_CLUSTER, ZCL_SERVER);
    return cluster && zcl_get_number(cluster, IDENTIFY_TIME) > 0;
}

static zcl_status identify(zcl_cluster *cluster, const zcl_message *message)
{
    return zcl_set_number(cluster, IDENTIFY_TIME, ((const identify_time *)message->payload)->seconds);
}

static zcl_status query(zcl_cluster *cluster, const zcl_message *message)
{
    identify_time left = {(uint16_t)zcl_get_number(cluster, IDENTIFY_TIME)};
    return left.seconds > 0 ? zcl_reply(cluster, &message->origin, IDENTIFY_QUERY_RESPONSE, &left, NULL)
                            : ZCL_SUCCESS;
}

static const zcl_attribute attributes[] = {
    {"IdentifyTime", IDENTIFY_TIME, ZCL_UINT16, ZCL_ACCESS_READ_WRITE, .mandatory = true, .unit = "s"}, {0}};

static const zcl_field duration[] = {
    {ZCL_FIELD("IdentifyTime", ZCL_UINT16, identify_time, seconds), .unit = "s"}, {0}};
static const zcl_field timeout[] = {{ZCL_FIELD("Timeout", ZCL_UINT16, identify_time, seconds), .unit = "s"},
                                    {0}};

static const zcl_command commands[] = {{"Identify", IDENTIFY_IDENTIFY, ZCL_SERVER, .mandatory = true,
                                        ZCL_PAYLOAD(identify_time, duration), .handle = identify},
                                       {"IdentifyQuery", IDENTIFY_QUERY, ZCL_SERVER, .mandatory = true,
                                        .response = "IdentifyQueryResponse", .handle = query},
                                       {"IdentifyQueryResponse", IDENTIFY_QUERY_RESPONSE, ZCL_CLIENT,
                                        .mandatory = true, ZCL_PAYLOAD(identify_time, timeout)},
                                       {0}};

const zcl_cluster_definition identify_cluster = {
    .name = "identify",
    .help = "Makes a device show itself for a time, during which it can be found and bound.",
    .id = IDENTIFY_CLUSTER,
    .attributes = attributes,
    .commands = commands,
    .server = {.state_size = sizeof(identify_server),
               .create = follow_attribute,
               .changed = changed,
               .compute = compute},
    .client = {.state_size = sizeof(identify_client), .destroy = destroy_client},
};

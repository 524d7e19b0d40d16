/* Follows an attribute by ZCL reporting. To know as much as a subscriber does, the follower binds, configures
 * the reports and reads the first value, all on the air. */
#include "scenarios/traffic/following/following.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/bdb/bdb.h"
#include "stack/zcl/global.h"
#include "stack/zdo/zdo.h"

static zcl_cluster *client_of(const following_settings *settings, const world_node *node)
{
    return zcl_find_cluster(node->endpoint, settings->cluster->id, ZCL_CLIENT);
}

static void ask(followed *pair, uint16_t address, uint8_t command, const void *record,
                zcl_response_handler on_response)
{
    const following_settings *settings = pair->owner->settings;
    zcl_send_global(client_of(settings, pair->subscriber), command, &(zcl_list){record, 1},
                    &(zcl_request){.to = {ZCL_TO_NODE, address, NODE_ENDPOINT, 0},
                                   .aps_ack = pair->subscriber->stack->config->zcl.acknowledge_reports,
                                   .manufacturer = settings->attribute->manufacturer,
                                   .on_response = on_response,
                                   .context = pair});
}

static void refused(followed *pair, const char *what, unsigned status)
{
    world_warn(pair->publisher->world, "flow %s was refused its %s (status 0x%02x)",
               flow_entry(pair->owner->running)->name, what, status);
    following_retry(pair);
}

static void read_answered(void *pair, const zcl_message *response)
{
    if (!response)
        following_retry(pair);
}

static void configured(void *context, const zcl_message *response)
{
    followed *pair = context;
    if (!response) {
        following_retry(pair);
        return;
    }
    unsigned status = zcl_response_status(response);
    const zcl_list *records = response->payload;
    if (response->command->id == ZCL_CONFIGURE_REPORTING_RESPONSE && records->count > 0)
        status = ((const zcl_reporting_record *)records->items)->status;
    if (status == ZCL_SUCCESS)
        ask(pair, response->origin.from.address, ZCL_READ_ATTRIBUTES, &pair->owner->settings->attribute->id,
            read_answered);
    else
        refused(pair, "reporting configuration", status);
}

static void bound(void *context, uint16_t source, const zdp_message *response)
{
    followed *pair = context;
    const following_settings *settings = pair->owner->settings;
    zcl_reporting_record record = {.direction = ZCL_REPORTS_SENT,
                                   .attribute = settings->attribute->id,
                                   .type = (uint8_t)settings->attribute->type,
                                   .min_interval = settings->min_interval,
                                   .max_interval = settings->max_interval,
                                   .change.type = settings->attribute->type};
    if (!response)
        following_retry(pair);
    else if (response->status != ZDP_SUCCESS)
        refused(pair, "binding", response->status);
    else
        ask(pair, source, ZCL_CONFIGURE_REPORTING, &record, configured);
}

static void bind_publisher(followed *pair, uint16_t address)
{
    zdp_message request = {.cluster = ZDP_BIND,
                           .binding = {.source = pair->publisher->ieee_address,
                                       .source_endpoint = NODE_ENDPOINT,
                                       .cluster = pair->owner->settings->cluster->id,
                                       .address_mode = ZDP_ADDRESS_IEEE,
                                       .destination = pair->subscriber->ieee_address,
                                       .destination_endpoint = NODE_ENDPOINT}};
    zdo_request(pair->subscriber->stack, address, &request, 0, bound, pair);
}

/* The publisher may have to look up the address that its binding leads to. */
static bool is_setup_by_zdp(const followed *pair, bool from_publisher, const zdp_message *message)
{
    if (message->cluster == (from_publisher ? ZDP_NWK_ADDR : ZDP_NWK_ADDR | ZDP_RESPONSE))
        return message->ieee_address == pair->subscriber->ieee_address;
    return message->cluster == (from_publisher ? ZDP_BIND | ZDP_RESPONSE : ZDP_BIND);
}

static frame_purpose purpose_of(followed *pair, bool from_publisher, const decoded_frame *frame)
{
    const zcl_header *header = &frame->zcl.header;
    if (frame->zdp.present)
        return is_setup_by_zdp(pair, from_publisher, &frame->zdp.message) ? PURPOSE_SETUP : PURPOSE_FOREIGN;
    if (frame->aps.header.cluster != pair->owner->settings->cluster->id)
        return PURPOSE_FOREIGN;
    if (!frame->zcl.present) /* a fragment */
        return from_publisher ? PURPOSE_REPORT : PURPOSE_FOREIGN;
    if (header->global && from_publisher && header->command == ZCL_REPORT_ATTRIBUTES)
        return PURPOSE_REPORT;
    bool sets_up = from_publisher
                       ? header->command == ZCL_CONFIGURE_REPORTING_RESPONSE ||
                             header->command == ZCL_READ_ATTRIBUTES_RESPONSE
                       : header->command == ZCL_CONFIGURE_REPORTING || header->command == ZCL_READ_ATTRIBUTES;
    return header->global && sets_up ? PURPOSE_SETUP : PURPOSE_FOREIGN;
}

static void received(void *context, G_GNUC_UNUSED zcl_cluster *cluster, const zcl_message *message)
{
    following *state = context;
    const zcl_value *value = zcl_value_in(message, state->settings->attribute->id);
    if (value)
        following_arrived(state, message->tag, value);
}

/* A publisher that has left has lost its binding, and its Device_annce does not tell that from a rejoin. */
static void on_signal(void *context, const bdb_signal *signal)
{
    const following *state = context;
    const world_node *node = world_node_by_ieee(flow_world(state->running), signal->ieee_address);
    followed *pair = node ? following_pair_of(state, node->index) : NULL;
    if (signal->type == BDB_SIGNAL_DEVICE_ANNOUNCED && pair && pair->has_begun)
        following_retry(pair);
}

static void node_started(void *state, world_node *node)
{
    static const zcl_listener listener = {.received = received};
    const following_settings *settings = ((const following *)state)->settings;
    if (node->index == settings->to) {
        zcl_listen(client_of(settings, node), &listener, state);
        bdb_listen(node->stack, on_signal, state);
    }
    following_node_started(state, node);
}

static bool prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    const following_settings *settings = entry->settings;
    if (!following_prepare(plan, entry, error))
        return false;
    if (!settings->attribute->reportable)
        return document_fail(error, settings->attribute_name,
                             "ZCL cannot report %s; a flow of type subscription can follow it",
                             settings->attribute->name);
    node_add_cluster(plan, settings->to, settings->cluster, ZCL_CLIENT, settings->cluster_name);
    return true;
}

static void *create(flow *running)
{
    static const following_method method = {bind_publisher, zcl_set_tagged, purpose_of};
    return following_create(running, &method);
}

const flow_type reporting_flow = {
    .name = "reporting",
    .help = "An attribute changes at intervals, and another node follows it by ZCL reporting. A message is "
            "one change.",
    .keys = following_keys,
    .settings_size = sizeof(following_settings),
    .results = following_results,
    .prepare = prepare,
    .create = create,
    .node_started = node_started,
    .report = following_report,
    .destroy = following_destroy,
};

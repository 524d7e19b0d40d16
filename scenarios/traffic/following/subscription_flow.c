/* Follows an attribute by an interaction model subscription, which is made again whenever it ends. */
#include "scenarios/traffic/following/following.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/im/im.h"

static void received(void *context, const im_message *message, stack_tag tag)
{
    const followed *pair = context;
    const following_settings *settings = pair->owner->settings;
    if (message->attributes.count == 0)
        return;
    const im_block *block = message->attributes.items;
    if (block->has_status) {
        world_warn(pair->publisher->world, "flow %s cannot read its attribute: %s",
                   flow_entry(pair->owner->running)->name,
                   zcl_name_of(im_status_names, (int64_t)block->status));
        return;
    }
    uint64_t which;
    zcl_arena arena = {0};
    zcl_value value;
    if (flow_owns(pair->owner->running, tag, &which) &&
        im_value_from_tlv(&block->data, &settings->values[which], &arena, &value) == IM_SUCCESS)
        following_arrived(pair->owner, tag, &value);
    zcl_arena_clear(&arena);
}

static void ended(void *context, im_status status)
{
    followed *pair = context;
    if (status == IM_INVALID_ACTION || status == IM_RESOURCE_EXHAUSTED)
        world_warn(pair->publisher->world,
                   "flow %s was refused its subscription (%s); see the publisher's im.access and limits",
                   flow_entry(pair->owner->running)->name, zcl_name_of(im_status_names, status));
    following_retry(pair);
}

static void subscribe(followed *pair, uint16_t address)
{
    const following_settings *settings = pair->owner->settings;
    im_block path = {
        .path = {.endpoint = IM_NUMBER(NODE_ENDPOINT),
                 .cluster = IM_NUMBER(im_cluster_id(settings->cluster)),
                 .element = IM_NUMBER(im_id(settings->attribute->manufacturer, settings->attribute->id))}};
    im_message request = {IM_SUBSCRIBE_REQUEST,
                          .keep_subscriptions = true,
                          .fabric_filtered = true,
                          .min_interval = settings->min_interval,
                          .max_interval = settings->max_interval,
                          .attributes = {&path, 1}};
    im_options options = {.to = {ZCL_TO_NODE, address, NODE_ENDPOINT, 0},
                          .received = received,
                          .ended = ended,
                          .context = pair};
    if (im_start(pair->subscriber->endpoint, &request, &options) != IM_SUCCESS)
        following_retry(pair);
}

/* A transaction is judged by its first action, and a fragment, which hides that, is taken for the flow's. */
static frame_purpose purpose_of(followed *pair, bool from_publisher, const decoded_frame *frame)
{
    const aps_header *aps = &frame->aps.header;
    const zcl_header *header = &frame->zcl.header;
    if (frame->zdp.present) /* a publisher that restricts access asks who the subscriber is */
        return aps->cluster == (from_publisher ? ZDP_IEEE_ADDR : ZDP_IEEE_ADDR | ZDP_RESPONSE)
                   ? PURPOSE_SETUP
                   : PURPOSE_FOREIGN;
    if (aps->cluster != IM_CLUSTER)
        return PURPOSE_FOREIGN;
    if (!frame->zcl.present)
        return from_publisher ? PURPOSE_REPORT : PURPOSE_FOREIGN;
    bool from_initiator = header->to == ZCL_SERVER;
    uint8_t *purpose = &pair->transactions[from_publisher == from_initiator][header->sequence];
    if (from_initiator && header->command != IM_STATUS_RESPONSE)
        *purpose = header->command == IM_SUBSCRIBE_REQUEST && !from_publisher ? PURPOSE_SETUP
                   : header->command == IM_REPORT_DATA && from_publisher      ? PURPOSE_REPORT
                                                                              : PURPOSE_FOREIGN;
    return *purpose == PURPOSE_REPORT && header->command == IM_STATUS_RESPONSE ? PURPOSE_STATUS
                                                                               : (frame_purpose)*purpose;
}

static bool prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    const following_settings *settings = entry->settings;
    node_add_cluster(plan, settings->to, &interaction_model_cluster, ZCL_SERVER, NULL);
    for (size_t i = 0; i < settings->from.count; i++)
        node_add_cluster(plan, settings->from.indices[i], &interaction_model_cluster, ZCL_SERVER, NULL);
    return following_prepare(plan, entry, error);
}

static void *create(flow *running)
{
    static const following_method method = {subscribe, im_set_tagged, purpose_of};
    return following_create(running, &method);
}

const flow_type subscription_flow = {
    .name = "subscription",
    .help = "An attribute changes at intervals, and another node follows it by an interaction model "
            "subscription. A message is one change.",
    .keys = following_keys,
    .settings_size = sizeof(following_settings),
    .results = following_results,
    .prepare = prepare,
    .create = create,
    .node_started = following_node_started,
    .report = following_report,
    .destroy = following_destroy,
};

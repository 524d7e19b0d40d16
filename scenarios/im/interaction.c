/* Preparing and starting the interaction of an event. */
#include "scenarios/im/interaction.h"

#include "scenarios/events/procedure.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/aps/aps.h"

static void add_interaction_model(scenario *plan, uint32_t node)
{
    node_add_cluster(plan, node, &interaction_model_cluster, ZCL_SERVER, NULL);
}

/* A group's members are not known beforehand, so every node that serves the cluster is made ready. */
static void equip_for(scenario *plan, const scenario_event *entry, im_blocks blocks, bool *needs_link_key)
{
    const interaction_settings *settings = entry->settings;
    for (size_t i = 0; i < blocks.count; i++) {
        const im_path *path = &blocks.items[i].path;
        const zcl_cluster_definition *cluster =
            path->cluster.given ? im_names_cluster(plan, path->cluster.value) : NULL;
        if (!cluster)
            continue;
        *needs_link_key |= cluster->link_key;
        if (settings->message.action == IM_INVOKE_REQUEST)
            node_add_cluster(plan, settings->from, cluster, path->from_server ? ZCL_SERVER : ZCL_CLIENT,
                             NULL);
        for (uint32_t node = 0; settings->to == NO_NODE && node < plan->node_count; node++)
            if (node_clusters_has(plan->nodes[node].clusters, cluster->id, ZCL_SERVER))
                add_interaction_model(plan, node);
    }
}

static bool equip(scenario *plan, const scenario_event *entry, const im_message *request, GError **error)
{
    interaction_settings *settings = entry->settings;
    const document_node *given = document_find(entry->written, "link_key");
    bool demanded = false;
    bool possible = plan->nodes[settings->from].settings->stack.network.security != NETWORK_SECURITY_NONE &&
                    settings->to != NO_NODE;
    add_interaction_model(plan, settings->from);
    if (settings->to != NO_NODE)
        add_interaction_model(plan, settings->to);
    equip_for(plan, entry, request->attributes, &demanded);
    equip_for(plan, entry, request->events, &demanded);
    equip_for(plan, entry, request->commands, &demanded);
    if (settings->options.link_key && !possible)
        return document_fail(error, given, "link_key needs `to` and a secured network");
    settings->options.link_key |= demanded && possible && !given;
    return true;
}

static bool check_paths(const scenario_event *entry, const im_message *request, GError **error)
{
    const interaction_settings *settings = entry->settings;
    bool reads = request->action == IM_READ_REQUEST || request->action == IM_SUBSCRIBE_REQUEST;
    if (request->attributes.count + request->events.count + request->commands.count == 0)
        return document_fail(error, entry->written, "%s needs at least one path", entry->type->key.name);
    return im_is_valid_request(request, settings->to == NO_NODE) ||
           document_fail(error, entry->written, "%s has a path that the interaction model does not allow: %s",
                         entry->type->key.name,
                         reads ? "an event, or an attribute other than ClusterRevision, needs its cluster; "
                                 "nested and index need an attribute; and a version needs one endpoint"
                               : "a group takes no node or endpoint; and a version, or a command to a "
                                 "client, needs one endpoint");
}

static bool check_target(const scenario_event *entry, GError **error)
{
    const interaction_settings *settings = entry->settings;
    const document_node *timed = document_find(entry->written, "timed"),
                        *delay = document_find(entry->written, "delay");
    if ((settings->to != NO_NODE) == (document_find(entry->written, "group") != NULL))
        return document_fail(error, entry->written, "%s takes either to or group", entry->type->key.name);
    if (timed && settings->to == NO_NODE)
        return document_fail(error, timed, "a timed interaction cannot go to a group");
    if (settings->timed % SIM_MS(1) != 0)
        return document_fail(error, timed, "timed must be whole milliseconds");
    return !delay || timed || document_fail(error, delay, "delay needs timed");
}

bool interaction_prepare(scenario *plan, scenario_event *entry, im_action action, GError **error)
{
    interaction_settings *settings = entry->settings;
    settings->message.action = action;
    if (document_find(entry->written, "timed"))
        settings->options.timed_ms = IM_NUMBER((uint64_t)(settings->timed / SIM_MS(1)));
    zcl_arena arena = {0};
    im_message request;
    bool valid = check_target(entry, error) &&
                 interaction_request(&(request_source){plan, entry, NULL, &arena}, &request, error) &&
                 check_paths(entry, &request, error) && equip(plan, entry, &request, error);
    zcl_arena_clear(&arena);
    return valid;
}

static void start(world_event *event)
{
    const interaction_settings *settings = event->entry->settings;
    im_options options = settings->options;
    options.to = (zcl_address){settings->to == NO_NODE ? ZCL_TO_GROUP : ZCL_TO_NODE, settings->group,
                               NODE_ENDPOINT, 0};
    options.received = interaction_note_message;
    options.ended = interaction_note_end;
    options.context = event;
    if (settings->to != NO_NODE &&
        !procedure_peer_address(event, settings->from, settings->to, &options.to.address))
        return;
    zcl_arena arena = {0};
    im_message request;
    g_autoptr(GError) error = NULL;
    if (interaction_request(
            &(request_source){world_scenario(event->world), event->entry, event->world, &arena}, &request,
            &error)) {
        im_status status =
            im_start(world_node_at(event->world, settings->from)->endpoint, &request, &options);
        if (status != IM_SUCCESS)
            interaction_note_end(event, status);
    } else {
        world_warn(event->world, "event %s sent nothing: %s", event->entry->name, error->message);
    }
    zcl_arena_clear(&arena);
}

static void key_request_ended(void *context, aps_status status)
{
    world_event *event = context;
    if (status == APS_SUCCESS)
        start(event);
    else
        world_warn(event->world, "event %s sent nothing, because it got no link key", event->entry->name);
}

void interaction_fire(world_event *event)
{
    const interaction_settings *settings = event->entry->settings;
    zigbee_stack *stack = procedure_joined_stack(event, settings->from);
    if (!stack)
        return;
    if (settings->options.link_key && settings->to != settings->from &&
        !aps_has_link_key(stack, world_ieee_address(settings->to)))
        aps_request_link_key(stack, world_ieee_address(settings->to), key_request_ended, event);
    else
        start(event);
}

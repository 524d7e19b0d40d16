#include "scenarios/events/procedure.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/bdb/finding_binding.h"
#include "stack/zcl/general/groups.h"
#include "stack/zcl/general/identify.h"

typedef struct {
    uint32_t initiator;
    node_set targets;
    uint16_t group;
} finding_settings;

static const scenario_key keys[] = {
    {"initiator", KEY_NODE, KEY_IN(finding_settings, initiator), .if_absent = "the targets only identify",
     .help = "The node that queries, and binds its clusters to those that match."},
    {"targets", KEY_NODES, KEY_IN(finding_settings, targets),
     .if_absent = "whichever nodes are identifying already",
     .help = "Nodes that start to identify, for 180 s."},
    {"group", KEY_INTEGER, KEY_IN(finding_settings, group), .min = 1, .max = 0xfff7,
     .if_absent = "bind to each target", .help = "Bind to this group, and add the targets to it."},
    {0}};

static bool prepare(scenario *plan, scenario_event *entry, GError **error)
{
    const finding_settings *settings = entry->settings;
    if (settings->initiator == NO_NODE && (settings->targets.count == 0 || settings->group))
        return document_fail(error, entry->written,
                             settings->group ? "group needs an initiator"
                                             : "find_and_bind needs an initiator, targets or both");
    for (size_t i = 0; i < settings->targets.count; i++) {
        node_add_cluster(plan, settings->targets.indices[i], &identify_cluster, ZCL_SERVER, NULL);
        if (settings->group)
            node_add_cluster(plan, settings->targets.indices[i], &groups_cluster, ZCL_SERVER, NULL);
    }
    if (settings->initiator != NO_NODE)
        node_add_cluster(plan, settings->initiator, &identify_cluster, ZCL_CLIENT, NULL);
    if (settings->group)
        node_add_cluster(plan, settings->initiator, &groups_cluster, ZCL_CLIENT, NULL);
    return true;
}

static void create(world_event *event)
{
    json_object_update_new(event->outcome, json_pack("{sn si si si sn}", "result", "targets", 0,
                                                     "unreachable", 0, "bindings", 0, "duration_s"));
}

static void progressed(void *context, const finding_binding_result *result)
{
    const world_event *event = context;
    json_object_update_new(event->outcome,
                           json_pack("{si si si}", "targets", (int)result->targets, "unreachable",
                                     (int)result->unreachable, "bindings", (int)result->bindings));
}

static void finished(void *context, const finding_binding_result *result)
{
    static const char *const results[] = {"success", "no_identify_query_response", "binding_table_full",
                                          "no_network"};
    const world_event *event = context;
    double duration = (double)(world_now(event->world) - event->entry->at) / SIM_SECONDS(1);
    progressed(context, result);
    json_object_update_new(event->outcome,
                           json_pack("{ss sf}", "result", results[result->status], "duration_s", duration));
}

static void fire(world_event *event)
{
    const finding_settings *settings = event->entry->settings;
    for (size_t i = 0; i < settings->targets.count; i++)
        if (procedure_stack(event, settings->targets.indices[i]))
            finding_binding_target(world_node_at(event->world, settings->targets.indices[i])->endpoint,
                                   FINDING_BINDING_TARGET_SECONDS);
    if (settings->initiator == NO_NODE || !procedure_joined_stack(event, settings->initiator))
        return;
    const world_node *node = world_node_at(event->world, settings->initiator);
    if (!finding_binding_initiate(node->endpoint, &(finding_binding_options){.group = settings->group,
                                                                             .finished = finished,
                                                                             .context = event,
                                                                             .progressed = progressed}))
        procedure_warn_idle(event, settings->initiator, "was still finding and binding");
}

const event_type find_and_bind_event = {
    .key = {"find_and_bind", KEY_SECTION, .size = sizeof(finding_settings), .keys = keys,
            .help = "Runs finding and binding. Its outcome has how many `targets` answered, how many of "
                    "those were then `unreachable`, the `bindings` that lead to them, and once it has ended "
                    "the `result` and `duration_s`."},
    .settings_size = sizeof(finding_settings),
    .prepare = prepare,
    .create = create,
    .fire = fire,
};

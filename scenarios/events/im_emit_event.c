#include "scenarios/events/procedure.h"
#include "scenarios/im/names.h"
#include "scenarios/zcl/node_clusters.h"

typedef struct {
    uint32_t node;
    const document_node *cluster, *event, *data;
    uint8_t fabric;
    im_named named;
} emit_settings;

static const scenario_key keys[] = {
    {"node", KEY_NODE, KEY_IN(emit_settings, node), .required = true, .help = "Where it happens."},
    {"cluster", KEY_DOCUMENT, KEY_IN(emit_settings, cluster), .required = true,
     .help = "Its name or number."},
    {"event", KEY_DOCUMENT, KEY_IN(emit_settings, event), .required = true,
     .help = "One that im.events declares, by name or number."},
    {"data", KEY_DOCUMENT, KEY_IN(emit_settings, data), .if_absent = "an empty structure",
     .help = "Its data, such as {0: 21, 1: open}."},
    {"fabric", KEY_INTEGER, KEY_IN(emit_settings, fabric), .min = 1, .max = 254, .fallback = "1",
     .help = "The fabric that a fabric-sensitive event belongs to."},
    {0}};

static bool prepare(scenario *plan, scenario_event *entry, GError **error)
{
    emit_settings *settings = entry->settings;
    const im_config *config = &plan->nodes[settings->node].settings->stack.im;
    if (!im_names_read(plan, config, IM_EVENT, settings->cluster, settings->event, &settings->named, error))
        return false;
    if (!im_names_event(config, settings->named.cluster.value, settings->named.element.value))
        return document_fail(error, settings->event, "im.events declares no such event on that node");
    node_add_cluster(plan, settings->node, settings->named.definition, ZCL_SERVER, settings->cluster);
    node_add_cluster(plan, settings->node, &interaction_model_cluster, ZCL_SERVER, NULL);
    zcl_arena arena = {0};
    tlv_element data;
    bool valid = !settings->data || im_data_read(settings->data, &arena, &data, error);
    zcl_arena_clear(&arena);
    return valid;
}

static void create(world_event *event)
{
    json_object_set_new(event->outcome, "number", json_null());
}

static void fire(world_event *event)
{
    const emit_settings *settings = event->entry->settings;
    if (!procedure_stack(event, settings->node))
        return;
    zcl_arena arena = {0};
    tlv_element data;
    bool has_data = settings->data && im_data_read(settings->data, &arena, &data, NULL);
    zcl_cluster *cluster = zcl_find_cluster(world_node_at(event->world, settings->node)->endpoint,
                                            settings->named.definition->id, ZCL_SERVER);
    im_number number =
        im_emit(cluster, (uint32_t)settings->named.element.value, settings->fabric, has_data ? &data : NULL);
    json_object_set_new(event->outcome, "number", json_integer((json_int_t)number.value));
    zcl_arena_clear(&arena);
}

const event_type im_emit_event = {
    .key = {"im_emit", KEY_SECTION, .size = sizeof(emit_settings), .keys = keys,
            .help =
                "Makes an interaction model event happen on a node. Its outcome has the event's `number`."},
    .settings_size = sizeof(emit_settings),
    .prepare = prepare,
    .create = create,
    .fire = fire,
};

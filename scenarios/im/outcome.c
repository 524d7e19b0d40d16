/* What an interaction was answered, as its event's outcome. */
#include "scenarios/events/procedure.h"
#include "scenarios/im/interaction.h"
#include "scenarios/zcl/lookup.h"
#include "scenarios/zcl/node_clusters.h"
#include "traces/decoder/im_json.h"

static im_action action_of(const world_event *event)
{
    return ((const interaction_settings *)event->entry->settings)->message.action;
}

static void set_within(json_t *outcome, const char *map, const char *cluster, const char *name, json_t *value)
{
    json_t *clusters = json_object_get(outcome, map);
    if (!json_object_get(clusters, cluster))
        json_object_set_new(clusters, cluster, json_object());
    json_object_set_new(json_object_get(clusters, cluster), name, value);
}

/* So that `expect` can name whatever the paths may bring. */
static void foresee(world_event *event, const im_path *path, const zcl_cluster_definition *cluster)
{
    const zcl_attribute *attribute;
    json_object_set_new(json_object_get(event->outcome, "data_versions"), cluster->name, json_null());
    for (size_t i = 0; (attribute = zcl_attribute_at(cluster, ZCL_SERVER, i)); i++)
        if (!path->element.given || path->element.value == im_id(attribute->manufacturer, attribute->id))
            set_within(event->outcome, "values", cluster->name, attribute->name, json_null());
}

static void foresee_fields(world_event *event, const im_path *path)
{
    const zcl_cluster_definition *cluster =
        im_names_cluster(world_scenario(event->world), path->cluster.value);
    const zcl_command *request =
        cluster ? im_find_command(cluster, path->from_server ? ZCL_CLIENT : ZCL_SERVER, path->element.value)
                : NULL;
    if (!request || !request->response)
        return;
    for (const zcl_command *response = cluster->commands; response->name; response++)
        for (const zcl_field *field = response->fields;
             field && field->name && strstr(request->response, response->name); field++)
            json_object_set_new(json_object_get(event->outcome, "fields"), field->name, json_null());
}

static void foresee_answers(world_event *event)
{
    const scenario *plan = world_scenario(event->world);
    const interaction_settings *settings = event->entry->settings;
    zcl_arena arena = {0};
    im_message request;
    interaction_request(&(request_source){plan, event->entry, NULL, &arena}, &request, NULL);
    for (size_t i = 0; i < request.commands.count; i++)
        foresee_fields(event, &request.commands.items[i].path);
    for (size_t i = 0; request.action != IM_WRITE_REQUEST && i < request.attributes.count; i++) {
        const im_path *path = &request.attributes.items[i].path;
        const zcl_cluster_definition *cluster;
        for (size_t j = 0; (cluster = lookup_cluster_at(plan->extension, j)); j++)
            if (path->cluster.given
                    ? path->cluster.value == im_cluster_id(cluster)
                    : node_clusters_has(plan->nodes[settings->to].clusters, cluster->id, ZCL_SERVER))
                foresee(event, path, cluster);
    }
    zcl_arena_clear(&arena);
}

void interaction_create(world_event *event)
{
    im_action action = action_of(event);
    json_t *outcome = event->outcome;
    json_object_update_new(outcome, json_pack("{sn sn si sn si s[]}", "status", "status_name", "responses", 0,
                                              "latency_ms", "errors", 0, "answers"));
    if (action == IM_INVOKE_REQUEST)
        json_object_update_new(outcome, json_pack("{sn s{}}", "response", "fields"));
    if (action == IM_READ_REQUEST || action == IM_SUBSCRIBE_REQUEST)
        json_object_update_new(
            outcome, json_pack("{si si s{} s{}}", "attributes", 0, "events", 0, "values", "data_versions"));
    if (action == IM_SUBSCRIBE_REQUEST)
        json_object_update_new(outcome, json_pack("{sn si si sn sn}", "max_interval_s", "reports", 0,
                                                  "keep_alives", 0, "ended_at_s", "end_status"));
    foresee_answers(event);
}

/* The first error stands. */
static void note_status(const world_event *event, uint64_t status)
{
    if (json_integer_value(json_object_get(event->outcome, "status")) == IM_SUCCESS)
        json_object_update_new(event->outcome,
                               json_pack("{sI ss?}", "status", (json_int_t)status, "status_name",
                                         zcl_name_of(im_status_names, (int64_t)status)));
}

static json_t *name_or_number(const char *name, im_number number)
{
    return name ? json_string(name) : json_integer((json_int_t)number.value);
}

static void describe_attribute(const world_event *event, const zcl_cluster_definition *cluster,
                               const im_block *block, json_t *answer)
{
    const im_path *path = &block->path;
    const zcl_attribute *attribute = cluster ? im_find_attribute(cluster, path->element.value) : NULL;
    json_t *nested = json_array();
    json_object_set_new(answer, "attribute",
                        name_or_number(attribute ? attribute->name : NULL, path->element));
    for (size_t i = 0; i < path->nested.count; i++)
        json_array_append_new(nested, json_integer(path->nested.levels[i]));
    if (path->nested.count > 0)
        json_object_set(answer, "nested", nested);
    json_decref(nested);
    if (path->list_index.given && !path->list_index.null)
        json_object_set_new(answer, "index", json_integer((json_int_t)path->list_index.value));
    if (!block->has_data)
        return;
    procedure_count(event, "attributes");
    json_object_set_new(answer, "value", im_data_json(&block->data, NULL));
    if (!attribute)
        return;
    set_within(event->outcome, "values", cluster->name, attribute->name, im_data_json(&block->data, NULL));
    json_object_set_new(json_object_get(event->outcome, "data_versions"), cluster->name,
                        json_integer((json_int_t)block->data_version.value));
}

static void describe_event(const world_event *event, const im_block *block, json_t *answer)
{
    const interaction_settings *settings = event->entry->settings;
    const im_quality *declared =
        im_names_event(&world_scenario(event->world)->nodes[settings->to].settings->stack.im,
                       block->path.cluster.value, block->path.element.value);
    json_object_set_new(answer, "event",
                        name_or_number(declared ? declared->name : NULL, block->path.element));
    if (!block->has_data)
        return;
    procedure_count(event, "events");
    json_object_update_new(answer, json_pack("{sI sI sI so}", "number", (json_int_t)block->event_number,
                                             "priority", (json_int_t)block->priority, "system_ms",
                                             (json_int_t)block->system_ms.value, "data",
                                             im_data_json(&block->data, NULL)));
}

/* A status names the command that was sent. */
static void describe_command(const world_event *event, const zcl_cluster_definition *cluster,
                             const im_message *message, const im_block *block, json_t *answer)
{
    bool as_requested = block->has_status || message->action == IM_INVOKE_REQUEST;
    zcl_side to = as_requested != block->path.from_server ? ZCL_SERVER : ZCL_CLIENT;
    const zcl_command *command = cluster ? im_find_command(cluster, to, block->path.element.value) : NULL;
    json_t *name = name_or_number(command ? command->name : NULL, block->path.element);
    json_object_set_new(answer, "command", name);
    if (block->has_status)
        return;
    json_t *fields = im_data_json(&block->data, command ? command->fields : NULL);
    json_object_set_new(answer, "fields", fields);
    json_object_update_new(event->outcome, json_pack("{sO sO}", "response", name, "fields", fields));
}

static void note_blocks(const world_event *event, const im_message *message, im_element_kind kind,
                        im_blocks blocks)
{
    for (const im_block *block = blocks.items; blocks.count-- > 0; block++) {
        const zcl_cluster_definition *cluster =
            im_names_cluster(world_scenario(event->world), block->path.cluster.value);
        json_t *answer = json_pack("{sI so}", "endpoint", (json_int_t)block->path.endpoint.value, "cluster",
                                   name_or_number(cluster ? cluster->name : NULL, block->path.cluster));
        if (kind == IM_ATTRIBUTE)
            describe_attribute(event, cluster, block, answer);
        else if (kind == IM_EVENT)
            describe_event(event, block, answer);
        else
            describe_command(event, cluster, message, block, answer);
        json_object_set_new(answer, "status", json_integer((json_int_t)block->status));
        if (block->cluster_status.given)
            json_object_set_new(answer, "cluster_status",
                                json_integer((json_int_t)block->cluster_status.value));
        if (block->status != IM_SUCCESS) {
            procedure_count(event, "errors");
            note_status(event, block->status);
        }
        json_array_append_new(json_object_get(event->outcome, "answers"), answer);
    }
}

static bool is_subscribed(const world_event *event)
{
    return json_is_integer(json_object_get(event->outcome, "max_interval_s"));
}

/* A subscription keeps the answers of its latest report only. */
void interaction_note_message(void *context, const im_message *message, G_GNUC_UNUSED stack_tag tag)
{
    const world_event *event = context;
    bool is_empty = message->attributes.count + message->events.count == 0;
    if (is_subscribed(event)) {
        procedure_count(event, is_empty ? "keep_alives" : "reports");
        if (!is_empty)
            json_array_clear(json_object_get(event->outcome, "answers"));
    } else {
        procedure_count(event, "responses");
        procedure_note_latency(event);
    }
    note_blocks(event, message, IM_ATTRIBUTE, message->attributes);
    note_blocks(event, message, IM_EVENT, message->events);
    note_blocks(event, message, IM_COMMAND, message->commands);
    if (message->action == IM_SUBSCRIBE_RESPONSE)
        json_object_set_new(event->outcome, "max_interval_s",
                            json_integer((json_int_t)message->max_interval));
    if (message->action != IM_REPORT_DATA)
        note_status(event, IM_SUCCESS);
}

void interaction_note_end(void *context, im_status status)
{
    const world_event *event = context;
    if (is_subscribed(event)) {
        json_object_update_new(event->outcome, json_pack("{sf si}", "ended_at_s",
                                                         (double)world_now(event->world) / SIM_MS(1000),
                                                         "end_status", status));
        return;
    }
    if (status != IM_SUCCESS) {
        json_object_set_new(event->outcome, "status", json_null()); /* it outranks the error of a path */
        procedure_note_latency(event);
    }
    note_status(event, status);
}

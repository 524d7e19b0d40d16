/* Which paths are valid, and what they expand to (8.2.1, 8.9). */
#include "stack/im/internal.h"
#include "stack/zcl/internal.h"

enum {
    FIRST_GLOBAL_ATTRIBUTE = 0xf000,
    LAST_GLOBAL_ATTRIBUTE = 0xfffe
};

static bool is_valid_to_read(const im_path *path)
{
    if (!path->element.given)
        return path->nested.count == 0 && !path->list_index.given;
    bool global =
        path->element.value >= FIRST_GLOBAL_ATTRIBUTE && path->element.value <= LAST_GLOBAL_ATTRIBUTE;
    return !path->list_index.null && (path->cluster.given || global);
}

static bool is_valid_to_change(const im_block *block, bool to_group)
{
    const im_path *path = &block->path;
    return path->cluster.given && path->element.given &&
           !(to_group && (path->node.given || path->endpoint.given || path->from_server)) &&
           (path->endpoint.given || !(block->data_version.given || path->from_server));
}

static bool is_valid_reading(const im_message *request)
{
    for (size_t i = 0; i < request->attributes.count; i++)
        if (!is_valid_to_read(&request->attributes.items[i].path))
            return false;
    for (size_t i = 0; i < request->events.count; i++)
        if (request->events.items[i].path.element.given && !request->events.items[i].path.cluster.given)
            return false;
    for (size_t i = 0; i < request->version_filters.count; i++) {
        const im_block *filter = &request->version_filters.items[i];
        if (!filter->path.endpoint.given || !filter->path.cluster.given || !filter->data_version.given)
            return false;
    }
    return request->action == IM_READ_REQUEST || request->attributes.count + request->events.count > 0;
}

bool im_is_valid_request(const im_message *request, bool to_group)
{
    if (request->action == IM_READ_REQUEST || request->action == IM_SUBSCRIBE_REQUEST)
        return !to_group && is_valid_reading(request);
    bool is_write = request->action == IM_WRITE_REQUEST;
    im_blocks blocks = is_write ? request->attributes : request->commands;
    for (size_t i = 0; i < blocks.count; i++)
        if (!is_valid_to_change(&blocks.items[i], to_group) ||
            (is_write && blocks.items[i].data.type == TLV_ABSENT))
            return false;
    return blocks.count > 0 && (is_write || request->action == IM_INVOKE_REQUEST);
}

static bool admits(im_number pattern, uint64_t value)
{
    return !pattern.given || pattern.value == value;
}

bool im_cluster_matches(const im_path *pattern, const im_path *path)
{
    return admits(pattern->endpoint, path->endpoint.value) && admits(pattern->cluster, path->cluster.value);
}

bool im_names_this_node(const im_layer *layer, const im_path *path)
{
    return admits(path->node, layer->stack->ieee_address);
}

static void add_if_named(const im_layer *layer, im_element_kind kind, im_target target, uint32_t id,
                         GArray *targets)
{
    if (!admits(target.path.element, id))
        return;
    target.path.element = IM_NUMBER(id);
    target.quality = im_quality_of(layer, kind, target.cluster, id);
    g_array_append_val(targets, target);
}

static void add_elements(const im_layer *layer, im_element_kind kind, im_target target, GArray *targets)
{
    const zcl_cluster_definition *definition = zcl_definition(target.cluster);
    if (kind == IM_ATTRIBUTE) {
        for (size_t i = 0; (target.attribute = zcl_attribute_at(definition, ZCL_SERVER, i)); i++)
            add_if_named(layer, kind, target, im_id(target.attribute->manufacturer, target.attribute->id),
                         targets);
    } else if (kind == IM_COMMAND) {
        target.command = im_find_command(definition, zcl_side_of(target.cluster), target.path.element.value);
        if (target.command && zcl_supports(target.cluster, target.command) &&
            definition != &interaction_model_cluster)
            add_if_named(layer, kind, target, (uint32_t)target.path.element.value, targets);
    } else {
        for (size_t i = 0; i < layer->config->quality_count; i++) {
            const im_quality *row = &layer->config->qualities[i];
            if (row->kind == IM_EVENT && row->cluster == im_cluster_id(definition))
                add_if_named(layer, kind, target, row->id, targets);
        }
    }
}

/* Whether the endpoint has a cluster that the path names. */
static bool add_clusters(const im_layer *layer, im_element_kind kind, const zcl_endpoint *endpoint,
                         const im_path *path, GArray *targets)
{
    im_target target = {.path = *path};
    bool found = false;
    if (!path->from_server)
        target.path.endpoint = IM_NUMBER(zcl_endpoint_number(endpoint));
    for (size_t i = 0; (target.cluster = zcl_cluster_at(endpoint, i)); i++) {
        target.path.cluster = IM_NUMBER(im_cluster_id(zcl_definition(target.cluster)));
        if (zcl_side_of(target.cluster) == (path->from_server ? ZCL_CLIENT : ZCL_SERVER) &&
            admits(path->cluster, target.path.cluster.value)) {
            found = true;
            add_elements(layer, kind, target, targets);
        }
    }
    return found;
}

/* APS hands a groupcast to each member in turn, and a server's command is for the endpoint that received it.
 */
im_status im_expand(const im_exchange *exchange, im_element_kind kind, const im_path *path, GArray *targets)
{
    static const im_status no_element[] = {[IM_ATTRIBUTE] = IM_UNSUPPORTED_ATTRIBUTE,
                                           [IM_COMMAND] = IM_UNSUPPORTED_COMMAND,
                                           [IM_EVENT] = IM_UNSUPPORTED_EVENT};
    const im_layer *layer = exchange->layer;
    im_status status = im_names_this_node(layer, path) ? IM_UNSUPPORTED_ENDPOINT : IM_UNSUPPORTED_NODE;
    guint before = targets->len;
    const zcl_endpoint *endpoint;
    for (size_t i = 0; status != IM_UNSUPPORTED_NODE && (endpoint = zcl_endpoint_at(layer->stack, i)); i++)
        if (exchange->groupcast || path->from_server ? endpoint == exchange->peer.via
                                                     : admits(path->endpoint, zcl_endpoint_number(endpoint)))
            status = add_clusters(layer, kind, endpoint, path, targets) ? no_element[kind]
                                                                        : IM_UNSUPPORTED_CLUSTER;
    if (targets->len > before || !im_is_concrete(path))
        return IM_SUCCESS;
    return kind == IM_EVENT ? IM_UNSUPPORTED_EVENT : status; /* the chapter gives events no other status */
}

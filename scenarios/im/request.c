/* The request of an event, from the paths that it lists. */
#include "scenarios/im/interaction.h"
#include "scenarios/world/host.h"
#include "scenarios/zcl/lookup.h"
#include "scenarios/zcl/node_clusters.h"
#include "scenarios/zcl/written_value.h"
#include "stack/zcl/rows.h"

static const char *const changes[] = {"replace", "add", "delete", "modify", NULL};
static const scenario_key level_key = {"level", KEY_INTEGER, .size = sizeof(uint16_t),
                                       .help = "A field or an index."};

// clang-format off
#define PATH(member) KEY_IN(written_path, member)
#define TARGET_ROWS \
    {"node", KEY_NODE, PATH(node), .if_absent = "the target", .help = "The node that the path names."}, \
    {"endpoint", KEY_DOCUMENT, PATH(endpoint), .if_absent = "1, or a group's members", .help = "A number, or `any`."}
#define NAME_ROW(name, member) name, KEY_DOCUMENT, PATH(member), .help = "Its name or number."
#define NESTING_ROWS \
    {"nested", KEY_LIST, PATH(nested), .item = &level_key, .if_absent = "the whole attribute", \
     .help = "The fields and indices, each from 0, that lead into the attribute."}, \
    {"index", KEY_DOCUMENT, PATH(index), .if_absent = "the whole list", .help = "An entry of the list, from 0."}
#define VERSION_ROW \
    "data_version", KEY_DOCUMENT, PATH(data_version), \
    .help = "A number, or the name of an earlier event that read the cluster's version."
// clang-format on

static const scenario_key attribute_keys[] = {TARGET_ROWS,
                                              {NAME_ROW("cluster", cluster), .if_absent = "any"},
                                              {NAME_ROW("attribute", element), .if_absent = "any"},
                                              NESTING_ROWS,
                                              {0}};
static const scenario_key event_keys[] = {
    TARGET_ROWS,
    {NAME_ROW("cluster", cluster), .if_absent = "any"},
    {NAME_ROW("event", element), .if_absent = "any"},
    {"urgent", KEY_BOOL, PATH(urgent), .fallback = "false",
     .help = "A subscription reports it without waiting for the minimum interval."},
    {0}};
static const scenario_key filter_keys[] = {
    TARGET_ROWS, {NAME_ROW("cluster", cluster), .required = true}, {VERSION_ROW, .required = true}, {0}};
static const scenario_key write_keys[] = {
    TARGET_ROWS,
    {NAME_ROW("cluster", cluster), .required = true},
    {NAME_ROW("attribute", element), .required = true},
    NESTING_ROWS,
    {"value", KEY_DOCUMENT, PATH(data), .if_absent = "only for `delete`",
     .help = "The data. Within a collection, a list is written [...] and a structure {0: ..., 1: ...}."},
    {"change", KEY_CHOICE, PATH(change), .choices = changes, .if_absent = "replace, or with `index` modify",
     .help = "What happens to a list. `add` takes a list of entries; `delete` and `modify` need `index`."},
    {VERSION_ROW, .if_absent = "any version"},
    {0}};
static const scenario_key command_keys[] = {TARGET_ROWS,
                                            {NAME_ROW("cluster", cluster), .required = true},
                                            {NAME_ROW("command", element), .required = true},
                                            {"fields", KEY_DOCUMENT, PATH(data),
                                             .if_absent = "the command has none",
                                             .help = "A map from the command's fields to their values."},
                                            {0}};

#define PATH_ITEM(table) "path", KEY_SECTION, .size = sizeof(written_path), .keys = (table), .help = "A path."
const scenario_key attribute_path_key = {PATH_ITEM(attribute_keys)};
const scenario_key event_path_key = {PATH_ITEM(event_keys)};
const scenario_key version_filter_key = {PATH_ITEM(filter_keys)};
const scenario_key write_key = {PATH_ITEM(write_keys)};
const scenario_key command_key = {PATH_ITEM(command_keys)};

/* One item of a list, on its way to being a block. */
typedef struct {
    const request_source *source;
    const written_path *written;
    const document_node *where;
    im_named named;
    im_block block;
} item;

static bool read_number(const document_node *written, const char *what, im_number *number, GError **error)
{
    number->given = written != NULL;
    return !written || lookup_number(written, UINT16_MAX, &number->value) ||
           document_fail(error, written, "%s must be a number from 0 to 65535", what);
}

static bool read_path(item *path, im_element_kind kind, GError **error)
{
    const scenario *plan = path->source->plan;
    const interaction_settings *settings = path->source->entry->settings;
    const written_path *written = path->written;
    const im_config *config =
        &plan->nodes[settings->to == NO_NODE ? settings->from : settings->to].settings->stack.im;
    im_path *result = &path->block.path;
    bool any = written->endpoint && written->endpoint->kind == DOCUMENT_SCALAR &&
               names_match(written->endpoint->text, "any");
    if (!im_names_read(plan, config, kind, written->cluster, written->element, &path->named, error) ||
        !read_number(any ? NULL : written->endpoint, "endpoint, unless it is `any`,", &result->endpoint,
                     error) ||
        !read_number(written->index, "index", &result->list_index, error))
        return false;
    if (written->nested.count > IM_MAX_NESTING)
        return document_fail(error, path->where, "nested may have at most %d levels", IM_MAX_NESTING);
    for (; result->nested.count < written->nested.count; result->nested.count++)
        result->nested.levels[result->nested.count] =
            ((const uint16_t *)written->nested.items)[result->nested.count];
    if (!written->endpoint && settings->to != NO_NODE)
        result->endpoint = IM_NUMBER(NODE_ENDPOINT);
    if (written->node != NO_NODE)
        result->node = IM_NUMBER(world_ieee_address(written->node));
    result->cluster = path->named.cluster;
    result->element = path->named.element;
    result->urgent = written->urgent;
    result->from_server = path->named.command && path->named.command->to == ZCL_CLIENT;
    return true;
}

static bool read_version(item *path, GError **error)
{
    const document_node *written = path->written->data_version;
    const scenario *plan = path->source->plan;
    im_number *version = &path->block.data_version;
    version->given = written != NULL;
    if (!written || lookup_number(written, UINT32_MAX, &version->value))
        return true;
    size_t i = 0;
    while (i < plan->event_count && !(written->text && names_match(plan->events[i].name, written->text)))
        i++;
    if (i == plan->event_count || plan->events[i].type->create != interaction_create ||
        plan->events[i].at >= path->source->entry->at || !path->named.definition)
        return document_fail(
            error, written,
            "data_version must be a 32-bit number, or the name of an earlier im_read or im_subscribe event");
    if (!path->source->running)
        return true;
    const json_t *seen =
        json_object_get(json_object_get(path->source->running->scripted[i].outcome, "data_versions"),
                        path->named.definition->name);
    version->value = (uint64_t)json_integer_value(seen);
    return json_is_integer(seen) || document_fail(error, written, "event %s has read no version of %s",
                                                  written->text, path->named.definition->name);
}

/* Ranges are not checked, so that a scenario can send what a target must refuse. */
static bool read_value(item *path, GError **error)
{
    const zcl_attribute *attribute = path->named.attribute;
    zcl_arena *arena = path->source->arena;
    if (!attribute || zcl_form_of(attribute->type) == ZCL_FORM_COLLECTION)
        return im_data_read(path->written->data, arena, &path->block.data, error);
    zcl_value value;
    if (!written_value_read(
            &(value_format){attribute->name, attribute->type, attribute->unit, attribute->names},
            path->written->data, arena, &value, error))
        return false;
    path->block.data = im_value_to_tlv(&value, arena);
    return true;
}

static bool add_write(item *path, GArray *blocks, GError **error)
{
    const written_path *written = path->written;
    im_block *block = &path->block;
    im_change change = written->index && !document_find(path->where, "change") ? IM_MODIFY : written->change;
    if ((written->index != NULL) != (change == IM_DELETE || change == IM_MODIFY))
        return document_fail(error, path->where, "%s %s index", changes[change],
                             written->index ? "takes no" : "needs an");
    if ((written->data != NULL) == (change == IM_DELETE))
        return document_fail(error, path->where, "%s %s value", changes[change],
                             written->data ? "takes no" : "needs a");
    block->data.type = TLV_NULL;
    if (written->data && !read_value(path, error))
        return false;
    if (change != IM_ADD) {
        g_array_append_vals(blocks, block, 1);
        return true;
    }
    if (block->data.type != TLV_ARRAY || block->data.length == 0)
        return document_fail(error, written->data, "add takes a list of one or more entries");
    block->path.list_index = IM_LIST_END;
    for (byte_reader entries = tlv_members(&block->data); tlv_read(&entries, &block->data);)
        g_array_append_vals(blocks, block, 1);
    return true;
}

static bool read_fields(item *path, GError **error)
{
    const request_source *source = path->source;
    const zcl_command *command = path->named.command;
    if (!command)
        return !path->written->data ||
               im_data_read(path->written->data, source->arena, &path->block.data, error);
    const void *payload =
        written_payload_read(&(written_payload){path->named.definition, command, path->written->data,
                                                path->where, source->plan, source->running},
                             source->arena, error);
    if (payload)
        path->block.data = im_fields_to_tlv(command, payload, source->arena);
    return payload != NULL;
}

static bool add_item(item *path, im_element_kind kind, GArray *blocks, GError **error)
{
    const interaction_settings *settings = path->source->entry->settings;
    if (!read_path(path, kind, error) || !read_version(path, error) ||
        (kind == IM_COMMAND && !read_fields(path, error)))
        return false;
    if (settings->message.action == IM_WRITE_REQUEST)
        return add_write(path, blocks, error);
    g_array_append_val(blocks, path->block);
    return true;
}

static bool read_list(const request_source *source, const char *key, key_list list, im_element_kind kind,
                      im_blocks *result, GError **error)
{
    const document_node *written = document_find(source->entry->written, key);
    g_autoptr(GArray) blocks = g_array_new(FALSE, FALSE, sizeof(im_block));
    for (size_t i = 0; i < list.count; i++) {
        item path = {source, (const written_path *)list.items + i,
                     .where = written->kind == DOCUMENT_LIST ? written->items[i] : written};
        if (!add_item(&path, kind, blocks, error))
            return false;
    }
    size_t size = blocks->len * sizeof(im_block);
    if (size > 0)
        *result = (im_blocks){memcpy(zcl_arena_alloc(source->arena, size), blocks->data, size), blocks->len};
    return true;
}

bool interaction_request(const request_source *source, im_message *request, GError **error)
{
    const interaction_settings *settings = source->entry->settings;
    *request = settings->message;
    if (document_find(source->entry->written, "min_event")) {
        im_block *filter = zcl_arena_alloc(source->arena, sizeof *filter);
        filter->event_number = settings->min_event;
        request->event_filters = (im_blocks){filter, 1};
    }
    return read_list(source, "attributes", settings->attributes, IM_ATTRIBUTE, &request->attributes, error) &&
           read_list(source, "events", settings->events, IM_EVENT, &request->events, error) &&
           read_list(source, "commands", settings->commands, IM_COMMAND, &request->commands, error) &&
           read_list(source, "unless_versions", settings->version_filters, IM_ATTRIBUTE,
                     &request->version_filters, error);
}

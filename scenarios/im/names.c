#include "scenarios/im/names.h"

#include "scenarios/zcl/lookup.h"
#include "scenarios/zcl/written_value.h"

enum {
    MAX_DATA_DEPTH = 12
};

const zcl_cluster_definition *im_names_cluster(const scenario *plan, uint64_t id)
{
    const zcl_cluster_definition *definition = lookup_cluster_id(plan->extension, (uint16_t)id);
    return definition && im_cluster_id(definition) == id ? definition : NULL;
}

const im_quality *im_names_event(const im_config *config, uint64_t cluster, uint64_t id)
{
    for (size_t i = 0; i < config->quality_count; i++)
        if (config->qualities[i].kind == IM_EVENT && config->qualities[i].cluster == cluster &&
            config->qualities[i].id == id)
            return &config->qualities[i];
    return NULL;
}

static bool read_cluster(const scenario *plan, const document_node *written, im_named *named, GError **error)
{
    named->cluster.given = true;
    if (lookup_number(written, UINT32_MAX, &named->cluster.value)) {
        named->definition = im_names_cluster(plan, named->cluster.value);
        return true;
    }
    named->definition = lookup_cluster(plan->extension, written, error);
    named->cluster.value = named->definition ? im_cluster_id(named->definition) : 0;
    return named->definition != NULL;
}

static bool read_event(const im_config *config, const document_node *written, im_named *named, GError **error)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    for (size_t i = 0; i < config->quality_count; i++) {
        const im_quality *row = &config->qualities[i];
        if (row->kind != IM_EVENT || row->cluster != named->cluster.value)
            continue;
        named->element.value = row->id;
        if (names_match(row->name, written->text))
            return true;
        g_ptr_array_add(known, (void *)row->name);
    }
    if (known->len == 0)
        return document_fail(error, written, "im.events declares no event '%s' for this cluster on that node",
                             written->text);
    g_ptr_array_add(known, NULL);
    return document_fail_unknown(error, written, "event", (const char *const *)known->pdata);
}

static bool read_element_name(const im_config *config, im_element_kind kind, const document_node *written,
                              im_named *named, GError **error)
{
    if (written->kind != DOCUMENT_SCALAR)
        return document_fail(error, written, "expected a name or a number, not a list or a map");
    if (kind == IM_ATTRIBUTE && names_match(written->text, "ClusterRevision")) {
        named->element.value = ZCL_CLUSTER_REVISION;
        return true;
    }
    if (kind == IM_EVENT && named->cluster.given)
        return read_event(config, written, named, error);
    if (!named->definition)
        return document_fail(error, written, "the name '%s' needs a known `cluster` beside it",
                             written->text);
    if (kind == IM_ATTRIBUTE) {
        const zcl_attribute *row = lookup_attribute(named->definition, written, error);
        if (row && row->side != ZCL_SERVER)
            return document_fail(error, written, "%s is a client's attribute, and only a server's have paths",
                                 row->name);
        named->element.value = row ? im_id(row->manufacturer, row->id) : 0;
        return row != NULL;
    }
    const zcl_command *row = named->command = lookup_command(named->definition, ZCL_SERVER, written, error);
    named->element.value = row ? im_id(row->manufacturer, row->id) : 0;
    if (row && im_find_command(named->definition, row->to, named->element.value) != row)
        return document_fail(error, written, "%s is a global command of ZCL, which cannot be invoked",
                             row->name);
    return row != NULL;
}

bool im_names_read(const scenario *plan, const im_config *config, im_element_kind kind,
                   const document_node *cluster, const document_node *element, im_named *named,
                   GError **error)
{
    *named = (im_named){.element.given = element != NULL};
    if (cluster && !read_cluster(plan, cluster, named, error))
        return false;
    if (element && !lookup_number(element, UINT32_MAX, &named->element.value) &&
        !read_element_name(config, kind, element, named, error))
        return false;
    if (element && named->definition && kind == IM_ATTRIBUTE)
        named->attribute = im_find_attribute(named->definition, named->element.value);
    if (element && named->definition && kind == IM_COMMAND && !named->command)
        named->command = im_find_command(named->definition, ZCL_SERVER, named->element.value);
    return true;
}

static tlv_element scalar_of(const document_node *written)
{
    const char *text = written->text;
    tlv_element element = {TLV_TEXT, .bytes = (const uint8_t *)text, .length = strlen(text)};
    gint64 negative = 0;
    char *rest;
    double real = g_ascii_strtod(text, &rest);
    if (written->quoted)
        return element;
    if (!*text || strcmp(text, "null") == 0 || strcmp(text, "~") == 0)
        return (tlv_element){.type = TLV_NULL};
    if (names_match(text, "true") || names_match(text, "false"))
        return (tlv_element){TLV_BOOL, .number = names_match(text, "true")};
    if (lookup_number(written, UINT64_MAX, &element.number))
        return (tlv_element){TLV_UNSIGNED, .number = element.number};
    if (g_ascii_string_to_signed(text, 10, INT64_MIN, 0, &negative, NULL))
        return (tlv_element){TLV_SIGNED, .number = (uint64_t)negative};
    return *rest || g_ascii_isalpha(*text) ? element : (tlv_element){TLV_DOUBLE, .real = real};
}

static bool put_data(GByteArray *out, unsigned tag, const document_node *written, unsigned depth,
                     zcl_arena *arena, GError **error)
{
    if (written->kind == DOCUMENT_SCALAR) {
        tlv_element scalar = scalar_of(written);
        tlv_put(out, tag, &scalar);
        return true;
    }
    if (document_find(written, "hex")) {
        zcl_value octets;
        if (!written_value_read(&(value_format){.name = "the value", .type = ZCL_LONG_OCTETS}, written, arena,
                                &octets, error))
            return false;
        im_put_value(out, tag, &octets);
        return true;
    }
    if (depth == MAX_DATA_DEPTH)
        return document_fail(error, written, "data may be nested at most %d deep", MAX_DATA_DEPTH);
    bool taken[UINT8_MAX + 1] = {0};
    tlv_open(out, tag, written->kind == DOCUMENT_MAP ? TLV_STRUCT : TLV_ARRAY);
    for (size_t i = 0; i < written->count; i++) {
        uint64_t field = TLV_ANONYMOUS;
        if (written->kind == DOCUMENT_MAP) {
            if (!lookup_number(written->keys[i], UINT8_MAX, &field) || taken[field])
                return document_fail(
                    error, written->keys[i],
                    "a structure's fields are numbered from 0 to 255, each once, as in {0: room, 1: hall}");
            taken[field] = true;
        }
        if (!put_data(out, (unsigned)field, written->items[i], depth + 1, arena, error))
            return false;
    }
    tlv_close(out);
    return true;
}

bool im_data_read(const document_node *written, zcl_arena *arena, tlv_element *data, GError **error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    bool valid = put_data(bytes, TLV_ANONYMOUS, written, 0, arena, error);
    *data = im_element_of(bytes, arena);
    return valid;
}

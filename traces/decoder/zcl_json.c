#include "traces/decoder/zcl_json.h"

#include "stack/zcl/global.h"
#include "traces/json_values.h"

typedef struct {
    const decoded_zcl *zcl;
    field_audience audience;
    GPtrArray *open; /* the objects and arrays being filled, the innermost last */
} payload_builder;

bool zcl_names_are_masks(zcl_type type)
{
    return (type >= ZCL_DATA8 && type <= ZCL_DATA64) || (type >= ZCL_MAP8 && type <= ZCL_MAP64);
}

bool zcl_reads_as_identifier(zcl_type type)
{
    return zcl_names_are_masks(type) || type == ZCL_CLUSTER_ID || type == ZCL_ATTRIBUTE_ID;
}

static json_t *text_json(zcl_octets text)
{
    if (text.length == 0)
        return json_string("");
    g_autofree char *valid = g_utf8_make_valid((const char *)text.bytes, (gssize)text.length);
    return json_string(valid);
}

json_t *zcl_value_json(const zcl_value *value, field_audience audience)
{
    const zcl_type_info *type = zcl_type_describe(value->type);
    if (!type || value->invalid)
        return json_null();
    switch (type->form) {
    case ZCL_FORM_UNSIGNED:
        if (value->type == ZCL_EUI64)
            return ieee_json((uint64_t)value->number);
        return identifier_json((uint64_t)value->number, type->width,
                               zcl_reads_as_identifier(value->type) ? audience : FOR_PROGRAMS);
    case ZCL_FORM_SIGNED:
        return json_integer(value->number);
    case ZCL_FORM_REAL:
        return json_measure(value->real);
    case ZCL_FORM_TEXT:
        return text_json(value->octets);
    case ZCL_FORM_OCTETS:
        return octets_json(value->octets.bytes, value->octets.length);
    case ZCL_FORM_COLLECTION: {
        json_t *list = json_array();
        zcl_elements elements = zcl_elements_of(value);
        zcl_value element;
        while (zcl_next_element(&elements, &element))
            json_array_append_new(list, zcl_value_json(&element, audience));
        return list;
    }
    default:
        return json_null();
    }
}

zcl_side zcl_attribute_side(const zcl_header *header)
{
    const uint32_t of_the_sender =
        1U << ZCL_READ_ATTRIBUTES_RESPONSE | 1U << ZCL_WRITE_ATTRIBUTES_RESPONSE |
        1U << ZCL_CONFIGURE_REPORTING_RESPONSE | 1U << ZCL_READ_REPORTING_CONFIGURATION_RESPONSE |
        1U << ZCL_REPORT_ATTRIBUTES | 1U << ZCL_DISCOVER_ATTRIBUTES_RESPONSE |
        1U << ZCL_WRITE_ATTRIBUTES_STRUCTURED_RESPONSE | 1U << ZCL_DISCOVER_ATTRIBUTES_EXTENDED_RESPONSE;
    if (!header->global)
        return ZCL_SERVER;
    bool senders = header->command < ZCL_GLOBAL_COMMANDS && of_the_sender >> header->command & 1;
    return senders == (header->to == ZCL_SERVER) ? ZCL_CLIENT : ZCL_SERVER;
}

static const char *name_of_value(const decoded_zcl *zcl, const zcl_field *field, const zcl_value *value)
{
    if (field->type == ZCL_ATTRIBUTE_ID && zcl->definition) {
        const zcl_attribute *attribute =
            zcl_find_attribute(zcl->definition, zcl_attribute_side(&zcl->header), (uint16_t)value->number);
        bool meant = attribute &&
                     (zcl->definition->manufacturer || attribute->manufacturer == zcl->header.manufacturer);
        return meant ? attribute->name : NULL;
    }
    return zcl_reads_as_identifier(value->type) ? NULL : zcl_name_of(field->names, value->number);
}

static void add(payload_builder *builder, const zcl_field *field, json_t *value)
{
    json_t *parent = g_ptr_array_index(builder->open, builder->open->len - 1);
    if (json_is_array(parent))
        json_array_append_new(parent, value);
    else
        json_object_set_new(parent, field->name, value);
}

static void add_value(void *context, const zcl_field *field, const zcl_value *value)
{
    payload_builder *builder = context;
    if (field->optional && field->kind == ZCL_FIELD_BYTES && value->octets.length == 0)
        return;
    const char *name = builder->audience == FOR_PEOPLE ? name_of_value(builder->zcl, field, value) : NULL;
    add(builder, field, name ? json_string(name) : zcl_value_json(value, builder->audience));
}

static void enter(void *context, const zcl_field *field, bool list)
{
    payload_builder *builder = context;
    json_t *container = list ? json_array() : json_object();
    add(builder, field, container);
    g_ptr_array_add(builder->open, container);
}

static void leave(void *context, const zcl_field *field, bool list)
{
    (void)field;
    (void)list;
    payload_builder *builder = context;
    g_ptr_array_remove_index(builder->open, builder->open->len - 1);
}

json_t *zcl_fields_json(const decoded_zcl *zcl, field_audience audience)
{
    static const zcl_visitor visitor = {.value = add_value, .enter = enter, .leave = leave};
    json_t *fields = json_object();
    g_autoptr(GPtrArray) open = g_ptr_array_new();
    g_ptr_array_add(open, fields);
    if (zcl->record)
        zcl_visit(zcl->command->fields, zcl->record, &visitor, &(payload_builder){zcl, audience, open});
    return fields;
}

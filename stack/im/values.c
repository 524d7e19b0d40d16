#include "stack/im/values.h"

#include "stack/zcl/copy.h"
#include "stack/zcl/rows.h"

const zcl_attribute *im_find_attribute(const zcl_cluster_definition *definition, uint64_t id)
{
    const zcl_attribute *row;
    for (size_t i = 0; (row = zcl_attribute_at(definition, ZCL_SERVER, i)); i++)
        if (im_id(row->manufacturer, row->id) == id)
            break;
    return row;
}

const zcl_command *im_find_command(const zcl_cluster_definition *definition, zcl_side to, uint64_t id)
{
    for (const zcl_command *row = definition->commands; row && row->name; row++)
        if (row->to == to && im_id(row->manufacturer, row->id) == id)
            return row;
    return NULL;
}

static const uint8_t *copy_bytes(const uint8_t *bytes, size_t length, zcl_arena *arena)
{
    return length > 0 ? memcpy(zcl_arena_alloc(arena, length), bytes, length) : NULL;
}

tlv_element im_copy_element(const tlv_element *element, zcl_arena *arena)
{
    tlv_element copy = *element;
    copy.bytes = copy_bytes(element->bytes, element->length, arena);
    return copy;
}

tlv_element im_element_of(const GByteArray *bytes, zcl_arena *arena)
{
    byte_reader reader = reader_over(bytes->data, bytes->len);
    tlv_element element;
    tlv_read(&reader, &element);
    return im_copy_element(&element, arena);
}

static void put_collection(GByteArray *out, unsigned tag, const zcl_value *value)
{
    bool is_struct = value->type == ZCL_STRUCT;
    zcl_elements elements = zcl_elements_of(value);
    zcl_value element;
    /* A structure with more members than there are tags can only go as a list. */
    bool tagged = is_struct && elements.left <= IM_FABRIC_FIELD;
    tlv_open(out, tag, tagged ? TLV_STRUCT : is_struct ? TLV_LIST : TLV_ARRAY);
    for (unsigned i = 0; zcl_next_element(&elements, &element); i++)
        im_put_value(out, tagged ? i : TLV_ANONYMOUS, &element);
    tlv_close(out);
}

void im_put_value(GByteArray *out, unsigned tag, const zcl_value *value)
{
    tlv_element element = {TLV_NULL, .number = (uint64_t)value->number, value->octets.bytes,
                           value->octets.length};
    switch (value->invalid ? ZCL_FORM_NONE : zcl_form_of(value->type)) {
    case ZCL_FORM_NONE:
        break;
    case ZCL_FORM_UNSIGNED:
        element.type = value->type == ZCL_BOOL ? TLV_BOOL : TLV_UNSIGNED;
        break;
    case ZCL_FORM_SIGNED:
        element.type = TLV_SIGNED;
        break;
    case ZCL_FORM_REAL:
        element.type = value->type == ZCL_DOUBLE ? TLV_DOUBLE : TLV_FLOAT;
        break;
    case ZCL_FORM_TEXT: /* TLV text is UTF-8, which a ZCL string need not be */
        element.type =
            element.length == 0 || g_utf8_validate_len((const char *)element.bytes, element.length, NULL)
                ? TLV_TEXT
                : TLV_OCTETS;
        break;
    case ZCL_FORM_OCTETS:
        element.type = TLV_OCTETS;
        break;
    case ZCL_FORM_COLLECTION:
        put_collection(out, tag, value);
        return;
    }
    tlv_put(out, tag, &element);
}

tlv_element im_value_to_tlv(const zcl_value *value, zcl_arena *arena)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    im_put_value(bytes, TLV_ANONYMOUS, value);
    return im_element_of(bytes, arena);
}

static zcl_type natural_type(const tlv_element *element)
{
    static const zcl_type types[] = {
        [TLV_SIGNED] = ZCL_INT64,       [TLV_UNSIGNED] = ZCL_UINT64, [TLV_BOOL] = ZCL_BOOL,
        [TLV_FLOAT] = ZCL_SINGLE,       [TLV_DOUBLE] = ZCL_DOUBLE,   [TLV_TEXT] = ZCL_LONG_STRING,
        [TLV_OCTETS] = ZCL_LONG_OCTETS, [TLV_STRUCT] = ZCL_STRUCT,   [TLV_ARRAY] = ZCL_ARRAY,
        [TLV_LIST] = ZCL_STRUCT};
    return types[element->type];
}

static im_status array_from_tlv(const tlv_element *array, const zcl_value *like, zcl_arena *arena,
                                GByteArray *bytes)
{
    zcl_elements samples = zcl_elements_of(like);
    zcl_value sample = {.type = samples.element_type}, value;
    tlv_element member = tlv_at(array, 0);
    size_t count = tlv_count(array);
    if (!zcl_next_element(&samples, &sample) && zcl_form_of(sample.type) == ZCL_FORM_NONE)
        sample.type = natural_type(&member);
    if (count >= UINT16_MAX)
        return IM_CONSTRAINT_ERROR;
    zcl_append_value(bytes, &(zcl_value){.type = ZCL_UINT8, .number = sample.type});
    zcl_append_value(bytes, &(zcl_value){.type = ZCL_UINT16, .number = (int64_t)count});
    for (byte_reader members = tlv_members(array); tlv_read(&members, &member);) {
        im_status status = im_value_from_tlv(&member, &sample, arena, &value);
        if (status != IM_SUCCESS)
            return status;
        zcl_append_value(bytes, &value);
    }
    return IM_SUCCESS;
}

static im_status struct_from_tlv(const tlv_element *record, const zcl_value *like, zcl_arena *arena,
                                 GByteArray *bytes)
{
    zcl_elements samples = zcl_elements_of(like);
    size_t count = samples.left > 0 ? samples.left : MIN(tlv_count(record), IM_FABRIC_FIELD);
    zcl_append_value(bytes, &(zcl_value){.type = ZCL_UINT16, .number = (int64_t)count});
    for (unsigned i = 0; i < count; i++) {
        tlv_element member = tlv_find(record, IM_FABRIC_FIELD);
        zcl_value sample = {.type = ZCL_UNKNOWN_TYPE}, value;
        if (i + 1 < count || member.type == TLV_ABSENT)
            member = record->type == TLV_LIST ? tlv_at(record, i) : tlv_find(record, i);
        zcl_next_element(&samples, &sample);
        im_status status = im_value_from_tlv(&member, &sample, arena, &value);
        if (status != IM_SUCCESS)
            return status;
        zcl_append_value(bytes, &(zcl_value){.type = ZCL_UINT8, .number = value.type});
        zcl_append_value(bytes, &value);
    }
    return IM_SUCCESS;
}

static im_status collection_from_tlv(const tlv_element *element, const zcl_value *like, zcl_arena *arena,
                                     zcl_value *value)
{
    bool is_struct = like->type == ZCL_STRUCT;
    if (!tlv_is_container(element) || is_struct == (element->type == TLV_ARRAY))
        return IM_INVALID_DATA_TYPE;
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    im_status status = (is_struct ? struct_from_tlv : array_from_tlv)(element, like, arena, bytes);
    value->octets = (zcl_octets){copy_bytes(bytes->data, bytes->len, arena), bytes->len};
    return status;
}

static im_status number_from_tlv(const tlv_element *element, zcl_form form, zcl_value *value)
{
    bool is_integer = element->type == TLV_SIGNED || element->type == TLV_UNSIGNED;
    if (form == ZCL_FORM_REAL && is_integer) {
        value->real =
            element->type == TLV_SIGNED ? (double)(int64_t)element->number : (double)element->number;
        return IM_SUCCESS;
    }
    value->number = (int64_t)element->number;
    if (form == ZCL_FORM_REAL)
        return element->type == TLV_FLOAT || element->type == TLV_DOUBLE ? IM_SUCCESS : IM_INVALID_DATA_TYPE;
    if (value->type == ZCL_BOOL ? element->type != TLV_BOOL : !is_integer)
        return IM_INVALID_DATA_TYPE;
    bool sign_is_lost = value->number < 0 && (element->type == TLV_SIGNED) != (form == ZCL_FORM_SIGNED);
    return sign_is_lost ? IM_CONSTRAINT_ERROR : IM_SUCCESS;
}

im_status im_value_from_tlv(const tlv_element *element, const zcl_value *like, zcl_arena *arena,
                            zcl_value *value)
{
    zcl_value typed = like->type == ZCL_UNKNOWN_TYPE ? (zcl_value){.type = natural_type(element)} : *like;
    zcl_form form = zcl_form_of(typed.type);
    im_status status = IM_INVALID_DATA_TYPE;
    *value = (zcl_value){.type = typed.type};
    if (form == ZCL_FORM_COLLECTION) {
        status = collection_from_tlv(element, &typed, arena, value);
    } else if (zcl_form_has_octets(form)) {
        value->invalid = element->type == TLV_NULL;
        value->octets = (zcl_octets){element->bytes, element->length};
        if (value->invalid || element->type == TLV_OCTETS || element->type == TLV_TEXT)
            status = IM_SUCCESS;
    } else if (form != ZCL_FORM_NONE) {
        status = number_from_tlv(element, form, value);
    } else if (element->type == TLV_NULL) {
        status = IM_SUCCESS;
    }
    return status == IM_SUCCESS && zcl_value_length(value) == SIZE_MAX ? IM_CONSTRAINT_ERROR : status;
}

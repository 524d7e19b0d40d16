/* Reading and changing the elements of arrays, structures, sets and bags (ZCL 2.5.15 and 2.5.16). A
 * collection is held as it is on the air, where nothing but its own count depends on an element's length. */
#include "stack/zcl/copy.h"
#include "stack/zcl/internal.h"

enum {
    OPERATION = 0xf0,
    MAX_ELEMENTS = 0xfffe
};

/* An element, and its bytes within the attribute's value. */
typedef struct {
    zcl_value value;
    const uint8_t *start, *end;
} located;

static bool next_located(zcl_elements *elements, located *element)
{
    element->start = elements->reader.at;
    if (elements->left > 0 && elements->element_type == ZCL_UNKNOWN_TYPE)
        element->start++; /* its type octet */
    bool found = zcl_next_element(elements, &element->value);
    element->end = elements->reader.at;
    return found;
}

static bool is_indexed(zcl_type type)
{
    return type == ZCL_ARRAY || type == ZCL_STRUCT;
}

static bool descend(located *at, const uint16_t *indices, size_t depth)
{
    for (size_t level = 0; level < depth; level++) {
        if (!is_indexed(at->value.type) || indices[level] == 0)
            return false;
        zcl_elements elements = zcl_elements_of(&at->value);
        for (uint16_t i = 0; i < indices[level]; i++)
            if (!next_located(&elements, at))
                return false;
    }
    return true;
}

/* Whether the selector ends at a zeroth element, which is a count. */
static bool picks_count(const zcl_selector *selector)
{
    const uint16_t *indices = selector->indices.items;
    return selector->indices.count > 0 && indices[selector->indices.count - 1] == 0;
}

/* Stops at the collection itself if the selector picks its count. */
static bool locate(const zcl_value *whole, const zcl_selector *selector, located *at)
{
    *at = (located){*whole, whole->octets.bytes, whole->octets.bytes};
    if (whole->octets.length > 0)
        at->end += whole->octets.length;
    bool count = picks_count(selector);
    return descend(at, selector->indices.items, selector->indices.count - count) &&
           (!count || is_indexed(at->value.type));
}

zcl_status zcl_select(zcl_value *value, const zcl_selector *selector)
{
    located at;
    if ((selector->indicator & OPERATION) || !locate(value, selector, &at))
        return ZCL_INVALID_SELECTOR;
    *value = at.value;
    if (picks_count(selector)) {
        byte_reader reader = reader_over(at.value.octets.bytes, at.value.octets.length);
        read_bytes(&reader, at.value.type == ZCL_ARRAY);
        *value = (zcl_value){.type = ZCL_UINT16, .number = read_u16(&reader)};
    }
    return ZCL_SUCCESS;
}

static bool find_element(zcl_elements elements, const zcl_value *wanted, located *found)
{
    while (next_located(&elements, found))
        if (zcl_values_equal(&found->value, wanted))
            return true;
    return false;
}

bool zcl_has_duplicates(const zcl_value *set)
{
    located element, twin;
    for (zcl_elements elements = zcl_elements_of(set); next_located(&elements, &element);)
        if (find_element(elements, &element.value, &twin))
            return true;
    return false;
}

static void append_range(GByteArray *bytes, const uint8_t *start, const uint8_t *end)
{
    if (start != end)
        g_byte_array_append(bytes, start, (guint)(end - start));
}

static void append_heading(GByteArray *bytes, zcl_type element_type, size_t count)
{
    zcl_append_value(bytes, &(zcl_value){.type = ZCL_UINT8, .number = element_type});
    zcl_append_value(bytes, &(zcl_value){.type = ZCL_UINT16, .number = (int64_t)count});
}

/* New elements are zero or empty. */
static zcl_status resize(const zcl_value *array, const zcl_value *count, GByteArray *result)
{
    static const uint8_t zeros[16] = {0};
    zcl_elements elements = zcl_elements_of(array);
    const zcl_type_info *info = zcl_type_describe(elements.element_type);
    if (count->type != ZCL_UINT16)
        return ZCL_INVALID_DATA_TYPE;
    if (array->type == ZCL_STRUCT)
        return ZCL_READ_ONLY;
    if (count->number > MAX_ELEMENTS || !info || info->form == ZCL_FORM_NONE)
        return ZCL_INVALID_VALUE;
    append_heading(result, elements.element_type, (size_t)count->number);
    for (int64_t i = 0; i < count->number; i++) {
        zcl_value element;
        if (!zcl_next_element(&elements, &element))
            element = (zcl_value){.type = elements.element_type, .octets = {zeros, info->width}};
        zcl_append_value(result, &element);
    }
    return ZCL_SUCCESS;
}

static zcl_status add_or_remove(const zcl_value *collection, const zcl_value *element, bool add,
                                GByteArray *result)
{
    if (collection->type != ZCL_SET && collection->type != ZCL_BAG)
        return ZCL_INVALID_SELECTOR;
    zcl_elements elements = zcl_elements_of(collection);
    if (zcl_form_of(element->type) == ZCL_FORM_NONE ||
        (element->type != elements.element_type && elements.element_type != ZCL_NO_DATA))
        return ZCL_INVALID_DATA_TYPE;
    located twin;
    bool present = find_element(elements, element, &twin);
    if (add && present && collection->type == ZCL_SET)
        return ZCL_DUPLICATE_EXISTS;
    if (add ? elements.left == MAX_ELEMENTS : !present)
        return add ? ZCL_INSUFFICIENT_SPACE : ZCL_NOT_FOUND;
    const uint8_t *first = elements.reader.at, *end = first + elements.reader.left;
    append_heading(result, element->type, add ? elements.left + 1 : elements.left - 1);
    append_range(result, first, add ? end : twin.start);
    if (add)
        zcl_append_value(result, element);
    else
        append_range(result, twin.end, end);
    return ZCL_SUCCESS;
}

static zcl_status append_replacement(const zcl_value *old, const zcl_selector *selector,
                                     const zcl_value *element, GByteArray *result)
{
    unsigned operation = selector->indicator & OPERATION;
    if (picks_count(selector))
        return operation ? ZCL_INVALID_SELECTOR : resize(old, element, result);
    if (operation == ZCL_SELECTOR_ADD || operation == ZCL_SELECTOR_REMOVE)
        return add_or_remove(old, element, operation == ZCL_SELECTOR_ADD, result);
    if (operation)
        return ZCL_INVALID_SELECTOR;
    if (element->type != old->type)
        return ZCL_INVALID_DATA_TYPE;
    zcl_append_value(result, element);
    return ZCL_SUCCESS;
}

zcl_status zcl_edit(zcl_value *value, const zcl_selector *selector, const zcl_value *element,
                    zcl_arena *arena)
{
    if (selector->indicator == 0) {
        bool same_type = element->type == value->type;
        *value = *element;
        return same_type ? ZCL_SUCCESS : ZCL_INVALID_DATA_TYPE;
    }
    located whole, at;
    if (!locate(value, &(zcl_selector){0}, &whole) || !locate(value, selector, &at))
        return ZCL_INVALID_SELECTOR;
    g_autoptr(GByteArray) result = g_byte_array_new();
    append_range(result, whole.start, at.start);
    zcl_status status = append_replacement(&at.value, selector, element, result);
    append_range(result, at.end, whole.end);
    if (status == ZCL_SUCCESS)
        value->octets =
            (zcl_octets){memcpy(zcl_arena_alloc(arena, result->len), result->data, result->len), result->len};
    return status;
}

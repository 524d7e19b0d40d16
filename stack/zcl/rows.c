#include "stack/zcl/rows.h"

#include "stack/zcl/codec.h"

#include <glib.h>

void zcl_scope_note(zcl_scope *scope, const zcl_field *field, const zcl_value *value)
{
    if (field->kind != ZCL_FIELD_SCALAR)
        return;
    g_assert(scope->count < ZCL_MAX_ROWS);
    scope->names[scope->count] = field->name;
    scope->numbers[scope->count++] = value->number;
}

static bool look_up(const zcl_scope *scope, const char *name, uint64_t *number)
{
    for (; scope; scope = scope->outer)
        for (size_t i = scope->count; i-- > 0;)
            if (scope->names[i] == name || strcmp(scope->names[i], name) == 0) {
                *number = (uint64_t)scope->numbers[i];
                return true;
            }
    return false;
}

static bool holds(const zcl_scope *scope, const zcl_condition *condition)
{
    uint64_t number;
    if (!condition->field)
        return true;
    return look_up(scope, condition->field, &number) &&
           ((number & condition->mask) == condition->value) != condition->negated;
}

bool zcl_scope_includes(const zcl_scope *scope, const zcl_field *field)
{
    if (field->analog_type_field) {
        const zcl_type_info *info = zcl_type_describe(zcl_scope_type(scope, field));
        if (!info || !info->analog)
            return false;
    }
    return holds(scope, &field->when) && holds(scope, &field->also);
}

size_t zcl_scope_count(const zcl_scope *scope, const zcl_field *field)
{
    uint64_t count = 0;
    look_up(scope, field->count_field, &count);
    return (size_t)(field->count_mask ? count & field->count_mask : count);
}

zcl_type zcl_scope_type(const zcl_scope *scope, const zcl_field *field)
{
    uint64_t type = ZCL_UNKNOWN_TYPE;
    if (field->kind == ZCL_FIELD_FIXED || field->kind == ZCL_FIELD_BYTES)
        return ZCL_LONG_OCTETS;
    if (field->kind != ZCL_FIELD_VALUE)
        return field->type;
    if (field->analog_type_field)
        look_up(scope, field->analog_type_field, &type);
    return (zcl_type)type;
}

const zcl_field *zcl_row_counted_by(const zcl_field *field)
{
    for (const zcl_field *later = field + 1; later->name; later++)
        if (later->count_field && strcmp(later->count_field, field->name) == 0)
            return later;
    return NULL;
}

typedef union {
    uint8_t u8;
    uint16_t u16;
    uint32_t u32;
    uint64_t u64;
} any_integer;

static uint64_t load_integer(const void *member, size_t size)
{
    any_integer integer = {.u64 = 0};
    memcpy(&integer, member, MIN(size, sizeof integer));
    return size == 1 ? integer.u8 : size == 2 ? integer.u16 : size == 4 ? integer.u32 : integer.u64;
}

static void store_integer(void *member, size_t size, uint64_t number)
{
    any_integer integer = {.u64 = number};
    if (size == 1)
        integer.u8 = (uint8_t)number;
    else if (size == 2)
        integer.u16 = (uint16_t)number;
    else if (size == 4)
        integer.u32 = (uint32_t)number;
    memcpy(member, &integer, MIN(size, sizeof integer));
}

zcl_value zcl_member_load(const zcl_field *field, const void *member)
{
    if (field->kind == ZCL_FIELD_VALUE)
        return *(const zcl_value *)member;
    if (field->kind == ZCL_FIELD_FIXED)
        return (zcl_value){.type = ZCL_LONG_OCTETS, .octets = {member, field->size}};
    zcl_value value = {.type = field->kind == ZCL_FIELD_BYTES ? ZCL_LONG_OCTETS : field->type};
    zcl_form form = zcl_form_of(value.type);
    if (zcl_form_has_octets(form))
        value.octets = *(const zcl_octets *)member;
    else if (form == ZCL_FORM_REAL)
        value.real = *(const double *)member;
    else if (form == ZCL_FORM_SIGNED)
        value.number = zcl_sign_extend(load_integer(member, field->size), field->size);
    else
        value.number = (int64_t)load_integer(member, field->size);
    return value;
}

void zcl_member_store(const zcl_field *field, void *member, const zcl_value *value)
{
    zcl_form form = zcl_form_of(field->type);
    if (field->kind == ZCL_FIELD_VALUE)
        *(zcl_value *)member = *value;
    else if (field->kind == ZCL_FIELD_FIXED)
        memcpy(member, value->octets.bytes, field->size);
    else if (field->kind == ZCL_FIELD_BYTES || zcl_form_has_octets(form))
        *(zcl_octets *)member = value->octets;
    else if (form == ZCL_FORM_REAL)
        *(double *)member = value->real;
    else
        store_integer(member, field->size,
                      field->type == ZCL_BOOL ? value->number != 0 : (uint64_t)value->number);
}

zcl_field zcl_item_row(const zcl_field *list)
{
    return (zcl_field){.name = list->name,
                       .kind = list->fields ? ZCL_FIELD_RECORD : ZCL_FIELD_SCALAR,
                       .type = list->type,
                       .size = list->item_size,
                       .fields = list->fields,
                       .names = list->names,
                       .only_named = list->only_named,
                       .invalid = list->invalid,
                       .unit = list->unit,
                       .is_status = list->is_status};
}

bool zcl_row_left_out(const zcl_field *field, const void *record)
{
    return field->presence && !*((const bool *)record + field->presence - 1);
}

void zcl_row_mark(const zcl_field *field, void *record, bool present)
{
    if (field->presence)
        *((bool *)record + field->presence - 1) = present;
    if (!present && field->kind == ZCL_FIELD_SCALAR)
        zcl_member_store(field, (char *)record + field->offset, &(zcl_value){.number = field->fallback});
}

bool zcl_value_allowed(const zcl_value *value, int64_t min, int64_t max, const zcl_name *only)
{
    zcl_form form = zcl_form_of(value->type);
    if (value->type == ZCL_BOOL && (uint64_t)value->number > 1)
        return false;
    if (only && !zcl_name_of(only, value->number))
        return false;
    if (min == 0 && max == 0)
        return true;
    if (form == ZCL_FORM_REAL)
        return value->real >= (double)min && value->real <= (double)max;
    int64_t measure = value->number;
    if (form == ZCL_FORM_COLLECTION)
        measure = (int64_t)zcl_elements_of(value).left;
    else if (zcl_form_has_octets(form))
        measure = (int64_t)value->octets.length;
    return measure >= min && measure <= max;
}

/* From a command's struct to the air. */
#include "stack/zcl/codec.h"
#include "stack/zcl/rows.h"

typedef struct {
    const zcl_dialect *dialect;
    byte_writer *writer; /* NULL while measuring */
    size_t length;
} encoder;

static const zcl_dialect as_written = {.revision = UINT16_MAX, .filled = UINT16_MAX};

zcl_status zcl_status_in_zcl8(zcl_status status)
{
    switch (status) {
    case ZCL_UNSUP_GENERAL_COMMAND:
    case ZCL_UNSUP_MANUF_CLUSTER_COMMAND:
    case ZCL_UNSUP_MANUF_GENERAL_COMMAND:
        return ZCL_UNSUP_CLUSTER_COMMAND; /* renamed UNSUP_COMMAND */
    case ZCL_DUPLICATE_EXISTS:
    case ZCL_LIMIT_REACHED:
        return ZCL_SUCCESS;
    case ZCL_WRITE_ONLY:
        return ZCL_NOT_AUTHORIZED;
    case ZCL_INCONSISTENT_STARTUP_STATE:
    case ZCL_DEFINED_OUT_OF_BAND:
    case ZCL_ACTION_DENIED:
    case ZCL_HARDWARE_FAILURE:
    case ZCL_SOFTWARE_FAILURE:
        return ZCL_FAILURE;
    default:
        return status;
    }
}

static bool put_number(encoder *encoding, uint64_t number, size_t width)
{
    encoding->length += width;
    if (encoding->writer)
        write_uint(encoding->writer, number, width);
    return number <= zcl_all_ones(width);
}

static bool put_count(encoder *encoding, const zcl_field *field, size_t count, const zcl_scope *scope)
{
    if (field->count_prefix)
        return put_number(encoding, count, field->count_prefix);
    return !field->count_field || zcl_scope_count(scope, field) == count;
}

static bool put_leaf(encoder *encoding, const zcl_field *field, zcl_value value, zcl_scope *scope)
{
    if (field->kind == ZCL_FIELD_FIXED || field->kind == ZCL_FIELD_BYTES) {
        if (!put_count(encoding, field, value.octets.length, scope))
            return false;
        encoding->length += value.octets.length;
        if (encoding->writer)
            write_bytes(encoding->writer, value.octets.bytes, value.octets.length);
        return true;
    }
    if (field->analog_type_field)
        value.type = zcl_scope_type(scope, field);
    else if (field->kind == ZCL_FIELD_VALUE)
        put_number(encoding, value.type, 1);
    if (field->is_status && encoding->dialect->zcl8_statuses)
        value.number = zcl_status_in_zcl8((zcl_status)value.number);
    zcl_scope_note(scope, field, &value);
    size_t length = zcl_value_length(&value);
    encoding->length += length;
    return length != SIZE_MAX && (!encoding->writer || zcl_write_value(encoding->writer, &value));
}

static bool put_record(encoder *encoding, const zcl_field *fields, const void *record,
                       const zcl_scope *outer);

static bool put_list(encoder *encoding, const zcl_field *field, const zcl_list *list, const zcl_scope *outer)
{
    zcl_field row = zcl_item_row(field);
    bool encoded = put_count(encoding, field, list->count, outer);
    for (size_t i = 0; encoded && i < list->count; i++) {
        const void *item = (const char *)list->items + i * row.size;
        zcl_scope scope;
        zcl_scope_open(&scope, outer);
        encoded = row.fields ? put_record(encoding, row.fields, item, outer)
                             : put_leaf(encoding, &row, zcl_member_load(&row, item), &scope);
    }
    return encoded;
}

/* A field that counts a later one says what that holds, unless it holds nothing. */
static void fill_in_count(const zcl_field *field, const void *record, zcl_value *value)
{
    const zcl_field *counted = zcl_row_counted_by(field);
    if (!counted)
        return;
    const void *member = (const char *)record + counted->offset;
    size_t count = counted->kind == ZCL_FIELD_LIST ? ((const zcl_list *)member)->count
                                                   : ((const zcl_octets *)member)->length;
    if (count > 0)
        value->number =
            (counted->count_mask ? value->number & ~(int64_t)counted->count_mask : 0) | (int64_t)count;
}

static bool put_field(encoder *encoding, const zcl_field *field, const void *record, zcl_scope *scope)
{
    const void *member = (const char *)record + field->offset;
    if (field->kind == ZCL_FIELD_RECORD)
        return put_record(encoding, field->fields, member, scope);
    if (field->kind == ZCL_FIELD_LIST)
        return put_list(encoding, field, member, scope);
    zcl_value value = zcl_member_load(field, member);
    if (field->kind == ZCL_FIELD_SCALAR && field->revision > encoding->dialect->filled)
        value = (zcl_value){.type = field->type, .number = field->fallback};
    fill_in_count(field, record, &value);
    return put_leaf(encoding, field, value, scope);
}

static bool put_record(encoder *encoding, const zcl_field *fields, const void *record, const zcl_scope *outer)
{
    zcl_scope scope;
    zcl_scope_open(&scope, outer);
    for (const zcl_field *field = fields; field && field->name; field++) {
        if (!zcl_scope_includes(&scope, field))
            continue;
        /* Fields are positional, so nothing can follow one that is left out (ZCL 2.4). */
        if (zcl_row_left_out(field, record) || field->revision > encoding->dialect->revision)
            break;
        if (!put_field(encoding, field, record, &scope))
            return false;
    }
    return true;
}

size_t zcl_encode_as(const zcl_dialect *dialect, const zcl_field *fields, const void *record,
                     byte_writer *writer)
{
    encoder encoding = {dialect, writer, 0};
    bool encoded = put_record(&encoding, fields, record, NULL) && !(writer && writer->failed);
    return encoded ? encoding.length : SIZE_MAX;
}

bool zcl_encode(const zcl_field *fields, const void *record, byte_writer *writer)
{
    return zcl_encode_as(&as_written, fields, record, writer) != SIZE_MAX;
}

size_t zcl_encoded_length(const zcl_field *fields, const void *record)
{
    return zcl_encode_as(&as_written, fields, record, NULL);
}

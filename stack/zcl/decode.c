/* From the air to a command's struct. */
#include "stack/zcl/codec.h"
#include "stack/zcl/rows.h"

#include <glib.h>

struct zcl_arena_block {
    struct zcl_arena_block *next;
    max_align_t memory[];
};

void *zcl_arena_alloc(zcl_arena *arena, size_t size)
{
    struct zcl_arena_block *block = g_malloc0(sizeof *block + size);
    block->next = arena->blocks;
    arena->blocks = block;
    return block->memory;
}

void zcl_arena_clear(zcl_arena *arena)
{
    while (arena->blocks) {
        struct zcl_arena_block *block = arena->blocks;
        arena->blocks = block->next;
        g_free(block);
    }
}

typedef struct {
    byte_reader *reader;
    zcl_arena *arena;
    zcl_status verdict; /* on the first invalid field */
} decoder;

static bool decode_record(decoder *decoding, const zcl_field *fields, void *record, const zcl_scope *outer);

static void judge(decoder *decoding, const zcl_field *field, const zcl_value *value, const zcl_name *only)
{
    if (decoding->verdict == ZCL_SUCCESS && !zcl_value_allowed(value, field->min, field->max, only))
        decoding->verdict = field->invalid ? field->invalid : ZCL_INVALID_FIELD;
}

static bool is_counted(const zcl_field *field)
{
    return field->count_prefix || field->count_field;
}

static size_t read_count(byte_reader *reader, const zcl_field *field, const zcl_scope *scope)
{
    if (field->count_prefix)
        return (size_t)read_uint(reader, field->count_prefix);
    return field->count_field ? zcl_scope_count(scope, field) : reader->left;
}

static bool read_leaf(byte_reader *reader, const zcl_field *field, const zcl_scope *scope, zcl_value *value)
{
    zcl_type type = zcl_scope_type(scope, field);
    if (field->kind == ZCL_FIELD_FIXED || field->kind == ZCL_FIELD_BYTES) {
        size_t length = field->kind == ZCL_FIELD_FIXED ? field->size : read_count(reader, field, scope);
        *value = (zcl_value){.type = type, .octets = {read_bytes(reader, length), length}};
        return !reader->failed;
    }
    if (field->kind == ZCL_FIELD_VALUE && !field->analog_type_field)
        type = (zcl_type)read_u8(reader);
    return zcl_read_value(reader, type, value);
}

static bool decode_single(decoder *decoding, const zcl_field *field, void *member, zcl_scope *scope)
{
    zcl_value value;
    if (field->kind == ZCL_FIELD_RECORD)
        return decode_record(decoding, field->fields, member, scope);
    if (!read_leaf(decoding->reader, field, scope, &value))
        return false;
    if (field->kind != ZCL_FIELD_VALUE)
        judge(decoding, field, &value, field->only_named ? field->names : NULL);
    zcl_member_store(field, member, &value);
    zcl_scope_note(scope, field, &value);
    return true;
}

/* Memory grows with the items really read, so a false count costs nothing. */
static bool decode_list(decoder *decoding, const zcl_field *field, zcl_list *list, const zcl_scope *outer)
{
    byte_reader *reader = decoding->reader;
    size_t wanted = read_count(reader, field, outer), capacity = 0;
    zcl_field row = zcl_item_row(field);
    char *items = NULL;
    while (is_counted(field) ? list->count < wanted : reader->left > 0) {
        if (list->count == capacity) {
            capacity = MAX(4, 2 * capacity);
            char *larger = zcl_arena_alloc(decoding->arena, capacity * row.size);
            list->items = items = items ? memcpy(larger, items, list->count * row.size) : larger;
        }
        size_t before = reader->left;
        zcl_scope scope;
        zcl_scope_open(&scope, outer);
        if (!decode_single(decoding, &row, items + list->count * row.size, &scope) || reader->left == before)
            return false;
        list->count++;
    }
    judge(decoding, field, &(zcl_value){.type = ZCL_INT64, .number = (int64_t)list->count}, NULL);
    return !reader->failed;
}

static bool decode_record(decoder *decoding, const zcl_field *fields, void *record, const zcl_scope *outer)
{
    zcl_scope scope;
    zcl_scope_open(&scope, outer);
    for (const zcl_field *field = fields; field && field->name; field++) {
        if (!zcl_scope_includes(&scope, field))
            continue;
        bool present = decoding->reader->left > 0 || !(field->optional || field->revision);
        void *member = (char *)record + field->offset;
        zcl_row_mark(field, record, present);
        if (present && !(field->kind == ZCL_FIELD_LIST ? decode_list(decoding, field, member, &scope)
                                                       : decode_single(decoding, field, member, &scope)))
            return false;
    }
    return true;
}

zcl_status zcl_decode(const zcl_field *fields, byte_reader *reader, void *record, zcl_arena *arena)
{
    decoder decoding = {reader, arena, ZCL_SUCCESS};
    return decode_record(&decoding, fields, record, NULL) ? decoding.verdict : ZCL_MALFORMED_COMMAND;
}

/* A command's payload as the CommandFields of an invoke. */
#include "stack/im/values.h"
#include "stack/zcl/copy.h"

/* A field that names its own type is a structure of these. */
enum {
    TYPED_TYPE,
    TYPED_VALUE
};

/* A field's tag is the place in its table of the first row with its name. */
static unsigned tag_of(const zcl_field *fields, const zcl_field *field)
{
    unsigned tag = 0;
    while (strcmp(fields[tag].name, field->name) != 0)
        tag++;
    return tag;
}

typedef struct {
    GByteArray *out;
    GPtrArray *tables; /* of the open records, innermost last; NULL for a list */
} field_writer;

static unsigned tag_within(const field_writer *writing, const zcl_field *field)
{
    const zcl_field *table = writing->tables->pdata[writing->tables->len - 1];
    return table ? tag_of(table, field) : TLV_ANONYMOUS;
}

static void put_field(void *context, const zcl_field *field, const zcl_value *value)
{
    field_writer *writing = context;
    if (field->kind != ZCL_FIELD_VALUE) {
        im_put_value(writing->out, tag_within(writing, field), value);
        return;
    }
    tlv_open(writing->out, tag_within(writing, field), TLV_STRUCT);
    tlv_put_unsigned(writing->out, TYPED_TYPE, value->type);
    im_put_value(writing->out, TYPED_VALUE, value);
    tlv_close(writing->out);
}

static void enter(void *context, const zcl_field *field, bool list)
{
    field_writer *writing = context;
    tlv_open(writing->out, tag_within(writing, field), list ? TLV_ARRAY : TLV_STRUCT);
    g_ptr_array_add(writing->tables, list ? NULL : (void *)field->fields);
}

static void leave(void *context, G_GNUC_UNUSED const zcl_field *field, G_GNUC_UNUSED bool list)
{
    field_writer *writing = context;
    tlv_close(writing->out);
    g_ptr_array_remove_index(writing->tables, writing->tables->len - 1);
}

tlv_element im_fields_to_tlv(const zcl_command *command, const void *payload, zcl_arena *arena)
{
    static const zcl_visitor visitor = {put_field, enter, leave};
    void *whole = zcl_arena_alloc(arena, command->size);
    if (zcl_copy_record(command->fields, payload, whole, arena) == ZCL_MALFORMED_COMMAND)
        return (tlv_element){.type = TLV_ABSENT};
    g_autoptr(GByteArray) out = g_byte_array_new();
    g_autoptr(GPtrArray) tables = g_ptr_array_new();
    g_ptr_array_add(tables, (void *)command->fields);
    tlv_open(out, TLV_ANONYMOUS, TLV_STRUCT);
    zcl_visit(command->fields, whole, &visitor, &(field_writer){out, tables});
    tlv_close(out);
    return im_element_of(out, arena);
}

typedef struct {
    tlv_element element;
    const zcl_field *table; /* of the record, or of a list's records */
} field_place;

typedef struct {
    zcl_arena *arena;
    im_status status;
} field_reader;

static const field_place *place_of(field_reader *reading, tlv_element element, const zcl_field *table,
                                   bool is_record)
{
    field_place *place = zcl_arena_alloc(reading->arena, sizeof *place);
    *place = (field_place){element, table};
    if (is_record && element.type != TLV_STRUCT)
        reading->status = IM_INVALID_COMMAND;
    return place;
}

static const void *find_member(void *context, const void *place, const zcl_field *field)
{
    field_reader *reading = context;
    const field_place *record = place;
    tlv_element member = tlv_find(&record->element, tag_of(record->table, field));
    if (member.type != TLV_ABSENT)
        return place_of(reading, member, field->fields, field->kind == ZCL_FIELD_RECORD);
    if (field->kind == ZCL_FIELD_LIST && !field->optional && !field->revision)
        reading->status = IM_INVALID_COMMAND;
    return NULL;
}

static bool count_items(G_GNUC_UNUSED void *context, const void *place, G_GNUC_UNUSED const zcl_field *field,
                        size_t *count)
{
    const field_place *list = place;
    *count = tlv_count(&list->element);
    return list->element.type == TLV_ARRAY;
}

static const void *find_item(void *context, const void *place, size_t index)
{
    const field_place *list = place;
    return place_of(context, tlv_at(&list->element, index), list->table, list->table != NULL);
}

static bool read_field(void *context, const void *place, const zcl_field *field, zcl_value *value)
{
    field_reader *reading = context;
    tlv_element element = ((const field_place *)place)->element;
    zcl_value like = {.type = value->type};
    if (field->kind == ZCL_FIELD_VALUE) {
        tlv_element type = tlv_find(&element, TYPED_TYPE);
        if (type.type != TLV_UNSIGNED || type.number > UINT8_MAX || !zcl_type_describe((zcl_type)type.number))
            return false;
        like.type = like.type == ZCL_UNKNOWN_TYPE ? (zcl_type)type.number : like.type;
        element = tlv_find(&element, TYPED_VALUE);
    }
    im_status status = im_value_from_tlv(&element, &like, reading->arena, value);
    if (status == IM_CONSTRAINT_ERROR && reading->status == IM_SUCCESS)
        reading->status = status;
    return status == IM_SUCCESS;
}

im_status im_fields_from_tlv(const zcl_command *command, const tlv_element *fields, zcl_arena *arena,
                             void **payload)
{
    static const zcl_source source = {find_member, count_items, find_item, read_field, NULL};
    field_reader reading = {arena, IM_SUCCESS};
    const field_place *top = place_of(&reading, *fields, command->fields, fields->type != TLV_ABSENT);
    void *built = zcl_arena_alloc(arena, command->size);
    bool whole = zcl_build(command->fields, &source, &reading, top, built, arena);
    if (reading.status != IM_SUCCESS || !whole)
        return reading.status != IM_SUCCESS ? reading.status : IM_INVALID_COMMAND;
    *payload = zcl_arena_alloc(arena, command->size);
    /* A field whose table names a status of its own earns that when the command is run. */
    zcl_status verdict = zcl_copy_record(command->fields, built, *payload, arena);
    return verdict == ZCL_MALFORMED_COMMAND || verdict == ZCL_INVALID_FIELD ? IM_CONSTRAINT_ERROR
                                                                            : IM_SUCCESS;
}

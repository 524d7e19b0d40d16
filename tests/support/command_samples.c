#include "tests/support/command_samples.h"

#include "stack/zcl/rows.h"

typedef struct {
    GRand *random;
    const zcl_field *payload;
    uint8_t letters[256];
} generator;

static const void *any_member(void *context, const void *place, const zcl_field *field)
{
    (void)context;
    return zcl_row_counted_by(field) ? NULL : place;
}

static bool any_count(void *context, const void *place, const zcl_field *field, size_t *count)
{
    (void)place;
    generator *making = context;
    size_t wanted = 1 + g_rand_int(making->random) % 2;
    *count = field->max > 0 ? (size_t)CLAMP((int64_t)wanted, field->min, field->max) : wanted;
    return true;
}

static const void *any_item(void *context, const void *place, size_t index)
{
    (void)context;
    (void)index;
    return place;
}

static void collect_deciding_values(const zcl_field *rows, const char *name, GArray *values)
{
    for (const zcl_field *row = rows; row && row->name; row++) {
        if (g_strcmp0(row->when.field, name) == 0)
            g_array_append_val(values, row->when.value);
        if (g_strcmp0(row->also.field, name) == 0)
            g_array_append_val(values, row->also.value);
        collect_deciding_values(row->fields, name, values);
    }
}

static int64_t any_named(const zcl_name *names, uint64_t choice)
{
    size_t count = 1;
    while (names[count].name)
        count++;
    return names[choice % count].value;
}

static int64_t any_number(generator *making, const zcl_field *field, const zcl_type_info *type)
{
    g_autoptr(GArray) deciding = g_array_new(FALSE, FALSE, sizeof(int64_t));
    collect_deciding_values(making->payload, field->name, deciding);
    uint64_t bits = g_rand_int(making->random);
    bits = bits << 32 | g_rand_int(making->random);
    if (deciding->len > 0 && g_rand_boolean(making->random))
        return g_array_index(deciding, int64_t, bits % deciding->len);
    if (field->only_named)
        return any_named(field->names, bits);
    if (field->kind == ZCL_FIELD_SCALAR && field->min < field->max)
        return field->min + (int64_t)(bits % ((uint64_t)(field->max - field->min) + 1));
    bits &= zcl_all_ones(type->width);
    return type->form == ZCL_FORM_SIGNED ? zcl_sign_extend(bits, type->width) : (int64_t)bits;
}

static bool any_value(void *context, const void *place, const zcl_field *field, zcl_value *value)
{
    static const zcl_type types[] = {ZCL_UINT8,  ZCL_INT24, ZCL_UINT48, ZCL_STRING,
                                     ZCL_OCTETS, ZCL_SEMI,  ZCL_DOUBLE};
    (void)place;
    generator *making = context;
    if (value->type == ZCL_UNKNOWN_TYPE)
        value->type = types[g_rand_int(making->random) % G_N_ELEMENTS(types)];
    const zcl_type_info *type = zcl_type_describe(value->type);
    size_t length = field->kind == ZCL_FIELD_FIXED ? field->size : type->width ? type->width : 3;
    if (type->form == ZCL_FORM_OCTETS || type->form == ZCL_FORM_TEXT)
        value->octets = (zcl_octets){making->letters + g_rand_int(making->random) % 26, length};
    else if (type->form == ZCL_FORM_REAL)
        value->real = g_rand_int_range(making->random, -100, 100) / 4.0;
    else if (value->type == ZCL_BOOL)
        value->number = g_rand_boolean(making->random);
    else if (type->form != ZCL_FORM_COLLECTION)
        value->number = any_number(making, field, type);
    return true;
}

const void *command_sample(GRand *random, const zcl_cluster_definition *cluster, const zcl_command *command,
                           bool global, byte_writer *frame, zcl_arena *arena)
{
    static const zcl_source source = {
        .member = any_member, .count = any_count, .item = any_item, .value = any_value};
    generator making = {.random = random, .payload = command->fields};
    for (size_t i = 0; i < sizeof making.letters; i++)
        making.letters[i] = (uint8_t)('a' + i % 26);
    uint16_t manufacturer = command->manufacturer ? command->manufacturer : cluster->manufacturer;
    zcl_write_header(frame, &(zcl_header){.global = global,
                                          .to = command->to,
                                          .command = command->id,
                                          .manufacturer_specific = manufacturer != 0,
                                          .manufacturer = manufacturer});
    size_t start = frame->length;
    void *built = zcl_arena_alloc(arena, command->size);
    if (!zcl_build(command->fields, &source, &making, &making, built, arena) ||
        !zcl_encode(command->fields, built, frame))
        return NULL;
    void *read_back = zcl_arena_alloc(arena, command->size);
    byte_reader reader = reader_over(frame->start + start, frame->length - start);
    return zcl_decode(command->fields, &reader, read_back, arena) == ZCL_MALFORMED_COMMAND ? NULL : read_back;
}

/* A command's fields, from a map in a scenario file. */
#include "scenarios/world/world.h"
#include "scenarios/zcl/lookup.h"
#include "scenarios/zcl/written_value.h"
#include "stack/zcl/global.h"

typedef struct {
    const written_payload *payload;
    zcl_arena *arena;
    GError **error;
    GHashTable *used;               /* the values that have been asked for */
    const zcl_attribute *attribute; /* the last one named, which gives a later value its type */
} reading;

/* Stands for a field of Configure Reporting that goes without saying. */
static const document_node implied = {0};

static bool is_implied(const reading *state, const zcl_field *field)
{
    return state->payload->command == &zcl_global_commands[ZCL_CONFIGURE_REPORTING] &&
           (strcmp(field->name, "Direction") == 0 || (field->names == zcl_type_names && state->attribute));
}

static const void *find_member(void *context, const void *place, const zcl_field *field)
{
    reading *state = context;
    const document_node *member = document_find(place, field->name);
    if (!member)
        return is_implied(state, field) ? &implied : NULL;
    g_hash_table_add(state->used, (gpointer)member);
    return member;
}

/* One item needs no brackets. */
static size_t item_count(const document_node *list)
{
    return list->kind == DOCUMENT_LIST ? list->count : 1;
}

static bool count_items(G_GNUC_UNUSED void *context, const void *place, G_GNUC_UNUSED const zcl_field *field,
                        size_t *count)
{
    *count = item_count(place);
    return true;
}

static const void *find_item(G_GNUC_UNUSED void *context, const void *place, size_t index)
{
    const document_node *list = place;
    return list->kind == DOCUMENT_LIST ? list->items[index] : list;
}

static bool read_attribute_id(reading *state, const document_node *written, zcl_value *value)
{
    uint64_t number = 0;
    bool numeric = lookup_number(written, UINT16_MAX, &number);
    state->attribute = lookup_attribute(state->payload->cluster, written, numeric ? NULL : state->error);
    value->number = state->attribute ? state->attribute->id : (int64_t)number;
    return numeric || state->attribute;
}

static bool read_node_address(const reading *state, const document_node *written, zcl_value *value)
{
    if ((value->type != ZCL_EUI64 && value->type != ZCL_UINT16) || written->kind != DOCUMENT_SCALAR ||
        !g_ascii_isalpha(written->text[0]))
        return false;
    uint32_t index = scenario_find_node(state->payload->plan, written->text);
    if (index != NO_NODE && state->payload->world) {
        const world_node *node = world_node_at(state->payload->world, index);
        uint16_t address;
        if (value->type == ZCL_EUI64)
            value->number = (int64_t)node->ieee_address;
        else
            value->number = world_node_address(node, &address) ? address : ZCL_EVERY_NODE;
    }
    return index != NO_NODE;
}

static bool names_a_type(const document_node *written)
{
    for (const zcl_name *type = zcl_type_names; type->name; type++)
        if (document_find(written, type->name))
            return written->items[0]->kind != DOCUMENT_LIST || type->value == ZCL_STRUCT;
    return false;
}

static bool read_value(void *context, const void *place, const zcl_field *field, zcl_value *value)
{
    reading *state = context;
    const zcl_attribute *attribute = state->attribute;
    value_format format = {field->name, value->type, field->unit, field->names};
    if (place == &implied) {
        value->number = field->names == zcl_type_names ? attribute->type : 0;
        return true;
    }
    if (value->type == ZCL_ATTRIBUTE_ID)
        return read_attribute_id(state, place, value);
    if (field->kind == ZCL_FIELD_VALUE && attribute &&
        (value->type == attribute->type || (value->type == ZCL_UNKNOWN_TYPE && !names_a_type(place))))
        format = (value_format){attribute->name, attribute->type, attribute->unit, attribute->names};
    value->type = format.type;
    return (!format.names && read_node_address(state, place, value)) ||
           written_value_read(&format, place, state->arena, value, state->error);
}

static void refuse(void *context, const void *place, const zcl_field *field, bool missing)
{
    reading *state = context;
    if (missing)
        document_fail(state->error, place ? place : state->payload->where, "%s needs the field %s",
                      state->payload->command->name, field->name);
    else
        document_fail(state->error, document_place(place, field->name), "%s must have exactly %zu bytes",
                      field->name, field->size);
}

static const zcl_field *find_row(const zcl_field *fields, const document_node *key, GError **error)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    for (; fields && fields->name; fields++) {
        if (names_match(fields->name, key->text))
            return fields;
        g_ptr_array_add(known, (gpointer)fields->name);
    }
    g_ptr_array_add(known, NULL);
    if (known->len == 1)
        document_fail(error, key, "this command has no fields");
    else
        document_fail_unknown(error, key, "field", (const char *const *)known->pdata);
    return NULL;
}

/* Every key must name a field, and once the payload is `built`, one that is sent. */
static bool check_keys(const reading *state, const zcl_field *fields, const document_node *map, bool built)
{
    if (map->kind != DOCUMENT_MAP)
        return document_fail(state->error, map, "expected a map from the names of fields to their values");
    for (size_t i = 0; i < map->count; i++) {
        const zcl_field *row = find_row(fields, map->keys[i], state->error);
        if (!row)
            return false;
        if (document_find(map, row->name) != map->items[i])
            return document_fail(state->error, map->keys[i], "%s is given twice", row->name);
        if (built && !g_hash_table_contains(state->used, map->items[i]))
            return document_fail(state->error, map->keys[i],
                                 "%s is not sent when the other fields have these values", row->name);
        bool is_list = row->kind == ZCL_FIELD_LIST;
        for (size_t j = 0; row->fields && j < (is_list ? item_count(map->items[i]) : 1); j++)
            if (!check_keys(state, row->fields, is_list ? find_item(NULL, map->items[i], j) : map->items[i],
                            built))
                return false;
    }
    return true;
}

void *written_payload_read(const written_payload *payload, zcl_arena *arena, GError **error)
{
    static const zcl_source source = {find_member, count_items, find_item, read_value, refuse};
    g_autoptr(GHashTable) used = g_hash_table_new(NULL, NULL);
    reading state = {payload, arena, error, used, NULL};
    const zcl_field *fields = payload->command->fields;
    const document_node *map = payload->fields;
    void *record = zcl_arena_alloc(arena, payload->command->size);
    if ((map && !check_keys(&state, fields, map, false)) ||
        !zcl_build(fields, &source, &state, map, record, arena) ||
        (map && !check_keys(&state, fields, map, true)))
        return NULL;
    if (zcl_encoded_length(fields, record) != SIZE_MAX)
        return record;
    document_fail(error, map ? map : payload->where,
                  "%s cannot be encoded: a list is too long for its count, or does not match it",
                  payload->command->name);
    return NULL;
}

/* What must hold for every command of every built-in cluster. */
#include "scenarios/zcl/lookup.h"
#include "stack/zcl/codec.h"
#include "stack/zcl/global.h"
#include "stack/zcl/rows.h"
#include "ta_clusters/catalog.h"
#include "tests/support/zcl_rig.h"

static void check_rows(const char *owner, const zcl_field *fields, size_t size, const zcl_scope *outer)
{
    zcl_scope scope;
    zcl_scope_open(&scope, outer);
    for (const zcl_field *field = fields; field && field->name; field++) {
        const char *named[] = {field->when.field, field->also.field, field->count_field,
                               field->analog_type_field};
        for (size_t i = 0; i < G_N_ELEMENTS(named); i++)
            ck_assert_msg(zcl_scope_includes(&scope, &(zcl_field){.when = {.field = named[i]}}),
                          "%s.%s names no earlier field", owner, field->name);
        ck_assert_msg(field->offset + field->size <= size, "%s.%s is outside its struct", owner, field->name);
        zcl_field row = field->kind == ZCL_FIELD_LIST ? zcl_item_row(field) : *field;
        const zcl_type_info *type = zcl_type_describe(row.type);
        if (row.kind == ZCL_FIELD_RECORD)
            check_rows(owner, row.fields, row.size, &scope);
        else if (row.kind == ZCL_FIELD_BYTES ||
                 (row.kind == ZCL_FIELD_SCALAR && zcl_form_has_octets(type->form)))
            ck_assert_msg(row.size == sizeof(zcl_octets), "%s.%s is no zcl_octets", owner, field->name);
        else if (row.kind == ZCL_FIELD_SCALAR)
            ck_assert_msg(row.size >= type->width && row.size <= sizeof(uint64_t),
                          "%s.%s has the wrong width", owner, field->name);
        zcl_scope_note(&scope, field, &(zcl_value){0});
    }
}

static void check_commands(const zcl_command *commands)
{
    for (const zcl_command *command = commands; command && command->name; command++) {
        check_rows(command->name, command->fields, command->size, NULL);
        g_auto(GStrv) responses = g_strsplit(command->response ? command->response : "", "|", 0);
        for (char **name = responses; *name; name++) {
            const zcl_command *response = commands;
            while (response->name && strcmp(response->name, *name) != 0)
                response++;
            ck_assert_msg(response->name, "%s is answered by no command called %s", command->name, *name);
        }
    }
}

START_TEST(tables_are_consistent)
{
    const zcl_cluster_definition *cluster;
    check_commands(zcl_global_commands);
    for (size_t i = 0; i < ZCL_GLOBAL_COMMANDS; i++)
        ck_assert_uint_eq(zcl_global_commands[i].id, i);
    for (size_t i = 0; (cluster = catalog_cluster_at(i)); i++) {
        ck_assert_ptr_eq(catalog_cluster(cluster->id), cluster);
        ck_assert_ptr_eq(lookup_cluster(NULL, &(document_node){.text = cluster->name}, NULL), cluster);
        check_commands(cluster->commands);
        for (const zcl_command *command = cluster->commands; command && command->name; command++)
            ck_assert_ptr_eq(zcl_find_command(cluster, command->to, command->id), command);
        for (const zcl_attribute *attribute = cluster->attributes; attribute && attribute->name; attribute++)
            ck_assert_ptr_eq(zcl_find_attribute(cluster, attribute->side, attribute->id), attribute);
    }
}
END_TEST

/* A source of payloads whose numbers are all as near as they can be to one number. */
static const void *any_member(G_GNUC_UNUSED void *context, const void *place,
                              G_GNUC_UNUSED const zcl_field *field)
{
    return place;
}

static bool two_items(G_GNUC_UNUSED void *context, G_GNUC_UNUSED const void *place,
                      G_GNUC_UNUSED const zcl_field *field, size_t *count)
{
    *count = 2;
    return true;
}

static const void *any_item(G_GNUC_UNUSED void *context, const void *place, G_GNUC_UNUSED size_t index)
{
    return place;
}

static bool some_value(G_GNUC_UNUSED void *context, const void *place, const zcl_field *field,
                       zcl_value *value)
{
    static const uint8_t filler[32] = "0123456789abcdef0123456789abcde";
    if (value->type == ZCL_UNKNOWN_TYPE)
        value->type = ZCL_UINT16;
    const zcl_type_info *type = zcl_type_describe(value->type);
    if (zcl_form_has_octets(type->form))
        value->octets =
            (zcl_octets){filler, field->kind == ZCL_FIELD_FIXED ? field->size : MAX(type->width, 2)};
    else if (field->names == zcl_type_names)
        value->number = ZCL_UINT16;
    else
        value->number = (int64_t)(*(const uint64_t *)place &
                                  zcl_all_ones(type->width) >> (type->form == ZCL_FORM_SIGNED));
    return true;
}

/* Whether a shorter payload could be whole. */
static bool has_open_end(const zcl_field *fields)
{
    for (const zcl_field *field = fields; field && field->name; field++) {
        bool uncounted = (field->kind == ZCL_FIELD_LIST || field->kind == ZCL_FIELD_BYTES) &&
                         !field->count_prefix && !field->count_field;
        if (uncounted || field->optional || field->revision || has_open_end(field->fields))
            return true;
    }
    return false;
}

static zcl_status verdict_on(const zcl_command *command, const uint8_t *payload, size_t length)
{
    zcl_arena arena = {0};
    byte_reader reader = reader_over(payload, length);
    zcl_status status = zcl_decode(command->fields, &reader, zcl_arena_alloc(&arena, command->size), &arena);
    zcl_arena_clear(&arena);
    return status;
}

static void fail_on_command(G_GNUC_UNUSED void *context, G_GNUC_UNUSED zcl_cluster *cluster,
                            const zcl_message *message)
{
    ck_abort_msg("a bad %s was accepted", message->command->name);
}

static void fail_on_change(G_GNUC_UNUSED void *context, G_GNUC_UNUSED zcl_cluster *cluster,
                           const zcl_attribute *attribute)
{
    ck_abort_msg("a bad frame changed %s", attribute->name);
}

static void assert_refused(zcl_rig *rig, zcl_cluster *cluster, const zcl_header *header, zcl_octets frame,
                           zcl_status status)
{
    const zcl_cluster_definition *definition = zcl_definition(cluster);
    size_t state_size = (header->to == ZCL_SERVER ? definition->server : definition->client).state_size;
    g_autofree void *before = g_memdup2(zcl_state(cluster), state_size);
    zcl_send_frame(rig->tool->endpoint, definition->id, frame,
                   &(zcl_request){.to = simulation_address(rig->device)});
    const char *heard = zcl_rig_wait(rig, SIM_MS(500));
    bool silent = header->global && (header->command == ZCL_DEFAULT_RESPONSE ||
                                     header->command == ZCL_WRITE_ATTRIBUTES_NO_RESPONSE);
    g_autofree char *expected = g_strdup_printf("%02x0b%02x%02x", header->sequence, header->command, status);
    ck_assert_msg(silent ? !*heard : g_str_has_suffix(heard, expected) && !strchr(heard, '|'),
                  "%s command %02x of %zu bytes got '%s'", definition->name, header->command, frame.length,
                  heard);
    ck_assert(state_size == 0 || memcmp(before, zcl_state(cluster), state_size) == 0);
}

/* Returns how many bad frames it sent. */
static unsigned abuse(zcl_rig *rig, zcl_cluster *cluster, const zcl_command *command, bool global,
                      uint64_t number)
{
    static const zcl_source source = {any_member, two_items, any_item, some_value, NULL};
    uint16_t manufacturer =
        command->manufacturer ? command->manufacturer : zcl_definition(cluster)->manufacturer;
    zcl_header header = {global, zcl_side_of(cluster), true, manufacturer != 0, manufacturer,
                         0x5a,   command->id};
    uint8_t frame[1024];
    byte_writer writer = writer_over(frame, sizeof frame);
    zcl_write_header(&writer, &header);
    size_t start = writer.length;
    zcl_arena arena = {0};
    void *record = zcl_arena_alloc(&arena, command->size);
    ck_assert_msg(zcl_build(command->fields, &source, NULL, &number, record, &arena), "%s cannot be built",
                  command->name);
    bool encoded = zcl_encode(command->fields, record, &writer);
    zcl_arena_clear(&arena);
    ck_assert_msg(encoded || number != 0, "%s cannot be encoded", command->name);

    unsigned sent = 0;
    for (size_t length = start; encoded && length <= writer.length; length++) {
        zcl_status status = verdict_on(command, frame + start, length - start);
        if (!has_open_end(command->fields))
            ck_assert_msg((status == ZCL_MALFORMED_COMMAND) == (length < writer.length),
                          "%s, cut to %zu bytes", command->name, length);
        if (status != ZCL_SUCCESS)
            assert_refused(rig, cluster, &header, (zcl_octets){frame, length}, status);
        sent += status != ZCL_SUCCESS;
    }
    return sent;
}

START_TEST(truncated_and_invalid_frames_are_refused_and_change_nothing)
{
    static const zcl_listener listener = {.received = fail_on_command, .changed = fail_on_change};
    static const uint64_t numbers[] = {0, 1, 2, UINT64_MAX};
    g_autoptr(zcl_rig) rig = zcl_rig_new("network.security=none");
    const zcl_cluster_definition *definition;
    unsigned sent = 0;
    for (size_t i = 0; (definition = catalog_cluster_at(i)); i++) {
        zcl_cluster *sides[] = {zcl_add_cluster(rig->device->endpoint, definition, ZCL_SERVER, NULL, 0),
                                zcl_add_cluster(rig->device->endpoint, definition, ZCL_CLIENT, NULL, 0)};
        zcl_listen(sides[ZCL_SERVER], &listener, NULL);
        zcl_listen(sides[ZCL_CLIENT], &listener, NULL);
        for (size_t n = 0; n < G_N_ELEMENTS(numbers); n++) {
            for (const zcl_command *command = definition->commands; command && command->name; command++)
                sent += abuse(rig, sides[command->to], command, false, numbers[n]);
            for (const zcl_command *command = zcl_global_commands; i == 0 && command->name; command++)
                sent += abuse(rig, sides[ZCL_SERVER], command, true, numbers[n]);
        }
    }
    ck_assert_uint_gt(sent, 500);
}
END_TEST

void zcl_tables_test(Suite *suite)
{
    TCase *tests = test_case(suite, "tables");
    tcase_add_test(tests, tables_are_consistent);
    tcase_add_test(tests, truncated_and_invalid_frames_are_refused_and_change_nothing);
}

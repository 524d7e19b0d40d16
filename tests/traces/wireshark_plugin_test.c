/* Encodes every command of every registered cluster in as many variants as it takes to use each of its
 * fields, and looks for each value in what tshark shows with the plug-in. */
#include "analysis/results.h"
#include "stack/zcl/global.h"
#include "stack/zcl/rows.h"
#include "ta_clusters/catalog.h"
#include "tests/support/captures.h"
#include "traces/decoder/zcl_json.h"

#include <stdlib.h>

enum {
    ATTEMPTS = 3000,
    LONGEST_FRAME = 1500
};

typedef struct {
    GRand *random;
    const zcl_field *payload;
    uint8_t letters[256];
    GHashTable *used_rows;
    GString *filter;      /* of the record being visited */
    json_t *expectations; /* of the current frame: pairs of a filter name and a value */
    GByteArray *capture;
    json_t *frames;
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

static int64_t any_number(generator *making, const zcl_field *field, const zcl_type_info *type)
{
    g_autoptr(GArray) deciding = g_array_new(FALSE, FALSE, sizeof(int64_t));
    collect_deciding_values(making->payload, field->name, deciding);
    uint64_t bits = g_rand_int(making->random);
    bits = bits << 32 | g_rand_int(making->random);
    if (deciding->len > 0 && g_rand_boolean(making->random))
        return g_array_index(deciding, int64_t, bits % deciding->len);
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

static void append_name(GString *filter, const char *name)
{
    g_autofree char *spelt = g_strcanon(g_strdup(name), G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS, '_');
    g_string_append_printf(filter, ".%s", spelt);
}

static void remove_name(GString *filter)
{
    g_string_truncate(filter, (size_t)(strrchr(filter->str, '.') - filter->str));
}

static void expect_value(void *context, const zcl_field *field, const zcl_value *value)
{
    generator *making = context;
    if (value->octets.length == 0 && zcl_type_describe(value->type)->width == 0)
        return; /* nothing was left for it */
    g_hash_table_add(making->used_rows, (void *)field);
    append_name(making->filter, field->name);
    json_array_append_new(making->expectations,
                          json_pack("[so]", making->filter->str, zcl_value_json(value, FOR_PROGRAMS)));
    remove_name(making->filter);
}

static void enter_record(void *context, const zcl_field *field, bool list)
{
    if (!list)
        append_name(((generator *)context)->filter, field->name);
}

static void leave_record(void *context, const zcl_field *field, bool list)
{
    (void)field;
    if (!list)
        remove_name(((generator *)context)->filter);
}

static const zcl_field *unused_row(const generator *making, const zcl_field *rows)
{
    for (const zcl_field *row = rows; row && row->name; row++) {
        const zcl_field *unused = row->fields ? unused_row(making, row->fields)
                                  : g_hash_table_contains(making->used_rows, row) ? NULL
                                                                                  : row;
        if (unused)
            return unused;
    }
    return NULL;
}

/* Encoding fills in the counts, so the values to expect are read back. */
static bool write_payload(generator *making, const zcl_command *command, byte_writer *frame)
{
    static const zcl_source source = {
        .member = any_member, .count = any_count, .item = any_item, .value = any_value};
    static const zcl_visitor visitor = {.value = expect_value, .enter = enter_record, .leave = leave_record};
    zcl_arena arena = {0};
    void *built = zcl_arena_alloc(&arena, command->size);
    void *read_back = zcl_arena_alloc(&arena, command->size);
    size_t start = frame->length;
    making->payload = command->fields;
    bool written = zcl_build(command->fields, &source, making, making, built, &arena) &&
                   zcl_encode(command->fields, built, frame);
    byte_reader reader = reader_over(frame->start + start, frame->length - start);
    written = written && zcl_decode(command->fields, &reader, read_back, &arena) != ZCL_MALFORMED_COMMAND;
    if (written)
        zcl_visit(command->fields, read_back, &visitor, making);
    zcl_arena_clear(&arena);
    return written;
}

static void write_headers(byte_writer *frame, const zcl_cluster_definition *cluster,
                          const zcl_command *command, bool global)
{
    g_autoptr(GByteArray) lower = test_hex(DATA_HEADERS("01", "01") "00 01");
    write_bytes(frame, lower->data, lower->len);
    write_u16(frame, cluster->id);
    write_bytes(frame, "\x07\x01\x01\x01", 4);
    uint16_t manufacturer = command->manufacturer ? command->manufacturer : cluster->manufacturer;
    zcl_write_header(frame, &(zcl_header){.global = global,
                                          .to = command->to,
                                          .command = command->id,
                                          .manufacturer_specific = manufacturer != 0,
                                          .manufacturer = manufacturer});
}

static void add_variants(generator *making, const zcl_cluster_definition *cluster, const zcl_command *command,
                         bool global)
{
    g_string_assign(making->filter, "zbee_ta");
    append_name(making->filter, global ? "global" : cluster->name);
    append_name(making->filter, command->name);
    g_hash_table_remove_all(making->used_rows);
    bool any = false;
    for (unsigned attempt = 0; !any || unused_row(making, command->fields); attempt++) {
        if (attempt == ATTEMPTS)
            ck_abort_msg("no variant of %s has %s", making->filter->str,
                         any ? unused_row(making, command->fields)->name : "an encoding");
        uint8_t bytes[LONGEST_FRAME];
        byte_writer frame = writer_over(bytes, sizeof bytes);
        write_headers(&frame, cluster, command, global);
        g_autoptr(json_t) expectations = json_pack("[[ss]]", "zbee_ta.command", command->name);
        making->expectations = expectations;
        unsigned used = g_hash_table_size(making->used_rows);
        if (!write_payload(making, command, &frame) || (any && g_hash_table_size(making->used_rows) == used))
            continue;
        any = true;
        pcap_file_add(making->capture, bytes, frame.length, 0);
        json_array_append(making->frames, expectations);
    }
}

static bool shows(const char *shown, const json_t *value)
{
    if (json_is_integer(value))
        return strtoll(shown, NULL, 0) == json_integer_value(value);
    if (json_is_real(value))
        return g_ascii_strtod(shown, NULL) == json_real_value(value);
    const char *text = json_string_value(value);
    if (g_str_has_prefix(text, "0x"))
        return strtoull(shown, NULL, 0) == strtoull(text, NULL, 0);
    g_autoptr(GString) joined = g_string_new(shown);
    g_string_replace(joined, ":", "", 0);
    return strcmp(shown, text) == 0 || strcmp(joined->str, text) == 0;
}

/* The fields must come in the order of the payload. */
static void assert_packet_shows(const char *packet, json_t *expectations)
{
    for (size_t i = 0; i < json_array_size(expectations); i++) {
        const char *filter = json_string_value(json_array_get(json_array_get(expectations, i), 0));
        json_t *value = json_array_get(json_array_get(expectations, i), 1);
        g_autofree char *opening = g_strdup_printf("<field name=\"%s\"", filter);
        packet = strstr(packet, opening);
        if (!packet)
            ck_abort_msg("tshark does not show %s", filter);
        packet = strstr(packet, " show=\"") + strlen(" show=\"");
        g_autofree char *shown = g_strndup(packet, strcspn(packet, "\""));
        if (!shows(shown, value))
            ck_abort_msg("tshark shows %s as %s, not %s", filter, shown, json_dumps(value, JSON_ENCODE_ANY));
    }
}

static char *dissect(const GByteArray *capture, const char *format, const char *filter)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result = run_tasim("wireshark", pcap_file_save(capture, folder, "made.pcap"),
                                                 "--tshark", "--", format, "-Y", filter);
    assert_exit(result, 0);
    ck_assert_msg(!strstr(result->err, "Lua") && !strstr(result->out, "Lua Error"), "%.900s %.900s",
                  result->err, strstr(result->out, "Lua Error") ? strstr(result->out, "Lua Error") : "");
    return g_steal_pointer(&result->out);
}

START_TEST(every_field_of_every_command_is_shown)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autoptr(GHashTable) used_rows = g_hash_table_new(NULL, NULL);
    g_autoptr(GString) filter = g_string_new("");
    g_autoptr(GByteArray) capture = pcap_file_new(LINK_WITHOUT_FCS);
    g_autoptr(json_t) frames = json_array();
    generator making = {
        .random = random, .used_rows = used_rows, .filter = filter, .capture = capture, .frames = frames};
    for (size_t i = 0; i < sizeof making.letters; i++)
        making.letters[i] = (uint8_t)('a' + i % 26);
    const zcl_cluster_definition *cluster = NULL;
    for (size_t i = 0; (cluster = catalog_cluster_at(i)); i++)
        for (const zcl_command *command = cluster->commands; command && command->name; command++)
            add_variants(&making, cluster, command, false);
    for (const zcl_command *command = zcl_global_commands; command->name; command++)
        add_variants(&making, catalog_cluster_named("partition"), command, true);

    g_autofree char *pdml = dissect(capture, "-Tpdml", "frame");
    ck_assert_ptr_null(strstr(pdml, "zbee_ta.malformed"));
    ck_assert_ptr_null(strstr(pdml, "zbee_ta.surplus"));
    g_auto(GStrv) packets = g_strsplit(pdml, "<packet>", -1);
    ck_assert_uint_eq(g_strv_length(packets), json_array_size(frames) + 1);
    for (size_t i = 0; i < json_array_size(frames); i++)
        assert_packet_shows(packets[i + 1], json_array_get(frames, i));
}
END_TEST

#define PARTITION(number) DATA_HEADERS(number, number) "00 01 1600 0701 01" number

START_TEST(frames_written_from_the_specification_can_be_filtered)
{
    g_autoptr(GByteArray) capture = pcap_file(
        LINK_WITHOUT_FCS, PARTITION("01") "11 44 02 0000 0600 20 32",
        PARTITION("02") "11 44 00 01 02 05 18440a0500", PARTITION("03") "11 44 00 00 01 03 420178 0000",
        PARTITION("04") "19 44 00 01 2c01 2d01 2e01", PARTITION("05") "11 45 00 00 01 7f 00",
        PARTITION("06") "18 46 0a 0000 48 48 feff 48 feff", PARTITION("07") "11");
    g_autofree char *lines =
        dissect(capture, "-P",
                "(frame.number == 1 && zbee_ta.partition.attr.InterframeDelay == 50) ||"
                "(frame.number == 2 && "
                "zbee_ta.partition.TransferPartitionedFrame.FragmentationOptions.FirstBlock == 1) ||"
                "(frame.number == 3 && zbee_ta.basic.attr.ModelIdentifier == \"x\") ||"
                "(frame.number == 4 && zbee_ta.partition.MultipleACK.NACKIds == 302 && !_ws.malformed) ||"
                "(frame.number in {5,6} && zbee_ta.malformed) || frame.number == 7");
    g_auto(GStrv) rows = g_strsplit(g_strchomp(lines), "\n", -1);
    ck_assert_msg(g_strv_length(rows) == 7, "%s", lines);
    assert_contains(rows[2],
                    "partition: TransferPartitionedFrame, Seq: 68, completes basic: ReportAttributes");
}
END_TEST

void wireshark_plugin_test(Suite *suite)
{
    TCase *tests = test_heavy_case(suite, "tshark");
    tcase_add_test(tests, every_field_of_every_command_is_shown);
    tcase_add_test(tests, frames_written_from_the_specification_can_be_filtered);
}

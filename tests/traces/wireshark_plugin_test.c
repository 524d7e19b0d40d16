/* Encodes every command of every registered cluster in as many variants as it takes to use each of its
 * fields, and looks for each value in what tshark shows with the plug-in. */
#include "stack/zcl/global.h"
#include "ta_clusters/catalog.h"
#include "ta_clusters/partition/partition.h"
#include "tests/support/captures.h"
#include "tests/support/command_samples.h"
#include "traces/decoder/zcl_json.h"
#include "traces/json_values.h"

#include <stdlib.h>

enum {
    ATTEMPTS = 3000,
    LONGEST_FRAME = 1500
};

typedef struct {
    GRand *random;
    GHashTable *used_rows;
    GString *filter;      /* of the record being visited */
    json_t *expectations; /* of the current frame: pairs of a filter name and a value */
    GByteArray *capture;
    json_t *frames;
} generator;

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

static bool write_frame(generator *making, const zcl_cluster_definition *cluster, const zcl_command *command,
                        bool global, byte_writer *frame)
{
    static const zcl_visitor visitor = {.value = expect_value, .enter = enter_record, .leave = leave_record};
    g_autoptr(GByteArray) lower = test_hex(DATA_HEADERS("01", "01") "00 01");
    write_bytes(frame, lower->data, lower->len);
    write_u16(frame, cluster->id);
    write_bytes(frame, "\x07\x01\x01\x01", 4);
    zcl_arena arena = {0};
    const void *payload = command_sample(making->random, cluster, command, global, frame, &arena);
    if (payload)
        zcl_visit(command->fields, payload, &visitor, making);
    zcl_arena_clear(&arena);
    return payload != NULL;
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
        g_autoptr(json_t) expectations = json_pack("[[ss]]", "zbee_ta.command", command->name);
        making->expectations = expectations;
        unsigned used = g_hash_table_size(making->used_rows);
        if (!write_frame(making, cluster, command, global, &frame) ||
            (any && g_hash_table_size(making->used_rows) == used))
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
    const zcl_cluster_definition *cluster = NULL;
    for (size_t i = 0; (cluster = catalog_cluster_at(i)); i++)
        for (const zcl_command *command = cluster->commands; command && command->name; command++)
            add_variants(&making, cluster, command, false);
    for (const zcl_command *command = zcl_global_commands; command->name; command++)
        add_variants(&making, catalog_cluster(PARTITION_CLUSTER), command, true);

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
    g_autoptr(GByteArray) capture = pcap_file_with(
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

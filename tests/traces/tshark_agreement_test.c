/* `tasim decode --json` against tshark, frame by frame and field by field. */
#include "analysis/results.h"
#include "tests/support/json_checks.h"
#include "tests/support/unusual_frames.h"

#include <stdlib.h>

/* Wireshark names some fields by their context, so there may be several, of which the first present counts.
 */
static const struct {
    const char *path, *fields;
} headers[] = {{"mac.sequence", "wpan.seq_no"},
               {"mac.version", "wpan.version"},
               {"mac.ack_request", "wpan.ack_request"},
               {"mac.frame_pending", "wpan.pending"},
               {"mac.destination_pan", "wpan.dst_pan"},
               {"mac.destination", "wpan.dst16"},
               {"mac.source", "wpan.src16"},
               {"mac.command_id", "wpan.cmd"},
               {"mac.fields.extended_pan_id", "zbee_beacon.ext_panid"},
               {"green_power.source_id", "zbee_nwk_gp.source_id"},
               {"nwk.source", "zbee_nwk.src"},
               {"nwk.destination", "zbee_nwk.dst"},
               {"nwk.radius", "zbee_nwk.radius"},
               {"nwk.sequence", "zbee_nwk.seqno"},
               {"nwk.relay_index", "zbee_nwk.relay.index"},
               {"nwk.relays.0", "zbee_nwk.relay"},
               {"nwk.command_id", "zbee_nwk.cmd.id"},
               {"nwk.fields.cost", "zbee_nwk.cmd.route.cost"},
               {"aps.counter", "zbee_aps.counter"},
               {"aps.ack_request", "zbee_aps.ack_req"},
               {"aps.destination_endpoint", "zbee_aps.dst"},
               {"aps.source_endpoint", "zbee_aps.src"},
               {"aps.group", "zbee_aps.group"},
               {"aps.profile", "zbee_aps.profile"},
               {"aps.cluster", "zbee_aps.cluster zbee_aps.zdp_cluster"},
               {"aps.command_id", "zbee_aps.cmd.id"},
               {"zdp.sequence", "zbee_zdp.seqno"},
               {"zdp.fields.status", "zbee_zdp.status"},
               {"zcl.sequence", "zbee_zcl.cmd.tsn"},
               {"zcl.manufacturer", "zbee_zcl.cmd.mc"},
               {"zcl.disable_default_response", "zbee_zcl.ddr"}};

static const struct {
    const char *name, *key;
    unsigned zcl, zdp;
} real[] = {{"zbtk-trace.pcap", "52f0fe8052ebb35907daa243c95a2ff4", 18, 0},
            {"abeille-keyfob-join.pcapng", "6fe8cd2edb64190a07a025a6f39cf102", 113, 89},
            {"scapy-join-authenticate.pcap", NULL, 0, 0}};

static void add_key(GPtrArray *arguments, const char *key)
{
    g_ptr_array_add(arguments, g_strdup("-o"));
    g_ptr_array_add(arguments, g_strdup_printf("uat:zigbee_pc_keys:\"%s\",\"Normal\",\"\"", key));
}

/* Stock tshark's layers for each frame. */
static json_t *tshark_frames(const char *capture, const char *key)
{
    g_autoptr(GPtrArray) arguments = g_ptr_array_new_with_free_func(g_free);
    const char *const fixed[] = {"tshark", "-r", capture, "-Tjson", "-ezbee_zcl.cmd.id"};
    for (size_t i = 0; i < G_N_ELEMENTS(fixed); i++)
        g_ptr_array_add(arguments, g_strdup(fixed[i]));
    add_key(arguments, DEFAULT_LINK_KEY);
    if (key)
        add_key(arguments, key);
    for (size_t i = 0; i < G_N_ELEMENTS(headers); i++) {
        g_auto(GStrv) fields = g_strsplit(headers[i].fields, " ", -1);
        for (char **field = fields; *field; field++)
            g_ptr_array_add(arguments, g_strconcat("-e", *field, NULL));
    }
    g_ptr_array_add(arguments, NULL);
    g_autoptr(program_result) result = program_run((const char *const *)arguments->pdata);
    assert_exit(result, 0);
    return json_loads(result->out, 0, NULL);
}

static void compare_field(json_t *ours, const char *path, json_t *theirs, const char *fields)
{
    g_auto(GStrv) names = g_strsplit(fields, " ", -1);
    const char *expected = NULL;
    for (char **name = names; *name && !expected; name++)
        expected = json_string_value(json_array_get(json_object_get(theirs, *name), 0));
    json_t *actual = json_at(ours, path);
    bool same = !expected == !actual;
    if (same && json_is_string(actual)) {
        same = strcmp(expected, json_string_value(actual)) == 0;
    } else if (same && actual) {
        long long number = strcmp(expected, "True") == 0 ? 1 : strtoll(expected, NULL, 0);
        same = number == (json_is_boolean(actual) ? json_is_true(actual) : json_integer_value(actual));
    }
    if (!same)
        ck_abort_msg("tshark has %s as %s in %.1500s", path, expected ? expected : "absent",
                     json_dumps(ours, JSON_COMPACT));
}

static void assert_agreement(json_t *ours, const char *capture, const char *key)
{
    g_autoptr(json_t) theirs = tshark_frames(capture, key);
    ck_assert_uint_eq(json_array_size(ours), json_array_size(theirs));
    for (size_t i = 0; i < json_array_size(ours); i++) {
        json_t *frame = json_array_get(ours, i);
        json_t *layers = json_at(json_array_get(theirs, i), "_source.layers");
        /* What can be made of the header of a damaged frame is a matter of taste. */
        bool damaged = json_is_false(json_object_get(frame, "fcs_ok"));
        for (size_t row = 0; row < G_N_ELEMENTS(headers); row++)
            if (!damaged || !g_str_has_prefix(headers[row].path, "mac."))
                compare_field(frame, headers[row].path, layers, headers[row].fields);
        if (json_is_true(json_at(frame, "zcl.global")))
            compare_field(frame, "zcl.command_id", layers, "zbee_zcl.cmd.id");
    }
}

static json_t *decode(const char *capture, const char *key)
{
    g_autoptr(program_result) result =
        key ? run_tasim("decode", capture, "--json", "--key", key) : run_tasim("decode", capture, "--json");
    assert_exit(result, 0);
    return json_lines(result->out);
}

static unsigned count_with(json_t *frames, const char *path)
{
    unsigned count = 0;
    for (size_t i = 0; i < json_array_size(frames); i++)
        count += json_at(json_array_get(frames, i), path) != NULL;
    return count;
}

START_TEST(on_real_captures)
{
    g_autofree char *capture = real_capture(real[_i].name);
    if (!capture)
        return;
    /* A capture of a join must do without its key. */
    g_autoptr(json_t) frames = decode(capture, strstr(capture, "-join") ? NULL : real[_i].key);
    assert_agreement(frames, capture, real[_i].key);
    ck_assert_uint_eq(count_with(frames, "zcl"), real[_i].zcl);
    ck_assert_uint_eq(count_with(frames, "zdp"), real[_i].zdp);
}
END_TEST

START_TEST(on_unusual_frames)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(GByteArray) file = pcap_file_with(LINK_WITHOUT_FCS, UNUSUAL_FRAMES);
    const char *capture = pcap_file_save(file, folder, "unusual.pcap");
    g_autoptr(json_t) frames = decode(capture, NULL);
    assert_agreement(frames, capture, NULL);
    ck_assert_uint_eq(count_with(frames, "zcl"), 6);
}
END_TEST

START_TEST(on_a_simulated_mesh_that_joins_and_fragments)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *scenario = scratch_write(
        folder, "mesh.yaml",
        "version: 1\nduration: 100s\nnetwork: {start: join, key: '000102030405060708090a0b0c0d0e0f'}\n"
        "nodes:\n"
        "  hub: {role: coordinator, position: [0, 0]}\n"
        "  relay: {role: router, position: [70, 0]}\n"
        "  leaf: {role: end_device, position: [140, 0]}\n"
        "traffic:\n"
        "  small: {type: datagram, from: leaf, to: hub, size: 20, interval: 1s, aps_ack: true, link_key: "
        "true, start: 70s, count: 5}\n"
        "  large: {type: datagram, from: hub, to: relay, size: 300, interval: 1s, aps_ack: true, start: 80s, "
        "count: 3}\n");
    g_autoptr(program_result) run = run_tasim("run", scenario, "--out", scratch_path(folder, "out"));
    assert_exit(run, 0);
    g_autoptr(json_t) frames = decode(scratch_path(folder, "out"), NULL);
    assert_agreement(frames, scratch_path(folder, "out/trace.pcap"), "000102030405060708090a0b0c0d0e0f");
    ck_assert_uint_eq(count_with(frames, "problem"), 0);
    ck_assert_uint_ge(count_with(frames, "aps.aps.fields.key"), 1);
    ck_assert_uint_ge(count_with(frames, "zcl"), 2 * 5 + 3);
}
END_TEST

void tshark_agreement_test(Suite *suite)
{
    TCase *tests = test_heavy_case(suite, "headers");
    tcase_add_loop_test(tests, on_real_captures, 0, G_N_ELEMENTS(real));
    tcase_add_test(tests, on_unusual_frames);
    tcase_add_test(tests, on_a_simulated_mesh_that_joins_and_fragments);
}

#include "analysis/results.h"
#include "tests/support/program.h"

#include <string.h>

#define STAR "scenarios/star-load.yaml"
#define KEY "000102030405060708090a0b0c0d0e0f"

static const char small[] = "version: 1\n"
                            "duration: 10s\n"
                            "network: {key: '" KEY "'}\n"
                            "radio: {rssi_noise: 2dB}\n"
                            "nodes:\n"
                            "  hub: {role: coordinator, position: [0, 0]}\n"
                            "  west: {role: end_device, position: [-80, 0]}\n"
                            "  east: {role: end_device, position: [80, 0]}\n"
                            "traffic:\n"
                            "  f: {type: datagram, from: [west, east], to: hub, size: 30, interval: 200ms,\n"
                            "      arrivals: poisson, aps_ack: true}\n"
                            "expect:\n"
                            "  - flows.f.delivered > 10\n";

/* Runs the small scenario into `out`, with one more option or none. */
static void run_small(scratch *folder, const char *out, const char *option, int status)
{
    g_autoptr(program_result) result = run_tasim("run", scratch_write(folder, "small.yaml", small), "--out",
                                                 scratch_path(folder, out), option);
    assert_exit(result, status);
}

static char *fingerprint_of(scratch *folder, const char *out)
{
    g_autoptr(json_t) results = results_load(scratch_path(folder, out), NULL);
    ck_assert_ptr_nonnull(results);
    return g_strdup(json_string_value(json_object_get(results, "fingerprint")));
}

START_TEST(the_same_seed_gives_the_same_bytes_and_another_does_not)
{
    g_autoptr(scratch) folder = scratch_new();
    run_small(folder, "a", NULL, 0);
    run_small(folder, "b", NULL, 0);
    run_small(folder, "c", "--seed=2", 0);
    ck_assert(scratch_same_bytes(folder, "a/trace.pcap", "b/trace.pcap"));
    ck_assert(scratch_same_bytes(folder, "a/results.json", "b/results.json"));
    ck_assert(!scratch_same_bytes(folder, "a/trace.pcap", "c/trace.pcap"));
    assert_contains(scratch_read(folder, "c/results.json"), "\"seed\": 2,");
}
END_TEST

START_TEST(how_a_run_is_captured_does_not_change_it)
{
    g_autoptr(scratch) folder = scratch_new();
    run_small(folder, "a", NULL, 0);
    run_small(folder, "b", _i ? "--no-trace" : "--set=capture.node=west", 0);
    ck_assert(scratch_same_bytes(folder, "a/results.json", "b/results.json"));
    ck_assert_int_eq(scratch_has(folder, "b/trace.pcap"), !_i);
}
END_TEST

START_TEST(the_resolved_scenario_repeats_the_run)
{
    g_autoptr(scratch) folder = scratch_new();
    run_small(folder, "a", "--set=traffic.f.size=60", 0);
    g_autofree char *first = fingerprint_of(folder, "a");
    g_autoptr(program_result) again =
        run_tasim("run", scratch_path(folder, "a/scenario.yaml"), "--out", scratch_path(folder, "a"));
    assert_exit(again, 0);
    g_autofree char *second = fingerprint_of(folder, "a");
    ck_assert_str_eq(first, second);
}
END_TEST

START_TEST(a_failed_expectation_gives_status_1_and_still_writes_results)
{
    g_autoptr(scratch) folder = scratch_new();
    run_small(folder, "a", "--set=expect=[nodes.hub.nwk.relayed > 0]", 1);
    assert_contains(scratch_read(folder, "a/results.json"), "\"passed\": false");
}
END_TEST

static const char *const mistakes[][4] = {
    {"size: 30", "sise: 30", "small.yaml:10:", "size"},
    {"200ms", "200", "small.yaml:10:", "unit"},
    {"to: hub", "to: hob", "small.yaml:10:", "hub"},
    {"f.delivered", "f.deliverd", "small.yaml:13:", "did you mean flows.f.delivered"},
};

START_TEST(bad_input_gives_status_2_and_its_place_before_anything_is_written)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(GString) text = g_string_new(small);
    g_string_replace(text, mistakes[_i][0], mistakes[_i][1], 1);
    g_autoptr(program_result) result =
        run_tasim("run", scratch_write(folder, "small.yaml", text->str), "--out", scratch_path(folder, "a"));
    assert_exit(result, 2);
    assert_contains(result->err, mistakes[_i][2]);
    assert_contains(result->err, mistakes[_i][3]);
    ck_assert(!scratch_has(folder, "a"));
}
END_TEST

START_TEST(a_seed_that_does_not_parse_stops_the_run)
{
    g_autoptr(scratch) folder = scratch_new();
    run_small(folder, "a", "--seed=1x", 2);
    ck_assert(!scratch_has(folder, "a"));
}
END_TEST

START_TEST(a_file_that_tasim_did_not_write_is_never_replaced)
{
    g_autoptr(scratch) folder = scratch_new();
    scratch_write(folder, "a/scenario.yaml", "mine");
    run_small(folder, "a", NULL, 2);
    ck_assert_str_eq(scratch_read(folder, "a/scenario.yaml"), "mine");
    ck_assert(!scratch_has(folder, "a/results.json"));
}
END_TEST

START_TEST(an_unwritable_folder_gives_status_3)
{
    g_autoptr(scratch) folder = scratch_new();
    run_small(folder, "small.yaml/inside", NULL, 3);
}
END_TEST

/* $0 is tasim and $1 the folder. The long run is stopped as soon as it has captured something. */
#define LONG_RUN "\"$0\" run " STAR " --set duration=10h --out \"$1\""
#define STOPPED_BY(signal)                                                                             \
    "set -m; " LONG_RUN " & until [ -n \"$(find \"$1\"/incomplete-* -size +100k 2>/dev/null)\" ]; do " \
    "sleep 0.01; done; kill -" signal " $!; wait $!"

static const struct {
    const char *script;
    int status;
    const char *message;
} faults[] = {
    {"ulimit -f 64; " LONG_RUN, 3, "cannot write"},
    {STOPPED_BY("INT"), 3, "the capture so far is"},
    {STOPPED_BY("KILL"), 128 + SIGKILL, ""},
};

START_TEST(a_fault_leaves_the_earlier_result_whole)
{
    g_autoptr(scratch) folder = scratch_new();
    run_small(folder, "a", NULL, 0);
    run_small(folder, "copy", NULL, 0);
    g_autoptr(program_result) result =
        run_program("bash", "-c", faults[_i].script, tasim_path(), scratch_path(folder, "a"));
    assert_exit(result, faults[_i].status);
    assert_contains(result->err, faults[_i].message);
    ck_assert(scratch_same_bytes(folder, "a/results.json", "copy/results.json"));
    ck_assert(scratch_same_bytes(folder, "a/trace.pcap", "copy/trace.pcap"));
    run_small(folder, "a", "--seed=2", 0);
}
END_TEST

START_TEST(a_full_or_closed_standard_output_is_a_failure_that_loses_nothing)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *script = _i ? "\"$0\" run \"$1\" --out \"$2\" >/dev/full"
                            : "exec > >(:); wait $!; \"$0\" run \"$1\" --out \"$2\"";
    g_autoptr(program_result) result =
        run_program("bash", "-c", script, tasim_path(), scratch_write(folder, "s.yaml", small),
                    scratch_path(folder, "a"));
    assert_exit(result, 3);
    g_free(fingerprint_of(folder, "a"));
}
END_TEST

START_TEST(tshark_reads_the_capture_of_an_interrupted_run)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        run_program("bash", "-c", STOPPED_BY("INT") "; mv \"$1\"/incomplete-*/trace.pcap \"$1\"",
                    tasim_path(), scratch_path(folder, "a"));
    assert_contains(result->err, "interrupted");
    ck_assert(!scratch_has(folder, "a/results.json"));
    ck_assert_uint_gt(tshark_count(scratch_path(folder, "a/trace.pcap"), NULL, "wpan.fcs_ok"), 500);
}
END_TEST

START_TEST(tshark_finds_every_frame_with_its_channel_signal_and_checksum)
{
    g_autoptr(scratch) folder = scratch_new();
    run_small(folder, "a", NULL, 0);
    g_autoptr(json_t) results = results_load(scratch_path(folder, "a"), NULL);
    ck_assert_int_eq(
        tshark_count(scratch_path(folder, "a/trace.pcap"), KEY,
                     "wpan.fcs_ok && wpan-tap.ch_num == 15 && wpan-tap.rss == 0 && frame.time_epoch < 10"
                     " && !_ws.malformed && !zbee_sec.encrypted_payload"),
        json_integer_value(json_object_get(json_object_get(results, "radio"), "frames")));
    /* No record comes before the frame that caused it. */
    ck_assert_uint_eq(tshark_count(scratch_path(folder, "a/trace.pcap"), KEY, "frame.time_delta < 0"), 0);
}
END_TEST

START_TEST(one_node_hears_its_parent_but_not_a_hidden_terminal)
{
    g_autoptr(scratch) folder = scratch_new();
    run_small(folder, "a", "--set=capture.node=west", 0);
    const char *capture = scratch_path(folder, "a/trace.pcap");
    /* 80 m is -97 dBm, and the east node, at 160 m, is 9 dB weaker still. */
    ck_assert_uint_gt(
        tshark_count(capture, KEY, "wpan.src16 == 0 && wpan-tap.rss < -90 && wpan-tap.rss > -103"), 50);
    ck_assert_uint_lt(tshark_count(capture, KEY, "wpan.src16 != 0 && wpan-tap.rss < 0"), 3);
}
END_TEST

void run_command_test(Suite *suite)
{
    TCase *tests = test_case(suite, "run");
    tcase_add_test(tests, the_same_seed_gives_the_same_bytes_and_another_does_not);
    tcase_add_loop_test(tests, how_a_run_is_captured_does_not_change_it, 0, 2);
    tcase_add_test(tests, the_resolved_scenario_repeats_the_run);
    tcase_add_test(tests, a_failed_expectation_gives_status_1_and_still_writes_results);
    tcase_add_loop_test(tests, bad_input_gives_status_2_and_its_place_before_anything_is_written, 0,
                        G_N_ELEMENTS(mistakes));
    tcase_add_test(tests, a_seed_that_does_not_parse_stops_the_run);
    tcase_add_test(tests, a_file_that_tasim_did_not_write_is_never_replaced);
    tcase_add_test(tests, an_unwritable_folder_gives_status_3);
    tcase_add_loop_test(tests, a_fault_leaves_the_earlier_result_whole, 0, G_N_ELEMENTS(faults));
    tcase_add_loop_test(tests, a_full_or_closed_standard_output_is_a_failure_that_loses_nothing, 0, 2);
    TCase *judged = test_heavy_case(suite, "tshark");
    tcase_add_test(judged, tshark_reads_the_capture_of_an_interrupted_run);
    tcase_add_test(judged, tshark_finds_every_frame_with_its_channel_signal_and_checksum);
    tcase_add_test(judged, one_node_hears_its_parent_but_not_a_hidden_terminal);
}

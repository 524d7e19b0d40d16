#include "analysis/results.h"
#include "analysis/sweep/folder.h"
#include "cli/command.h"
#include "tests/support/program.h"

#include <glib/gstdio.h>
#include <math.h>
#include <sys/wait.h>
#include <unistd.h>

#define JOURNAL "sweep-journal/all.runs"
#define GRID \
    "--vary", "nodes.till.position=[10, 0],[400, 0]", "--vary", "traffic.f.size=20..40:10", "--seeds", "3"

static const char shop[] =
    "version: 1\n"
    "duration: 5s\n"
    "nodes:\n"
    "  hub: {role: coordinator, position: [0, 0]}\n"
    "  till: {role: router, position: [10, 0]}\n"
    "traffic:\n"
    "  f: {type: datagram, from: till, to: hub, size: 30, interval: 100ms, arrivals: poisson}\n"
    "events:\n"
    "  - {at: 4s, power_off: till}\n";

static const char *shop_in(scratch *folder)
{
    return scratch_has(folder, "shop.yaml") ? scratch_path(folder, "shop.yaml")
                                            : scratch_write(folder, "shop.yaml", shop);
}

/* Sweeps the shop into `out`, and asserts the exit status and a part of standard error. */
#define assert_sweep(folder, out, status, message, ...)                                           \
    do {                                                                                          \
        g_autoptr(program_result) swept =                                                         \
            run_tasim("sweep", shop_in(folder), "--out", scratch_path(folder, out), __VA_ARGS__); \
        assert_exit(swept, status);                                                               \
        assert_contains(swept->err, message);                                                     \
    } while (0)

static void assert_same_tables(scratch *folder, const char *one, const char *other)
{
    for (const char *const *name = (const char *const[]){"runs.csv", "summary.csv", NULL}; *name; name++) {
        g_autofree char *first = g_build_filename(one, *name, NULL);
        g_autofree char *second = g_build_filename(other, *name, NULL);
        ck_assert(scratch_same_bytes(folder, first, second));
    }
}

START_TEST(a_row_is_the_run_that_its_values_and_seed_name)
{
    g_autoptr(scratch) folder = scratch_new();
    assert_sweep(folder, "out", EXIT_DONE, "", GRID, "--seed", "11", "--metric", "nodes.till.energy.used_mj");
    g_autoptr(sweep_folder) table = sweep_folder_load(scratch_path(folder, "out"), NULL);
    ck_assert_uint_eq(table->point_count, 6);
    g_autoptr(program_result) alone = run_tasim("run", shop_in(folder), "--set", "traffic.f.size=40",
                                                "--seed", "12", "--out", scratch_path(folder, "alone"));
    assert_exit(alone, EXIT_DONE);
    g_autoptr(json_t) results = results_load(scratch_path(folder, "alone"), NULL);
    const char *fingerprint = NULL;
    double latency = 0, energy = 0;
    ck_assert_int_eq(json_unpack(results, "{ss s{s{s{sF}}} s{s{s{sF}}}}", "fingerprint", &fingerprint,
                                 "flows", "f", "latency_ms", "mean", &latency, "nodes", "till", "energy",
                                 "used_mj", &energy),
                     0);
    const sweep_point *near = &table->points[2], *far = &table->points[5];
    size_t metric = sweep_folder_metric(table, "flows.f.latency_ms.mean");
    ck_assert_str_eq(near->runs[1].fingerprint, fingerprint);
    ck_assert_double_eq(near->runs[1].values[metric], latency);
    ck_assert_double_eq(near->runs[1].values[sweep_folder_metric(table, "nodes.till.energy.used_mj")],
                        energy);
    ck_assert_double_nan(far->metrics[metric].mean);

    size_t cause = sweep_folder_metric(table, "flows.f.lost") + 1;
    ck_assert(g_str_has_prefix(table->metrics[cause], "flows.f.lost."));
    ck_assert_uint_eq(near->metrics[cause].count, 3);
    ck_assert_double_eq(near->metrics[cause].mean, 0);
    ck_assert_double_gt(far->metrics[cause].mean, 0);
    assert_contains(scratch_read(folder, "out/summary.csv"),
                    "nodes.till.position,traffic.f.size,runs,failed,passed,"
                    "flows.f.offered,flows.f.offered.ci95_low,");
}

START_TEST(workers_shards_and_added_seeds_change_nothing)
{
    g_autoptr(scratch) folder = scratch_new();
    assert_sweep(folder, "one", EXIT_DONE, "", GRID, "-j", "1");
    assert_sweep(folder, "many", EXIT_DONE, "", GRID, "-j", "5", "--seeds", "2");
    assert_sweep(folder, "many", EXIT_DONE, "12 of 18", GRID, "-j", "5");
    assert_same_tables(folder, "one", "many");

    assert_sweep(folder, "a", EXIT_DONE, "", GRID, "--shard", "3/3");
    assert_sweep(folder, "a", EXIT_DONE, "", GRID, "--shard", "1/3");
    g_autoptr(program_result) early = run_tasim("merge", scratch_path(folder, "a"));
    assert_exit(early, EXIT_BAD_INPUT);
    assert_contains(early->err, "6 of the 18 runs are missing");
    assert_sweep(folder, "b", EXIT_DONE, "", GRID, "--shard", "2/3");
    g_autoptr(program_result) merged = run_tasim(
        "merge", scratch_path(folder, "b"), scratch_path(folder, "a"), "--out", scratch_path(folder, "ab"));
    assert_exit(merged, EXIT_DONE);
    assert_same_tables(folder, "one", "ab");
    assert_sweep(folder, "ab", EXIT_DONE, "18 of 18", GRID);

    assert_sweep(folder, "c", EXIT_DONE, "", GRID, "--shard", "2/3", "--set", "duration=6s");
    g_autoptr(program_result) mixed = run_tasim("merge", scratch_path(folder, "a"), scratch_path(folder, "c"),
                                                "--out", scratch_path(folder, "ac"));
    assert_exit(mixed, EXIT_BAD_INPUT);
    ck_assert(!scratch_has(folder, "ac"));
}

static off_t size_of(scratch *folder, const char *name)
{
    GStatBuf status = {0};
    g_stat(scratch_path(folder, name), &status);
    return status.st_size;
}

/* Gives the number of lines that the sweep had written when the signal ended it. */
static unsigned sweep_until_signal(scratch *folder, int signal_number)
{
    const char *argv[] = {tasim_path(), "sweep", shop_in(folder),
                          "--seeds",    "150",   "-j",
                          "1",          "--out", scratch_path(folder, "cut"),
                          NULL};
    GPid pid = 0;
    ck_assert(g_spawn_async(NULL, (char **)argv, NULL, G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_STDERR_TO_DEV_NULL,
                            NULL, NULL, &pid, NULL));
    while (size_of(folder, "cut/" JOURNAL) < 5000)
        g_usleep(500);
    kill(pid, signal_number);
    waitpid(pid, NULL, 0);
    return (unsigned)count_lines(scratch_read(folder, "cut/" JOURNAL));
}

START_TEST(a_killed_sweep_with_a_torn_line_reruns_only_what_is_missing)
{
    g_autoptr(scratch) folder = scratch_new();
    unsigned lines = sweep_until_signal(folder, _i ? SIGINT : SIGKILL);
    const char *text = scratch_read(folder, "cut/" JOURNAL);
    ck_assert_int_eq(truncate(scratch_path(folder, "cut/" JOURNAL), strrchr(text, '\n') - text - 20), 0);
    g_autofree char *note = g_strdup_printf("Resuming: %u of 150", lines - 1);
    assert_sweep(folder, "cut", EXIT_DONE, note, "--seeds", "150");
    assert_sweep(folder, "cut", EXIT_DONE, "150 of 150", "--seeds", "150");
    assert_sweep(folder, "whole", EXIT_DONE, "", "--seeds", "150");
    assert_same_tables(folder, "whole", "cut");
    ck_assert_int_lt(size_of(folder, "cut/" JOURNAL), size_of(folder, "whole/" JOURNAL) * 151 / 150 + 100);
}

START_TEST(a_change_is_noticed_and_the_earlier_sweep_is_kept)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *group = "nodes.more={count: 1, role: end_device, placement: {type: csv, file: at.csv}}";
    scratch_write(folder, "at.csv", "x,y\n5,5\n");
    g_autofree char *yaml = g_strconcat("# a comment changes nothing\n", shop, NULL);
    ck_assert_int_eq(chdir(scratch_path(folder, ".")), 0);
    assert_sweep(folder, "out", EXIT_DONE, "", "--set", group);
    const char *first = scratch_read(folder, "out/runs.csv");
    scratch_write(folder, "shop.yaml", yaml);
    assert_sweep(folder, "out", EXIT_DONE, "5 of 5", "--set", group);
    assert_sweep(folder, "out", EXIT_BAD_INPUT, "it has more seeds", "--set", group, "--seeds", "2");
    assert_sweep(folder, "out", EXIT_BAD_INPUT, "--vary options differ", "--set", group, GRID);

    g_autoptr(program_result) copied =
        run_program("sh", "-c", "cp \"$0\" other && echo >>other && ./other \"$@\"", tasim_path(), "sweep",
                    "shop.yaml", "--set", group, "--out", "out");
    assert_exit(copied, EXIT_BAD_INPUT);
    assert_contains(copied->err, "the tasim program differs");
    scratch_write(folder, "at.csv", "x,y\n5,6\n");
    assert_sweep(folder, "out", EXIT_BAD_INPUT, "a file that the scenario reads differs", "--set", group);
    strstr(yaml, "5s")[0] = '6';
    scratch_write(folder, "shop.yaml", yaml);
    assert_sweep(folder, "out", EXIT_BAD_INPUT, "the scenario or its --set options differ", "--set", group);
    ck_assert_str_eq(scratch_read(folder, "out/runs.csv"), first);

    assert_sweep(folder, "out", EXIT_DONE, "", GRID, "--restart");
    ck_assert_str_eq(scratch_read(folder, "out/previous-1/runs.csv"), first);
    g_autoptr(sweep_folder) earlier = sweep_folder_load("out/previous-1", NULL);
    ck_assert_ptr_nonnull(earlier);
    ck_assert_int_eq(chdir("/"), 0);
}

START_TEST(bad_input_is_refused_before_anything_is_written)
{
    g_autoptr(scratch) folder = scratch_new();
    assert_sweep(folder, "out", EXIT_BAD_INPUT, "at the point mac.min_be=6", "--vary", "mac.min_be=3..6");
    assert_sweep(folder, "out", EXIT_BAD_INPUT, "size", "--vary", "traffic.f.sise=20,30");
    assert_sweep(folder, "out", EXIT_BAD_INPUT, "given twice", "--vary", "mac.min_be=1", "--vary",
                 "mac.MinBE=2");
    assert_sweep(folder, "out", EXIT_BAD_INPUT, "goodput_kbps", "--metric", "flows.f.goodput_kbs");
    assert_sweep(folder, "out", EXIT_BAD_INPUT, "from 1 to N", "--shard", "0/2");
    assert_sweep(folder, "out", EXIT_BAD_INPUT, "1000000 runs", GRID, "--seeds", "999999");
    ck_assert(!scratch_has(folder, "out"));
    scratch_write(folder, "runs.csv", "mine");
    assert_sweep(folder, ".", EXIT_BAD_INPUT, "in the way", GRID);
    ck_assert_str_eq(scratch_read(folder, "runs.csv"), "mine");
    ck_assert(!scratch_has(folder, "sweep.json") && !scratch_has(folder, "sweep-journal"));
}

START_TEST(a_failed_expectation_gives_status_1_and_whole_tables)
{
    g_autoptr(scratch) folder = scratch_new();
    assert_sweep(folder, "out", EXIT_EXPECTATION_FAILED, "", GRID, "--set", "expect=[flows.f.delivered > 0]");
    g_autoptr(sweep_folder) table = sweep_folder_load(scratch_path(folder, "out"), NULL);
    ck_assert(table->points[0].runs[0].passed && !table->points[5].runs[0].passed);
}

#define SEND "send: {from: till, to: hub, cluster: identify, command: IdentifyQuery}}"

START_TEST(a_warning_names_its_run_and_outlasts_resuming_and_merging)
{
    const char *late_send = "--set=events=[{at: 2s, power_off: till}, {at: 3s, " SEND "]";
    const char *warning = "warning: at traffic.f.size=20, seed 1: event 1 (send) ";
    g_autoptr(scratch) folder = scratch_new();
    for (int repeat = 0; repeat < 2; repeat++)
        assert_sweep(folder, "out", EXIT_DONE, warning, late_send, "--vary=traffic.f.size=20,30", "-j1");
    g_autoptr(program_result) merged = run_tasim("merge", scratch_path(folder, "out"));
    assert_exit(merged, EXIT_DONE);
    assert_contains(merged->err, warning);
}

START_TEST(a_range_shorter_than_its_step_is_warned_of)
{
    g_autoptr(scratch) folder = scratch_new();
    assert_sweep(folder, "short", EXIT_DONE, "'0.1dBm..0.9dBm' gives only its first value",
                 "--vary=radio.tx_power=0.1dBm..0.9dBm");
    g_autoptr(program_result) single = run_tasim(
        "sweep", shop_in(folder), "--out", scratch_path(folder, "single"), "--vary=mac.min_be=2..2,3..4");
    assert_exit(single, EXIT_DONE);
    ck_assert_ptr_null(strstr(single->err, "first value"));
}

START_TEST(merging_prints_the_columns_that_the_shards_asked_for)
{
    g_autoptr(scratch) folder = scratch_new();
    assert_sweep(folder, "out", EXIT_DONE, "", GRID, "--shard=1/1", "--metric=nodes.till.energy.used_mj");
    g_autoptr(program_result) merged = run_tasim("merge", scratch_path(folder, "out"));
    assert_exit(merged, EXIT_DONE);
    assert_contains(merged->out, "used_mj");
    ck_assert_ptr_null(strstr(merged->out, "delivery_ratio"));
}

START_TEST(warnings_of_one_kind_crowd_out_no_other)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(GString) events = g_string_new("--set=events=[{at: 2s, power_off: till}");
    for (int i = 0; i < 6; i++)
        g_string_append(events, ", {at: 3s, " SEND);
    g_string_append(events, ", {at: 4s, leave: till}]");
    g_autoptr(program_result) result =
        run_tasim("sweep", shop_in(folder), events->str, "--seeds=1", "--out", scratch_path(folder, "out"));
    assert_exit(result, EXIT_DONE);
    assert_contains(result->err, "event 7 (leave) did nothing");
    assert_contains(result->err, "more like this are not shown");
    ck_assert_ptr_null(strstr(result->err, "event 6"));
}

START_TEST(a_run_that_is_killed_is_reported_and_loses_no_others)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        run_program("sh", "-c", "ulimit -t 1 && exec \"$@\"", "sh", tasim_path(), "sweep", shop_in(folder),
                    "--set", "events=[]", "--vary", "duration=1s,3000d,2s", "--seeds", "1", "-j", "1",
                    "--out", scratch_path(folder, "out"));
    assert_exit(result, EXIT_OTHER_FAILURE);
    assert_contains(result->err, "duration=3000d, seed 1: the run died of signal");
    g_autoptr(sweep_folder) table = sweep_folder_load(scratch_path(folder, "out"), NULL);
    ck_assert(!table->points[0].runs->error && table->points[1].runs->error && !table->points[2].runs->error);
    ck_assert_double_nan(table->points[1].metrics[sweep_folder_metric(table, "flows.f.lost")].mean);
}

/* Every release must open this as it stands. */
START_TEST(a_folder_of_format_1_opens)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(GError) error = NULL;
    scratch_write(folder, "sweep.json",
                  "{\"format\": 1, \"kind\": \"sweep\", \"scenario\": \"old\", \"seeds\": 2, \"parameters\": "
                  "[{\"path\":"
                  " \"radio.tx_power\", \"unit\": \"dBm\", \"values\": [\"-3\"], \"numbers\": [-3.0]}]}");
    scratch_write(
        folder, "runs.csv",
        "radio.tx_power,seed,radio.frames,passed,fingerprint,error\n-3,1,10,1,aa,\n-3,2,20,0,bb,\n");
    g_autoptr(sweep_folder) table = sweep_folder_load(scratch_path(folder, "."), NULL);
    ck_assert_double_eq(table->points[0].metrics[0].mean, 15);
    ck_assert_int_eq(truncate(scratch_path(folder, "runs.csv"), size_of(folder, "runs.csv") - 14), 0);
    ck_assert_ptr_null(sweep_folder_load(scratch_path(folder, "."), NULL));
    scratch_write(folder, "later/sweep.json", "{\"format\": 2}");
    ck_assert_ptr_null(sweep_folder_load(scratch_path(folder, "later"), &error));
    assert_contains(error->message, "needs a later tasim");
}

void sweep_command_test(Suite *suite)
{
    TCase *tests = test_case(suite, "sweep");
    tcase_add_test(tests, a_row_is_the_run_that_its_values_and_seed_name);
    tcase_add_test(tests, workers_shards_and_added_seeds_change_nothing);
    tcase_add_test(tests, a_change_is_noticed_and_the_earlier_sweep_is_kept);
    tcase_add_test(tests, bad_input_is_refused_before_anything_is_written);
    tcase_add_test(tests, a_failed_expectation_gives_status_1_and_whole_tables);
    tcase_add_test(tests, a_warning_names_its_run_and_outlasts_resuming_and_merging);
    tcase_add_test(tests, a_range_shorter_than_its_step_is_warned_of);
    tcase_add_test(tests, merging_prints_the_columns_that_the_shards_asked_for);
    tcase_add_test(tests, warnings_of_one_kind_crowd_out_no_other);
    tcase_add_test(tests, a_folder_of_format_1_opens);
    TCase *slow = test_heavy_case(suite, "signals");
    tcase_add_loop_test(slow, a_killed_sweep_with_a_torn_line_reruns_only_what_is_missing, 0, 2);
    tcase_add_test(slow, a_run_that_is_killed_is_reported_and_loses_no_others);
}

/* What users stored with a release must open in every later one. Each folder here was written by the release
 * that it is named after, and is never rewritten. In 0.1.0/, with VARY as below:
 *
 *   tasim run shop.yaml --out run
 *   tasim sweep shop.yaml VARY --seeds 2 --out sweep
 *   tasim sweep shop.yaml VARY --seeds 2 --shard 1/2 --out half-sweep
 *   tasim tune shop.yaml VARY --minimize flows.sales.latency_ms.mean --budget 10 --out tune
 *
 * A later release may correct a result, so no new run is held to a stored number. */
#include "analysis/results.h"
#include "cli/command.h"
#include "tests/support/program.h"

#include <string.h>
#include <unistd.h>

#define VARY "--vary", "traffic.sales.size=20,40"
#define SWEEP "sweep", "shop.yaml", VARY, "--seeds", "2", "--out"

/* Commands write into what they open, so each test works in a copy. */
static void enter_copy(scratch *folder)
{
    g_autoptr(program_result) copied =
        run_program("cp", "-R", "tests/stored/0.1.0/.", scratch_path(folder, "."));
    assert_exit(copied, 0);
    ck_assert_int_eq(chdir(scratch_path(folder, ".")), 0);
}

#define assert_prints(text, ...)                                   \
    do {                                                           \
        g_autoptr(program_result) opened = run_tasim(__VA_ARGS__); \
        assert_exit(opened, EXIT_DONE);                            \
        assert_contains(opened->out, text);                        \
    } while (0)

/* Causes of loss are listed only when they occur. */
static void assert_has_fields(json_t *stored, const json_t *fresh)
{
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(stored, name, value)
    {
        ck_assert_msg(json_object_get(fresh, name), "the result field '%s' is gone", name);
        if (strcmp(name, "lost") != 0)
            assert_has_fields(value, json_object_get(fresh, name));
    }
}

START_TEST(a_stored_scenario_runs_and_gives_every_stored_field)
{
    g_autoptr(scratch) folder = scratch_new();
    enter_copy(folder);
    assert_prints("2 of 2 expectations hold", "run", _i ? "run/scenario.yaml" : "shop.yaml", "--out", "new");
    g_autoptr(json_t) stored = results_load("run", NULL);
    g_autoptr(json_t) fresh = results_load("new", NULL);
    ck_assert_uint_eq(json_object_size(json_object_get(stored, "nodes")), 3);
    assert_has_fields(stored, fresh);
}
END_TEST

START_TEST(a_stored_run_is_a_baseline_and_may_be_replaced)
{
    g_autoptr(scratch) folder = scratch_new();
    enter_copy(folder);
    assert_prints("Wrote", "run", "shop.yaml", "--set", "traffic.sales.interval=100ms", "--out", "new");
    g_autoptr(program_result) compared = run_tasim("compare", "run", "new");
    assert_exit(compared, EXIT_EXPECTATION_FAILED);
    ck_assert_msg(g_regex_match_simple("flows.sales.offered +7 ", compared->out, 0, 0), "%.900s",
                  compared->out);
    assert_prints("Wrote", "run", "run/scenario.yaml", "--out", "run");
}
END_TEST

START_TEST(a_stored_capture_is_decrypted_with_the_stored_keys)
{
    g_autoptr(scratch) folder = scratch_new();
    enter_copy(folder);
    assert_prints("partition ReadHandshakeParam PartitionedClusterID=0xfc10", "decode", "run");
    assert_prints("frames   44 in", "decode", "run", "--stats");
    assert_prints(" 0 undecrypted, 0 undecoded", "decode", "run", "--stats");
}
END_TEST

/* Explaining replays. Once a correction changes this run, it must say so rather than explain another. */
START_TEST(a_stored_run_is_explained_unless_it_no_longer_replays)
{
    g_autoptr(scratch) folder = scratch_new();
    enter_copy(folder);
    assert_prints("Wrote", "run", "run/scenario.yaml", "--out", "new");
    g_autoptr(json_t) stored = results_load("run", NULL);
    g_autoptr(json_t) fresh = results_load("new", NULL);
    bool replays = json_equal(json_object_get(stored, "fingerprint"), json_object_get(fresh, "fingerprint"));
    g_autoptr(program_result) explained = run_tasim("explain", "run", "--flow", "photo");
    assert_exit(explained, replays ? EXIT_DONE : EXIT_BAD_INPUT);
    assert_contains(replays ? explained->out : explained->err,
                    replays ? "Message 1 of flow photo" : "no longer gives the run");
    assert_prints("Message 1 of flow photo", "explain", "run/scenario.yaml", "--flow", "photo");
}
END_TEST

static const struct {
    const char *folder, *page, *stored_text;
} reports[] = {
    {"run", "run/report.html", "2 timed, from 51.184 ms to 52.464 ms"},
    {"sweep", "sweep/report.html", "5.152"},
    {"tune", "tune/report.html", "3.78"},
};

START_TEST(a_stored_folder_is_reported)
{
    g_autoptr(scratch) folder = scratch_new();
    enter_copy(folder);
    assert_prints(reports[_i].page, "report", reports[_i].folder);
    ck_assert_ptr_nonnull(strstr(scratch_read(folder, reports[_i].page), reports[_i].stored_text));
}
END_TEST

START_TEST(a_stored_sweep_is_a_baseline_and_merges)
{
    g_autoptr(scratch) folder = scratch_new();
    enter_copy(folder);
    assert_prints("5.152", "merge", "half-sweep", "sweep", "--out", "merged");
    g_autoptr(program_result) same = run_tasim("compare", "sweep", "merged");
    assert_exit(same, EXIT_DONE);
    assert_prints("Wrote", SWEEP, "new", "--set", "traffic.sales.interval=100ms");
    g_autoptr(program_result) moved = run_tasim("compare", "sweep", "new");
    assert_exit(moved, EXIT_EXPECTATION_FAILED);
    assert_contains(moved->out, "flows.sales.offered");
}
END_TEST

START_TEST(a_stored_sweep_resumes_but_never_mixes_programs_unasked)
{
    g_autoptr(scratch) folder = scratch_new();
    enter_copy(folder);
    const char *name = _i ? "sweep" : "half-sweep";
    g_autoptr(program_result) refused = run_tasim(SWEEP, name);
    assert_exit(refused, EXIT_BAD_INPUT);
    assert_contains(refused->err, "--keep-runs");

    g_autoptr(program_result) resumed = run_tasim(SWEEP, name, "--keep-runs");
    assert_exit(resumed, EXIT_DONE);
    assert_contains(resumed->err, "holds runs of another tasim program");
    assert_contains(resumed->err, _i ? "Resuming: 4 of 4" : "Resuming: 2 of 4");
    ck_assert_int_eq(chdir(name), 0);
    g_autofree char *runs = NULL;
    g_autoptr(json_t) definition = json_load_file("sweep.json", 0, NULL);
    ck_assert(json_is_true(json_object_get(definition, "mixed_programs")));
    ck_assert(g_file_get_contents("runs.csv", &runs, NULL, NULL));
    ck_assert_ptr_nonnull(strstr(runs, "cedb65a917485a07"));
    g_auto(GStrv) lines = g_strsplit(g_strchomp(runs), "\n", -1);
    ck_assert_uint_eq(g_strv_length(lines), 1 + 4);
}
END_TEST

START_TEST(keeping_runs_excuses_no_other_difference)
{
    g_autoptr(scratch) folder = scratch_new();
    enter_copy(folder);
    g_autoptr(program_result) changed = run_tasim(SWEEP, "half-sweep", "--keep-runs", "--set", "duration=5s");
    assert_exit(changed, EXIT_BAD_INPUT);
    assert_contains(changed->err, "the scenario or its --set options differ");
}
END_TEST

START_TEST(a_stored_tuning_resumes)
{
    g_autoptr(scratch) folder = scratch_new();
    enter_copy(folder);
    g_autoptr(program_result) result =
        run_tasim("tune", "shop.yaml", VARY, "--minimize", "flows.sales.latency_ms.mean", "--budget", "10",
                  "--out", "tune", "--keep-runs");
    assert_exit(result, 0);
    assert_contains(result->err, "Resuming: 10 runs are already done");
    assert_contains(result->out, "traffic.sales.size = 20");
}
END_TEST

void stored_formats_test(Suite *suite)
{
    TCase *cases = test_case(suite, "0.1.0");
    tcase_add_loop_test(cases, a_stored_scenario_runs_and_gives_every_stored_field, 0, 2);
    tcase_add_test(cases, a_stored_run_is_a_baseline_and_may_be_replaced);
    tcase_add_test(cases, a_stored_capture_is_decrypted_with_the_stored_keys);
    tcase_add_test(cases, a_stored_run_is_explained_unless_it_no_longer_replays);
    tcase_add_loop_test(cases, a_stored_folder_is_reported, 0, G_N_ELEMENTS(reports));
    tcase_add_test(cases, a_stored_sweep_is_a_baseline_and_merges);
    tcase_add_loop_test(cases, a_stored_sweep_resumes_but_never_mixes_programs_unasked, 0, 2);
    tcase_add_test(cases, keeping_runs_excuses_no_other_difference);
    tcase_add_test(cases, a_stored_tuning_resumes);
}

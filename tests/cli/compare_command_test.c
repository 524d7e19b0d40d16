#include "tests/support/program.h"

#include <string.h>

#define LINK "scenarios/partition-link.yaml"
#define SMALL "--set=traffic.photo.size=3kB", "--set=expect=[flows.photo.completion_time_s < 2.4]"

static const char *run_link(scratch *folder, const char *out, const char *option)
{
    const char *path = scratch_path(folder, out);
    g_autoptr(program_result) result = run_tasim("run", LINK, SMALL, "--out", path, option);
    ck_assert_int_le(result->status, 1);
    return path;
}

START_TEST(equal_runs_are_unchanged_even_against_a_bare_results_file)
{
    g_autoptr(scratch) folder = scratch_new();
    run_link(folder, "a", "--no-trace");
    g_autoptr(program_result) result = run_tasim("compare", scratch_path(folder, "a/results.json"),
                                                 run_link(folder, "b", NULL), "--exact", "--only=*");
    assert_exit(result, 0);
    assert_contains(result->out, "identical");
}
END_TEST

START_TEST(a_longer_delay_moves_metrics_and_parts_the_traces_at_the_handshake)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        run_tasim("compare", run_link(folder, "a", NULL),
                  run_link(folder, "b", "--set=traffic.photo.InterframeDelay=60"));
    assert_exit(result, 1);
    assert_contains(result->out, "flows.photo.completion_time_s");
    ck_assert_ptr_null(strstr(result->out, "blocks_sent"));
    assert_contains(result->out, "no longer holds: flows.photo.completion_time_s < 2.4");
    assert_contains(strstr(result->out, "The traces part at frame 5:"), "WriteHandshakeParam");
}
END_TEST

START_TEST(tolerances_decide_the_exit_status)
{
    static const struct {
        const char *option;
        int status;
    } cases[] = {{"--tolerance=3%", 0}, {"--tolerance=1%", 1}, {"--tolerance=flows.*.goodput_kbps=0.01", 1},
                 {"--exact", 1},        {"--only=network", 0}, {"--only=nothing", 2},
                 {"--tolerance=3,5", 2}};
    g_autoptr(scratch) folder = scratch_new();
    const char *before = run_link(folder, "a", NULL);
    const char *after = run_link(folder, "b", "--set=traffic.photo.InterframeDelay=51");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(program_result) result =
            run_tasim("compare", before, after, "--tolerance=5%", cases[i].option);
        assert_exit(result, cases[i].status);
    }
}
END_TEST

START_TEST(a_new_cause_of_loss_has_moved_from_zero)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        run_tasim("compare", run_link(folder, "a", NULL),
                  run_link(folder, "b", "--set=events=[{at: 2s, power_off: phone}]"), "--only=flows.*.lost");
    assert_exit(result, 1);
    assert_contains(result->out, "flows.photo.lost.powered_off            0            1");
}
END_TEST

static const char *results_with(scratch *folder, const char *name, const char *flow)
{
    g_autofree char *text = g_strdup_printf("{\"format\": 1, \"flows\": {\"f\": {%s}}}", flow);
    return scratch_write(folder, name, text);
}

START_TEST(a_change_is_not_rounded_to_nothing_or_to_everything)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        run_tasim("compare", results_with(folder, "a.json", "\"ratio\": 1, \"delivered\": 5000"),
                  results_with(folder, "b.json", "\"ratio\": 0.99999998, \"delivered\": 1"));
    assert_exit(result, 1);
    assert_contains(result->out, " 1   0.99999998  -2e-08 (-0.000002 %)");
    assert_contains(result->out, "-4999 (-99.98 %)");
}
END_TEST

START_TEST(a_misspelt_only_beside_a_good_one_is_noted)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *results = results_with(folder, "a.json", "\"delivered\": 5");
    g_autoptr(program_result) result =
        run_tasim("compare", results, results, "--only=flows", "--only=flows.f", "--only=flows.g");
    assert_exit(result, 0);
    assert_contains(result->out, "note: --only flows.g matches no result");
    ck_assert_ptr_null(strstr(result->out, "--only flows.f"));
}
END_TEST

static const char *sweep_star(scratch *folder, const char *out, const char *setting)
{
    const char *path = scratch_path(folder, out);
    g_autoptr(program_result) result =
        run_tasim("sweep", "scenarios/star-load.yaml", "--vary=traffic.load.size=20,40,60", "--seeds=6",
                  "--set=duration=3s", "--set=expect=[]", "--set", setting, "--out", path);
    assert_exit(result, 0);
    return path;
}

START_TEST(sweeps_tell_a_change_from_noise)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *baseline = sweep_star(folder, "a", "seed=1");
    g_autoptr(program_result) reseeded = run_tasim("compare", baseline, sweep_star(folder, "b", "seed=101"));
    assert_exit(reseeded, 0);
    ck_assert_ptr_null(strstr(reseeded->out, " 0 within noise"));
    g_autoptr(program_result) slower =
        run_tasim("compare", baseline, sweep_star(folder, "c", "mac.min_be=4"));
    assert_exit(slower, 1);
    assert_contains(strstr(slower->out, "traffic.load.size=20"), "flows.load.latency_ms.mean");
    g_autoptr(program_result) mixed = run_tasim("compare", baseline, run_link(folder, "d", NULL));
    assert_exit(mixed, 2);
}
END_TEST

void compare_command_test(Suite *suite)
{
    TCase *tests = test_case(suite, "compare");
    tcase_add_test(tests, equal_runs_are_unchanged_even_against_a_bare_results_file);
    tcase_add_test(tests, a_longer_delay_moves_metrics_and_parts_the_traces_at_the_handshake);
    tcase_add_test(tests, tolerances_decide_the_exit_status);
    tcase_add_test(tests, a_new_cause_of_loss_has_moved_from_zero);
    tcase_add_test(tests, a_change_is_not_rounded_to_nothing_or_to_everything);
    tcase_add_test(tests, a_misspelt_only_beside_a_good_one_is_noted);
    tcase_add_test(tests, sweeps_tell_a_change_from_noise);
}

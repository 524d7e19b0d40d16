#include "analysis/sweep/folder.h"
#include "cli/command.h"
#include "tests/support/program.h"

#include <unistd.h>

#define GOODPUT "flows.photo.goodput_kbps"
#define tune_into(folder, out, ...)                                                                     \
    run_tasim("tune", "scenarios/partition-tuning.yaml", "--set", "traffic.photo.size=2kB", "--set",    \
              "duration=14.6s", "--vary", "traffic.photo.InterframeDelay=20..250:30", "--budget", "40", \
              "--out", scratch_path(folder, out), __VA_ARGS__)

START_TEST(the_answer_is_confirmed_and_does_not_depend_on_workers_or_resuming)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result = tune_into(folder, "one", "--maximize", GOODPUT, "-j", "1");
    assert_exit(result, EXIT_DONE);
    assert_contains(result->out,
                    "photo: {InterframeDelay: 20ms}\n# measured with --set traffic.photo.size=2kB\n");
    g_autoptr(sweep_folder) table = sweep_folder_load(scratch_path(folder, "one"), NULL);
    int delay = 0, runs = 0;
    double gain = 0, least_gain = 0;
    ck_assert_int_eq(json_unpack(table->best_json, "{s{si} si s[{s{sF sF}}]}", "parameters",
                                 "traffic.photo.InterframeDelay", &delay, "runs", &runs, "objectives", "gain",
                                 "mean", &gain, "ci95_low", &least_gain),
                     0);
    ck_assert(delay == 20 && runs <= 40 && least_gain > 0);
    const sweep_point *best = &table->points[table->best], *defaults = &table->points[table->defaults];
    size_t metric = table->objectives[0].metric;
    ck_assert_double_eq_tol(gain, best->metrics[metric].mean - defaults->metrics[metric].mean, 1e-9);
    ck_assert_str_eq(table->parameters[0].values[defaults->choices[0]], "50");

    g_autoptr(program_result) other = tune_into(folder, "many", "--maximize", GOODPUT, "-j", "3");
    assert_exit(other, EXIT_DONE);
    ck_assert_int_eq(truncate(scratch_path(folder, "many/sweep-journal/all.runs"), 30000), 0);
    g_autoptr(program_result) resumed = tune_into(folder, "many", "--maximize", GOODPUT);
    assert_contains(resumed->err, "Resuming");
    ck_assert(scratch_same_bytes(folder, "one/runs.csv", "many/runs.csv"));
    ck_assert(scratch_same_bytes(folder, "one/best.json", "many/best.json"));
}

/* From 170 ms up the transfer does not finish, and has no completion time. */
START_TEST(an_unfinished_transfer_is_neither_fastest_nor_slowest)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        tune_into(folder, "out", "--minimize", "flows.photo.completion_time_s");
    assert_contains(result->out, "InterframeDelay = 20\n");
    g_autoptr(program_result) slowest =
        tune_into(folder, "slow", "--maximize", "flows.photo.completion_time_s");
    assert_contains(slowest->out, "InterframeDelay = 140\n");
}

START_TEST(nothing_feasible_is_said_plainly)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        tune_into(folder, "out", "--maximize", GOODPUT, "--subject-to", "flows.sales.latency_ms.p95 < 0.1");
    assert_exit(result, EXIT_EXPECTATION_FAILED);
    assert_contains(result->out, "Nothing feasible was found");
    g_autoptr(sweep_folder) table = sweep_folder_load(scratch_path(folder, "out"), NULL);
    ck_assert(table->best == SWEEP_NONE && json_is_null(json_object_get(table->best_json, "parameters")));
}

START_TEST(an_interval_around_a_forbidden_value_is_no_proof)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        tune_into(folder, "out", "--maximize", GOODPUT, "--subject-to", "flows.sales.offered != 46.1");
    assert_exit(result, EXIT_DONE);
    assert_contains(result->out, "the mean holds, but its interval crosses the limit");
}

START_TEST(the_closest_point_owns_up_to_its_runs_without_a_value)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        tune_into(folder, "out", "--set", "duration=10.1s", "--minimize", "flows.photo.completion_time_s");
    assert_exit(result, EXIT_EXPECTATION_FAILED);
    assert_contains(result->out, " runs gave no value.\n");
}

START_TEST(two_objectives_give_a_front_in_the_order_of_the_first)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result = tune_into(folder, "out", "--minimize", "flows.photo.completion_time_s",
                                                 "--maximize", "flows.photo.latency_ms.max");
    assert_exit(result, EXIT_DONE);
    assert_contains(result->out, "Pareto front");
    assert_contains(result->out, "These means also chose the front");
    g_autoptr(sweep_folder) table = sweep_folder_load(scratch_path(folder, "out"), NULL);
    ck_assert(table->front_count > 1 && table->best == table->front[0] && !table->objectives[0].maximize);
    ck_assert_uint_lt(table->points[table->front[0]].choices[0], table->points[table->front[1]].choices[0]);
}

START_TEST(a_slip_is_refused_and_an_impossible_combination_left_out)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) path = tune_into(folder, "out", "--maximize", "flows.photo.goodput_kbs");
    assert_exit(path, EXIT_BAD_INPUT);
    assert_contains(path->err, "did you mean " GOODPUT);
    g_autoptr(program_result) value =
        tune_into(folder, "out", "--maximize", GOODPUT, "--vary", "mac.min_be=3,30");
    assert_exit(value, EXIT_BAD_INPUT);
    ck_assert(!scratch_has(folder, "out"));
    g_autoptr(program_result) pair = tune_into(folder, "out", "--maximize", GOODPUT, "--vary",
                                               "mac.min_be=3,5", "--vary", "mac.max_be=4,5");
    assert_exit(pair, EXIT_DONE);
    assert_contains(pair->err, "8 of 32 points checked are impossible");
}

void tune_command_test(Suite *suite)
{
    TCase *tests = test_case(suite, "tune");
    tcase_add_test(tests, the_answer_is_confirmed_and_does_not_depend_on_workers_or_resuming);
    tcase_add_test(tests, an_unfinished_transfer_is_neither_fastest_nor_slowest);
    tcase_add_test(tests, nothing_feasible_is_said_plainly);
    tcase_add_test(tests, an_interval_around_a_forbidden_value_is_no_proof);
    tcase_add_test(tests, the_closest_point_owns_up_to_its_runs_without_a_value);
    tcase_add_test(tests, two_objectives_give_a_front_in_the_order_of_the_first);
    tcase_add_test(tests, a_slip_is_refused_and_an_impossible_combination_left_out);
}

#include "test_paths.h"
#include "tests/support/program.h"

static const char turnstile[] = TEST_BUILD_DIR "/custom-cluster/tasim_turnstile";

static const char scenario_file[] = "examples/custom-cluster/turnstile.yaml";

START_TEST(the_example_runs_its_own_cluster_device_and_traffic)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) run =
        run_program(turnstile, "run", scenario_file, "--out", scratch_path(folder, "out"));
    assert_exit(run, 0);
    assert_contains(scratch_read(folder, "out/results.json"), "\"turned_away\": 3");

    g_autoptr(program_result) refused =
        run_program(turnstile, "run", scenario_file, "--set", "nodes.gate.clusters.turnstile.Capacity=0",
                    "--out", scratch_path(folder, "no"));
    assert_exit(refused, 2);
    assert_contains(refused->err, "1 to 5000");

    g_autoptr(program_result) plain = run_tasim("check", scenario_file);
    assert_exit(plain, 2);
}
END_TEST

void custom_cluster_test(Suite *suite)
{
    TCase *tests = test_case(suite, "custom_cluster");
    tcase_add_test(tests, the_example_runs_its_own_cluster_device_and_traffic);
}

/* The whole stack under contention, against ns-3.48's lr-wpan on the same workload (mean of three seeds). */
#include "test_paths.h"
#include "tests/support/simulation.h"

static const struct {
    const char *interval;
    double delivery_ratio, mean_latency_ms;
} ns3[] = {{"800ms", 0.9999, 4.55},
           {"400ms", 0.9981, 5.12},
           {"200ms", 0.9839, 6.59},
           {"133.333ms", 0.9421, 8.49},
           {"100ms", 0.8733, 10.73}};

/* The example that users run, and the workload that the validation holds against ns-3. */
static const char *const files[] = {"scenarios/star-load.yaml", TEST_SOURCE_DIR "/tests/bench/star.yaml"};

START_TEST(delivery_and_latency_agree_with_ns3)
{
    g_autofree char *interval = g_strconcat("traffic.load.interval=", ns3[_i].interval, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        g_autoptr(simulation) run = simulation_run(files[i], interval, "duration=50s", NULL);
        ck_assert_double_eq_tol(simulation_result(run, "flows.load.delivery_ratio"), ns3[_i].delivery_ratio,
                                0.02);
        ck_assert_double_eq_tol(
            simulation_result(run, "flows.load.latency_ms.mean") / ns3[_i].mean_latency_ms, 1, 0.1);
    }
}
END_TEST

void star_load_test(Suite *suite)
{
    tcase_add_loop_test(test_heavy_case(suite, "ns-3"), delivery_and_latency_agree_with_ns3, 0,
                        G_N_ELEMENTS(ns3));
}

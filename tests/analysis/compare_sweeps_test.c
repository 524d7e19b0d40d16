/* The statistics of comparing sweeps, on made-up samples. */
#include "analysis/compare/comparison.h"
#include "tests/support/suite.h"

#include <math.h>

enum {
    SEEDS = 3,
    METRICS = 20
};

typedef struct {
    double values[SEEDS][METRICS];
    sweep_run runs[SEEDS];
    sweep_point point;
    char *metrics[METRICS + 1];
    sweep_folder folder;
} made_up_sweep;

/* Every metric has a deviation of 1. The first has the mean `first`, and the others `rest`. */
static void make_up(made_up_sweep *sweep, uint64_t first_seed, double first, double rest)
{
    static char names[METRICS][16];
    for (int metric = 0; metric < METRICS; metric++) {
        g_snprintf(names[metric], sizeof names[metric], "flows.f.m%d", metric);
        sweep->metrics[metric] = names[metric];
        for (int run = 0; run < SEEDS; run++)
            sweep->values[run][metric] = (metric == 0 ? first : rest) + run - 1;
    }
    for (size_t run = 0; run < SEEDS; run++)
        sweep->runs[run] =
            (sweep_run){.seed = first_seed + run, .fingerprint = "", .values = sweep->values[run]};
    sweep->point = (sweep_point){.runs = sweep->runs, .run_count = SEEDS};
    sweep->folder = (sweep_folder){
        .metrics = sweep->metrics, .metric_count = METRICS, .points = &sweep->point, .point_count = 1};
}

/* The best of twenty differences needs p <= 0.0025. With Welch's 4 degrees of freedom that is t >= 6.76,
 * or a shift of 5.52. */
START_TEST(other_seeds_are_judged_with_welchs_degrees_of_freedom)
{
    made_up_sweep before = {0}, after = {0};
    make_up(&before, 1, 100, 100);
    make_up(&after, 101, _i ? 105.6 : 105.4, 100.1);
    g_autoptr(GArray) tolerances = tolerances_new();
    g_autoptr(comparison) found =
        compare_sweeps(&before.folder, &after.folder, &(comparison_rules){.tolerances = tolerances});
    ck_assert_uint_eq(found->moved->len, (unsigned)_i);
}
END_TEST

START_TEST(an_equal_mean_over_fewer_runs_is_noted)
{
    made_up_sweep before = {0}, after = {0};
    make_up(&before, 1, 100, 100);
    make_up(&after, 1, 100, 100);
    after.values[0][0] = after.values[2][0] = NAN;
    g_autoptr(GArray) tolerances = tolerances_new();
    g_autoptr(comparison) found =
        compare_sweeps(&before.folder, &after.folder, &(comparison_rules){.tolerances = tolerances});
    ck_assert_uint_eq(found->moved->len, 0);
    ck_assert_uint_eq(found->notes->len, 1);
    assert_contains(found->notes->pdata[0], "flows.f.m0 covers 1 of 3 runs, and 3 of 3 in the baseline");
}
END_TEST

void compare_sweeps_test(Suite *suite)
{
    TCase *tests = test_case(suite, "noise");
    tcase_add_loop_test(tests, other_seeds_are_judged_with_welchs_degrees_of_freedom, 0, 2);
    tcase_add_test(tests, an_equal_mean_over_fewer_runs_is_noted);
}

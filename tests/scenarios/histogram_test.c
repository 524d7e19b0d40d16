#include "scenarios/world/histogram.h"
#include "sim/random.h"
#include "tests/support/suite.h"

#include <gsl/gsl_sort.h>
#include <math.h>

START_TEST(small_values_give_the_nearest_rank_exactly)
{
    histogram values = {0};
    for (int value = 2000; value > 0; value--)
        histogram_add(&values, value);
    ck_assert_double_eq(histogram_percentile(&values, 50), 1000);
    ck_assert_double_eq(histogram_percentile(&values, 95), 1900);
    ck_assert_double_eq(histogram_percentile(&values, 100), 2000);
    histogram_clear(&values);
    ck_assert_double_nan(histogram_percentile(&values, 50));
}
END_TEST

START_TEST(large_values_stay_within_the_stated_error)
{
    enum {
        COUNT = 20000
    };
    histogram values = {0};
    g_autofree double *sorted = g_new(double, COUNT);
    random_stream draws = random_stream_numbered(1, 0, 0);
    for (size_t i = 0; i < COUNT; i++) {
        sorted[i] = floor(exp2(50 * random_uniform(&draws)));
        histogram_add(&values, (int64_t)sorted[i]);
    }
    gsl_sort(sorted, 1, COUNT);
    for (int percent = 1; percent <= 100; percent++) {
        double exact = sorted[COUNT / 100 * percent - 1];
        ck_assert_double_le(fabs(histogram_percentile(&values, percent) - exact), 0.0005 * exact);
    }
    histogram_clear(&values);
}
END_TEST

void histogram_test(Suite *suite)
{
    TCase *tests = test_case(suite, "percentiles");
    tcase_add_test(tests, small_values_give_the_nearest_rank_exactly);
    tcase_add_test(tests, large_values_stay_within_the_stated_error);
}

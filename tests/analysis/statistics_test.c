#include "analysis/statistics.h"
#include "tests/support/suite.h"

#include <math.h>

/* Student's sleep data, for which the intervals below are the textbook's. */
static const double first_drug[] = {0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0};
static const double second_drug[] = {1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4};

START_TEST(paired_and_independent_differences_match_the_textbook)
{
    estimate paired = estimate_paired_difference(first_drug, second_drug, 10);
    ck_assert_double_eq_tol(paired.low, 0.7001142, 1e-6);
    ck_assert_double_eq_tol(paired.high, 2.4598858, 1e-6);
    ck_assert(estimate_excludes_zero(paired));
    estimate welch = estimate_difference(estimate_mean(first_drug, 10), estimate_mean(second_drug, 10));
    ck_assert_double_eq_tol(welch.low, -0.2054832, 1e-6);
    ck_assert_double_eq_tol(welch.high, 3.3654832, 1e-6);
    ck_assert(!estimate_excludes_zero(welch));
}

START_TEST(missing_values_are_left_out_and_one_value_has_no_interval)
{
    estimate two = estimate_mean((double[]){1, NAN, 3}, 3);
    ck_assert_uint_eq(two.count, 2);
    ck_assert_double_eq_tol(two.high, 2 + 12.7062, 1e-4);
    estimate one = estimate_mean((double[]){5}, 1);
    ck_assert(one.mean == 5 && isnan(one.low) && !estimate_excludes_zero(one));
    ck_assert_double_nan(estimate_mean((double[]){NAN}, 1).mean);
}

void statistics_test(Suite *suite)
{
    TCase *tests = test_case(suite, "estimates");
    tcase_add_test(tests, paired_and_independent_differences_match_the_textbook);
    tcase_add_test(tests, missing_values_are_left_out_and_one_value_has_no_interval);
}

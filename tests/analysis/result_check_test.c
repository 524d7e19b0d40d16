#include "analysis/result_check.h"
#include "tests/support/suite.h"

#include <math.h>

START_TEST(each_operator_compares_and_none_holds_without_a_value)
{
    static const char *const checks[] = {"x<2", "x <= 2", "x == 2", "x != 2", "x >= 2", "x > 2"};
    static const char *const truth[] = {"100", "110", "010", "101", "011", "001"};
    result_check check;
    ck_assert(result_check_parse(checks[_i], &check, NULL));
    for (int value = 1; value <= 3; value++)
        ck_assert_int_eq(result_check_holds(&check, value), truth[_i][value - 1] == '1');
    ck_assert(!result_check_holds(&check, NAN));
    result_check_clear(&check);
}
END_TEST

START_TEST(a_malformed_check_is_refused)
{
    static const char *const checks[] = {"x = 2", "x", "< 2", "x <", "x < 2ms", "x < 0,9", "x < nan"};
    result_check check;
    ck_assert(!result_check_parse(checks[_i], &check, NULL));
}
END_TEST

void result_check_test(Suite *suite)
{
    TCase *tests = test_case(suite, "checks");
    tcase_add_loop_test(tests, each_operator_compares_and_none_holds_without_a_value, 0, 6);
    tcase_add_loop_test(tests, a_malformed_check_is_refused, 0, 7);
}

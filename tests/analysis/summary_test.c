#include "analysis/summary.h"
#include "tests/support/suite.h"
#include "traces/json_values.h"

START_TEST(a_miss_is_never_rounded_to_a_whole_number)
{
    static const struct {
        double actual;
        const char *text;
    } cases[] = {{1, "(actual 1)"},
                 {0.9999996, "(actual 0.9999996)"},
                 {1e-16, "(actual 1e-16)"},
                 {74.848, "(actual 74.8480)"}};
    g_autoptr(json_t) verdict = json_pack("{ss sf}", "expectation", "x == 1", "actual", cases[_i].actual);
    g_autofree char *line = summary_of_expectation(verdict);
    assert_contains(line, cases[_i].text);
}
END_TEST

START_TEST(what_is_too_small_to_show_is_a_plain_zero)
{
    g_autoptr(json_t) results =
        json_pack("{ss s{s{ss sf sf si}}}", "scenario", "s", "flows", "f", "type", "location", "airtime_ms",
                  1.0, "rms_error_m", 1e-16, "positions_told", 2);
    g_autofree char *text = summary_text(results);
    assert_contains(text, "rms_error_m 0, positions_told 2");
}
END_TEST

void summary_test(Suite *suite)
{
    TCase *tests = test_case(suite, "numbers");
    tcase_add_loop_test(tests, a_miss_is_never_rounded_to_a_whole_number, 0, 4);
    tcase_add_test(tests, what_is_too_small_to_show_is_a_plain_zero);
}

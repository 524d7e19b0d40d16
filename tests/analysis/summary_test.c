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

static const struct {
    const char *expectation;
    double actual;
    const char *text;
} near_misses[] = {{"x >= 0.9", 0.8999999, "(actual 0.8999999)"},
                   {"x <= 72.5", 72.500016, "(actual 72.50002)"},
                   {"x < 72.5", 72.499984, "(actual 72.49998)"},
                   {"x == 0.3", 0.1 + 0.2, "(actual 0.30000000000000004)"},
                   {"x <= 0.9", 0.9, "(actual 0.900000)"}};

START_TEST(the_figure_shown_earns_the_verdict_shown)
{
    g_autoptr(json_t) verdict =
        json_pack("{ss sf}", "expectation", near_misses[_i].expectation, "actual", near_misses[_i].actual);
    g_autofree char *line = summary_of_expectation(verdict);
    assert_contains(line, near_misses[_i].text);
}
END_TEST

START_TEST(a_flows_own_ratio_is_not_rounded_up_to_one)
{
    g_autoptr(json_t) results = json_pack("{ss s{s{ss sf sf}}}", "scenario", "s", "flows", "f", "type", "own",
                                          "airtime_ms", 1.0, "share", 0.99996);
    g_autofree char *text = summary_text(results);
    assert_contains(text, "share 0.99996\n");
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
    tcase_add_loop_test(tests, the_figure_shown_earns_the_verdict_shown, 0, G_N_ELEMENTS(near_misses));
    tcase_add_test(tests, a_flows_own_ratio_is_not_rounded_up_to_one);
    tcase_add_test(tests, what_is_too_small_to_show_is_a_plain_zero);
}

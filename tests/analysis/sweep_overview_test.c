#include "analysis/sweep/overview.h"
#include "tests/support/suite.h"

#include <math.h>

static const struct {
    double mean, half;
    const char *text;
} estimates[] = {
    {0.99996, NAN, "0.99996"},
    {0.99996, 0.00011, "0.99996 +/- 0.00011"},
    {310.96, 0.08, "310.96 +/- 0.08"},
    {0.5, 0.00002, "0.50000 +/- 0.00002"},
    {1, 0, "1"},
    {3 - 4e-16, 0.5, "3.000 +/- 0.500"},
    {58.003, 15.42, "58.00 +/- 15.42"},
};

START_TEST(rounding_hides_neither_a_shortfall_nor_the_noise)
{
    double mean = estimates[_i].mean, half = estimates[_i].half;
    g_autofree char *text =
        overview_estimate((estimate){.count = 5, .mean = mean, .low = mean - half, .high = mean + half}, 5);
    ck_assert_str_eq(text, estimates[_i].text);
}
END_TEST

void sweep_overview_test(Suite *suite)
{
    tcase_add_loop_test(test_case(suite, "numbers"), rounding_hides_neither_a_shortfall_nor_the_noise, 0,
                        G_N_ELEMENTS(estimates));
}

#include "analysis/sweep/parameter.h"
#include "tests/support/suite.h"

static const struct {
    const char *option, *expected;
} options[] = {
    {"traffic.photo.InterframeDelay=2..7:2", "2|4|6 in ms to 6"},
    {"traffic.photo.InterframeDelay=1..3,0.1s", "1|2|3|0.1s in ms to 100"},
    {"traffic.sales.interval=500ms..1.5s:500ms", "500ms|1s|1500ms in ms to 1500"},
    {"radio.tx_power=-0.3dBm..0.1dBm:0.1dBm", "-0.3dBm|-0.2dBm|-0.1dBm|0dBm|0.1dBm in dBm to 0.1"},
    {"nodes.phone.position=[1, 2], [3,4]", "[1, 2]|[3,4]"},
    {"name=it's,'a'',b',\"c\\\",d\",{x: ',]'},../e", "it's|'a'',b'|\"c\\\",d\"|{x: ',]'}|../e"},
    {"mac.min_be=3..1", "from low to high"},
    {"mac.min_be=1..3:0", "a step above zero"},
    {"mac.min_be=1..", "is not a range"},
    {"mac.min_be=1..1e9", "more than 100000 values"},
    {"mac.min_be=1,,2", "a value is missing"},
    {"mac.min_be", "is not PATH="},
    {"duration=1..5s:1s", "needs a unit"},
    {"traffic.photo.InterframeDelay=50,50ms", "given twice"},
    {"seed=1,2", "use --seed"},
};

START_TEST(lists_and_ranges_are_read_or_refused)
{
    g_autoptr(scenario) plan = scenario_load_file("scenarios/partition-tuning.yaml", NULL, NULL);
    g_autoptr(GError) error = NULL;
    sweep_parameter parameter = {0};
    g_autoptr(warning_filter) warnings = warning_filter_new(NULL, NULL);
    if (!parameter_parse(options[_i].option, plan, &parameter, warnings, &error)) {
        assert_contains(error->message, options[_i].expected);
        return;
    }
    g_autofree char *values = g_strjoinv("|", parameter.values);
    g_autofree char *found = parameter.numbers ? g_strdup_printf("%s in %s to %g", values, parameter.unit,
                                                                 parameter.numbers[parameter.value_count - 1])
                                               : g_strdup(values);
    ck_assert_str_eq(found, options[_i].expected);
    parameter_clear(&parameter);
}

void sweep_parameter_test(Suite *suite)
{
    TCase *tests = test_case(suite, "values");
    tcase_add_loop_test(tests, lists_and_ranges_are_read_or_refused, 0, G_N_ELEMENTS(options));
}

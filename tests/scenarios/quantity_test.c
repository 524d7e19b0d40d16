#include "scenarios/loader/quantity.h"
#include "tests/support/suite.h"

#define TIME                 \
    {                        \
        .type = KEY_DURATION \
    }
#define WHOLE(in)                         \
    {                                     \
        .type = KEY_INTEGER, .unit = (in) \
    }
#define REAL(in)                       \
    {                                  \
        .type = KEY_REAL, .unit = (in) \
    }

static const struct {
    scenario_key key;
    const char *text;
    double value;
    const char *formatted;
} accepted[] = {
    {TIME, "50ms", 50000, "50ms"},
    {TIME, "1.1 s", 1100000, "1100ms"},
    {TIME, "10MIN", 600e6, "10min"},
    {TIME, "320\u00B5s", 320, "320us"},
    {TIME, "2 hours", 7200e6, "2h"},
    {TIME, "0", 0, "0s"},
    {WHOLE(UNIT_BYTES), "96kB", 96000, "96000B"},
    {WHOLE(UNIT_BYTES), "100KiB", 102400, "102400B"},
    {WHOLE(UNIT_BYTES), "0x1B", 27, "27B"},
    {WHOLE(UNIT_NONE), "010", 10, "10"},
    {WHOLE(UNIT_NONE), "1e3", 1000, "1000"},
    {WHOLE(UNIT_MILLISECONDS), "50", 50, "50ms"},
    {WHOLE(UNIT_MILLISECONDS), "1.5s", 1500, "1500ms"},
    {WHOLE(UNIT_BITS_PER_SECOND), "32kbps", 32000, "32000bps"},
    {REAL(UNIT_DBM), "\u22123.5 dBm", -3.5, "-3.5dBm"},
    {REAL(UNIT_METRES), "0.1", 0.1, "0.1m"},
    {REAL(UNIT_METRES), "1.5km", 1500, "1500m"},
    {REAL(UNIT_METRES_PER_SECOND), "36km/h", 10, "10m/s"},
    {REAL(UNIT_RATIO), "25%", 0.25, "0.25"},
    {REAL(UNIT_MILLIAMPERES), "2uA", 0.002, "0.002mA"},
};

START_TEST(a_quantity_reads_in_the_stored_unit_and_writes_back)
{
    double value, again;
    ck_assert(quantity_parse(&accepted[_i].key, accepted[_i].text, &value, NULL));
    ck_assert_double_eq(value, accepted[_i].value);
    g_autofree char *text = quantity_format(&accepted[_i].key, value);
    ck_assert_str_eq(text, accepted[_i].formatted);
    ck_assert(quantity_parse(&accepted[_i].key, text, &again, NULL));
    ck_assert_double_eq(again, value);
}
END_TEST

static const struct {
    scenario_key key;
    const char *text, *cause;
} refused[] = {
    {TIME, "400", "needs a unit"},
    {TIME, "5m", "takes us, ms, s, min, h or d"},
    {TIME, "1,5s", "decimal point"},
    {TIME, "1min30s", "has the unit"},
    {TIME, "0.5us", "whole number of microseconds"},
    {TIME, "1e999s", "too large"},
    {WHOLE(UNIT_NONE), "1 000", "thousands"},
    {WHOLE(UNIT_NONE), "2.5", "whole number"},
    {WHOLE(UNIT_NONE), "3ms", "no unit"},
    {WHOLE(UNIT_MILLISECONDS), "1500us", "multiple of 1ms"},
    {WHOLE(UNIT_BITS_PER_SECOND), "32", "needs a unit"},
    {WHOLE(UNIT_BITS_PER_SECOND), "32kBps", "has the unit"},
    {REAL(UNIT_DBM), "3dB", "takes dBm"},
    {REAL(UNIT_NONE), "nan", "not a number"},
    {REAL(UNIT_NONE), ".inf", "not a number"},
};

START_TEST(a_doubtful_quantity_is_refused_with_its_cause)
{
    double value;
    g_autoptr(GError) error = NULL;
    ck_assert(!quantity_parse(&refused[_i].key, refused[_i].text, &value, &error));
    assert_contains(error->message, refused[_i].cause);
}
END_TEST

void quantity_test(Suite *suite)
{
    TCase *cases = test_case(suite, "quantities");
    tcase_add_loop_test(cases, a_quantity_reads_in_the_stored_unit_and_writes_back, 0,
                        G_N_ELEMENTS(accepted));
    tcase_add_loop_test(cases, a_doubtful_quantity_is_refused_with_its_cause, 0, G_N_ELEMENTS(refused));
}

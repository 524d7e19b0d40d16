/* Readings worked out from P = -40 - 30 log10(d). */
#include "ta_clusters/rssi_location/lateration.h"
#include "tests/support/suite.h"

static const location_channel channel = {-4000, 300};

#define AT(x, y, z, strength)               \
    {                                       \
        .at = {x, y, z}, .rssi = (strength) \
    }
#define LATERATE(rules, ...)                                                                   \
    laterate((zcl_list){(const location_reading[]){__VA_ARGS__},                               \
                        sizeof((location_reading[]){__VA_ARGS__}) / sizeof(location_reading)}, \
             channel, &(rules))

START_TEST(exact_readings_give_the_place)
{
    lateration_rules rules = LATERATION_DEFAULTS;
    /* From (5, 5), anchors 1 m, 10 m and 100 m away. */
    location_estimate flat = LATERATE(rules, AT(60, 50, 0, -40), AT(50, -50, 0, -70), AT(-550, 850, 0, -100),
                                      AT(50, 150, 0, -70), AT(50, 60, 0, -40), AT(40, 50, 0, -40));
    ck_assert_int_eq(flat.outcome, LATERATION_FOUND);
    ck_assert(flat.at.x == 50 && flat.at.y == 50 && flat.at.z == LOCATION_UNKNOWN);
    rules.solid = true;
    location_estimate solid = LATERATE(rules, AT(100, 0, 20, -70), AT(-100, 0, 20, -70), AT(0, 100, 20, -70),
                                       AT(0, 0, 120, -70), AT(0, -60, -60, -70));
    ck_assert_int_eq(solid.outcome, LATERATION_FOUND);
    ck_assert(solid.at.x == 0 && solid.at.y == 0 && solid.at.z == 20);
}
END_TEST

START_TEST(bad_geometry_gives_no_place)
{
    lateration_rules rules = LATERATION_DEFAULTS;
    ck_assert_int_eq(
        LATERATE(rules, AT(0, 0, 0, -70), AT(200, 0, 0, -70), AT(LOCATION_UNKNOWN, 0, 0, -70)).outcome,
        LATERATION_TOO_FEW_ANCHORS);
    ck_assert_int_eq(LATERATE(rules, AT(0, 0, 0, -70), AT(0, 0, 0, -70), AT(0, 0, 0, -70)).outcome,
                     LATERATION_DEGENERATE);
    ck_assert_int_eq(LATERATE(rules, AT(0, 0, 0, -70), AT(60, 60, 0, -67), AT(120, 120, 0, -70)).outcome,
                     LATERATION_DEGENERATE);
    /* (6, 8) and its mirror image, with the middle anchor 0.4 m off the line. */
    ck_assert_int_eq(LATERATE(rules, AT(0, 0, 0, -70), AT(60, 4, 0, -66), AT(120, 0, 0, -70)).outcome,
                     LATERATION_AMBIGUOUS);
    /* 100 m from a triangle of 2 m: any bearing fits. */
    ck_assert_int_eq(LATERATE(rules, AT(0, 0, 0, -100), AT(20, 0, 0, -100), AT(0, 20, 0, -100)).outcome,
                     LATERATION_UNCERTAIN);
    rules.solid = true;
    ck_assert_int_eq(
        LATERATE(rules, AT(0, 0, 30, -70), AT(100, 0, 30, -70), AT(0, 100, 30, -70), AT(100, 100, 30, -70))
            .outcome,
        LATERATION_DEGENERATE);
    ck_assert_int_eq(laterate((zcl_list){0}, (location_channel){LOCATION_UNKNOWN, 300}, &rules).outcome,
                     LATERATION_UNCALIBRATED);
}
END_TEST

void lateration_test(Suite *suite)
{
    TCase *tests = test_case(suite, "lateration");
    tcase_add_test(tests, exact_readings_give_the_place);
    tcase_add_test(tests, bad_geometry_gives_no_place);
}

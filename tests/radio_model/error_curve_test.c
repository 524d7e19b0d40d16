#include "radio_model/error_curve.h"
#include "tests/support/radio_rig.h"

#include <math.h>

/* From the formula of 802.15.4-2006 E.4.1.7, to three figures. */
static const struct {
    double sinr_db, bit, short_frame, long_frame;
} errors[] = {{-7, 0.175, 1, 1},
              {-4, 0.0392, 0.998, 1},
              {-2, 5.20e-3, 0.566, 0.995},
              {-1, 1.15e-3, 0.168, 0.689},
              {0, 1.62e-4, 0.0255, 0.151},
              {1, 1.29e-5, 2.06e-3, 0.0130},
              {2, 5.13e-7, 8.21e-5, 5.21e-4},
              {5, 7.39e-14, 1.18e-11, 7.5e-11}};

START_TEST(the_curve_has_the_standards_values)
{
    double sinr = pow(10, errors[_i].sinr_db / 10);
    ck_assert_double_eq_tol(oqpsk_bit_error_rate(sinr) / errors[_i].bit, 1, 0.005);
    error_curve curve;
    error_curve_init(&curve);
    double hazard = error_curve_hazard(&curve, (float)sinr);
    ck_assert_double_eq_tol(-expm1(-hazard * 8 * 20) / errors[_i].short_frame, 1, 0.005);
    ck_assert_double_eq_tol(-expm1(-hazard * 8 * 127) / errors[_i].long_frame, 1, 0.005);
}
END_TEST

START_TEST(the_table_is_within_a_thousandth_of_the_formula)
{
    error_curve curve;
    error_curve_init(&curve);
    double worst = 0;
    for (int i = 0; i < 4000; i++)
        worst = fmax(worst, fabs(error_curve_hazard(&curve, (float)i / 1000) /
                                     -log1p(-oqpsk_bit_error_rate(i / 1000.0)) -
                                 1));
    ck_assert_double_lt(worst, 0.001);
    double at_sensitivity = oqpsk_bit_error_rate(pow(10, SENSITIVITY_SINR_DB / 10));
    ck_assert_double_eq_tol(1 - pow(1 - at_sensitivity, 160), 0.01, 0.00002);
}
END_TEST

static void assert_loss(double dbm, uint8_t length, unsigned frames, double probability)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, rig_distance_for(dbm));
    for (unsigned i = 0; i < frames; i++) {
        rig_send(rig, 0, i % 2 ? RIG_TO(1) : RIG_BROADCAST, length);
        rig_wait(rig, SIM_MS(5));
    }
    rig_assert_share(frames - rig_count(rig, RIG_RECEIVED), frames, probability);
    ck_assert_uint_eq(medium_get_totals(rig->medium).collisions, 0);
}

START_TEST(frames_are_lost_as_the_curve_says)
{
    assert_loss(-100.4035 + errors[_i].sinr_db, 20, 5000, errors[_i].short_frame);
    assert_loss(-100.4035 + errors[_i].sinr_db, 127, 5000, errors[_i].long_frame);
}
END_TEST

START_TEST(one_frame_in_a_hundred_is_lost_at_sensitivity)
{
    assert_loss(-100, 20, 50000, 0.01);
}
END_TEST

START_TEST(only_the_overlapped_bits_are_at_risk)
{
    /* Two interferers in turn, each 1 dB stronger than the frame, cover 208 bits each. */
    enum {
        FRAMES = 5000
    };
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, rig_distance_for(-60), rig_distance_for(-59), -rig_distance_for(-59));
    for (int i = 0; i < FRAMES; i++) {
        rig_send(rig, 1, RIG_TO(0), 127);
        rig_wait(rig, 500);
        rig_send(rig, 2, RIG_NOBODY, 20);
        rig_wait(rig, 1500);
        rig_exchange(rig, 3, RIG_NOBODY);
    }
    rig_assert_share(rig_count(rig, RIG_RECEIVED), FRAMES, pow(1 - 1.15e-3, 416));
    ck_assert_uint_eq(rig_count(rig, RIG_RECEIVED) + rig_count(rig, RADIO_MISS_COLLISION), FRAMES);
}
END_TEST

void error_curve_test(Suite *suite)
{
    TCase *tests = test_case(suite, "errors");
    tcase_add_loop_test(tests, the_curve_has_the_standards_values, 0, G_N_ELEMENTS(errors));
    tcase_add_test(tests, the_table_is_within_a_thousandth_of_the_formula);
    tcase_add_loop_test(tests, frames_are_lost_as_the_curve_says, 0, G_N_ELEMENTS(errors));
    tcase_add_test(tests, one_frame_in_a_hundred_is_lost_at_sensitivity);
    tcase_add_test(tests, only_the_overlapped_bits_are_at_risk);
}

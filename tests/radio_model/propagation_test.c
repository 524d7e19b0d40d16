#include "tests/support/distribution.h"
#include "tests/support/radio_rig.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

#define assert_link(rig, from, to, dbm) \
    ck_assert_double_eq_tol(medium_link_power((rig)->medium, from, to), dbm, 0.001)

START_TEST(power_falls_with_distance)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig->configs[0].tx_power_dbm = 8;
    rig->propagation.path_loss = (path_loss_config){PATH_LOSS_LOG_DISTANCE, 3.5, 46};
    rig_start_line(rig, 0, 0, 37, 20000);
    assert_link(rig, 0, 1, -38);
    assert_link(rig, 0, 2, -38 - 35 * log10(37));
    assert_link(rig, 3, 0, -46 - 35 * log10(20000));

    g_autoptr(radio_rig) space = rig_new();
    space->propagation.path_loss.model = PATH_LOSS_FREE_SPACE;
    rig_start_line(space, 0, 250);
    assert_link(space, 0, 1, 20 * log10(299792458 / 2440e6 / (4 * G_PI * 250)));
}
END_TEST

START_TEST(each_wall_crossed_costs_its_loss)
{
    const wall_config walls[] = {
        {{5, -5, 0}, {5, 0, 0}, 6}, {{5, 0, 0}, {5, 5, 0}, 6}, {{50, 9, 0}, {50, -9, 0}, 4}};
    g_autoptr(radio_rig) rig = rig_new();
    rig->environment.walls.items = walls;
    rig->environment.walls.count = G_N_ELEMENTS(walls);
    rig_add(rig, 0, 0);
    rig_add(rig, 6, 8);
    rig_start_line(rig, 10, 100);
    assert_link(rig, 0, 1, -70);
    assert_link(rig, 0, 2, -76);
    assert_link(rig, 2, 0, -76);
    assert_link(rig, 0, 3, -110);
    rig_exchange(rig, 0, RIG_BROADCAST);
    ck_assert_int_eq(rig_outcome_of(rig, 0, 2)->signal.rssi_dbm, -76);
}
END_TEST

START_TEST(a_set_loss_holds_at_any_distance)
{
    const link_config links[] = {{2, 0, 60, false}, {0, 1, 200, true}};
    g_autoptr(radio_rig) rig = rig_new();
    rig->environment.links.items = links;
    rig->environment.links.count = G_N_ELEMENTS(links);
    rig_start_line(rig, 0, 10, 90000, 90010, 50000);
    assert_link(rig, 1, 0, -70);
    rig_exchange(rig, 0, RIG_BROADCAST);
    ck_assert_uint_eq(rig->outcomes->len, 1);
    ck_assert_int_eq(rig_outcome_of(rig, 0, 2)->signal.rssi_dbm, -60);
    rig_send(rig, 1, RIG_TO(0), 50);
    rig_exchange(rig, 2, RIG_NOBODY);
    assert_outcome(rig, 1, 0, RADIO_MISS_COLLISION);
}
END_TEST

START_TEST(shadowing_is_normal_and_symmetric)
{
    enum {
        RADIOS = 150
    };
    g_autoptr(radio_rig) rig = rig_new();
    rig->propagation.shadowing_db = 4;
    for (int i = 0; i < RADIOS; i++)
        rig_add(rig, 0, 0);
    rig_start(rig);
    g_autofree double *levels = g_new(double, RADIOS *RADIOS);
    size_t links = 0;
    unsigned lopsided = 0;
    for (uint32_t a = 0; a < RADIOS; a++) {
        for (uint32_t b = 0; b < a; b++) {
            levels[links++] = gsl_cdf_gaussian_P(medium_link_power(rig->medium, a, b) + 40, 4);
            lopsided += medium_link_power(rig->medium, a, b) != medium_link_power(rig->medium, b, a);
        }
    }
    ck_assert_uint_eq(lopsided, 0);
    ck_assert_double_lt(fabs(gsl_stats_lag1_autocorrelation(levels, 1, links)), 0.04);
    assert_uniform(levels, links);
    rig_exchange(rig, 0, RIG_BROADCAST);
    assert_link(rig, 0, 77, rig_outcome_of(rig, 0, 77)->signal.power_dbm);
}
END_TEST

/* The Rician power's distribution function, as a Poisson mixture of gammas. K = 0 is Rayleigh. */
static double rician_level(double power, double k)
{
    double level = 0;
    double weight = exp(-k);
    for (int j = 0; weight > 1e-6; j++) {
        level += weight * gsl_cdf_gamma_P(power * (k + 1), j + 1, 1);
        weight *= k / (j + 1);
    }
    return level;
}

START_TEST(noise_and_fading_follow_their_distributions)
{
    enum {
        LISTENERS = 40,
        FRAMES = 250,
        SAMPLES = LISTENERS * FRAMES
    };
    const fading_model models[] = {FADING_NONE, FADING_RAYLEIGH, FADING_RICIAN};
    g_autoptr(radio_rig) rig = rig_new();
    rig->propagation.rssi_noise_db = _i == 0 ? 3 : 0;
    rig->propagation.fading = (fading_config){models[_i], 6, 0};
    for (int i = 0; i <= LISTENERS; i++)
        rig_add(rig, 0, 0);
    rig_start(rig);
    for (int i = 0; i < FRAMES; i++)
        rig_exchange(rig, 0, RIG_BROADCAST);
    ck_assert_uint_eq(rig_count(rig, RIG_RECEIVED), SAMPLES);

    g_autofree double *levels = g_new(double, SAMPLES);
    for (guint i = 0; i < SAMPLES; i++) {
        double offset = g_array_index(rig->outcomes, rig_outcome, i).signal.power_dbm + 40;
        levels[i] = _i == 0 ? gsl_cdf_gaussian_P(offset, 3)
                            : rician_level(pow(10, offset / 10), _i == 1 ? 0 : pow(10, 0.6));
    }
    ck_assert_double_lt(fabs(gsl_stats_lag1_autocorrelation(levels, 1, SAMPLES)), 0.04);
    ck_assert_double_lt(fabs(gsl_stats_correlation(levels, 1, levels + LISTENERS, 1, SAMPLES - LISTENERS)),
                        0.04);
    assert_uniform(levels, SAMPLES);
}
END_TEST

START_TEST(a_fade_lasts_its_coherence_time_both_ways)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig->propagation.fading = (fading_config){FADING_RAYLEIGH, 0, SIM_MS(10)};
    rig_start_line(rig, 0, 1);
    rig_exchange(rig, 0, RIG_TO(1));
    rig_exchange(rig, 1, RIG_BROADCAST);
    float first = rig_outcome_of(rig, 0, 1)->signal.power_dbm;
    ck_assert_float_eq(rig_outcome_of(rig, 1, 0)->signal.power_dbm, first);
    rig_exchange(rig, 0, RIG_TO(1));
    ck_assert_float_ne(rig_outcome_of(rig, 0, 1)->signal.power_dbm, first);
}
END_TEST

START_TEST(neighbours_are_those_above_the_level)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig->propagation.shadowing_db = _i * 2;
    for (int row = 0; row < 8; row++)
        for (int column = 0; column < 32; column++)
            rig_add(rig, 70.0 * column, 70.0 * row);
    rig_start(rig);
    unsigned wrong = 0;
    for (uint32_t from = 0; from < RIG_RADIOS; from++) {
        size_t count = 0;
        const radio_neighbour *found = medium_neighbours(rig->medium, from, -101, &count);
        size_t expected = 0;
        for (uint32_t to = 0; to < RIG_RADIOS; to++)
            expected += to != from && medium_link_power(rig->medium, from, to) >= -101;
        wrong += count != expected;
        for (size_t i = 0; i < count; i++)
            wrong += found[i].power_dbm != medium_link_power(rig->medium, from, found[i].radio);
    }
    ck_assert_uint_eq(wrong, 0);
}
END_TEST

START_TEST(the_range_cutoff_drops_only_what_is_below_it)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig->propagation.range_cutoff_db = _i == 0 ? 20 : 19;
    rig_start_line(rig, 0, rig_distance_for(-120));
    medium_measure_energy(rig->medium, 0, SIM_MS(5));
    rig_exchange(rig, 1, RIG_NOBODY);
    ck_assert_double_eq_tol(rig->measured.power_dbm, -100.4035 + (_i == 0 ? 0.0474 : 0), 0.001);
}
END_TEST

START_TEST(wifi_spoils_overlapping_channels_for_its_share_of_the_time)
{
    enum {
        FRAMES = 4000
    };
    const wifi_config wifi = {{0, 10, 0}, 6, 20, 0.2, SIM_MS(1), 0, SIM_SECONDS(60)};
    g_autoptr(radio_rig) rig = rig_new();
    rig->environment.wifi.items = &wifi;
    rig->environment.wifi.count = 1;
    rig->configs[0].channel = rig->configs[1].channel = _i == 0 ? 17 : 26;
    rig_start_line(rig, 0, 30);
    for (int i = 0; i < FRAMES; i++) {
        rig_is_clear(rig, 0);
        rig_wait(rig, 2003);
        rig_exchange(rig, 1, RIG_TO(0));
    }
    /* A stretch of t ms touches one slot, or with probability t two. A few bits may survive a burst. */
    rig_assert_share(rig->found_clear, FRAMES, _i == 0 ? 0.8 * (1 - 0.2 * 0.128) : 1);
    rig_assert_share(rig_count(rig, RADIO_MISS_WIFI), FRAMES, _i == 0 ? 1 - 0.8 * (1 - 0.2 * 0.832) : 0);
    ck_assert_uint_eq(medium_get_totals(rig->medium).collisions, 0);

    medium_set_channel(rig->medium, 0, 17);
    medium_measure_energy(rig->medium, 0, SIM_MS(100));
    scheduler_run_until(rig->events, wifi.stop);
    ck_assert_double_eq_tol(rig->measured.power_dbm, 20 - 70 - 10 * log10(9), 0.01);
    medium_measure_energy(rig->medium, 0, SIM_MS(100));
    rig_wait(rig, SIM_MS(100));
    ck_assert_int_eq(rig->measured.rssi_dbm, -100);
}
END_TEST

void propagation_test(Suite *suite)
{
    TCase *tests = test_case(suite, "links");
    tcase_add_test(tests, power_falls_with_distance);
    tcase_add_test(tests, each_wall_crossed_costs_its_loss);
    tcase_add_test(tests, a_set_loss_holds_at_any_distance);
    tcase_add_test(tests, shadowing_is_normal_and_symmetric);
    tcase_add_loop_test(tests, noise_and_fading_follow_their_distributions, 0, 3);
    tcase_add_test(tests, a_fade_lasts_its_coherence_time_both_ways);
    tcase_add_loop_test(tests, neighbours_are_those_above_the_level, 0, 2);
    tcase_add_loop_test(tests, the_range_cutoff_drops_only_what_is_below_it, 0, 2);
    tcase_add_loop_test(tests, wifi_spoils_overlapping_channels_for_its_share_of_the_time, 0, 2);
}

#include "tests/support/distribution.h"
#include "tests/support/radio_rig.h"

#include <math.h>

static void assert_at(radio_rig *rig, int second, double x, double y)
{
    scheduler_run_until(rig->events, SIM_SECONDS(second));
    radio_point place = medium_position(rig->medium, 0);
    ck_assert_double_lt(hypot(place.x - x, place.y - y), 1e-6);
}

START_TEST(waypoints_are_visited_in_turn)
{
    const radio_point route[] = {{20, 0, 0}, {20, 10, 0}};
    const mobility_config walk = {MOBILITY_WAYPOINTS,      SIM_SECONDS(5),          .speed = 2,
                                  .pause = SIM_SECONDS(3), .waypoints = {route, 2}, .repeat = _i == 1};
    g_autoptr(radio_rig) rig = rig_new();
    rig->setups[0].mobility = &walk;
    rig_start_line(rig, 0);
    assert_at(rig, 4, 0, 0);
    assert_at(rig, 10, 10, 0);
    assert_at(rig, 17, 20, 0);
    assert_at(rig, 20, 20, 4);
    assert_at(rig, 30, 20, walk.repeat ? 2 : 10);
    medium_move(rig->medium, 0, (radio_point){-1, -2, 0});
    assert_at(rig, 60, -1, -2);
}
END_TEST

START_TEST(random_waypoints_and_speeds_are_uniform)
{
    const radio_point corners[] = {{300, 0, 0}, {100, 50, 0}};
    const mobility_config walk = {MOBILITY_RANDOM_WAYPOINT, .speed = 1, .max_speed = 3,
                                  .pause = SIM_SECONDS(9999), .area = {corners, 2}};
    g_autoptr(radio_rig) rig = rig_new();
    for (int i = 0; i < RIG_RADIOS; i++) {
        rig->setups[i].mobility = &walk;
        rig_add(rig, 0, 0);
    }
    rig_start(rig);
    double levels[3][RIG_RADIOS];
    rig_wait(rig, SIM_SECONDS(1));
    for (uint32_t i = 0; i < RIG_RADIOS; i++)
        levels[0][i] = (hypot(medium_position(rig->medium, i).x, medium_position(rig->medium, i).y) - 1) / 2;
    rig_wait(rig, SIM_SECONDS(400));
    for (uint32_t i = 0; i < RIG_RADIOS; i++) {
        levels[1][i] = (medium_position(rig->medium, i).x - 100) / 200;
        levels[2][i] = medium_position(rig->medium, i).y / 50;
    }
    for (int i = 0; i < 3; i++)
        assert_uniform(levels[i], RIG_RADIOS);
}
END_TEST

START_TEST(a_walker_hears_and_is_heard_all_along_a_long_road)
{
    const radio_point far_end = {7000, 0, 0};
    const mobility_config walk = {MOBILITY_WAYPOINTS, .speed = 30, .waypoints = {&far_end, 1}};
    g_autoptr(radio_rig) rig = rig_new();
    rig->setups[0].mobility = &walk;
    rig_add(rig, 0, 0);
    for (int post = 0; post <= 70; post++)
        rig_add(rig, 100.0 * post, 10);
    rig_start(rig);
    for (int second = 1; second < 230; second++) {
        scheduler_run_until(rig->events, SIM_SECONDS(second));
        uint32_t post = 1 + (uint32_t)lround(second * 0.3);
        g_array_set_size(rig->outcomes, 0);
        rig_exchange(rig, 0, RIG_BROADCAST);
        rig_exchange(rig, post, RIG_BROADCAST);
        double dbm = -40 - 30 * log10(hypot(30.0 * second - 100.0 * (post - 1), 10));
        ck_assert_double_eq_tol(rig_outcome_of(rig, 0, post)->signal.power_dbm, dbm, 0.2);
        ck_assert_double_eq_tol(rig_outcome_of(rig, post, 0)->signal.power_dbm, dbm, 0.2);
    }
}
END_TEST

START_TEST(a_move_takes_effect_at_once)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, 10, 5000, 5000, 5000, 5000);
    rig_exchange(rig, 0, RIG_BROADCAST);
    rig_send(rig, 0, RIG_TO(1), 100);
    rig_wait(rig, 1000);
    medium_move(rig->medium, 1, (radio_point){5010, 0, 0});
    medium_move(rig->medium, 2, (radio_point){0, 0, 1});
    rig_wait(rig, SIM_MS(5));
    assert_outcome(rig, 0, 1, RADIO_MISS_WEAK_SIGNAL);
    g_array_set_size(rig->outcomes, 0);
    rig_exchange(rig, 0, RIG_BROADCAST);
    ck_assert_uint_eq(rig->outcomes->len, 1);
    ck_assert_int_eq(rig_outcome_of(rig, 0, 2)->signal.rssi_dbm, -40);
}
END_TEST

void mobility_test(Suite *suite)
{
    TCase *tests = test_case(suite, "walks");
    tcase_add_loop_test(tests, waypoints_are_visited_in_turn, 0, 2);
    tcase_add_test(tests, random_waypoints_and_speeds_are_uniform);
    tcase_add_test(tests, a_walker_hears_and_is_heard_all_along_a_long_road);
    tcase_add_test(tests, a_move_takes_effect_at_once);
}

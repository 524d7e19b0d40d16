#include "tests/support/simulation.h"

#define PAIR                                                                                               \
    "version: 1\nname: pair\nduration: 30s\n"                                                              \
    "nodes:\n  hub: {role: coordinator, position: [0, 0]}\n  tag: {role: end_device, position: [20, 0]}\n" \
    "traffic:\n  data: {type: datagram, from: tag, to: hub, size: 20, interval: 1s}\n"

static const struct {
    const char *setting, *check;
} effects[] = {
    {"radio={path_loss: {model: free_space}, tx_power: -28dBm}", "flows.data.delivery_ratio >= 0.95"},
    {"radio={fading: {model: rayleigh}, tx_power: -16dBm}", "radio.misses.weak_signal > 5"},
    {"environment.walls=[{from: [9, -1], to: [9, 1], loss: 40dB}]", "flows.data.delivered == 0"},
    {"environment.links=[{from: tag, to: hub, loss: 130dB}]", "flows.data.delivered == 0"},
    {"environment.wifi=[{position: [0, 1], channel: 3, duty_cycle: 100%, tx_power: -5dBm}]",
     "radio.misses.wifi > 50"},
    {"nodes.tag.mobility={model: waypoints, waypoints: [[20, 90]], speed: 2m/s}",
     "nodes.tag.position.y == 60"},
    {"nodes.tag.mobility={model: random_waypoint, area: [[30, 0], [40, 9]]}", "nodes.tag.position.x >= 30"},
    {"nodes.tag.energy={rx_current: 10mA, tx_current: 10mA, battery: 240mAh}",
     "nodes.tag.energy.battery_life_days == 1"}};

START_TEST(a_key_has_its_effect)
{
    g_autoptr(simulation) run = simulation_run(PAIR, effects[_i].setting, NULL);
    assert_result(run, effects[_i].check);
}
END_TEST

static const struct {
    const char *setting, *cause;
} refusals[] = {
    {"radio.path_loss={model: free_space, exponent: 4}", "free_space fixes exponent"},
    {"nodes.tag.radio.shadowing=4dB", "shadowing"},
    {"nodes.tag.mobility.model=waypoints", "at least one point"},
    {"nodes.tag.mobility.waypoints=[[1, 1]]", "needs model: waypoints"},
    {"nodes.tag.mobility={model: random_waypoint, area: [[1, 1]]}", "two opposite corners"},
    {"nodes.tag.mobility={speed: 2m/s, max_speed: 1m/s}", "below speed"},
    {"environment.walls=[{from: [1, 1], to: [1, 1, 3], loss: 3dB}]", "other end"},
    {"environment.links=[{from: tag, to: tag, loss: 60dB}]", "another node"},
    {"environment.links=[{from: tag, to: hub, loss: 60dB}, {from: hub, to: tag, loss: 70dB}]", "one_way"},
    {"environment.wifi=[{position: [0, 1], channel: 3, duty_cycle: 0.5, start: 2s, stop: 1s}]",
     "after start"}};

START_TEST(an_impossible_combination_is_refused)
{
    g_autofree char *message = simulation_refusal(PAIR, refusals[_i].setting, NULL);
    assert_contains(message, refusals[_i].cause);
}
END_TEST

void radio_keys_test(Suite *suite)
{
    TCase *tests = test_case(suite, "keys");
    tcase_add_loop_test(tests, a_key_has_its_effect, 0, G_N_ELEMENTS(effects));
    tcase_add_loop_test(tests, an_impossible_combination_is_refused, 0, G_N_ELEMENTS(refusals));
}

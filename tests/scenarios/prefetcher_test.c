#include "scenarios/world/host.h"
#include "tests/support/simulation.h"

/* Nodes lose their stacks between a forecast and their turn, which the sanitizers would notice. */
#define LARGE_MESH                                                                                        \
    "duration: 12s\nradio: {rssi_noise: 2dB}\n"                                                           \
    "nodes:\n"                                                                                            \
    "  hub: {role: coordinator, position: [1, 1]}\n"                                                      \
    "  routers: {count: 196, role: router, placement: {type: grid, spacing: 80m}}\n"                      \
    "  sensors: {count: 620, role: end_device, placement: {type: random, width: 1040m, height: 1040m}}\n" \
    "traffic: {f: {type: datagram, from: sensors, to: routers, size: 20, interval: 1s, arrivals: "        \
    "poisson}}\n"                                                                                         \
    "events: [{at: 6s, power_off: sensors}, {at: 6.1s, power_on: sensors},\n"                             \
    "         {at: 11.9s, power_off: routers}]\n"

START_TEST(prefetching_ahead_of_timers_changes_nothing)
{
    g_autoptr(simulation) ahead = simulation_run(LARGE_MESH, NULL);
    g_autoptr(simulation) plain = simulation_start(LARGE_MESH, NULL);
    ck_assert_ptr_nonnull(ahead->world->fetching);
    scheduler_forecast(plain->world->events, NULL, NULL);
    simulation_finish(plain);
    assert_result(ahead, "flows.f.delivered > 1000");
    ck_assert(json_equal(ahead->results, plain->results));
}
END_TEST

void prefetcher_test(Suite *suite)
{
    tcase_add_test(test_case(suite, "large"), prefetching_ahead_of_timers_changes_nothing);
}

#include "tests/support/nwk_air.h"

#define FLOOD                                                                                         \
    "duration: 40s\n"                                                                                 \
    "nodes:\n"                                                                                        \
    "  hub: {role: coordinator}\n"                                                                    \
    "  a: {role: router, position: [70, 0]}\n"                                                        \
    "  b: {role: router, position: [140, 0]}\n"                                                       \
    "  awake: {role: end_device, position: [210, 0]}\n"                                               \
    "  sleeper: {role: sleepy_end_device, position: [205, 10]}\n"                                     \
    "traffic:\n"                                                                                      \
    "  news: {type: datagram, delivery: broadcast, from: hub, to: [a, b, awake, sleeper], size: 20, " \
    "interval: 100ms, start: 1s, count: 1}\n"

START_TEST(each_router_relays_once_and_the_originator_ignores_the_echo)
{
    g_autoptr(simulation) run = simulation_run(FLOOD, NULL);
    assert_result(run, "flows.news.delivered == 4");
    assert_result(run, "nodes.hub.nwk.delivered == 0");
    assert_result(run, "nodes.a.nwk.delivered == 1");
    ck_assert_uint_eq(nwk_air_count(run, "hub", NWK_AIR_DATA), 1);
    ck_assert_uint_eq(nwk_air_count(run, "a", NWK_AIR_DATA), 1);
    ck_assert_uint_eq(nwk_air_count(run, "awake", NWK_AIR_DATA), 0);
    g_autoptr(GArray) last = nwk_air_frames(run, "b", NWK_AIR_DATA);
    ck_assert_uint_eq(last->len, 2);
    ck_assert_uint_eq(nwk_air_at(last, 0)->header.radius, 28);
    ck_assert_uint_eq(nwk_air_at(last, 1)->next_hop, nwk_address_of(run, "sleeper"));
}
END_TEST

START_TEST(jitter_bounds_the_wait_before_a_relay)
{
    g_autoptr(simulation) prompt =
        simulation_run(FLOOD, "traffic.news.to=b", "nwk.broadcast_jitter=0s", NULL);
    assert_result(prompt, "flows.news.latency_ms.max < 10");
    g_autoptr(simulation) run =
        simulation_run(FLOOD, "traffic.news.to=b", "traffic.news.count=30", "traffic.news.interval=1s", NULL);
    assert_result(run, "flows.news.latency_ms.max > 55");
    assert_result(run, "flows.news.latency_ms.max < 74");
}
END_TEST

#define SILENT_NEIGHBOR FLOOD "events: [{at: 0.5s, power_off: b}]"

START_TEST(a_neighbor_that_does_not_relay_causes_repeats)
{
    g_autoptr(simulation) run = simulation_run(SILENT_NEIGHBOR, NULL);
    g_autoptr(GArray) sent = nwk_air_frames(run, "a", NWK_AIR_DATA);
    ck_assert_uint_eq(sent->len, 3);
    sim_time gap = nwk_air_at(sent, 1)->start - nwk_air_at(sent, 0)->start;
    ck_assert(gap > STACK_MS(500) && gap < STACK_MS(570));
    g_autoptr(simulation) none = simulation_run(SILENT_NEIGHBOR, "nwk.broadcast_retries=0", NULL);
    ck_assert_uint_eq(nwk_air_count(none, "a", NWK_AIR_DATA), 1);
    g_autoptr(simulation) one_is_enough =
        simulation_run(SILENT_NEIGHBOR, "nwk.passive_ack_threshold=1", NULL);
    ck_assert_uint_eq(nwk_air_count(one_is_enough, "a", NWK_AIR_DATA), 1);
}
END_TEST

START_TEST(a_repeat_reaches_a_neighbor_that_missed_the_first)
{
    g_autoptr(simulation) run =
        simulation_run(FLOOD "events: [{at: 0.9s, power_off: a}, {at: 1.2s, power_on: a}]", NULL);
    assert_result(run, "flows.news.delivered == 4");
    assert_result(run, "nodes.hub.nwk.broadcast_retries == 1");
}
END_TEST

START_TEST(the_radius_stops_a_flood)
{
    g_autoptr(simulation) run = simulation_run(FLOOD, "traffic.news.radius=2", NULL);
    assert_result(run, "flows.news.delivered == 2");
    ck_assert_uint_eq(nwk_air_count(run, "a", NWK_AIR_DATA), 1);
    ck_assert_uint_eq(nwk_air_count(run, "b", NWK_AIR_DATA), 0);
}
END_TEST

START_TEST(an_end_device_hands_its_broadcast_to_its_parent)
{
    g_autoptr(simulation) run =
        simulation_run(FLOOD, "traffic.news.from=awake", "traffic.news.to=[hub, sleeper]", NULL);
    assert_result(run, "flows.news.delivered == 2");
    assert_result(run, "nodes.awake.nwk.delivered == 0");
    g_autoptr(GArray) sent = nwk_air_frames(run, "awake", NWK_AIR_DATA);
    ck_assert_uint_eq(sent->len, 1);
    ck_assert_uint_eq(nwk_air_at(sent, 0)->next_hop, nwk_address_of(run, "b"));
}
END_TEST

START_TEST(nine_entries_allow_nine_broadcasts_in_nine_seconds)
{
    g_autoptr(simulation) run = simulation_run(FLOOD, "traffic.news.to=a", "traffic.news.count=100",
                                               "nwk.broadcast_table_size=9", NULL);
    assert_result(run, "flows.news.delivered == 18");
    assert_result(run, "flows.news.lost.broadcast_table_full == 82");
    g_autoptr(simulation) brief =
        simulation_run(FLOOD, "traffic.news.to=a", "traffic.news.count=100", "nwk.broadcast_table_size=9",
                       "nwk.broadcast_delivery_time=800ms", "nwk.broadcast_retries=0", NULL);
    assert_result(brief, "flows.news.delivered >= 90");
}
END_TEST

START_TEST(a_full_relay_is_the_cause_for_everyone_behind_it)
{
    g_autoptr(simulation) run = simulation_run(FLOOD, "traffic.news.count=3", "traffic.news.interval=2s",
                                               "nodes.a.nwk.broadcast_table_size=2", NULL);
    assert_result(run, "flows.news.delivered == 8");
    assert_result(run, "flows.news.lost.broadcast_table_full == 4");
}
END_TEST

void nwk_broadcast_test(Suite *suite)
{
    TCase *tests = test_case(suite, "broadcast");
    tcase_add_test(tests, each_router_relays_once_and_the_originator_ignores_the_echo);
    tcase_add_test(tests, jitter_bounds_the_wait_before_a_relay);
    tcase_add_test(tests, a_neighbor_that_does_not_relay_causes_repeats);
    tcase_add_test(tests, a_repeat_reaches_a_neighbor_that_missed_the_first);
    tcase_add_test(tests, the_radius_stops_a_flood);
    tcase_add_test(tests, an_end_device_hands_its_broadcast_to_its_parent);
    tcase_add_test(tests, nine_entries_allow_nine_broadcasts_in_nine_seconds);
    tcase_add_test(tests, a_full_relay_is_the_cause_for_everyone_behind_it);
}

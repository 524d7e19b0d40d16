#include "stack/bdb/bdb.h"
#include "tests/support/nwk_air.h"

#define STREET                                  \
    "duration: 100s\n"                          \
    "nodes:\n"                                  \
    "  hub: {role: coordinator}\n"              \
    "  a: {role: router, position: [70, 0]}\n"  \
    "  b: {role: router, position: [140, 0]}\n" \
    "  phone: {role: end_device, position: [160, 0]}\n"

#define BOTH_WAYS                                                                                            \
    "traffic:\n"                                                                                             \
    "  up: {type: datagram, from: phone, to: hub, size: 20, interval: 1s, aps_ack: true, start: 30s, stop: " \
    "80s}\n"                                                                                                 \
    "  down: {type: datagram, from: hub, to: phone, size: 20, interval: 5s, aps_ack: true, start: 50.5s, "   \
    "stop: 80s}\n"

#define SLEEPY "nodes.phone.role=sleepy_end_device"

static const char *const roles[] = {"nodes.phone.role=end_device", SLEEPY};

static void assert_parent(const simulation *run, const char *child, const char *parent)
{
    ck_assert_uint_eq(nwk_parent_address(simulation_stack(run, child)), nwk_address_of(run, parent));
    ck_assert(nwk_view_of(run, parent, child)->relationship == NWK_CHILD);
}

static void assert_traffic_arrives(simulation *run)
{
    assert_result(run, "flows.up.delivery_ratio == 1");
    assert_result(run, "flows.down.delivery_ratio == 1");
}

START_TEST(factory_new_nodes_join_through_routers)
{
    const char *const securities[] = {"network.security=network", "network.security=none"};
    for (size_t i = 0; i < 4; i++) {
        g_autoptr(simulation) run =
            simulation_run(STREET BOTH_WAYS, "network.start=join", "nodes.phone.power_on=20s", roles[i % 2],
                           securities[i / 2], NULL);
        assert_parent(run, "phone", "b");
        ck_assert_uint_eq(nwk_depth(simulation_stack(run, "phone")), 3);
        assert_traffic_arrives(run);
        ck_assert_uint_ge(nwk_air_count(run, "b", NWK_TIMEOUT_RESPONSE), 1);
    }
}
END_TEST

START_TEST(joining_and_rejoining_survive_heavy_loss)
{
    for (int seed = 1; seed <= 8; seed++) {
        g_autofree char *setting = g_strdup_printf("seed=%d", seed);
        g_autoptr(simulation) run = simulation_run(
            STREET
            "traffic:\n  up: {type: datagram, from: phone, to: hub, size: 20, interval: 5s, aps_ack: true}\n"
            "events:\n"
            "  - {at: 0s, drop: {probability: 0.2, each_transmission: true, until: 400s}}\n"
            "  - {at: 300s, move: {node: phone, to: [-60, 0]}}\n",
            "network.start=join", "network.permit_join=500s", "duration=500s", roles[seed % 2], setting,
            NULL);
        assert_result(run, "network.joined == 4");
        assert_parent(run, "phone", "hub");
        assert_result(run, "flows.up.delivered >= 60");
    }
}
END_TEST

START_TEST(a_full_parent_is_passed_over)
{
    g_autoptr(simulation) run =
        simulation_run(STREET, "network.start=join", "nodes.b.nwk.max_children=0", NULL);
    assert_parent(run, "phone", "a");
    g_autoptr(simulation) nowhere = simulation_run(STREET, "network.start=join", "nwk.max_children=0", NULL);
    assert_result(nowhere, "network.joined == 3");
}
END_TEST

START_TEST(two_devices_cannot_both_take_the_last_place)
{
    g_autoptr(simulation) run =
        simulation_run("duration: 30s\n"
                       "network: {start: join}\n"
                       "nwk: {max_children: 3}\n"
                       "nodes:\n"
                       "  hub: {role: coordinator}\n"
                       "  crowd: {count: 12, role: end_device, placement: {type: ring, radius: 10m}}\n",
                       NULL);
    assert_result(run, "network.joined == 4");
    assert_result(run, "nodes.hub.nwk.children_refused >= 1");
}
END_TEST

START_TEST(formation_avoids_a_busy_channel_and_a_taken_pan)
{
    const char *neighbors =
        "duration: 20s\n"
        "network: {start: join, primary_channels: [15, 20], pan_id: 0xffff}\n"
        "nodes:\n"
        "  first: {role: coordinator}\n"
        "  second: {role: coordinator, position: [10, 0], power_on: 5s, radio: {channel: 11}}\n";
    g_autoptr(simulation) run = simulation_run(neighbors, NULL);
    ck_assert_uint_eq(nwk_channel(simulation_stack(run, "first")), 15);
    ck_assert_uint_eq(nwk_channel(simulation_stack(run, "second")), 20);
    g_autoptr(simulation) clash =
        simulation_run(neighbors, "network.primary_channels=15", "network.pan_id=7", NULL);
    assert_result(clash, "network.joined == 1");
}
END_TEST

START_TEST(a_device_that_moves_rejoins_and_its_old_parent_lets_go)
{
    for (size_t i = 0; i < G_N_ELEMENTS(roles); i++) {
        g_autoptr(simulation) run = simulation_start(
            STREET BOTH_WAYS "events: [{at: 40.5s, move: {node: phone, to: [-20, 0]}}]", roles[i], NULL);
        uint16_t address = nwk_address_of(run, "phone");
        simulation_advance_to(run, STACK_SECONDS(100));
        assert_parent(run, "phone", "hub");
        ck_assert_uint_eq(nwk_address_of(run, "phone"), address);
        ck_assert_ptr_null(nwk_view_of(run, "b", "phone"));
        assert_result(run, "nodes.phone.nwk.parent_changes == 1");
        assert_traffic_arrives(run);
    }
}
END_TEST

START_TEST(frames_wait_for_a_parent_only_so_long)
{
    g_autoptr(simulation) run = simulation_run(STREET BOTH_WAYS "events: [{at: 20s, power_off: [a, b]}]",
                                               "traffic.up.aps_ack=false", NULL);
    assert_result(run, "nodes.phone.nwk.parents_lost == 1");
    assert_result(run, "flows.up.lost.no_parent >= 45");
    assert_result(run, "flows.up.in_flight == 0");
    ck_assert(!nwk_is_joined(simulation_stack(run, "phone")));
}
END_TEST

START_TEST(a_power_cycle_keeps_addresses_children_and_counters)
{
    for (size_t i = 0; i < G_N_ELEMENTS(roles); i++) {
        g_autoptr(simulation) run =
            simulation_run(STREET BOTH_WAYS
                           "events: [{at: 40.4s, power_off: [b, phone]}, {at: 40.6s, power_on: [b, phone]}]",
                           roles[i], NULL);
        assert_parent(run, "phone", "b");
        assert_traffic_arrives(run);
        assert_result(run, "nodes.a.nwk.replays_rejected == 0");
        ck_assert_uint_eq(nwk_air_count(run, NULL, NWK_REJOIN_REQUEST), 0);
    }
}
END_TEST

START_TEST(a_silent_child_times_out_and_is_told_to_rejoin)
{
    for (size_t i = 0; i < G_N_ELEMENTS(roles); i++) {
        g_autoptr(simulation) run =
            simulation_start(STREET "events: [{at: 40s, power_off: phone}, {at: 60s, power_on: phone}]",
                             "nodes.phone.nwk.end_device_timeout=10s", roles[i], NULL);
        simulation_advance_to(run, STACK_SECONDS(43));
        assert_result(run, "nodes.b.nwk.children_timed_out == 0");
        simulation_advance_to(run, STACK_SECONDS(51));
        ck_assert_ptr_null(nwk_view_of(run, "b", "phone"));
        simulation_advance_to(run, STACK_SECONDS(100));
        assert_parent(run, "phone", "b");
        assert_result(run, "nodes.phone.nwk.rejoins == 1");
        assert_result(run, "nodes.b.nwk.children_timed_out == 1");
    }
}
END_TEST

START_TEST(a_sleepy_device_polls_slowly_unless_it_awaits_an_answer)
{
    g_autoptr(simulation) idle = simulation_run(STREET, SLEEPY, "nwk.poll_interval=2s", NULL);
    assert_result(idle, "nodes.phone.mac.polls >= 49");
    assert_result(idle, "nodes.phone.mac.polls <= 50");
    g_autoptr(simulation) run =
        simulation_start(STREET, SLEEPY, "nwk.poll_interval=24h", "nwk.fast_poll_interval=250ms", NULL);
    nwk_poll_fast_for(simulation_stack(run, "phone"), STACK_SECONDS(2));
    simulation_advance_to(run, STACK_SECONDS(20));
    assert_result(run, "nodes.phone.mac.polls == 8");
}
END_TEST

START_TEST(leaving_is_announced_and_forgets_the_network)
{
    g_autoptr(simulation) run = simulation_start(STREET, NULL);
    uint16_t address = nwk_address_of(run, "b");
    bdb_leave(simulation_stack(run, "b"), false);
    simulation_advance_to(run, STACK_SECONDS(5));
    ck_assert(!nwk_has_network(simulation_stack(run, "b")));
    ck_assert_ptr_null(nwk_active_key(simulation_stack(run, "b"), NULL));
    ck_assert_ptr_null(nwk_find_neighbor(simulation_stack(run, "a"), address));
    assert_parent(run, "phone", "a");
}
END_TEST

START_TEST(a_router_can_leave_and_rejoin_with_its_children)
{
    g_autoptr(simulation) run = simulation_start(STREET BOTH_WAYS, NULL);
    bdb_leave(simulation_stack(run, "b"), true);
    simulation_advance_to(run, STACK_SECONDS(100));
    assert_result(run, "nodes.b.nwk.rejoins == 1");
    assert_traffic_arrives(run);
}
END_TEST

START_TEST(a_parent_can_remove_a_child)
{
    for (size_t i = 0; i < G_N_ELEMENTS(roles); i++) {
        g_autoptr(simulation) run = simulation_start(STREET, roles[i], NULL);
        uint64_t phone = simulation_node(run, "phone")->ieee_address;
        ck_assert(nwk_remove_child(simulation_stack(run, "a"), phone, false) == NWK_UNKNOWN_DEVICE);
        ck_assert(nwk_remove_child(simulation_stack(run, "b"), phone, false) == NWK_SUCCESS);
        simulation_advance_to(run, STACK_SECONDS(20));
        ck_assert(!nwk_has_network(simulation_stack(run, "phone")));
    }
}
END_TEST

START_TEST(a_reported_conflict_moves_routers_and_end_devices)
{
    const char *const victims[] = {"b", "phone"};
    for (size_t i = 0; i < 4; i++) {
        const char *victim = victims[i / 2];
        g_autoptr(simulation) run = simulation_start(STREET BOTH_WAYS, roles[i % 2], NULL);
        uint16_t address = nwk_address_of(run, victim);
        nwk_learn_address(simulation_stack(run, "hub"), address, simulation_node(run, victim)->ieee_address);
        nwk_learn_address(simulation_stack(run, "hub"), address, 0x1234);
        simulation_advance_to(run, STACK_SECONDS(100));
        ck_assert_uint_ne(nwk_address_of(run, victim), address);
        assert_result(run, "network.joined == 4");
        assert_traffic_arrives(run);
    }
}
END_TEST

START_TEST(two_routers_with_one_address_find_out_and_part)
{
    g_autoptr(simulation) run =
        simulation_start(STREET BOTH_WAYS, "nodes.twin={role: router, position: [70, 40]}", NULL);
    zigbee_stack *twin = simulation_stack(run, "twin"), *b = simulation_stack(run, "b");
    nwk_reset(twin);
    nwk_commission(twin, &(nwk_commissioning){.extended_pan_id = nwk_extended_pan_id(b),
                                              .pan_id = nwk_pan_id(b),
                                              .address = nwk_address(b),
                                              .depth = 1,
                                              .channel = nwk_channel(b),
                                              .key = nwk_active_key(b, NULL)});
    nwk_resume(twin);
    simulation_advance_to(run, STACK_SECONDS(100));
    ck_assert_uint_ne(nwk_address(twin), nwk_address(b));
    assert_result(run, "nodes.twin.nwk.address_changes == 1");
    assert_traffic_arrives(run);
}
END_TEST

void nwk_membership_test(Suite *suite)
{
    TCase *tests = test_case(suite, "membership");
    tcase_add_test(tests, factory_new_nodes_join_through_routers);
    tcase_add_test(tests, joining_and_rejoining_survive_heavy_loss);
    tcase_add_test(tests, a_full_parent_is_passed_over);
    tcase_add_test(tests, two_devices_cannot_both_take_the_last_place);
    tcase_add_test(tests, formation_avoids_a_busy_channel_and_a_taken_pan);
    tcase_add_test(tests, a_device_that_moves_rejoins_and_its_old_parent_lets_go);
    tcase_add_test(tests, frames_wait_for_a_parent_only_so_long);
    tcase_add_test(tests, a_power_cycle_keeps_addresses_children_and_counters);
    tcase_add_test(tests, a_silent_child_times_out_and_is_told_to_rejoin);
    tcase_add_test(tests, a_sleepy_device_polls_slowly_unless_it_awaits_an_answer);
    tcase_add_test(tests, leaving_is_announced_and_forgets_the_network);
    tcase_add_test(tests, a_router_can_leave_and_rejoin_with_its_children);
    tcase_add_test(tests, a_parent_can_remove_a_child);
    tcase_add_test(tests, a_reported_conflict_moves_routers_and_end_devices);
    tcase_add_test(tests, two_routers_with_one_address_find_out_and_part);
}

#include "scenarios/keys/keys.h"
#include "scenarios/loader/scenario.h"
#include "tests/support/nwk_air.h"

#define CORNER                                        \
    "duration: 1s\n"                                  \
    "nodes:\n"                                        \
    "  hub: {role: coordinator}\n"                    \
    "  relay: {role: router, position: [70, 0]}\n"    \
    "  near: {role: end_device, position: [60, 0]}\n" \
    "  far: {role: end_device, position: [150, 0]}\n"

START_TEST(end_devices_take_the_strongest_parent_and_nothing_is_sent)
{
    g_autoptr(simulation) run = simulation_run(CORNER, NULL);
    assert_result(run, "network.joined == 4");
    assert_result(run, "radio.frames == 0");
    ck_assert(nwk_view_of(run, "near", "relay")->relationship == NWK_PARENT);
    ck_assert_uint_eq(nwk_depth(simulation_stack(run, "far")), 2);
    ck_assert_uint_eq(nwk_route_count(simulation_stack(run, "relay")), 0);
}
END_TEST

START_TEST(the_last_place_goes_to_the_device_with_no_choice)
{
    g_autoptr(simulation) run = simulation_start(CORNER, "nwk.max_children=1", NULL);
    ck_assert(nwk_view_of(run, "far", "relay")->relationship == NWK_PARENT);
    ck_assert(nwk_view_of(run, "near", "hub")->relationship == NWK_PARENT);
}
END_TEST

START_TEST(a_node_left_out_starts_factory_new_with_the_reason)
{
    g_autoptr(simulation) distant = simulation_start(CORNER, "nodes.far.position=[400, 0]", NULL);
    ck_assert(!nwk_has_network(simulation_stack(distant, "far")));
    assert_warned(distant, "far starts factory-new: out of range");
    g_autoptr(simulation) crowded = simulation_start(CORNER, "nodes.relay.nwk.max_children=0", NULL);
    assert_warned(crowded, "far starts factory-new: every parent in range is full");
}
END_TEST

START_TEST(a_dense_mesh_has_bounded_symmetric_tables_and_unique_addresses)
{
    g_autoptr(simulation) run = simulation_start(
        "duration: 1s\n"
        "nwk: {neighbor_table_size: 8}\n"
        "nodes:\n"
        "  hub: {role: coordinator}\n"
        "  mesh: {count: 900, role: router, placement: {type: grid, columns: 90, spacing: 30m}}\n",
        NULL);
    assert_result(run, "network.joined == 901");
    assert_result(run, "network.max_depth > 15");
    g_autofree zigbee_stack **at = g_new0(zigbee_stack *, UINT16_MAX);
    for (uint32_t i = 0; i < 901; i++) {
        zigbee_stack *stack = world_node_at(run->world, i)->stack;
        ck_assert_ptr_null(at[nwk_address(stack)]);
        at[nwk_address(stack)] = stack;
    }
    for (uint32_t i = 0; i < 901; i++) {
        const zigbee_stack *stack = world_node_at(run->world, i)->stack;
        ck_assert_uint_le(nwk_neighbor_count(stack), 8);
        for (size_t n = 0; n < nwk_neighbor_count(stack); n++) {
            const nwk_neighbor *neighbor = nwk_neighbor_at(stack, n);
            const nwk_neighbor *back = nwk_find_neighbor(at[neighbor->address], nwk_address(stack));
            ck_assert(back && back->outgoing_cost == nwk_link_cost(neighbor->lqi));
        }
    }
}
END_TEST

START_TEST(each_pan_keeps_to_itself)
{
    g_autoptr(simulation) run =
        simulation_start(CORNER "  rival: {role: coordinator, position: [61, 0], network: {pan_id: 7}}\n"
                                "  guest: {role: end_device, position: [1, 0], network: {pan_id: 7}}\n",
                         NULL);
    ck_assert_uint_eq(nwk_pan_id(simulation_stack(run, "guest")), 7);
    ck_assert_uint_eq(nwk_view_of(run, "rival", "guest")->ieee_address,
                      simulation_node(run, "guest")->ieee_address);
    ck_assert(nwk_view_of(run, "near", "relay")->relationship == NWK_PARENT);
}
END_TEST

START_TEST(impossible_settings_are_refused)
{
    g_autofree char *tree = simulation_refusal(CORNER, "nwk.tree.max_depth=6", NULL);
    assert_contains(tree, "addresses");
    g_autofree char *routers = simulation_refusal(CORNER, "nwk.tree.max_routers=21", NULL);
    assert_contains(routers, "must not exceed max_children");
    g_autofree char *concentrator =
        simulation_refusal(CORNER, "nwk.stack_profile=1", "nwk.concentrator=low_ram", NULL);
    assert_contains(concentrator, "needs stack_profile 2");
}
END_TEST

START_TEST(every_preset_loads_and_yields_to_the_scenario)
{
    for (const stack_preset *preset = stack_presets; preset->name; preset++) {
        g_autofree char *setting = g_strconcat("preset=", preset->name, NULL);
        g_autoptr(simulation) run = simulation_start(CORNER, setting, "nwk.broadcast_table_size=77", NULL);
        const nwk_config *config = &run->plan->nodes[0].settings->stack.nwk;
        ck_assert_uint_eq(config->broadcast_table_size, 77);
        ck_assert_uint_le(config->route_discovery_table_size, 8);
    }
}
END_TEST

void commissioning_test(Suite *suite)
{
    TCase *tests = test_case(suite, "commissioning");
    tcase_add_test(tests, end_devices_take_the_strongest_parent_and_nothing_is_sent);
    tcase_add_test(tests, the_last_place_goes_to_the_device_with_no_choice);
    tcase_add_test(tests, a_node_left_out_starts_factory_new_with_the_reason);
    tcase_add_test(tests, a_dense_mesh_has_bounded_symmetric_tables_and_unique_addresses);
    tcase_add_test(tests, each_pan_keeps_to_itself);
    tcase_add_test(tests, impossible_settings_are_refused);
    tcase_add_test(tests, every_preset_loads_and_yields_to_the_scenario);
}

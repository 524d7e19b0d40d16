#include "scenarios/loader/scenario.h"
#include "tests/support/simulation.h"

START_TEST(a_range_extender_must_route)
{
    static const char pair[] = "version: 1\nduration: 1s\n"
                               "nodes:\n"
                               "  hub: {device: range_extender, role: coordinator, position: [0, 0]}\n"
                               "  leaf: {role: end_device, position: [5, 0]}\n";
    g_autoptr(simulation) unnamed = simulation_start(pair, NULL);
    ck_assert_uint_eq(unnamed->plan->warnings->len, 0);
    g_autoptr(simulation) named = simulation_start(pair, "nodes.leaf.device=range_extender", NULL);
    ck_assert_uint_eq(named->plan->warnings->len, 1);
    assert_contains(named->plan->warnings->pdata[0], "range_extender be an end device");
}
END_TEST

void device_roles_test(Suite *suite)
{
    tcase_add_test(test_case(suite, "roles"), a_range_extender_must_route);
}

#include "tests/support/loading.h"

scenario *loading_succeeds(const char *text, const char *const *settings)
{
    g_autoptr(GError) error = NULL;
    scenario *plan = scenario_load_text(text, "test.yaml", &(scenario_options){.settings = settings}, &error);
    ck_assert_msg(plan, "%s", error ? error->message : "no message");
    return plan;
}

void loading_fails(const char *text, const char *const *settings, const char *part)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(scenario) plan =
        scenario_load_text(text, "test.yaml", &(scenario_options){.settings = settings}, &error);
    ck_assert_msg(!plan, "accepted, though \"%s\" was expected", part);
    ck_assert(error->domain == INPUT_ERROR);
    assert_contains(error->message, part);
}

void assert_position(const scenario *plan, const char *node, double x, double y, double z)
{
    uint32_t index = scenario_find_node(plan, node);
    ck_assert_msg(index != NO_NODE, "no node %s", node);
    ck_assert_double_eq_tol(plan->nodes[index].position[0], x, 1e-9);
    ck_assert_double_eq_tol(plan->nodes[index].position[1], y, 1e-9);
    ck_assert_double_eq_tol(plan->nodes[index].position[2], z, 1e-9);
}

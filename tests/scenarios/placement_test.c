#include "tests/support/loading.h"
#include "tests/support/program.h"

#include <math.h>

#define GROUP(keys) "duration: 1s\nnodes:\n  hub:\n  g: {" keys "}\n"

START_TEST(regular_placements_are_exact)
{
    g_autoptr(scenario) ring =
        loading_succeeds(GROUP("count: 4, placement: {type: ring, center: [1, 2, 3], radius: 10m}"), NULL);
    assert_position(ring, "g[0]", 11, 2, 3);
    assert_position(ring, "g[3]", 1, -8, 3);
    g_autoptr(scenario) grid =
        loading_succeeds(GROUP("count: 6, placement: {type: grid, spacing: 10}"), NULL);
    assert_position(grid, "g[0]", -10, -5, 0);
    assert_position(grid, "g[5]", 10, 5, 0);
    g_autoptr(scenario) line =
        loading_succeeds(GROUP("count: 5, placement: {type: line, from: [2, 0], to: [2, 8]}"), NULL);
    assert_position(line, "g[1]", 2, 2, 0);
    assert_position(line, "g[4]", 2, 8, 0);
    g_autoptr(scenario) spaced =
        loading_succeeds(GROUP("count: 3, placement: {type: line, spacing: 7}"), NULL);
    assert_position(spaced, "g[2]", 14, 0, 0);
    g_autoptr(scenario) list =
        loading_succeeds(GROUP("placement: {type: list, positions: [[1,2], [3,4,5]]}"), NULL);
    ck_assert_uint_eq(list->node_count, 3);
    assert_position(list, "g[1]", 3, 4, 5);
}
END_TEST

START_TEST(an_annulus_is_uniform_by_area)
{
    g_autoptr(scenario) plan = loading_succeeds(
        GROUP("count: 10000, placement: {type: annulus, inner_radius: 10, radius: 70}"), NULL);
    unsigned inner_half = 0, upper_half = 0;
    for (uint32_t i = 1; i < plan->node_count; i++) {
        double radius = hypot(plan->nodes[i].position[0], plan->nodes[i].position[1]);
        if (radius < 10 || radius > 70)
            ck_abort_msg("%s is outside", plan->nodes[i].name);
        inner_half += radius < 50; /* 50^2 is halfway between 10^2 and 70^2 */
        upper_half += plan->nodes[i].position[1] > 0;
    }
    ck_assert_double_eq_tol(inner_half, 5000, 200);
    ck_assert_double_eq_tol(upper_half, 5000, 200);
}
END_TEST

START_TEST(each_random_choice_has_its_own_stream)
{
    const char *text = GROUP("count: 50, placement: {type: random, width: 40, height: 4}");
    g_autoptr(scenario) plan = loading_succeeds(text, NULL);
    g_autoptr(scenario) reseeded = loading_succeeds(text, SETTINGS("seed=2"));
    g_autoptr(scenario) grown = loading_succeeds(
        text,
        SETTINGS("nodes.hub={count: 1, role: coordinator, placement: {type: random, width: 40, height: 4}}",
                 "nodes.g.count=60", "nodes.g.power_on=5s", "nodes.g.power_on_within=2s",
                 "nodes.g.clock_drift=100ppm", "nodes.g.clock_tolerance=40ppm"));
    for (uint32_t i = 1; i < plan->node_count; i++) {
        const scenario_node *node = &grown->nodes[i], *before = node - 1;
        ck_assert(fabs(node->position[0]) <= 20 && fabs(node->position[1]) <= 2);
        ck_assert_mem_eq(node->position, plan->nodes[i].position, sizeof node->position);
        ck_assert(node->position[0] != reseeded->nodes[i].position[0]);
        ck_assert(node->position[0] != before->position[0]);
        ck_assert(node->power_on_at >= 5000000 && node->power_on_at < 7000000);
        ck_assert(fabs(node->clock_drift_ppm - 100) <= 40);
        ck_assert(node->power_on_at != before->power_on_at &&
                  node->clock_drift_ppm != before->clock_drift_ppm);
    }
}
END_TEST

START_TEST(an_impossible_placement_is_refused)
{
    loading_fails(GROUP("count: 2, placement: {type: ring}"), NULL, "needs the key 'radius'");
    loading_fails(GROUP("placement: {type: ring, radius: 1, spacing: 2}"), NULL, "has no 'spacing'");
    loading_fails(GROUP("placement: {type: annulus, radius: 1, inner_radius: 2}"), NULL,
                  "larger than radius");
    loading_fails(GROUP("placement: {type: line}"), NULL, "either 'to' or 'spacing'");
    loading_fails(GROUP("position: [1, 1], placement: {type: ring, radius: 1}"), NULL, "keep one");
    loading_fails(GROUP("count: 2, placement: {type: list, positions: [1, 2]}"), NULL, "only 1 positions");
    loading_fails(GROUP("placement: {type: csv, file: absent.csv}"), NULL, "No such file");
}
END_TEST

static scenario *load_table(scratch *folder, const char *table, GError **error)
{
    scratch_write(folder, "caf\u00E9 seats.csv", table);
    const char *text = GROUP("placement: {type: csv, file: caf\u00E9 seats.csv}");
    return scenario_load_file(scratch_write(folder, "a.yaml", text), NULL, error);
}

static const char *const tables[] = {
    "x,y\n1.5,-2\n30,40\n",
    "1.5,-2\n30,40",
    "1.5  -2\n30 40\n",
    "Seats, hall 3\n\nid,Y (m),X (m),note\n1,-2,1.5,\"by the \"\"door\"\",\nleft\"\n,,,\n2,40,30,\n",
    "\xEF\xBB\xBFx;y;z\r\n1,5;-2;\r\n;;\r\n30;40;0\r\n",
    "sep=|\nx|y\n1,500|-2,0\n30|40\n",
    "name\tx\ty\ncaf\xE9\t1,5\t-2\nb\t30\xA0\t40\n",
    "Seats\na;1,5;-2\nb;30;40\n",
    "x,y\n\"1,5\",\"-2\"\n30,40\n",
    "x_cm,y_cm\r150,-200\r3000,4000\r",
};

START_TEST(a_table_reads_however_it_was_saved)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(GError) error = NULL;
    g_autoptr(scenario) plan = load_table(folder, tables[_i], &error);
    ck_assert_msg(plan, "%s", error ? error->message : "");
    g_autofree char *text = scenario_resolved_yaml(plan);
    ck_assert_ptr_null(strstr(text, "seats.csv"));
    g_autoptr(scenario) resolved = loading_succeeds(text, NULL);
    ck_assert_uint_eq(plan->node_count, 3);
    assert_position(plan, "g[0]", 1.5, -2, 0);
    assert_position(plan, "g[1]", 30, 40, 0);
    assert_position(resolved, "g[0]", 1.5, -2, 0);
}
END_TEST

static const struct {
    const char *table, *message;
} bad_tables[] = {
    {"", "found no rows"},
    {"x,y\n", "found no rows"},
    {"x,y\n1,2\n3,oops\n", "seats.csv:3:3: y: 'oops' is not a number"},
    {"x,y\n1,2\n3,\n", "seats.csv:3:1: this row has no y"},
    {"x,y\n1,5,2,5\n", "more numbers than there are headings"},
    {"x;y\n1.234;2\n", "'1.234' is ambiguous"},
    {"x,y\n\"1,234\",2\n", "'1,234' is ambiguous"},
    {"x;y\n1,5;2.5\n", "'2.5' is ambiguous"},
    {"x (ft),y (ft)\n1,2\n", "has the unit 'ft'"},
    {"lat,lon\n51.5,-0.1\n", "names the columns x, y"},
    {"1,10,20\n2,30,40\n", "x or row numbers"},
    {"n,x,y\na,1,2\nTotal,1,2\n", "seems to sum up"},
    {"n,x,y\ncaf\u00E9,1,2\ncaf\xE9,1,2\n", "encoding is mixed"},
    {"x,y,x\n1,2,3\n", "repeated column"},
    {"x,y\n\"1,2\n", "never closed"},
};

START_TEST(a_doubtful_table_is_refused)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(GError) error = NULL;
    ck_assert_ptr_null(load_table(folder, bad_tables[_i].table, &error));
    assert_contains(error->message, bad_tables[_i].message);
}
END_TEST

START_TEST(groups_may_share_a_table)
{
    g_autoptr(scratch) folder = scratch_new();
    scratch_write(folder, "seats.csv", "x,y\n1,2\n3,4\n");
    const char *text = GROUP("count: 1, placement: {type: csv, file: seats.csv}") //
        "  h: {placement: {type: csv, file: seats.csv}}\n";
    g_autoptr(scenario) plan = scenario_load_file(scratch_write(folder, "s.yaml", text), NULL, NULL);
    ck_assert_ptr_nonnull(plan);
    g_autofree char *resolved = scenario_resolved_yaml(plan);
    g_autoptr(scenario) again = loading_succeeds(resolved, NULL);
    ck_assert_uint_eq(again->node_count, 4);
    assert_position(plan, "h[1]", 3, 4, 0);
    assert_position(again, "g[0]", 1, 2, 0);
    assert_position(again, "h[1]", 3, 4, 0);
}
END_TEST

void placement_test(Suite *suite)
{
    TCase *cases = test_case(suite, "placements");
    tcase_add_test(cases, regular_placements_are_exact);
    tcase_add_test(cases, an_annulus_is_uniform_by_area);
    tcase_add_test(cases, each_random_choice_has_its_own_stream);
    tcase_add_test(cases, an_impossible_placement_is_refused);
    tcase_add_loop_test(cases, a_table_reads_however_it_was_saved, 0, G_N_ELEMENTS(tables));
    tcase_add_loop_test(cases, a_doubtful_table_is_refused, 0, G_N_ELEMENTS(bad_tables));
    tcase_add_test(cases, groups_may_share_a_table);
}

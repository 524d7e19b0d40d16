#include "analysis/result_reference.h"
#include "analysis/results.h"
#include "tests/support/simulation.h"

#include <string.h>

START_TEST(the_reference_page_is_current)
{
    g_autofree char *generated = result_reference(NULL);
    assert_page_is_current("docs/result-reference.md", generated);
}
END_TEST

/* As a field, or as the start of a path such as `mac.backoffs`. */
static void assert_described(const char *page, json_t *section, const char *file)
{
    for (void *at = json_object_iter(section); at; at = json_object_iter_next(section, at)) {
        g_autofree char *field = g_strdup_printf("`%s`", json_object_iter_key(at));
        g_autofree char *parent = g_strdup_printf("`%s.", json_object_iter_key(at));
        ck_assert_msg(strstr(page, field) || strstr(page, parent), "%s: %s is not described", file, field);
    }
}

START_TEST(every_field_that_a_shipped_scenario_gives_is_described)
{
    g_autofree char *page = result_reference(NULL);
    g_autoptr(GDir) folder = g_dir_open("scenarios", 0, NULL);
    for (const char *name; (name = g_dir_read_name(folder));) {
        if (!g_str_has_suffix(name, ".yaml"))
            continue;
        g_autofree char *path = g_build_filename("scenarios", name, NULL);
        g_autoptr(simulation) run = simulation_start(path, NULL);
        g_autoptr(json_t) results = results_collect(run->world);
        results_add_nodes(results, run->world);
        assert_described(page, results, path);
        assert_described(page, json_object_get(results, "radio"), path);
        assert_described(page, json_object_get(results, "network"), path);
        assert_described(page, json_object_iter_value(json_object_iter(json_object_get(results, "nodes"))),
                         path);
        json_t *flows = json_object_get(results, "flows");
        for (void *at = json_object_iter(flows); at; at = json_object_iter_next(flows, at))
            assert_described(page, json_object_iter_value(at), path);
    }
}
END_TEST

void result_reference_test(Suite *suite)
{
    TCase *tests = test_case(suite, "reference");
    tcase_add_test(tests, the_reference_page_is_current);
    tcase_add_test(tests, every_field_that_a_shipped_scenario_gives_is_described);
}

#include "analysis/results.h"
#include "scenarios/frames/timing_assertion.h"
#include "scenarios/schema/schema.h"
#include "tests/support/loading.h"
#include "tests/support/program.h"

#include <string.h>

START_TEST(check_accepts_or_names_the_mistake)
{
    g_autoptr(program_result) good = run_tasim("check", "scenarios/star-load.yaml");
    assert_exit(good, 0);
    assert_contains(good->out, "100s, 21 nodes, 1 flow, 0 events, 3 expectations");
    g_autoptr(program_result) typo = run_tasim("check", "scenarios/star-load.yaml", "--set", "mac.minbee=1");
    assert_exit(typo, 2);
    assert_contains(typo->err, "did you mean 'min_be'?");
    g_autoptr(program_result) path =
        run_tasim("check", "scenarios/star-load.yaml", "--set", "expect[0]=flows.load.nothing > 1");
    assert_exit(path, 2);
    g_autoptr(program_result) absent = run_tasim("check", "absent.yaml", "scenarios/star-load.yaml");
    assert_exit(absent, 2);
    assert_contains(absent->err, "absent.yaml: cannot read it");
}
END_TEST

START_TEST(the_resolved_file_repeats_the_run)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) first =
        run_tasim("run", "scenarios/starter.yaml", "--out", scratch_path(folder, "a"), "--seed", "7", "--set",
                  "radio.path_loss.model=free_space", "--set", "nodes.tills[2].mac.min_be=1", "--set",
                  "nodes.tills[1].preset=z_stack", "--set", "preset=emberznet");
    assert_exit(first, 0);
    g_autoptr(program_result) second =
        run_tasim("run", scratch_path(folder, "a/scenario.yaml"), "--out", scratch_path(folder, "b"));
    assert_exit(second, 0);
    assert_contains(scratch_read(folder, "a/scenario.yaml"), "\nseed: 7\n");
    assert_contains(scratch_read(folder, "a/scenario.yaml"), "max_csma_backoffs: 4\n");
    ck_assert(scratch_same_bytes(folder, "a/trace.pcap", "b/trace.pcap"));
    ck_assert(scratch_same_bytes(folder, "a/results.json", "b/results.json"));
    ck_assert(scratch_same_bytes(folder, "a/scenario.yaml", "b/scenario.yaml"));
}
END_TEST

START_TEST(init_never_overwrites)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) refused = run_tasim("init", scratch_write(folder, "mine.yaml", "my work"));
    assert_exit(refused, 2);
    ck_assert_str_eq(scratch_read(folder, "mine.yaml"), "my work");
    g_autoptr(program_result) unknown =
        run_tasim("init", scratch_path(folder, "b.yaml"), "--example", "starload2");
    assert_exit(unknown, 2);
    assert_contains(unknown->err, "did you mean 'star-load'?");
    ck_assert(!scratch_has(folder, "b.yaml"));
}
END_TEST

START_TEST(every_example_loads_where_init_puts_it_and_so_does_its_resolved_form)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) list = run_tasim("init", "--list");
    assert_contains(list->out, "starter");
    g_auto(GStrv) lines = g_strsplit(g_strchomp(list->out), "\n", -1);
    for (char **name = lines; *name; name++) {
        (*name)[strcspn(*name, " ")] = '\0';
        const char *path = scratch_path(folder, *name);
        g_autoptr(program_result) made = run_tasim("init", path, "--example", *name);
        assert_exit(made, 0);
        g_autoptr(GError) error = NULL;
        g_autoptr(scenario) plan = scenario_load_file(path, NULL, &error);
        ck_assert_msg(plan, "%s", error ? error->message : "");
        g_autofree char *resolved = scenario_resolved_yaml(plan);
        g_autoptr(scenario) reloaded = loading_succeeds(resolved, NULL);
        g_autofree char *again = scenario_resolved_yaml(reloaded);
        ck_assert_msg(strcmp(resolved, again) == 0, "resolving %s twice changes it", *name);
    }
}
END_TEST

START_TEST(the_schema_follows_the_key_tables)
{
    g_autofree char *text = schema_json(NULL);
    g_autoptr(json_t) schema = json_loads(text, 0, NULL);
    double most = 0;
    const char *names = NULL;
    ck_assert_int_eq(json_unpack(schema, "{s:{s:{s:{s:{s:F}},s:{s:s}}}}", "definitions", "radio",
                                 "properties", "channel", "maximum", &most, "propertyNames", "pattern",
                                 &names),
                     0);
    ck_assert_double_eq(most, 26);
    ck_assert(g_regex_match_simple(names, "TxPower", 0, 0));
    ck_assert(!g_regex_match_simple(names, "tx_powr", 0, 0));
}
END_TEST

START_TEST(the_schema_and_the_reference_have_the_keys_of_timing_assertions)
{
    g_autofree char *text = schema_json(NULL), *page = schema_markdown(NULL);
    g_autoptr(json_t) schema = json_loads(text, 0, NULL);
    json_t *variants = NULL, *selector = NULL, *properties = NULL;
    const char *entry = NULL, *name = NULL;
    ck_assert_int_eq(json_unpack(schema, "{s:{s:{s:o},s:{s:[{},{s:o}]}},s:{s:{s:[{s:[{},{s:[{s:s}]}]}]}}}",
                                 "definitions", "assertion", "allOf", &variants, "selector", "anyOf",
                                 "properties", &selector, "properties", "expect", "anyOf", "anyOf", "allOf",
                                 "$ref", &entry),
                     0);
    ck_assert_str_eq(entry, "#/definitions/assertion");
    for (const scenario_key *key = selector_keys; key->name; key++)
        ck_assert_ptr_nonnull(json_object_get(selector, key->name));
    for (size_t i = 0; timing_forms[i].name; i++) {
        ck_assert_int_eq(json_unpack(json_array_get(variants, i), "{s:{s:[s]},s:{s:o}}", "if", "required",
                                     &name, "then", "properties", &properties),
                         0);
        ck_assert_str_eq(name, timing_forms[i].name);
        for (const scenario_key *key = timing_forms[i].keys; key->name; key++) {
            ck_assert_ptr_nonnull(json_object_get(properties, key->name));
            ck_assert_msg(strstr(page, key->help), "the reference lacks %s", key->name);
        }
    }
}
END_TEST

START_TEST(the_reference_page_is_current)
{
    g_autofree char *generated = schema_markdown(NULL);
    assert_page_is_current("docs/scenario-reference.md", generated);
}
END_TEST

void scenario_commands_test(Suite *suite)
{
    TCase *cases = test_case(suite, "check, init and schema");
    tcase_add_test(cases, check_accepts_or_names_the_mistake);
    tcase_add_test(cases, the_resolved_file_repeats_the_run);
    tcase_add_test(cases, init_never_overwrites);
    tcase_add_test(cases, every_example_loads_where_init_puts_it_and_so_does_its_resolved_form);
    tcase_add_test(cases, the_schema_follows_the_key_tables);
    tcase_add_test(cases, the_schema_and_the_reference_have_the_keys_of_timing_assertions);
    tcase_add_test(cases, the_reference_page_is_current);
}

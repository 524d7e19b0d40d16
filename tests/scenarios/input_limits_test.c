/* A scenario past a limit is refused, and before the work that would be slow. */
#include "scenarios/keys/keys.h"
#include "scenarios/loader/input_limits.h"
#include "tests/support/loading.h"

START_TEST(limits_hold)
{
    g_autofree char *deep = g_strnfill(100000, '[');
    loading_fails(deep, NULL, "deeper than the limit of 32 levels");

    g_autoptr(GString) wide = g_string_new("a0: &a0 x\n");
    g_autoptr(GString) tall = g_string_new("a0: &a0 x\n");
    for (int i = 0; i < 40; i++) {
        g_string_append_printf(wide, "a%d: &a%d [*a%d, *a%d, *a%d]\n", i + 1, i + 1, i, i, i);
        g_string_append_printf(tall, "a%d: &a%d [*a%d]\n", i + 1, i + 1, i);
    }
    loading_fails(wide->str, NULL, "with its aliases expanded");
    loading_fails(tall->str, NULL, "deeper than the limit");

    g_autofree char *large = g_strnfill(((gsize)LIMIT_FILE_MIB << 20) + 1, '#');
    loading_fails(large, NULL, "larger than the limit of 16 MiB");
}
END_TEST

START_TEST(what_would_be_slow_to_parse_is_refused)
{
    g_autoptr(GString) directives = g_string_new("");
    for (int i = 0; i <= LIMIT_TAG_DIRECTIVES; i++)
        g_string_append_printf(directives, "%%TAG !t%d! tag:yaml.org,2002:\n", i);
    loading_fails(directives->str, NULL, "test.yaml:17:1: the file passes the limit of 16 %TAG directives");

    g_autofree char *key = g_strnfill(((gsize)LIMIT_EXPANDED_MIB << 20) / 20, 'k');
    g_autoptr(GString) merges = g_string_new("");
    g_string_printf(merges, "{? %s : 1}", key);
    for (int i = 0; i < 21; i++)
        g_string_append(g_string_prepend(merges, "{<<: "), "}");
    loading_fails(merges->str, NULL, "with its aliases expanded");
}
END_TEST

/* The unknown preset would be met first if any node were built. */
START_TEST(counts_and_names_are_checked_before_any_node_is_built)
{
    loading_fails("duration: 1s\nnodes:\n  a: {preset: unknown}\n  b: {count: 65000}\n", NULL,
                  "test.yaml:4:14: the scenario passes the limit of 65000 nodes");
    loading_fails("duration: 1s\nnodes:\n  a: {preset: unknown}\n  b: {count: 60000}\n", NULL,
                  "test.yaml:3:3: 60001 nodes are too many to commission: the limit is 60000");
    g_autoptr(GString) lists = g_string_new("duration: 1s\nnodes: {a: {preset: unknown}, b: {count: 50000}}\n"
                                            "events:\n");
    for (int i = 0; i <= LIMIT_NODE_MENTIONS / 50000; i++)
        g_string_append(lists, "- {at: 0s, power_off: [b]}\n");
    loading_fails(lists->str, NULL, "test.yaml:204:23: lists of nodes pass the limit of 10000000");
    loading_fails("duration: 1s\nnodes: {a: {preset: unknown}}\ntraffic: {a.b: }\n", NULL,
                  "cannot name a flow");
    loading_fails("duration: 1s\nnodes: {a: {preset: unknown}}\nevents: {name: a.b}\n", NULL,
                  "cannot name a timed event");
}
END_TEST

START_TEST(only_commissioned_nodes_count_towards_their_limit)
{
    static const struct {
        const char *keys;
        bool is_refused;
    } cases[] = {
        {"nodes: {a: {}, b: {count: 60000, members: {7: {network: {start: join}}}}}", false},
        {"nodes: {a: {}, b: {count: 60001, members: {7: {network: {start: join}}}}}", true},
        {"nodes: {a: {}, b: {count: 64000, network: {start: Join}}}", false},
        {"network: {start: join}\nnodes: {a: {}, b: {count: 60000, network: {start: commissioned}}}", false},
        {"network: {start: join}\nnodes: {a: {count: 2, members: {0: {role: coordinator, network: {start: "
         "commissioned}}}}, b: {count: 60000, network: {start: commissioned}}}",
         true}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strconcat("duration: 1s\n", cases[i].keys, NULL);
        if (cases[i].is_refused)
            loading_fails(text, NULL, "60001 nodes are too many to commission");
        else
            scenario_free(loading_succeeds(text, NULL));
    }
    for (const stack_preset *preset = stack_presets; preset->name; preset++)
        for (const char *const *setting = preset->settings; *setting; setting++)
            ck_assert_msg(!g_str_has_prefix(*setting, "network.start"), "the count overlooks presets");
}
END_TEST

void input_limits_test(Suite *suite)
{
    TCase *cases = test_case(suite, "input limits");
    tcase_add_test(cases, limits_hold);
    tcase_add_test(cases, what_would_be_slow_to_parse_is_refused);
    tcase_add_test(cases, only_commissioned_nodes_count_towards_their_limit);
    tcase_add_test(cases, counts_and_names_are_checked_before_any_node_is_built);
}

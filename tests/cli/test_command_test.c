#include "tests/support/program.h"

#include <string.h>

#define LINK                                                                                             \
    "version: 1\nduration: 5s\n"                                                                         \
    "nodes: {hub: {role: coordinator, position: [0, 0]}, phone: {role: end_device, position: [5, 0]}}\n" \
    "traffic: {f: {type: datagram, from: phone, to: hub, size: 30, interval: 1s, arrivals: poisson}}\n"

static void note_element(GMarkupParseContext *context, const char *name, const char **attributes,
                         const char **values, void *seen, GError **error)
{
    (void)context, (void)error;
    g_string_append_printf(seen, "<%s", name);
    for (; *attributes; attributes++, values++)
        g_string_append_printf(seen, " %s=%s", *attributes, *values);
    g_string_append(seen, ">");
}

/* The elements and their attributes, as an XML parser reads them. */
static char *parsed(const char *xml)
{
    GString *seen = g_string_new("");
    static const GMarkupParser parser = {.start_element = note_element};
    g_autoptr(GMarkupParseContext) context = g_markup_parse_context_new(&parser, 0, seen, NULL);
    ck_assert(g_markup_parse_context_parse(context, xml, -1, NULL) &&
              g_markup_parse_context_end_parse(context, NULL));
    return g_string_free(seen, false);
}

START_TEST(a_folder_is_searched_and_one_failure_gives_status_1)
{
    g_autoptr(scratch) folder = scratch_new();
    scratch_write(folder, "s/good.yaml", LINK "expect: [network.joined == 2]");
    scratch_write(folder, "s/deep/<bad & \"odd\">.yml",
                  LINK "expect: [network.joined == 2, network.joined < 2]");
    scratch_write(folder, "s/notes.txt", "not a scenario");
    g_autoptr(program_result) result =
        run_tasim("test", scratch_path(folder, "s"), "--junit", scratch_path(folder, "j/junit.xml"), "--out",
                  scratch_path(folder, "s/kept"));
    assert_exit(result, 1);
    assert_contains(result->out, "seed 1: network.joined < 2  (actual 2)");
    assert_contains(result->out, "1 passed, 1 failed");
    assert_contains(result->out, "tasim wireshark");
    g_autofree char *elements = parsed(scratch_read(folder, "j/junit.xml"));
    assert_contains(elements, "<testsuites name=tasim tests=3 failures=1 errors=0>");
    assert_contains(elements, "deep/<bad & \"odd\">.yml name=network.joined < 2><failure message=seed 1");

    /* The kept run's scenario.yaml is a result, and the report is ours to replace. */
    g_autoptr(program_result) again = run_tasim("test", scratch_path(folder, "s"), "--junit",
                                                scratch_path(folder, "j/junit.xml"), "-j", "1");
    assert_contains(again->out, "1 passed, 1 failed");
    g_autofree char *elements_again = parsed(scratch_read(folder, "j/junit.xml"));
    ck_assert_str_eq(elements, elements_again);
}
END_TEST

START_TEST(expectations_must_hold_on_every_seed)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *file = scratch_write(folder, "s.yaml", LINK "seeds: 30\nexpect: [flows.f.offered != 5]");
    g_autoptr(program_result) result = run_tasim("test", file);
    assert_exit(result, 1);
    assert_contains(result->out, "30 seeds");
    g_autofree char *seed = g_strdup(strstr(result->out, "--seed ") + strlen("--seed "));
    g_autoptr(program_result) repeated = run_tasim("run", file, "--seed", g_strdelimit(seed, "\n", '\0'),
                                                   "--out", scratch_path(folder, "out"));
    assert_exit(repeated, 1);
    g_autoptr(program_result) fewer = run_tasim("test", file, "--seeds", "2", "--set", "traffic.f.count=2");
    assert_exit(fewer, 0);
    assert_contains(fewer->out, "2 seeds");
}
END_TEST

START_TEST(line_breaks_cut_no_name_short_and_every_failed_seed_is_counted)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *file = scratch_write(folder, "a\x01\n\t]]>\xC3\xA9\xFF.yaml",
                                     LINK "seeds: 9\nexpect: [\"network.joined\\n== 3\"]");
    g_autoptr(program_result) result = run_tasim("test", file, "--junit", scratch_path(folder, "junit.xml"));
    assert_exit(result, 1);
    assert_contains(result->out, "seed 5: network.joined == 3  (actual 2)\n      and on 4 more seeds\n");
    assert_contains(scratch_read(folder, "junit.xml"), "and on 4 more seeds\n</failure>");
    g_autofree char *elements = parsed(scratch_read(folder, "junit.xml"));
    assert_contains(elements, "/a\uFFFD\n\t]]>\u00E9\uFFFD.yaml name=network.joined == 3>"
                              "<failure message=seed 1: network.joined == 3  (actual 2)>");
}
END_TEST

START_TEST(a_broken_file_gives_status_2_and_the_others_still_run)
{
    g_autoptr(scratch) folder = scratch_new();
    scratch_write(folder, "a.yaml", _i ? LINK "expect: [network.joind == 2]" : LINK "durration: 1s");
    scratch_write(folder, "b.yaml", LINK);
    g_autoptr(program_result) result =
        run_tasim("test", scratch_path(folder, "."), "--junit", scratch_path(folder, "junit.xml"));
    assert_exit(result, 2);
    assert_contains(result->err, "a.yaml:5:");
    assert_contains(result->out, "1 passed, 0 failed, 1 could not run");
    assert_contains(scratch_read(folder, "junit.xml"), "tests=\"2\" failures=\"0\" errors=\"1\"");
}
END_TEST

START_TEST(nothing_to_test_is_no_pass_and_a_foreign_file_is_not_replaced)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) empty = run_tasim("test", scratch_path(folder, "."));
    assert_exit(empty, 2);
    g_autoptr(program_result) missing = run_tasim("test", scratch_path(folder, "none.yaml"));
    assert_exit(missing, 2);
    const char *file = scratch_write(folder, "a.yaml", LINK);
    g_autoptr(program_result) refused = run_tasim("test", file, "--junit", file);
    assert_exit(refused, 2);
    ck_assert_str_eq(scratch_read(folder, "a.yaml"), LINK);
}
END_TEST

START_TEST(a_warning_is_shown_once_whatever_the_seeds)
{
    g_autoptr(scratch) folder = scratch_new();
    const char *file = scratch_write(folder, "a.yaml", LINK "name: caf\xE9\n");
    g_autoptr(program_result) tested = run_tasim("test", file, "--seeds", "3");
    g_autoptr(program_result) explained = run_tasim("explain", file);
    assert_exit(tested, 0);
    assert_contains(tested->err, "a.yaml:5:7: the file is not UTF-8");
    ck_assert_str_eq(tested->err, explained->err);
}
END_TEST

START_TEST(what_a_run_warns_of_is_shown_once_too)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result = run_tasim("test", scratch_write(folder, "far.yaml", LINK), "--seeds",
                                                 "3", "--set", "nodes.phone.position=[9000, 0]");
    assert_exit(result, 0);
    assert_contains(result->err, "far.yaml, seed 1: phone starts factory-new");
    ck_assert_ptr_null(strstr(result->err, "seed 2"));
}
END_TEST

void test_command_test(Suite *suite)
{
    TCase *tests = test_case(suite, "test");
    tcase_add_test(tests, a_folder_is_searched_and_one_failure_gives_status_1);
    tcase_add_test(tests, expectations_must_hold_on_every_seed);
    tcase_add_test(tests, line_breaks_cut_no_name_short_and_every_failed_seed_is_counted);
    tcase_add_loop_test(tests, a_broken_file_gives_status_2_and_the_others_still_run, 0, 2);
    tcase_add_test(tests, nothing_to_test_is_no_pass_and_a_foreign_file_is_not_replaced);
    tcase_add_test(tests, a_warning_is_shown_once_whatever_the_seeds);
    tcase_add_test(tests, what_a_run_warns_of_is_shown_once_too);
}

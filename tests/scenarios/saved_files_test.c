#include "tests/support/loading.h"

#include <string.h>

static const char clean[] = "name: caf\u00E9 \u20AC\n"
                            "duration: 1.5 s\n"
                            "nodes:\n"
                            "  hub: {role: coordinator}\n"
                            "  t\u00E9l 1: {role: end_device, position: [16, 2], mac: {min_be: 1}}\n"
                            "capture: {node: t\u00E9l 1}\n";

static void assert_like_clean(const void *bytes, size_t length)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(scenario_source) source = scenario_source_parse(bytes, length, "test.yaml", &error);
    g_autoptr(scenario) plan = source ? scenario_build(source, NULL, &error) : NULL;
    ck_assert_msg(plan, "%s", error ? error->message : "");
    ck_assert_str_eq(plan->name, "caf\u00E9 \u20AC");
    ck_assert_int_eq(plan->duration, 1500000);
    ck_assert_uint_eq(plan->capture.node, 1);
    ck_assert_int_eq(plan->nodes[1].settings->stack.role, ROLE_END_DEVICE);
    ck_assert_uint_eq(plan->nodes[1].settings->stack.mac.min_be, 1);
    assert_position(plan, "t\u00E9l 1", 16, 2, 0);
}

static const struct {
    const char *encoding, *mark, *find, *replacement;
} savings[] = {
    {"UTF-8", "\uFEFF", "\n", "\r\n"},
    {"UTF-8", "", "\n", "\r"},
    {"UTF-8", "", " ", "\u00A0"},
    {"UTF-8", "", "\n", " \t\n\t\n\t# note\n"},
    {"UTF-16LE", "\uFEFF", "\n", "\r\n"},
    {"UTF-16BE", "\uFEFF", "\n", "\n"},
    {"UTF-16LE", "", "\n", "\n"},
    {"UTF-32LE", "\uFEFF", "\n", "\n"},
    {"WINDOWS-1252", "", " ", "\u00A0"},
    {"UTF-8", "", "node: t\u00E9l", "node: te\u0301l"},
    {"UTF-8", "", "16", "0x10"},
    {"UTF-8", "", "16", "\"16\""},
    {"UTF-8", "", "min_be", "MinBE"},
    {"UTF-8", "", "end_device", "END-Device"},
    {"UTF-8", "%YAML 1.1\n---\n", "1.5 s", "1500MS"},
};

START_TEST(how_a_file_was_saved_changes_nothing)
{
    g_autoptr(GString) text = g_string_new(clean);
    g_string_replace(text, savings[_i].find, savings[_i].replacement, 0);
    g_string_prepend(text, savings[_i].mark);
    gsize length;
    g_autofree char *bytes = g_convert(text->str, -1, savings[_i].encoding, "UTF-8", NULL, &length, NULL);
    assert_like_clean(bytes, length);
}
END_TEST

START_TEST(own_keys_win_over_merged_ones_and_earlier_over_later)
{
    const char *text = "name: caf\u00E9 \u20AC\n"
                       "duration: 1.5s\n"
                       "templates:\n"
                       "  - &leaf {role: end_device, position: [0, 0]}\n"
                       "  - &quick {role: router, mac: {min_be: 1}}\n"
                       "nodes:\n"
                       "  hub:\n"
                       "  &phone t\u00E9l 1: {Position: [16, 2], <<: [*leaf, *quick]}\n"
                       "capture: {node: *phone}\n";
    assert_like_clean(text, strlen(text));
}
END_TEST

START_TEST(what_is_ambiguous_is_named)
{
    loading_fails("duration: 1s\nnodes:\n\thub:\n", NULL, "test.yaml:3:1: this line is indented with a tab");
    loading_fails("```yaml\nduration: 1s\n```\n", NULL, "test.yaml:1:1: this line is a Markdown code fence");
    loading_fails("duration: 1,5s\nnodes: {a: }\n", NULL, "'1,5s' has a comma in it");
    loading_fails("duration: 1s\nradio: {tx_power: 1,5dBm}\n", NULL, "test.yaml:2:19: '1,5dBm' has a comma");
    loading_fails("duration: 1s\nnodes: {a: {position: [1,5, 2]}}\n", NULL, "decimal comma");
    loading_fails("duration: 1s\nnodes: {a: {position: [1,5, 2,5]}}\n", NULL, "decimal comma");
    loading_fails("duration: 1s\nnodes: !include more.yaml\n", NULL, "'!include' is not supported");
    loading_fails("duration: 1s\nnodes: &n {a: *n}\n", NULL, "no complete value marked &n");
    loading_fails("duration: 1s\nname: a\001b\n", NULL, "test.yaml:2:8: not valid YAML");
    g_autoptr(GError) error = NULL;
    ck_assert_ptr_null(scenario_source_parse("PK\3\4\0\0\0", 7, "book.xlsx", &error));
    assert_contains(error->message, "book.xlsx: this is not a text file");
}
END_TEST

static const struct {
    const char *encoding, *name, *as_read;
} code_pages[] = {
    {"WINDOWS-1252", "caf\u00E9s \u00E0", "caf\u00E9s \u00E0"},
    {"WINDOWS-1250", "\u010Daj \u0159", "\u00E8aj \u00F8"},
    {"WINDOWS-1251", "\u0437\u0430\u043B", "\u00E7\u00E0\u00EB"},
    {"GBK", "\u4E2D\u6587", "\u00D6\u00D0\u00CE\u00C4"},
    {"CP949", "\uAC00\uAC8C", "\u00B0\u00A1\u00B0\u00D4"},
    {"SHIFT_JIS", "\u5E97", "\u201CX"},
};

START_TEST(an_assumed_code_page_is_shown_with_what_it_gave)
{
    g_autofree char *name =
        g_convert(code_pages[_i].name, -1, code_pages[_i].encoding, "UTF-8", NULL, NULL, NULL);
    g_autofree char *text = g_strdup_printf("duration: 5\xB5s\nnodes:\n  %s:\n", name);
    g_autoptr(scenario) plan = loading_succeeds(text, NULL);
    g_autofree char *warning =
        g_strdup_printf("test.yaml:3:3: the file is not UTF-8, so it was read as Windows-1252, which gives "
                        "'%s'; if that is not what you wrote, save it as UTF-8",
                        code_pages[_i].as_read);
    ck_assert_uint_eq(plan->warnings->len, 1);
    ck_assert_str_eq(plan->warnings->pdata[0], warning);
}
END_TEST

START_TEST(utf8_and_comments_earn_no_warning)
{
    g_autoptr(scenario) plain = loading_succeeds(clean, NULL);
    ck_assert_uint_eq(plain->warnings->len, 0);
    g_autoptr(scenario) commented = loading_succeeds("# \xE7\xE0\xEB\nduration: 1s\nnodes: {a: }\n", NULL);
    ck_assert_uint_eq(commented->warnings->len, 0);
}
END_TEST

START_TEST(a_refusal_names_the_encoding_that_may_be_its_cause)
{
    loading_fails("duration: 1s\nnodes: {a: }\ncapture: {node: \xE7\xE0\xEB}\n", NULL,
                  "read as Windows-1252");
    /* In Shift-JIS, the second half of a character may be a brace. */
    loading_fails("duration: 1s\nnodes: {\x96{: }\n", NULL, "read as Windows-1252");
    loading_fails(
        "duration: 1s\r\nname: \x81\x41\n", NULL,
        "test.yaml:2:7: the file's encoding is mixed, or is neither UTF-8 nor Windows-1252 (byte 0x81");
    loading_fails("# caf\u00E9\nname: caf\xE9\n", NULL, "test.yaml:2:10: the file's encoding is mixed");
}
END_TEST

void saved_files_test(Suite *suite)
{
    TCase *cases = test_case(suite, "saved files");
    tcase_add_loop_test(cases, how_a_file_was_saved_changes_nothing, 0, G_N_ELEMENTS(savings));
    tcase_add_test(cases, own_keys_win_over_merged_ones_and_earlier_over_later);
    tcase_add_test(cases, what_is_ambiguous_is_named);
    tcase_add_loop_test(cases, an_assumed_code_page_is_shown_with_what_it_gave, 0, G_N_ELEMENTS(code_pages));
    tcase_add_test(cases, utf8_and_comments_earn_no_warning);
    tcase_add_test(cases, a_refusal_names_the_encoding_that_may_be_its_cause);
}

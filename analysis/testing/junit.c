#include "analysis/testing/junit.h"

#include "traces/output_folder.h"

#include <string.h>

static const char opening[] = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"tasim\"";

typedef struct {
    unsigned tests, failures, errors;
} tally;

/* XML 1.0 cannot hold most control characters, even escaped. */
static char *escape(const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_autoptr(GString) allowed = g_string_new("");
    for (const char *at = valid; *at; at = g_utf8_next_char(at)) {
        gunichar code = g_utf8_get_char(at);
        bool forbidden = (code < ' ' && code != '\n' && code != '\t') || code == 0xfffe || code == 0xffff;
        g_string_append_unichar(allowed, forbidden ? 0xfffd : code);
    }
    return g_markup_escape_text(allowed->str, -1);
}

/* In an attribute, a parser reads a bare tab or line break as a space. */
static void append_attribute(GString *xml, const char *name, const char *text)
{
    g_autofree char *escaped = escape(text);
    g_autoptr(GString) value = g_string_new(escaped);
    g_string_replace(value, "\t", "&#9;", 0);
    g_string_replace(value, "\n", "&#10;", 0);
    g_string_append_printf(xml, " %s=\"%s\"", name, value->str);
}

/* `problem` is the element that says what went wrong, if `message` is not NULL. */
static void append_case(GString *xml, const char *path, const char *name, const char *problem,
                        const char *message)
{
    g_string_append(xml, "    <testcase");
    append_attribute(xml, "classname", path);
    append_attribute(xml, "name", name);
    if (!message) {
        g_string_append(xml, "/>\n");
        return;
    }
    g_string_append_printf(xml, "><%s", problem);
    g_autofree char *first_line = g_strndup(message, strcspn(message, "\n"));
    g_autofree char *whole = escape(message);
    append_attribute(xml, "message", first_line);
    g_string_append_printf(xml, ">%s</%s></testcase>\n", whole, problem);
}

static void append_tally(GString *xml, tally counts)
{
    g_string_append_printf(xml, " tests=\"%u\" failures=\"%u\" errors=\"%u\">\n", counts.tests,
                           counts.failures, counts.errors);
}

static tally append_suite(GString *xml, const tested_scenario *tested)
{
    g_autoptr(GString) cases = g_string_new("");
    tally counts = {tested->expectations->len, 0, tested->error != NULL};
    for (guint i = 0; i < tested->expectations->len; i++) {
        const tested_expectation *expected = &g_array_index(tested->expectations, tested_expectation, i);
        append_case(cases, tested->path, expected->name, "failure",
                    expected->failed_seeds ? expected->failures->str : NULL);
        counts.failures += expected->failed_seeds > 0;
    }
    if (tested->error || counts.tests == 0) {
        append_case(cases, tested->path, "runs", "error", tested->error ? tested->error->message : NULL);
        counts.tests++;
    }
    g_string_append(xml, "  <testsuite");
    append_attribute(xml, "name", tested->path);
    append_tally(xml, counts);
    g_string_append_printf(xml, "%s  </testsuite>\n", cases->str);
    return counts;
}

bool junit_check_path(const char *path, GError **error)
{
    g_autofree char *earlier = NULL;
    gsize length = 0;
    if (*path && !g_file_test(path, G_FILE_TEST_EXISTS))
        return true;
    if (g_file_test(path, G_FILE_TEST_IS_REGULAR) && !g_file_test(path, G_FILE_TEST_IS_SYMLINK) &&
        g_file_get_contents(path, &earlier, &length, NULL) &&
        (length == 0 || g_str_has_prefix(earlier, opening)))
        return true;
    g_set_error(error, OUTPUT_IN_THE_WAY, 0,
                "'%s' is in the way: it is not a report that tasim wrote; move it or choose another file",
                path);
    return false;
}

bool junit_write(const char *path, const GArray *scenarios, GError **error)
{
    g_autoptr(GString) suites = g_string_new("");
    tally total = {0};
    for (guint i = 0; i < scenarios->len; i++) {
        tally counts = append_suite(suites, &g_array_index(scenarios, tested_scenario, i));
        total = (tally){total.tests + counts.tests, total.failures + counts.failures,
                        total.errors + counts.errors};
    }
    g_autoptr(GString) xml = g_string_new(opening);
    append_tally(xml, total);
    g_string_append_printf(xml, "%s</testsuites>\n", suites->str);
    g_autofree char *folder = g_path_get_dirname(path);
    g_mkdir_with_parents(folder, 0777);
    return junit_check_path(path, error) && g_file_set_contents(path, xml->str, (gssize)xml->len, error);
}

#include "tests/support/suite.h"

#include "traces/hex.h"

#include <string.h>

/* Only there to stop a hang: no test depends on how fast the machine is. */
enum {
    HANG_TIMEOUT_S = 500
};

TCase *test_case(Suite *suite, const char *name)
{
    TCase *tests = tcase_create(name);
    tcase_set_timeout(tests, HANG_TIMEOUT_S);
    suite_add_tcase(suite, tests);
    return tests;
}

TCase *test_heavy_case(Suite *suite, const char *name)
{
    TCase *tests = test_case(suite, name);
    tcase_set_tags(tests, "heavy");
    return tests;
}

GByteArray *test_hex(const char *hex)
{
    GByteArray *bytes = g_byte_array_new();
    for (; *hex; hex++) {
        if (g_ascii_isspace(*hex))
            continue;
        ck_assert_msg(g_ascii_isxdigit(hex[0]) && g_ascii_isxdigit(hex[1]), "bad hex at \"%s\"", hex);
        uint8_t byte = (uint8_t)(g_ascii_xdigit_value(hex[0]) * 16 + g_ascii_xdigit_value(hex[1]));
        g_byte_array_append(bytes, &byte, 1);
        hex++;
    }
    return bytes;
}

void test_assert_hex(const void *bytes, size_t length, const char *hex, const char *file, int line)
{
    g_autoptr(GByteArray) expected = test_hex(hex);
    g_autofree char *actual = hex_text(bytes, length);
    bool same = expected->len == length && (length == 0 || memcmp(expected->data, bytes, length) == 0);
    ck_assert_msg(same, "%s:%d: got %.900s, expected %.900s", file, line, actual, hex);
}

void test_assert_contains(const char *text, const char *part, const char *file, int line)
{
    ck_assert_msg(text && strstr(text, part), "%s:%d: no \"%s\" in: %.1500s", file, line, part,
                  text ? text : "(null)");
}

void assert_page_is_current(const char *path, const char *generated)
{
    g_autofree char *page = NULL;
    ck_assert(g_file_get_contents(path, &page, NULL, NULL));
    ck_assert_msg(strcmp(page, generated) == 0, "%s is out of date; run ./dev docs", path);
}

size_t count_lines(const char *text)
{
    size_t lines = 0;
    for (; *text; text++)
        lines += *text == '\n';
    return lines;
}

/* What every NAME_test.c needs. Each such file defines `void NAME_test(Suite *suite)`. */
#ifndef TESTS_SUPPORT_SUITE_H
#define TESTS_SUPPORT_SUITE_H

#include <check.h>
#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

TCase *test_case(Suite *suite, const char *name);

/* For cases that mostly wait on another program or repeat a long run: left out of the sanitized build. */
TCase *test_heavy_case(Suite *suite, const char *name);

/* The bytes of a hexadecimal string, which may hold spaces. */
GByteArray *test_hex(const char *hex);

#define assert_hex(bytes, length, hex) test_assert_hex(bytes, length, hex, __FILE__, __LINE__)
void test_assert_hex(const void *bytes, size_t length, const char *hex, const char *file, int line);

#define assert_contains(text, part) test_assert_contains(text, part, __FILE__, __LINE__)
void test_assert_contains(const char *text, const char *part, const char *file, int line);

/* Fails the test unless a generated page of the manual has this text. */
void assert_page_is_current(const char *path, const char *generated);

size_t count_lines(const char *text);

#endif

/* Looks into the JSON that the program writes. */
#ifndef TESTS_SUPPORT_JSON_CHECKS_H
#define TESTS_SUPPORT_JSON_CHECKS_H

#include "tests/support/suite.h"

#include <jansson.h>

/* Parses a line of JSON per frame into an array. */
json_t *json_lines(const char *text);
/* Follows a dotted path of members and array indices; NULL if it leads nowhere. */
json_t *json_at(json_t *root, const char *path);
/* Compares with compact JSON in which ' stands for "; NULL expects that there is nothing. */
#define assert_json(root, path, expected) json_assert_at(root, path, expected, __FILE__, __LINE__)
void json_assert_at(json_t *root, const char *path, const char *expected, const char *file, int line);

#endif

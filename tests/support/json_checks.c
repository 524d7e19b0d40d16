#include "tests/support/json_checks.h"

#include <stdlib.h>

json_t *json_lines(const char *text)
{
    json_t *list = json_array();
    for (const char *end = NULL; (end = strchr(text, '\n')); text = end + 1) {
        json_t *line = json_loadb(text, (size_t)(end - text), 0, NULL);
        if (!line)
            ck_abort_msg("not JSON: %.200s", text);
        json_array_append_new(list, line);
    }
    return list;
}

json_t *json_at(json_t *root, const char *path)
{
    g_auto(GStrv) steps = g_strsplit(path, ".", -1);
    for (char **step = steps; *step; step++)
        root = json_is_array(root) ? json_array_get(root, strtoul(*step, NULL, 10))
                                   : json_object_get(root, *step);
    return root;
}

void json_assert_at(json_t *root, const char *path, const char *expected, const char *file, int line)
{
    json_t *value = json_at(root, path);
    g_autofree char *text =
        value ? json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(10)) : NULL;
    if (text)
        g_strdelimit(text, "\"", '\'');
    ck_assert_msg(g_strcmp0(text, expected) == 0, "%s:%d: %s is %.900s, not %s", file, line, path,
                  text ? text : "absent", expected ? expected : "absent");
}

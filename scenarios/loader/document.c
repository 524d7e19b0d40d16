#include "scenarios/loader/document.h"

#include <string.h>

enum {
    MOST_NAMES_LISTED = 40,
    LONGEST_MESSAGE = 2000
};

bool document_is_empty(const document_node *value)
{
    return !value || (value->kind == DOCUMENT_SCALAR && !*value->text);
}

const document_node *document_find(const document_node *map, const char *key)
{
    if (!map || map->kind != DOCUMENT_MAP)
        return NULL;
    for (size_t i = 0; i < map->count; i++)
        if (names_match(map->keys[i]->text, key))
            return map->items[i];
    return NULL;
}

const document_node *document_place(const document_node *map, const char *key)
{
    const document_node *value = document_find(map, key);
    return value ? value : map;
}

char *document_position(const document_node *where)
{
    if (!where->line)
        return g_strdup(where->source);
    return g_strdup_printf("%s:%u:%u", where->source, where->line, where->column);
}

/* Causes quote the user's text, which may be a whole file. */
static char *shorten(const char *cause)
{
    size_t length = strlen(cause), kept = LONGEST_MESSAGE / 8;
    if (length <= LONGEST_MESSAGE)
        return g_strdup(cause);
    g_autofree char *ends = g_strdup_printf("%.*s ... %s", (int)kept, cause, cause + length - kept);
    return g_utf8_make_valid(ends, -1);
}

bool document_fail(GError **error, const document_node *where, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *whole = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *cause = shorten(whole);
    g_autofree char *position = where ? document_position(where) : NULL;
    g_set_error(error, INPUT_ERROR, 0, "%s%s%s", where ? position : "", where ? ": " : "", cause);
    return false;
}

bool document_fail_unknown(GError **error, const document_node *name, const char *what,
                           const char *const *known)
{
    if (name->kind != DOCUMENT_SCALAR)
        return document_fail(error, name, "expected one %s here, not a %s", what,
                             name->kind == DOCUMENT_LIST ? "list" : "map");
    const char *nearest = names_nearest(name->text, known);
    if (nearest)
        return document_fail(error, name, "unknown %s '%s'; did you mean '%s'?", what, name->text, nearest);
    g_autoptr(GString) choices = g_string_new("");
    for (size_t i = 0; known[i] && i <= MOST_NAMES_LISTED; i++)
        g_string_append_printf(choices, "%s%s", i ? ", " : "; choose from ",
                               i < MOST_NAMES_LISTED ? known[i] : "...");
    return document_fail(error, name, "unknown %s '%s'%s", what, name->text, choices->str);
}

bool document_fail_unknown_key(GError **error, const document_node *name, const char *what,
                               const document_node *map)
{
    size_t count = map && map->kind == DOCUMENT_MAP ? map->count : 0;
    g_autofree const char **known = g_new0(const char *, count + 1);
    for (size_t i = 0; i < count; i++)
        known[i] = map->keys[i]->text;
    return document_fail_unknown(error, name, what, known);
}

#include "analysis/tune/snippet.h"

#include "scenarios/loader/document_edit.h"
#include "scenarios/loader/settings.h"
#include "scenarios/loader/yaml_writer.h"

/* What `changed` has along a path, and nothing beside it. A list is kept whole: YAML cannot name one item. */
static const document_node *only_along(arena *memory, const document_node *changed,
                                       const document_node *steps, size_t depth)
{
    if (depth == steps->count || changed->kind != DOCUMENT_MAP)
        return changed;
    size_t index = document_index(changed, steps->items[depth]->text);
    document_node *part = document_new(memory, DOCUMENT_MAP, changed, 1);
    if (index < changed->count)
        document_append(part, changed->keys[index],
                        only_along(memory, changed->items[index], steps, depth + 1));
    return part;
}

/* A bare number gets its unit back. */
static char *setting_of(const sweep_parameter *parameter, const char *value)
{
    char *end = NULL;
    g_ascii_strtod(value, &end);
    bool bare = parameter->numbers && !*end && !g_str_has_prefix(value, "0x");
    return g_strconcat(parameter->path, "=", value, bare ? parameter->unit : "", NULL);
}

char *snippet_yaml(const sweep_folder *table, const sweep_point *point, const scenario *written)
{
    g_autoptr(arena) memory = arena_new();
    g_auto(GStrv) settings = g_new0(char *, table->parameter_count + 1);
    for (size_t i = 0; i < table->parameter_count; i++)
        settings[i] = setting_of(&table->parameters[i], table->parameters[i].values[point->choices[i]]);
    const document_node *changed =
        settings_apply(memory, written->written, (const char *const *)settings, "--vary", NULL);
    const document_node *snippet = NULL;
    g_autoptr(GString) removals = g_string_new("");
    for (size_t i = 0; i < table->parameter_count; i++) {
        const char *path = table->parameters[i].path, *value = table->parameters[i].values[point->choices[i]];
        if (g_ascii_strcasecmp(value, "null") == 0 || g_str_equal(value, "~"))
            g_string_append_printf(removals, "# and leave out %s\n", path);
        else
            snippet = document_merge(memory, snippet,
                                     only_along(memory, changed, path_split(memory, path, changed, NULL), 0));
    }
    g_autoptr(GHashTable) no_substitutes = g_hash_table_new(NULL, NULL);
    g_autofree char *yaml = snippet ? yaml_write(snippet, no_substitutes) : g_strdup("");
    return g_strconcat(yaml, removals->str, NULL);
}

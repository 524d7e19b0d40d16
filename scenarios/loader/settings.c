#include "scenarios/loader/settings.h"

#include "scenarios/loader/document_edit.h"
#include "scenarios/loader/input_limits.h"
#include "scenarios/loader/text_file.h"
#include "scenarios/loader/yaml_reader.h"

#include <string.h>

typedef struct {
    arena *memory;
    const document_node *steps;
    const document_node *value; /* NULL to remove what is there */
    GError **error;
} change;

bool path_index(const document_node *step, size_t *index)
{
    guint64 number = 0;
    bool is_index = g_ascii_string_to_unsigned(step->text, 10, 0, G_MAXINT32, &number, NULL);
    *index = (size_t)number;
    return is_index;
}

const document_node *path_split(arena *memory, const char *path, const document_node *place, GError **error)
{
    document_node *steps = document_new(memory, DOCUMENT_LIST, place, LIMIT_NESTING + 1);
    for (const char *c = path; steps->count < LIMIT_NESTING;) {
        bool in_brackets = *c == '[' && c != path;
        c += c != path;
        g_autofree char *text = g_strndup(c, strcspn(c, ".[]"));
        c += strlen(text);
        const document_node *step = document_new_scalar(memory, place, g_strstrip(text));
        size_t index;
        bool is_index = path_index(step, &index);
        if (!*text || (in_brackets && (!is_index || *c != ']')))
            break;
        c += in_brackets;
        if (is_index && steps->count == 2 && names_match(steps->items[0]->text, "nodes"))
            document_append(steps, NULL, document_new_scalar(memory, place, "members"));
        document_append(steps, NULL, step);
        if (!*c)
            return steps;
        if (*c != '.' && *c != '[')
            break;
    }
    document_fail(error, place, "'%s' is not a path like radio.tx_power or nodes.fans[3].position", path);
    return NULL;
}

/* A slip in the name of a node or flow must not quietly make a new one. */
static bool find_in_map(const change *edit, const document_node *map, size_t depth, size_t *index)
{
    const document_node *const *steps = (const document_node *const *)edit->steps->items;
    *index = document_index(map, steps[depth]->text);
    if (*index < map->count)
        return true;
    if (!edit->value)
        return document_fail_unknown_key(edit->error, steps[depth], "key to remove", map);
    if (depth != 1 || edit->steps->count == 2)
        return true;
    if (names_match(steps[0]->text, "nodes"))
        return document_fail_unknown_key(edit->error, steps[depth], "node", map);
    if (names_match(steps[0]->text, "traffic") && !names_match(steps[2]->text, "type"))
        return document_fail_unknown_key(edit->error, steps[depth], "flow", map);
    return true;
}

/* By index, or by the item's `name` key. The index just past the end adds an item. */
static bool find_in_list(const change *edit, const document_node *list, size_t depth, size_t *index)
{
    const document_node *step = edit->steps->items[depth];
    if (path_index(step, index))
        return *index < list->count + (edit->value != NULL) ||
               document_fail(edit->error, step, "there is no item %zu in a list of %zu; the first is item 0",
                             *index, list->count);
    for (*index = 0; *index < list->count; ++*index) {
        const document_node *name = document_find(list->items[*index], "name");
        if (name && name->text && names_match(name->text, step->text))
            return true;
    }
    return document_fail(edit->error, step, "%s is a list, and no item of it is named '%s'; use an index",
                         edit->steps->items[depth - 1]->text, step->text);
}

/* What a step looks into: made if it is missing, and put in brackets if it is a list's only item. */
static const document_node *container_for(const change *edit, const document_node *found, size_t depth)
{
    const document_node *const *steps = (const document_node *const *)edit->steps->items;
    size_t index;
    bool in_nodes = depth > 0 && names_match(steps[0]->text, "nodes");
    bool is_name = depth <= 1 ? depth == 0 || in_nodes || names_match(steps[0]->text, "traffic")
                              : depth == 3 && in_nodes && names_match(steps[2]->text, "members");
    bool wants_list = !is_name && path_index(steps[depth], &index);
    if (document_is_empty(found))
        return document_new(edit->memory, wants_list ? DOCUMENT_LIST : DOCUMENT_MAP, steps[depth], 0);
    if (found->kind == DOCUMENT_LIST || !wants_list || document_find(found, steps[depth]->text))
        return found;
    return document_as_list(edit->memory, found, found);
}

static const document_node *apply_below(const change *edit, const document_node *found, size_t depth)
{
    const document_node *step = edit->steps->items[depth];
    const document_node *parent = container_for(edit, found, depth);
    if (parent->kind == DOCUMENT_SCALAR) {
        document_fail(edit->error, step, "%s is one value, with no '%s' inside it",
                      edit->steps->items[depth - 1]->text, step->text);
        return NULL;
    }
    size_t index;
    if (!(parent->kind == DOCUMENT_MAP ? find_in_map : find_in_list)(edit, parent, depth, &index))
        return NULL;
    const document_node *value = edit->value;
    if (depth + 1 < edit->steps->count) {
        value = apply_below(edit, index < parent->count ? parent->items[index] : NULL, depth + 1);
        if (!value)
            return NULL;
    }
    return document_with_item(edit->memory, parent, index, step, value);
}

static bool is_null(const char *value)
{
    return g_ascii_strcasecmp(value, "null") == 0 || strcmp(value, "~") == 0;
}

char *setting_removed_path(const char *setting)
{
    g_auto(GStrv) sides = g_strsplit(setting, "=", 2);
    return sides[0] && sides[1] && is_null(g_strstrip(sides[1])) ? g_strdup(sides[0]) : NULL;
}

static const document_node *apply_one(arena *memory, const document_node *root, const char *setting,
                                      const char *origin, GError **error)
{
    g_autofree char *text = text_decode(setting, strlen(setting), origin, NULL, error);
    if (!text)
        return NULL;
    const document_node place = {.source = arena_own(memory, g_strconcat(origin, " ", text, NULL), g_free)};
    char *equals = strchr(text, '=');
    if (!equals || !*g_strstrip(equals + 1)) {
        document_fail(error, &place, "expected PATH=VALUE, as in radio.tx_power=3dBm");
        return NULL;
    }
    *equals = '\0';
    const char *value = equals + 1;
    change edit = {.memory = memory, .steps = path_split(memory, text, &place, error), .error = error};
    if (!edit.steps)
        return NULL;
    if (!is_null(value)) {
        edit.value = yaml_read_value(memory, value, place.source, error);
        if (!edit.value)
            return NULL;
    }
    return apply_below(&edit, root, 0);
}

const document_node *settings_apply(arena *memory, const document_node *root, const char *const *settings,
                                    const char *origin, GError **error)
{
    for (; root && settings && *settings; settings++)
        root = apply_one(memory, root, *settings, origin, error);
    return root;
}

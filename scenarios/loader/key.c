#include "scenarios/keys/structure.h"
#include "scenarios/loader/loading.h"
#include "scenarios/loader/yaml_reader.h"

#include <string.h>

static const char *name_of(const scenario_key *key)
{
    return key->name ? key->name : "this value";
}

const scenario_key *keys_find(const scenario_key *table, const char *name)
{
    for (const scenario_key *key = table; key && key->name; key++)
        if (names_match(key->name, name))
            return key;
    return NULL;
}

const scenario_key *keys_require(const key_part *parts, const document_node *name, GError **error)
{
    for (const key_part *part = parts; part->table; part++) {
        const scenario_key *key = keys_find(part->table, name->text);
        if (key)
            return key;
    }
    if (strpbrk(name->text, ":=")) {
        document_fail(error, name, "unknown key '%s'; write a colon and a space between a key and its value",
                      name->text);
        return NULL;
    }
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    for (const key_part *part = parts; part->table; part++)
        for (const scenario_key *key = part->table; key->name; key++)
            g_ptr_array_add(known, (char *)key->name);
    g_ptr_array_add(known, NULL);
    document_fail_unknown(error, name, "key", (const char *const *)known->pdata);
    return NULL;
}

bool key_section_has_defaults(const scenario_key *section)
{
    if (section->type != KEY_SECTION || section->if_absent)
        return false;
    for (const scenario_key *key = section->keys; key->name; key++)
        if (key->required)
            return false;
    return true;
}

/* Parsed once, since every entry of `nodes` asks again. */
static const document_node *default_of(scenario *owner, const scenario_key *key, GError **error)
{
    scenario_loading *loading = owner->loading;
    const document_node *value = g_hash_table_lookup(loading->defaults, key->fallback);
    if (!value) {
        value = yaml_read_value(loading->memory, key->fallback, "a built-in default", error);
        g_hash_table_insert(loading->defaults, arena_strdup(loading->memory, key->fallback), (void *)value);
    }
    return value;
}

static bool read_absent(scenario *owner, const scenario_key *key, const document_node *map, void *target,
                        GError **error)
{
    arena *memory = owner->loading->memory;
    if (key->required)
        return document_fail(error, map, "the key '%s' is missing%s%s", key->name, key->help ? ": " : "",
                             key->help ? key->help : "");
    if (key->fallback) {
        const document_node *value = default_of(owner, key, error);
        return value && key_read(owner, key, value, target, error);
    }
    if (key_section_has_defaults(key))
        return keys_read(owner, key->keys, document_new(memory, DOCUMENT_MAP, map, 0), target, error);
    memset(target, 0, key->size);
    if (key->type == KEY_NODE)
        *(uint32_t *)target = NO_NODE;
    return true;
}

static bool read_field(scenario *owner, const scenario_key *key, const document_node *map,
                       const document_node *changes, void *field, GError **error)
{
    const document_node *change = document_find(changes, key->name);
    if (changes && !change)
        return true;
    const document_node *value = document_find(map, key->name);
    if (!value)
        return read_absent(owner, key, map, field, error);
    bool is_merged_section = change && change != value && key->type == KEY_SECTION;
    if (is_merged_section)
        return keys_read_changes(owner, (const key_part[]){{key->keys, field}, {0}}, value, change, error);
    return key_read(owner, key, value, field, error);
}

static bool read_part(scenario *owner, const key_part *part, const document_node *map,
                      const document_node *changes, GError **error)
{
    const scenario_key *key = part->table;
    for (; key->name; key++)
        if (!read_field(owner, key, map, changes, (char *)part->target + key->offset, error))
            return false;
    return !key->check || key->check(part->target, map, error);
}

bool keys_read_changes(scenario *owner, const key_part *parts, const document_node *map,
                       const document_node *changes, GError **error)
{
    if (document_is_empty(map))
        map = document_new(owner->loading->memory, DOCUMENT_MAP, map ? map : owner->written, 0);
    if (map->kind != DOCUMENT_MAP)
        return document_fail(error, map, "expected keys and values here, as in {%s: ...}",
                             parts->table->name ? parts->table->name : "key");
    const document_node *unchecked = changes ? changes : map;
    for (size_t i = 0; i < unchecked->count; i++)
        if (!keys_require(parts, unchecked->keys[i], error))
            return false;
    for (const key_part *part = parts; part->table; part++)
        if (part->target && !read_part(owner, part, map, changes, error))
            return false;
    return true;
}

bool keys_read_parts(scenario *owner, const key_part *parts, const document_node *map, GError **error)
{
    return keys_read_changes(owner, parts, map, NULL, error);
}

bool keys_read(scenario *owner, const scenario_key *table, const document_node *map, void *target,
               GError **error)
{
    return keys_read_parts(owner, (const key_part[]){{table, target}, {0}}, map, error);
}

/* `[1,5, 2]` could be three numbers or two; spaces after only some of the commas give it away. */
static bool has_decimal_comma(const document_node *point)
{
    size_t tight = 0;
    for (size_t i = 1; i < point->count; i++) {
        const document_node *before = point->items[i - 1], *after = point->items[i];
        if (before->kind != DOCUMENT_SCALAR || after->kind != DOCUMENT_SCALAR)
            return false;
        size_t length = strlen(before->text);
        tight += length > 0 && strspn(before->text, "+-0123456789") == length &&
                 g_ascii_isdigit(after->text[0]) && before->source == after->source &&
                 after->line == before->line && after->column == before->column + length + 1;
    }
    return tight > 0 && (tight < point->count - 1 || point->count > 3);
}

static bool read_point(scenario *owner, const scenario_key *key, const document_node *value, double *point,
                       GError **error)
{
    if (value->kind == DOCUMENT_LIST && has_decimal_comma(value))
        return document_fail(error, value,
                             "%s seems to have a decimal comma; write a decimal point, and a space after "
                             "each comma between coordinates",
                             name_of(key));
    if (value->kind != DOCUMENT_LIST || value->count < 2 || value->count > 3)
        return document_fail(error, value, "%s must be [x, y] or [x, y, z], in metres", name_of(key));
    scenario_key coordinate = coordinate_key;
    coordinate.name = key->name;
    point[2] = 0;
    for (size_t i = 0; i < value->count; i++)
        if (!key_read(owner, &coordinate, value->items[i], &point[i], error))
            return false;
    return true;
}

static bool is_single_item(const scenario_key *item, const document_node *value)
{
    if (value->kind != DOCUMENT_LIST)
        return !document_is_empty(value);
    return item->type == KEY_POINT && value->count > 0 && value->items[0]->kind == DOCUMENT_SCALAR;
}

static bool read_list(scenario *owner, const scenario_key *key, const document_node *value, key_list *list,
                      GError **error)
{
    bool single = is_single_item(key->item, value);
    size_t count = single ? 1 : value->count;
    if ((double)count < key->min)
        return document_fail(error, value, "%s needs at least %.0f, but has %zu", name_of(key), key->min,
                             count);
    if (key->max > 0 && (double)count > key->max)
        return document_fail(error, value, "%s takes at most %.0f, but has %zu", name_of(key), key->max,
                             count);
    scenario_key item = *key->item;
    item.name = key->name;
    char *items = scenario_alloc(owner, count * item.size);
    for (size_t i = 0; i < count; i++)
        if (!key_read(owner, &item, single ? value : value->items[i], items + i * item.size, error))
            return false;
    *list = (key_list){items, count};
    return true;
}

bool key_read(scenario *owner, const scenario_key *key, const document_node *value, void *target,
              GError **error)
{
    switch (key->type) {
    case KEY_POINT:
        return read_point(owner, key, value, target, error);
    case KEY_NODE:
        return read_node_reference(owner, value, target, error);
    case KEY_NODES:
        return read_node_set(owner, value, target, error);
    case KEY_SECTION:
        return keys_read(owner, key->keys, value, target, error);
    case KEY_LIST:
        return read_list(owner, key, value, target, error);
    case KEY_DOCUMENT:
        *(const document_node **)target = value;
        return true;
    default:
        if (value->kind != DOCUMENT_SCALAR)
            return document_fail(error, value, "%s takes one value, not a %s", name_of(key),
                                 value->kind == DOCUMENT_LIST ? "list" : "map");
        if (!*value->text && key->type != KEY_TEXT && key->type != KEY_OCTETS)
            return document_fail(error, value, "%s has no value", name_of(key));
        scenario_key named = *key;
        named.name = name_of(key);
        return key_read_scalar(owner, &named, value, target, error);
    }
}

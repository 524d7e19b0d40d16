#include "scenarios/loader/input_limits.h"
#include "scenarios/loader/loading.h"

#include <string.h>

bool check_entry_name(const document_node *name, const char *what, GError **error)
{
    if (!*name->text || strlen(name->text) > LIMIT_NAME_BYTES)
        return document_fail(error, name, "the name of a %s must have 1 to %d bytes", what, LIMIT_NAME_BYTES);
    for (const char *c = name->text; *c; c++)
        if (g_ascii_iscntrl(*c) || strchr(".[]=", *c))
            return document_fail(error, name,
                                 "'%s' cannot name a %s: names are parts of paths, so they may not hold "
                                 ". [ ] = or control characters",
                                 name->text, what);
    return true;
}

static const char *member_name(scenario *plan, const node_entry *entry, uint32_t member)
{
    size_t size = strlen(entry->name) + sizeof "[65000]";
    char *name = scenario_alloc(plan, size);
    g_snprintf(name, size, "%s[%u]", entry->name, member);
    return name;
}

void name_nodes(scenario *plan)
{
    scenario_loading *loading = plan->loading;
    plan->nodes = arena_new_array(loading->memory, scenario_node, plan->node_count);
    loading->node_indices = arena_new_array(loading->memory, uint32_t, plan->node_count);
    loading->is_listed = arena_new_array(loading->memory, bool, plan->node_count);
    for (node_entry *entry = loading->entries; entry < loading->entries + loading->entry_count; entry++) {
        g_hash_table_insert(loading->entries_by_name, (char *)entry->name, entry);
        for (uint32_t member = 0; member < entry->count; member++) {
            uint32_t index = entry->first + member;
            loading->node_indices[index] = index;
            plan->nodes[index].name = entry->is_group ? member_name(plan, entry, member) : entry->name;
        }
    }
}

/* Reads "3]" or "0..9]". */
static bool parse_members(const char *text, guint64 *first, guint64 *last)
{
    char *end = NULL;
    if (!g_ascii_isdigit(*text))
        return false;
    *first = *last = g_ascii_strtoull(text, &end, 10);
    if (g_str_has_prefix(end, "..") && g_ascii_isdigit(end[2]))
        *last = g_ascii_strtoull(end + 2, &end, 10);
    return strcmp(end, "]") == 0 && *first <= *last;
}

/* An accent may be part of its letter or follow it, and text pasted from elsewhere mixes the two. */
static const node_entry *find_entry(const scenario_loading *loading, const char *name)
{
    static const GNormalizeMode forms[] = {G_NORMALIZE_NFC, G_NORMALIZE_NFD};
    const node_entry *entry = g_hash_table_lookup(loading->entries_by_name, name);
    bool may_be_name =
        !entry && strlen(name) <= (size_t)4 * LIMIT_NAME_BYTES && g_utf8_validate(name, -1, NULL);
    for (size_t i = 0; may_be_name && !entry && i < G_N_ELEMENTS(forms); i++) {
        g_autofree char *respelled = g_utf8_normalize(name, -1, forms[i]);
        entry = g_hash_table_lookup(loading->entries_by_name, respelled);
    }
    return entry;
}

/* A node, a group, a member, or a run of members. */
static bool find_nodes(const scenario *plan, const document_node *name, node_set *found, GError **error)
{
    const scenario_loading *loading = plan->loading;
    if (name->kind != DOCUMENT_SCALAR || !*name->text)
        return document_fail(error, name, "expected the name of a node here");
    const char *bracket = strchr(name->text, '[');
    g_autofree char *stem = g_strndup(name->text, strcspn(name->text, "["));
    const node_entry *entry = find_entry(loading, stem);
    if (!entry) {
        document_node unknown = *name;
        unknown.text = stem;
        return error &&
               document_fail_unknown_key(error, &unknown, "node", document_find(plan->written, "nodes"));
    }
    guint64 first = 0, last = entry->count - 1;
    if (bracket && !entry->is_group)
        return document_fail(error, name, "unknown node '%s': %s is one node, not a group", name->text,
                             entry->name);
    if (bracket && (!parse_members(bracket + 1, &first, &last) || last >= entry->count))
        return document_fail(error, name, "unknown node '%s': the group runs from %s[0] to %s[%u]",
                             name->text, entry->name, entry->name, entry->count - 1);
    *found = (node_set){loading->node_indices + entry->first + first, last - first + 1};
    return true;
}

uint32_t scenario_find_node(const scenario *plan, const char *name)
{
    node_set found = {0};
    find_nodes(plan, &(document_node){.source = "", .text = name}, &found, NULL);
    return found.count == 1 ? found.indices[0] : NO_NODE;
}

bool read_node_reference(scenario *owner, const document_node *value, uint32_t *index, GError **error)
{
    node_set found = {0};
    if (!find_nodes(owner, value, &found, error))
        return false;
    if (found.count != 1)
        return document_fail(error, value, "'%s' is %zu nodes, but this key takes one, such as \"%s\"",
                             value->text, found.count, owner->nodes[found.indices[0]].name);
    *index = found.indices[0];
    return true;
}

static bool add_to_list(scenario *owner, const document_node *list, size_t item, GArray *indices,
                        GError **error)
{
    scenario_loading *loading = owner->loading;
    node_set found = {0};
    if (!find_nodes(owner, list->items[item], &found, error))
        return false;
    loading->node_mentions += found.count;
    if (loading->node_mentions > LIMIT_NODE_MENTIONS)
        return document_fail(error, list, "lists of nodes pass the limit of %d members in all",
                             LIMIT_NODE_MENTIONS);
    g_array_append_vals(indices, found.indices, (guint)found.count);
    for (size_t i = 0; i < found.count; i++) {
        if (loading->is_listed[found.indices[i]])
            return document_fail(error, list->items[item], "%s is in this list twice",
                                 owner->nodes[found.indices[i]].name);
        loading->is_listed[found.indices[i]] = true;
    }
    return true;
}

bool read_node_set(scenario *owner, const document_node *value, node_set *set, GError **error)
{
    if (value->kind != DOCUMENT_LIST || value->count == 0)
        return find_nodes(owner, value, set, error);
    GArray *indices = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    scenario_own(owner, indices, (GDestroyNotify)g_array_unref);
    size_t read = 0;
    while (read < value->count && add_to_list(owner, value, read, indices, error))
        read++;
    *set = (node_set){(const uint32_t *)(void *)indices->data, indices->len};
    for (size_t i = 0; i < set->count; i++)
        owner->loading->is_listed[set->indices[i]] = false;
    return read == value->count;
}

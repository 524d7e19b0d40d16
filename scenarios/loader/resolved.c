#include "scenarios/keys/keys.h"
#include "scenarios/keys/structure.h"
#include "scenarios/loader/loading.h"
#include "scenarios/loader/sections.h"
#include "scenarios/loader/settings.h"
#include "scenarios/loader/yaml_reader.h"
#include "scenarios/loader/yaml_writer.h"

typedef struct {
    const scenario *plan;
    arena *memory;
    const document_node *preset_keys; /* every key that some preset sets */
} resolver;

/* What is known of one value. Any may be NULL. */
typedef struct {
    const document_node *written, *preset;
    const document_node *wanted; /* of a section: the keys whose defaults to add, rather than all */
} layers;

static const document_node *scalar(const resolver *context, const char *text)
{
    return document_new_scalar(context->memory, context->plan->written, text);
}

static document_node *new_map(const resolver *context, size_t capacity)
{
    return document_new(context->memory, DOCUMENT_MAP, context->plan->written, capacity);
}

static const document_node *complete_value(const resolver *context, const scenario_key *key, layers value);

/* Adds the table's keys to `map` in the table's order and spelling. */
static const document_node *complete_table(const resolver *context, const document_node *map,
                                           const scenario_key *table, layers section)
{
    for (const scenario_key *key = table; key && key->name; key++) {
        layers value = {document_find(section.written, key->name), document_find(section.preset, key->name),
                        document_find(section.wanted, key->name)};
        if (section.wanted && (!value.wanted || key->global))
            continue;
        const document_node *completed = complete_value(context, key, value);
        if (completed)
            map = document_with(context->memory, map, key->name, completed);
    }
    return map;
}

static const document_node *complete_list(const resolver *context, const scenario_key *item,
                                          const document_node *written)
{
    written = document_as_list(context->memory, written, written);
    document_node *list = document_new(context->memory, DOCUMENT_LIST, written, written->count);
    for (size_t i = 0; i < written->count; i++)
        document_append(list, NULL, complete_value(context, item, (layers){.written = written->items[i]}));
    return list;
}

/* A default may be refused when it is written out, as an exponent is beside `model: free_space`. */
static bool would_load(const resolver *context, const scenario_key *key, const document_node *section)
{
    g_autoptr(GHashTable) substitutes = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) defaults = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GPtrArray) input_files = g_ptr_array_new();
    scenario trial = *context->plan;
    scenario_loading loading = *trial.loading;
    loading.memory = context->memory;
    loading.defaults = defaults;
    loading.substitutes = substitutes;
    loading.input_files = input_files;
    trial.loading = &loading;
    return key_read(&trial, key, section, arena_alloc(context->memory, key->size), NULL);
}

/* NULL for a key that is best left out. */
static const document_node *complete_value(const resolver *context, const scenario_key *key, layers value)
{
    if (!value.written && key->fallback)
        return value.preset ? value.preset : yaml_read_value(context->memory, key->fallback, "", NULL);
    if (g_hash_table_contains(context->plan->loading->substitutes, value.written))
        return value.written;
    if (key->type == KEY_SECTION && (value.written || key_section_has_defaults(key))) {
        const document_node *section = complete_table(context, new_map(context, 0), key->keys, value);
        return section->count && (value.wanted || would_load(context, key, section)) ? section
                                                                                     : value.written;
    }
    if (key->type == KEY_LIST && key->item->type == KEY_SECTION && value.written)
        return complete_list(context, key->item, value.written);
    return value.written;
}

/* The defaults now written at the top of the file would win over a node's own preset, so such a node gets
 * its values written too. */
static const document_node *pin_preset(const resolver *context, const document_node *entry,
                                       const node_settings *settings)
{
    if (!document_find(entry, "preset"))
        return entry;
    const document_node *top = context->plan->written;
    layers sections = {document_merge(context->memory, top, settings->written),
                       sections_of_preset(context->memory, top, entry, NULL), context->preset_keys};
    return document_merge(context->memory, entry,
                          complete_table(context, new_map(context, 0), section_keys, sections));
}

static const document_node *resolve_members(const resolver *context, const node_entry *entry,
                                            const document_node *written)
{
    document_node *members = new_map(context, written->count);
    for (size_t i = 0; i < written->count; i++) {
        size_t member;
        path_index(written->keys[i], &member);
        const node_settings *settings = context->plan->nodes[entry->first + member].settings;
        document_append(members, written->keys[i], pin_preset(context, written->items[i], settings));
    }
    return members;
}

static const document_node *resolve_node(const resolver *context, const node_entry *entry)
{
    const document_node *written = entry->settings->written;
    const document_node *node = document_is_empty(written) ? new_map(context, 0) : written;
    const char *role = keys_find(node_keys, "role")->choices[entry->settings->stack.role];
    node = document_with(context->memory, node, "role", scalar(context, role));
    const document_node *members = document_find(written, "members");
    if (members)
        node = document_with(context->memory, node, "members", resolve_members(context, entry, members));
    return pin_preset(context, node, entry->settings);
}

static const document_node *resolve_nodes(const resolver *context)
{
    const scenario_loading *loading = context->plan->loading;
    document_node *nodes = new_map(context, loading->entry_count);
    for (size_t i = 0; i < loading->entry_count; i++)
        document_append(nodes, scalar(context, loading->entries[i].name),
                        resolve_node(context, &loading->entries[i]));
    return nodes;
}

static const document_node *resolve_flows(const resolver *context)
{
    const scenario *plan = context->plan;
    document_node *flows = new_map(context, plan->flow_count);
    for (const scenario_flow *entry = plan->flows; flows->count < plan->flow_count; entry++) {
        layers keys = {.written = entry->written};
        const document_node *common = complete_table(context, new_map(context, 0), flow_keys, keys);
        document_append(flows, scalar(context, entry->name),
                        complete_table(context, common, entry->type->keys, keys));
    }
    return flows->count ? flows : NULL;
}

static const document_node *resolve_events(const resolver *context)
{
    const scenario *plan = context->plan;
    const document_node *written =
        document_as_list(context->memory, document_find(plan->written, "events"), plan->written);
    document_node *events = document_new(context->memory, DOCUMENT_LIST, written, plan->event_count);
    for (size_t i = 0; i < plan->event_count; i++) {
        const scenario_key *action = &plan->events[i].type->key;
        const document_node *value =
            complete_value(context, action, (layers){.written = plan->events[i].written});
        document_append(events, NULL, document_with(context->memory, written->items[i], action->name, value));
    }
    return events->count ? events : NULL;
}

char *scenario_resolved_yaml(const scenario *plan)
{
    g_autoptr(arena) memory = arena_new();
    resolver context = {plan, memory, NULL};
    context.preset_keys = new_map(&context, 0);
    for (const stack_preset *preset = stack_presets; preset->name; preset++)
        context.preset_keys = settings_apply(memory, context.preset_keys, preset->settings, "", NULL);

    const document_node *top = document_with(memory, plan->written, "name", scalar(&context, plan->name));
    layers keys = {top, sections_of_preset(memory, top, NULL, NULL), NULL};
    const document_node *root = complete_table(&context, new_map(&context, 0), outline_keys, keys);
    static const char *const placed_last[] = {"nodes", "traffic", "events", "expect", "templates"};
    for (size_t i = 0; i < G_N_ELEMENTS(placed_last); i++)
        root = document_with(memory, root, placed_last[i], NULL);
    root = complete_table(&context, root, section_keys, keys);
    root = complete_table(&context, root, surrounding_keys, keys);
    root = document_with(memory, root, "nodes", resolve_nodes(&context));
    root = document_with(memory, root, "traffic", resolve_flows(&context));
    root = document_with(memory, root, "events", resolve_events(&context));
    root = document_with(memory, root, "expect", plan->expect->count ? plan->expect : NULL);
    return yaml_write(root, plan->loading->substitutes);
}

#include "scenarios/loader/sections.h"

#include "scenarios/keys/keys.h"
#include "scenarios/keys/structure.h"
#include "scenarios/loader/loading.h"
#include "scenarios/loader/settings.h"

#include <string.h>

const char **preset_names(void)
{
    GPtrArray *names = g_ptr_array_new();
    g_ptr_array_add(names, (char *)"none");
    for (const stack_preset *preset = stack_presets; preset->name; preset++)
        g_ptr_array_add(names, (char *)preset->name);
    g_ptr_array_add(names, NULL);
    return (const char **)g_ptr_array_free(names, FALSE);
}

const document_node *sections_of_preset(arena *memory, const document_node *top, const document_node *node,
                                        GError **error)
{
    const document_node *name = document_find(document_find(node, "preset") ? node : top, "preset");
    const document_node *sections = document_new(memory, DOCUMENT_MAP, name ? name : top, 0);
    if (!name || (name->text && names_match(name->text, "none")))
        return sections;
    for (const stack_preset *preset = stack_presets; preset->name && name->text; preset++) {
        if (!names_match(preset->name, name->text))
            continue;
        g_autofree char *position = document_position(name);
        g_autofree char *origin = g_strdup_printf("%s: preset %s sets", position, preset->name);
        return settings_apply(memory, sections, preset->settings, origin, error);
    }
    g_autofree const char **known = preset_names();
    document_fail_unknown(error, name, "preset", known);
    return NULL;
}

static bool refuse_global_keys(const scenario_key *section, const document_node *written, GError **error)
{
    for (const scenario_key *key = section->keys; key->name; key++) {
        const document_node *value = document_find(written, key->name);
        if (value && key->global)
            return document_fail(
                error, value, "%s.%s is the same for all nodes; set it at the top of the file, not on a node",
                section->name, key->name);
        if (value && key->type == KEY_SECTION && !refuse_global_keys(key, value, error))
            return false;
    }
    return true;
}

/* A node's own preset must not change what all nodes have to agree on. */
static void restore_global_keys(const scenario_key *table, const char *shared, char *own)
{
    for (const scenario_key *key = table; key->name; key++) {
        if (key->global)
            memcpy(own + key->offset, shared + key->offset, key->size);
        else if (key->type == KEY_SECTION)
            restore_global_keys(key->keys, shared + key->offset, own + key->offset);
    }
}

/* The sections of `node`, which is NULL for the top of the file, over those that it inherits. `settings`
 * already holds all but `changes`; without those it is filled afresh. */
static bool read_over(scenario *plan, const document_node *inherited, const document_node *node,
                      const document_node *changes, node_settings *settings, GError **error)
{
    for (const scenario_key *section = section_keys; section->name; section++) {
        const document_node *change = document_find(changes, section->name);
        if (changes && !change)
            continue;
        const document_node *own = document_find(node, section->name);
        const document_node *merged =
            document_merge(plan->loading->memory, document_find(inherited, section->name), own);
        const key_part parts[] = {{section->keys, (char *)settings + section->offset}, {0}};
        if (!refuse_global_keys(section, change ? change : own, error) ||
            !keys_read_changes(plan, parts, merged, change, error))
            return false;
    }
    settings->stack.channel = settings->radio.channel;
    return true;
}

/* The top of the file over the preset in force for `node`. */
static const document_node *inherited_by(scenario *plan, const document_node *node, GError **error)
{
    arena *memory = plan->loading->memory;
    const document_node *preset = sections_of_preset(memory, plan->written, node, error);
    return preset ? document_merge(memory, preset, plan->written) : NULL;
}

/* Thousands of nodes may name a preset, so each is read once. */
typedef struct known_preset {
    struct known_preset *next;
    const char *name; /* NULL for the file's own */
    const document_node *inherited;
    bool is_sound; /* it agrees with the top of the file without a node's help */
    node_settings settings;
} known_preset;

static const known_preset *find_preset(scenario *plan, const document_node *node, GError **error)
{
    const document_node *name = document_find(node, "preset");
    for (const known_preset *known = plan->loading->presets; known; known = known->next)
        if (name ? known->name && name->text && names_match(known->name, name->text) : !known->name)
            return known;
    const document_node *inherited = inherited_by(plan, node, error);
    if (!inherited)
        return NULL;
    known_preset *added = scenario_alloc(plan, sizeof *added);
    *added = (known_preset){
        .next = plan->loading->presets, .name = name ? name->text : NULL, .inherited = inherited};
    added->is_sound = read_over(plan, inherited, NULL, NULL, &added->settings, NULL);
    return plan->loading->presets = added;
}

static bool read_node(scenario *plan, const known_preset *preset, const document_node *node,
                      const document_node *changes, node_settings *settings, GError **error)
{
    if (read_over(plan, preset->inherited, node, changes, settings, NULL))
        return true;
    /* Again, for a message that names this node's mention of the preset and not the first. */
    return read_over(plan, inherited_by(plan, node, NULL), node, NULL, settings, error);
}

bool sections_read(scenario *plan, const document_node *node, node_settings *settings, GError **error)
{
    const known_preset *preset = find_preset(plan, node, error);
    if (!preset)
        return false;
    const node_settings shared = *settings;
    *settings = preset->settings;
    if (preset->is_sound && !node)
        return true;
    if (!read_node(plan, preset, node, preset->is_sound ? node : NULL, settings, error))
        return false;
    if (preset->name)
        restore_global_keys(section_keys, (const char *)&shared, (char *)settings);
    return true;
}

bool sections_read_member(scenario *plan, const document_node *member, const document_node *own,
                          node_settings *settings, GError **error)
{
    if (document_find(own, "preset"))
        return sections_read(plan, member, settings, error);
    return read_node(plan, find_preset(plan, member, NULL), member, own, settings, error);
}

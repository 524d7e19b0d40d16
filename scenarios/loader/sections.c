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

/* `node` is NULL for the top of the file. Sections that it leaves out are read only with `reads_all`. */
static bool read_over_preset(scenario *plan, const document_node *preset, const document_node *node,
                             bool reads_all, node_settings *settings, GError **error)
{
    arena *memory = plan->loading->memory;
    for (const scenario_key *section = section_keys; section->name; section++) {
        const document_node *own = document_find(node, section->name);
        if (!own && !reads_all)
            continue;
        if (!refuse_global_keys(section, own, error))
            return false;
        const document_node *inherited = document_merge(memory, document_find(preset, section->name),
                                                        document_find(plan->written, section->name));
        if (!keys_read(plan, section->keys, document_merge(memory, inherited, own),
                       (char *)settings + section->offset, error))
            return false;
    }
    return true;
}

/* Thousands of nodes may name a preset, so each is read once. */
typedef struct known_preset {
    struct known_preset *next;
    const char *name; /* NULL for the file's own */
    const document_node *sections;
    bool is_sound; /* it agrees with the top of the file without a node's help */
    node_settings settings;
} known_preset;

static const known_preset *find_preset(scenario *plan, const document_node *node, const node_settings *shared,
                                       GError **error)
{
    const document_node *name = document_find(node, "preset");
    for (const known_preset *known = plan->loading->presets; known; known = known->next)
        if (name ? known->name && name->text && names_match(known->name, name->text) : !known->name)
            return known;
    const document_node *sections = sections_of_preset(plan->loading->memory, plan->written, node, error);
    if (!sections)
        return NULL;
    known_preset *added = scenario_alloc(plan, sizeof *added);
    *added = (known_preset){plan->loading->presets, name ? name->text : NULL, sections, .settings = *shared};
    added->is_sound = name && read_over_preset(plan, sections, NULL, true, &added->settings, NULL);
    return plan->loading->presets = added;
}

bool sections_read(scenario *plan, const document_node *node, node_settings *settings, GError **error)
{
    const node_settings shared = *settings;
    const known_preset *preset = find_preset(plan, node, &shared, error);
    if (!preset)
        return false;
    if (preset->is_sound)
        *settings = preset->settings;
    bool reads_all = !node || (preset->name && !preset->is_sound);
    if (!read_over_preset(plan, preset->sections, node, reads_all, settings, NULL)) {
        /* Again, for a message that names this node's mention of the preset and not the first. */
        const document_node *own = sections_of_preset(plan->loading->memory, plan->written, node, NULL);
        return read_over_preset(plan, own, node, reads_all, settings, error);
    }
    if (preset->name)
        restore_global_keys(section_keys, (const char *)&shared, (char *)settings);
    settings->stack.channel = settings->radio.channel;
    return true;
}

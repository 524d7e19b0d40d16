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

bool sections_read(scenario *plan, const document_node *node, node_settings *settings, GError **error)
{
    arena *memory = plan->loading->memory;
    bool reads_all = !node || document_find(node, "preset");
    const node_settings shared = *settings;
    const document_node *preset = NULL;
    for (const scenario_key *section = section_keys; section->name; section++) {
        const document_node *own = document_find(node, section->name);
        if (!own && !reads_all)
            continue;
        if (!preset)
            preset = sections_of_preset(memory, plan->written, node, error);
        if (!preset || !refuse_global_keys(section, own, error))
            return false;
        const document_node *inherited = document_merge(memory, document_find(preset, section->name),
                                                        document_find(plan->written, section->name));
        if (!keys_read(plan, section->keys, document_merge(memory, inherited, own),
                       (char *)settings + section->offset, error))
            return false;
    }
    if (node && reads_all)
        restore_global_keys(section_keys, (const char *)&shared, (char *)settings);
    settings->stack.channel = settings->radio.channel;
    return true;
}

#include "scenarios/keys/structure.h"
#include "scenarios/loader/loading.h"
#include "scenarios/loader/vocabulary.h"

/* A table with a row for each type of event. */
static const scenario_key *action_table(scenario *plan)
{
    size_t count = 0;
    while (event_type_at(plan->extension, count))
        count++;
    scenario_key *table = arena_new_array(plan->loading->memory, scenario_key, count + 1);
    for (size_t i = 0; i < count; i++)
        table[i] = event_type_at(plan->extension, i)->key;
    return table;
}

static bool fail_no_action(const scenario_key *actions, const document_node *written, GError **error)
{
    g_autoptr(GString) names = g_string_new("");
    for (const scenario_key *action = actions; action->name; action++)
        g_string_append_printf(names, "%s%s", names->len ? ", " : "", action->name);
    return document_fail(error, written, "an event needs an action, which is one of %s", names->str);
}

static bool read_event(scenario *plan, const scenario_key *actions, scenario_event *entry,
                       const document_node *written, GError **error)
{
    const document_node *name = document_find(written, "name");
    if (name && name->kind == DOCUMENT_SCALAR && !check_entry_name(name, "timed event", error))
        return false;
    if (!keys_read_parts(plan, (const key_part[]){{event_keys, entry}, {actions, NULL}, {0}}, written, error))
        return false;
    for (size_t i = 0; actions[i].name; i++) {
        const document_node *value = document_find(written, actions[i].name);
        if (!value)
            continue;
        if (entry->type)
            return document_fail(error, value, "an event has one action, but this has both %s and %s",
                                 entry->type->key.name, actions[i].name);
        entry->type = event_type_at(plan->extension, i);
        entry->written = value;
    }
    if (!entry->type)
        return fail_no_action(actions, written, error);
    if (entry->at > plan->duration)
        scenario_warn(plan, document_place(written, "at"), "the run ends before this %s event",
                      entry->type->key.name);
    entry->settings = scenario_alloc(plan, entry->type->settings_size);
    return key_read(plan, &entry->type->key, entry->written, entry->settings, error);
}

static bool settle_name(scenario *plan, size_t index, const document_node *written, GHashTable *taken,
                        GError **error)
{
    scenario_event *entry = &plan->events[index];
    const document_node *name = document_find(written, "name");
    if (!name) {
        entry->name = scenario_own(plan, g_strdup_printf("%zu", index), g_free);
        return true;
    }
    if (g_ascii_string_to_unsigned(name->text, 10, 0, G_MAXUINT64, NULL, NULL))
        return document_fail(error, name, "a number cannot name an event, since paths take it for an index");
    if (!g_hash_table_add(taken, (char *)name->text))
        return document_fail(error, name, "repeated event name '%s'", name->text);
    return true;
}

bool load_events(scenario *plan, const document_node *written, GError **error)
{
    if (written->count == 0)
        return true;
    const scenario_key *actions = action_table(plan);
    g_autoptr(GHashTable) taken = g_hash_table_new(names_hash, names_equal);
    plan->events = arena_new_array(plan->loading->memory, scenario_event, written->count);
    for (size_t i = 0; i < written->count; i++)
        if (!read_event(plan, actions, &plan->events[i], written->items[i], error) ||
            !settle_name(plan, i, written->items[i], taken, error))
            return false;
    plan->event_count = written->count;
    return true;
}

bool prepare_events(scenario *plan, GError **error)
{
    for (size_t i = 0; i < plan->event_count; i++) {
        scenario_event *entry = &plan->events[i];
        if (entry->type->prepare && !entry->type->prepare(plan, entry, error))
            return false;
    }
    return true;
}

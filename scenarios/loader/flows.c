#include "scenarios/keys/structure.h"
#include "scenarios/loader/loading.h"
#include "scenarios/loader/vocabulary.h"

static const flow_type *find_type(const scenario *plan, const document_node *written, GError **error)
{
    const document_node *name = document_find(written, "type");
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    const flow_type *type;
    for (size_t i = 0; (type = flow_type_at(plan->extension, i)); i++) {
        if (name && name->text && names_match(type->name, name->text))
            return type;
        g_ptr_array_add(known, (char *)type->name);
    }
    g_ptr_array_add(known, NULL);
    g_autofree char *names = g_strjoinv(", ", (char **)known->pdata);
    if (name)
        document_fail_unknown(error, name, "flow type", (const char *const *)known->pdata);
    else
        document_fail(error, written, "a flow needs the key 'type', which is one of %s", names);
    return NULL;
}

static bool read_flow(scenario *plan, scenario_flow *entry, const document_node *written, GError **error)
{
    entry->type = find_type(plan, written, error);
    if (!entry->type)
        return false;
    entry->settings = scenario_alloc(plan, entry->type->settings_size);
    const key_part parts[] = {{flow_keys, entry}, {entry->type->keys, entry->settings}, {0}};
    if (!keys_read_parts(plan, parts, written, error))
        return false;
    entry->written = written;

    const document_node *stop = document_find(written, "stop");
    if (stop && entry->stop <= entry->start)
        return document_fail(error, stop, "the flow %s must stop later than it starts", entry->name);
    if (!stop)
        entry->stop = MAX(plan->duration, entry->start);
    if (entry->start >= plan->duration)
        scenario_warn(plan, document_place(written, "start"), "the run ends before the flow %s starts",
                      entry->name);
    return true;
}

bool load_flows(scenario *plan, const document_node *written, GError **error)
{
    if (document_is_empty(written) || (written->kind == DOCUMENT_LIST && written->count == 0))
        return true;
    if (written->kind != DOCUMENT_MAP)
        return document_fail(error, written,
                             "traffic holds flows by name, as in `load: {type: datagram, ...}`");
    plan->flows = arena_new_array(plan->loading->memory, scenario_flow, written->count);
    for (size_t i = 0; i < written->count; i++) {
        plan->flows[i].name = written->keys[i]->text;
        if (!check_entry_name(written->keys[i], "flow", error) ||
            !read_flow(plan, &plan->flows[i], written->items[i], error))
            return false;
    }
    plan->flow_count = written->count;
    return true;
}

bool prepare_flows(scenario *plan, GError **error)
{
    for (size_t i = 0; i < plan->flow_count; i++) {
        scenario_flow *entry = &plan->flows[i];
        if (entry->type->prepare && !entry->type->prepare(plan, entry, error))
            return false;
    }
    return true;
}

const scenario_flow *scenario_find_flow(const scenario *plan, const char *name)
{
    for (size_t i = 0; i < plan->flow_count; i++)
        if (names_match(plan->flows[i].name, name))
            return &plan->flows[i];
    return NULL;
}

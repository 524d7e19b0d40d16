#include "scenarios/loader/loading.h"

static guint pan_hash(gconstpointer config)
{
    const stack_config *stack = config;
    return (guint)stack->channel << 16 | stack->network.pan_id;
}

/* On the air, only its channel and its identifier tell one PAN from another. */
static gboolean same_pan(gconstpointer a, gconstpointer b)
{
    return pan_hash(a) == pan_hash(b);
}

static bool find_declared(const scenario *plan, GHashTable *coordinators, GError **error)
{
    for (uint32_t i = 0; i < plan->node_count; i++) {
        scenario_node *node = &plan->nodes[i];
        const stack_config *stack = &node->settings->stack;
        if (stack->role != ROLE_COORDINATOR)
            continue;
        const scenario_node *other = g_hash_table_lookup(coordinators, stack);
        if (other)
            return document_fail(error, document_place(node->settings->written, "role"),
                                 "%s and %s are both coordinators of one PAN; change a role, or give one its "
                                 "own network.pan_id or radio.channel",
                                 other->name, node->name);
        g_hash_table_insert(coordinators, (stack_config *)stack, node);
    }
    return true;
}

/* A factory-new node looks for whatever network will have it. */
static bool lacks_coordinator(GHashTable *coordinators, const stack_config *stack)
{
    if (stack->network.start == NETWORK_START_JOIN)
        return g_hash_table_size(coordinators) == 0;
    return !g_hash_table_contains(coordinators, stack);
}

bool settle_coordinators(scenario *plan, GError **error)
{
    g_autoptr(GHashTable) coordinators = g_hash_table_new(pan_hash, same_pan);
    if (!find_declared(plan, coordinators, error))
        return false;
    for (size_t i = 0; i < plan->loading->entry_count; i++) {
        const node_entry *entry = &plan->loading->entries[i];
        stack_config *stack = &entry->settings->stack;
        if (!entry->is_group && lacks_coordinator(coordinators, stack) &&
            !document_find(entry->settings->written, "role")) {
            stack->role = ROLE_COORDINATOR;
            g_hash_table_insert(coordinators, stack, &plan->nodes[entry->first]);
        }
    }
    for (uint32_t i = 0; i < plan->node_count; i++) {
        const node_settings *settings = plan->nodes[i].settings;
        if (lacks_coordinator(coordinators, &settings->stack))
            return document_fail(error, settings->written,
                                 "the PAN of %s (0x%04x on channel %u) has no coordinator; give one of its "
                                 "nodes `role: coordinator`",
                                 plan->nodes[i].name, settings->stack.network.pan_id,
                                 settings->stack.channel);
    }
    return true;
}

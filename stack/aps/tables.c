/* The group and binding tables. */
#include "stack/aps/internal.h"

enum {
    RECORD_GROUPS = STORAGE_APS,
    RECORD_BINDINGS
};

static GArray *restore(zigbee_stack *stack, uint32_t record, guint entry_size)
{
    GArray *table = g_array_new(FALSE, FALSE, entry_size);
    size_t length = 0;
    const void *stored = stack_storage_read(stack, record, &length);
    return stored ? g_array_append_vals(table, stored, (guint)(length / entry_size)) : table;
}

static aps_status store(zigbee_stack *stack, GArray *table)
{
    stack_storage_write(stack, table == stack->aps->groups ? RECORD_GROUPS : RECORD_BINDINGS, table->data,
                        (size_t)table->len * g_array_get_element_size(table));
    return APS_SUCCESS;
}

void aps_tables_restore(zigbee_stack *stack)
{
    stack->aps->groups = restore(stack, RECORD_GROUPS, sizeof(aps_group));
    stack->aps->bindings = restore(stack, RECORD_BINDINGS, sizeof(aps_binding));
}

void aps_tables_clear(zigbee_stack *stack)
{
    store(stack, g_array_set_size(stack->aps->groups, 0));
    store(stack, g_array_set_size(stack->aps->bindings, 0));
}

static bool find_group(const GArray *groups, uint16_t group, uint8_t endpoint, guint *index)
{
    for (*index = 0; *index < groups->len; ++*index) {
        const aps_group *entry = &g_array_index(groups, aps_group, *index);
        if (entry->group == group && entry->endpoint == endpoint)
            return true;
    }
    return false;
}

bool aps_in_group(const zigbee_stack *stack, uint16_t group, uint8_t endpoint)
{
    guint index;
    return find_group(stack->aps->groups, group, endpoint, &index);
}

aps_status aps_add_group(zigbee_stack *stack, uint16_t group, uint8_t endpoint)
{
    GArray *groups = stack->aps->groups;
    if (endpoint == APS_ZDO_ENDPOINT || !aps_find_endpoint(stack, endpoint))
        return APS_ILLEGAL_REQUEST;
    if (aps_in_group(stack, group, endpoint))
        return APS_SUCCESS;
    if (groups->len >= stack->config->aps.group_table_size)
        return APS_TABLE_FULL;
    aps_group entry = {group, endpoint};
    return store(stack, g_array_append_val(groups, entry));
}

aps_status aps_remove_group(zigbee_stack *stack, uint16_t group, uint8_t endpoint)
{
    guint index;
    if (!find_group(stack->aps->groups, group, endpoint, &index))
        return APS_INVALID_GROUP;
    return store(stack, g_array_remove_index(stack->aps->groups, index));
}

void aps_remove_all_groups(zigbee_stack *stack, uint8_t endpoint)
{
    GArray *groups = stack->aps->groups;
    for (guint i = groups->len; i-- > 0;)
        if (g_array_index(groups, aps_group, i).endpoint == endpoint)
            g_array_remove_index(groups, i);
    store(stack, groups);
}

const aps_group *aps_groups(const zigbee_stack *stack, size_t *count)
{
    *count = stack->aps->groups->len;
    return (const aps_group *)stack->aps->groups->data;
}

static bool same_binding(const aps_binding *a, const aps_binding *b)
{
    if (a->source_endpoint != b->source_endpoint || a->cluster != b->cluster ||
        a->destination.mode != b->destination.mode)
        return false;
    if (a->destination.mode == APS_TO_GROUP)
        return a->destination.address == b->destination.address;
    return a->destination.ieee_address == b->destination.ieee_address &&
           a->destination.endpoint == b->destination.endpoint;
}

static bool find_binding(const GArray *bindings, const aps_binding *binding, guint *index)
{
    for (*index = 0; *index < bindings->len; ++*index)
        if (same_binding(&g_array_index(bindings, aps_binding, *index), binding))
            return true;
    return false;
}

aps_status aps_bind(zigbee_stack *stack, const aps_binding *binding)
{
    GArray *bindings = stack->aps->bindings;
    aps_address_mode mode = binding->destination.mode;
    guint index;
    if ((mode != APS_TO_GROUP && mode != APS_TO_IEEE) || binding->source_endpoint == APS_ZDO_ENDPOINT ||
        !aps_find_endpoint(stack, binding->source_endpoint))
        return APS_ILLEGAL_REQUEST;
    if (find_binding(bindings, binding, &index))
        return APS_SUCCESS;
    if (bindings->len >= stack->config->aps.binding_table_size)
        return APS_TABLE_FULL;
    return store(stack, g_array_append_vals(bindings, binding, 1));
}

aps_status aps_unbind(zigbee_stack *stack, const aps_binding *binding)
{
    guint index;
    if (!find_binding(stack->aps->bindings, binding, &index))
        return APS_INVALID_BINDING;
    return store(stack, g_array_remove_index(stack->aps->bindings, index));
}

const aps_binding *aps_bindings(const zigbee_stack *stack, size_t *count)
{
    *count = stack->aps->bindings->len;
    return (const aps_binding *)stack->aps->bindings->data;
}

bool aps_is_bound(const zigbee_stack *stack, uint8_t source_endpoint, uint16_t cluster)
{
    for (guint i = 0; i < stack->aps->bindings->len; i++) {
        const aps_binding *binding = &g_array_index(stack->aps->bindings, aps_binding, i);
        if (binding->source_endpoint == source_endpoint && binding->cluster == cluster)
            return true;
    }
    return false;
}

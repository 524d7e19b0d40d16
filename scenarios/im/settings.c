#include "scenarios/im/settings.h"

#include "scenarios/im/names.h"
#include "scenarios/im/written_lists.h"
#include "scenarios/world/world.h"

static bool resolve_grants(scenario *plan, key_list access, im_config *config, GError **error)
{
    static const scenario_key nodes_key = {"nodes", KEY_NODES, .size = sizeof(node_set)};
    g_autoptr(GArray) grants = g_array_new(FALSE, FALSE, sizeof(im_grant));
    for (const written_grant *written = access.items; access.count-- > 0; written++) {
        node_set nodes = {0};
        im_named named;
        if ((written->nodes && !key_read(plan, &nodes_key, written->nodes, &nodes, error)) ||
            !im_names_read(plan, config, IM_ATTRIBUTE, written->cluster, NULL, &named, error))
            return false;
        if (written->nodes && nodes.count == 0)
            return document_fail(error, written->nodes, "nodes is empty; leave it out to mean any node");
        im_grant grant = written->grant;
        grant.one_cluster = named.cluster.given;
        grant.cluster = (uint32_t)named.cluster.value;
        for (size_t i = 0; i < MAX(nodes.count, 1); i++) {
            grant.subject = nodes.count ? world_ieee_address(nodes.indices[i]) : 0;
            g_array_append_val(grants, grant);
        }
    }
    config->grant_count = grants->len;
    config->grants = scenario_own(plan, g_array_free(g_steal_pointer(&grants), FALSE), g_free);
    return true;
}

static bool resolve_scope(scenario *plan, const written_quality *written, const zcl_attribute *attribute,
                          im_quality *quality, GError **error)
{
    static const scenario_key scoped = {"fabric_scoped", KEY_BOOL, .size = sizeof(bool)};
    static const scenario_key field = {"field", KEY_INTEGER, .size = sizeof(uint8_t), .max = 31};
    static const scenario_key fields = {"sensitive_fields", KEY_LIST, .size = sizeof(key_list),
                                        .item = &field};
    im_quality usual = im_default_quality(IM_ATTRIBUTE, quality->cluster, quality->id);
    key_list sensitive = {0};
    quality->entry = usual.entry;
    quality->fabric_scoped = usual.fabric_scoped;
    quality->sensitive_fields = written->sensitive ? 0 : usual.sensitive_fields;
    if ((written->scoped && !key_read(plan, &scoped, written->scoped, &quality->fabric_scoped, error)) ||
        (written->sensitive && !key_read(plan, &fields, written->sensitive, &sensitive, error)))
        return false;
    for (size_t i = 0; i < sensitive.count; i++)
        quality->sensitive_fields |= 1U << ((const uint8_t *)sensitive.items)[i];
    if (quality->fabric_scoped && attribute->type != ZCL_ARRAY && attribute->type != ZCL_SET &&
        attribute->type != ZCL_BAG)
        return document_fail(error, written->scoped, "%s is not a list, so it cannot be fabric-scoped",
                             attribute->name);
    return sensitive.count == 0 || quality->fabric_scoped ||
           document_fail(error, written->sensitive, "sensitive_fields needs fabric_scoped");
}

/* Adds a row to `qualities`, which is what `config` points to. */
static bool resolve_quality(scenario *plan, im_element_kind kind, const written_quality *written,
                            im_quality *qualities, im_config *config, GError **error)
{
    im_named named;
    if (!im_names_read(plan, config, kind, written->cluster, written->element, &named, error))
        return false;
    if (!named.definition)
        return document_fail(error, written->cluster, "there is no cluster with this number");
    if (kind != IM_EVENT && !named.attribute && !(named.command && named.command->to == ZCL_SERVER))
        return document_fail(error, written->element, "the %s server has no such %s", named.definition->name,
                             kind == IM_ATTRIBUTE ? "attribute" : "command");
    im_quality quality = written->quality;
    quality.kind = kind;
    quality.cluster = (uint32_t)named.cluster.value;
    quality.id = kind == IM_EVENT ? quality.id : (uint32_t)named.element.value;
    for (const im_quality *earlier = qualities; earlier < qualities + config->quality_count; earlier++)
        if (earlier->kind == kind && earlier->cluster == quality.cluster &&
            (earlier->id == quality.id || (kind == IM_EVENT && names_match(earlier->name, quality.name))))
            return document_fail(error, written->cluster,
                                 "an earlier entry for %s has the same name or identifier",
                                 named.definition->name);
    qualities[config->quality_count] = quality;
    im_quality *added = &qualities[config->quality_count++];
    return !named.attribute || resolve_scope(plan, written, named.attribute, added, error);
}

static bool resolve(scenario *plan, const im_settings *settings, im_config *config, GError **error)
{
    const key_list lists[] = {[IM_ATTRIBUTE] = settings->attributes,
                              [IM_COMMAND] = settings->commands,
                              [IM_EVENT] = settings->events};
    size_t count = settings->attributes.count + settings->commands.count + settings->events.count;
    im_quality *qualities = count ? scenario_alloc(plan, count * sizeof *qualities) : NULL;
    config->qualities = qualities;
    for (im_element_kind kind = IM_ATTRIBUTE; qualities && kind <= IM_EVENT; kind++)
        for (size_t i = 0; i < lists[kind].count; i++)
            if (!resolve_quality(plan, kind, (const written_quality *)lists[kind].items + i, qualities,
                                 config, error))
                return false;
    return settings->access.count == 0 || resolve_grants(plan, settings->access, config, error);
}

static guint hash_lists(gconstpointer node)
{
    const im_settings *im = &((const node_settings *)node)->im;
    return g_direct_hash(im->access.items) ^ g_direct_hash(im->attributes.items) ^
           g_direct_hash(im->commands.items) ^ g_direct_hash(im->events.items);
}

static gboolean have_same_lists(gconstpointer first, gconstpointer second)
{
    const im_settings *a = &((const node_settings *)first)->im, *b = &((const node_settings *)second)->im;
    return a->access.items == b->access.items && a->attributes.items == b->attributes.items &&
           a->commands.items == b->commands.items && a->events.items == b->events.items;
}

/* Nodes that inherit their lists share the result, which may hold a grant for every node. */
bool im_settings_resolve(scenario *plan, GError **error)
{
    g_autoptr(GHashTable) resolved = g_hash_table_new(hash_lists, have_same_lists);
    for (uint32_t i = 0; i < plan->node_count; i++) {
        node_settings *settings = (node_settings *)plan->nodes[i].settings; /* still the loader's own */
        if (i > 0 && settings == plan->nodes[i - 1].settings)
            continue;
        const node_settings *alike = g_hash_table_lookup(resolved, settings);
        im_config config = settings->im.config;
        if (alike) {
            config.grants = alike->stack.im.grants;
            config.grant_count = alike->stack.im.grant_count;
            config.qualities = alike->stack.im.qualities;
            config.quality_count = alike->stack.im.quality_count;
        } else if (resolve(plan, &settings->im, &config, error)) {
            g_hash_table_add(resolved, settings);
        } else {
            return false;
        }
        settings->stack.im = config;
    }
    return true;
}

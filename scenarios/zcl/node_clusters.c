#include "scenarios/zcl/node_clusters.h"

#include "scenarios/zcl/lookup.h"
#include "scenarios/zcl/written_value.h"
#include "ta_clusters/catalog.h"
#include "ta_clusters/devices.h"

typedef struct {
    const zcl_cluster_definition *definition;
    zcl_side side;
    const zcl_preset *presets;
    size_t preset_count;
} planned_cluster;

/* The last change that was made to a plan, so that the next member of a group gets the same result. */
typedef struct {
    const zcl_cluster_definition *definition;
    zcl_side side;
    const zcl_preset *preset; /* NULL if only the cluster was added */
    const node_clusters *result;
} change;

struct node_clusters {
    const zcl_device_description *device;
    bool device_named; /* without a `device` key nothing is unexpected */
    change *last_change;
    size_t count;
    planned_cluster clusters[];
};

static const planned_cluster *find_planned(const node_clusters *plan, uint16_t cluster, zcl_side side)
{
    for (size_t i = 0; i < plan->count; i++)
        if (plan->clusters[i].definition->id == cluster && plan->clusters[i].side == side)
            return &plan->clusters[i];
    return NULL;
}

/* With room for one more. */
static node_clusters *copy_plan(scenario *owner, const node_clusters *plan)
{
    size_t size = sizeof *plan + plan->count * sizeof *plan->clusters;
    node_clusters *copy = memcpy(scenario_alloc(owner, size + sizeof *plan->clusters), plan, size);
    copy->last_change = scenario_alloc(owner, sizeof *copy->last_change);
    return copy;
}

static const node_clusters *with_cluster(scenario *owner, const node_clusters *plan,
                                         const zcl_cluster_definition *definition, zcl_side side)
{
    if (!definition || find_planned(plan, definition->id, side))
        return plan;
    node_clusters *larger = copy_plan(owner, plan);
    larger->clusters[larger->count++] = (planned_cluster){.definition = definition, .side = side};
    plan = larger;
    for (const ta_dependency *row = ta_dependencies; row->cluster; row++)
        for (zcl_side needed = ZCL_SERVER; row->cluster == definition->id && needed <= ZCL_CLIENT; needed++)
            plan = with_cluster(owner, plan, lookup_cluster_id(owner->extension, row->needs), needed);
    return plan;
}

/* The cluster is in the plan. Of two presets for one attribute, the later counts. */
static const node_clusters *with_preset(scenario *owner, const node_clusters *plan, uint16_t cluster,
                                        zcl_side side, const zcl_preset *preset)
{
    node_clusters *copy = copy_plan(owner, plan);
    planned_cluster *planned = &copy->clusters[find_planned(plan, cluster, side) - plan->clusters];
    zcl_preset *presets = scenario_alloc(owner, (planned->preset_count + 1) * sizeof *presets);
    for (size_t i = 0; i < planned->preset_count; i++)
        presets[i] = planned->presets[i];
    presets[planned->preset_count++] = *preset;
    planned->presets = presets;
    return copy;
}

static bool is_listed(const node_clusters *plan, const zcl_cluster_definition *definition, zcl_side side)
{
    return ta_device_use(plan->device, definition->id, side) != 0;
}

/* A manufacturer may add its own clusters to any device (TA 7.1.2). */
static void warn_if_unlisted(scenario *owner, const node_clusters *plan,
                             const zcl_cluster_definition *definition, zcl_side side,
                             const document_node *where)
{
    if (where && plan->device_named && !definition->manufacturer && !is_listed(plan, definition, side) &&
        !find_planned(plan, definition->id, side))
        scenario_warn(owner, where, "the profile does not list the %s %s for the device %s", definition->name,
                      side == ZCL_SERVER ? "server" : "client", plan->device->name);
}

static bool is_same_preset(const zcl_preset *a, const zcl_preset *b)
{
    if (!a || !b)
        return a == b;
    return a->attribute == b->attribute && a->value.number == b->value.number &&
           a->value.octets.bytes == b->value.octets.bytes && a->value.octets.length == b->value.octets.length;
}

static void change_node(scenario *owner, uint32_t node, const zcl_cluster_definition *definition,
                        zcl_side side, const zcl_preset *preset, const document_node *where)
{
    const node_clusters *plan = owner->nodes[node].clusters;
    change *last = plan->last_change;
    if (last->definition != definition || last->side != side || !is_same_preset(last->preset, preset)) {
        warn_if_unlisted(owner, plan, definition, side, where);
        *last = (change){definition, side, NULL, with_cluster(owner, plan, definition, side)};
        if (preset) {
            last->result = with_preset(owner, last->result, definition->id, side, preset);
            const planned_cluster *planned = find_planned(last->result, definition->id, side);
            last->preset = &planned->presets[planned->preset_count - 1];
        }
    }
    owner->nodes[node].clusters = last->result;
}

void node_add_cluster(scenario *owner, uint32_t node, const zcl_cluster_definition *definition, zcl_side side,
                      const document_node *where)
{
    change_node(owner, node, definition, side, NULL, where);
}

void node_preset_attribute(scenario *owner, uint32_t node, const zcl_cluster_definition *definition,
                           zcl_side side, zcl_preset preset, const document_node *where)
{
    change_node(owner, node, definition, side, &preset, where);
}

/* The sides that `side` names; without it those that the device lists, or else both. */
static bool read_sides(scenario *owner, const node_clusters *plan, const zcl_cluster_definition *definition,
                       const document_node *settings, bool wanted[2], GError **error)
{
    static const char *const choices[] = {"server", "client", "both", NULL};
    const document_node *written = document_find(settings, "side");
    unsigned choice = 0;
    if (written &&
        !key_read(owner, &(scenario_key){"side", KEY_CHOICE, .size = sizeof choice, .choices = choices},
                  written, &choice, error))
        return false;
    for (zcl_side side = ZCL_SERVER; side <= ZCL_CLIENT; side++)
        wanted[side] = written ? choice != !side
                               : is_listed(plan, definition, side) || !is_listed(plan, definition, !side);
    return true;
}

static const node_clusters *with_attribute(scenario *owner, const node_clusters *plan,
                                           const zcl_cluster_definition *definition,
                                           const document_node *settings, size_t index, GError **error)
{
    const document_node *key = settings->keys[index], *written = settings->items[index];
    const zcl_attribute *attribute = lookup_attribute(definition, key, error);
    if (!attribute)
        return NULL;
    zcl_attribute row = *attribute;
    zcl_preset preset = {.attribute = row.id};
    bool is_revision = row.id == ZCL_CLUSTER_REVISION;
    if (is_revision)
        row.max = MAX(1, definition->revision);
    if (node_clusters_preset(plan, definition->id, row.side, row.id)) {
        document_fail(error, key, "%s is given twice", row.name);
        return NULL;
    }
    if (!written_attribute_read(owner, &row, written, &preset.value, error))
        return NULL;
    if (!is_revision && document_find(settings, "side") && !find_planned(plan, definition->id, row.side)) {
        document_fail(error, key, "%s belongs to the side of %s that `side` leaves out", row.name,
                      definition->name);
        return NULL;
    }
    if (!is_revision) {
        warn_if_unlisted(owner, plan, definition, row.side, key);
        plan = with_cluster(owner, plan, definition, row.side);
    }
    for (zcl_side side = ZCL_SERVER; side <= ZCL_CLIENT; side++)
        if (is_revision ? find_planned(plan, definition->id, side) != NULL : side == row.side)
            plan = with_preset(owner, plan, definition->id, side, &preset);
    return plan;
}

/* `settings` is a map, or NULL. */
static const node_clusters *with_entry(scenario *owner, const node_clusters *plan, const document_node *name,
                                       const document_node *settings, GError **error)
{
    const zcl_cluster_definition *definition = lookup_cluster(owner->extension, name, error);
    bool wanted[2];
    if (!definition || !read_sides(owner, plan, definition, settings, wanted, error))
        return NULL;
    bool listed_at_all = is_listed(plan, definition, ZCL_SERVER) || is_listed(plan, definition, ZCL_CLIENT);
    if (!listed_at_all && plan->device_named && !definition->manufacturer)
        scenario_warn(owner, name, "the profile does not list %s for the device %s", definition->name,
                      plan->device->name);
    for (zcl_side side = ZCL_SERVER; side <= ZCL_CLIENT; side++)
        if (wanted[side]) {
            warn_if_unlisted(owner, plan, definition, side, listed_at_all ? name : NULL);
            plan = with_cluster(owner, plan, definition, side);
        }
    for (size_t i = 0; plan && settings && i < settings->count; i++)
        if (!names_match(settings->keys[i]->text, "side"))
            plan = with_attribute(owner, plan, definition, settings, i, error);
    return plan;
}

static bool is_blank(const document_node *written)
{
    return written->kind == DOCUMENT_SCALAR &&
           (!*written->text || strcmp(written->text, "~") == 0 || strcmp(written->text, "null") == 0);
}

/* A map from clusters to their attributes, or just their names. */
static const node_clusters *with_entries(scenario *owner, const node_clusters *plan,
                                         const document_node *clusters, GError **error)
{
    if (clusters->kind == DOCUMENT_SCALAR)
        return is_blank(clusters) ? plan : with_entry(owner, plan, clusters, NULL, error);
    for (size_t i = 0; plan && i < clusters->count; i++) {
        const document_node *item = clusters->items[i];
        if (clusters->kind == DOCUMENT_LIST) {
            plan = with_entry(owner, plan, item, NULL, error);
        } else if (item->kind == DOCUMENT_MAP || is_blank(item)) {
            plan = with_entry(owner, plan, clusters->keys[i], is_blank(item) ? NULL : item, error);
        } else {
            document_fail(error, item, "%s must be a map from attributes to their values, or {}",
                          clusters->keys[i]->text);
            return NULL;
        }
    }
    return plan;
}

const node_clusters *node_clusters_resolve(scenario *owner, const document_node *device,
                                           const document_node *clusters, GError **error)
{
    const zcl_device_description *description =
        device ? lookup_device(owner->extension, device, error) : catalog_device_named("range_extender");
    if (!description)
        return NULL;
    const node_clusters *plan =
        copy_plan(owner, &(node_clusters){.device = description, .device_named = device != NULL});
    for (const zcl_device_cluster *row = description->clusters; row && row->use; row++)
        if (row->use == ZCL_USE_MANDATORY)
            plan = with_cluster(owner, plan, lookup_cluster_id(owner->extension, row->cluster), row->side);
    return clusters ? with_entries(owner, plan, clusters, error) : plan;
}

const zcl_device_description *node_clusters_device(const node_clusters *clusters)
{
    return clusters->device;
}

bool node_clusters_has(const node_clusters *clusters, uint16_t cluster, zcl_side side)
{
    return find_planned(clusters, cluster, side) != NULL;
}

const zcl_value *node_clusters_preset(const node_clusters *clusters, uint16_t cluster, zcl_side side,
                                      uint16_t attribute)
{
    const planned_cluster *planned = find_planned(clusters, cluster, side);
    for (size_t i = planned ? planned->preset_count : 0; i-- > 0;)
        if (planned->presets[i].attribute == attribute)
            return &planned->presets[i].value;
    return NULL;
}

zcl_endpoint *node_clusters_install(const node_clusters *clusters, zigbee_stack *stack)
{
    zcl_endpoint *endpoint = zcl_add_endpoint(stack, NODE_ENDPOINT, clusters->device);
    for (const planned_cluster *each = clusters->clusters; each < clusters->clusters + clusters->count;
         each++)
        zcl_add_cluster(endpoint, each->definition, each->side, each->presets, each->preset_count);
    return endpoint;
}

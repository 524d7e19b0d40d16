#include "radio_model/energy.h"
#include "scenarios/loader/loading.h"
#include "scenarios/loader/sections.h"
#include "scenarios/loader/settings.h"
#include "scenarios/zcl/node_clusters.h"
#include "ta_clusters/devices.h"

#include <string.h>

/* An entry of `nodes`, or one member with keys of its own, once read. */
typedef struct {
    const node_outline *outline;
    node_settings *settings;
    const node_clusters *clusters;
} node_kind;

static node_settings *copy_settings(scenario *plan, const node_settings *settings)
{
    return memcpy(scenario_alloc(plan, sizeof *settings), settings, sizeof *settings);
}

static void warn_of_unknown_current(scenario *plan, const node_settings *settings)
{
    if (!energy_underrates_sending(&settings->energy, settings->radio.tx_power_dbm))
        return;
    const document_node *own = document_find(document_find(settings->written, "energy"), "chip");
    scenario_warn(plan, own ? own : document_find(document_find(plan->written, "energy"), "chip"),
                  "the chip's current at %g dBm is unknown, so energy is underrated; set energy.tx_current",
                  settings->radio.tx_power_dbm);
}

/* Once the outline and the sections are read. Clusters that `kind` already has are kept. */
static bool finish_kind(scenario *plan, const document_node *written, node_kind *kind, GError **error)
{
    const node_outline *outline = kind->outline;
    node_settings *settings = kind->settings;
    settings->written = written;
    settings->mobility = outline->mobility;
    settings->stack.role = document_find(written, "role") ? outline->role : ROLE_ROUTER;
    settings->stack.processing_delay = outline->processing_delay;
    warn_of_unknown_current(plan, settings);
    if (!kind->clusters)
        kind->clusters = node_clusters_resolve(plan, outline->device, outline->clusters, error);
    if (kind->clusters && outline->device && settings->stack.role > ROLE_ROUTER &&
        node_clusters_device(kind->clusters)->id == TA_RANGE_EXTENDER)
        scenario_warn(plan, outline->device, "the profile does not let a range_extender be an end device");
    return kind->clusters != NULL;
}

/* Streams go by the entry's name, so that adding a group or a member moves nobody else. */
static random_stream entry_stream(const scenario *plan, const node_entry *entry, const char *purpose)
{
    char name[32];
    g_snprintf(name, sizeof name, "%s %u", purpose, names_hash(entry->name));
    return random_stream_named(plan->seed, 0, name);
}

static void make_member(scenario *plan, const node_entry *entry, const node_kind *kind, uint32_t member)
{
    const node_outline *outline = kind->outline;
    scenario_node *node = &plan->nodes[entry->first + member];
    node->settings = kind->settings;
    node->clusters = kind->clusters;
    node->power_on_at = outline->power_on;
    node->clock_drift_ppm = outline->clock_drift_ppm;
    if (outline->power_on_within) {
        double fraction = random_fraction(random_at(entry_stream(plan, entry, "power on"), member));
        node->power_on_at += (int64_t)(fraction * (double)outline->power_on_within);
    }
    if (outline->clock_tolerance_ppm > 0) {
        double fraction = random_fraction(random_at(entry_stream(plan, entry, "clock drift"), member));
        node->clock_drift_ppm += (2 * fraction - 1) * outline->clock_tolerance_ppm;
    }
}

static void make_members(scenario *plan, const node_entry *entry, const node_kind *kind)
{
    bool is_placed = document_find(kind->settings->written, "placement");
    random_stream stream = is_placed ? entry_stream(plan, entry, "placement") : (random_stream){0};
    for (uint32_t member = 0; member < entry->count; member++) {
        scenario_node *node = &plan->nodes[entry->first + member];
        memcpy(node->position, kind->outline->position, sizeof node->position);
        if (is_placed)
            placement_locate(&kind->outline->placement, member, entry->count, &stream, node->position);
        make_member(plan, entry, kind, member);
    }
}

static const char *const group_keys[] = {"count", "placement", "members"};

/* `inherited` is the group's entry without the group's own keys. */
static bool read_member(scenario *plan, const node_entry *entry, const node_kind *group,
                        const document_node *inherited, uint32_t member, const document_node *own,
                        GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(group_keys); i++)
        if (document_find(own, group_keys[i]))
            return document_fail(error, document_find(own, group_keys[i]),
                                 "'%s' belongs to the group, not to one member", group_keys[i]);
    const document_node *written = document_merge(plan->loading->memory, inherited, own);
    bool has_own_clusters = document_find(own, "device") || document_find(own, "clusters");
    node_outline outline = *group->outline;
    node_kind kind = {&outline, copy_settings(plan, group->settings),
                      has_own_clusters ? NULL : group->clusters};
    if (!read_node_outline(plan, written, own, &outline, error) ||
        !sections_read_member(plan, written, own, kind.settings, error) ||
        !finish_kind(plan, written, &kind, error))
        return false;
    scenario_node *node = &plan->nodes[entry->first + member];
    if (document_find(own, "position"))
        memcpy(node->position, outline.position, sizeof node->position);
    make_member(plan, entry, &kind, member);
    return true;
}

static bool read_members(scenario *plan, const node_entry *entry, const node_kind *group, GError **error)
{
    const document_node *members = entry->outline.members, *inherited = entry->written;
    if (members->kind != DOCUMENT_MAP)
        return document_fail(error, members, "members are given by index, as in {3: {role: router}}");
    for (size_t i = 0; i < G_N_ELEMENTS(group_keys); i++)
        inherited = document_with(plan->loading->memory, inherited, group_keys[i], NULL);
    for (size_t i = 0; i < members->count; i++) {
        const document_node *key = members->keys[i];
        size_t member;
        if (!path_index(key, &member) || member >= entry->count)
            return document_fail(error, key, "there is no %s[%s]: the group runs from 0 to %u", entry->name,
                                 key->text, entry->count - 1);
        if (plan->nodes[entry->first + member].settings != group->settings)
            return document_fail(error, key, "repeated member %zu", member);
        if (!read_member(plan, entry, group, inherited, (uint32_t)member, members->items[i], error))
            return false;
    }
    return true;
}

static bool build_entry(scenario *plan, const node_settings *shared, node_entry *entry, GError **error)
{
    entry->settings = copy_settings(plan, shared);
    node_kind kind = {.outline = &entry->outline, .settings = entry->settings};
    if (!sections_read(plan, entry->written, kind.settings, error) ||
        !finish_kind(plan, entry->written, &kind, error))
        return false;
    make_members(plan, entry, &kind);
    return document_is_empty(entry->outline.members) || read_members(plan, entry, &kind, error);
}

bool build_nodes(scenario *plan, const node_settings *shared, GError **error)
{
    scenario_loading *loading = plan->loading;
    for (size_t i = 0; i < loading->entry_count; i++)
        if (!build_entry(plan, shared, &loading->entries[i], error))
            return false;
    return true;
}

/* Counts the nodes before any is built, so that too many are refused at little cost. */
#include "scenarios/keys/keys.h"
#include "scenarios/loader/input_limits.h"
#include "scenarios/loader/loading.h"
#include "scenarios/loader/positions_csv.h"

/* A CSV file as a placement of type `list`. */
typedef struct {
    const document_node *written;
    placement layout;
} position_list;

bool read_node_outline(scenario *plan, const document_node *written, const document_node *changes,
                       node_outline *outline, GError **error)
{
    const key_part parts[] = {{node_keys, outline}, {section_keys, NULL}, {0}};
    return keys_read_changes(plan, parts, written, changes, error);
}

static position_list *read_position_list(scenario *plan, const document_node *place, const char *path,
                                         GError **error)
{
    arena *memory = plan->loading->memory;
    const document_node *positions = positions_csv_read(memory, path, error);
    if (!positions)
        return NULL;
    const document_node *map = document_new(memory, DOCUMENT_MAP, place, 0);
    map = document_with(memory, map, "type", document_new_scalar(memory, place, "list"));
    position_list *list = arena_new_array(memory, position_list, 1);
    list->written = document_with(memory, map, "positions", positions);
    return keys_read(plan, placement_keys, list->written, &list->layout, error) ? list : NULL;
}

/* `tables` holds the files read so far, by path, since many entries may name one. */
static bool read_positions_file(scenario *plan, GHashTable *tables, const document_node *written,
                                placement *layout, GError **error)
{
    position_list *list = g_hash_table_lookup(tables, layout->file);
    if (!list)
        list = read_position_list(plan, written, layout->file, error);
    if (!list)
        return false;
    g_hash_table_insert(tables, (char *)layout->file, list);
    /* The resolved file lists the positions, so that it outlives the spreadsheet. */
    g_hash_table_insert(plan->loading->substitutes, (document_node *)written, (document_node *)list->written);
    *layout = list->layout;
    return true;
}

static bool settle_count(scenario *plan, GHashTable *tables, node_entry *entry, GError **error)
{
    node_outline *outline = &entry->outline;
    const document_node *written = entry->written;
    const document_node *layout = document_find(written, "placement");
    const document_node *position = document_find(written, "position");
    if (layout && position)
        return document_fail(error, position, "%s has both a position and a placement; keep one",
                             entry->name);
    if (outline->placement.file && !read_positions_file(plan, tables, layout, &outline->placement, error))
        return false;

    uint32_t listed = (uint32_t)outline->placement.positions.count;
    entry->is_group = outline->count || listed;
    entry->count = outline->count ? outline->count : MAX(listed, 1);
    const document_node *count = document_place(written, "count");
    if (listed && entry->count > listed)
        return document_fail(error, count, "count is %u, but the placement has only %u positions",
                             entry->count, listed);
    if (entry->count < listed)
        scenario_warn(plan, count, "%s uses only the first %u of its %u positions", entry->name, entry->count,
                      listed);
    if (entry->count > 1 && !layout && !position && !outline->members)
        scenario_warn(plan, count, "%s has no placement, so all its members stand at [0, 0]", entry->name);
    if (outline->members && !entry->is_group)
        return document_fail(error, outline->members, "%s is one node, not a group with members",
                             entry->name);
    if (plan->node_count + entry->count > LIMIT_NODES)
        return document_fail(error, count, "the scenario passes the limit of %d nodes", LIMIT_NODES);
    entry->first = plan->node_count;
    plan->node_count += entry->count;
    return true;
}

bool load_node_entries(scenario *plan, const document_node *written, GError **error)
{
    scenario_loading *loading = plan->loading;
    if (written->kind != DOCUMENT_MAP || written->count == 0)
        return document_fail(error, written,
                             "nodes needs at least one, by name, as in `gateway: {position: [0, 0]}`");
    if (written->count > LIMIT_NODES)
        return document_fail(error, written, "the scenario passes the limit of %d nodes", LIMIT_NODES);
    g_autoptr(GHashTable) tables = g_hash_table_new(g_str_hash, g_str_equal);
    loading->entries = arena_new_array(loading->memory, node_entry, written->count);
    for (size_t i = 0; i < written->count; i++) {
        node_entry *entry = &loading->entries[i];
        entry->name = written->keys[i]->text;
        entry->written = written->items[i];
        if (!check_entry_name(written->keys[i], "node", error) ||
            !read_node_outline(plan, entry->written, NULL, &entry->outline, error) ||
            !settle_count(plan, tables, entry, error))
            return false;
    }
    loading->entry_count = written->count;
    return true;
}

/* No preset sets `start`. What is wrong with a value is reported when its node is built. */
static bool starts_commissioned(scenario *plan, const document_node *written, bool by_inheritance)
{
    const document_node *start = document_find(document_find(written, "network"), "start");
    network_config read = {.start = NETWORK_START_JOIN};
    if (!start)
        return by_inheritance;
    key_read(plan, keys_find(network_keys, "start"), start, &read.start, NULL);
    return read.start == NETWORK_START_COMMISSIONED;
}

bool check_commissioned_count(scenario *plan, const node_settings *shared, GError **error)
{
    if (plan->node_count <= LIMIT_COMMISSIONED)
        return true;
    bool by_default = shared->stack.network.start == NETWORK_START_COMMISSIONED;
    int count = 0;
    for (size_t i = 0; i < plan->loading->entry_count; i++) {
        const node_entry *entry = &plan->loading->entries[i];
        const document_node *members = entry->outline.members;
        bool in_entry = starts_commissioned(plan, entry->written, by_default);
        count += in_entry ? (int)entry->count : 0;
        for (size_t k = 0; members && k < members->count; k++)
            count += starts_commissioned(plan, members->items[k], in_entry) - in_entry;
    }
    return count <= LIMIT_COMMISSIONED ||
           document_fail(error, document_place(plan->written, "nodes"),
                         "%d nodes are too many to commission: the limit is %d", count, LIMIT_COMMISSIONED);
}

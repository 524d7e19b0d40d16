/* The global commands that list a cluster's attributes and commands (ZCL 2.5.13, 2.5.18 to 2.5.23). */
#include "stack/zcl/internal.h"

enum {
    READABLE = 0x01,
    WRITABLE = 0x02,
    REPORTABLE = 0x04
};

/* A row that could be listed. Commands use only the identifier. */
typedef struct {
    uint16_t manufacturer;
    zcl_attribute_info info;
} candidate;

static void add_candidate(GArray *candidates, const zcl_cluster *cluster, uint16_t manufacturer,
                          zcl_attribute_info info)
{
    candidate entry = {zcl_manufacturer_in(cluster->definition, manufacturer), info};
    g_array_append_val(candidates, entry);
}

static gint by_identifier(gconstpointer a, gconstpointer b)
{
    return ((const candidate *)a)->info.attribute - ((const candidate *)b)->info.attribute;
}

/* The wildcard stands for the first manufacturer that has something to list, and the reply says which. */
static void resolve_wildcard(zcl_header *header, const GArray *candidates)
{
    header->manufacturer = 0;
    for (guint i = 0; i < candidates->len && header->manufacturer == 0; i++)
        header->manufacturer = g_array_index(candidates, candidate, i).manufacturer;
    header->manufacturer_specific = header->manufacturer != 0;
}

static zcl_status answer(zcl_cluster *cluster, const zcl_message *message, GArray *candidates,
                         size_t record_length)
{
    const zcl_discover *asked = message->payload;
    zcl_origin origin = message->origin;
    g_array_sort(candidates, by_identifier);
    if (origin.header.manufacturer == ZCL_ANY_MANUFACTURER)
        resolve_wildcard(&origin.header, candidates);
    bool anything_to_list =
        origin.header.manufacturer_specific == message->origin.header.manufacturer_specific;
    size_t room = (zcl_reply_room(cluster, &origin) - 1) / record_length, limit = MIN(room, asked->max_count);

    zcl_attribute_info attributes[UINT8_MAX];
    uint8_t commands[UINT8_MAX];
    zcl_discovered reply = {.complete = true,
                            .found.items = record_length == 1 ? (const void *)commands : attributes};
    for (guint i = 0; anything_to_list && i < candidates->len; i++) {
        const candidate *entry = &g_array_index(candidates, candidate, i);
        if (entry->manufacturer != origin.header.manufacturer || entry->info.attribute < asked->start)
            continue;
        reply.complete = reply.found.count < limit;
        if (!reply.complete)
            break;
        attributes[reply.found.count] = entry->info;
        commands[reply.found.count++] = (uint8_t)entry->info.attribute;
    }
    /* Each of these responses has the identifier after its request's. */
    return zcl_answer(cluster->endpoint, message->cluster_id, &origin, message->command + 1, &reply, NULL);
}

zcl_status zcl_handle_discover_attributes(zcl_cluster *cluster, const zcl_message *message)
{
    g_autoptr(GArray) candidates = g_array_new(FALSE, FALSE, sizeof(candidate));
    const zcl_attribute *row;
    for (size_t i = 0; (row = zcl_attribute_at(cluster->definition, cluster->side, i)); i++) {
        int access = (row->access != ZCL_ACCESS_WRITE ? READABLE : 0) |
                     (row->access != ZCL_ACCESS_READ ? WRITABLE : 0) | (row->reportable ? REPORTABLE : 0);
        add_candidate(candidates, cluster, row->manufacturer,
                      (zcl_attribute_info){row->id, (uint8_t)row->type, (uint8_t)access});
    }
    return answer(cluster, message, candidates, message->command->id == ZCL_DISCOVER_ATTRIBUTES ? 3 : 4);
}

zcl_status zcl_handle_discover_commands(zcl_cluster *cluster, const zcl_message *message)
{
    g_autoptr(GArray) candidates = g_array_new(FALSE, FALSE, sizeof(candidate));
    bool received = message->command->id == ZCL_DISCOVER_COMMANDS_RECEIVED;
    for (const zcl_command *row = cluster->definition->commands; row && row->name; row++)
        if (received ? row->to == cluster->side && zcl_supports(cluster, row) : row->to != cluster->side)
            add_candidate(candidates, cluster, row->manufacturer, (zcl_attribute_info){.attribute = row->id});
    return answer(cluster, message, candidates, 1);
}

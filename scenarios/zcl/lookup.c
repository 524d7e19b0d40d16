#include "scenarios/zcl/lookup.h"

#include "stack/zcl/global.h"
#include "ta_clusters/catalog.h"
#include "traces/decoder/decoder.h"

#include <string.h>

/* What the profile itself calls some of its devices. */
static const struct {
    const char *alias, *name;
} aliases[] = {{"zsim", "sim_card"},
               {"zmt", "mobile_terminal"},
               {"zap", "access_point"},
               {"zin", "information_node"},
               {"zit", "information_terminal"},
               {"pos", "point_of_sale"},
               {"pcsc", "pc_smart_card_reader"},
               {"smart_card_reader", "pc_smart_card_reader"},
               {"ran", "rssi_anchor_node"},
               {"rln", "rssi_location_node"},
               {"rlg", "rssi_location_gateway"}};

const zcl_cluster_definition *lookup_cluster_at(const tasim_extension *extension, size_t index)
{
    return decoder_cluster_at(extension ? extension->clusters : NULL, index);
}

const zcl_cluster_definition *lookup_cluster_id(const tasim_extension *extension, uint16_t id)
{
    const zcl_cluster_definition *cluster;
    for (size_t i = 0; (cluster = lookup_cluster_at(extension, i)) && cluster->id != id;)
        i++;
    return cluster;
}

static const zcl_device_description *device_at(const tasim_extension *extension, size_t index)
{
    for (size_t i = 0; extension && extension->devices && extension->devices[i]; i++)
        if (index-- == 0)
            return extension->devices[i];
    return catalog_device_at(index);
}

bool lookup_number(const document_node *written, uint64_t max, uint64_t *number)
{
    *number = 0;
    /* GLib words a message even when none is wanted, and most of what comes here is names. */
    if (written->kind != DOCUMENT_SCALAR || !g_ascii_isdigit(*written->text))
        return false;
    bool hexadecimal = g_ascii_strncasecmp(written->text, "0x", 2) == 0;
    guint64 parsed = 0;
    bool valid = g_ascii_string_to_unsigned(written->text + (hexadecimal ? 2 : 0), hexadecimal ? 16 : 10, 0,
                                            max, &parsed, NULL);
    *number = parsed;
    return valid;
}

/* The candidates that have been tried, for the message if none is meant. */
typedef struct {
    const document_node *written;
    const char *wanted; /* NULL if no scalar was written */
    GPtrArray *tried;
} search;

static void search_clear(search *searching)
{
    g_ptr_array_unref(searching->tried);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(search, search_clear)

static search search_for(const document_node *written)
{
    return (search){written, written->kind == DOCUMENT_SCALAR ? written->text : NULL, g_ptr_array_new()};
}

static bool has_name(search *searching, const char *name)
{
    g_ptr_array_add(searching->tried, (gpointer)name);
    return searching->wanted && names_match(searching->wanted, name);
}

static bool is_meant(search *searching, const char *name, uint16_t id)
{
    uint64_t number;
    return has_name(searching, name) ||
           (lookup_number(searching->written, UINT16_MAX, &number) && number == id);
}

static void *not_found(search *searching, const char *what, GError **error)
{
    g_ptr_array_add(searching->tried, NULL);
    if (searching->wanted)
        document_fail_unknown(error, searching->written, what, (const char *const *)searching->tried->pdata);
    else
        document_fail(error, searching->written, "%s must be a name, not a list or a map", what);
    return NULL;
}

const zcl_cluster_definition *lookup_cluster(const tasim_extension *extension, const document_node *name,
                                             GError **error)
{
    g_auto(search) searching = search_for(name);
    const zcl_cluster_definition *cluster;
    for (size_t i = 0; (cluster = lookup_cluster_at(extension, i)); i++)
        if (is_meant(&searching, cluster->name, cluster->id))
            return cluster;
    if (searching.wanted &&
        (names_match(searching.wanted, "aske") || names_match(searching.wanted, "asac"))) {
        document_fail(
            error, name,
            "the profile defines no frames for '%s'; Payment and Billing are secured with link keys instead",
            name->text);
        return NULL;
    }
    return not_found(&searching, "cluster", error);
}

const zcl_device_description *lookup_device(const tasim_extension *extension, const document_node *name,
                                            GError **error)
{
    g_auto(search) searching = search_for(name);
    if (searching.wanted && g_ascii_strncasecmp(searching.wanted, "zigbee_", strlen("zigbee_")) == 0)
        searching.wanted += strlen("zigbee_");
    for (size_t i = 0; searching.wanted && i < G_N_ELEMENTS(aliases); i++)
        if (names_match(searching.wanted, aliases[i].alias))
            searching.wanted = aliases[i].name;
    const zcl_device_description *device;
    for (size_t i = 0; (device = device_at(extension, i)); i++)
        if (is_meant(&searching, device->name, device->id) ||
            (searching.wanted && names_match(name->text, device->name)))
            return device;
    return not_found(&searching, "device", error);
}

const zcl_attribute *lookup_attribute(const zcl_cluster_definition *cluster, const document_node *name,
                                      GError **error)
{
    g_auto(search) searching = search_for(name);
    const zcl_attribute *attribute;
    for (zcl_side side = ZCL_SERVER; side <= ZCL_CLIENT; side++)
        for (size_t i = 0; (attribute = zcl_attribute_at(cluster, side, i)); i++)
            if (is_meant(&searching, attribute->name, attribute->id))
                return attribute;
    g_autofree char *what = g_strdup_printf("%s attribute", cluster->name);
    return not_found(&searching, what, error);
}

const zcl_command *lookup_command(const zcl_cluster_definition *cluster, zcl_side to,
                                  const document_node *name, GError **error)
{
    g_auto(search) searching = search_for(name);
    const zcl_command *found = NULL;
    for (const zcl_command *command = cluster->commands; command && command->name; command++)
        if (has_name(&searching, command->name) && (!found || command->to == to))
            found = command;
    for (const zcl_command *command = zcl_global_commands; !found && command->name; command++)
        if (has_name(&searching, command->name))
            found = command;
    g_autofree char *what = g_strdup_printf("%s command", cluster->name);
    return found ? found : not_found(&searching, what, error);
}

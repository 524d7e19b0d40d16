#include "radio_model/config.h"
#include "scenarios/keys/keys.h"

static bool check_wall(const void *values, const document_node *written, GError **error)
{
    const wall_config *wall = values;
    if (wall->from.x == wall->to.x && wall->from.y == wall->to.y)
        return refuse_key(written, "to", "must differ from the wall's other end in x or y", error);
    return true;
}

static const scenario_key wall_keys[] = {
    {"from", KEY_POINT, KEY_IN(wall_config, from), .required = true, .help = "One end."},
    {"to", KEY_POINT, KEY_IN(wall_config, to), .required = true, .help = "The other end."},
    {"loss", KEY_REAL, KEY_IN(wall_config, loss_db), .unit = UNIT_DB, .max = 300, .required = true,
     .help = "Added to the loss of every path that crosses it."},
    {.check = check_wall}};

static bool check_link(const void *values, const document_node *written, GError **error)
{
    const link_config *link = values;
    return link->from != link->to || refuse_key(written, "to", "must be another node than from", error);
}

static const scenario_key link_keys[] = {
    {"from", KEY_NODE, KEY_IN(link_config, from), .required = true, .help = "One node."},
    {"to", KEY_NODE, KEY_IN(link_config, to), .required = true, .help = "The other."},
    {"loss", KEY_REAL, KEY_IN(link_config, loss_db), .unit = UNIT_DB, .max = 300, .required = true,
     .help = "Replaces path loss, walls and shadowing. RSSI noise and fading still apply."},
    {"one_way", KEY_BOOL, KEY_IN(link_config, one_way), .fallback = "false",
     .help = "Leave the way back as it was."},
    {.check = check_link}};

static bool check_wifi(const void *values, const document_node *written, GError **error)
{
    const wifi_config *wifi = values;
    return wifi->stop == 0 || wifi->stop > wifi->start ||
           refuse_key(written, "stop", "must be after start", error);
}

static const scenario_key wifi_keys[] = {
    {"position", KEY_POINT, KEY_IN(wifi_config, position), .required = true, .help = "Where it stands."},
    {"channel", KEY_INTEGER, KEY_IN(wifi_config, channel), .min = 1, .max = 13, .required = true,
     .help = "Its 20 MHz Wi-Fi channel; number n covers Zigbee channels n + 10 to n + 13."},
    {"duty_cycle", KEY_REAL, KEY_IN(wifi_config, duty_cycle), .unit = UNIT_RATIO, .max = 1, .required = true,
     .help = "The share of the time it transmits."},
    {"tx_power", KEY_REAL, KEY_IN(wifi_config, tx_power_dbm), .unit = UNIT_DBM, .min = -50, .max = 40,
     .fallback = "20dBm",
     .help = "Its whole power, of which a ninth falls into each Zigbee channel it covers."},
    {"burst", KEY_DURATION, KEY_IN(wifi_config, burst), .min = 50, .max = SIM_SECONDS(3600),
     .fallback = "1ms",
     .help = "The length of one transmission. Each slot of this length is busy with probability duty_cycle."},
    {"start", KEY_DURATION, KEY_IN(wifi_config, start), .fallback = "0s", .help = "When it begins."},
    {"stop", KEY_DURATION, KEY_IN(wifi_config, stop), .min = 1, .max = 1e18, .if_absent = "never",
     .help = "When it ends."},
    {.check = check_wifi}};

static bool check_links_differ(const void *values, const document_node *written, GError **error)
{
    const environment_config *config = values;
    if (config->links.count < 2)
        return true;
    g_autoptr(GHashTable) ways = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t i = 0; i < config->links.count; i++) {
        const link_config *link = &config->links.items[i];
        if (!g_hash_table_add(ways, g_strdup_printf("%u>%u", link->from, link->to)) ||
            (!link->one_way && !g_hash_table_add(ways, g_strdup_printf("%u>%u", link->to, link->from))))
            return document_fail(error, document_find(written, "links")->items[i],
                                 "an earlier link already sets the loss between these nodes; for a different "
                                 "loss each way, give both one_way: true");
    }
    return true;
}

static const scenario_key wall_item = {"wall", KEY_SECTION, .size = sizeof(wall_config), .keys = wall_keys,
                                       .help = "A wall."};
static const scenario_key link_item = {"link", KEY_SECTION, .size = sizeof(link_config), .keys = link_keys,
                                       .help = "A link."};
static const scenario_key wifi_item = {"interferer", KEY_SECTION, .size = sizeof(wifi_config),
                                       .keys = wifi_keys, .help = "An interferer."};

const scenario_key environment_keys[] = {
    {"walls", KEY_LIST, KEY_IN(environment_config, walls), .item = &wall_item, .if_absent = "none",
     .help = "Straight vertical walls of unlimited height."},
    {"links", KEY_LIST, KEY_IN(environment_config, links), .item = &link_item, .if_absent = "none",
     .help = "Pairs of nodes with a set loss between them, whatever their distance."},
    {"wifi", KEY_LIST, KEY_IN(environment_config, wifi), .item = &wifi_item, .if_absent = "none",
     .help = "Wi-Fi transmitters, which do not defer to Zigbee."},
    {.check = check_links_differ}};

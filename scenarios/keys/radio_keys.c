#include "radio_model/config.h"
#include "scenarios/keys/keys.h"

static const char *const path_loss_models[] = {"log_distance", "free_space", NULL};
static const char *const fading_models[] = {"none", "rayleigh", "rician", NULL};
static const char *const mobility_models[] = {"still", "waypoints", "random_waypoint", NULL};
static const char *const chips[] = {"efr32mg24", "efr32mg21", "nrf52840", "cc2652r", "cc2530", NULL};

static bool check_path_loss(const void *values, const document_node *written, GError **error)
{
    const path_loss_config *config = values;
    const char *key = document_find(written, "exponent") ? "exponent" : "reference_loss";
    if (config->model == PATH_LOSS_FREE_SPACE && document_find(written, key))
        return document_fail(error, document_place(written, key),
                             "free_space fixes %s; use model: log_distance to set it", key);
    return true;
}

static const scenario_key path_loss_keys[] = {
    {"model", KEY_CHOICE, KEY_IN(path_loss_config, model), .choices = path_loss_models,
     .fallback = "log_distance", .help = "free_space is 40.2 dB at 1 m with exponent 2."},
    {"exponent", KEY_REAL, KEY_IN(path_loss_config, exponent), .min = 1, .max = 10, .fallback = "3",
     .help = "For log_distance: the loss grows by 10 times this in dB for each tenfold distance."},
    {"reference_loss", KEY_REAL, KEY_IN(path_loss_config, reference_loss_db), .unit = UNIT_DB, .max = 150,
     .fallback = "40dB", .help = "For log_distance: the loss at 1 m and nearer, antennas included."},
    {.check = check_path_loss}};

static const scenario_key fading_keys[] = {
    {"model", KEY_CHOICE, KEY_IN(fading_config, model), .choices = fading_models, .fallback = "none",
     .help = "rayleigh has scattered paths only; rician adds a direct one. Neither changes the mean power."},
    {"k_factor", KEY_REAL, KEY_IN(fading_config, k_factor_db), .unit = UNIT_DB, .min = -20, .max = 40,
     .fallback = "6dB", .help = "For rician: the power of the direct path over that of the scattered ones."},
    {"coherence_time", KEY_DURATION, KEY_IN(fading_config, coherence_time), .max = SIM_SECONDS(86400),
     .fallback = "0s",
     .help = "How long a link keeps one fade, the same both ways. At zero every frame fades on its own."},
    {0}};

const scenario_key radio_keys[] = {
    {"channel", KEY_INTEGER, KEY_IN(radio_config, channel), .min = 11, .max = 26, .fallback = "15",
     .help = "The 2.4 GHz channel on which the radio starts."},
    {"tx_power", KEY_REAL, KEY_IN(radio_config, tx_power_dbm), .unit = UNIT_DBM, .min = -50, .max = 30,
     .fallback = "0dBm", .help = "Transmit power."},
    {"sensitivity", KEY_REAL, KEY_IN(radio_config, sensitivity_dbm), .unit = UNIT_DBM, .min = -120,
     .max = -40, .fallback = "-100dBm",
     .help = "The power at which 1 % of 20-byte frames are lost. The noise floor is 0.4 dB below it."},
    {"cca_threshold", KEY_REAL, KEY_IN(radio_config, cca_threshold_dbm), .unit = UNIT_DBM, .min = -120,
     .max = 0, .fallback = "-75dBm",
     .help = "The channel counts as busy above this power, and while a frame is being received."},
    {"path_loss", KEY_SECTION, KEY_IN(radio_config, propagation.path_loss), .keys = path_loss_keys,
     .global = true, .help = "How power falls with distance."},
    {"shadowing", KEY_REAL, KEY_IN(radio_config, propagation.shadowing_db), .unit = UNIT_DB, .max = 20,
     .fallback = "0dB", .global = true,
     .help = "Standard deviation of a fixed offset per link, the same both ways."},
    {"rssi_noise", KEY_REAL, KEY_IN(radio_config, propagation.rssi_noise_db), .unit = UNIT_DB, .max = 20,
     .fallback = "0dB", .global = true,
     .help = "How much received power varies from frame to frame (one standard deviation, drawn at each "
             "receiver). It changes what is received, not only the RSSI."},
    {"fading", KEY_SECTION, KEY_IN(radio_config, propagation.fading), .keys = fading_keys, .global = true,
     .help = "Multipath fading, constant over a frame."},
    {"range_cutoff", KEY_REAL, KEY_IN(radio_config, propagation.range_cutoff_db), .unit = UNIT_DB, .min = 5,
     .max = 200, .fallback = "20dB", .global = true,
     .help = "A frame is ignored where path loss puts it this far below the noise floor. More is slower in a "
             "wide network; 200 dB ignores nothing."},
    {0}};

static bool refuse_key(const document_node *written, const char *key, const char *cause, GError **error)
{
    return document_fail(error, document_place(written, key), "%s %s", key, cause);
}

static bool check_mobility(const void *values, const document_node *written, GError **error)
{
    const mobility_config *config = values;
    bool listed = config->model == MOBILITY_WAYPOINTS;
    bool random = config->model == MOBILITY_RANDOM_WAYPOINT;
    if (listed && config->waypoints.count == 0)
        return refuse_key(written, "waypoints", "must list at least one point, such as [[50, 0]]", error);
    if (random && config->area.count != 2)
        return refuse_key(written, "area", "must be two opposite corners, such as [[0, 0], [100, 50]]",
                          error);
    if (config->max_speed > 0 && config->max_speed < config->speed)
        return refuse_key(written, "max_speed", "must not be below speed", error);
    /* Saying `still` outright keeps a route for later, as when sweeping over the model. */
    if (config->model == MOBILITY_STILL && document_find(written, "model"))
        return true;
    if (!listed && (config->waypoints.count > 0 || config->repeat))
        return refuse_key(written, config->waypoints.count > 0 ? "waypoints" : "repeat",
                          "needs model: waypoints", error);
    if (!random && config->area.count > 0)
        return refuse_key(written, "area", "needs model: random_waypoint", error);
    return true;
}

static const scenario_key point_item = {"point", KEY_POINT, .size = sizeof(radio_point),
                                        .help = "A position."};

const scenario_key mobility_keys[] = {
    {"model", KEY_CHOICE, KEY_IN(mobility_config, model), .choices = mobility_models, .fallback = "still",
     .help = "From its position the node walks straight to each of waypoints in turn, or to one random point "
             "of area after another."},
    {"start", KEY_DURATION, KEY_IN(mobility_config, start), .fallback = "0s", .help = "When it sets off."},
    {"speed", KEY_REAL, KEY_IN(mobility_config, speed), .unit = UNIT_METRES_PER_SECOND, .min = 0.001,
     .max = 500, .fallback = "1.4m/s", .help = "Its speed, or with max_speed its lowest."},
    {"max_speed", KEY_REAL, KEY_IN(mobility_config, max_speed), .unit = UNIT_METRES_PER_SECOND, .min = 0.001,
     .max = 500, .if_absent = "always at speed",
     .help = "Each leg draws its speed uniformly between speed and this."},
    {"pause", KEY_DURATION, KEY_IN(mobility_config, pause), .fallback = "0s",
     .help = "How long it stays at each waypoint."},
    {"waypoints", KEY_LIST, KEY_IN(mobility_config, waypoints), .item = &point_item, .if_absent = "none",
     .help = "For waypoints: the positions to visit."},
    {"repeat", KEY_BOOL, KEY_IN(mobility_config, repeat), .fallback = "false",
     .help = "For waypoints: walk from the last to the first and go round again."},
    {"area", KEY_LIST, KEY_IN(mobility_config, area), .item = &point_item, .if_absent = "none",
     .help = "For random_waypoint: two opposite corners of the box in which it walks."},
    {.check = check_mobility}};

const scenario_key energy_keys[] = {
    {"chip", KEY_CHOICE, KEY_IN(energy_config, chip), .choices = chips, .fallback = "efr32mg24",
     .help = "Whose currents to use. It does not set the radio's sensitivity or power."},
    {"rx_current", KEY_REAL, KEY_IN(energy_config, rx_current_ma), .unit = UNIT_MILLIAMPERES, .min = 1e-6,
     .max = 1e4, .if_absent = "the chip's", .help = "Current while listening, receiving or turning round."},
    {"tx_current", KEY_REAL, KEY_IN(energy_config, tx_current_ma), .unit = UNIT_MILLIAMPERES, .min = 1e-6,
     .max = 1e4, .if_absent = "the chip's",
     .help = "Current while transmitting. Only efr32mg24's follows radio.tx_power; the other chips' hold "
             "near 0 dBm."},
    {"sleep_current", KEY_REAL, KEY_IN(energy_config, sleep_current_ma), .unit = UNIT_MILLIAMPERES,
     .min = 1e-6, .max = 1e4, .if_absent = "the chip's", .help = "Current while the radio is off."},
    {"voltage", KEY_REAL, KEY_IN(energy_config, voltage), .unit = UNIT_VOLTS, .min = 0.5, .max = 48,
     .fallback = "3V", .help = "Supply voltage."},
    {"battery", KEY_REAL, KEY_IN(energy_config, battery_mah), .unit = UNIT_MILLIAMPERE_HOURS, .min = 0.001,
     .max = 1e9, .if_absent = "mains power",
     .help = "Capacity, from which battery life is projected. The node does not stop when it is spent."},
    {0}};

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

#include "scenarios/traffic/location/settings.h"

#include "radio_model/propagation.h"
#include "scenarios/loader/node_set.h"
#include "scenarios/zcl/node_clusters.h"

#include <math.h>

#define FARTHEST (INT16_MAX / 10.0)

static const char *const method_names[] = {"centralized", "lateration", "signposting", NULL};
static const location_method method_codes[] = {LOCATION_CENTRALIZED, LOCATION_LATERATION,
                                               LOCATION_SIGNPOSTING};

#define SETTING(member) KEY_IN(location_settings, member)
const scenario_key location_keys[] = {
    {"targets", KEY_NODES, SETTING(series.from), .required = true, .help = "The routers to be located."},
    {"anchors", KEY_NODES, SETTING(anchors), .required = true,
     .help = "The nodes that listen to their pings. Each is told where it stands at the start."},
    {"gateway", KEY_NODE, SETTING(gateway), .required = true, .help = "Who wants the positions."},
    {"method", KEY_CHOICE, SETTING(method), .fallback = "centralized", .choices = method_names,
     .help = "The gateway fits a position to the readings, the target does, or the target takes that of the "
             "strongest anchor."},
    {"pings", KEY_INTEGER, SETTING(pings), .min = 1, .max = UINT8_MAX, .fallback = "5",
     .help = "NumberRSSIMeasurements: the pings that each anchor averages."},
    {"ping_period", KEY_DURATION, SETTING(ping_period), .min = 1e3, .max = 1.5e6, .if_absent = "100ms",
     .help = "CalculationPeriod of the centralized method: between pings, and after the last reading."},
    {"dimensions", KEY_INTEGER, SETTING(dimensions), .min = 2, .max = 3, .fallback = "2",
     .help = "With 2 a target is taken to stay at its first height, and errors are horizontal."},
    {"power", KEY_REAL, SETTING(power), UNIT_DBM, -150, 50, .if_absent = "what the radio model gives",
     .help = "The RSSI at 1 m that the fit assumes."},
    {"exponent", KEY_REAL, SETTING(exponent), .min = 1, .max = 10, .if_absent = "the radio model's",
     .help = "The path loss exponent that the fit assumes."},
    {"deviation", KEY_REAL, SETTING(deviation), UNIT_DB, 0.1, 50,
     .if_absent = "that of the radio model's shadowing, noise and fading",
     .help = "How far the fit expects an averaged reading to stray."},
    {"max_uncertainty", KEY_REAL, SETTING(max_uncertainty), UNIT_METRES, 0.01, FARTHEST, .fallback = "10m",
     .help = "A position with a larger standard error is withheld."},
    {"tell_targets", KEY_BOOL, SETTING(tell_targets), .fallback = "false",
     .help = "After each centralized report the target sends Request Own Location."},
    {"discovery", KEY_BOOL, SETTING(discovery), .fallback = "false",
     .help = "Anchors find the gateway on the air before they announce themselves."},
    {"recheck", KEY_DURATION, SETTING(recheck), .min = 1e6, .max = 86400e6, .if_absent = "never",
     .help = "How often a target looks for a gateway. If it finds none it tries another network."},
    SERIES_KEYS(location_settings),
    {0},
};

/* As an installer would have. */
static void calibrate(const scenario *plan, location_settings *settings)
{
    propagation model;
    propagation_init(&model, &plan->radio.propagation, NULL, 0);
    settings->reference_loss_db = model.reference_loss_db;
    if (settings->exponent == 0)
        settings->exponent = model.exponent;
    propagation_clear(&model);
}

location_channel location_channel_of(const scenario *plan, const scenario_flow *entry, uint32_t node)
{
    const location_settings *settings = entry->settings;
    double power = document_find(entry->written, "power")
                       ? settings->power
                       : plan->nodes[node].settings->radio.tx_power_dbm - settings->reference_loss_db;
    return (location_channel){(int16_t)lround(100 * CLAMP(power, -300, 300)),
                              (uint16_t)lround(100 * settings->exponent)};
}

/* RSSI is rounded to a decibel. A Rayleigh fade has a deviation of 5.57 dB, and a Rician one less. */
static double expected_deviation(const scenario *plan, const location_settings *settings)
{
    const propagation_config *air = &plan->radio.propagation;
    double direct = air->fading.model == FADING_RICIAN ? pow(10, air->fading.k_factor_db / 10) : 0;
    double fading =
        air->fading.model == FADING_NONE ? 0 : fmin(5.57 * 5.57, 2 * pow(10 / G_LN10, 2) / (direct + 1));
    double fades = air->fading.coherence_time > 0 ? 1 : settings->pings;
    return sqrt(1.0 / 12 + air->shadowing_db * air->shadowing_db +
                air->rssi_noise_db * air->rssi_noise_db / settings->pings + fading / fades);
}

lateration_rules location_rules_of(const scenario *plan, const location_settings *settings, uint32_t node)
{
    return (lateration_rules){.solid = settings->dimensions == 3,
                              .height = plan->nodes[node].position[2],
                              .deviation_db = settings->deviation > 0 ? settings->deviation
                                                                      : expected_deviation(plan, settings),
                              .max_uncertainty = settings->max_uncertainty};
}

static bool check_keys(const scenario *plan, const scenario_flow *entry, GError **error)
{
    const location_settings *settings = entry->settings;
    const char *idle = settings->ping_period ? "ping_period" : settings->tell_targets ? "tell_targets" : NULL;
    if (idle && settings->method != METHOD_CENTRALIZED)
        return document_fail(error, document_place(entry->written, idle),
                             "%s applies only to the centralized method", idle);
    if ((settings->discovery || settings->recheck) &&
        node_clusters_device(plan->nodes[settings->gateway].clusters)->id != LOCATION_GATEWAY_DEVICE)
        return document_fail(error, document_place(entry->written, "gateway"),
                             "to be discovered, the gateway must be an rssi_location_gateway");
    return true;
}

static void preset(scenario *plan, const scenario_flow *entry, uint32_t node, uint16_t attribute,
                   int64_t number)
{
    zcl_value value = {.type = zcl_find_attribute(&rssi_location_cluster, ZCL_SERVER, attribute)->type,
                       .number = number};
    node_preset_attribute(plan, node, &rssi_location_cluster, ZCL_SERVER, (zcl_preset){attribute, value},
                          document_place(entry->written, "targets"));
}

/* Only the centralized method sends these with each order. */
static void warn_of_rivals(scenario *plan, const scenario_flow *entry, uint32_t node)
{
    const location_settings *ours = entry->settings;
    for (const scenario_flow *other = plan->flows; ours->method != METHOD_CENTRALIZED && other < entry;
         other++) {
        const location_settings *theirs = other->settings;
        if (other->type != entry->type || !node_set_includes(theirs->series.from, node))
            continue;
        location_channel our_channel = location_channel_of(plan, entry, node),
                         their_channel = location_channel_of(plan, other, node);
        if (ours->pings != theirs->pings || ours->dimensions != theirs->dimensions ||
            ours->deviation != theirs->deviation || ours->max_uncertainty != theirs->max_uncertainty ||
            our_channel.power != their_channel.power || our_channel.exponent != their_channel.exponent)
            scenario_warn(plan, document_place(entry->written, "targets"),
                          "a target calculates in one way, so the settings of flow %s also hold for flow %s",
                          entry->name, other->name);
    }
}

static bool prepare_target(scenario *plan, const scenario_flow *entry, uint32_t index, GError **error)
{
    const location_settings *settings = entry->settings;
    const scenario_node *node = &plan->nodes[index];
    const document_node *where = document_place(entry->written, "targets");
    const zcl_value *method =
        node_clusters_preset(node->clusters, LOCATION_CLUSTER, ZCL_SERVER, LOCATION_METHOD);
    if (index == settings->gateway)
        return document_fail(error, where, "%s cannot be its own gateway", node->name);
    if (node->settings->stack.role > ROLE_ROUTER)
        return document_fail(error, where, "%s must be a router: only its parent hears an end device's pings",
                             node->name);
    if (method && method->number != method_codes[settings->method])
        return document_fail(error, where, "%s already has another LocationMethod", node->name);
    warn_of_rivals(plan, entry, index);
    location_channel channel = location_channel_of(plan, entry, index);
    preset(plan, entry, index, LOCATION_METHOD, method_codes[settings->method]);
    preset(plan, entry, index, LOCATION_MEASUREMENTS, settings->pings);
    preset(plan, entry, index, LOCATION_POWER, channel.power);
    preset(plan, entry, index, LOCATION_EXPONENT, channel.exponent);
    return true;
}

static bool prepare_anchor(scenario *plan, const scenario_flow *entry, uint32_t index, GError **error)
{
    const scenario_node *node = &plan->nodes[index];
    const document_node *where = document_place(entry->written, "anchors");
    if (node->settings->stack.role == ROLE_SLEEPY_END_DEVICE)
        return document_fail(error, where, "%s sleeps, and would hear no pings", node->name);
    for (size_t axis = 0; axis < 3; axis++)
        if (fabs(node->position[axis]) > FARTHEST)
            return document_fail(error, where, "%s is beyond the 3276.7 m that a coordinate can hold",
                                 node->name);
    node_add_cluster(plan, index, &rssi_location_cluster, ZCL_CLIENT, where);
    return true;
}

bool location_prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    location_settings *settings = entry->settings;
    settings->series.to = (node_set){&settings->gateway, 1};
    if (!check_keys(plan, entry, error))
        return false;
    calibrate(plan, settings);
    if (!settings->ping_period)
        settings->ping_period =
            settings->method == METHOD_CENTRALIZED ? STACK_MS(100) : LOCATION_OWN_PING_PERIOD;
    for (size_t i = 0; i < settings->series.from.count; i++)
        if (!prepare_target(plan, entry, settings->series.from.indices[i], error))
            return false;
    for (size_t i = 0; i < settings->anchors.count; i++)
        if (!prepare_anchor(plan, entry, settings->anchors.indices[i], error))
            return false;
    node_add_cluster(plan, settings->gateway, &rssi_location_cluster, ZCL_CLIENT,
                     document_place(entry->written, "gateway"));
    /* The profile gives a gateway no server, yet sends Anchor Node Announce to one. */
    node_add_cluster(plan, settings->gateway, &rssi_location_cluster, ZCL_SERVER,
                     document_place(entry->written, "gateway"));
    return true;
}

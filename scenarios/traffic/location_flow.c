/* A gateway locates nodes through the RSSI Location cluster; each position is held against the true one. */
#include "radio_model/medium.h"
#include "radio_model/propagation.h"
#include "scenarios/loader/node_set.h"
#include "scenarios/traffic/common/series.h"
#include "scenarios/world/histogram.h"
#include "scenarios/world/loss_causes.h"
#include "scenarios/zcl/node_clusters.h"
#include "ta_clusters/discovery.h"
#include "ta_clusters/rssi_location/rssi_location.h"

#include <math.h>

#define FARTHEST (INT16_MAX / 10.0)
#define MILLIMETRES 1000.0

typedef enum {
    METHOD_CENTRALIZED,
    METHOD_LATERATION,
    METHOD_SIGNPOSTING
} flow_method;

typedef struct {
    series_settings series; /* from the targets to the gateway */
    uint32_t gateway;
    node_set anchors;
    flow_method method;
    uint8_t pings, dimensions;
    sim_time ping_period, recheck;
    double power, exponent, deviation, max_uncertainty;
    bool tell_targets, discovery;
    double reference_loss_db; /* worked out while loading */
} location_settings;

static const char *const method_names[] = {"centralized", "lateration", "signposting", NULL};
static const location_method method_codes[] = {LOCATION_CENTRALIZED, LOCATION_LATERATION,
                                               LOCATION_SIGNPOSTING};

#define SETTING(member) KEY_IN(location_settings, member)
static const scenario_key keys[] = {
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

static const result_field results[] = {
    {"error_m",
     "From each delivered position to where the target was on delivery: mean, p50, p95, p99, max."},
    {"rms_error_m", "The root mean square of those errors."},
    {"rms_uncertainty_m", "The same of the standard errors that the fit itself claimed."},
    {"anchors_used", "The mean number of readings behind a delivered position."},
    {"positions_told", "Set Absolute Location commands that reached targets."},
    {0},
};

#define LOSS_SUPERSEDED "superseded"
/* The first are indexed by lateration_outcome, less one. */
static const char *const loss_causes[] = {"uncalibrated",
                                          "too_few_anchors",
                                          "degenerate_geometry",
                                          "ambiguous_position",
                                          "uncertain_position",
                                          LOSS_SUPERSEDED,
                                          NULL};

typedef struct location_state location_state;

typedef struct {
    location_state *owner;
    series_pair *pair;
    location_estimate last; /* for its uncertainty and its anchors */
    service_discovery search;
} target;

struct location_state {
    const location_settings *settings;
    const scenario_flow *entry;
    const scenario *plan;
    series fixes;
    target *targets;
    histogram errors;
    double squared_errors, squared_uncertainties;
    uint64_t fits, anchors_used, told;
};

/* What an installer would have calibrated */

static void calibrate(const scenario *plan, location_settings *settings)
{
    propagation model;
    propagation_init(&model, &plan->radio.propagation, NULL, 0);
    settings->reference_loss_db = model.reference_loss_db;
    if (settings->exponent == 0)
        settings->exponent = model.exponent;
    propagation_clear(&model);
}

static location_channel channel_of(const scenario *plan, const scenario_flow *entry, uint32_t node)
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

static lateration_rules rules_of(const location_state *state, uint32_t node)
{
    const location_settings *settings = state->settings;
    return (lateration_rules){.solid = settings->dimensions == 3,
                              .height = state->plan->nodes[node].position[2],
                              .deviation_db = settings->deviation > 0
                                                  ? settings->deviation
                                                  : expected_deviation(state->plan, settings),
                              .max_uncertainty = settings->max_uncertainty};
}

/* Loading */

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
        location_channel our_channel = channel_of(plan, entry, node),
                         their_channel = channel_of(plan, other, node);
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
    location_channel channel = channel_of(plan, entry, index);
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

static bool prepare(scenario *plan, scenario_flow *entry, GError **error)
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

/* Running */

static void deliver(target *located, stack_tag tag, location_point at)
{
    location_state *state = located->owner;
    const world_node *node = located->pair->from;
    if (!flow_deliver(state->fixes.running, tag, located->pair->to->index))
        return;
    radio_point truth = medium_position(world_medium(node->world), node->index);
    double error = hypot(at.x / 10.0 - truth.x, at.y / 10.0 - truth.y);
    if (state->settings->dimensions == 3 && at.z != LOCATION_UNKNOWN)
        error = hypot(error, at.z / 10.0 - truth.z);
    int64_t millimetres = llround(error * MILLIMETRES);
    histogram_add(&state->errors, millimetres);
    state->squared_errors += pow((double)millimetres / MILLIMETRES, 2);
    state->anchors_used += located->last.anchors;
    if (isnan(located->last.uncertainty))
        return;
    state->squared_uncertainties += located->last.uncertainty * located->last.uncertainty;
    state->fits++;
}

static void note_if_withheld(const target *located, stack_tag tag)
{
    const location_estimate *last = &located->last;
    /* If no anchor answered at all, the stack knows better why. */
    if (last->outcome != LATERATION_FOUND)
        (last->anchors > 0 ? flow_note_loss : flow_note_timeout)(
            located->owner->fixes.running, tag, located->pair->to->index, loss_causes[last->outcome - 1]);
}

/* A round that another flow began, or the target itself, may answer this flow's request too. */
static void on_target_event(void *context, G_GNUC_UNUSED zcl_cluster *server, int event, const void *data)
{
    target *located = context;
    location_state *state = located->owner;
    const series_pair *pair = located->pair;
    const location_result *result = data;
    state->told += event == LOCATION_TOLD;
    if (event == ZCL_EVENT_RESET && !world_node_is_joined(pair->from))
        flow_note_loss(state->fixes.running, pair->tag, pair->from->index, LOSS_NOT_JOINED);
    if (event == LOCATION_SUPERSEDED && series_pair_of(&state->fixes, result->tag))
        flow_note_loss(state->fixes.running, result->tag, pair->from->index, LOSS_SUPERSEDED);
    if (event != LOCATION_CALCULATED)
        return;
    located->last = result->estimate;
    if (series_pair_of(&state->fixes, result->tag))
        note_if_withheld(located, result->tag);
}

static void on_gateway_event(void *context, zcl_cluster *client, int event, const void *data)
{
    location_state *state = context;
    const location_result *result = data;
    series_pair *pair = event == LOCATION_CALCULATED ? series_pair_of(&state->fixes, result->tag) : NULL;
    if (!pair)
        return;
    target *located = &state->targets[pair->index];
    located->last = result->estimate;
    note_if_withheld(located, result->tag);
    if (result->estimate.outcome == LATERATION_FOUND)
        deliver(located, result->tag, result->estimate.at);
    if (result->tag == pair->tag) {
        zcl_cancel(zcl_stack(client), located);
        series_end(pair);
    }
}

static void on_response(void *context, const zcl_message *response)
{
    target *located = context;
    const location_data *data = response && !response->origin.header.global ? response->payload : NULL;
    if (data && data->status == ZCL_SUCCESS) {
        if (data->type & LOCATION_ABSOLUTE) /* it was set, not measured */
            located->last = (location_estimate){.uncertainty = NAN};
        deliver(located, located->pair->tag, data->at);
    } else if (data) {
        note_if_withheld(located, located->pair->tag);
    }
    series_end(located->pair);
}

static void begin_fix(void *context, series_pair *pair, zcl_address peer)
{
    location_state *state = context;
    const location_settings *settings = state->settings;
    zcl_cluster *gateway = zcl_find_cluster(pair->to->endpoint, LOCATION_CLUSTER, ZCL_CLIENT);
    bool centralized = settings->method == METHOD_CENTRALIZED;
    stack_time pinging = (settings->pings + 1) * settings->ping_period;
    zcl_request request = {.to = peer,
                           .tag = pair->tag,
                           .aps_ack = true,
                           .disable_default_response = true,
                           .on_response = on_response,
                           .timeout = pinging + pair->to->stack->config->zcl.response_timeout,
                           .context = &state->targets[pair->index]};
    location_target order = {
        peer,
        {pair->from->ieee_address, settings->pings, (uint16_t)(settings->ping_period / 1000)},
        channel_of(state->plan, state->entry, pair->from->index),
        rules_of(state, pair->from->index)};
    location_query query = {LOCATION_RECALCULATE, 1, pair->from->ieee_address};
    if ((centralized ? location_locate(gateway, &order, &request)
                     : zcl_send(gateway, LOCATION_GET_DATA, &query, &request)) != ZCL_SUCCESS)
        series_end(pair);
}

static void check_service(void *context)
{
    target *located = context;
    const world_node *node = located->pair->from;
    if (world_now(node->world) >= located->owner->entry->stop)
        return;
    world_schedule(node->world, located->owner->settings->recheck, check_service, located);
    if (world_node_is_joined(node) && !discovery_running(&located->search))
        discovery_start(&located->search, node->stack,
                        &(service_query){.cluster = LOCATION_CLUSTER,
                                         .side = ZCL_SERVER,
                                         .by_device = true,
                                         .device = LOCATION_GATEWAY_DEVICE,
                                         .first_only = true,
                                         .leave_if_absent = true});
}

static void *create(flow *running)
{
    location_state *state = g_new0(location_state, 1);
    state->entry = flow_entry(running);
    state->plan = world_scenario(flow_world(running));
    const location_settings *settings = state->settings = state->entry->settings;
    series_start(
        &state->fixes, running, &settings->series,
        (series_exchange){
            .size = sizeof(location_point), .receiver_begins = true, .begin = begin_fix, .context = state});
    state->targets = g_new(target, state->fixes.pair_count);
    for (size_t i = 0; i < state->fixes.pair_count; i++) {
        state->targets[i] = (target){.owner = state, .pair = &state->fixes.pairs[i]};
        random_stream phase = flow_random(running, state->fixes.pairs[i].from->index, "recheck");
        if (settings->recheck)
            world_schedule(flow_world(running),
                           state->entry->start +
                               (sim_time)(random_next(&phase) % (uint64_t)settings->recheck),
                           check_service, &state->targets[i]);
    }
    return state;
}

static void start_anchor(const location_state *state, const world_node *node)
{
    const double *metres = state->plan->nodes[node->index].position;
    location_point at = {(int16_t)lround(10 * metres[0]), (int16_t)lround(10 * metres[1]),
                         (int16_t)lround(10 * metres[2])};
    zcl_address gateway = {.mode = ZCL_TO_IEEE,
                           .endpoint = NODE_ENDPOINT,
                           .ieee_address = world_ieee_address(state->settings->gateway)};
    if (world_node_address(world_node_at(node->world, state->settings->gateway), &gateway.address))
        gateway.mode = ZCL_TO_NODE;
    location_become_anchor(zcl_find_cluster(node->endpoint, LOCATION_CLUSTER, ZCL_CLIENT), at, gateway,
                           state->settings->discovery && node->index != state->settings->gateway);
}

static void start_target(target *located)
{
    static const zcl_listener listener = {.event = on_target_event};
    const world_node *node = located->pair->from;
    zcl_cluster *server = zcl_find_cluster(node->endpoint, LOCATION_CLUSTER, ZCL_SERVER);
    location_policy *policy = location_policy_of(server);
    policy->rules = rules_of(located->owner, node->index);
    policy->asks_own_location |= located->owner->settings->tell_targets;
    zcl_listen(server, &listener, located);
}

static void node_started(void *context, world_node *node)
{
    static const zcl_listener listener = {.event = on_gateway_event};
    location_state *state = context;
    if (node_set_includes(state->settings->anchors, node->index))
        start_anchor(state, node);
    if (node->index == state->settings->gateway)
        zcl_listen(zcl_find_cluster(node->endpoint, LOCATION_CLUSTER, ZCL_CLIENT), &listener, state);
    for (size_t i = 0; i < state->fixes.pair_count; i++)
        if (state->fixes.pairs[i].from == node)
            start_target(&state->targets[i]);
}

static void node_stopped(void *context, world_node *node)
{
    location_state *state = context;
    series_node_stopped(&state->fixes, node);
    for (size_t i = 0; i < state->fixes.pair_count; i++)
        if (state->fixes.pairs[i].from == node)
            state->targets[i].search = (service_discovery){0};
}

static void report(const void *context, json_t *result)
{
    const location_state *state = context;
    double count = state->errors.count ? (double)state->errors.count : NAN;
    json_object_set_new(result, "error_m", histogram_summary(&state->errors, MILLIMETRES));
    json_object_set_new(result, "rms_error_m", json_measure(sqrt(state->squared_errors / count)));
    json_object_set_new(
        result, "rms_uncertainty_m",
        json_measure(state->fits ? sqrt(state->squared_uncertainties / (double)state->fits) : NAN));
    json_object_set_new(result, "anchors_used", json_measure((double)state->anchors_used / count));
    json_object_set_new(result, "positions_told", json_integer((json_int_t)state->told));
}

static void destroy(void *context)
{
    location_state *state = context;
    series_clear(&state->fixes);
    histogram_clear(&state->errors);
    g_free(state->targets);
    g_free(state);
}

const flow_type location_flow = {
    .name = "location",
    .help =
        "Positions through the RSSI Location cluster. A message is one position that the gateway asks for.",
    .keys = keys,
    .settings_size = sizeof(location_settings),
    .results = results,
    .loss_causes = loss_causes,
    .prepare = prepare,
    .create = create,
    .node_started = node_started,
    .node_stopped = node_stopped,
    .report = report,
    .destroy = destroy,
};

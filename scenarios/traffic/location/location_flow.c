/* A gateway locates nodes through the RSSI Location cluster; each position is held against the true one. */
#include "radio_model/medium.h"
#include "scenarios/loader/node_set.h"
#include "scenarios/traffic/location/settings.h"
#include "scenarios/world/histogram.h"
#include "scenarios/world/loss_causes.h"
#include "scenarios/zcl/node_clusters.h"
#include "ta_clusters/discovery.h"

#include <math.h>

#define MILLIMETRES 1000.0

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
        location_channel_of(state->plan, state->entry, pair->from->index),
        location_rules_of(state->plan, settings, pair->from->index)};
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
    policy->rules = location_rules_of(located->owner->plan, located->owner->settings, node->index);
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
    .keys = location_keys,
    .settings_size = sizeof(location_settings),
    .results = results,
    .loss_causes = loss_causes,
    .prepare = location_prepare,
    .create = create,
    .node_started = node_started,
    .node_stopped = node_stopped,
    .report = report,
    .destroy = destroy,
};

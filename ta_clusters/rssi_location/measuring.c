/* One round at the node to be located: pings, an RSSI Request, and then a report or its own calculation. */
#include "stack/bdb/bdb.h"
#include "ta_clusters/rssi_location/sides.h"

#include <math.h>

/* Allows for a route discovery. */
#define FIRST_RESPONSE_WAIT STACK_SECONDS(1)
#define SHORTEST_WAIT STACK_MS(100)

enum {
    MOST_UNANSWERED = 3 /* TA 5.7.2.2.1, step 3 */
};

static bool is_centralized(const zcl_cluster *server)
{
    return zcl_get_number(server, LOCATION_METHOD) == LOCATION_CENTRALIZED;
}

bool location_calculates(const zcl_cluster *server)
{
    return zcl_get_number(server, LOCATION_METHOD) <= LOCATION_SIGNPOSTING &&
           !(zcl_get_number(server, LOCATION_TYPE) & LOCATION_ABSOLUTE);
}

static stack_time ping_period(const zcl_cluster *server)
{
    int64_t period = zcl_get_number(server, LOCATION_CALCULATION_PERIOD);
    return is_centralized(server) && period != LOCATION_NO_PERIOD ? STACK_MS(period)
                                                                  : LOCATION_OWN_PING_PERIOD;
}

void location_ping(zcl_cluster *server)
{
    zcl_send(server, LOCATION_PING, &(location_data){.type = (uint8_t)zcl_get_number(server, LOCATION_TYPE)},
             &(zcl_request){.to = ZCL_AWAKE_BROADCAST, .radius = 1, .disable_default_response = true});
}

static void on_own_location(void *context, const zcl_message *response)
{
    zcl_cluster *server = context;
    location_server *state = zcl_state(server);
    state->unanswered = response ? 0 : state->unanswered + 1;
    if (zcl_response_status(response) == ZCL_NOT_FOUND)
        location_adopt(server, LOCATION_NOWHERE, 0, 0);
    if (state->unanswered == MOST_UNANSWERED) {
        state->unanswered = 0;
        bdb_leave(zcl_stack(server), true);
    }
}

static void on_reported(void *context, G_GNUC_UNUSED bool sent)
{
    zcl_cluster *server = context;
    const location_server *state = zcl_state(server);
    if (state->policy.asks_own_location)
        zcl_send(
            server, LOCATION_REQUEST_OWN, &(location_device){.address = zcl_stack(server)->ieee_address},
            &(zcl_request){
                .to = state->gateway, .aps_ack = true, .on_response = on_own_location, .context = server});
}

static void report(zcl_cluster *server, zcl_list readings)
{
    const location_server *state = zcl_state(server);
    zcl_set_number(server, LOCATION_DEVICES, (int64_t)readings.count);
    zcl_send(server, LOCATION_REPORT, &(location_report){zcl_stack(server)->ieee_address, readings},
             &(zcl_request){.to = state->gateway,
                            .tag = state->round.tag,
                            .aps_ack = true,
                            .disable_default_response = true,
                            .confirm = on_reported,
                            .context = server});
}

static location_estimate strongest_anchor(zcl_list readings)
{
    const location_reading *all = readings.items, *best = NULL;
    for (size_t i = 0; i < readings.count; i++)
        if (location_is_known(all[i].at) && (!best || all[i].rssi > best->rssi))
            best = &all[i];
    return best ? (location_estimate){LATERATION_FOUND, 1, best->at, NAN}
                : (location_estimate){LATERATION_TOO_FEW_ANCHORS, 0, LOCATION_NOWHERE, NAN};
}

static void calculate(zcl_cluster *server, zcl_list readings)
{
    const location_server *state = zcl_state(server);
    bool laterates = zcl_get_number(server, LOCATION_METHOD) == LOCATION_LATERATION;
    location_result result = {
        .estimate = laterates ? laterate(readings, location_data_of(server).channel, &state->policy.rules)
                              : strongest_anchor(readings),
        .node = zcl_stack(server)->ieee_address,
        .tag = state->round.tag};
    bool rated = laterates && result.estimate.outcome == LATERATION_FOUND;
    double quality =
        rated ? 100 * (1 - result.estimate.uncertainty / state->policy.rules.max_uncertainty) : 0;
    zcl_raise(server, LOCATION_CALCULATED, &result);
    location_adopt(server, result.estimate.at, (uint8_t)lround(quality), result.estimate.anchors);
}

/* A round that is not collecting has no readings, and an idle one no tag. */
static void enter(zcl_cluster *server, location_round_state next)
{
    location_server *state = zcl_state(server);
    stack_timer_stop(zcl_stack(server), &state->round.timer);
    g_clear_pointer(&state->round.readings, g_array_unref);
    state->round.state = next;
    if (next == ROUND_IDLE) {
        stack_release_tag(zcl_stack(server), state->round.tag);
        state->round.tag = STACK_NO_TAG;
    } else if (next == ROUND_PINGING) {
        state->round.began = stack_now(zcl_stack(server));
        state->round.pings_left = (unsigned)zcl_get_number(server, LOCATION_MEASUREMENTS);
    } else {
        state->round.readings = g_array_new(FALSE, FALSE, sizeof(location_reading));
    }
}

static void conclude(zcl_cluster *server)
{
    GArray *heard = ((location_server *)zcl_state(server))->round.readings;
    zcl_list readings = {heard->data, heard->len};
    location_fill_in(zcl_endpoint_of(server), (void *)heard->data, heard->len);
    if (location_calculates(server))
        calculate(server, readings);
    else
        report(server, readings);
    location_end_round(server);
    location_schedule_round(server);
}

static void begin_collecting(zcl_cluster *server, uint8_t sequence)
{
    location_server *state = zcl_state(server);
    enter(server, ROUND_COLLECTING);
    state->round.has_asked = true;
    state->round.sequence = sequence;
}

/* Runs whenever the round's timer expires. */
static void advance(void *context)
{
    zcl_cluster *server = context;
    location_server *state = zcl_state(server);
    zigbee_stack *stack = zcl_stack(server);
    if (state->round.state == ROUND_IDLE) {
        location_begin_round(server, STACK_NO_TAG);
    } else if (state->round.state == ROUND_COLLECTING) {
        conclude(server);
    } else if (state->round.pings_left > 0) {
        state->round.pings_left--;
        location_ping(server);
        stack_timer_start(stack, &state->round.timer, ping_period(server), advance, server);
    } else {
        begin_collecting(server, zcl_next_sequence(stack));
        zcl_send(server, LOCATION_RSSI_REQUEST, NULL,
                 &(zcl_request){.to = ZCL_AWAKE_BROADCAST,
                                .radius = 1,
                                .tag = state->round.tag,
                                .use_sequence = true,
                                .sequence = state->round.sequence});
        stack_timer_start(stack, &state->round.timer, FIRST_RESPONSE_WAIT, advance, server);
    }
}

void location_end_round(zcl_cluster *server)
{
    enter(server, ROUND_IDLE);
}

void location_begin_round(zcl_cluster *server, stack_tag tag)
{
    location_server *state = zcl_state(server);
    zigbee_stack *stack = zcl_stack(server);
    if (state->round.state != ROUND_IDLE && state->round.tag != tag)
        zcl_raise(server, LOCATION_SUPERSEDED, &(location_result){.tag = state->round.tag});
    stack_hold_tag(stack, tag);
    location_end_round(server);
    enter(server, ROUND_PINGING);
    state->round.tag = tag;
    /* The first ping leaves room for the acknowledgements of the command that asked for it. */
    stack_timer_start(stack, &state->round.timer, STACK_MS(10), advance, server);
}

void location_schedule_round(zcl_cluster *server)
{
    location_server *state = zcl_state(server);
    zigbee_stack *stack = zcl_stack(server);
    int64_t period = zcl_get_number(server, LOCATION_CALCULATION_PERIOD);
    if (state->round.state != ROUND_IDLE)
        return;
    stack_timer_stop(stack, &state->round.timer);
    stack_time left = state->round.began + STACK_MS(period) - stack_now(stack);
    if (location_calculates(server) && period != LOCATION_NO_PERIOD)
        stack_timer_start(stack, &state->round.timer, MAX(left, 0), advance, server);
}

zcl_status location_handle_send_pings(zcl_cluster *server, const zcl_message *message)
{
    const location_ping_order *order = message->payload;
    location_server *state = zcl_state(server);
    if (order->target != zcl_stack(server)->ieee_address)
        return message->origin.unicast ? ZCL_NOT_FOUND : ZCL_NO_REPLY;
    state->gateway = message->origin.from;
    zcl_set_number(server, LOCATION_METHOD, LOCATION_CENTRALIZED);
    zcl_set_number(server, LOCATION_MEASUREMENTS, order->count);
    zcl_set_number(server, LOCATION_CALCULATION_PERIOD, order->period);
    location_begin_round(server, message->tag);
    return ZCL_SUCCESS;
}

/* Each answer extends the wait (TA A.8.1.2.3.2.2). One to an earlier request describes an earlier place. */
zcl_status location_handle_rssi_response(zcl_cluster *server, const zcl_message *message)
{
    const location_reading *reading = message->payload;
    location_server *state = zcl_state(server);
    uint8_t sequence = message->origin.header.sequence;
    if (state->round.state == ROUND_IDLE && !(state->round.has_asked && sequence == state->round.sequence))
        begin_collecting(server, sequence); /* the application sent the request itself */
    if (state->round.state != ROUND_COLLECTING || sequence != state->round.sequence)
        return ZCL_SUCCESS;
    GArray *readings = state->round.readings;
    for (guint i = 0; i < readings->len; i++)
        if (g_array_index(readings, location_reading, i).address == reading->address)
            return ZCL_SUCCESS;
    if (readings->len < LOCATION_MOST_READINGS)
        g_array_append_val(readings, *reading);
    stack_timer_start(zcl_stack(server), &state->round.timer, MAX(ping_period(server), SHORTEST_WAIT),
                      advance, server);
    return ZCL_SUCCESS;
}

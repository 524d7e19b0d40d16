/* Smart-card sessions: a card is inserted, answers the reader's APDUs, and is extracted. */
#include "scenarios/loader/node_set.h"
#include "scenarios/traffic/iso7816/tunnel.h"

static const result_field results[] = {
    {"completion_time_s", "From the first insertion, or a discovery before it, until the reader has the last "
                          "response; the mean over "
                          "delivered sessions. `goodput_kbps` is a session's APDU bytes over this."},
    {"apdus_answered", "Commands whose response reached the reader intact."},
    {"round_trip_ms", "From a command to its response: `mean`, `p50`, `p95`, `p99` and `max`."},
    {"busy_refusals", "Insertions that the reader refused."},
    {"ejections", "Times the reader freed itself of a silent card."},
    FINDER_RESULTS,
    {0},
};

static const char *const loss_causes[] = {LOSS_READER_BUSY, LOSS_NO_SERVER, LOSS_TIMED_OUT, NULL};

static void *create(flow *running)
{
    tunnel_state *state = g_new0(tunnel_state, 1);
    const tunnel_settings *settings = state->settings = flow_entry(running)->settings;
    state->world = flow_world(running);
    size_t size = (size_t)settings->apdus * (size_t)(settings->command_size + settings->response_size);
    series_start(
        &state->sessions, running, &settings->series,
        (series_exchange){.size = size,
                          .begin = tunnel_begin_session,
                          .sought = {.cluster = ISO7816_CLUSTER, .side = ZCL_SERVER, .by_device = true},
                          .context = state});
    state->cards = g_new(card, state->sessions.pair_count);
    for (size_t i = 0; i < state->sessions.pair_count; i++) {
        series_pair *pair = &state->sessions.pairs[i];
        state->cards[i] = (card){
            .owner = state, .pair = pair, .delays = flow_random(running, pair->from->index, "retries")};
    }
    return state;
}

static void node_started(void *context, world_node *node)
{
    tunnel_state *state = context;
    if (node_set_includes(state->settings->series.to, node->index))
        tunnel_reader_started(state, node);
    for (size_t i = 0; i < state->sessions.pair_count; i++)
        if (state->cards[i].pair->from == node)
            tunnel_card_started(&state->cards[i]);
}

static void node_stopped(void *context, world_node *node)
{
    tunnel_state *state = context;
    if (node_set_includes(state->settings->series.to, node->index))
        tunnel_close_session(state);
    for (size_t i = 0; i < state->sessions.pair_count; i++)
        if (state->cards[i].pair->from == node)
            tunnel_card_stopped(&state->cards[i]);
    series_node_stopped(&state->sessions, node);
}

static void report(const void *context, json_t *result)
{
    const tunnel_state *state = context;
    series_report(&state->sessions, result);
    finder_report(&state->sessions.exchange.sought, result);
    json_object_set_new(result, "apdus_answered", json_integer((json_int_t)state->round_trips.count));
    json_object_set_new(result, "round_trip_ms", histogram_summary(&state->round_trips, SIM_MS(1)));
    json_object_set_new(result, "busy_refusals", json_integer((json_int_t)state->busy_refusals));
    json_object_set_new(result, "ejections", json_integer((json_int_t)state->ejections));
}

static void destroy(void *context)
{
    tunnel_state *state = context;
    series_clear(&state->sessions);
    histogram_clear(&state->round_trips);
    g_free(state->cards);
    g_free(state);
}

const flow_type iso7816_flow = {
    .name = "iso7816",
    .help =
        "Smart-card sessions through the ISO 7816 tunnel. A session is delivered when the reader has every "
        "response.",
    .keys = tunnel_keys,
    .settings_size = sizeof(tunnel_settings),
    .results = results,
    .loss_causes = loss_causes,
    .prepare = tunnel_prepare,
    .create = create,
    .node_started = node_started,
    .node_stopped = node_stopped,
    .report = report,
    .destroy = destroy,
};

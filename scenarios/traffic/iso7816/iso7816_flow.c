/* Smart-card sessions: a card is inserted, answers the reader's APDUs, and is extracted. */
#include "scenarios/loader/node_set.h"
#include "scenarios/traffic/iso7816/settings.h"
#include "scenarios/world/histogram.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/zcl/octets.h"
#include "ta_clusters/iso7816/iso7816.h"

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

#define LOSS_TIMED_OUT "session_timed_out"
#define LOSS_READER_BUSY "reader_busy"
static const char *const loss_causes[] = {LOSS_READER_BUSY, LOSS_NO_SERVER, LOSS_TIMED_OUT, NULL};

typedef struct tunnel_state tunnel_state;

typedef enum {
    CARD_OUT,
    CARD_INSERTING,
    CARD_IN,
    CARD_EXTRACTING
} card_phase;

typedef struct {
    tunnel_state *owner;
    series_pair *pair;
    card_phase phase;
    zcl_address reader;
    uint32_t attempts, commands;
    random_stream delays;
    uint64_t timer;
} card;

struct tunnel_state {
    const tunnel_settings *settings;
    world *world;
    series sessions;
    card *cards;
    struct {
        zcl_cluster *server;
        stack_tag session;
        uint32_t responses;
        sim_time asked_at;
        uint64_t timer, presence_timer;
        uint16_t card;
        service_discovery presence;
    } reader;
    histogram round_trips;
    uint64_t busy_refusals, ejections;
};

static bool is_in_reader(const card *token)
{
    return token->phase == CARD_INSERTING || token->phase == CARD_IN;
}

static void stop_timer(const tunnel_state *state, uint64_t *timer)
{
    if (*timer)
        world_cancel(state->world, *timer);
    *timer = 0;
}

static void start_timer(const tunnel_state *state, uint64_t *timer, sim_time delay,
                        void (*fire)(void *context), void *context)
{
    stop_timer(state, timer);
    *timer = world_schedule(state->world, delay, fire, context);
}

/* The reader updates a binary file at offset `number`, and the card answers with data and 90 00. */
static zcl_octets make_apdu(const tunnel_state *state, stack_tag session, uint32_t number, bool response,
                            uint8_t apdu[ISO7816_MAX_APDU])
{
    size_t size = response ? state->settings->response_size : state->settings->command_size;
    series_fill(&state->sessions, session, 2 * number + response, apdu, size);
    if (response) {
        memcpy(apdu + size - 2, (uint8_t[]){0x90, 0x00}, 2);
    } else {
        uint8_t header[] = {0x00, 0xd6, (uint8_t)(number >> 8 & 0x7f), (uint8_t)number, (uint8_t)(size - 5)};
        memcpy(apdu, header, MIN(size, sizeof header));
    }
    return (zcl_octets){apdu, size};
}

static bool is_intact(const tunnel_state *state, const zcl_message *message, uint32_t number, bool response)
{
    uint8_t buffer[ISO7816_MAX_APDU];
    zcl_octets sent = make_apdu(state, message->tag, number, response, buffer);
    zcl_octets got = ((const iso7816_transfer *)message->payload)->apdu;
    return zcl_octets_equal(got, sent);
}

/* Whether it is another APDU of the session: a very late retry has brought an earlier one again, or has
 * brought the insertion again and so made the reader start afresh. */
static bool is_out_of_turn(const tunnel_state *state, const zcl_message *message, uint32_t awaited,
                           bool response)
{
    if (is_intact(state, message, awaited, response))
        return false;
    for (uint32_t number = 0; number < state->settings->apdus; number++)
        if (is_intact(state, message, number, response))
            return true;
    return false;
}

static zcl_request apdu_request(const tunnel_state *state, stack_tag session)
{
    return (zcl_request){.tag = session,
                         .aps_ack = true,
                         .disable_default_response = true,
                         .long_frames = state->settings->carrier == BY_PARTITION ? ZCL_LONG_PARTITIONED
                                                                                 : ZCL_LONG_FRAGMENTED};
}

/* The reader */

static void close_session(tunnel_state *state)
{
    state->reader.session = STACK_NO_TAG;
    stop_timer(state, &state->reader.timer);
    stop_timer(state, &state->reader.presence_timer);
    discovery_stop(&state->reader.presence);
}

static void eject(tunnel_state *state)
{
    flow_note_timeout(state->sessions.running, state->reader.session, state->settings->series.to.indices[0],
                      LOSS_TIMED_OUT);
    close_session(state);
    state->ejections++;
    iso7816_eject(state->reader.server);
}

static void on_silence(void *context)
{
    tunnel_state *state = context;
    state->reader.timer = 0;
    eject(state);
}

static void watch_card(tunnel_state *state);

static void on_presence(void *context, unsigned matches)
{
    if (matches > 0)
        watch_card(context);
    else
        eject(context);
}

/* TA 5.7.2.3.2. */
static void check_presence(void *context)
{
    tunnel_state *state = context;
    state->reader.presence_timer = 0;
    discovery_start(&state->reader.presence, zcl_stack(state->reader.server),
                    &(service_query){.cluster = ISO7816_CLUSTER,
                                     .side = ZCL_CLIENT,
                                     .one_node = true,
                                     .node = state->reader.card,
                                     .done = on_presence,
                                     .context = state});
}

static void watch_card(tunnel_state *state)
{
    discovery_stop(&state->reader.presence);
    if (state->settings->presence_check)
        start_timer(state, &state->reader.presence_timer, state->settings->presence_check, check_presence,
                    state);
}

static void send_command(void *context)
{
    tunnel_state *state = context;
    state->reader.timer = world_schedule(state->world, state->settings->timeout, on_silence, state);
    watch_card(state);
    if (state->reader.responses == state->settings->apdus)
        return;
    uint8_t buffer[ISO7816_MAX_APDU];
    zcl_request request = apdu_request(state, state->reader.session);
    state->reader.asked_at = world_now(state->world);
    iso7816_send_to_card(state->reader.server,
                         make_apdu(state, state->reader.session, state->reader.responses, false, buffer),
                         &request);
}

static void take_response(tunnel_state *state, series_pair *pair, const zcl_message *message)
{
    if (state->reader.responses == state->settings->apdus ||
        is_out_of_turn(state, message, state->reader.responses, true))
        return;
    if (!is_intact(state, message, state->reader.responses, true)) {
        series_arrived(pair, message->tag, false);
        return;
    }
    histogram_add(&state->round_trips, world_now(state->world) - state->reader.asked_at);
    if (++state->reader.responses == state->settings->apdus)
        series_arrived(pair, message->tag, true);
    start_timer(state, &state->reader.timer, 0, send_command, state);
}

static void at_reader(void *context, zcl_cluster *server, const zcl_message *message)
{
    (void)server;
    tunnel_state *state = context;
    series_pair *pair = series_pair_of(&state->sessions, message->tag);
    uint8_t command = message->origin.header.command;
    if (message->origin.header.global)
        return;
    if (command == ISO7816_EXTRACT) {
        close_session(state);
    } else if (pair && command == ISO7816_INSERT) {
        state->reader.session = message->tag;
        state->reader.responses = 0;
        if (message->tag == pair->tag && is_in_reader(&state->cards[pair->index])) /* or it has given up */
            flow_forget_causes(state->sessions.running, message->tag);
        state->reader.card = message->origin.from.address;
        start_timer(state, &state->reader.timer, 0, send_command, state); /* after the Default Response */
    } else if (pair && message->tag == state->reader.session) {
        take_response(state, pair, message);
    }
}

static void on_reader_event(void *context, zcl_cluster *server, int event, const void *data)
{
    (void)server;
    tunnel_state *state = context;
    if (event == ISO7816_INSERTION_REFUSED)
        state->busy_refusals += flow_owns(state->sessions.running, ((const zcl_message *)data)->tag, NULL);
    else if (event == ZCL_EVENT_RESET) /* it is FREE, and its next card may be another flow's */
        close_session(state);
}

/* The cards */

static zcl_cluster *client_of(const card *token)
{
    return zcl_find_cluster(token->pair->from->endpoint, ISO7816_CLUSTER, ZCL_CLIENT);
}

static void enter(card *token, card_phase phase)
{
    token->phase = phase;
    stop_timer(token->owner, &token->timer);
    zcl_cancel(token->pair->from->stack, token);
}

static void take_out(card *token)
{
    enter(token, CARD_OUT);
    series_end(token->pair);
}

static void tell_reader(card *token, card_phase phase, uint8_t command, zcl_response_handler on_response)
{
    token->timer = 0;
    enter(token, phase);
    zcl_request request = {.to = token->reader,
                           .tag = token->pair->tag,
                           .aps_ack = true,
                           .on_response = on_response,
                           .context = token};
    if (zcl_send(client_of(token), command, NULL, &request) != ZCL_SUCCESS)
        take_out(token);
}

static void on_extracted(void *context, const zcl_message *response)
{
    (void)response;
    take_out(context);
}

static void extract(void *context)
{
    tell_reader(context, CARD_EXTRACTING, ISO7816_EXTRACT, on_extracted);
}

static void give_up(void *context)
{
    const card *token = context;
    flow_note_timeout(token->owner->sessions.running, token->pair->tag, token->pair->from->index,
                      LOSS_TIMED_OUT);
    extract(context);
}

static void await_command(card *token)
{
    enter(token, CARD_IN);
    start_timer(token->owner, &token->timer, token->owner->settings->timeout, give_up, token);
}

static void insert(void *context);

static void on_inserted(void *context, const zcl_message *response)
{
    card *token = context;
    tunnel_state *state = token->owner;
    zcl_status status = zcl_response_status(response);
    if (status == ZCL_SUCCESS) {
        await_command(token);
    } else if (token->attempts < state->settings->attempts) {
        double delay = (0.5 + random_uniform(&token->delays)) * (double)state->settings->retry_delay;
        start_timer(state, &token->timer, (sim_time)delay, insert, token);
    } else {
        if (status == ZCL_FAILURE)
            flow_note_loss(state->sessions.running, token->pair->tag, token->pair->to->index,
                           LOSS_READER_BUSY);
        else
            flow_note_timeout(state->sessions.running, token->pair->tag, token->pair->from->index,
                              LOSS_TIMED_OUT);
        take_out(token);
    }
}

static void insert(void *context)
{
    card *token = context;
    token->attempts++;
    tell_reader(token, CARD_INSERTING, ISO7816_INSERT, on_inserted);
}

static void on_last_response_gone(void *context, bool sent)
{
    (void)sent;
    extract(context);
}

static void respond(void *context)
{
    card *token = context;
    const tunnel_state *state = token->owner;
    uint8_t buffer[ISO7816_MAX_APDU];
    iso7816_transfer transfer = {make_apdu(state, token->pair->tag, token->commands++, true, buffer)};
    zcl_request request = apdu_request(state, token->pair->tag);
    request.to = token->reader;
    request.context = token;
    token->timer = 0;
    if (token->commands == state->settings->apdus)
        request.confirm = on_last_response_gone;
    else
        await_command(token);
    if (zcl_send(client_of(token), ISO7816_TRANSFER_APDU, &transfer, &request) != ZCL_SUCCESS)
        start_timer(state, &token->timer, 0, extract, token);
}

static void at_card(void *context, zcl_cluster *client, const zcl_message *message)
{
    (void)client;
    card *token = context;
    const tunnel_state *state = token->owner;
    /* A command also tells a card that its insertion was accepted. */
    if (message->origin.header.global || message->tag != token->pair->tag || !is_in_reader(token) ||
        is_out_of_turn(state, message, token->commands, false))
        return;
    enter(token, CARD_IN);
    if (is_intact(state, message, token->commands, false)) {
        start_timer(state, &token->timer, state->settings->card_time, respond, token);
    } else {
        series_arrived(token->pair, message->tag, false);
        extract(token);
    }
}

static void begin_session(void *context, series_pair *pair, zcl_address peer)
{
    card *token = &((tunnel_state *)context)->cards[pair->index];
    token->reader = peer;
    token->attempts = token->commands = 0;
    insert(token);
}

static void *create(flow *running)
{
    tunnel_state *state = g_new0(tunnel_state, 1);
    const tunnel_settings *settings = state->settings = flow_entry(running)->settings;
    state->world = flow_world(running);
    size_t size = (size_t)settings->apdus * (size_t)(settings->command_size + settings->response_size);
    series_start(
        &state->sessions, running, &settings->series,
        (series_exchange){.size = size,
                          .begin = begin_session,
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
    static const zcl_listener reader = {.received = at_reader, .event = on_reader_event},
                              holder = {.received = at_card};
    tunnel_state *state = context;
    if (node_set_includes(state->settings->series.to, node->index)) {
        state->reader.server = zcl_find_cluster(node->endpoint, ISO7816_CLUSTER, ZCL_SERVER);
        zcl_listen(state->reader.server, &reader, state);
    }
    for (size_t i = 0; i < state->sessions.pair_count; i++)
        if (state->cards[i].pair->from == node)
            zcl_listen(client_of(&state->cards[i]), &holder, &state->cards[i]);
}

static void node_stopped(void *context, world_node *node)
{
    tunnel_state *state = context;
    if (node_set_includes(state->settings->series.to, node->index))
        close_session(state);
    for (size_t i = 0; i < state->sessions.pair_count; i++)
        if (state->cards[i].pair->from == node)
            enter(&state->cards[i], CARD_OUT);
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

/* The reader's application: it sends each command, and ejects a card that has fallen silent. */
#include "scenarios/traffic/iso7816/tunnel.h"

void tunnel_close_session(tunnel_state *state)
{
    state->reader.session = STACK_NO_TAG;
    tunnel_stop_timer(state, &state->reader.timer);
    tunnel_stop_timer(state, &state->reader.presence_timer);
    discovery_stop(&state->reader.presence);
}

static void eject(tunnel_state *state)
{
    flow_note_timeout(state->sessions.running, state->reader.session, state->settings->series.to.indices[0],
                      LOSS_TIMED_OUT);
    tunnel_close_session(state);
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
        tunnel_start_timer(state, &state->reader.presence_timer, state->settings->presence_check,
                           check_presence, state);
}

static void send_command(void *context)
{
    tunnel_state *state = context;
    state->reader.timer = world_schedule(state->world, state->settings->timeout, on_silence, state);
    watch_card(state);
    if (state->reader.responses == state->settings->apdus)
        return;
    uint8_t buffer[ISO7816_MAX_APDU];
    zcl_request request = tunnel_request(state, state->reader.session);
    state->reader.asked_at = world_now(state->world);
    iso7816_send_to_card(
        state->reader.server,
        tunnel_make_apdu(state, state->reader.session, state->reader.responses, false, buffer), &request);
}

static void take_response(tunnel_state *state, series_pair *pair, const zcl_message *message)
{
    if (state->reader.responses == state->settings->apdus ||
        tunnel_is_out_of_turn(state, message, state->reader.responses, true))
        return;
    if (!tunnel_is_intact(state, message, state->reader.responses, true)) {
        series_arrived(pair, message->tag, false);
        return;
    }
    histogram_add(&state->round_trips, world_now(state->world) - state->reader.asked_at);
    if (++state->reader.responses == state->settings->apdus)
        series_arrived(pair, message->tag, true);
    tunnel_start_timer(state, &state->reader.timer, 0, send_command, state);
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
        /* A card that has said all may leave a reader that a repeated insertion made start afresh. */
        flow_note_timeout(state->sessions.running, state->reader.session,
                          state->settings->series.to.indices[0], LOSS_TIMED_OUT);
        tunnel_close_session(state);
    } else if (pair && command == ISO7816_INSERT) {
        state->reader.session = message->tag;
        state->reader.responses = 0;
        if (message->tag == pair->tag &&
            tunnel_card_is_in_reader(&state->cards[pair->index])) /* or it has given up */
            flow_forget_causes(state->sessions.running, message->tag);
        state->reader.card = message->origin.from.address;
        tunnel_start_timer(state, &state->reader.timer, 0, send_command,
                           state); /* after the Default Response */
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
        tunnel_close_session(state);
}

void tunnel_reader_started(tunnel_state *state, const world_node *node)
{
    static const zcl_listener listener = {.received = at_reader, .event = on_reader_event};
    state->reader.server = zcl_find_cluster(node->endpoint, ISO7816_CLUSTER, ZCL_SERVER);
    zcl_listen(state->reader.server, &listener, state);
}

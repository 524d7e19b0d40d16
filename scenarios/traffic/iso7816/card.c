/* A card's application: it asks to be inserted, answers each command, and leaves. */
#include "scenarios/traffic/iso7816/tunnel.h"

bool tunnel_card_is_in_reader(const card *token)
{
    return token->phase == CARD_INSERTING || token->phase == CARD_IN;
}

static zcl_cluster *client_of(const card *token)
{
    return zcl_find_cluster(token->pair->from->endpoint, ISO7816_CLUSTER, ZCL_CLIENT);
}

static void enter(card *token, card_phase phase)
{
    token->phase = phase;
    tunnel_stop_timer(token->owner, &token->timer);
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
    tunnel_start_timer(token->owner, &token->timer, token->owner->settings->timeout, give_up, token);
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
        tunnel_start_timer(state, &token->timer, (sim_time)delay, insert, token);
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
    iso7816_transfer transfer = {tunnel_make_apdu(state, token->pair->tag, token->commands++, true, buffer)};
    zcl_request request = tunnel_request(state, token->pair->tag);
    request.to = token->reader;
    request.context = token;
    token->timer = 0;
    if (token->commands == state->settings->apdus)
        request.confirm = on_last_response_gone;
    else
        await_command(token);
    if (zcl_send(client_of(token), ISO7816_TRANSFER_APDU, &transfer, &request) != ZCL_SUCCESS)
        tunnel_start_timer(state, &token->timer, 0, extract, token);
}

static void at_card(void *context, zcl_cluster *client, const zcl_message *message)
{
    (void)client;
    card *token = context;
    const tunnel_state *state = token->owner;
    /* A command also tells a card that its insertion was accepted. */
    if (message->origin.header.global || message->tag != token->pair->tag ||
        !tunnel_card_is_in_reader(token) || tunnel_is_out_of_turn(state, message, token->commands, false))
        return;
    enter(token, CARD_IN);
    if (tunnel_is_intact(state, message, token->commands, false)) {
        tunnel_start_timer(state, &token->timer, state->settings->card_time, respond, token);
    } else {
        series_arrived(token->pair, message->tag, false);
        extract(token);
    }
}

void tunnel_begin_session(void *context, series_pair *pair, zcl_address peer)
{
    card *token = &((tunnel_state *)context)->cards[pair->index];
    token->reader = peer;
    token->attempts = token->commands = 0;
    insert(token);
}

void tunnel_card_started(card *token)
{
    static const zcl_listener listener = {.received = at_card};
    zcl_listen(client_of(token), &listener, token);
}

void tunnel_card_stopped(card *token)
{
    enter(token, CARD_OUT);
}

/* What a player sends. Each other player gets its controls one at a time, each repeated until answered. */
#include "stack/nwk/nwk.h"
#include "stack/zcl/global.h"
#include "ta_clusters/gaming/sides.h"

zcl_cluster *game_client(const game *match)
{
    return zcl_find_cluster(zcl_endpoint_of(match->server), GAMING_CLUSTER, ZCL_CLIENT);
}

/* NULL if the endpoint has only the client. */
static game *game_of(const zcl_cluster *client)
{
    const zcl_cluster *server = zcl_find_cluster(zcl_endpoint_of(client), GAMING_CLUSTER, ZCL_SERVER);
    return server ? zcl_state(server) : NULL;
}

static void give_up_on(game_peer *peer)
{
    game *match = peer->owner;
    if (!peer->playing)
        return;
    game_dismiss(match, peer);
    zcl_raise(match->server, match->phase == GAME_JOINING ? GAMING_REFUSED : GAMING_GAVE_UP, NULL);
    game_review(match);
}

static void send_next(game_peer *peer);

static void on_answer(void *context, const zcl_message *answer)
{
    game_peer *peer = context;
    game *match = peer->owner;
    guint command = GPOINTER_TO_UINT(g_queue_pop_head(&peer->outbox));
    bool answered = answer && !answer->origin.header.global;
    bool accepted = answered && ((const gaming_response *)answer->payload)->status & GAMING_SUCCESS;
    if (!answered)
        g_queue_clear(&peer->outbox);
    send_next(peer);
    if (!answered || (!accepted && (command == GAMING_JOIN_GAME || command == GAMING_START_GAME))) {
        give_up_on(peer);
    } else if (command == GAMING_JOIN_GAME && match->phase == GAME_JOINING && match->master == peer) {
        match->is_master = match->join.as_master;
        if (match->is_master)
            match->master = NULL;
        game_enter(match, match->is_master ? GAME_HOSTING : GAME_JOINED);
    }
}

static void send_next(game_peer *peer)
{
    game *match = peer->owner;
    if (peer->asking.running || g_queue_is_empty(&peer->outbox))
        return;
    exchange_start(&peer->asking,
                   &(exchange_request){.cluster = game_client(match),
                                       .peer = peer->address,
                                       .command = (uint8_t)GPOINTER_TO_UINT(g_queue_peek_head(&peer->outbox)),
                                       .sequence = zcl_next_sequence(zcl_stack(match->server)),
                                       .payload = &match->join, /* no other of these commands has one */
                                       .patience = match->options.patience,
                                       .done = on_answer,
                                       .context = peer});
}

void game_tell(game_peer *peer, uint8_t command)
{
    g_queue_push_tail(&peer->outbox, GUINT_TO_POINTER(command));
    send_next(peer);
}

void game_tell_all(game *match, uint8_t command)
{
    for (guint i = 0; i < match->peers->len; i++) {
        game_peer *peer = match->peers->pdata[i];
        if (peer->playing)
            game_tell(peer, command);
    }
}

void game_prepare_join(game *match, bool as_master)
{
    zcl_octets name = zcl_get(match->server, GAMING_NAME_OF_GAME).octets;
    if (name.length > 0)
        memcpy(match->name, name.bytes, name.length);
    match->join = (gaming_join){
        (uint16_t)zcl_get_number(match->server, GAMING_GAME_ID), as_master, {match->name, name.length}};
}

static bool is_listed(const uint16_t *addresses, size_t count, uint16_t address)
{
    for (size_t i = 0; i < count; i++)
        if (addresses[i] == address)
            return true;
    return false;
}

static void on_players(void *context, const zcl_message *answer)
{
    game *match = context;
    const zcl_value *list = zcl_value_in(answer, GAMING_LIST_OF_CURRENT_PLAYERS);
    uint16_t players[GAMING_MAX_PLAYERS], own = nwk_address(zcl_stack(match->server));
    size_t count = list ? game_parse_list(list->octets, players, GAMING_MAX_PLAYERS) : 0;
    zcl_address address = match->master->address;
    if (!is_listed(players, count, own)) {
        give_up_on(match->master);
        return;
    }
    for (guint i = 0; i < match->peers->len; i++) {
        game_peer *peer = match->peers->pdata[i];
        if (!is_listed(players, count, peer->address.address))
            game_dismiss(match, peer);
    }
    for (size_t i = 0; i < count; i++) {
        address.address = players[i];
        if (players[i] != own)
            game_admit(match, address);
    }
    game_enter(match, GAME_STARTING);
}

void game_read_players(game *match)
{
    static const uint16_t attribute = GAMING_LIST_OF_CURRENT_PLAYERS;
    static const zcl_list wanted = {&attribute, 1};
    exchange_start(&match->reading,
                   &(exchange_request){.cluster = game_client(match),
                                       .peer = match->master->address,
                                       .global = true,
                                       .command = ZCL_READ_ATTRIBUTES,
                                       .sequence = zcl_next_sequence(zcl_stack(match->server)),
                                       .payload = &wanted,
                                       .patience = match->options.patience,
                                       .done = on_players,
                                       .context = match});
}

/* A player that is being waited for may be gone. Repeating Join Game or Start Game finds out. */
static void remind(game *match)
{
    for (guint i = 0; i < match->peers->len; i++) {
        game_peer *peer = match->peers->pdata[i];
        if (!peer->playing || peer->asking.running)
            continue;
        if (match->phase == GAME_JOINED && peer == match->master)
            game_tell(peer, GAMING_JOIN_GAME);
        else if (match->phase >= GAME_STARTING && match->ready && (!peer->ready || peer->paused))
            game_tell(peer, GAMING_START_GAME);
    }
}

void game_repeat(game *match)
{
    zcl_request nearby = {
        .to = ZCL_AWAKE_BROADCAST, .radius = match->options.radius, .disable_default_response = true};
    gaming_announcement offer = game_announcement(match);
    if (match->options.browsing && match->phase == GAME_SEEKING)
        game_browse(match);
    else if (match->options.searching && match->phase == GAME_SEEKING)
        zcl_send(game_client(match), GAMING_SEARCH_GAME, &(gaming_search){true, offer.game}, &nearby);
    else if (match->options.announcing && game_has_room(match))
        zcl_send(match->server, GAMING_GAME_ANNOUNCEMENT, &offer, &nearby);
    else
        remind(match);
}

bool gaming_act(zcl_cluster *server, uint32_t actions, stack_tag tag)
{
    const game *match = zcl_state(server);
    if ((zcl_get_number(server, GAMING_STATUS) & (GAMING_IN_PLAY | GAMING_IN_PAUSE)) != GAMING_IN_PLAY)
        return false;
    for (guint i = 0; i < match->peers->len; i++) {
        const game_peer *peer = match->peers->pdata[i];
        if (peer->playing)
            zcl_send(game_client(match), GAMING_ACTION_CONTROL, &(gaming_action){actions},
                     &(zcl_request){.to = peer->address,
                                    .tag = tag,
                                    .aps_ack = match->options.acknowledge_actions,
                                    .disable_default_response = true});
    }
    return true;
}

zcl_status gaming_handle_announcement(zcl_cluster *client, const zcl_message *message)
{
    game *match = game_of(client);
    const gaming_announcement *offer = message->payload;
    if (!match || match->phase != GAME_SEEKING ||
        offer->game != zcl_get_number(match->server, GAMING_GAME_ID) ||
        !(offer->master || zcl_get_number(match->server, GAMING_GAME_MASTER)))
        return ZCL_SUCCESS;
    game_approach(match, message->origin.from, offer->master);
    return ZCL_SUCCESS;
}

/* An action is refused only by a device that is not in this game. */
zcl_status gaming_handle_response(zcl_cluster *client, const zcl_message *message)
{
    const gaming_response *response = message->payload;
    const game *match = game_of(client);
    game_peer *peer = match ? game_find_peer(match, message->origin.from) : NULL;
    if (peer && match->phase == GAME_PLAYING && response->command == GAMING_ACTION_CONTROL &&
        response->status & GAMING_FAILURE)
        give_up_on(peer);
    return ZCL_SUCCESS;
}

/* What a player makes of the others' commands. */
#include "ta_clusters/gaming/sides.h"

#define NOT_A_PLAYER "not in this game"

/* `refusal` is NULL for success. Like a Default Response, it goes only to a unicast, and a sender that has
 * disabled that hears only of failure. */
static zcl_status respond(zcl_cluster *server, const zcl_message *message, const char *refusal)
{
    const zcl_origin *origin = &message->origin;
    if (origin->unicast && (refusal || !origin->header.disable_default_response))
        zcl_reply(server, origin, GAMING_GENERAL_RESPONSE,
                  &(gaming_response){origin->header.command,
                                     refusal ? GAMING_FAILURE : GAMING_SUCCESS,
                                     {(const uint8_t *)refusal, refusal ? strlen(refusal) : 0}},
                  NULL);
    return refusal ? ZCL_FAILURE : ZCL_SUCCESS;
}

static bool answer_stranger(void *server, zcl_cluster *cluster, const zcl_message *message,
                            zcl_status *status)
{
    const zcl_header *header = &message->origin.header;
    if (cluster != server || header->global || header->manufacturer_specific ||
        header->command <= GAMING_DOWNLOAD_GAME || !message->origin.unicast)
        return false;
    zcl_reply(cluster, &message->origin, GAMING_GENERAL_RESPONSE,
              &(gaming_response){.command = header->command, .status = GAMING_NOT_RECOGNIZED}, NULL);
    *status = ZCL_UNSUP_CLUSTER_COMMAND;
    return true;
}

const zcl_listener game_stranger_listener = {.intercept = answer_stranger};

gaming_announcement game_announcement(const game *match)
{
    return (gaming_announcement){(uint16_t)zcl_get_number(match->server, GAMING_GAME_ID),
                                 zcl_get_number(match->server, GAMING_GAME_MASTER),
                                 zcl_get(match->server, GAMING_LIST_OF_GAMES).octets};
}

static bool can_play(const gaming_announcement *offer, uint16_t wanted)
{
    uint16_t games[GAMING_LAST_GAME_ID];
    for (size_t i = game_parse_list(offer->games, games, G_N_ELEMENTS(games)); i > 0; i--)
        if (games[i - 1] == wanted)
            return true;
    return wanted == offer->game;
}

/* Only a host with a free place answers a broadcast, or every idle player in earshot would. */
zcl_status gaming_handle_search(zcl_cluster *server, const zcl_message *message)
{
    const game *match = zcl_state(server);
    const gaming_search *search = message->payload;
    gaming_announcement offer = game_announcement(match);
    if (search->specific && !can_play(&offer, search->game))
        return respond(server, message, "no such game");
    if (!message->origin.unicast && !game_has_room(match))
        return ZCL_SUCCESS;
    if (search->specific && match->phase == GAME_IDLE)
        offer.game = search->game;
    return zcl_reply(server, &message->origin, GAMING_GAME_ANNOUNCEMENT, &offer, NULL);
}

static const char *join(game *match, const zcl_message *message)
{
    const gaming_join *wanted = message->payload;
    game_peer *peer = game_find_peer(match, message->origin.from);
    if (wanted->game != zcl_get_number(match->server, GAMING_GAME_ID))
        return "no such game";
    if (peer && peer->playing && (!peer->ready || match->phase == GAME_HOSTING))
        return NULL;
    if (peer) /* if it was a player, it has restarted */
        game_dismiss(match, peer);
    if (match->phase != GAME_HOSTING)
        return "not open";
    if (!game_has_room(match))
        return "game full";
    if (wanted->as_master == match->is_master)
        return match->is_master ? "has a master" : "needs a master";
    peer = game_admit(match, message->origin.from);
    peer->heard = false;
    if (wanted->as_master) {
        match->master = peer;
        game_prepare_join(match, false);
        game_enter(match, GAME_JOINED);
    }
    return NULL;
}

zcl_status gaming_handle_join(zcl_cluster *server, const zcl_message *message)
{
    zcl_status status = respond(server, message, join(zcl_state(server), message));
    game_review(zcl_state(server));
    return status;
}

/* The master's Start Game also tells a player whose Join Game went unanswered that it is in. */
static void take_start(game *match, game_peer *peer)
{
    peer->ready = true;
    if (peer == match->master && (match->phase == GAME_JOINING || match->phase == GAME_JOINED))
        game_enter(match, GAME_READING);
}

static const char *obey(game *match, game_peer *peer, uint8_t command)
{
    /* Only the master ends or restarts a game of more than two, for as long as it is there. */
    bool in_charge = !match->is_master && (!match->master || match->master == peer);
    if (command == GAMING_START_GAME) {
        take_start(match, peer);
    } else if (command == GAMING_QUIT_GAME) {
        game_dismiss(match, peer);
    } else if (command == GAMING_END_GAME) {
        if (!in_charge && (game_player_count(match) > 2 || match->phase < GAME_STARTING))
            return "not the master";
        game_enter(match, GAME_IDLE);
    } else if (!peer->ready || match->phase < GAME_STARTING) {
        return "not in play";
    } else if (command == GAMING_START_OVER) {
        if (!in_charge)
            return "not the master";
        game_start_over(match);
    } else {
        peer->paused = command == GAMING_PAUSE_GAME;
    }
    return NULL;
}

zcl_status gaming_handle_control(zcl_cluster *server, const zcl_message *message)
{
    game *match = zcl_state(server);
    const zcl_header *header = &message->origin.header;
    game_peer *peer = game_find_peer(match, message->origin.from);
    /* Another player may be ready before this one has the master's list, which then settles who plays. */
    if (header->command == GAMING_START_GAME && match->master && match->phase <= GAME_READING)
        peer = game_admit(match, message->origin.from);
    if (peer && peer->heard && header->command != GAMING_START_GAME &&
        peer->last_heard.sequence == header->sequence && peer->last_heard.command == header->command)
        return respond(server, message, NULL);
    if (!peer || !peer->playing)
        return respond(server, message, NOT_A_PLAYER);
    const char *refusal = obey(match, peer, header->command);
    peer->heard = !refusal;
    peer->last_heard = *header;
    zcl_status status = respond(server, message, refusal);
    game_review(match);
    return status;
}

/* An action may cross a Pause Game, or overtake another player's Start Game, so the phase does not matter. */
zcl_status gaming_handle_action(zcl_cluster *server, const zcl_message *message)
{
    const game_peer *peer = game_find_peer(zcl_state(server), message->origin.from);
    return respond(server, message, peer && peer->playing ? NULL : NOT_A_PLAYER);
}

/* The game itself travels out of band (A.9.3.2.2.16). */
zcl_status gaming_handle_download(zcl_cluster *server, const zcl_message *message)
{
    return respond(server, message, zcl_get_number(server, GAMING_DOWNLOADABLE) ? NULL : "not downloadable");
}

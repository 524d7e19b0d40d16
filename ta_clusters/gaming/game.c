/* One device's view of a game: its phase, its players, and the attributes that show them. */
#include "stack/nwk/nwk.h"
#include "ta_clusters/gaming/sides.h"

static void free_peer(void *data)
{
    game_peer *peer = data;
    exchange_destroy(&peer->asking);
    g_queue_clear(&peer->outbox);
    g_free(peer);
}

void game_create(zcl_cluster *server)
{
    game *match = zcl_state(server);
    match->server = server;
    match->peers = g_ptr_array_new_with_free_func(free_peer);
    zcl_listen_to_endpoint(zcl_endpoint_of(server), &game_stranger_listener, server);
}

void game_destroy(zcl_cluster *server)
{
    g_ptr_array_unref(((game *)zcl_state(server))->peers);
}

void game_reset(zcl_cluster *server)
{
    game *match = zcl_state(server);
    match->phase = GAME_IDLE; /* the game is forgotten, not over */
    game_enter(match, GAME_IDLE);
    for (guint i = 0; i < match->peers->len; i++)
        exchange_cancel(&((game_peer *)match->peers->pdata[i])->asking);
    g_ptr_array_set_size(match->peers, 0);
}

game_peer *game_find_peer(const game *match, zcl_address address)
{
    for (guint i = 0; i < match->peers->len; i++) {
        game_peer *peer = match->peers->pdata[i];
        if (peer->address.address == address.address)
            return peer;
    }
    return NULL;
}

game_peer *game_admit(game *match, zcl_address address)
{
    game_peer *peer = game_find_peer(match, address);
    if (!peer) {
        peer = g_new0(game_peer, 1);
        peer->owner = match;
        g_ptr_array_add(match->peers, peer);
    }
    if (!peer->playing) {
        peer->address = address;
        peer->playing = true;
        peer->ready = peer->paused = false;
    }
    return peer;
}

void game_dismiss(game *match, game_peer *peer)
{
    peer->playing = false;
    if (match->master == peer)
        match->master = NULL;
}

size_t gaming_other_players(const zcl_cluster *server, uint16_t addresses[GAMING_MAX_PLAYERS])
{
    const game *match = zcl_state(server);
    size_t count = 0;
    for (guint i = 0; i < match->peers->len && count < GAMING_MAX_PLAYERS; i++) {
        const game_peer *peer = match->peers->pdata[i];
        if (peer->playing)
            addresses[count++] = peer->address.address;
    }
    return count;
}

size_t game_player_count(const game *match)
{
    uint16_t others[GAMING_MAX_PLAYERS];
    return match->phase < GAME_HOSTING ? 0 : gaming_other_players(match->server, others) + 1;
}

bool game_has_room(const game *match)
{
    int64_t most = zcl_get_number(match->server, GAMING_MAX_NB_OF_PLAYERS);
    return match->phase == GAME_HOSTING && (int64_t)game_player_count(match) < MIN(most, GAMING_MAX_PLAYERS);
}

static bool has_enough_players(const game *match)
{
    int64_t fewest = zcl_get_number(match->server, GAMING_MIN_NB_OF_PLAYERS);
    return (int64_t)game_player_count(match) >= MAX(fewest, 2);
}

bool gaming_has_master(const zcl_cluster *server)
{
    return ((const game *)zcl_state(server))->master != NULL;
}

size_t game_parse_list(zcl_octets text, uint16_t *numbers, size_t capacity)
{
    size_t count = 0;
    int32_t number = -1;
    for (size_t i = 0; i <= text.length && count < capacity; i++) {
        if (i < text.length && g_ascii_isdigit(text.bytes[i])) {
            number = MIN(MAX(number, 0) * 10 + (text.bytes[i] - '0'), UINT16_MAX + 1);
            continue;
        }
        if (number >= 0 && number <= UINT16_MAX)
            numbers[count++] = (uint16_t)number;
        number = -1;
    }
    return count;
}

/* GAMING_ALL_PLAYERS_READY and GAMING_IN_PAUSE, as the players have them. */
static unsigned mood_of(const game *match)
{
    bool ready = match->ready, paused = match->paused;
    for (guint i = 0; i < match->peers->len; i++) {
        const game_peer *peer = match->peers->pdata[i];
        ready &= !peer->playing || peer->ready;
        paused |= peer->playing && peer->paused;
    }
    return (ready ? GAMING_ALL_PLAYERS_READY : 0U) | (paused ? GAMING_IN_PAUSE : 0U);
}

static void publish(game *match)
{
    g_autoptr(GString) list = g_string_new(NULL);
    size_t count = game_player_count(match);
    uint16_t players[GAMING_MAX_PLAYERS + 1] = {nwk_address(zcl_stack(match->server))};
    gaming_other_players(match->server, players + 1);
    for (size_t i = 0; i < count; i++)
        g_string_append_printf(list, "%u%c", players[i], i + 1 < count ? ';' : '.');
    unsigned status = match->phase == GAME_PLAYING   ? GAMING_IN_PLAY | mood_of(match)
                      : match->phase == GAME_HOSTING ? GAMING_ANNOUNCING
                                                     : 0;
    zcl_set(match->server, GAMING_LIST_OF_CURRENT_PLAYERS,
            (zcl_value){.octets = {(const uint8_t *)list->str, list->len}});
    zcl_set_number(match->server, GAMING_CURRENT_NB_OF_PLAYERS, (int64_t)count);
    zcl_set_number(match->server, GAMING_STATUS,
                   status | (game_has_room(match) ? GAMING_NEW_PLAYER_ALLOWED : 0));
}

static void repeat(void *context)
{
    game *match = context;
    stack_timer_start(zcl_stack(match->server), &match->timer,
                      STACK_SECONDS(zcl_get_number(match->server, GAMING_ANNOUNCEMENT_INTERVAL)), repeat,
                      match);
    game_repeat(match);
}

/* Players that press their buttons together must not go on sending together. */
static void start_repeating(game *match, stack_time earliest)
{
    zigbee_stack *stack = zcl_stack(match->server);
    stack_time jitter = stack_random_below(stack, STACK_RANDOM_APPLICATION, (uint32_t)STACK_MS(500));
    stack_timer_start(stack, &match->timer, earliest + jitter, repeat, match);
}

void game_enter(game *match, game_phase phase)
{
    game_phase before = match->phase;
    match->phase = phase;
    exchange_cancel(&match->reading);
    if (phase != GAME_SEEKING)
        game_stop_errand(match);
    if (phase <= GAME_SEEKING) {
        for (guint i = 0; i < match->peers->len; i++)
            game_dismiss(match, match->peers->pdata[i]);
        match->is_master = match->ready = match->paused = false;
    }
    if (phase == GAME_IDLE)
        stack_timer_stop(zcl_stack(match->server), &match->timer);
    else if (before == GAME_IDLE || phase == GAME_HOSTING)
        start_repeating(match, 0);
    else if (phase == GAME_STARTING)
        start_repeating(match, STACK_SECONDS(zcl_get_number(match->server, GAMING_ANNOUNCEMENT_INTERVAL)));

    if (phase == GAME_READING)
        game_read_players(match);
    else if (phase == GAME_STARTING && match->ready)
        game_tell_all(match, GAMING_START_GAME);
    game_review(match);
    if ((before == GAME_JOINING && phase > GAME_JOINING) || (before == GAME_HOSTING && phase == GAME_JOINED))
        zcl_raise(match->server, GAMING_JOINED, NULL);
    else if (before >= GAME_HOSTING && phase == GAME_IDLE)
        zcl_raise(match->server, GAMING_OVER, NULL);
}

void game_review(game *match)
{
    bool needs_master =
        match->phase == GAME_JOINING || match->phase == GAME_JOINED || match->phase == GAME_READING;
    if (needs_master && !match->master)
        game_enter(match, GAME_SEEKING);
    else if (match->phase >= GAME_STARTING && !has_enough_players(match))
        game_enter(match, GAME_IDLE);
    else if (match->phase == GAME_STARTING && (mood_of(match) & GAMING_ALL_PLAYERS_READY))
        game_enter(match, GAME_PLAYING);
    else
        publish(match);
}

void game_start_over(game *match)
{
    for (unsigned attribute = GAMING_CURRENT_GAME_LEVEL; attribute <= GAMING_COUNTER2; attribute++)
        zcl_set_number(match->server, (uint16_t)attribute, 0);
    zcl_raise(match->server, GAMING_RESTARTED, NULL);
}

void gaming_host(zcl_cluster *server, const gaming_options *options)
{
    game *match = zcl_state(server);
    if (match->phase != GAME_IDLE)
        return;
    match->options = *options;
    match->is_master = zcl_get_number(server, GAMING_GAME_MASTER);
    game_enter(match, GAME_HOSTING);
}

void gaming_seek(zcl_cluster *server, const gaming_options *options)
{
    game *match = zcl_state(server);
    if (match->phase != GAME_IDLE)
        return;
    match->options = *options;
    game_enter(match, GAME_SEEKING);
}

static bool may_press(const game *match, uint8_t command)
{
    bool in_play = match->phase == GAME_PLAYING;
    switch (command) {
    case GAMING_START_GAME:
        return !match->ready &&
               (match->phase == GAME_HOSTING ? has_enough_players(match) : match->phase > GAME_HOSTING);
    case GAMING_PAUSE_GAME:
        return in_play && !match->paused;
    case GAMING_RESUME_GAME:
        return in_play && match->paused;
    case GAMING_QUIT_GAME:
        return match->phase != GAME_IDLE;
    case GAMING_END_GAME:
        return match->phase >= GAME_HOSTING && (!match->master || (in_play && game_player_count(match) == 2));
    default:
        return command == GAMING_START_OVER && in_play && !match->master;
    }
}

bool gaming_press(zcl_cluster *server, uint8_t command)
{
    game *match = zcl_state(server);
    if (!may_press(match, command))
        return false;
    if (command == GAMING_START_GAME) {
        match->ready = true; /* told when the other players are known */
        if (match->phase == GAME_HOSTING || match->phase == GAME_STARTING)
            game_enter(match, GAME_STARTING);
        return true;
    }
    game_tell_all(match, command);
    if (command == GAMING_QUIT_GAME || command == GAMING_END_GAME) {
        game_enter(match, GAME_IDLE);
    } else if (command == GAMING_START_OVER) {
        game_start_over(match);
    } else {
        match->paused = command == GAMING_PAUSE_GAME;
        game_review(match);
    }
    return true;
}

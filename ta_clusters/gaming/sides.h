/* What the Gaming cluster's table and its parts need of each other. The server holds the state of both sides.
 */
#ifndef TA_CLUSTERS_GAMING_SIDES_H
#define TA_CLUSTERS_GAMING_SIDES_H

#include "ta_clusters/discovery.h"
#include "ta_clusters/gaming/gaming.h"

#include <glib.h>

typedef enum {
    GAME_IDLE,
    GAME_SEEKING,
    GAME_JOINING,
    GAME_HOSTING,
    GAME_JOINED,   /* waits for the master's Start Game */
    GAME_READING,  /* the master's list of players */
    GAME_STARTING, /* until every player is ready */
    GAME_PLAYING
} game_phase;

typedef struct game game;

/* It outlives a game, so that last commands are still delivered, and their repeats still known. */
typedef struct {
    game *owner;
    zcl_address address;
    bool playing, ready, paused;
    bool heard;
    zcl_header last_heard;
    GQueue outbox; /* command identifiers; the first is being sent */
    exchange asking;
} game_peer;

enum {
    GAME_MOST_LEADS = 16
};

typedef enum {
    ERRAND_NONE,
    ERRAND_ASKING_DETAILS,
    ERRAND_DOWNLOADING
} game_errand_state;

/* What a seeker does before it joins. */
typedef struct {
    game_errand_state state;
    bool has_details, has_game;
    zcl_address host;
    bool host_is_master;
    zcl_address leads[GAME_MOST_LEADS]; /* Information nodes that it has yet to ask */
    size_t lead_count;
    service_discovery search;
    exchange asking;
    stack_timer download;
} game_errand;

struct game {
    zcl_cluster *server;
    game_phase phase;
    gaming_options options;
    GPtrArray *peers;
    bool is_master, ready, paused;
    game_peer *master; /* NULL if this device is the master, or that has left */
    gaming_join join;
    uint8_t name[UINT8_MAX]; /* that `join` points to */
    exchange reading;
    stack_timer timer;
    game_errand errand;
};

/* game.c */

void game_create(zcl_cluster *server);
void game_destroy(zcl_cluster *server);
void game_reset(zcl_cluster *server);
void game_enter(game *match, game_phase phase);
/* After any change of the players: begins or ends play if that is due, and updates the attributes. */
void game_review(game *match);
void game_start_over(game *match);
bool game_has_room(const game *match);
size_t game_player_count(const game *match);
/* NULL if there is none. */
game_peer *game_find_peer(const game *match, zcl_address address);
/* Makes it a player that is neither ready nor paused, unless it is a player already. */
game_peer *game_admit(game *match, zcl_address address);
void game_dismiss(game *match, game_peer *peer);

/* client.c */

zcl_cluster *game_client(const game *match);
/* Queues a command for one player, or for all. */
void game_tell(game_peer *peer, uint8_t command);
void game_tell_all(game *match, uint8_t command);
void game_prepare_join(game *match, bool as_master);
void game_read_players(game *match);
/* What the phase calls for every AnnouncementInterval. */
void game_repeat(game *match);
zcl_status gaming_handle_announcement(zcl_cluster *client, const zcl_message *message);
zcl_status gaming_handle_response(zcl_cluster *client, const zcl_message *message);

/* details.c */

/* The game's name in an answer about its details; NULL if the answer is not about such a game. */
const zcl_octets *game_name_in(zcl_list results);

/* errand.c */

/* Joins that host, after reading the game's details and downloading it if the options say so. */
void game_approach(game *match, zcl_address host, bool host_is_master);
/* Asks the network's Information nodes for the game, and one that has it for an announcement. */
void game_browse(game *match);
void game_stop_errand(game *match);

/* server.c */

gaming_announcement game_announcement(const game *match);
/* For the endpoint, with the server as its context: it answers commands that the cluster lacks. */
extern const zcl_listener game_stranger_listener;
zcl_status gaming_handle_search(zcl_cluster *server, const zcl_message *message);
zcl_status gaming_handle_join(zcl_cluster *server, const zcl_message *message);
zcl_status gaming_handle_control(zcl_cluster *server, const zcl_message *message);
zcl_status gaming_handle_action(zcl_cluster *server, const zcl_message *message);
zcl_status gaming_handle_download(zcl_cluster *server, const zcl_message *message);

#endif

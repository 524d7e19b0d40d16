/* A player of the Gaming cluster (TA A.9). Its game is the GameID attribute, and Status shows how that
 * stands. Every function takes the server, whose endpoint must have the client too. Actions arrive through a
 * listener's `received`. */
#ifndef TA_CLUSTERS_GAMING_GAMING_H
#define TA_CLUSTERS_GAMING_GAMING_H

#include "ta_clusters/exchange.h"
#include "ta_clusters/gaming/commands.h"

enum {
    GAMING_MAX_PLAYERS = 8 /* so that ListOfCurrentPlayers fits one frame */
};

/* Events for a zcl_listener of the server, without data. They may be raised inside any call. */
enum {
    GAMING_JOINED,    /* this device is in another's game */
    GAMING_REFUSED,   /* it was not let in, and goes on looking */
    GAMING_GAVE_UP,   /* on a player that no longer answers, or denies being in the game */
    GAMING_RESTARTED, /* by Start Over */
    GAMING_DETAILS_READ,
    GAMING_DOWNLOADED,
    GAMING_DOWNLOAD_REFUSED, /* it cannot play, and is idle again */
    GAMING_OVER
};

typedef struct {
    uint8_t radius;             /* of announcements and searches */
    bool announcing, searching; /* every AnnouncementInterval, as a host and as a seeker */
    /* A seeker needs the Information client for these two (A.9.5.1). */
    bool browsing;            /* it looks for the game in Information nodes, and not by broadcast */
    bool reads_details;       /* of an announced game, before it joins */
    stack_time download_time; /* not zero if it must first download the game, which takes this long */
    bool acknowledge_actions;
    exchange_patience patience;
} gaming_options;

/* Puts the game's details (A.9.5) in the Information server that the endpoint must have. */
void gaming_publish_details(zcl_cluster *server, zcl_octets description);

/* Each is ignored unless the device is idle. A host whose GameMaster is false waits for a master to join. */
void gaming_host(zcl_cluster *server, const gaming_options *options);
void gaming_seek(zcl_cluster *server, const gaming_options *options);

/* Start Game, Pause Game, Resume Game, Quit Game, End Game or Start Over. False if the player cannot do that
 * now. The master's Start Game closes the game to new players. */
bool gaming_press(zcl_cluster *server, uint8_t command);
/* Sends Action Control to every other player. False unless the game is in play and not paused. */
bool gaming_act(zcl_cluster *server, uint32_t actions, stack_tag tag);

/* Reads a list such as "3;7." Gives how many numbers it stored. */
size_t game_parse_list(zcl_octets text, uint16_t *numbers, size_t capacity);
/* Gives the other players' network addresses, and their number. */
size_t gaming_other_players(const zcl_cluster *server, uint16_t addresses[GAMING_MAX_PLAYERS]);
/* Whether another player is its master. */
bool gaming_has_master(const zcl_cluster *server);

#endif

/* The attributes and commands of the Gaming cluster (TA A.9). */
#ifndef TA_CLUSTERS_GAMING_COMMANDS_H
#define TA_CLUSTERS_GAMING_COMMANDS_H

#include "stack/zcl/zcl.h"

extern const zcl_cluster_definition gaming_cluster;

enum {
    GAMING_CLUSTER = 0x0902,
    GAMING_LAST_GAME_ID = 0x00fe,
    GAMING_ACTION_BITS = 23
};

enum {
    GAMING_PLAYER_NAME = 0x0000,
    GAMING_NB_OF_GAMES,
    GAMING_LIST_OF_GAMES,
    GAMING_ANNOUNCEMENT_INTERVAL,
    GAMING_GAME_ID = 0x0010,
    GAMING_NAME_OF_GAME,
    GAMING_GAME_MASTER,
    GAMING_STATUS,
    GAMING_CURRENT_NB_OF_PLAYERS,
    GAMING_LIST_OF_CURRENT_PLAYERS,
    GAMING_MAX_NB_OF_PLAYERS,
    GAMING_MIN_NB_OF_PLAYERS,
    GAMING_CURRENT_GAME_LEVEL,
    GAMING_SCORE_OF_THIS_PLAYER,
    GAMING_TIMER1,
    GAMING_TIMER2,
    GAMING_TIMER3,
    GAMING_COUNTER1,
    GAMING_COUNTER2,
    GAMING_DOWNLOADABLE
};

/* Of the Status attribute. */
enum {
    GAMING_ANNOUNCING = 0x01,
    GAMING_IN_PLAY = 0x02,
    GAMING_IN_PAUSE = 0x04,
    GAMING_NEW_PLAYER_ALLOWED = 0x08,
    GAMING_ALL_PLAYERS_READY = 0x10
};

/* To the server. */
enum {
    GAMING_SEARCH_GAME,
    GAMING_JOIN_GAME,
    GAMING_START_GAME,
    GAMING_PAUSE_GAME,
    GAMING_RESUME_GAME,
    GAMING_QUIT_GAME,
    GAMING_END_GAME,
    GAMING_START_OVER,
    GAMING_ACTION_CONTROL,
    GAMING_DOWNLOAD_GAME
};

/* To the client. */
enum {
    GAMING_GAME_ANNOUNCEMENT,
    GAMING_GENERAL_RESPONSE
};

/* Of a General Response's status. */
enum {
    GAMING_SUCCESS = 0x01,
    GAMING_FAILURE = 0x02,
    GAMING_NOT_RECOGNIZED = 0x04
};

typedef struct {
    uint8_t specific;
    uint16_t game;
} gaming_search;

typedef struct {
    uint16_t game;
    bool as_master;
    zcl_octets name;
} gaming_join;

typedef struct {
    uint32_t actions;
} gaming_action;

typedef struct {
    uint16_t game;
    bool master;
    zcl_octets games;
} gaming_announcement;

typedef struct {
    uint8_t command, status;
    zcl_octets message;
} gaming_response;

#endif

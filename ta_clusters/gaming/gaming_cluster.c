#include "ta_clusters/gaming/sides.h"

static const zcl_name status_bits[] = {{GAMING_ANNOUNCING, "ANNOUNCING"},
                                       {GAMING_IN_PLAY, "IN_PLAY"},
                                       {GAMING_IN_PAUSE, "IN_PAUSE"},
                                       {GAMING_NEW_PLAYER_ALLOWED, "NEW_PLAYER_ALLOWED"},
                                       {GAMING_ALL_PLAYERS_READY, "ALL_PLAYERS_READY"},
                                       {0}};

static const zcl_attribute attributes[] = {
    {"PlayerName", GAMING_PLAYER_NAME, ZCL_STRING, .mandatory = true},
    {"NbOfGames", GAMING_NB_OF_GAMES, ZCL_UINT8, .mandatory = true, .max = 0xfe, .initial.number = 1},
    {"ListOfGames", GAMING_LIST_OF_GAMES, ZCL_STRING, .mandatory = true, .initial.octets = ZCL_TEXT("1.")},
    {"AnnouncementInterval", GAMING_ANNOUNCEMENT_INTERVAL, ZCL_UINT16, .mandatory = true, .min = 1,
     .max = UINT16_MAX, .initial.number = 5, .unit = "s"},
    {"GameID", GAMING_GAME_ID, ZCL_UINT16, .mandatory = true, .min = 1, .max = GAMING_LAST_GAME_ID,
     .initial.number = 1},
    {"NameOfGame", GAMING_NAME_OF_GAME, ZCL_STRING, .mandatory = true},
    {"GameMaster", GAMING_GAME_MASTER, ZCL_BOOL, .mandatory = true, .initial.number = true},
    {"Status", GAMING_STATUS, ZCL_MAP8, .mandatory = true, .names = status_bits},
    {"CurrentNbOfPlayers", GAMING_CURRENT_NB_OF_PLAYERS, ZCL_UINT8, .mandatory = true},
    {"ListOfCurrentPlayers", GAMING_LIST_OF_CURRENT_PLAYERS, ZCL_STRING, .mandatory = true},
    {"MaxNbOfPlayers", GAMING_MAX_NB_OF_PLAYERS, ZCL_UINT8, .mandatory = true, .initial.number = 4},
    {"MinNbOfPlayers", GAMING_MIN_NB_OF_PLAYERS, ZCL_UINT8, .mandatory = true, .initial.number = 2},
    {"CurrentGameLevel", GAMING_CURRENT_GAME_LEVEL, ZCL_UINT16, .mandatory = true},
    {"ScoreOfThisPlayer", GAMING_SCORE_OF_THIS_PLAYER, ZCL_UINT16, .mandatory = true},
    {"Timer1", GAMING_TIMER1, ZCL_UINT16, .mandatory = true},
    {"Timer2", GAMING_TIMER2, ZCL_UINT16, .mandatory = true},
    {"Timer3", GAMING_TIMER3, ZCL_UINT16, .mandatory = true},
    {"Counter1", GAMING_COUNTER1, ZCL_UINT16, .mandatory = true},
    {"Counter2", GAMING_COUNTER2, ZCL_UINT16, .mandatory = true},
    {"Downloadable", GAMING_DOWNLOADABLE, ZCL_BOOL, .mandatory = false},
    {0},
};

static const zcl_name search_kinds[] = {{0, "ANY_GAME"}, {1, "THIS_GAME"}, {0}};

static const zcl_field search_fields[] = {
    {ZCL_FIELD("SpecificGame", ZCL_ENUM8, gaming_search, specific), .names = search_kinds,
     .only_named = true},
    {ZCL_FIELD("GameID", ZCL_UINT16, gaming_search, game), .when = ZCL_IF("SpecificGame", 1)},
    {0},
};

static const zcl_field join_fields[] = {
    {ZCL_FIELD("GameID", ZCL_UINT16, gaming_join, game)},
    {ZCL_FIELD("JoinAsMaster", ZCL_BOOL, gaming_join, as_master)},
    {ZCL_FIELD("NameOfGame", ZCL_STRING, gaming_join, name)},
    {0},
};

static const zcl_name action_bits[] = {{1 << 0, "KEY_0"},
                                       {1 << 1, "KEY_1"},
                                       {1 << 2, "KEY_2"},
                                       {1 << 3, "KEY_3"},
                                       {1 << 4, "KEY_4"},
                                       {1 << 5, "KEY_5"},
                                       {1 << 6, "KEY_6"},
                                       {1 << 7, "KEY_7"},
                                       {1 << 8, "KEY_8"},
                                       {1 << 9, "KEY_9"},
                                       {1 << 10, "STAR"},
                                       {1 << 11, "HASH"},
                                       {1 << 12, "FUNCTION_1"},
                                       {1 << 13, "FUNCTION_2"},
                                       {1 << 14, "BACK"},
                                       {1 << 15, "CLEAR"},
                                       {1 << 16, "VOLUME_UP"},
                                       {1 << 17, "VOLUME_DOWN"},
                                       {1 << 18, "JOYSTICK_UP"},
                                       {1 << 19, "JOYSTICK_DOWN"},
                                       {1 << 20, "JOYSTICK_LEFT"},
                                       {1 << 21, "JOYSTICK_RIGHT"},
                                       {1 << 22, "JOYSTICK_PRESSED"},
                                       {0}};

static const zcl_field action_fields[] = {
    {ZCL_FIELD("Actions", ZCL_MAP32, gaming_action, actions), .names = action_bits},
    {0},
};

static const zcl_field announcement_fields[] = {
    {ZCL_FIELD("GameID", ZCL_UINT16, gaming_announcement, game)},
    {ZCL_FIELD("GameMaster", ZCL_BOOL, gaming_announcement, master)},
    {ZCL_FIELD("ListOfGames", ZCL_STRING, gaming_announcement, games)},
    {0},
};

static const zcl_name response_bits[] = {
    {GAMING_SUCCESS, "SUCCESS"}, {GAMING_FAILURE, "FAILURE"}, {GAMING_NOT_RECOGNIZED, "NOT_RECOGNIZED"}, {0}};

static const zcl_field response_fields[] = {
    {ZCL_FIELD("CommandID", ZCL_UINT8, gaming_response, command)},
    {ZCL_FIELD("Status", ZCL_MAP8, gaming_response, status), .names = response_bits},
    {ZCL_FIELD("Message", ZCL_STRING, gaming_response, message)},
    {0},
};

#define ANSWERED ZCL_SERVER, .mandatory = true, .response = "GeneralResponse"

static const zcl_command commands[] = {
    {"SearchGame", GAMING_SEARCH_GAME, ZCL_SERVER, .mandatory = true,
     .response = "GameAnnouncement|GeneralResponse", ZCL_PAYLOAD(gaming_search, search_fields),
     .handle = gaming_handle_search},
    {"JoinGame", GAMING_JOIN_GAME, ANSWERED, ZCL_PAYLOAD(gaming_join, join_fields),
     .handle = gaming_handle_join},
    {"StartGame", GAMING_START_GAME, ANSWERED, .handle = gaming_handle_control},
    {"PauseGame", GAMING_PAUSE_GAME, ANSWERED, .handle = gaming_handle_control},
    {"ResumeGame", GAMING_RESUME_GAME, ANSWERED, .handle = gaming_handle_control},
    {"QuitGame", GAMING_QUIT_GAME, ANSWERED, .handle = gaming_handle_control},
    {"EndGame", GAMING_END_GAME, ANSWERED, .handle = gaming_handle_control},
    {"StartOver", GAMING_START_OVER, ANSWERED, .handle = gaming_handle_control},
    {"ActionControl", GAMING_ACTION_CONTROL, ANSWERED, ZCL_PAYLOAD(gaming_action, action_fields),
     .handle = gaming_handle_action},
    {"DownloadGame", GAMING_DOWNLOAD_GAME, ZCL_SERVER, .response = "GeneralResponse",
     .handle = gaming_handle_download},
    {"GameAnnouncement", GAMING_GAME_ANNOUNCEMENT, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(gaming_announcement, announcement_fields), .handle = gaming_handle_announcement},
    {"GeneralResponse", GAMING_GENERAL_RESPONSE, ZCL_CLIENT, .mandatory = true,
     ZCL_PAYLOAD(gaming_response, response_fields), .handle = gaming_handle_response},
    {0},
};

const zcl_cluster_definition gaming_cluster = {
    .name = "gaming",
    .help = "Finds players for a game and carries their controls. Every player is both client and server.",
    .id = GAMING_CLUSTER,
    .attributes = attributes,
    .commands = commands,
    .server = {sizeof(game), game_create, game_destroy, .reset = game_reset},
};

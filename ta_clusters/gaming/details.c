/* A game's details as contents of the Information cluster (TA A.9.5). */
#include "stack/zcl/general/basic.h"
#include "stack/zcl/octets.h"
#include "ta_clusters/gaming/sides.h"
#include "ta_clusters/information/information.h"

#define NAME_TITLE "NameOfGame"

enum {
    LIST_OF_GAMES_ID = 0x0000
};

/* A row of Table A.60. */
typedef struct {
    const char *title;
    uint8_t number, type;
    zcl_octets value;
} detail;

static void install(zcl_cluster *shelf, const information_content *contents, size_t count)
{
    information_install(shelf, &(information_update){.contents = {contents, count}}, 1);
}

/* A detail's identifier is the GameID and then its number, so it is no game's. */
static void install_game(zcl_cluster *shelf, uint16_t id, const detail *details, size_t count)
{
    g_autofree uint16_t *children = g_new(uint16_t, count);
    g_autofree information_content *contents = g_new(information_content, count + 1);
    for (size_t i = 0; i < count; i++) {
        children[i] = (uint16_t)(id << 8 | details[i].number);
        contents[i] = (information_content){children[i], INFORMATION_TITLE | details[i].type,
                                            .title = zcl_octets_of(details[i].title)};
        *(details[i].type == INFORMATION_TEXT ? &contents[i].text : &contents[i].octets) = details[i].value;
    }
    contents[count] =
        (information_content){id, INFORMATION_TITLE, zcl_octets_of("GameID"), .children = {children, count}};
    install(shelf, contents, count + 1);
}

/* The attributes describe only the present game, so the others have no details. Gives the root. */
static uint16_t install_others(zcl_cluster *shelf, const zcl_cluster *server, uint16_t present)
{
    uint16_t listed[GAMING_LAST_GAME_ID], games[GAMING_LAST_GAME_ID + 1] = {present};
    size_t count = 1;
    size_t known =
        game_parse_list(zcl_get(server, GAMING_LIST_OF_GAMES).octets, listed, G_N_ELEMENTS(listed));
    for (size_t i = 0; i < known; i++) {
        if (listed[i] == present || listed[i] == LIST_OF_GAMES_ID || listed[i] > GAMING_LAST_GAME_ID)
            continue;
        games[count++] = listed[i];
        install_game(shelf, listed[i], NULL, 0);
    }
    if (count == 1)
        return present;
    install(shelf,
            &(information_content){LIST_OF_GAMES_ID, INFORMATION_TITLE, zcl_octets_of("MultipleGames"),
                                   .children = {games, count}},
            1);
    return LIST_OF_GAMES_ID;
}

static uint8_t octet_of(const zcl_cluster *server, uint16_t attribute)
{
    return (uint8_t)MIN(zcl_get_number(server, attribute), UINT8_MAX);
}

void gaming_publish_details(zcl_cluster *server, zcl_octets description)
{
    const zcl_endpoint *endpoint = zcl_endpoint_of(server);
    zcl_cluster *shelf = zcl_find_cluster(endpoint, INFORMATION_CLUSTER, ZCL_SERVER);
    const zcl_cluster *basic = zcl_find_cluster(endpoint, basic_cluster.id, ZCL_SERVER);
    uint16_t id = (uint16_t)zcl_get_number(server, GAMING_GAME_ID);
    uint8_t most = octet_of(server, GAMING_MAX_NB_OF_PLAYERS),
            fewest = octet_of(server, GAMING_MIN_NB_OF_PLAYERS);
    uint8_t level = octet_of(server, GAMING_CURRENT_GAME_LEVEL), levels = MAX(level, 1);
    uint8_t downloadable = octet_of(server, GAMING_DOWNLOADABLE), version = 1;
    const detail details[] = {
        {NAME_TITLE, 0x01, INFORMATION_TEXT, zcl_get(server, GAMING_NAME_OF_GAME).octets},
        {"NameOfManufacturer", 0x02, INFORMATION_TEXT,
         basic ? zcl_get(basic, BASIC_MANUFACTURER_NAME).octets : (zcl_octets){0}},
        {"VersionOfGame", 0x03, INFORMATION_OCTETS, {&version, 1}},
        {"DescriptionOfGame", 0x04, INFORMATION_TEXT, description},
        {"MaxNbOfPlayers", 0x05, INFORMATION_OCTETS, {&most, 1}},
        {"MinNbOfPlayers", 0x06, INFORMATION_OCTETS, {&fewest, 1}},
        {"TotalDifficultyLevels", 0x07, INFORMATION_OCTETS, {&levels, 1}},
        {"LevelOfThisPlayer", 0x08, INFORMATION_OCTETS, {&level, 1}},
        {"GameDownloadable", 0x0e, INFORMATION_OCTETS, {&downloadable, 1}}};
    install_game(shelf, id, details, G_N_ELEMENTS(details));
    uint16_t root = install_others(shelf, server, id);
    if (zcl_get_number(shelf, INFORMATION_ROOT_ID) == INFORMATION_NO_ROOT)
        zcl_set_number(shelf, INFORMATION_ROOT_ID, root);
}

/* The text has the name in a child of the game's content, and Figure A.103 in that content itself. */
const zcl_octets *game_name_in(zcl_list results)
{
    const information_result *items = results.items;
    for (size_t i = 0; i < results.count; i++)
        if (information_has_content(items[i].status) &&
            zcl_octets_equal(items[i].content.title, zcl_octets_of(NAME_TITLE)))
            return &items[i].content.text;
    return NULL;
}

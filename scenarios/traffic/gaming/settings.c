#include "scenarios/traffic/gaming/settings.h"

#include "scenarios/loader/node_set.h"
#include "scenarios/zcl/node_clusters.h"
#include "ta_clusters/information/information.h"
#include "ta_clusters/partition/partition.h"

enum {
    LONGEST_DESCRIPTION = 1000
};

static const char *const discoveries[] = {"announce", "search", "information", NULL};
static const char *const buttons[] = {"pause", "resume", "quit", "end", "start_over", NULL};

static const scenario_key move_keys[] = {
    {"at", KEY_DURATION, KEY_IN(game_move, at), .required = true, .help = "When, from the start of the run."},
    {"player", KEY_NODE, KEY_IN(game_move, player), .required = true,
     .help = "The host or one of the players."},
    {"press", KEY_CHOICE, KEY_IN(game_move, button), .choices = buttons, .required = true,
     .help = "The button."},
    {0},
};
static const scenario_key move_key = {.type = KEY_SECTION, .size = sizeof(game_move), .keys = move_keys};

#define SETTING(member) KEY_IN(gaming_settings, member)
const scenario_key gaming_keys[] = {
    {"host", KEY_NODE, SETTING(host), .required = true,
     .help = "The node that offers the game. Its Gaming attributes describe it."},
    {"players", KEY_NODES, SETTING(players), .required = true, .help = "The others that want to play."},
    {"discovery", KEY_CHOICE, SETTING(discovery), .choices = discoveries, .fallback = "announce",
     .help =
         "The host broadcasts Game Announcement, or the players Search Game, or they look for the game among "
         "the contents of the Information nodes that answer Match_Desc_req."},
    {"read_details", KEY_BOOL, SETTING(options.reads_details), .fallback = "false",
     .help = "Before it joins, a player reads the game's details from the host's Information cluster."},
    {"description", KEY_TEXT, SETTING(description), .if_absent = "an empty one",
     .help = "DescriptionOfGame, among those details."},
    {"download", KEY_DURATION, SETTING(options.download_time), .min = 1000, .max = 3600e6,
     .if_absent = "the players have the game",
     .help =
         "Before it joins, a player sends Download Game, and takes this long to get the game out of band."},
    {"radius", KEY_INTEGER, SETTING(options.radius), .min = 1, .max = 30, .fallback = "2",
     .help = "The hops that those broadcasts travel. From one end device to another takes two."},
    {"lobby", KEY_DURATION, SETTING(lobby), .fallback = "20s",
     .help = "How long after `start` the master waits for everyone. Then MinNbOfPlayers will do."},
    {"action_interval", KEY_DURATION, SETTING(action_interval), .min = 1000, .max = 3600e6,
     .fallback = "500ms", .help = "The mean time between one player's actions, which are a Poisson process."},
    {"aps_ack", KEY_BOOL, SETTING(options.acknowledge_actions), .fallback = "false",
     .help = "Send actions with APS acknowledgements and retries."},
    {"moves", KEY_LIST, SETTING(moves), .item = &move_key, .if_absent = "the master ends the game at `stop`",
     .help = "Buttons that players press."},
    {"timeout", KEY_DURATION, SETTING(options.patience.timeout), .min = 1000, .max = 3600e6, .fallback = "1s",
     .help = "The wait for a General Response before a control is repeated, plus up to a quarter."},
    {"attempts", KEY_INTEGER, SETTING(options.patience.attempts), .min = 1, .max = UINT16_MAX,
     .fallback = "6", .help = "How often a control is sent to a player before that is given up."},
    {0},
};

static bool takes_part(const gaming_settings *settings, uint32_t node)
{
    return node == settings->host || node_set_includes(settings->players, node);
}

static const zcl_value *preset_of(const scenario *plan, uint32_t node, uint16_t attribute)
{
    return node_clusters_preset(plan->nodes[node].clusters, GAMING_CLUSTER, ZCL_SERVER, attribute);
}

static void suggest(scenario *plan, uint32_t node, uint16_t attribute, zcl_value value)
{
    if (!preset_of(plan, node, attribute))
        node_preset_attribute(plan, node, &gaming_cluster, ZCL_SERVER, (zcl_preset){attribute, value}, NULL);
}

static zcl_value text_value(const char *text)
{
    return (zcl_value){ZCL_STRING, .octets = {(const uint8_t *)text, MIN(strlen(text), UINT8_MAX - 1U)}};
}

/* What the scenario leaves open: the host's game differs from other flows', and the players take it over. */
static void describe_game(scenario *plan, const gaming_settings *settings, int64_t game, uint32_t node)
{
    static const uint16_t shared[] = {GAMING_GAME_ID, GAMING_NAME_OF_GAME, GAMING_MAX_NB_OF_PLAYERS,
                                      GAMING_MIN_NB_OF_PLAYERS};
    for (size_t i = 0; i < G_N_ELEMENTS(shared); i++) {
        const zcl_value *hosts = preset_of(plan, settings->host, shared[i]);
        if (hosts)
            suggest(plan, node, shared[i], *hosts);
    }
    size_t most = MIN(settings->players.count + 1, GAMING_MAX_PLAYERS);
    suggest(plan, node, GAMING_MAX_NB_OF_PLAYERS, (zcl_value){ZCL_UINT8, .number = (int64_t)most});
    suggest(plan, node, GAMING_GAME_ID, (zcl_value){ZCL_UINT16, .number = game});
    g_autofree char *list = g_strdup_printf("%d.", (int)preset_of(plan, node, GAMING_GAME_ID)->number);
    suggest(plan, node, GAMING_LIST_OF_GAMES, text_value(scenario_strdup(plan, list)));
    uint16_t games[GAMING_LAST_GAME_ID];
    size_t count =
        game_parse_list(preset_of(plan, node, GAMING_LIST_OF_GAMES)->octets, games, G_N_ELEMENTS(games));
    suggest(plan, node, GAMING_NB_OF_GAMES, (zcl_value){ZCL_UINT8, .number = (int64_t)count});
    suggest(plan, node, GAMING_PLAYER_NAME, text_value(plan->nodes[node].name));
}

/* The flow's place among the games, or the next number that no other flow has, if there is one. */
static int64_t automatic_game(const scenario *plan, const scenario_flow *entry)
{
    bool taken[GAMING_LAST_GAME_ID] = {false};
    size_t place = 0;
    for (const scenario_flow *other = plan->flows; other < plan->flows + plan->flow_count; other++) {
        if (other == entry || other->type != entry->type)
            continue;
        place += other < entry;
        const gaming_settings *settings = other->settings;
        for (size_t i = 0; i <= settings->players.count; i++) {
            const zcl_value *game = preset_of(plan, gaming_node(settings, i), GAMING_GAME_ID);
            if (game && game->number >= 1 && game->number <= GAMING_LAST_GAME_ID)
                taken[game->number - 1] = true;
        }
    }
    for (int tried = 0; tried < GAMING_LAST_GAME_ID && taken[place % GAMING_LAST_GAME_ID]; tried++)
        place++;
    return (int64_t)(place % GAMING_LAST_GAME_ID) + 1;
}

static bool check_limits(const scenario *plan, const scenario_flow *entry, GError **error)
{
    const gaming_settings *settings = entry->settings;
    const zcl_value *fewest = preset_of(plan, settings->host, GAMING_MIN_NB_OF_PLAYERS);
    int64_t most = preset_of(plan, settings->host, GAMING_MAX_NB_OF_PLAYERS)->number;
    if (most > GAMING_MAX_PLAYERS || most < MAX(fewest ? fewest->number : 2, 2))
        return document_fail(error, document_place(entry->written, "host"),
                             "MaxNbOfPlayers is %d; it must be from 2 to %d, and no less than MinNbOfPlayers",
                             (int)most, GAMING_MAX_PLAYERS);
    if (settings->description &&
        (!gaming_has_details(settings) || strlen(settings->description) > LONGEST_DESCRIPTION))
        return document_fail(
            error, document_place(entry->written, "description"),
            "a description has at most %d bytes, and needs read_details or discovery: information",
            LONGEST_DESCRIPTION);
    const game_move *moves = settings->moves.items;
    for (size_t i = 0; i < settings->moves.count; i++)
        if (!takes_part(settings, moves[i].player))
            return document_fail(error, document_place(entry->written, "moves"), "%s is not in this game",
                                 plan->nodes[moves[i].player].name);
    return true;
}

/* The details are longer than a frame. */
static void add_information(scenario *plan, uint32_t node, zcl_side side, const document_node *where)
{
    node_add_cluster(plan, node, &information_cluster, side, where);
    node_add_cluster(plan, node, &partition_cluster, ZCL_SERVER, where);
    node_add_cluster(plan, node, &partition_cluster, ZCL_CLIENT, where);
}

bool gaming_prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    const gaming_settings *settings = entry->settings;
    if (node_set_includes(settings->players, settings->host))
        return document_fail(error, document_place(entry->written, "players"),
                             "the host cannot also be in players");
    int64_t game = automatic_game(plan, entry);
    for (size_t i = 0; i <= settings->players.count; i++) {
        const document_node *where = document_place(entry->written, i == 0 ? "host" : "players");
        uint32_t node = gaming_node(settings, i);
        for (const scenario_flow *earlier = plan->flows; earlier < entry; earlier++)
            if (earlier->type == entry->type && takes_part(earlier->settings, node))
                return document_fail(error, where, "%s already plays in the flow '%s'",
                                     plan->nodes[node].name, earlier->name);
        node_add_cluster(plan, node, &gaming_cluster, ZCL_SERVER, where);
        node_add_cluster(plan, node, &gaming_cluster, ZCL_CLIENT, where);
        if (gaming_has_details(settings))
            add_information(plan, node, i == 0 ? ZCL_SERVER : ZCL_CLIENT, where);
        if (i == 0 && settings->options.download_time)
            suggest(plan, node, GAMING_DOWNLOADABLE, (zcl_value){ZCL_BOOL, .number = true});
        describe_game(plan, settings, game, node);
    }
    return check_limits(plan, entry, error);
}

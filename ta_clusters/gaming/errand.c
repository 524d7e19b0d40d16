/* What a seeker does before Join Game: it may read the game's details (TA A.9.5.1) and download it. */
#include "ta_clusters/gaming/sides.h"
#include "ta_clusters/information/information.h"

/* Whatever comes next, a download is over. */
static void enter(game *match, game_errand_state state)
{
    exchange_cancel(&match->errand.asking);
    stack_timer_stop(zcl_stack(match->server), &match->errand.download);
    match->errand.state = state;
}

/* A request to the Information client cannot be called off, so that state lasts until it is answered. */
void game_stop_errand(game *match)
{
    game_errand *errand = &match->errand;
    discovery_stop(&errand->search);
    if (errand->state == ERRAND_DOWNLOADING)
        enter(match, ERRAND_NONE);
    errand->lead_count = 0;
}

static bool is_busy(const game_errand *errand)
{
    return errand->state != ERRAND_NONE;
}

/* Details */

static void ask_for_details(game *match, zcl_address node, information_results done)
{
    zcl_cluster *client = zcl_find_cluster(zcl_endpoint_of(match->server), INFORMATION_CLUSTER, ZCL_CLIENT);
    information_inquiry inquiry = {.type = INFORMATION_BY_DEPTH,
                                   .types = INFORMATION_ALL_TYPES,
                                   .id = (uint16_t)zcl_get_number(match->server, GAMING_GAME_ID),
                                   .depth = 1};
    match->errand.host = node;
    if (information_request(client, &inquiry, &(information_call){.to = node, .context = match}, done) ==
        ZCL_SUCCESS)
        enter(match, ERRAND_ASKING_DETAILS);
}

/* An announcement has no name of the game, and Join Game needs one. */
static bool take_details(game *match, zcl_list results)
{
    const zcl_octets *name = game_name_in(results);
    enter(match, ERRAND_NONE);
    if (!name || match->phase != GAME_SEEKING)
        return false;
    zcl_set(match->server, GAMING_NAME_OF_GAME, (zcl_value){.octets = *name});
    match->errand.has_details = true;
    zcl_raise(match->server, GAMING_DETAILS_READ, NULL);
    return true;
}

static void on_hosts_details(void *context, G_GNUC_UNUSED zcl_status status, zcl_list results)
{
    game *match = context;
    if (take_details(match, results))
        game_approach(match, match->errand.host, match->errand.host_is_master);
}

/* Browsing */

static void on_leads_details(void *context, zcl_status status, zcl_list results);

static void follow_lead(game *match)
{
    game_errand *errand = &match->errand;
    while (errand->lead_count > 0 && !is_busy(errand))
        ask_for_details(match, errand->leads[--errand->lead_count], on_leads_details);
}

static void on_leads_details(void *context, G_GNUC_UNUSED zcl_status status, zcl_list results)
{
    game *match = context;
    if (!take_details(match, results)) {
        follow_lead(match);
        return;
    }
    discovery_stop(&match->errand.search);
    zcl_send(game_client(match), GAMING_SEARCH_GAME,
             &(gaming_search){true, (uint16_t)zcl_get_number(match->server, GAMING_GAME_ID)},
             &(zcl_request){.to = match->errand.host, .aps_ack = true, .disable_default_response = true});
}

static void on_lead(void *context, zcl_address node)
{
    game *match = context;
    game_errand *errand = &match->errand;
    if (errand->lead_count < GAME_MOST_LEADS)
        errand->leads[errand->lead_count++] = node;
    follow_lead(match);
}

void game_browse(game *match)
{
    game_errand *errand = &match->errand;
    follow_lead(match);
    if (!is_busy(errand))
        discovery_start(
            &errand->search, zcl_stack(match->server),
            &(service_query){
                .cluster = INFORMATION_CLUSTER, .side = ZCL_SERVER, .found = on_lead, .context = match});
}

/* Downloading */

static void on_downloaded(void *context)
{
    game *match = context;
    enter(match, ERRAND_NONE);
    match->errand.has_game = true;
    zcl_raise(match->server, GAMING_DOWNLOADED, NULL);
    game_approach(match, match->errand.host, match->errand.host_is_master);
}

/* After silence the next announcement brings another try. */
static void on_download_answer(void *context, const zcl_message *answer)
{
    game *match = context;
    if (!answer) {
        enter(match, ERRAND_NONE);
    } else if (!answer->origin.header.global &&
               ((const gaming_response *)answer->payload)->status & GAMING_SUCCESS) {
        stack_timer_start(zcl_stack(match->server), &match->errand.download, match->options.download_time,
                          on_downloaded, match);
    } else {
        game_enter(match, GAME_IDLE);
        zcl_raise(match->server, GAMING_DOWNLOAD_REFUSED, NULL);
    }
}

static void ask_for_download(game *match)
{
    enter(match, ERRAND_DOWNLOADING);
    exchange_start(&match->errand.asking,
                   &(exchange_request){.cluster = game_client(match),
                                       .peer = match->errand.host,
                                       .command = GAMING_DOWNLOAD_GAME,
                                       .sequence = zcl_next_sequence(zcl_stack(match->server)),
                                       .patience = match->options.patience,
                                       .done = on_download_answer,
                                       .context = match});
}

void game_approach(game *match, zcl_address host, bool host_is_master)
{
    game_errand *errand = &match->errand;
    if (is_busy(errand))
        return;
    errand->host = host;
    errand->host_is_master = host_is_master;
    if (match->options.reads_details && !errand->has_details) {
        ask_for_details(match, host, on_hosts_details);
    } else if (match->options.download_time && !errand->has_game) {
        ask_for_download(match);
    } else {
        game_prepare_join(match, !host_is_master);
        match->master = game_admit(match, host);
        game_enter(match, GAME_JOINING);
        game_tell(match->master, GAMING_JOIN_GAME);
    }
}

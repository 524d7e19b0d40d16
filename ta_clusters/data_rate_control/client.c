/* The source of a link: takes the lower of its own rate and the destination's, and keeps to it. */
#include "stack/aps/aps.h"
#include "stack/config.h"
#include "stack/nwk/nwk.h"
#include "ta_clusters/data_rate_control/sides.h"
#include "ta_clusters/partition/partition.h"

enum {
    ATTEMPTS = 2,
    ACKNOWLEDGEMENT_PAYLOAD = 3 /* what an APS acknowledgement of blocks has beyond a data frame's header */
};

typedef enum {
    LINK_ASKING,
    LINK_ANSWERED, /* and waits for the survey */
    LINK_AGREED
} link_state;

struct rate_link {
    zcl_cluster *client;
    rate_request request;
    link_state state;
    uint8_t attempts, hops, share;
    unsigned kbps;
};

static GList *links_of(const zcl_cluster *client)
{
    return ((const rate_side *)zcl_state(client))->links;
}

static rate_path path_to(const zcl_cluster *client, zcl_address peer, unsigned kbps)
{
    return (rate_path){nwk_address(zcl_stack(client)), peer.address, (uint8_t)MIN(kbps, RATE_MOST_KBPS)};
}

/* Step 5: a block's transmission and the delay after it together last as long as the rate demands. */
static stack_time block_delay(const rate_link *link)
{
    const stack_config *config = zcl_stack(link->client)->config;
    stack_time block = rate_hop_time(config, link->request.block_payload), charged = block;
    if (link->request.pacing == RATE_PACES_FRAGMENTS)
        charged += rate_hop_time(config, ACKNOWLEDGEMENT_PAYLOAD) / config->aps.max_window_size;
    /* The space passes during the delay, which starts at the acknowledgement. */
    return MAX(rate_period(config, charged, link->kbps) - (block - RATE_LONG_SPACE_US),
               link->request.least_delay);
}

/* Brings the pacing and the peer into line with the links that there now are to it. */
static void update_path(zcl_cluster *client, zcl_address peer)
{
    stack_time delays[] = {
        [RATE_PACES_NOTHING] = -1, [RATE_PACES_PARTITION] = -1, [RATE_PACES_FRAGMENTS] = -1};
    unsigned total = 0, count = 0;
    for (const GList *each = links_of(client); each; each = each->next) {
        const rate_link *link = each->data;
        count += link->request.peer.address == peer.address;
        if (link->request.peer.address != peer.address || link->state != LINK_AGREED)
            continue;
        total += link->kbps;
        delays[link->request.pacing] = MAX(delays[link->request.pacing], block_delay(link));
    }
    if (delays[RATE_PACES_FRAGMENTS] >= 0)
        aps_set_interframe_delay(zcl_stack(client), peer.address, delays[RATE_PACES_FRAGMENTS]);
    else
        aps_release_interframe_delay(zcl_stack(client), peer.address);
    zcl_cluster *partition = zcl_find_cluster(zcl_endpoint_of(client), PARTITION_CLUSTER, ZCL_CLIENT);
    stack_time milliseconds = (delays[RATE_PACES_PARTITION] + STACK_MS(1) - 1) / STACK_MS(1);
    if (partition && delays[RATE_PACES_PARTITION] >= 0)
        partition_set_interframe_delay(partition, peer.address, (uint8_t)CLAMP(milliseconds, 1, UINT8_MAX));
    else if (partition)
        partition_release_interframe_delay(partition, peer.address);

    rate_path path = path_to(client, peer, total);
    if (total > 0 || count == 0)
        zcl_send(client, count > 0 ? RATE_NOTIFICATION : RATE_PATH_DELETION, &path,
                 &(zcl_request){.to = peer, .aps_ack = true, .disable_default_response = true});
}

void rate_release(rate_link *link)
{
    rate_side *side = zcl_state(link->client);
    side->links = g_list_remove(side->links, link);
    zcl_cancel(zcl_stack(link->client), link);
    rate_reserve(link->client, &link->share, 0);
    update_path(link->client, link->request.peer);
    g_free(link);
}

/* A link starts in LINK_ASKING, and enters LINK_AGREED again when the peer lowers the rate. */
static void enter(rate_link *link, link_state state)
{
    link->state = state;
    if (state == LINK_ANSWERED) {
        zcl_cancel(zcl_stack(link->client), link);
    } else if (state == LINK_AGREED) {
        rate_reserve(link->client, &link->share, link->kbps);
        update_path(link->client, link->request.peer);
    }
}

/* Steps 4 and 5. */
static void settle(rate_link *link, unsigned kbps, bool answered)
{
    rate_request request = link->request;
    /* No InterframeDelay is slow enough for less. */
    const stack_config *config = zcl_stack(link->client)->config;
    stack_time block = rate_hop_time(config, request.block_payload);
    if (request.pacing == RATE_PACES_PARTITION && kbps < rate_of(config, block, block + STACK_MS(UINT8_MAX)))
        kbps = 0;
    unsigned taken = request.offered(request.context, kbps, answered);
    link->kbps = MIN(taken, kbps);
    if (link->kbps == 0) {
        rate_release(link);
        return;
    }
    enter(link, LINK_AGREED);
    request.agreed(request.context);
}

/* Links that are still being negotiated share what is left. Settling one may add or remove others. */
static void settle_answered(zcl_cluster *client)
{
    const rate_side *side = zcl_state(client);
    while (!rate_survey_is_running(&side->survey)) {
        rate_link *ready = NULL;
        unsigned waiting = 0;
        for (const GList *each = side->links; each; each = each->next) {
            rate_link *link = each->data;
            waiting += link->state != LINK_AGREED;
            if (!ready && link->state == LINK_ANSWERED)
                ready = link;
        }
        if (!ready)
            return;
        rate_needs needs = rate_survey_needs(&side->survey);
        unsigned own = rate_available(zcl_stack(client)->config, &needs, ready->hops * waiting);
        settle(ready, MIN(ready->kbps, own), true);
    }
}

static void create_path(rate_link *link);

/* A proper answer has been through rate_handle_control, which cancels this. */
static void on_no_answer(void *context, const zcl_message *response)
{
    rate_link *link = context;
    if (!response && link->attempts < ATTEMPTS)
        create_path(link);
    else
        settle(link, 0, false);
}

static void create_path(rate_link *link)
{
    rate_path path = path_to(link->client, link->request.peer, link->request.kbps);
    link->attempts++;
    zcl_send(link->client, RATE_PATH_CREATION, &path,
             &(zcl_request){
                 .to = link->request.peer, .aps_ack = true, .on_response = on_no_answer, .context = link});
}

rate_link *rate_negotiate(zcl_cluster *client, const rate_request *request)
{
    rate_side *side = zcl_state(client);
    rate_link *link = g_new(rate_link, 1);
    *link = (rate_link){.client = client, .request = *request, .state = LINK_ASKING, .kbps = request->kbps};
    side->links = g_list_append(side->links, link);
    create_path(link);
    rate_survey_start(&side->survey, client, settle_answered);
    return link;
}

/* The destination keeps one path per source, so its answer is for every link that is asking it. */
static bool take_answer(zcl_cluster *client, const zcl_message *message)
{
    const rate_path *offer = message->payload;
    bool taken = false;
    for (const GList *each = links_of(client); each; each = each->next) {
        rate_link *link = each->data;
        if (link->request.peer.address != offer->destination || link->state == LINK_AGREED)
            continue;
        enter(link, LINK_ANSWERED);
        link->kbps = MIN(link->kbps, offer->kbps);
        link->hops = MAX(message->hops, 1);
        taken = true;
    }
    return taken;
}

zcl_status rate_handle_control(zcl_cluster *client, const zcl_message *message)
{
    const rate_path *offer = message->payload;
    if (offer->originator != nwk_address(zcl_stack(client)))
        return ZCL_INVALID_FIELD;
    if (take_answer(client, message)) {
        settle_answered(client);
        return ZCL_SUCCESS;
    }
    for (const GList *each = links_of(client); each; each = each->next) {
        rate_link *link = each->data;
        if (link->request.peer.address != offer->destination)
            continue;
        if (offer->kbps < link->kbps) /* the smaller rate wins (TA A.6.4.4.1) */
            settle(link, offer->kbps, true);
        return ZCL_SUCCESS;
    }
    return ZCL_NOT_FOUND;
}

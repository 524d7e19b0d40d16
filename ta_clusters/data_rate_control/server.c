/* The destination of a link: offers a rate, and holds the agreed one until the path is deleted or its
 * source is gone. */
#include "stack/nwk/nwk.h"
#include "ta_clusters/data_rate_control/sides.h"

enum {
    NOTIFICATION_WAIT_S = 15, /* outlasts every APS retry of the offer and of the notification */
    CHECK_PERIOD_S = 60,
    MOST_SILENT_CHECKS = 2
};

typedef enum {
    PATH_SURVEYING,
    PATH_OFFERED,
    PATH_RESERVED
} path_state;

typedef struct {
    zcl_cluster *server;
    path_state state;
    rate_path asked;
    zcl_origin origin;
    uint8_t hops, share, agreed_kbps, silent_checks;
    stack_timer expiry;
} path;

static path *find_path(const zcl_cluster *server, uint16_t originator)
{
    for (const GList *link = ((rate_side *)zcl_state(server))->links; link; link = link->next)
        if (((path *)link->data)->asked.originator == originator)
            return link->data;
    return NULL;
}

static void delete_path(void *context)
{
    path *gone = context;
    rate_side *side = zcl_state(gone->server);
    stack_timer_stop(zcl_stack(gone->server), &gone->expiry);
    zcl_cancel(zcl_stack(gone->server), gone);
    nwk_end_fast_polling(zcl_stack(gone->server));
    rate_reserve(gone->server, &gone->share, 0);
    side->links = g_list_remove(side->links, gone);
    g_free(gone);
}

static void check_source(void *context);

static void check_later(path *held)
{
    stack_timer_start(zcl_stack(held->server), &held->expiry, STACK_SECONDS(CHECK_PERIOD_S), check_source,
                      held);
}

static void source_answered(void *context, const zcl_message *response)
{
    path *held = context;
    held->silent_checks = response ? 0 : held->silent_checks + 1;
    if (response ? zcl_response_status(response) != ZCL_SUCCESS : held->silent_checks == MOST_SILENT_CHECKS)
        delete_path(held);
    else
        check_later(held);
}

/* A dead source sends no Path Deletion. Repeating the agreed rate changes nothing at a live one, and one that
 * has restarted answers NOT_FOUND. */
static void check_source(void *context)
{
    path *held = context;
    zcl_send(held->server, RATE_CONTROL,
             &(rate_path){held->asked.originator, held->asked.destination, held->agreed_kbps},
             &(zcl_request){
                 .to = held->origin.from, .aps_ack = true, .on_response = source_answered, .context = held});
}

/* A path starts in PATH_SURVEYING. */
static void enter(path *open, path_state state)
{
    open->state = state;
    if (state == PATH_OFFERED)
        stack_timer_start(zcl_stack(open->server), &open->expiry, STACK_SECONDS(NOTIFICATION_WAIT_S),
                          delete_path, open);
    else if (state == PATH_RESERVED)
        check_later(open);
}

/* Paths that are being negotiated together cannot see each other's reservations, so they go equal shares. */
static void make_offers(zcl_cluster *server)
{
    rate_side *side = zcl_state(server);
    zigbee_stack *stack = zcl_stack(server);
    rate_needs needs = rate_survey_needs(&side->survey);
    unsigned hops = 0;
    for (const GList *link = side->links; link; link = link->next)
        if (((const path *)link->data)->state != PATH_RESERVED)
            hops += ((const path *)link->data)->hops;
    unsigned available = rate_available(stack->config, &needs, hops);
    for (const GList *link = side->links; link; link = link->next) {
        path *open = link->data;
        if (open->state != PATH_SURVEYING)
            continue;
        rate_path offer = open->asked;
        offer.kbps = (uint8_t)MIN(offer.kbps, available);
        enter(open, PATH_OFFERED);
        zcl_reply(server, &open->origin, RATE_CONTROL, &offer, NULL);
    }
}

/* Devices in between take no part, which TA A.6.3 allows. */
static bool ends_here(const zcl_cluster *server, const zcl_message *message)
{
    return message->origin.unicast &&
           ((const rate_path *)message->payload)->destination == nwk_address(zcl_stack(server));
}

zcl_status rate_handle_creation(zcl_cluster *server, const zcl_message *message)
{
    if (!ends_here(server, message))
        return ZCL_INVALID_FIELD;
    rate_side *side = zcl_state(server);
    const rate_path *asked = message->payload;
    path *earlier = find_path(server, asked->originator);
    if (earlier)
        delete_path(earlier);
    path *open = g_new(path, 1);
    *open = (path){.server = server,
                   .state = PATH_SURVEYING,
                   .asked = *asked,
                   .origin = message->origin,
                   .hops = MAX(message->hops, 1)};
    side->links = g_list_append(side->links, open);
    nwk_begin_fast_polling(zcl_stack(server));
    rate_survey_start(&side->survey, server, make_offers);
    return ZCL_NO_REPLY;
}

/* The source's BandwidthRequirement covers the first hop. The destination speaks for the relays. */
zcl_status rate_handle_notification(zcl_cluster *server, const zcl_message *message)
{
    if (!ends_here(server, message))
        return ZCL_INVALID_FIELD;
    const rate_path *agreed = message->payload;
    path *open = find_path(server, agreed->originator);
    if (!open)
        return ZCL_NOT_FOUND;
    rate_reserve(server, &open->share, agreed->kbps * (open->hops - 1U));
    open->agreed_kbps = agreed->kbps;
    if (open->state == PATH_OFFERED)
        enter(open, PATH_RESERVED);
    return ZCL_SUCCESS;
}

zcl_status rate_handle_deletion(zcl_cluster *server, const zcl_message *message)
{
    if (!ends_here(server, message))
        return ZCL_INVALID_FIELD;
    path *open = find_path(server, ((const rate_path *)message->payload)->originator);
    if (!open)
        return ZCL_NOT_FOUND;
    delete_path(open);
    return ZCL_SUCCESS;
}

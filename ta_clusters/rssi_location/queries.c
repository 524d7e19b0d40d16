/* Get Location Data and the notifications that follow it. */
#include "stack/aps/aps.h"
#include "stack/bdb/bdb.h"
#include "ta_clusters/rssi_location/sides.h"

static void notify(zcl_cluster *server, zcl_address to, uint8_t flags)
{
    location_data data = location_data_of(server);
    bool broadcast = flags & LOCATION_BROADCAST_RESPONSES;
    if (location_is_known(data.at))
        zcl_send(server, flags & LOCATION_COMPACT ? LOCATION_COMPACT_NOTIFICATION : LOCATION_NOTIFICATION,
                 &data,
                 &(zcl_request){.to = broadcast ? ZCL_AWAKE_BROADCAST : to,
                                .radius = broadcast,
                                .disable_default_response = true});
}

static void report_periodically(void *context);

void location_restart_report_timer(zcl_cluster *server)
{
    location_server *state = zcl_state(server);
    int64_t period = zcl_get_number(server, LOCATION_REPORTING_PERIOD);
    stack_timer_stop(zcl_stack(server), &state->report_timer);
    if (period > 0)
        stack_timer_start(zcl_stack(server), &state->report_timer, STACK_SECONDS(period), report_periodically,
                          server);
    else
        g_queue_clear_full(&state->subscribers, g_free);
}

/* With nobody to notify, a ping lets the neighbours measure. */
static void report_periodically(void *context)
{
    zcl_cluster *server = context;
    GQueue *subscribers = &((location_server *)zcl_state(server))->subscribers;
    location_restart_report_timer(server);
    if (!bdb_on_network(zcl_stack(server)))
        return;
    if (aps_is_bound(zcl_stack(server), zcl_endpoint_number(zcl_endpoint_of(server)), LOCATION_CLUSTER))
        notify(server, (zcl_address){.mode = ZCL_TO_BINDINGS}, 0);
    else if (g_queue_is_empty(subscribers))
        location_ping(server);
    for (guint left = subscribers->length; left > 0; left--) {
        location_asker *asker = g_queue_pop_head(subscribers);
        notify(server, asker->origin.from, asker->query.flags);
        if (--asker->query.responses > 1)
            g_queue_push_tail(subscribers, asker);
        else
            g_free(asker);
    }
}

/* Replaces what the same asker was owed. */
static void subscribe(zcl_cluster *server, const location_asker *asker)
{
    GQueue *subscribers = &((location_server *)zcl_state(server))->subscribers;
    for (GList *link = subscribers->head; link; link = link->next) {
        if (zcl_same_endpoint(((const location_asker *)link->data)->origin.from, asker->origin.from)) {
            g_free(link->data);
            g_queue_delete_link(subscribers, link);
            break;
        }
    }
    if (asker->query.responses == 1 || zcl_get_number(server, LOCATION_REPORTING_PERIOD) == 0)
        return;
    if (g_queue_is_empty(subscribers))
        location_restart_report_timer(server);
    if (subscribers->length == LOCATION_MOST_WAITING)
        g_free(g_queue_pop_head(subscribers));
    g_queue_push_tail(subscribers, g_memdup2(asker, sizeof *asker));
}

static void refuse(zcl_cluster *server, const location_asker *asker)
{
    if (asker->origin.unicast)
        zcl_reply(server, &asker->origin, LOCATION_DATA_RESPONSE, &(location_data){.status = ZCL_NOT_FOUND},
                  &(zcl_request){.tag = asker->tag});
}

static void answer(zcl_cluster *server, const location_asker *asker)
{
    location_data data = location_data_of(server);
    if (!location_is_known(data.at)) {
        refuse(server, asker);
        return;
    }
    zcl_reply(server, &asker->origin, LOCATION_DATA_RESPONSE, &data, &(zcl_request){.tag = asker->tag});
    subscribe(server, asker);
}

static void end_waiting(zcl_cluster *server, void (*tell)(zcl_cluster *, const location_asker *))
{
    GQueue *waiting = &((location_server *)zcl_state(server))->waiting;
    while (!g_queue_is_empty(waiting)) {
        g_autofree location_asker *asker = g_queue_pop_head(waiting);
        if (tell)
            tell(server, asker);
        stack_release_tag(zcl_stack(server), asker->tag);
    }
}

void location_answer_waiting(zcl_cluster *server)
{
    end_waiting(server, answer);
}

void location_refuse_waiting(zcl_cluster *server)
{
    end_waiting(server, refuse);
}

void location_forget_askers(zcl_cluster *server)
{
    end_waiting(server, NULL);
    g_queue_clear_full(&((location_server *)zcl_state(server))->subscribers, g_free);
}

zcl_status location_handle_get_data(zcl_cluster *server, const zcl_message *message)
{
    location_server *state = zcl_state(server);
    location_asker asker = {message->origin, *(const location_query *)message->payload, message->tag};
    uint8_t flags = asker.query.flags;
    bool meant = flags & LOCATION_ASKED_BY_BROADCAST || asker.query.target == zcl_stack(server)->ieee_address;
    if (!meant ||
        (flags & LOCATION_ABSOLUTE_ONLY && !(zcl_get_number(server, LOCATION_TYPE) & LOCATION_ABSOLUTE))) {
        refuse(server, &asker);
    } else if (!(flags & LOCATION_RECALCULATE) || !location_calculates(server)) {
        answer(server, &asker);
    } else if (state->waiting.length == LOCATION_MOST_WAITING) {
        return ZCL_INSUFFICIENT_SPACE;
    } else {
        stack_hold_tag(zcl_stack(server), asker.tag);
        if (g_queue_is_empty(&state->waiting))
            location_begin_round(server, asker.tag);
        g_queue_push_tail(&state->waiting, g_memdup2(&asker, sizeof asker));
    }
    return ZCL_NO_REPLY;
}

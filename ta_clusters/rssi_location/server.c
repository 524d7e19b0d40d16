/* What a node knows of its position, and the base cluster's ways to set it and ask for it. */
#include "stack/aps/aps.h"
#include "stack/bdb/bdb.h"
#include "ta_clusters/rssi_location/sides.h"

enum {
    MOST_ANCHORS = 1024
};

location_policy *location_policy_of(zcl_cluster *server)
{
    return &((location_server *)zcl_state(server))->policy;
}

location_data location_data_of(const zcl_cluster *server)
{
    return (location_data){.type = (uint8_t)zcl_get_number(server, LOCATION_TYPE),
                           .at = {(int16_t)zcl_get_number(server, LOCATION_X),
                                  (int16_t)zcl_get_number(server, LOCATION_Y),
                                  (int16_t)zcl_get_number(server, LOCATION_Z)},
                           .channel = {(int16_t)zcl_get_number(server, LOCATION_POWER),
                                       (uint16_t)zcl_get_number(server, LOCATION_EXPONENT)},
                           .method = (uint8_t)zcl_get_number(server, LOCATION_METHOD),
                           .quality = (uint8_t)zcl_get_number(server, LOCATION_QUALITY),
                           .age = (uint16_t)zcl_get_number(server, LOCATION_AGE)};
}

static void set_type_bit(zcl_cluster *server, int bit, bool on)
{
    int64_t type = zcl_get_number(server, LOCATION_TYPE);
    zcl_set_number(server, LOCATION_TYPE, on ? type | bit : type & ~bit);
}

static void set_place(zcl_cluster *server, location_point at)
{
    zcl_set_number(server, LOCATION_X, at.x);
    zcl_set_number(server, LOCATION_Y, at.y);
    zcl_set_number(server, LOCATION_Z, at.z);
}

static void set_channel(zcl_cluster *server, location_channel channel)
{
    zcl_set_number(server, LOCATION_POWER, channel.power);
    zcl_set_number(server, LOCATION_EXPONENT, channel.exponent);
}

/* Answers and notifications */

static bool has_bindings(const zcl_cluster *server)
{
    size_t count = 0;
    const aps_binding *bindings = aps_bindings(zcl_stack(server), &count);
    for (size_t i = 0; i < count; i++)
        if (bindings[i].cluster == LOCATION_CLUSTER &&
            bindings[i].source_endpoint == zcl_endpoint_number(zcl_endpoint_of(server)))
            return true;
    return false;
}

static void notify(zcl_cluster *server, zcl_address to, uint8_t flags)
{
    location_data data = location_data_of(server);
    bool broadcast = flags & LOCATION_BROADCAST_RESPONSES;
    if (location_is_known(data.at))
        zcl_send(server, flags & LOCATION_COMPACT ? LOCATION_COMPACT_NOTIFICATION : LOCATION_NOTIFICATION,
                 &data,
                 &(zcl_request){.to = broadcast ? LOCATION_EVERYONE : to,
                                .radius = broadcast,
                                .disable_default_response = true});
}

static void report_periodically(void *context);

static void restart_report_timer(zcl_cluster *server)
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
    restart_report_timer(server);
    if (!bdb_on_network(zcl_stack(server)))
        return;
    if (has_bindings(server))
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
        const zcl_address *known = &((const location_asker *)link->data)->origin.from;
        if (known->address == asker->origin.from.address && known->endpoint == asker->origin.from.endpoint) {
            g_free(link->data);
            g_queue_delete_link(subscribers, link);
            break;
        }
    }
    if (asker->query.responses == 1 || zcl_get_number(server, LOCATION_REPORTING_PERIOD) == 0)
        return;
    if (g_queue_is_empty(subscribers))
        restart_report_timer(server);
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

void location_adopt(zcl_cluster *server, location_point at, uint8_t quality, size_t devices)
{
    location_server *state = zcl_state(server);
    state->calculated = true;
    state->calculated_at = stack_now(zcl_stack(server));
    set_type_bit(server, LOCATION_ABSOLUTE, false);
    set_place(server, at);
    zcl_set_number(server, LOCATION_QUALITY, quality);
    zcl_set_number(server, LOCATION_DEVICES, (int64_t)devices);
    end_waiting(server, answer);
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

/* Settings */

zcl_status location_handle_set_absolute(zcl_cluster *server, const zcl_message *message)
{
    const location_data *given = message->payload;
    set_channel(server, given->channel);
    if (zcl_get_number(server, LOCATION_METHOD) == LOCATION_CENTRALIZED) {
        location_adopt(server, given->at, 0, (size_t)zcl_get_number(server, LOCATION_DEVICES));
        zcl_raise(server, LOCATION_TOLD, &(location_result){.estimate.at = given->at});
    } else {
        location_end_round(server);
        set_place(server, given->at);
        set_type_bit(server, LOCATION_ABSOLUTE, location_is_known(given->at));
        end_waiting(server, answer);
        location_schedule_round(server);
    }
    return ZCL_SUCCESS;
}

zcl_status location_handle_set_configuration(zcl_cluster *server, const zcl_message *message)
{
    const location_configuration *given = message->payload;
    if (zcl_get_number(server, LOCATION_TYPE) & LOCATION_ABSOLUTE)
        return ZCL_FAILURE;
    set_channel(server, given->channel);
    zcl_set_number(server, LOCATION_CALCULATION_PERIOD, given->calculation_period);
    zcl_set_number(server, LOCATION_MEASUREMENTS, given->measurements);
    zcl_set_number(server, LOCATION_REPORTING_PERIOD, given->reporting_period);
    return ZCL_SUCCESS;
}

zcl_status location_handle_get_configuration(zcl_cluster *server, const zcl_message *message)
{
    bool meant = ((const location_device *)message->payload)->address == zcl_stack(server)->ieee_address;
    if (!meant && !message->origin.unicast)
        return ZCL_NO_REPLY;
    location_configuration own = {meant ? ZCL_SUCCESS : ZCL_NOT_FOUND, location_data_of(server).channel,
                                  (uint16_t)zcl_get_number(server, LOCATION_CALCULATION_PERIOD),
                                  (uint8_t)zcl_get_number(server, LOCATION_MEASUREMENTS),
                                  (uint16_t)zcl_get_number(server, LOCATION_REPORTING_PERIOD)};
    return zcl_reply(server, &message->origin, LOCATION_CONFIGURATION_RESPONSE, &own,
                     &(zcl_request){.tag = message->tag});
}

/* Anchors */

static location_device *find_anchor(const location_server *state, uint64_t address)
{
    for (guint i = 0; state->anchors && i < state->anchors->len; i++)
        if (g_array_index(state->anchors, location_device, i).address == address)
            return &g_array_index(state->anchors, location_device, i);
    return NULL;
}

/* TA A.8.1.2.3.4.1 marks an unknown place with 0xffff. */
static location_point announced_place(location_point at)
{
    return at.x == -1 && at.y == -1 && at.z == -1 ? LOCATION_NOWHERE : at;
}

zcl_status location_handle_announce(zcl_cluster *server, const zcl_message *message)
{
    location_server *state = zcl_state(server);
    location_device anchor = *(const location_device *)message->payload,
                    *known = find_anchor(state, anchor.address);
    anchor.at = announced_place(anchor.at);
    if (!state->anchors)
        state->anchors = g_array_new(FALSE, FALSE, sizeof anchor);
    if (known)
        *known = anchor;
    else if (state->anchors->len < MOST_ANCHORS)
        g_array_append_val(state->anchors, anchor);
    else
        return ZCL_INSUFFICIENT_SPACE;
    return ZCL_SUCCESS;
}

void location_fill_in(const zcl_endpoint *endpoint, location_reading *readings, size_t count)
{
    const zcl_cluster *server = zcl_find_cluster(endpoint, LOCATION_CLUSTER, ZCL_SERVER);
    for (size_t i = 0; i < count; i++) {
        readings[i].at = announced_place(readings[i].at);
        const location_device *anchor = server && !location_is_known(readings[i].at)
                                            ? find_anchor(zcl_state(server), readings[i].address)
                                            : NULL;
        if (anchor)
            readings[i].at = anchor->at;
    }
}

/* Life cycle */

void location_server_compute(const zcl_cluster *server, const zcl_attribute *attribute, zcl_value *value)
{
    const location_server *state = zcl_state(server);
    if (attribute->id != LOCATION_AGE)
        return;
    int64_t seconds = (stack_now(zcl_stack(server)) - state->calculated_at) / STACK_SECONDS(1);
    value->number = state->calculated ? MIN(seconds, UINT16_MAX) : UINT16_MAX;
}

void location_server_changed(zcl_cluster *server, const zcl_attribute *attribute)
{
    if (attribute->id == LOCATION_Z)
        set_type_bit(server, LOCATION_FLAT, zcl_get_number(server, LOCATION_Z) == LOCATION_UNKNOWN);
    else if (attribute->id == LOCATION_REPORTING_PERIOD)
        restart_report_timer(server);
    else if (attribute->id == LOCATION_CALCULATION_PERIOD || attribute->id == LOCATION_METHOD)
        location_schedule_round(server);
    if (attribute->id == LOCATION_METHOD)
        end_waiting(server, refuse);
}

static void start(zcl_cluster *server)
{
    ((location_server *)zcl_state(server))->round.began = stack_now(zcl_stack(server));
    set_type_bit(server, LOCATION_FLAT, zcl_get_number(server, LOCATION_Z) == LOCATION_UNKNOWN);
    restart_report_timer(server);
    location_schedule_round(server);
}

void location_server_create(zcl_cluster *server)
{
    location_server *state = zcl_state(server);
    state->policy.rules = LATERATION_DEFAULTS;
    state->gateway.mode = ZCL_TO_BINDINGS;
    start(server);
}

void location_server_destroy(zcl_cluster *server)
{
    location_server *state = zcl_state(server);
    location_end_round(server);
    end_waiting(server, NULL);
    g_queue_clear_full(&state->subscribers, g_free);
    if (state->anchors)
        g_array_unref(g_steal_pointer(&state->anchors));
}

void location_server_reset(zcl_cluster *server)
{
    location_server_destroy(server);
    ((location_server *)zcl_state(server))->calculated = false;
    start(server);
}

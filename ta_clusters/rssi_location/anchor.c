/* A client that knows where it is: it averages pings, answers RSSI Requests and announces itself. */
#include "stack/bdb/bdb.h"
#include "stack/zcl/general/basic.h"
#include "ta_clusters/rssi_location/sides.h"

#include <math.h>

/* Every anchor answers the same broadcast, and many start together. */
#define RESPONSE_JITTER STACK_MS(80)
#define ANNOUNCE_JITTER STACK_SECONDS(2)

enum {
    MOST_LINKS = 64
};

typedef struct {
    zcl_cluster *client;
    uint16_t node;
    int sum_dbm;
    uint8_t samples;
    stack_time last_heard;
    /* The answer that is about to go. */
    zcl_origin request;
    location_reading reading;
    stack_timer timer;
} heard_link;

/* A new link replaces the one that has been silent for longest. */
static heard_link *link_to(zcl_cluster *client, uint16_t node)
{
    GQueue *links = &((location_client *)zcl_state(client))->links;
    GList *place = links->tail;
    while (place && ((const heard_link *)place->data)->node != node)
        place = place->prev;
    heard_link *link = place ? place->data : NULL;
    if (link) {
        g_queue_delete_link(links, place);
    } else {
        link = links->length < MOST_LINKS ? g_new0(heard_link, 1) : g_queue_pop_head(links);
        stack_timer_stop(zcl_stack(client), &link->timer);
        *link = (heard_link){.client = client, .node = node};
    }
    g_queue_push_tail(links, link);
    stack_time now = stack_now(zcl_stack(client));
    if (now - link->last_heard > LOCATION_LONGEST_PING_GAP)
        link->sum_dbm = link->samples = 0;
    link->last_heard = now;
    return link;
}

/* The strength of a relayed frame is that of the relay. */
static bool can_measure(const zcl_cluster *client, const zcl_message *message)
{
    return ((const location_client *)zcl_state(client))->is_anchor && message->hops == 1;
}

zcl_status location_handle_ping(zcl_cluster *client, const zcl_message *message)
{
    heard_link *link = can_measure(client, message) ? link_to(client, message->origin.from.address) : NULL;
    if (link && link->samples < UINT8_MAX) {
        link->sum_dbm += message->rssi_dbm;
        link->samples++;
    }
    return ZCL_SUCCESS;
}

static void answer(void *context)
{
    const heard_link *link = context;
    zcl_reply(link->client, &link->request, LOCATION_RSSI_RESPONSE, &link->reading, NULL);
}

zcl_status location_handle_rssi_request(zcl_cluster *client, const zcl_message *message)
{
    if (!can_measure(client, message))
        return message->origin.unicast ? ZCL_FAILURE : ZCL_NO_REPLY;
    zigbee_stack *stack = zcl_stack(client);
    heard_link *link = link_to(client, message->origin.from.address);
    double mean = link->samples ? (double)link->sum_dbm / link->samples : message->rssi_dbm;
    link->request = message->origin;
    /* Ties go to the even number, or means of two would be biased. */
    link->reading = (location_reading){stack->ieee_address, ((const location_client *)zcl_state(client))->at,
                                       (int8_t)lrint(mean), MAX(link->samples, 1)};
    link->sum_dbm = link->samples = 0;
    stack_timer_start(
        stack, &link->timer,
        message->origin.unicast ? 0 : stack_random_below(stack, STACK_RANDOM_APPLICATION, RESPONSE_JITTER),
        answer, link);
    return ZCL_NO_REPLY;
}

static void announce(void *context, G_GNUC_UNUSED unsigned matches)
{
    zcl_cluster *client = context;
    const location_client *state = zcl_state(client);
    zcl_send(client, LOCATION_ANCHOR_ANNOUNCE, &(location_device){zcl_stack(client)->ieee_address, state->at},
             &(zcl_request){.to = state->gateway,
                            .aps_ack = state->gateway.address < ZCL_EVERY_ROUTER,
                            .disable_default_response = true});
}

static void on_gateway(void *context, zcl_address peer)
{
    location_client *state = zcl_state(context);
    state->gateway = peer;
    state->finds_gateway = false;
}

static void begin_announcing(void *context)
{
    zcl_cluster *client = context;
    location_client *state = zcl_state(client);
    if (!state->finds_gateway) {
        announce(client, 0);
        return;
    }
    state->gateway = ZCL_AWAKE_BROADCAST;
    discovery_start(&state->search, zcl_stack(client),
                    &(service_query){.cluster = LOCATION_CLUSTER,
                                     .side = ZCL_SERVER,
                                     .by_device = true,
                                     .device = LOCATION_GATEWAY_DEVICE,
                                     .first_only = true,
                                     .found = on_gateway,
                                     .done = announce,
                                     .context = client});
}

static void announce_soon(zcl_cluster *client)
{
    zigbee_stack *stack = zcl_stack(client);
    if (bdb_on_network(stack))
        stack_timer_start(stack, &((location_client *)zcl_state(client))->announce_timer,
                          stack_random_below(stack, STACK_RANDOM_APPLICATION, ANNOUNCE_JITTER),
                          begin_announcing, client);
}

static void on_signal(void *context, const bdb_signal *signal)
{
    if (signal->type == BDB_SIGNAL_RESUMED || signal->type == BDB_SIGNAL_FORMED ||
        signal->type == BDB_SIGNAL_JOINED || signal->type == BDB_SIGNAL_REJOINED)
        announce_soon(context);
}

static bool read_description(const zcl_cluster *basic, location_point *at)
{
    zcl_octets written = zcl_get(basic, BASIC_LOCATION_DESCRIPTION).octets;
    g_autofree char *text =
        written.length ? g_strndup((const char *)written.bytes, written.length) : g_strdup("");
    g_auto(GStrv) parts = g_strsplit(text, ",", -1);
    int16_t tenths[] = {0, 0, LOCATION_UNKNOWN};
    guint count = g_strv_length(parts);
    if (count < 2 || count > G_N_ELEMENTS(tenths))
        return false;
    for (guint i = 0; i < count; i++) {
        char *end = NULL;
        double value = 10 * g_ascii_strtod(parts[i], &end);
        if (end == parts[i] || *end || !(fabs(value) <= INT16_MAX))
            return false;
        tenths[i] = (int16_t)lround(value);
    }
    *at = (location_point){tenths[0], tenths[1], tenths[2]};
    return true;
}

static void on_basic_changed(void *context, zcl_cluster *basic, const zcl_attribute *attribute)
{
    if (attribute->id == BASIC_LOCATION_DESCRIPTION &&
        read_description(basic, &((location_client *)zcl_state(context))->at))
        announce_soon(context);
}

void location_become_anchor(zcl_cluster *client, location_point at, zcl_address gateway, bool find)
{
    static const zcl_listener listener = {.changed = on_basic_changed};
    location_client *state = zcl_state(client);
    zcl_cluster *basic = zcl_find_cluster(zcl_endpoint_of(client), BASIC_CLUSTER, ZCL_SERVER);
    if (!state->is_anchor)
        bdb_listen(zcl_stack(client), on_signal, client);
    if (!state->is_anchor && basic)
        zcl_listen(basic, &listener, client);
    state->is_anchor = true;
    state->at = at;
    state->gateway = gateway;
    state->finds_gateway = find;
    if (basic)
        read_description(basic, &state->at);
    announce_soon(client);
}

void location_anchor_destroy(zcl_cluster *client)
{
    g_queue_clear_full(&((location_client *)zcl_state(client))->links, g_free);
}

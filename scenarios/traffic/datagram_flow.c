/* Plain application payloads of a given size, to one node, a group or everyone. */
#include "scenarios/traffic/common/pairing.h"
#include "scenarios/traffic/common/period.h"
#include "scenarios/traffic/common/rate_claim.h"
#include "scenarios/world/flow.h"
#include "scenarios/world/histogram.h"
#include "scenarios/world/loss_causes.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/aps/aps.h"
#include "stack/bdb/bdb.h"
#include "stack/zcl/general/datagram.h"
#include "stack/zcl/octets.h"

#include <gsl/gsl_randist.h>
#include <math.h>

typedef enum {
    ARRIVALS_PERIODIC,
    ARRIVALS_POISSON,
    ARRIVALS_SATURATED
} arrival_process;

typedef struct {
    node_set from, to;
    uint16_t size;
    sim_time interval;
    arrival_process arrivals;
    uint32_t count;
    aps_delivery delivery;
    pairing pairing;
    bool aps_ack, link_key, echo, data_rate_control;
    uint8_t radius;
    const uint32_t *peers; /* per sender, for unicasts */
} datagram_settings;

static const char *const arrival_names[] = {"periodic", "poisson", "saturated", NULL};
static const char *const delivery_names[] = {"unicast", "broadcast", "group", NULL};
static const char *const pairing_names[] = {"nearest", "random", NULL};

#define SETTING(member) KEY_IN(datagram_settings, member)
static const scenario_key keys[] = {
    {"from", KEY_NODES, SETTING(from), .required = true, .help = "The senders."},
    {"to", KEY_NODES, SETTING(to), .required = true, .help = "The receivers."},
    {"size", KEY_INTEGER, SETTING(size), UNIT_BYTES, DATAGRAM_HEADER_SIZE, UINT16_MAX, .required = true,
     .help = "The APS payload. More than one frame holds is fragmented, which needs `aps_ack`."},
    {"interval", KEY_DURATION, SETTING(interval), .if_absent = "none, which only saturated senders may have",
     .help = "Between one sender's messages: exactly, on average, or as the pause after each has gone."},
    {"arrivals", KEY_CHOICE, SETTING(arrivals), .fallback = "periodic", .choices = arrival_names,
     .help = "Several periodic senders each take a random phase. A saturated sender waits only for its last "
             "message to be confirmed."},
    {"count", KEY_INTEGER, SETTING(count), .if_absent = "no limit",
     .help = "The most messages per sender; 0 is no limit either."},
    {"delivery", KEY_CHOICE, SETTING(delivery), .fallback = "unicast", .choices = delivery_names,
     .help = "A broadcast or group message is meant for every receiver but its sender."},
    {"choose", KEY_CHOICE, SETTING(pairing.rule), .fallback = "nearest", .choices = pairing_names,
     .help = "How each unicast sender picks its one receiver, once, when `to` names several."},
    {"within", KEY_REAL, SETTING(pairing.within), UNIT_METRES, 0, 1e7, .if_absent = "any distance",
     .help = "Picks only among the receivers that start this near."},
    {"aps_ack", KEY_BOOL, SETTING(aps_ack), .fallback = "false", .help = "Acknowledge and retry end to end."},
    {"link_key", KEY_BOOL, SETTING(link_key), .fallback = "false",
     .help =
         "Also encrypt at the APS layer. A sender without a link key first asks the trust center for one."},
    {"echo", KEY_BOOL, SETTING(echo), .fallback = "false", .help = "The receiver sends each payload back."},
    {"radius", KEY_INTEGER, SETTING(radius), .if_absent = "the network's", .help = "The most hops."},
    RATE_CLAIM_KEY(datagram_settings, data_rate_control,
                   "The rate sets apsInterframeDelay, so the payloads must be fragmented."),
    {0},
};

static const result_field results[] = {
    {"echoes", "With `echo`: the payloads that came back."},
    {"round_trip_ms", "With `echo`: `mean`, `p50`, `p95`, `p99` and `max` of the time there and back."},
    RATE_CLAIM_RESULT,
    {0},
};

static const char *const loss_causes[] = {LOSS_NO_RATE, NULL};

enum {
    FIRST_GROUP = 0xd000,
    PATTERN_OFFSETS = 251,
    /* A saturated sender whose message ends on the spot would otherwise spin at one instant. */
    REFUSAL_PAUSE_US = 100000
};

typedef enum {
    KEY_NOT_ASKED,
    KEY_AWAITED, /* the next message is held back */
    KEY_REFUSED,
    KEY_ASKED_AGAIN /* meanwhile messages are offered, and lost */
} key_state;

typedef struct datagram_state datagram_state;

/* One node's part in the flow. */
typedef struct {
    datagram_state *owner;
    world_node *node;
    bool sends, receives, finished, awaits_rate;
    key_state key;
    uint32_t peer, sent, unconfirmed;
    sim_time last_sent_at;
    random_stream gaps;
    zcl_cluster *client;
    rate_claim *rate; /* with data_rate_control */
} station;

struct datagram_state {
    flow *running;
    const datagram_settings *settings;
    station *stations;  /* by node */
    uint32_t *audience; /* scratch space */
    uint8_t *pattern;   /* each payload is a stretch of it, chosen by the time of sending */
    uint16_t group;
    histogram round_trips;
    rate_claim *rates; /* by sender */
    rate_grants grants;
};

static bool check_size(const scenario *plan, const scenario_flow *entry, uint32_t node, GError **error)
{
    const datagram_settings *settings = entry->settings;
    const stack_config *config = &plan->nodes[node].settings->stack;
    size_t in_frame = aps_max_payload(config, settings->delivery, settings->link_key);
    const document_node *size = document_place(entry->written, "size");
    if (settings->size <= in_frame)
        return true;
    if (!settings->aps_ack)
        return document_fail(error, size, "%u bytes do not fit a frame from %s: the largest is %zu%s",
                             settings->size, plan->nodes[node].name, in_frame,
                             settings->delivery == APS_UNICAST ? ", or set aps_ack to fragment them" : "");
    return settings->size <= config->aps.max_transfer_size ||
           document_fail(error, size, "%u bytes exceed aps.max_transfer_size, which is %u at %s",
                         settings->size, config->aps.max_transfer_size, plan->nodes[node].name);
}

static bool prepare_rate(scenario *plan, const scenario_flow *entry, size_t sender, GError **error)
{
    const datagram_settings *settings = entry->settings;
    uint32_t node = settings->from.indices[sender];
    size_t in_frame = aps_max_payload(&plan->nodes[node].settings->stack, APS_UNICAST, settings->link_key);
    if (settings->delivery != APS_UNICAST || settings->size <= in_frame || settings->echo)
        return document_fail(
            error, document_place(entry->written, "data_rate_control"),
            "data_rate_control paces fragments, so it needs unicasts of more than %zu bytes, without echo",
            in_frame);
    rate_claim_prepare(plan, entry, node, settings->peers[sender]);
    return true;
}

static bool prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    datagram_settings *settings = entry->settings;
    bool unicast = settings->delivery == APS_UNICAST;
    if (settings->interval == 0 && settings->arrivals != ARRIVALS_SATURATED)
        return document_fail(error, document_place(entry->written, "interval"),
                             "%s arrivals need an interval above zero, such as 1s",
                             arrival_names[settings->arrivals]);
    if (!unicast && (settings->aps_ack || settings->link_key || settings->echo))
        return document_fail(error, document_place(entry->written, "delivery"),
                             "aps_ack, link_key and echo are for unicasts only");
    if (settings->count == 0 && document_find(entry->written, "count"))
        scenario_warn(plan, document_place(entry->written, "count"), "a count of 0 sets no limit");
    if (settings->count == 0)
        settings->count = UINT32_MAX;
    if (settings->link_key &&
        plan->nodes[settings->from.indices[0]].settings->stack.network.security == NETWORK_SECURITY_NONE)
        scenario_warn(plan, document_place(entry->written, "link_key"),
                      "link_key needs a secured network, so every message will be lost");
    if (unicast)
        settings->peers = pair_nodes(plan, entry->name, settings->from, settings->to, settings->pairing);
    for (size_t i = 0; i < settings->from.count; i++) {
        uint32_t sender = settings->from.indices[i];
        if (unicast && settings->peers[i] == NO_NODE)
            return document_fail(error, document_place(entry->written, "to"), "%s has no receiver %s",
                                 plan->nodes[sender].name,
                                 settings->pairing.within > 0 ? "within that distance" : "but itself");
        if (!check_size(plan, entry, sender, error) ||
            (unicast && !check_size(plan, entry, settings->peers[i], error)) ||
            (settings->data_rate_control && !prepare_rate(plan, entry, i, error)))
            return false;
    }
    return true;
}

static void send_next(void *context);

static void release_rate_if_done(station *sender)
{
    if (sender->rate && sender->finished && sender->unconfirmed == 0)
        rate_claim_close(sender->rate);
}

static void schedule(station *sender, sim_time delay)
{
    if (period_admits(sender->owner->running, world_now(sender->node->world) + delay) &&
        sender->sent < sender->owner->settings->count)
        flow_schedule_message(sender->owner->running, sender->node->index, sender->peer, delay, send_next,
                              sender);
    else
        sender->finished = true;
    release_rate_if_done(sender);
}

static sim_time poisson_gap(station *sender)
{
    gsl_rng generator = random_as_gsl(&sender->gaps);
    return llround(gsl_ran_exponential(&generator, (double)sender->owner->settings->interval));
}

static void pause_saturated(station *sender)
{
    bool on_the_spot = world_now(sender->node->world) == sender->last_sent_at;
    schedule(sender, MAX(sender->owner->settings->interval, on_the_spot ? REFUSAL_PAUSE_US : 0));
}

static void confirmed(void *context, G_GNUC_UNUSED bool sent)
{
    station *sender = context;
    sender->unconfirmed--;
    if (sender->owner->settings->arrivals == ARRIVALS_SATURATED)
        pause_saturated(sender);
    release_rate_if_done(sender);
}

static datagram_payload payload_sent_at(const datagram_state *state, uint64_t time)
{
    return (datagram_payload){
        {state->pattern + time % PATTERN_OFFSETS, state->settings->size - (size_t)DATAGRAM_HEADER_SIZE}};
}

static node_set audience_of(const station *sender)
{
    datagram_state *state = sender->owner;
    if (state->settings->delivery == APS_UNICAST)
        return (node_set){&sender->peer, 1};
    size_t count = 0;
    for (size_t i = 0; i < state->settings->to.count; i++)
        if (state->settings->to.indices[i] != sender->node->index)
            state->audience[count++] = state->settings->to.indices[i];
    return (node_set){state->audience, count};
}

static bool find_address(const station *sender, zcl_address *to)
{
    const datagram_state *state = sender->owner;
    *to = (zcl_address){.mode = ZCL_TO_NODE, .address = ZCL_EVERY_NODE, .endpoint = NODE_ENDPOINT};
    if (state->settings->delivery == APS_GROUPCAST)
        *to = (zcl_address){.mode = ZCL_TO_GROUP, .address = state->group};
    return state->settings->delivery != APS_UNICAST ||
           world_peer_address(sender->node, world_node_at(sender->node->world, sender->peer), &to->address);
}

/* True if a confirm will follow. */
static bool offer(station *sender)
{
    datagram_state *state = sender->owner;
    const datagram_settings *settings = state->settings;
    uint64_t now = (uint64_t)sender->last_sent_at;
    zcl_request request = {
        .tag = flow_offer(state->running, sender->node->index, audience_of(sender), settings->size, now),
        .aps_ack = settings->aps_ack,
        .link_key = settings->link_key,
        .radius = settings->radius,
        .disable_default_response = true,
        .long_frames = ZCL_LONG_FRAGMENTED,
        .confirm = settings->arrivals == ARRIVALS_SATURATED || sender->rate ? confirmed : NULL,
        .context = sender};
    datagram_payload payload = payload_sent_at(state, now);
    bool accepted = false;
    if (!find_address(sender, &request.to))
        flow_note_loss(state->running, request.tag, sender->peer, LOSS_NOT_JOINED);
    else if (sender->rate && !sender->rate->link && world_node_is_joined(sender->node))
        flow_note_loss(state->running, request.tag, sender->node->index, LOSS_NO_RATE);
    else
        accepted = zcl_send(sender->client, DATAGRAM_DATA, &payload, &request) == ZCL_SUCCESS;
    flow_release(state->running, request.tag);
    sender->sent++;
    return accepted && request.confirm;
}

static void send_now(station *sender)
{
    const datagram_settings *settings = sender->owner->settings;
    sender->last_sent_at = world_now(sender->node->world);
    bool will_confirm = sender->client && offer(sender);
    sender->unconfirmed += will_confirm;
    if (settings->arrivals == ARRIVALS_PERIODIC)
        schedule(sender, settings->interval);
    else if (settings->arrivals == ARRIVALS_POISSON)
        schedule(sender, poisson_gap(sender));
    else if (!will_confirm)
        pause_saturated(sender);
}

static void on_rate(void *context, G_GNUC_UNUSED bool agreed)
{
    station *sender = context;
    if (!sender->awaits_rate)
        return;
    sender->awaits_rate = false;
    if (period_admits(sender->owner->running, world_now(sender->node->world)))
        send_now(sender);
    else
        schedule(sender, 0);
}

static bool lacks_key(const station *sender)
{
    return sender->owner->settings->link_key && sender->client && world_node_is_joined(sender->node) &&
           !aps_has_link_key(sender->node->stack, world_ieee_address(sender->peer));
}

static void on_key(void *context, G_GNUC_UNUSED aps_status status)
{
    station *sender = context;
    bool held_back = sender->key == KEY_AWAITED;
    sender->key = lacks_key(sender) ? KEY_REFUSED : KEY_NOT_ASKED;
    if (held_back)
        schedule(sender, 0);
}

/* A sender that needs a key or a rate holds back until it has one, or has been refused. */
static void send_next(void *context)
{
    station *sender = context;
    /* A receiver that is away would never get its copy of the key. */
    if (sender->key != KEY_ASKED_AGAIN && lacks_key(sender) &&
        world_node_is_joined(sender->owner->stations[sender->peer].node)) {
        sender->key = sender->key == KEY_REFUSED ? KEY_ASKED_AGAIN : KEY_AWAITED;
        aps_request_link_key(sender->node->stack, world_ieee_address(sender->peer), on_key, sender);
        if (sender->key == KEY_AWAITED)
            return;
    }
    const stack_config *config =
        &world_scenario(sender->node->world)->nodes[sender->node->index].settings->stack;
    if (sender->rate && !sender->rate->link && !rate_claim_was_just_refused(sender->rate))
        sender->awaits_rate = rate_claim_open(
            sender->rate, (rate_request){.kbps = RATE_MOST_KBPS,
                                         .pacing = RATE_PACES_FRAGMENTS,
                                         .block_payload = aps_max_payload(config, APS_UNICAST, false)});
    if (!sender->awaits_rate)
        send_now(sender);
}

static void received(void *context, zcl_cluster *cluster, const zcl_message *message)
{
    station *here = context;
    datagram_state *state = here->owner;
    uint64_t sent_at = 0;
    if (message->origin.header.global || !flow_owns(state->running, message->tag, &sent_at))
        return;
    datagram_payload payload = payload_sent_at(state, sent_at);
    bool is_echo = zcl_side_of(cluster) == ZCL_CLIENT;
    if (!zcl_octets_equal(message->bytes, payload.bytes))
        flow_note_loss(state->running, message->tag, here->node->index, LOSS_DAMAGED);
    else if (is_echo && flow_note_return(state->running, message->tag))
        histogram_add(&state->round_trips, world_now(here->node->world) - (sim_time)sent_at);
    else if (!is_echo && flow_deliver(state->running, message->tag, here->node->index) &&
             state->settings->echo)
        zcl_reply(cluster, &message->origin, DATAGRAM_ECHO, &payload,
                  &(zcl_request){.tag = message->tag,
                                 .disable_default_response = true,
                                 .long_frames = ZCL_LONG_FRAGMENTED});
}

static sim_time first_gap(station *sender)
{
    const datagram_settings *settings = sender->owner->settings;
    if (settings->arrivals == ARRIVALS_POISSON)
        return poisson_gap(sender);
    if (settings->arrivals == ARRIVALS_PERIODIC && settings->from.count > 1)
        return (sim_time)(random_uniform(&sender->gaps) * (double)settings->interval);
    return 0;
}

static void *create(flow *running)
{
    world *around = flow_world(running);
    const scenario_flow *entry = flow_entry(running);
    const datagram_settings *settings = entry->settings;
    datagram_state *state = g_new(datagram_state, 1);
    *state = (datagram_state){.running = running,
                              .settings = settings,
                              .stations = g_new(station, world_node_count(around)),
                              .audience = g_new(uint32_t, settings->to.count),
                              .pattern = g_malloc(settings->size + (size_t)PATTERN_OFFSETS),
                              .group = (uint16_t)(FIRST_GROUP + (entry - world_scenario(around)->flows))};
    state->rates = settings->data_rate_control ? g_new(rate_claim, settings->from.count) : NULL;
    random_stream noise = flow_random(running, 0, "payload");
    for (size_t i = 0; i < settings->size + (size_t)PATTERN_OFFSETS; i++)
        state->pattern[i] = (uint8_t)random_next(&noise);
    for (uint32_t i = 0; i < world_node_count(around); i++)
        state->stations[i] = (station){.owner = state, .node = world_node_at(around, i)};
    for (size_t i = 0; i < settings->to.count; i++)
        state->stations[settings->to.indices[i]].receives = true;
    for (size_t i = 0; i < settings->from.count; i++) {
        station *sender = &state->stations[settings->from.indices[i]];
        sender->sends = true;
        sender->peer = settings->peers ? settings->peers[i] : NO_NODE;
        sender->gaps = flow_random(running, sender->node->index, "arrivals");
        if (state->rates) {
            sender->rate = &state->rates[i];
            *sender->rate = (rate_claim){running,
                                         &state->grants,
                                         sender->node,
                                         state->stations[sender->peer].node,
                                         .settled = on_rate,
                                         .context = sender};
        }
        schedule(sender, entry->start + first_gap(sender));
    }
    return state;
}

static void join_group(const station *receiver)
{
    const world_node *node = receiver->node;
    if (aps_add_group(node->stack, receiver->owner->group, NODE_ENDPOINT) != APS_SUCCESS)
        world_warn(node->world, "%s cannot join the group of flow %s: its group table is full", node->name,
                   flow_entry(receiver->owner->running)->name);
}

/* Leaving a network empties the group table, as does a join that fails late. */
static void on_signal(void *receiver, const bdb_signal *signal)
{
    if (signal->type == BDB_SIGNAL_LEFT)
        join_group(receiver);
}

static void node_started(void *context, world_node *node)
{
    static const zcl_listener listener = {.received = received};
    datagram_state *state = context;
    station *here = &state->stations[node->index];
    if (here->sends) {
        here->client = zcl_add_cluster(node->endpoint, &datagram_cluster, ZCL_CLIENT, NULL, 0);
        if (state->settings->echo)
            zcl_listen(here->client, &listener, here);
    }
    if (!here->receives)
        return;
    zcl_listen(zcl_add_cluster(node->endpoint, &datagram_cluster, ZCL_SERVER, NULL, 0), &listener, here);
    if (state->settings->delivery == APS_GROUPCAST) {
        join_group(here);
        bdb_listen(node->stack, on_signal, here);
    }
}

static void node_stopped(void *context, world_node *node)
{
    station *here = &((datagram_state *)context)->stations[node->index];
    here->client = NULL;
    if (here->rate)
        rate_claim_node_stopped(here->rate, node);
    while (here->unconfirmed > 0)
        confirmed(here, false);
    on_rate(here, false);
    on_key(here, APS_NOT_JOINED);
}

static void report(const void *context, json_t *result)
{
    const datagram_state *state = context;
    if (state->rates)
        rate_grants_report(&state->grants, result);
    if (!state->settings->echo)
        return;
    json_object_set_new(result, "echoes", json_integer((json_int_t)state->round_trips.count));
    json_object_set_new(result, "round_trip_ms", histogram_summary(&state->round_trips, SIM_MS(1)));
}

static void destroy(void *context)
{
    datagram_state *state = context;
    histogram_clear(&state->round_trips);
    g_free(state->stations);
    g_free(state->rates);
    g_free(state->audience);
    g_free(state->pattern);
    g_free(state);
}

const flow_type datagram_flow = {
    .name = "datagram",
    .help = "APS payloads of a given size. A sender without power offers nothing.",
    .keys = keys,
    .settings_size = sizeof(datagram_settings),
    .results = results,
    .loss_causes = loss_causes,
    .prepare = prepare,
    .create = create,
    .node_started = node_started,
    .node_stopped = node_stopped,
    .report = report,
    .destroy = destroy,
};

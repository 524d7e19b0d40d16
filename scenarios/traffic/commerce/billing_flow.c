/* Metered sessions, and an audit of the platform's charges against the access points' meters. */
#include "scenarios/loader/node_set.h"
#include "scenarios/traffic/commerce/customers.h"
#include "scenarios/zcl/node_clusters.h"
#include "ta_clusters/billing/billing.h"

typedef struct {
    customer_settings customers;
    uint32_t platform;
    sim_time session, keep_alive, credit;
    double walk_away;
    bool unsubscribe;
} billing_settings;

#define SETTING(member) KEY_IN(billing_settings, member)
static const scenario_key keys[] = {
    {"from", KEY_NODES, SETTING(customers.from), .required = true, .help = "The users."},
    {"to", KEY_NODES, SETTING(customers.to), .required = true,
     .help = "The access points. Their Billing attributes give the service and the SessionInterval."},
    {"platform", KEY_NODE, SETTING(platform), .required = true, .help = "The node that keeps the accounts."},
    {"session", KEY_DURATION, SETTING(session), .fallback = "1min", .help = "How long a user wants to stay."},
    {"keep_alive", KEY_DURATION, SETTING(keep_alive), .min = 1e5, .max = 65535e6,
     .if_absent = "a third of SessionInterval", .help = "Between a user's Session Keep Alive commands."},
    {"credit", KEY_DURATION, SETTING(credit), .min = 1e6, .max = 1e14, .if_absent = "no limit",
     .help = "The whole seconds that each user may use in all."},
    {"walk_away", KEY_REAL, SETTING(walk_away), UNIT_RATIO, 0, 1, .fallback = "0",
     .help = "The share of sessions that end without Stop Billing Session, and so expire."},
    {"unsubscribe", KEY_BOOL, SETTING(unsubscribe), .fallback = "false",
     .help = "Whether a user unsubscribes after stopping a session."},
    CUSTOMER_KEYS,
    {0},
};

/* The cluster's events that are counted come first, under their own numbers. */
enum {
    SECONDS_USED = BILLING_REPEAT_SEEN + 1,
    SECONDS_METERED,
    SECONDS_CHARGED,
    RECORDS_UNSETTLED,
    DOUBLE_CHARGES,
    FIGURES
};

static const result_field results[] = {
    [BILLING_SUBSCRIBED] = {"subscriptions", "Subscriptions that access points opened."},
    [BILLING_UNSUBSCRIBED] = {"unsubscriptions", "Subscriptions that they closed."},
    [BILLING_KEPT_ALIVE] = {"keep_alives", "Session Keep Alive commands that they accepted."},
    [BILLING_SESSION_STOPPED] = {"sessions_stopped", "Sessions that their user stopped."},
    [BILLING_SESSION_EXPIRED] = {"sessions_expired",
                                 "Sessions ended by silence, a new start or a power cut."},
    [BILLING_SESSION_CUT_OFF] = {"sessions_cut_off", "Sessions that the platform ended for want of credit."},
    [BILLING_CHARGED] = {"charges", "Bill records that the platform charged."},
    [BILLING_REPEAT_SEEN] = {"repeated_records", "Bill records that it knew for repeats."},
    [SECONDS_USED] = {"seconds_used", "From each grant until its user left or learned of the end, rounded."},
    [SECONDS_METERED] = {"seconds_metered", "The durations of ended sessions, by the access points."},
    [SECONDS_CHARGED] = {"seconds_charged", "The durations that the platform charged."},
    [RECORDS_UNSETTLED] = {"records_unsettled", "Bill records not yet charged when the run ended."},
    [DOUBLE_CHARGES] = {"double_charges", "Charges to a user all of whose records had been charged already."},
    FINDER_RESULTS,
    {0},
};

#define LOSS_UNANSWERED "billing_unanswered"
#define LOSS_ABORTED "billing_aborted"
#define LOSS_NO_CREDIT "no_credit"
#define LOSS_NO_PLATFORM "billing_platform_silent"
static const char *const loss_causes[] = {LOSS_ABORTED,   LOSS_NO_CREDIT,  LOSS_NO_PLATFORM,
                                          LOSS_NO_SERVER, LOSS_UNANSWERED, NULL};

typedef struct {
    customer *who;
    bool in_session;
    sim_time granted_at;
    uint64_t leaving;
    json_int_t records_owed;
} billed_user;

typedef struct {
    const billing_settings *settings;
    world *world;
    customers crowd;
    billed_user *users;
    json_int_t figures[FIGURES];
} billing_state;

static bool agrees_with(const scenario *plan, const scenario_flow *entry, const scenario_flow *earlier,
                        GError **error)
{
    const billing_settings *own = entry->settings, *other = earlier->settings;
    if (own->platform == other->platform)
        return own->credit == other->credit ||
               document_fail(error, document_place(entry->written, "credit"),
                             "the flow '%s' has the same platform, so it needs the same credit",
                             earlier->name);
    for (size_t i = 0; i < own->customers.to.count; i++) {
        uint32_t node = own->customers.to.indices[i];
        if (node_set_includes(other->customers.to, node))
            return document_fail(error, document_place(entry->written, "platform"),
                                 "%s has another platform in the flow '%s'", plan->nodes[node].name,
                                 earlier->name);
    }
    return true;
}

static bool prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    const billing_settings *settings = entry->settings;
    const document_node *where = document_place(entry->written, "platform");
    if (node_set_includes(settings->customers.from, settings->platform) ||
        node_set_includes(settings->customers.to, settings->platform))
        return document_fail(error, where, "the platform cannot also be in from or to");
    if (settings->credit % SIM_SECONDS(1) != 0)
        return document_fail(error, document_place(entry->written, "credit"), "credit must be whole seconds");
    for (const scenario_flow *earlier = plan->flows; earlier < entry; earlier++)
        if (earlier->type == entry->type && !agrees_with(plan, entry, earlier, error))
            return false;
    node_add_cluster(plan, settings->platform, &billing_cluster, ZCL_CLIENT, where);
    return customers_prepare(plan, entry, &billing_cluster, false, error);
}

static void audit(void *context, zcl_cluster *cluster, int event, const void *data)
{
    (void)cluster;
    billing_state *state = context;
    const billing_entry *entry = data;
    const customer *who =
        event >= 0 && event <= BILLING_REPEAT_SEEN ? customer_with_id(&state->crowd, entry->user) : NULL;
    if (!who)
        return;
    json_int_t *figures = state->figures, *owed = &state->users[who->index].records_owed, before = *owed;
    figures[event]++;
    if (event == BILLING_CHARGED) {
        figures[SECONDS_CHARGED] += entry->seconds;
        figures[DOUBLE_CHARGES] += *owed == 0;
        *owed -= *owed > 0;
    } else if (event >= BILLING_SESSION_STOPPED && event <= BILLING_SESSION_CUT_OFF) {
        figures[SECONDS_METERED] += entry->seconds;
        *owed += MAX((entry->seconds + UINT16_MAX - 1) / UINT16_MAX, 1); /* Duration has 16 bits */
    }
    figures[RECORDS_UNSETTLED] += *owed - before;
}

static zcl_cluster *client_of(const world_node *node)
{
    return zcl_find_cluster(node->endpoint, BILLING_CLUSTER, ZCL_CLIENT);
}

static void stop_using(billed_user *user)
{
    billing_state *state = user->who->owner->context;
    if (user->in_session)
        state->figures[SECONDS_USED] +=
            (world_now(state->world) - user->granted_at + SIM_MS(500)) / SIM_SECONDS(1);
    if (user->leaving)
        world_cancel(state->world, user->leaving);
    user->in_session = false;
    user->leaving = 0;
}

static void leave(void *context)
{
    billed_user *user = context;
    const billing_settings *settings = ((billing_state *)user->who->owner->context)->settings;
    billing_farewell how = settings->unsubscribe ? BILLING_STOP_AND_UNSUBSCRIBE : BILLING_STOP;
    user->leaving = 0;
    stop_using(user);
    billing_close(client_of(user->who->node),
                  random_uniform(&user->who->chance) < settings->walk_away ? BILLING_WALK_AWAY : how);
}

static void at_user(void *context, zcl_cluster *client, int event, const void *data)
{
    (void)client;
    billed_user *user = context;
    const billing_state *state = user->who->owner->context;
    if (event == BILLING_GRANTED) {
        flow_deliver(state->crowd.running, user->who->visit->tag, user->who->node->index);
        user->in_session = true;
        user->granted_at = world_now(state->world);
        user->leaving = world_schedule(state->world, state->settings->session, leave, user);
    } else if (event == BILLING_CLOSED) {
        zcl_status why = *(const zcl_status *)data;
        bool no_platform =
            why == ZCL_FAILURE ||
            (why == ZCL_TIMEOUT && !world_node_at(state->world, state->settings->platform)->stack);
        stop_using(user);
        /* Default Responses carry no tag, so a lost answer leaves no cause of its own. */
        if (why == ZCL_TIMEOUT)
            flow_note_timeout(state->crowd.running, user->who->visit->tag, user->who->node->index,
                              LOSS_UNANSWERED);
        customer_end(user->who, why == ZCL_NOT_AUTHORIZED ? LOSS_NO_CREDIT
                                : why == ZCL_ABORT        ? LOSS_ABORTED
                                : no_platform             ? LOSS_NO_PLATFORM
                                                          : NULL);
    }
}

static void begin_session(void *context, customer *who)
{
    const billing_settings *settings = ((billing_state *)context)->settings;
    int64_t interval = customer_advertised(who, &billing_cluster, BILLING_SESSION_INTERVAL).number;
    billing_terms terms = {
        .access_point = who->peer.ieee_address,
        .endpoint = who->peer.endpoint,
        .service =
            {{who->user_id, sizeof who->user_id},
             .service = (uint16_t)customer_advertised(who, &billing_cluster, BILLING_SERVICE_ID).number,
             .provider =
                 (uint16_t)customer_advertised(who, &billing_cluster, BILLING_SERVICE_PROVIDER_ID).number},
        .keep_alive = settings->keep_alive ? settings->keep_alive : STACK_SECONDS(interval) / 3,
        .patience = settings->customers.patience,
        .tag = who->visit->tag};
    billing_open(client_of(who->node), &terms);
}

static void *create(flow *running)
{
    billing_state *state = g_new0(billing_state, 1);
    state->settings = flow_entry(running)->settings;
    state->world = flow_world(running);
    customers_start(&state->crowd, running, BILLING_CLUSTER, begin_session, state);
    state->users = g_new0(billed_user, state->settings->customers.from.count);
    for (size_t i = 0; i < state->settings->customers.from.count; i++)
        state->users[i].who = &state->crowd.members[i];
    return state;
}

static void node_started(void *context, world_node *node)
{
    static const zcl_listener user = {.event = at_user}, auditor = {.event = audit};
    billing_state *state = context;
    const billing_settings *settings = state->settings;
    const customer *who = state->crowd.by_node[node->index];
    if (who) {
        zcl_listen(client_of(node), &user, &state->users[who->index]);
    } else if (node->index == settings->platform) {
        billing_set_credit(client_of(node), settings->credit / SIM_SECONDS(1));
        zcl_listen(client_of(node), &auditor, state);
    } else if (node_set_includes(settings->customers.to, node->index)) {
        zcl_cluster *server = zcl_find_cluster(node->endpoint, BILLING_CLUSTER, ZCL_SERVER);
        billing_set_platform(server, world_ieee_address(settings->platform), NODE_ENDPOINT,
                             settings->customers.patience);
        zcl_listen(server, &auditor, state);
    }
}

static void node_stopped(void *context, world_node *node)
{
    billing_state *state = context;
    customer *who = state->crowd.by_node[node->index];
    if (who)
        stop_using(&state->users[who->index]);
    series_node_stopped(&state->crowd.visits, node);
}

static void finish(void *context)
{
    billing_state *state = context;
    for (size_t i = 0; i < state->settings->customers.from.count; i++)
        stop_using(&state->users[i]);
    if (state->figures[DOUBLE_CHARGES] > 0)
        world_warn(state->world, "flow '%s' charged a user twice: see its double_charges",
                   flow_entry(state->crowd.running)->name);
}

static void report(const void *context, json_t *result)
{
    const billing_state *state = context;
    customers_report(&state->crowd, result);
    for (size_t i = 0; i < FIGURES; i++)
        json_object_set_new(result, results[i].name, json_integer(state->figures[i]));
}

static void destroy(void *context)
{
    billing_state *state = context;
    customers_clear(&state->crowd);
    g_free(state->users);
    g_free(state);
}

const flow_type billing_flow = {
    .name = "billing",
    .help = "Sessions metered through the Billing cluster. One is delivered when its user is let in, so "
            "`latency_ms` is the wait for that. It has no payload, so `goodput_kbps` is null.",
    .keys = keys,
    .settings_size = sizeof(billing_settings),
    .results = results,
    .loss_causes = loss_causes,
    .prepare = prepare,
    .create = create,
    .node_started = node_started,
    .node_stopped = node_stopped,
    .finish = finish,
    .report = report,
    .destroy = destroy,
};

/* How a member of a chat flow finds its room, enters it, tries again and leaves (TA 5.7.2.4). */
#include "scenarios/traffic/chat/chat.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/bdb/bdb.h"
#include "stack/config.h"
#include "stack/nwk/nwk.h"
#include "stack/zcl/octets.h"

enum {
    FIRST_PAUSE_MS = 2000,
    MOST_DOUBLINGS = 6,
    /* An ad hoc member that has looked this often opens its room itself. */
    SEARCHES_BEFORE_HOSTING = 3
};

static void attempt(void *context);

static void enter_state(chat_member *member, chat_member_state state)
{
    member->state = state;
    if (!member->client)
        return;
    stack_timer_stop(member->node->stack, &member->timer);
    discovery_stop(&member->matching);
}

/* The pause doubles with each failure and is partly random, so that a crowd does not fail in step. */
static void rest(chat_member *member)
{
    double longest = (double)(STACK_MS(FIRST_PAUSE_MS) << MIN(member->failures, MOST_DOUBLINGS));
    enter_state(member, MEMBER_RESTING);
    stack_timer_start(member->node->stack, &member->timer,
                      (stack_time)(longest * (1 + random_uniform(&member->pauses)) / 2), attempt, member);
}

static void fail(chat_member *member)
{
    member->owner->join_failures++;
    rest(member);
    member->failures++;
}

static zcl_octets topic_of(const chat_member *member)
{
    return zcl_octets_of(member->owner->topics[member->ordinal % member->owner->settings->rooms]);
}

static zcl_address endpoint_at(uint16_t address)
{
    return (zcl_address){.mode = ZCL_TO_NODE, .address = address, .endpoint = NODE_ENDPOINT};
}

/* Later than its arrival, if it had no power then. */
static void note_attempt(chat_member *member)
{
    if (!member->has_attempted)
        member->first_attempt_at = world_now(member->node->world);
    member->has_attempted = true;
}

static void await_entry(chat_member *member, zcl_status request)
{
    note_attempt(member);
    if (request == ZCL_SUCCESS)
        enter_state(member, MEMBER_ENTERING);
    else
        fail(member);
}

static void join(chat_member *member, zcl_address chairman, uint16_t room)
{
    await_entry(member, chat_join(member->client, chairman, &(chat_listed_room){room, topic_of(member)}));
}

static void start_room(chat_member *member, zcl_address chairman)
{
    await_entry(member, chat_start(member->client, chairman, topic_of(member)));
}

static void host_room(chat_member *member)
{
    start_room(member, endpoint_at(nwk_address(member->node->stack)));
}

static bool is_ad_hoc(const chat_member *member)
{
    return member->owner->settings->station == NO_NODE;
}

static bool is_founder(const chat_member *member)
{
    return is_ad_hoc(member) && member->ordinal < member->owner->settings->rooms;
}

static void search_ended(void *context)
{
    chat_member *member = context;
    bool roomless = member->room == CHAT_NO_ID;
    member->fruitless_searches++;
    if (roomless && is_ad_hoc(member) &&
        (is_founder(member) || member->fruitless_searches >= SEARCHES_BEFORE_HOSTING))
        host_room(member);
    else if (roomless && member->may_start && member->owner->settings->opened_by == OPENED_BY_MEMBERS)
        start_room(member, member->willing_chairman);
    else
        fail(member);
}

static void search(chat_member *member, uint16_t address)
{
    zigbee_stack *stack = member->node->stack;
    enter_state(member, MEMBER_SEARCHING);
    member->may_start = false;
    chat_search(member->client, endpoint_at(address));
    stack_timer_start(stack, &member->timer, stack->config->zcl.response_timeout, search_ended, member);
}

static void rooms_found(chat_member *member, const zcl_message *message)
{
    const chat_room_list *list = message->payload;
    const chat_listed_room *rooms = list->rooms.items;
    if (member->state != MEMBER_SEARCHING && member->state != MEMBER_RESTING)
        return;
    for (size_t i = 0; i < list->rooms.count; i++)
        if (zcl_octets_equal(rooms[i].name, topic_of(member)) &&
            (member->room == CHAT_NO_ID || member->room == rooms[i].id)) {
            member->fruitless_searches = 0;
            join(member, message->origin.from, rooms[i].id);
            return;
        }
    if (!(list->options & CHAT_ADDING_FORBIDDEN) && !is_ad_hoc(member)) {
        member->may_start = true;
        member->willing_chairman = message->origin.from;
    }
}

static void count_match(void *context, G_GNUC_UNUSED zcl_address peer)
{
    ((chat_member *)context)->owner->match_responses++;
}

/* A match shows only that this is a chatting network: it cannot tell a chairman from any other unit. */
static void matching_ended(void *context, unsigned matches)
{
    chat_member *member = context;
    member->has_matched = matches > 0;
    if (member->has_matched)
        search(member, ZCL_EVERY_AWAKE_NODE);
    else
        fail(member);
}

static void discover(chat_member *member)
{
    const chat_settings *settings = member->owner->settings;
    uint16_t address = ZCL_EVERY_AWAKE_NODE;
    if (settings->discovery == DISCOVER_BROADCAST && !member->has_matched) {
        enter_state(member, MEMBER_MATCHING);
        discovery_start(&member->matching, member->node->stack,
                        &(service_query){.cluster = CHATTING_CLUSTER,
                                         .side = ZCL_SERVER,
                                         .leave_if_absent = settings->leave_if_absent,
                                         .found = count_match,
                                         .done = matching_ended,
                                         .context = member});
    } else if (settings->discovery != DISCOVER_STATION ||
               world_node_address(world_node_at(member->node->world, settings->station), &address)) {
        search(member, address);
    } else {
        fail(member);
    }
}

static void attempt(void *context)
{
    chat_member *member = context;
    bool remembers_room = member->room != CHAT_NO_ID;
    note_attempt(member);
    if (!bdb_on_network(member->node->stack)) {
        enter_state(member, MEMBER_RESTING); /* until the signal that it is */
    } else if (remembers_room && !member->tried_last_chairman) {
        member->tried_last_chairman = true;
        join(member, chat_chairman(member->client), member->room);
    } else if (is_founder(member) && !member->has_entered &&
               world_now(member->node->world) == member->arrived_at) {
        host_room(member);
    } else {
        member->tried_last_chairman = false;
        discover(member);
    }
}

static void depart(void *context)
{
    chat_member *member = context;
    enter_state(member, MEMBER_GONE);
    member->room = CHAT_NO_ID;
    if (member->client)
        chat_leave(member->client);
}

static void entered(chat_member *member)
{
    chat_state *state = member->owner;
    world *around = member->node->world;
    enter_state(member, MEMBER_SETTLED);
    member->room = chat_current_room(member->client);
    member->failures = 0;
    member->tried_last_chairman = false;
    if (member->has_entered)
        return;
    member->has_entered = true;
    state->members_joined++;
    histogram_add(&state->join_times, world_now(around) - member->first_attempt_at);
    chat_talk_begin(member);
    if (state->settings->stay > 0)
        world_schedule(around, state->settings->stay, depart, member);
}

/* After a power cycle or a return to the network, when the chairman, the group and the roster may be stale.
 */
static void resume(chat_member *member)
{
    member->failures = 0;
    member->tried_last_chairman = false;
    if (member->state != MEMBER_EXPECTED && member->state != MEMBER_GONE)
        rest(member);
}

/* Whatever the scenario has not set. */
static void introduce(const chat_member *member)
{
    zcl_cluster *server = zcl_find_cluster(member->node->endpoint, CHATTING_CLUSTER, ZCL_SERVER);
    zcl_set_number(server, CHAT_USER_ID, member->id);
    if (zcl_get(server, CHAT_NICKNAME).octets.length == 0)
        zcl_set(server, CHAT_NICKNAME, (zcl_value){.octets = zcl_octets_of(member->node->name)});
}

static void client_event(void *context, G_GNUC_UNUSED zcl_cluster *client, int event, const void *data)
{
    chat_member *member = context;
    if (event == CHAT_HEARD) {
        chat_talk_heard(member, data);
    } else if (event == CHAT_ROOMS_FOUND) {
        rooms_found(member, data);
    } else if (event == CHAT_ENTERED && member->state == MEMBER_GONE) {
        chat_leave(member->client);
    } else if (event == CHAT_ENTERED) {
        entered(member);
    } else if (event == CHAT_NOT_ENTERED && member->state != MEMBER_GONE) {
        fail(member);
    } else if (event == CHAT_LEFT) {
        chat_talk_left(member);
    } else if (event == CHAT_LOOKUP_FAILED) {
        flow_note_loss(member->owner->running, *(const stack_tag *)data, member->node->index,
                       LOSS_LOOKUP_FAILED);
    } else if (event == ZCL_EVENT_RESET) {
        member->room = CHAT_NO_ID;
        chat_talk_left(member);
        resume(member);
    }
}

static void server_event(void *context, G_GNUC_UNUSED zcl_cluster *server, int event,
                         G_GNUC_UNUSED const void *data)
{
    chat_member *member = context;
    if (event == CHAT_HANDED_OVER)
        member->owner->chairman_changes++;
    else if (event == ZCL_EVENT_RESET)
        introduce(member);
}

static void network_changed(void *context, const bdb_signal *signal)
{
    chat_member *member = context;
    bool back = signal->type == BDB_SIGNAL_REJOINED || signal->type == BDB_SIGNAL_RESUMED;
    if (signal->type == BDB_SIGNAL_RESUMED && member->state == MEMBER_GONE)
        chat_leave(member->client);
    else if (signal->type == BDB_SIGNAL_JOINED || signal->type == BDB_SIGNAL_FORMED ||
             (back && member->state == MEMBER_RESTING))
        resume(member);
}

void chat_member_started(chat_member *member, zcl_cluster *client)
{
    static const zcl_listener client_listener = {.event = client_event};
    static const zcl_listener server_listener = {.event = server_event};
    member->client = client;
    member->matching = (service_discovery){0};
    zcl_listen(client, &client_listener, member);
    zcl_listen(zcl_find_cluster(member->node->endpoint, CHATTING_CLUSTER, ZCL_SERVER), &server_listener,
               member);
    bdb_listen(member->node->stack, network_changed, member);
    introduce(member);
    resume(member);
}

static void arrive(void *context)
{
    chat_member *member = context;
    member->arrived_at = world_now(member->node->world);
    enter_state(member, MEMBER_RESTING);
    if (member->client)
        attempt(member);
}

void chat_member_expect(chat_member *member)
{
    const scenario_flow *entry = flow_entry(member->owner->running);
    double window = is_founder(member) ? 0 : (double)member->owner->settings->join_within;
    sim_time arrival = entry->start + (sim_time)(random_uniform(&member->pauses) * window);
    if (arrival < entry->stop)
        world_schedule(member->node->world, arrival, arrive, member);
}

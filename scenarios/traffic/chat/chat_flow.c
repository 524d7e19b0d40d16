/* Chat rooms on a central station or among the members themselves: keys, checks and results. */
#include "scenarios/loader/scenario.h"
#include "scenarios/traffic/chat/chat.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/aps/aps.h"
#include "stack/zcl/general/groups.h"
#include "stack/zcl/octets.h"
#include "ta_clusters/partition/partition.h"

extern const flow_type chat_flow;

enum {
    MESSAGE_OVERHEAD = 11, /* the ZCL header, three identifiers and two lengths */
    LAST_ROOM_ID = 0xcfff  /* datagram flows have the groups above */
};

static const char *const discovery_names[] = {"station", "broadcast", "search", NULL};
static const char *const opener_names[] = {"station", "members", NULL};
static const char *const route_names[] = {"direct", "chairman", NULL};
static const char *const list_names[] = {"fragmented", "partitioned", NULL};

#define SETTING(member) KEY_IN(chat_settings, member)
static const scenario_key keys[] = {
    {"station", KEY_NODE, SETTING(station), .if_absent = "none: the rooms are ad hoc",
     .help = "The central chairman of every room. Without one, the first member of each room opens and "
             "chairs it at `start`."},
    {"members", KEY_NODES, SETTING(members), .required = true, .help = "The users."},
    {"rooms", KEY_INTEGER, SETTING(rooms), .min = 1, .max = CHAT_STATION_ROOMS, .fallback = "1",
     .help = "How many topics there are. The members take them in turn."},
    {"discovery", KEY_CHOICE, SETTING(discovery), .choices = discovery_names,
     .if_absent = "`station` if there is one, else `broadcast`",
     .help = "How a member finds its room: by asking the station; by a broadcast match descriptor request, "
             "which every unit answers, and then a broadcast search; or by that search alone."},
    {"leave_if_absent", KEY_BOOL, SETTING(leave_if_absent), .fallback = "false",
     .help = "With broadcast discovery: a member whose match request nobody answers leaves and looks for "
             "another network, as the profile recommends."},
    {"opened_by", KEY_CHOICE, SETTING(opened_by), .choices = opener_names,
     .if_absent = "`station` if there is one, else `members`",
     .help =
         "Whether a station's rooms exist from the outset, or a member that misses its room asks for it."},
    {"join_within", KEY_DURATION, SETTING(join_within), .fallback = "10s",
     .help = "Each member begins to look for its room at a random time this soon after `start`."},
    {"stay", KEY_DURATION, SETTING(stay), .min = 1, .max = 1e15, .if_absent = "to the end",
     .help = "From a member's entry until it leaves. An ad hoc chairman then hands its room over."},
    {"room_size", KEY_INTEGER, SETTING(policy.room_size), .min = 1, .max = UINT16_MAX,
     .if_absent = "no limit", .help = "The most members in a room. Those who are refused keep trying."},
    {"interval", KEY_DURATION, SETTING(interval), .min = 1e3, .max = 1e15, .required = true,
     .help = "The mean of the exponential time between one member's messages."},
    {"size", KEY_INTEGER, SETTING(size), .min = 1, .max = UINT8_MAX - 1, .fallback = "40",
     .help = "Characters per message. A room message must fit one frame, with its sender's nickname."},
    {"private", KEY_REAL, SETTING(private_share), UNIT_RATIO, 0, 1, .fallback = "0",
     .help = "The share of messages that go to one member of the sender's roster instead of to the room."},
    {"private_route", KEY_CHOICE, SETTING(private_route), .choices = route_names, .fallback = "direct",
     .help = "Whether a private message goes straight, after asking once for the address, or is forwarded."},
    {"long_lists", KEY_CHOICE, SETTING(long_lists), .choices = list_names, .fallback = "fragmented",
     .help =
         "What carries a roster or a list of rooms that exceeds one frame: APS, or the Partition cluster."},
    {0},
};

static const result_field results[] = {
    {"members_joined", "How many members ever entered a room."},
    {"members_present", "How many are in one at the end, with or without power."},
    {"join_time_ms", "`mean`, `p50`, `p95`, `p99` and `max` of the time from a member's first attempt until "
                     "it is in its room."},
    {"join_failures", "Attempts that found no room, were refused or timed out."},
    {"match_responses", "Match descriptor responses that reached members in time."},
    {"chairman_changes", "Times that an ad hoc room was handed over."},
    {"private_offered", "The private messages among `offered`."},
    {"private_delivered", "The private messages among `delivered`."},
    {0},
};

static const char *const loss_causes[] = {LOSS_LEFT_ROOM, LOSS_LOOKUP_FAILED, NULL};

static const zcl_value *preset_of(const scenario *plan, uint32_t node, uint16_t attribute)
{
    return node_clusters_preset(plan->nodes[node].clusters, CHATTING_CLUSTER, ZCL_SERVER, attribute);
}

static uint16_t user_id_of(const scenario *plan, uint32_t node)
{
    const zcl_value *preset = preset_of(plan, node, CHAT_USER_ID);
    return (uint16_t)(preset && preset->number != CHAT_NO_ID ? preset->number : node);
}

static zcl_octets nickname_of(const scenario *plan, uint32_t node)
{
    const zcl_value *preset = preset_of(plan, node, CHAT_NICKNAME);
    return preset && preset->octets.length > 0 ? preset->octets : zcl_octets_of(plan->nodes[node].name);
}

static size_t room_ids_of(const chat_settings *settings)
{
    return settings->station == NO_NODE ? settings->members.count : CHAT_STATION_ROOMS;
}

static bool settle_choices(const scenario_flow *entry, GError **error)
{
    chat_settings *settings = entry->settings;
    const document_node *discovery = document_find(entry->written, "discovery");
    const document_node *opened_by = document_find(entry->written, "opened_by");
    if (settings->station == NO_NODE && !discovery)
        settings->discovery = DISCOVER_BROADCAST;
    if (settings->leave_if_absent && settings->discovery != DISCOVER_BROADCAST)
        return document_fail(error, document_place(entry->written, "leave_if_absent"),
                             "leave_if_absent needs `discovery: broadcast`");
    if (settings->station != NO_NODE)
        return true;
    if (settings->discovery == DISCOVER_STATION)
        return document_fail(error, discovery,
                             "there is no `station` to ask: name one, or use broadcast or search");
    if (opened_by && settings->opened_by == OPENED_BY_STATION)
        return document_fail(error, opened_by, "there is no `station` to open the rooms");
    settings->opened_by = OPENED_BY_MEMBERS;
    return true;
}

/* A node has one Chatting cluster, and so one part in one flow. Each flow takes its own range of C_IDs. */
static bool share_out(const scenario *plan, const scenario_flow *entry, GError **error)
{
    g_autofree const scenario_flow **taken_by = g_new0(const scenario_flow *, plan->node_count);
    size_t next_room = 1;
    for (const scenario_flow *each = plan->flows; each <= entry; each++) {
        chat_settings *settings = each->settings;
        if (each->type != &chat_flow)
            continue;
        for (size_t i = 0; i < settings->members.count + (settings->station != NO_NODE); i++) {
            bool is_member = i < settings->members.count;
            uint32_t node = is_member ? settings->members.indices[i] : settings->station;
            if (taken_by[node])
                return document_fail(error, document_place(entry->written, is_member ? "members" : "station"),
                                     "%s already has a part in the chat flow %s, and can have only one",
                                     plan->nodes[node].name, taken_by[node]->name);
            taken_by[node] = each;
        }
        settings->policy.first_room = (uint16_t)next_room;
        next_room += room_ids_of(settings);
    }
    return next_room - 1 <= LAST_ROOM_ID ||
           document_fail(error, entry->written,
                         "the chat flows need more than the %d room identifiers there are", LAST_ROOM_ID);
}

static bool check_size(const scenario *plan, const scenario_flow *entry, uint32_t node, GError **error)
{
    const chat_settings *settings = entry->settings;
    const stack_config *config = &plan->nodes[node].settings->stack;
    size_t taken = MESSAGE_OVERHEAD + nickname_of(plan, node).length;
    size_t room = settings->private_share < 1
                      ? aps_max_payload(config, APS_GROUPCAST, false)
                      : MAX(aps_max_payload(config, APS_UNICAST, false), settings->policy.longest_frame);
    return taken + settings->size <= room ||
           document_fail(error, document_place(entry->written, "size"),
                         "%u characters do not fit a message from %s beside its nickname: the largest is %zu",
                         settings->size, plan->nodes[node].name, room - MIN(room, taken));
}

/* A chairman would refuse the second of two alike for ever. */
static bool check_identities(const scenario *plan, const scenario_flow *entry, GError **error)
{
    const chat_settings *settings = entry->settings;
    const uint32_t *members = settings->members.indices;
    for (size_t i = 0; i < settings->members.count; i++) {
        if (!preset_of(plan, members[i], CHAT_USER_ID) && !preset_of(plan, members[i], CHAT_NICKNAME))
            continue;
        for (size_t j = i % settings->rooms; j < settings->members.count; j += settings->rooms)
            if (j != i && (user_id_of(plan, members[i]) == user_id_of(plan, members[j]) ||
                           zcl_octets_equal(nickname_of(plan, members[i]), nickname_of(plan, members[j]))))
                return document_fail(error, document_place(entry->written, "members"),
                                     "%s and %s share a room, so they need their own U_ID and Nickname",
                                     plan->nodes[members[i]].name, plan->nodes[members[j]].name);
    }
    return true;
}

static void equip(scenario *plan, const scenario_flow *entry, uint32_t node)
{
    chat_settings *settings = entry->settings;
    bool is_member = node != settings->station;
    const document_node *where = document_place(entry->written, is_member ? "members" : "station");
    const stack_config *config = &plan->nodes[node].settings->stack;
    settings->policy.longest_frame =
        MIN(settings->policy.longest_frame, MAX(config->aps.max_transfer_size, 1));
    node_add_cluster(plan, node, &chatting_cluster, ZCL_SERVER, where);
    if (is_member) {
        node_add_cluster(plan, node, &chatting_cluster, ZCL_CLIENT, where);
        node_add_cluster(plan, node, &groups_cluster, ZCL_SERVER, where);
    }
    /* The device descriptions leave these out, but the cluster's own text calls for them. */
    if (!is_member || settings->station == NO_NODE)
        node_add_cluster(plan, node, &groups_cluster, ZCL_CLIENT, NULL);
    for (zcl_side side = ZCL_SERVER; settings->policy.partitioned && side <= ZCL_CLIENT; side++)
        node_add_cluster(plan, node, &partition_cluster, side, NULL);
    if (is_member && config->role == ROLE_SLEEPY_END_DEVICE)
        scenario_warn(plan, where,
                      "sleepy members hear no room messages: those go only to nodes that listen");
}

static bool prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    chat_settings *settings = entry->settings;
    if (!settle_choices(entry, error) || !share_out(plan, entry, error) ||
        !check_identities(plan, entry, error))
        return false;
    settings->policy.partitioned = settings->long_lists == LISTS_PARTITIONED;
    settings->policy.longest_frame = UINT16_MAX;
    if (settings->station != NO_NODE)
        equip(plan, entry, settings->station);
    for (size_t i = 0; i < settings->members.count; i++)
        equip(plan, entry, settings->members.indices[i]);
    for (size_t i = 0; i < settings->members.count; i++)
        if (!check_size(plan, entry, settings->members.indices[i], error))
            return false;
    return true;
}

static void *create(flow *running)
{
    world *around = flow_world(running);
    const chat_settings *settings = flow_entry(running)->settings;
    chat_state *state = g_new(chat_state, 1);
    *state = (chat_state){.running = running,
                          .settings = settings,
                          .members = g_new(chat_member, settings->members.count),
                          .by_node = g_new0(chat_member *, world_node_count(around)),
                          .topics = g_new0(char *, settings->rooms + 1U),
                          .audience = g_new(uint32_t, settings->members.count),
                          .prose = chat_prose_new(settings->size)};
    for (unsigned i = 0; i < settings->rooms; i++)
        state->topics[i] = g_strdup_printf("%.60s %u", flow_entry(running)->name, i + 1);
    for (size_t i = 0; i < settings->members.count; i++) {
        uint32_t node = settings->members.indices[i];
        state->members[i] = (chat_member){
            .owner = state,
            .node = world_node_at(around, node),
            .ordinal = i,
            .id = user_id_of(world_scenario(around), node),
            .room = CHAT_NO_ID,
            .pauses = flow_random(running, node, "joining"),
            .gaps = flow_random(running, node, "arrivals"),
            .choices = flow_random(running, node, "choices"),
            .awaited = settings->stay > 0 ? g_array_new(false, false, sizeof(stack_tag)) : NULL};
        state->by_node[node] = &state->members[i];
        chat_member_expect(&state->members[i]);
    }
    return state;
}

static void open_rooms(const chat_state *state, zcl_cluster *server)
{
    for (char **topic = state->topics; *topic && state->settings->opened_by == OPENED_BY_STATION; topic++)
        chat_open_room(server, zcl_octets_of(*topic));
}

static void station_event(void *state, zcl_cluster *server, int event, G_GNUC_UNUSED const void *data)
{
    if (event == ZCL_EVENT_RESET)
        open_rooms(state, server);
}

static void node_started(void *context, world_node *node)
{
    static const zcl_listener station_listener = {.event = station_event};
    chat_state *state = context;
    chat_member *member = state->by_node[node->index];
    chat_policy policy = state->settings->policy;
    policy.station = node->index == state->settings->station;
    if (!member && !policy.station)
        return;
    if (member)
        policy.first_room =
            state->settings->station == NO_NODE ? (uint16_t)(policy.first_room + member->ordinal) : 0;
    zcl_cluster *server = zcl_find_cluster(node->endpoint, CHATTING_CLUSTER, ZCL_SERVER);
    chat_set_policy(server, policy);
    if (member) {
        chat_member_started(member, zcl_find_cluster(node->endpoint, CHATTING_CLUSTER, ZCL_CLIENT));
    } else {
        zcl_listen(server, &station_listener, state);
        open_rooms(state, server);
    }
}

static void node_stopped(void *context, world_node *node)
{
    chat_member *member = ((chat_state *)context)->by_node[node->index];
    if (member)
        member->client = NULL;
}

static void report(const void *context, json_t *result)
{
    const chat_state *state = context;
    json_int_t present = 0;
    for (size_t i = 0; i < state->settings->members.count; i++)
        present += state->members[i].room != CHAT_NO_ID;
    json_object_update_new(result,
                           json_pack("{sI sI so sI sI sI sI sI}", "members_joined", state->members_joined,
                                     "members_present", present, "join_time_ms",
                                     histogram_summary(&state->join_times, SIM_MS(1)), "join_failures",
                                     state->join_failures, "match_responses", state->match_responses,
                                     "chairman_changes", state->chairman_changes, "private_offered",
                                     state->private_offered, "private_delivered", state->private_delivered));
}

static void destroy(void *context)
{
    chat_state *state = context;
    for (size_t i = 0; i < state->settings->members.count; i++)
        g_clear_pointer(&state->members[i].awaited, g_array_unref);
    histogram_clear(&state->join_times);
    g_strfreev(state->topics);
    g_free(state->members);
    g_free(state->by_node);
    g_free(state->audience);
    g_free(state->prose);
    g_free(state);
}

const flow_type chat_flow = {
    .name = "chat",
    .help = "Members find a chat room, join it and talk. A room message counts once for each of the room's "
            "other members at the time it is sent.",
    .keys = keys,
    .settings_size = sizeof(chat_settings),
    .results = results,
    .loss_causes = loss_causes,
    .prepare = prepare,
    .create = create,
    .node_started = node_started,
    .node_stopped = node_stopped,
    .report = report,
    .destroy = destroy,
};

/* Contents that are requested, pushed, advertised, updated or deleted through the Information cluster. */
#include "scenarios/loader/node_set.h"
#include "scenarios/traffic/common/period.h"
#include "scenarios/traffic/information/state.h"
#include "scenarios/world/loss_causes.h"

static const result_field results[] = {
    {"completion_time_s",
     "The mean time of a delivered exchange. `goodput_kbps` is their `content_bytes` over "
     "the time they took; for advertisements, over the flow's."},
    {"contents", "Contents in the delivered messages."},
    {"content_bytes", "Their titles and bodies."},
    {"redirected", "Requests that a terminal took on to the access point."},
    {"forwarded", "Requests that a server took on to the access point."},
    {"server_changes", "Requests that went to another server than the terminal's last."},
    {"preferences_accepted", "Preferences that servers answered with a single SUCCESS."},
    {"push_responses", "Push Information Responses that reached servers."},
    BLOCK_COUNT_RESULTS,
    {0},
};

static const char *const loss_causes[] = {LOSS_NOT_FOUND, LOSS_DENIED, LOSS_NO_SPACE, LOSS_REFUSED,
                                          LOSS_NO_SERVER, LOSS_LATE,   NULL};

static zcl_cluster *side_of(const world_node *node, zcl_side side)
{
    return zcl_find_cluster(node->endpoint, INFORMATION_CLUSTER, side);
}

static world_node *node_of(const info_state *state, const zcl_cluster *cluster)
{
    return world_node_by_ieee(flow_world(state->running), zcl_stack(cluster)->ieee_address);
}

static zcl_list ids_of(const info_settings *settings)
{
    return (zcl_list){settings->ids.items, settings->ids.count};
}

/* A server keeps only the title and links of what the access point delivers. */
static information_content for_server(const info_settings *settings, size_t index)
{
    information_content whole = settings->contents[index];
    return info_entry_at(settings, index)->delivery
               ? (information_content){whole.id, INFORMATION_TITLE, whole.title, .children = whole.children}
               : whole;
}

/* Updating and deleting */

static void on_edited(void *context, const zcl_message *response)
{
    const info_terminal *editor = context;
    info_state *state = editor->owner;
    series_pair *pair = editor->pair;
    unsigned verdict = zcl_response_status(response);
    const zcl_list *outcomes =
        response && !response->origin.header.global ? response->payload : &(zcl_list){0};
    for (size_t i = 0; verdict == ZCL_SUCCESS && i < outcomes->count; i++)
        verdict = ((const information_notification *)outcomes->items)[i].status;
    info_note_status(state, pair->tag, pair->to, verdict);
    bool is_done = verdict == ZCL_SUCCESS && editor->edit_arrived; /* not by the heir of its address */
    if (is_done)
        series_arrived(pair, pair->tag, !editor->update_damaged);
    for (size_t i = 0; is_done && !editor->update_damaged && state->settings->operation == INFO_UPDATE &&
                       i < outcomes->count;
         i++) {
        information_content sent = for_server(state->settings, i);
        info_count_content(state, &sent);
    }
    series_end(pair);
}

static zcl_status edit(info_terminal *editor, zcl_address peer)
{
    const info_settings *settings = editor->owner->settings;
    zcl_cluster *client = side_of(editor->pair->from, ZCL_CLIENT);
    information_call call = {peer, settings->link_key, editor->pair->tag, editor};
    editor->edit_arrived = editor->update_damaged = false;
    if (settings->operation == INFO_DELETE)
        return information_send(client, INFORMATION_DELETE,
                                &(information_deletion){settings->recursive, ids_of(settings)}, &call,
                                on_edited);
    g_autofree information_content *contents = g_new(information_content, settings->entries.count);
    for (size_t i = 0; i < settings->entries.count; i++)
        contents[i] = for_server(settings, i);
    const info_entry *first = info_entry_at(settings, 0);
    information_update update = {
        (uint8_t)first->access,
        (uint8_t)(first->delivery | (settings->keep_existing ? 0 : INFORMATION_OVERWRITE)),
        {contents, settings->entries.count}};
    return information_send(client, INFORMATION_UPDATE, &update, &call, on_edited);
}

static void check_edit(info_state *state, const world_node *server, const zcl_message *message)
{
    const series_pair *pair = series_pair_of(&state->exchanges, message->tag);
    if (!pair || pair->tag != message->tag || server != pair->to)
        return;
    state->terminals[pair->index].edit_arrived = true;
    if (state->settings->operation != INFO_UPDATE)
        return;
    zcl_list got = ((const information_update *)message->payload)->contents;
    bool intact = got.count == state->settings->entries.count;
    for (size_t i = 0; intact && i < got.count; i++) {
        information_content sent = for_server(state->settings, i);
        intact = info_is_copy((const information_content *)got.items + i, &sent, INFORMATION_ALL_TYPES);
    }
    state->terminals[pair->index].update_damaged = !intact;
}

/* Pushing and advertising */

static zcl_status push(info_state *state, const world_node *server, const zcl_request *request)
{
    zcl_status status = information_push(side_of(server, ZCL_SERVER), ids_of(state->settings),
                                         state->settings->types, request);
    if (status == ZCL_NOT_FOUND || status == (zcl_status)INFORMATION_REQUEST_DENIED)
        info_note_status(state, request->tag, server, status);
    return status;
}

static void on_pushed(void *pair, G_GNUC_UNUSED bool sent)
{
    series_end(pair);
}

static void advertise(info_state *state, const world_node *server)
{
    const info_settings *settings = state->settings;
    const scenario_flow *entry = flow_entry(state->running);
    if (world_now(server->world) < entry->start || !period_admits(state->running, world_now(server->world)) ||
        !world_node_is_joined(server))
        return;
    g_autofree uint32_t *near = g_new(uint32_t, settings->series.to.count);
    node_set audience = {near, 0};
    for (size_t i = 0; i < settings->series.to.count; i++) {
        const world_node *terminal = world_node_at(server->world, settings->series.to.indices[i]);
        if (settings->within == 0 || info_distance(server, terminal) <= settings->within)
            near[audience.count++] = terminal->index;
    }
    stack_tag tag =
        audience.count ? flow_offer(state->running, server->index, audience, 0, server->index) : STACK_NO_TAG;
    push(state, server,
         &(zcl_request){.to = {ZCL_TO_NODE, ZCL_EVERY_NODE, ZCL_EVERY_ENDPOINT, 0}, .radius = 1, .tag = tag});
    if (tag != STACK_NO_TAG)
        flow_release(state->running, tag);
}

static void receive_push(info_state *state, const world_node *node, const zcl_message *message)
{
    series_pair *pair = state->exchanges.pair_count ? series_pair_of(&state->exchanges, message->tag) : NULL;
    if (pair && node != pair->to) /* it has taken over the terminal's address */
        return;
    const zcl_list *pushed = message->payload;
    uint64_t before = state->exchanges.delivered, advertiser = 0;
    flow_owns(state->running, message->tag, &advertiser);
    const world_node *server = pair ? pair->from : world_node_at(node->world, (uint32_t)advertiser);
    for (size_t i = 0; i < pushed->count; i++)
        if (!info_is_intact(state, server, (const information_content *)pushed->items + i,
                            state->settings->types)) {
            flow_note_loss(state->running, message->tag, node->index, LOSS_DAMAGED);
            return;
        }
    if (pair)
        series_arrived(pair, message->tag, true);
    bool is_new =
        pair ? state->exchanges.delivered > before : flow_deliver(state->running, message->tag, node->index);
    for (size_t i = 0; is_new && i < pushed->count; i++)
        info_count_content(state, (const information_content *)pushed->items + i);
}

/* Listening */

static bool is_single_success(const zcl_list *feedback)
{
    return feedback->count == 1 && *(const uint8_t *)feedback->items == ZCL_SUCCESS;
}

static void on_client_received(void *context, zcl_cluster *client, const zcl_message *message)
{
    info_state *state = context;
    uint8_t command = message->origin.header.command;
    bool own = flow_owns(state->running, message->tag, NULL),
         asks = state->settings->operation == INFO_REQUEST;
    if (message->origin.header.global)
        return;
    if (own && command == INFORMATION_PUSH)
        receive_push(state, node_of(state, client), message);
    /* A preference that a server asked for is no part of a message, and has no tag. */
    bool confirms = asks && command == INFORMATION_PREFERENCE_CONFIRMATION &&
                    state->settings->ask_preferences &&
                    info_server_with_address(state, node_of(state, client), message->origin.from.address);
    if (confirms || (asks && own && command == INFORMATION_PREFERENCE_RESPONSE))
        state->preferences += is_single_success(message->payload);
    bool answers = command == INFORMATION_RESPONSE || command >= INFORMATION_UPDATE_RESPONSE;
    if (own && answers && series_pair_of(&state->exchanges, message->tag)->tag != message->tag)
        flow_note_loss(state->running, message->tag, node_of(state, client)->index, LOSS_LATE);
}

static void on_advertisement(void *terminal, G_GNUC_UNUSED zcl_cluster *client, const zcl_message *message)
{
    if (!message->origin.header.global && message->origin.header.command == INFORMATION_PUSH &&
        !message->origin.unicast)
        info_hear_advertisement(terminal, message);
}

static void on_client_event(void *context, G_GNUC_UNUSED zcl_cluster *client, int event, const void *data)
{
    info_state *state = context;
    if (event == INFORMATION_FOLLOWED_REDIRECTION)
        state->redirected += flow_owns(state->running, *(const stack_tag *)data, NULL);
}

static void on_server_received(void *context, zcl_cluster *server, const zcl_message *message)
{
    info_state *state = context;
    uint8_t command = message->origin.header.command;
    if (message->origin.header.global)
        return;
    if (command == INFORMATION_PUSH_RESPONSE)
        state->push_responses += flow_owns(state->running, message->tag, NULL);
    if ((command == INFORMATION_UPDATE && state->settings->operation == INFO_UPDATE) ||
        (command == INFORMATION_DELETE && state->settings->operation == INFO_DELETE))
        check_edit(state, node_of(state, server), message);
}

static void on_server_event(void *context, zcl_cluster *server, int event, const void *data)
{
    info_state *state = context;
    if (event == INFORMATION_FORWARDED)
        state->forwarded += flow_owns(state->running, *(const stack_tag *)data, NULL);
    if (event == INFORMATION_PUSH_DUE && state->settings->operation == INFO_ADVERTISE) {
        **(bool *const *)data = true;
        advertise(state, node_of(state, server));
    }
}

static void on_block(void *context, G_GNUC_UNUSED zcl_cluster *client, int event, const void *data)
{
    info_state *state = context;
    if (event >= 0)
        block_counts_add(&state->blocks, &state->exchanges, event, data);
}

/* Life cycle */

static void begin(void *context, series_pair *pair, zcl_address peer)
{
    info_state *state = context;
    info_terminal *own = &state->terminals[pair->index];
    zcl_request pushing = {
        .to = peer, .tag = pair->tag, .aps_ack = true, .confirm = on_pushed, .context = pair};
    if (state->settings->operation == INFO_REQUEST)
        info_begin_request(own);
    else if ((info_edits(state->settings) ? edit(own, peer) : push(state, pair->from, &pushing)) !=
             ZCL_SUCCESS)
        series_end(pair);
}

static void *create(flow *running)
{
    info_state *state = g_new0(info_state, 1);
    const info_settings *settings = state->settings = flow_entry(running)->settings;
    state->running = running;
    state->stocked = g_new0(bool, world_scenario(flow_world(running))->node_count);
    if (settings->operation == INFO_ADVERTISE)
        return state;
    state->pairing = settings->series;
    if (settings->operation == INFO_REQUEST)
        state->pairing.from.count = 1; /* each terminal then picks its own */
    series_start(&state->exchanges, running, &state->pairing,
                 (series_exchange){.receiver_begins = settings->operation == INFO_REQUEST,
                                   .picks_peer = settings->operation == INFO_REQUEST,
                                   .begin = begin,
                                   .context = state});
    state->terminals = g_new(info_terminal, state->exchanges.pair_count);
    for (size_t i = 0; i < state->exchanges.pair_count; i++)
        state->terminals[i] = (info_terminal){.owner = state, .pair = &state->exchanges.pairs[i]};
    return state;
}

/* Only at the first start: from then on the node's own storage has the contents, and what became of them. */
static void stock(info_state *state, const world_node *node)
{
    const info_settings *settings = state->settings;
    bool is_access_point = node->index == settings->access_point;
    if (state->stocked[node->index] || (settings->operation == INFO_UPDATE && !is_access_point))
        return;
    state->stocked[node->index] = true;
    size_t count = settings->entries.count;
    g_autofree information_content *contents = g_new(information_content, count);
    g_autofree information_update *updates = g_new(information_update, count);
    for (size_t i = 0; i < count; i++) {
        const info_entry *given = info_entry_at(settings, i);
        contents[i] = is_access_point ? settings->contents[i] : for_server(settings, i);
        /* A proxy has done the billing already. */
        bool billed_by_proxy =
            is_access_point && given->access == INFORMATION_BILLED && given->delivery == INFORMATION_FORWARD;
        updates[i] = (information_update){billed_by_proxy ? INFORMATION_FREE : (uint8_t)given->access,
                                          (uint8_t)given->delivery,
                                          {&contents[i], 1}};
    }
    information_install(side_of(node, ZCL_SERVER), updates, count);
}

static void start_server(info_state *state, const world_node *node)
{
    static const zcl_listener listener = {.received = on_server_received, .event = on_server_event};
    const info_settings *settings = state->settings;
    information_policy *policy = information_policy_of(side_of(node, ZCL_SERVER));
    policy->capacity = settings->capacity ? settings->capacity : policy->capacity;
    policy->single_requests_only |= settings->single_requests;
    policy->asks_preferences |= settings->ask_preferences;
    policy->reports_presence |= settings->report_presence;
    zcl_listen(side_of(node, ZCL_SERVER), &listener, state);
}

static void start_client(info_state *state, const world_node *node)
{
    static const zcl_listener listener = {.received = on_client_received, .event = on_client_event};
    static const zcl_listener advertisements = {.received = on_advertisement};
    const info_settings *settings = state->settings;
    zcl_cluster *client = side_of(node, ZCL_CLIENT);
    zcl_listen(client, &listener, state);
    if (settings->hide_presence)
        information_hide_presence(client, true);
    if (settings->words.count + settings->preferred_ids.count > 0)
        information_set_preference(client, &settings->preference);
    for (size_t i = 0; settings->server == INFO_ADVERTISED && i < state->exchanges.pair_count; i++)
        if (state->exchanges.pairs[i].to == node)
            zcl_listen(client, &advertisements, &state->terminals[i]);
}

static void node_started(void *context, world_node *node)
{
    static const zcl_listener blocks = {.event = on_block};
    info_state *state = context;
    bool serves = node_set_includes(info_servers(state->settings), node->index);
    zcl_cluster *carrier = zcl_find_cluster(node->endpoint, PARTITION_CLUSTER, ZCL_CLIENT);
    if (carrier && state->exchanges.pair_count > 0)
        zcl_listen(carrier, &blocks, state);
    if (serves || node->index == state->settings->access_point)
        stock(state, node);
    if (serves)
        start_server(state, node);
    if (node_set_includes(info_clients(state->settings), node->index))
        start_client(state, node);
}

static void node_stopped(void *context, world_node *node)
{
    info_state *state = context;
    series_node_stopped(&state->exchanges, node);
    for (size_t i = 0; i < state->exchanges.pair_count; i++)
        if (state->exchanges.pairs[i].to == node)
            state->terminals[i] = (info_terminal){
                .owner = state, .pair = &state->exchanges.pairs[i], .asked = state->terminals[i].asked};
}

static void report(const void *context, json_t *result)
{
    const info_state *state = context;
    const scenario_flow *entry = flow_entry(state->running);
    const struct {
        const char *name;
        uint64_t value;
    } counts[] = {{"contents", state->contents},
                  {"content_bytes", state->bytes},
                  {"redirected", state->redirected},
                  {"forwarded", state->forwarded},
                  {"server_changes", state->server_changes},
                  {"preferences_accepted", state->preferences},
                  {"push_responses", state->push_responses}};
    series_report(&state->exchanges, result);
    sim_time active = MIN(entry->stop, world_now(flow_world(state->running))) - entry->start;
    sim_time taken = state->settings->operation == INFO_ADVERTISE ? active : state->exchanges.total_time;
    double goodput = taken > 0 ? (double)state->bytes * 8000 / (double)taken : 0;
    json_object_set_new(result, "goodput_kbps", active > 0 ? json_real(goodput) : json_null());
    for (size_t i = 0; i < G_N_ELEMENTS(counts); i++)
        json_object_set_new(result, counts[i].name, json_integer((json_int_t)counts[i].value));
    block_counts_report(&state->blocks, result);
}

static void destroy(void *context)
{
    info_state *state = context;
    series_clear(&state->exchanges);
    g_free(state->terminals);
    g_free(state->stocked);
    g_free(state);
}

const flow_type information_flow = {
    .name = "information",
    .help =
        "Contents through the Information cluster. A message is one request, push, update or deletion, and "
        "is delivered if every content in it succeeds with the right bytes.",
    .keys = info_keys,
    .settings_size = sizeof(info_settings),
    .results = results,
    .loss_causes = loss_causes,
    .prepare = info_prepare,
    .create = create,
    .node_started = node_started,
    .node_stopped = node_stopped,
    .report = report,
    .destroy = destroy,
};

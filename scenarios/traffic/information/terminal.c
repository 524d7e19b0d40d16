/* A terminal that picks a server, gives it its preference and asks it for contents. */
#include "radio_model/medium.h"
#include "scenarios/traffic/information/state.h"
#include "scenarios/world/loss_causes.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/nwk/nwk.h"

#include <math.h>

enum {
    /* Another server must be this much stronger, or the present one silent for this many periods. */
    HYSTERESIS_DB = 3,
    SILENT_PERIODS = 3
};

static zcl_cluster *client_of(const info_terminal *terminal)
{
    return zcl_find_cluster(terminal->pair->to->endpoint, INFORMATION_CLUSTER, ZCL_CLIENT);
}

static information_call call_of(info_terminal *terminal)
{
    return (information_call){terminal->address, terminal->owner->settings->link_key, terminal->pair->tag,
                              terminal};
}

/* Asking */

static void choose_link(info_terminal *terminal, zcl_list links)
{
    const series_pair *pair = terminal->pair;
    random_stream draws = {
        random_at(flow_random(terminal->owner->running, pair->to->index, "browsing"), pair->begun)};
    terminal->has_link = links.count > 0;
    if (terminal->has_link)
        terminal->link = ((const uint16_t *)links.items)[random_below(&draws, (uint32_t)links.count)];
}

static void on_results(void *context, zcl_status status, zcl_list list)
{
    info_terminal *terminal = context;
    info_state *state = terminal->owner;
    series_pair *pair = terminal->pair;
    const information_result *results = list.items;
    unsigned verdict = status == ZCL_SUCCESS && list.count == 0 ? ZCL_NOT_FOUND : status;
    for (size_t i = 0; i < list.count; i++)
        if (verdict == ZCL_SUCCESS && !information_has_content(results[i].status))
            verdict = results[i].status;
    info_note_status(state, pair->tag, pair->from, verdict);
    terminal->has_link = false;
    bool intact = verdict == ZCL_SUCCESS;
    for (size_t i = 0; intact && i < list.count; i++)
        intact = info_is_intact(state, pair->from, &results[i].content, state->settings->types);
    if (verdict == ZCL_SUCCESS)
        series_arrived(pair, pair->tag, intact);
    if (intact) {
        for (size_t i = 0; i < list.count; i++)
            info_count_content(state, &results[i].content);
        if (state->settings->browse)
            choose_link(terminal, results[0].content.children);
    }
    if (status == ZCL_TIMEOUT && state->settings->server == INFO_DISCOVERED)
        terminal->server = NULL;
    series_end(pair);
}

static void ask(info_terminal *terminal)
{
    const info_settings *settings = terminal->owner->settings;
    uint16_t in_turn =
        ((const uint16_t *)settings->ids.items)[(terminal->pair->begun - 1) % settings->ids.count];
    information_inquiry inquiry = {.type = (uint8_t)settings->inquiry,
                                   .types = settings->types,
                                   .id = terminal->has_link ? terminal->link : in_turn,
                                   .depth = settings->depth,
                                   .ids = {settings->ids.items, settings->ids.count}};
    information_call call = call_of(terminal);
    if (information_request(client_of(terminal), &inquiry, &call, on_results) != ZCL_SUCCESS)
        series_end(terminal->pair);
}

static void on_preference_taken(void *context, const zcl_message *response)
{
    info_terminal *terminal = context;
    terminal->preference_sent = response != NULL;
    if (response)
        ask(terminal);
    else
        on_results(terminal, ZCL_TIMEOUT, (zcl_list){0});
}

static void approach(info_terminal *terminal)
{
    info_state *state = terminal->owner;
    const info_settings *settings = state->settings;
    series_pair *pair = terminal->pair;
    terminal->address = (zcl_address){.mode = ZCL_TO_NODE, .endpoint = NODE_ENDPOINT};
    if (terminal->server) {
        pair->from = terminal->server;
        pair->lacks_peer = false;
    }
    if (!terminal->server || !world_peer_address(pair->to, terminal->server, &terminal->address.address)) {
        flow_note_loss(state->running, pair->tag, pair->to->index,
                       terminal->server ? LOSS_NOT_JOINED : LOSS_NO_SERVER);
        terminal->server = NULL;
        series_end(pair);
        return;
    }
    if (terminal->server != terminal->asked) {
        state->server_changes += terminal->asked != NULL;
        terminal->preference_sent = terminal->has_link = false;
        terminal->asked = terminal->server;
    }
    information_call call = call_of(terminal);
    if (terminal->preference_sent || settings->ask_preferences ||
        settings->words.count + settings->preferred_ids.count == 0)
        ask(terminal);
    else
        information_send(client_of(terminal), INFORMATION_SEND_PREFERENCE, &settings->preference, &call,
                         on_preference_taken);
}

/* Choosing a server */

double info_distance(const world_node *one, const world_node *other)
{
    radio_point here = medium_position(world_medium(one->world), one->index);
    radio_point there = medium_position(world_medium(one->world), other->index);
    return hypot(hypot(here.x - there.x, here.y - there.y), here.z - there.z);
}

static world_node *server_at(const info_terminal *terminal, size_t index)
{
    return world_node_at(terminal->pair->to->world, terminal->owner->settings->series.from.indices[index]);
}

world_node *info_server_with_address(const info_state *state, const world_node *terminal, uint16_t wanted)
{
    node_set servers = state->settings->series.from;
    for (size_t i = 0; i < servers.count; i++) {
        world_node *server = world_node_at(terminal->world, servers.indices[i]);
        uint16_t address = 0;
        if (world_node_address(server, &address) && address == wanted && world_node_is_joined(server) &&
            nwk_extended_pan_id(server->stack) == nwk_extended_pan_id(terminal->stack))
            return server;
    }
    return NULL;
}

static world_node *nearest_server(const info_terminal *terminal)
{
    world_node *nearest = server_at(terminal, 0);
    for (size_t i = 1; i < terminal->owner->settings->series.from.count; i++)
        if (info_distance(server_at(terminal, i), terminal->pair->to) <
            info_distance(nearest, terminal->pair->to))
            nearest = server_at(terminal, i);
    return nearest;
}

/* The period is the shortest that the terminal has heard between two advertisements of one server. */
void info_hear_advertisement(info_terminal *terminal, const zcl_message *message)
{
    world_node *sender = message->hops == 1 ? info_server_with_address(terminal->owner, terminal->pair->to,
                                                                       message->origin.from.address)
                                            : NULL;
    sim_time now = world_now(terminal->pair->to->world), silence = now - terminal->chosen_at;
    bool present = sender && sender == terminal->server;
    bool overdue = silence > SILENT_PERIODS * (terminal->period ? terminal->period : SIM_SECONDS(10));
    if (!sender ||
        (terminal->server && !present && !overdue && message->rssi_dbm < terminal->strength + HYSTERESIS_DB))
        return;
    if (present && (!terminal->period || silence < terminal->period))
        terminal->period = silence;
    terminal->server = sender;
    terminal->strength = message->rssi_dbm;
    terminal->chosen_at = now;
}

static void on_found(void *context, zcl_address peer)
{
    info_terminal *terminal = context;
    terminal->server = info_server_with_address(terminal->owner, terminal->pair->to, peer.address);
    if (!terminal->server)
        return;
    terminal->chosen_at = world_now(terminal->server->world);
    discovery_stop(&terminal->search);
    approach(terminal);
}

static void on_none_found(void *context, G_GNUC_UNUSED unsigned matches)
{
    approach(context);
}

void info_begin_request(info_terminal *terminal)
{
    const info_settings *settings = terminal->owner->settings;
    const world_node *node = terminal->pair->to;
    if (settings->server == INFO_NEAREST)
        terminal->server = nearest_server(terminal);
    if (settings->recheck && world_now(node->world) - terminal->chosen_at > settings->recheck)
        terminal->server = NULL;
    if (terminal->server || settings->server != INFO_DISCOVERED)
        approach(terminal);
    else
        discovery_start(&terminal->search, node->stack,
                        &(service_query){.cluster = INFORMATION_CLUSTER,
                                         .side = ZCL_SERVER,
                                         .leave_if_absent = settings->roam,
                                         .found = on_found,
                                         .done = on_none_found,
                                         .context = terminal});
}

/* The traffic type: each visitor in turn shows its ticket to the gate. */
#include "scenarios/world/flow.h"
#include "scenarios/zcl/node_clusters.h"
#include "turnstile.h"

typedef struct {
    node_set from;
    uint32_t gate;
    sim_time interval;
} visitors_settings;

typedef struct {
    flow *running;
    const visitors_settings *settings;
    size_t next;
    unsigned admitted, turned_away;
} visitors;

static const scenario_key keys[] = {
    {"from", KEY_NODES, KEY_IN(visitors_settings, from), .required = true, .help = "The visitors."},
    {"gate", KEY_NODE, KEY_IN(visitors_settings, gate), .required = true, .help = "The turnstile."},
    {"interval", KEY_DURATION, KEY_IN(visitors_settings, interval), .fallback = "1s",
     .help = "Between visitors."},
    {0}};

static const result_field results[] = {
    {"admitted", "Visitors who were given a seat."}, {"turned_away", "Visitors who were refused."}, {0}};

static bool prepare(scenario *plan, scenario_flow *entry, G_GNUC_UNUSED GError **error)
{
    const visitors_settings *settings = entry->settings;
    node_add_cluster(plan, settings->gate, &turnstile_cluster, ZCL_SERVER, entry->written);
    for (size_t i = 0; i < settings->from.count; i++)
        node_add_cluster(plan, settings->from.indices[i], &turnstile_cluster, ZCL_CLIENT, entry->written);
    return true;
}

static void note_answer(void *context, const zcl_message *response)
{
    visitors *state = context;
    if (!response || response->origin.header.global) /* no answer, or a Default Response */
        return;
    const turnstile_admit_response *answer = response->payload;
    state->admitted += answer->status == ZCL_SUCCESS;
    state->turned_away += answer->status != ZCL_SUCCESS;
}

static void show_ticket(visitors *state, const world_node *visitor)
{
    const world_node *gate = world_node_at(visitor->world, state->settings->gate);
    turnstile_admit ticket = {.ticket = visitor->index + 1};
    zcl_request request = {
        .to.endpoint = NODE_ENDPOINT, .aps_ack = true, .on_response = note_answer, .context = state};
    /* The tag travels beside the frame, so that the results can say where a lost one ended. */
    request.tag = flow_offer_to(state->running, visitor->index, gate->index, sizeof ticket, 0);
    if (!visitor->endpoint)
        flow_note_loss(state->running, request.tag, visitor->index, "powered_off");
    else if (!world_node_address(gate, &request.to.address))
        flow_note_loss(state->running, request.tag, gate->index, "not_joined");
    else
        zcl_send(zcl_find_cluster(visitor->endpoint, turnstile_cluster.id, ZCL_CLIENT), TURNSTILE_ADMIT,
                 &ticket, &request);
    flow_release(state->running, request.tag);
}

static void next_visitor(void *context)
{
    visitors *state = context;
    world *venue = flow_world(state->running);
    if (state->next == state->settings->from.count || world_now(venue) >= flow_entry(state->running)->stop)
        return;
    show_ticket(state, world_node_at(venue, state->settings->from.indices[state->next++]));
    world_schedule(venue, state->settings->interval, next_visitor, state);
}

static void *create(flow *running)
{
    visitors *state = g_new(visitors, 1);
    *state = (visitors){.running = running, .settings = flow_entry(running)->settings};
    world_schedule(flow_world(running), flow_entry(running)->start, next_visitor, state);
    return state;
}

static void note_arrival(void *context, G_GNUC_UNUSED zcl_cluster *gate, const zcl_message *message)
{
    const visitors *state = context;
    flow_deliver(state->running, message->tag, state->settings->gate);
}

static void node_started(void *context, world_node *node)
{
    static const zcl_listener listener = {.received = note_arrival};
    visitors *state = context;
    if (node->index == state->settings->gate)
        zcl_listen(zcl_find_cluster(node->endpoint, turnstile_cluster.id, ZCL_SERVER), &listener, state);
}

static void report(const void *context, json_t *result)
{
    const visitors *state = context;
    json_object_set_new(result, "admitted", json_integer(state->admitted));
    json_object_set_new(result, "turned_away", json_integer(state->turned_away));
}

const flow_type visitors_flow = {
    .name = "visitors",
    .help = "Each visitor in turn asks a turnstile to admit it.",
    .keys = keys,
    .settings_size = sizeof(visitors_settings),
    .results = results,
    .prepare = prepare,
    .create = create,
    .node_started = node_started,
    .report = report,
    .destroy = g_free,
};

/* One game: players find its host, press Start, send actions at random, and make the scripted moves. */
#include "scenarios/loader/node_set.h"
#include "scenarios/traffic/common/period.h"
#include "scenarios/traffic/gaming/company.h"
#include "scenarios/world/histogram.h"
#include "scenarios/zcl/node_clusters.h"
#include "stack/zcl/octets.h"

#include <gsl/gsl_randist.h>

/* The cluster's events come first, under their own numbers. */
enum {
    PLAYERS_STARTED = GAMING_OVER + 1,
    MOVES_REFUSED,
    COUNTS
};

static const result_field results[] = {
    [GAMING_JOINED] = {"joins", "Times a player got into another's game."},
    [GAMING_REFUSED] = {"joins_failed", "Join Game commands that were refused or never answered."},
    [GAMING_GAVE_UP] = {"players_given_up",
                        "Times one player dropped another that was silent or denied playing."},
    [GAMING_RESTARTED] = {"restarts", "Times a player started over."},
    [GAMING_DETAILS_READ] = {"details_read", "Times a player read the game's details."},
    [GAMING_DOWNLOADED] = {"downloads", "Downloads of the game that were completed."},
    [GAMING_DOWNLOAD_REFUSED] = {"downloads_refused", "Players that gave up because it is not Downloadable."},
    [GAMING_OVER] = {"players_finished", "Players that began to play, and then saw the game end or quit it."},
    [PLAYERS_STARTED] = {"players_started", "Players for which play began."},
    [MOVES_REFUSED] = {"moves_refused", "Scripted moves that their player could not make at that time."},
    {"time_to_play_s", "From `start` until play had begun for the last of those players."},
    {"paused_s", "The most time that any player spent in pauses which have ended."},
    {0},
};

typedef struct gaming_state gaming_state;

typedef struct {
    gaming_state *owner;
    world_node *node;
    zcl_cluster *server; /* NULL without power */
    int64_t status;
    sim_time paused_at, paused_for;
    bool has_started, has_finished, was_refused; /* a power cut can make it play a second game */
    bool acting;                                 /* its next action is scheduled */
    random_stream chance;
    game_company company;
} player;

typedef struct {
    player *by;
    uint8_t command;
} scheduled_move;

struct gaming_state {
    const gaming_settings *settings;
    flow *running;
    world *world;
    player *players; /* the host first */
    size_t count;
    GArray *candidates;
    scheduled_move *moves;
    json_int_t counts[COUNTS];
    sim_time last_began_at;
};

static bool is_open(const gaming_state *state)
{
    sim_time now = world_now(state->world);
    return now >= flow_entry(state->running)->start && period_admits(state->running, now);
}

static void send_action(player *self)
{
    const gaming_state *state = self->owner;
    uint32_t action = UINT32_C(1) << random_below(&self->chance, GAMING_ACTION_BITS);
    stack_tag tag = flow_offer(state->running, self->node->index,
                               (node_set){self->company.nodes, self->company.count}, sizeof action, action);
    gaming_act(self->server, action, tag);
    flow_release(state->running, tag);
}

static void act(void *context);

static void schedule_action(player *self)
{
    gsl_rng generator = random_as_gsl(&self->chance);
    double gap = gsl_ran_exponential(&generator, (double)self->owner->settings->action_interval);
    self->acting = true;
    world_schedule(self->owner->world, (sim_time)gap, act, self);
}

static void act(void *context)
{
    player *self = context;
    self->acting = false;
    if (!is_open(self->owner) || (self->status & (GAMING_IN_PLAY | GAMING_IN_PAUSE)) != GAMING_IN_PLAY)
        return;
    send_action(self);
    schedule_action(self);
}

/* The master presses Start when the game is full or the lobby's time is up, and the others at once. */
static void consider_start(void *context)
{
    player *self = context;
    const gaming_state *state = self->owner;
    if (!self->server)
        return;
    bool complete = !(self->status & GAMING_NEW_PLAYER_ALLOWED) ||
                    zcl_get_number(self->server, GAMING_CURRENT_NB_OF_PLAYERS) == (int64_t)state->count;
    if (complete || world_now(state->world) >= flow_entry(state->running)->start + state->settings->lobby)
        gaming_press(self->server, GAMING_START_GAME);
}

static void set_status(player *self, int64_t status)
{
    gaming_state *state = self->owner;
    int64_t raised = status & ~self->status, lowered = self->status & ~status;
    self->status = status;
    if (raised & GAMING_IN_PLAY && !self->has_started) {
        self->has_started = true;
        state->counts[PLAYERS_STARTED]++;
        state->last_began_at = world_now(state->world);
    }
    if (raised & GAMING_IN_PAUSE)
        self->paused_at = world_now(state->world);
    if (lowered & GAMING_IN_PAUSE)
        self->paused_for += world_now(state->world) - self->paused_at;
    if (status & GAMING_IN_PLAY && !self->acting)
        schedule_action(self);
}

static void on_change(void *context, zcl_cluster *server, const zcl_attribute *attribute)
{
    player *self = context;
    if (attribute->id == GAMING_STATUS)
        set_status(self, zcl_get_number(server, GAMING_STATUS));
    else if (attribute->id == GAMING_LIST_OF_CURRENT_PLAYERS)
        company_update(&self->company, self->node, self->owner->candidates);
    else if (attribute->id == GAMING_CURRENT_NB_OF_PLAYERS)
        world_schedule(self->owner->world, 0, consider_start, self);
}

static void on_command(void *context, zcl_cluster *server, const zcl_message *message)
{
    const gaming_state *state = context;
    uint64_t sent;
    if (flow_owns(state->running, message->tag, &sent) &&
        ((const gaming_action *)message->payload)->actions == sent)
        flow_deliver(state->running, message->tag,
                     world_node_by_ieee(state->world, zcl_stack(server)->ieee_address)->index);
}

static void begin(void *context)
{
    player *self = context;
    const gaming_settings *settings = self->owner->settings;
    if (!self->server || !is_open(self->owner))
        return;
    gaming_options options = settings->options;
    options.announcing = settings->discovery == BY_ANNOUNCEMENT;
    options.searching = settings->discovery == BY_SEARCH;
    options.browsing = settings->discovery == BY_INFORMATION;
    (self->node->index == settings->host ? gaming_host : gaming_seek)(self->server, &options);
}

/* After getting power, or a factory reset. */
static void start_afresh(void *context)
{
    player *self = context;
    const gaming_state *state = self->owner;
    if (!self->server)
        return;
    if (self->node->index == state->settings->host && gaming_has_details(state->settings))
        gaming_publish_details(self->server, zcl_octets_of(state->settings->description));
    self->company.count = 0;
    set_status(self, 0);
    world_schedule(state->world, MAX(flow_entry(state->running)->start - world_now(state->world), 0), begin,
                   self);
}

static void on_event(void *context, zcl_cluster *server, int event, const void *data)
{
    (void)server;
    (void)data;
    player *self = context;
    if (event == GAMING_OVER && !self->has_started) /* only a lobby has closed */
        return;
    bool *once = event == GAMING_OVER               ? &self->has_finished
                 : event == GAMING_DOWNLOAD_REFUSED ? &self->was_refused
                                                    : NULL;
    if (event == ZCL_EVENT_RESET) /* its Information server may be yet to forget the details */
        world_schedule(self->owner->world, 0, start_afresh, self);
    if (event >= 0 && !(once && *once))
        self->owner->counts[event]++;
    if (once)
        *once = true;
}

/* The master ends the game. Those who are not in it, or have lost their master, just leave. */
static void close_down(void *context)
{
    player *self = context;
    if (!self->server)
        return;
    if (!gaming_has_master(self->server) && gaming_press(self->server, GAMING_END_GAME))
        return;
    if (!(self->status & GAMING_IN_PLAY))
        gaming_press(self->server, GAMING_QUIT_GAME);
}

static void make_move(void *context)
{
    const scheduled_move *move = context;
    move->by->owner->counts[MOVES_REFUSED] +=
        !move->by->server || !gaming_press(move->by->server, move->command);
}

static player *player_at(const gaming_state *state, uint32_t node)
{
    for (size_t i = 0; i < state->count; i++)
        if (state->players[i].node->index == node)
            return &state->players[i];
    return NULL;
}

static void *create(flow *running)
{
    const scenario_flow *entry = flow_entry(running);
    const gaming_settings *settings = entry->settings;
    gaming_state *state = g_new(gaming_state, 1);
    *state = (gaming_state){settings,
                            running,
                            flow_world(running),
                            g_new(player, settings->players.count + 1),
                            settings->players.count + 1,
                            .candidates = company_candidates(world_scenario(flow_world(running)), settings),
                            .moves = g_new(scheduled_move, settings->moves.count)};
    for (size_t i = 0; i < state->count; i++) {
        player *self = &state->players[i];
        *self = (player){state, world_node_at(state->world, gaming_node(settings, i)),
                         .chance = flow_random(running, gaming_node(settings, i), "actions")};
        world_schedule(state->world, entry->start + settings->lobby, consider_start, self);
        if (entry->stop < world_scenario(state->world)->duration)
            world_schedule(state->world, entry->stop, close_down, self);
    }
    const game_move *moves = settings->moves.items;
    for (size_t i = 0; i < settings->moves.count; i++) {
        state->moves[i] = (scheduled_move){player_at(state, moves[i].player),
                                           (uint8_t)(GAMING_PAUSE_GAME + moves[i].button)};
        world_schedule(state->world, moves[i].at, make_move, &state->moves[i]);
    }
    return state;
}

static void node_started(void *context, world_node *node)
{
    static const zcl_listener listener = {.changed = on_change, .event = on_event},
                              actions = {.received = on_command};
    gaming_state *state = context;
    if (node_set_includes((node_set){(const void *)state->candidates->data, state->candidates->len},
                          node->index))
        zcl_listen(zcl_find_cluster(node->endpoint, GAMING_CLUSTER, ZCL_SERVER), &actions, state);
    player *self = player_at(state, node->index);
    if (!self)
        return;
    self->server = zcl_find_cluster(node->endpoint, GAMING_CLUSTER, ZCL_SERVER);
    zcl_listen(self->server, &listener, self);
    start_afresh(self);
}

static void node_stopped(void *context, world_node *node)
{
    player *self = player_at(context, node->index);
    if (self) {
        self->server = NULL;
        set_status(self, 0);
    }
}

static void report(const void *context, json_t *result)
{
    const gaming_state *state = context;
    sim_time paused = 0, waited = state->last_began_at - flow_entry(state->running)->start;
    for (size_t i = 0; i < state->count; i++)
        paused = MAX(paused, state->players[i].paused_for);
    for (size_t i = 0; i < COUNTS; i++)
        json_object_set_new(result, results[i].name, json_integer(state->counts[i]));
    json_object_set_new(result, "time_to_play_s",
                        state->counts[PLAYERS_STARTED] ? json_real((double)waited / 1e6) : json_null());
    json_object_set_new(result, "paused_s", json_real((double)paused / 1e6));
}

static void destroy(void *context)
{
    gaming_state *state = context;
    g_free(state->players);
    g_free(state->moves);
    g_array_unref(state->candidates);
    g_free(state);
}

const flow_type gaming_flow = {
    .name = "gaming",
    .help = "One game through the Gaming cluster. Its messages are the actions, once per other player, so "
            "`latency_ms` is the action latency.",
    .keys = gaming_keys,
    .settings_size = sizeof(gaming_settings),
    .results = results,
    .prepare = gaming_prepare,
    .create = create,
    .node_started = node_started,
    .node_stopped = node_stopped,
    .report = report,
    .destroy = destroy,
};

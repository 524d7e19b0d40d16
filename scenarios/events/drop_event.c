#include "scenarios/frames/selector.h"
#include "scenarios/loader/scenario.h"

typedef struct {
    frame_selector selector;
    uint32_t skip, count;
    int64_t until;
    double probability;
} drop_settings;

typedef struct {
    frame_watch *watch;
    selector_memory memory;
    random_stream chance;
    json_int_t dropped, transmissions;
} drop_state;

static const scenario_key keys[] = {
    SELECTOR_KEYS,
    {"skip", KEY_INTEGER, KEY_IN(drop_settings, skip), .fallback = "0",
     .help = "How many matching frames to let through first."},
    {"count", KEY_INTEGER, KEY_IN(drop_settings, count), .min = 1, .max = UINT32_MAX, .if_absent = "no limit",
     .help = "How many frames to lose. Each is lost with all its MAC and NWK retries."},
    {"until", KEY_DURATION, KEY_IN(drop_settings, until), .if_absent = "the end of the run",
     .help = "Nothing is lost from this time on."},
    {"probability", KEY_REAL, KEY_IN(drop_settings, probability), .unit = UNIT_RATIO, .min = 0, .max = 1,
     .fallback = "1", .help = "The chance that a matching frame is lost."},
    {0}};

static bool prepare(scenario *loading, scenario_event *entry, GError **error)
{
    drop_settings *settings = entry->settings;
    const document_node *until = document_find(entry->written, "until");
    if (!until)
        settings->until = SIM_NEVER;
    else if (settings->until <= entry->at)
        return document_fail(error, until, "'until' must be later than 'at'");
    return selector_resolve(loading, &settings->selector, entry->written, error);
}

/* A broadcast is lost only by the nodes that the selector names, if it names any. */
static void lose(world *running, const frame_selector *selector, const watched_frame *frame)
{
    node_set losers = frame->hop_to == EVERY_NODE ? selector->hop_to : (node_set){0};
    if (losers.count == 0 && frame->to == EVERY_NODE && frame->hop_to == EVERY_NODE)
        losers = selector->to;
    if (losers.count == 0)
        world_lose_current_frame(running, NO_NODE);
    for (size_t i = 0; i < losers.count; i++)
        world_lose_current_frame(running, losers.indices[i]);
}

/* A broadcast to some nodes may reach a sleepy child as a unicast from its parent. */
static bool spares(const frame_selector *selector, const watched_frame *frame)
{
    return frame->to == EVERY_NODE && !node_set_admits(selector->to, frame->hop_to);
}

static bool chooses(const drop_settings *settings, drop_state *state, const selected_frame *frame)
{
    return frame->ordinal >= settings->skip && (settings->count == 0 || state->dropped < settings->count) &&
           random_uniform(&state->chance) < settings->probability;
}

static void report(world_event *event)
{
    const drop_state *state = event->state;
    json_object_set_new(event->outcome, "dropped", json_integer(state->dropped));
    json_object_set_new(event->outcome, "transmissions", json_integer(state->transmissions));
}

static void see(void *context, const watched_frame *frame)
{
    world_event *event = context;
    const drop_settings *settings = event->entry->settings;
    drop_state *state = event->state;
    if (frame->start < event->entry->at || frame->start >= settings->until ||
        spares(&settings->selector, frame))
        return;
    bool again = false;
    selected_frame *selected = selector_match(&settings->selector, &state->memory, frame, &again);
    if (selected && !again && chooses(settings, state, selected)) {
        selected->marked = true;
        state->dropped++;
    }
    if (selected && selected->marked) {
        lose(event->world, &settings->selector, frame);
        state->transmissions++;
        report(event);
    }
}

/* It goes by the clock rather than by being fired, so that it catches a frame that starts at the same time.
 */
static void create(world_event *event)
{
    drop_state *state = event->state;
    const scenario *plan = world_scenario(event->world);
    state->chance = random_stream_named(plan->seed, (uint64_t)(event->entry - plan->events), "drop");
    state->watch = frame_watch_new(event->world, see, event);
    report(event);
}

static void destroy(world_event *event)
{
    drop_state *state = event->state;
    frame_watch_free(state->watch);
    selector_memory_clear(&state->memory);
}

const event_type drop_event = {
    .key = {"drop", KEY_SECTION, .size = sizeof(drop_settings), .keys = keys,
            .help = "Loses chosen frames, which still occupy the air. Its outcome has `dropped`, and "
                    "`transmissions`, which counts their retries too."},
    .settings_size = sizeof(drop_settings),
    .state_size = sizeof(drop_state),
    .prepare = prepare,
    .create = create,
    .fire = report,
    .destroy = destroy};

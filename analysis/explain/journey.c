#include "analysis/explain/journey.h"

#include "radio_model/error_curve.h"
#include "radio_model/link_formulas.h"
#include "scenarios/frames/frame_watch.h"
#include "scenarios/world/host.h"
#include "scenarios/world/records.h"
#include "stack/nwk/nwk.h"
#include "traces/decoder/frame_output.h"

typedef struct {
    journey_frame latest; /* whatever it sent last */
    bool awaits_route;
    uint16_t wanted; /* the destination of that route */
} node_view;

typedef struct {
    journey *travelled;
    world *world;
    stack_tag tag; /* STACK_NO_TAG until the offer */
    bool closed;
    node_view *nodes;
    stack_tag frame_tag; /* of the frame that is starting */
    struct {
        uint32_t from, to;
        uint8_t aps_counter;
    } sent; /* the latest frame that carried the message, end to end */
} recorder;

bool step_is_miss(const journey_step *step)
{
    return step->record.source == SIM_SOURCE_RADIO && step->record.kind >= RECORD_FRAME_MISSED;
}

static journey_frame *frame_numbered(const journey *travelled, uint64_t number)
{
    return g_hash_table_lookup(travelled->frames, &number);
}

static bool is_travelling(recorder *recording)
{
    if (recording->tag != STACK_NO_TAG && !ledger_memo(recording->world->books, recording->tag, NULL))
        recording->closed = true;
    return recording->tag != STACK_NO_TAG && !recording->closed;
}

static bool seeks_its_route(const recorder *recording, const watched_frame *frame)
{
    const decoded_nwk *nwk = &frame->decoded->nwk;
    if (!nwk->present || !nwk->has_command || !nwk->command_whole)
        return false;
    const node_view *sender = &recording->nodes[frame->hop_from];
    const node_view *addressee =
        frame->hop_to < world_node_count(recording->world) ? &recording->nodes[frame->hop_to] : NULL;
    if (nwk->command.id == NWK_ROUTE_REQUEST)
        return sender->awaits_route && frame->from == frame->hop_from &&
               nwk->command.route_request.destination == sender->wanted;
    if (nwk->command.id == NWK_ROUTE_REPLY)
        return addressee && addressee->awaits_route &&
               nwk->command.route_reply.responder == addressee->wanted;
    return (nwk->command.id == NWK_REJOIN_REQUEST && sender->awaits_route) ||
           (nwk->command.id == NWK_REJOIN_RESPONSE && addressee && addressee->awaits_route);
}

static bool acknowledges_it(const recorder *recording, const watched_frame *frame)
{
    const decoded_frame *decoded = frame->decoded;
    if (decoded_is_mac_ack(decoded)) {
        const journey_frame *answered =
            frame_numbered(recording->travelled, decoded->mac.acknowledged.number);
        return answered && journey_at(recording->travelled, answered->step)->record.tag != STACK_NO_TAG;
    }
    if (!decoded->aps.present || frame->from != recording->sent.to || frame->to != recording->sent.from)
        return false;
    return decoded->partition.step == PARTITION_STEP_ACK ||
           (decoded->aps.header.type == APS_FRAME_ACK &&
            decoded->aps.header.counter == recording->sent.aps_counter);
}

static void note_frame_tag(void *context, const air_frame *frame)
{
    recorder *recording = context;
    recording->frame_tag = frame->tag;
    recording->nodes[frame->sender].latest =
        (journey_frame){.number = frame->number,
                        .start = frame->start,
                        .end = frame->start + air_frame_duration(frame->length),
                        .sender = frame->sender,
                        .length = frame->length,
                        .channel = frame->channel};
}

static void see_frame(void *context, const watched_frame *frame)
{
    recorder *recording = context;
    if (!is_travelling(recording))
        return;
    bool carries_it = recording->frame_tag == recording->tag;
    if (!carries_it && !acknowledges_it(recording, frame) && !seeks_its_route(recording, frame))
        return;
    if (carries_it && frame->decoded->aps.present && frame->decoded->partition.step != PARTITION_STEP_ACK) {
        recording->sent.from = frame->from;
        recording->sent.to = frame->to;
        recording->sent.aps_counter = frame->decoded->aps.header.counter;
    }
    journey_frame *kept = g_memdup2(&recording->nodes[frame->hop_from].latest, sizeof *kept);
    GString *title = g_string_new("");
    frame_title(frame->decoded, title);
    kept->title = g_string_free(title, false);
    kept->to = frame->hop_to;
    kept->is_mac_ack = decoded_is_mac_ack(frame->decoded);
    kept->is_aps_ack = frame->decoded->aps.present && frame->decoded->aps.header.type == APS_FRAME_ACK;
    kept->step = recording->travelled->steps->len;
    g_hash_table_insert(recording->travelled->frames, &kept->number, kept);
}

static uint32_t node_with_address(const world *running, int64_t address)
{
    for (uint32_t node = 0; node < world_node_count(running); node++) {
        uint16_t own = 0;
        if (world_node_address(world_node_at(running, node), &own) && own == address)
            return node;
    }
    return NO_NODE;
}

/* A radio locks on to, and so defers to, frames that are too weak for it to decode. */
static double faintest_audible(const recorder *recording, uint32_t node)
{
    return recording->travelled->plan->nodes[node].settings->radio.sensitivity_dbm - SENSITIVITY_SINR_DB +
           LOCK_SINR_DB;
}

/* The strongest audible frame during an assessment. Wi-Fi, or many faint frames, leave nobody to name. */
static void find_occupant(const recorder *recording, journey_step *step)
{
    uint32_t listener = step->record.node;
    double strongest = faintest_audible(recording, listener);
    uint8_t channel = nwk_channel(world_node_at(recording->world, listener)->stack);
    for (uint32_t node = 0; node < world_node_count(recording->world); node++) {
        const journey_frame *frame = &recording->nodes[node].latest;
        if (node == listener || frame->channel != channel || frame->end <= step->record.time - RADIO_CCA_US)
            continue;
        double power = medium_link_power(recording->world->medium, node, listener);
        if (power >= strongest) {
            strongest = power;
            step->other = node;
            step->other_frame = frame->number;
        }
    }
}

static void explain_miss(const recorder *recording, journey_step *step)
{
    radio_miss_reason reason = step->record.kind - RECORD_FRAME_MISSED;
    uint32_t culprit = step->record.peer;
    const radio_medium *medium = recording->world->medium;
    if (reason == RADIO_MISS_WEAK_SIGNAL) {
        step->power_dbm = medium_link_power(medium, step->frame->sender, step->record.node);
    } else if (reason <= RADIO_MISS_LOCKED && culprit < world_node_count(recording->world)) {
        const journey_frame *latest = &recording->nodes[culprit].latest;
        step->other = culprit;
        step->hidden =
            culprit != step->frame->sender && medium_link_power(medium, culprit, step->frame->sender) <
                                                  faintest_audible(recording, step->frame->sender);
        if (latest->start < step->frame->end && latest->end > step->frame->start &&
            culprit != step->frame->sender)
            step->other_frame = latest->number;
    }
}

static void follow_stack(recorder *recording, journey_step *step)
{
    node_view *node = &recording->nodes[step->record.node];
    switch (step->record.kind) {
    case OBSERVED_MAC_BUSY:
        find_occupant(recording, step);
        break;
    case OBSERVED_MAC_QUEUED:
    case OBSERVED_MAC_HELD:
        node->awaits_route = false;
        break;
    case OBSERVED_NWK_PENDING:
        node->awaits_route = true;
        node->wanted = (uint16_t)step->record.value;
        step->other = node_with_address(recording->world, step->record.value);
        break;
    case OBSERVED_NWK_SENT:
    case OBSERVED_NWK_RELAYED:
    case OBSERVED_NWK_RETRY:
    case OBSERVED_NWK_LINK_FAILED:
        step->other = nwk_is_broadcast((uint16_t)step->record.value)
                          ? EVERY_NODE
                          : node_with_address(recording->world, step->record.value);
        break;
    default:
        break;
    }
}

static void follow_flow(recorder *recording, journey_step *step)
{
    journey *travelled = recording->travelled;
    if (step->record.kind == RECORD_OFFERED) {
        travelled->to_many = step->record.peer == NO_NODE;
        if (travelled->receiver == NO_NODE)
            travelled->receiver = step->record.peer;
        return;
    }
    if (step->record.kind == RECORD_LOST)
        step->cause = census_cause_of(recording->world, &step->record);
    if (step->record.node == travelled->receiver) {
        const world_node *parent = world_node_parent(world_node_at(recording->world, travelled->receiver));
        travelled->parent = parent ? parent->index : NO_NODE;
    }
}

static bool is_the_offer(const journey *travelled, const sim_record *record)
{
    return record->source == SIM_SOURCE_FLOW && record->kind == RECORD_OFFERED &&
           ledger_flow_of(record->tag) == travelled->message.flow &&
           (uint64_t)record->value == travelled->message.number;
}

static bool concerns_it(const recorder *recording, const sim_record *record, const journey_frame *frame)
{
    if (record->tag == recording->tag)
        return record->source != SIM_SOURCE_RADIO || frame;
    /* Of context frames, the start and what an addressee missed are enough. */
    if (frame)
        return record->kind == RECORD_FRAME_STARTED ||
               (record->kind >= RECORD_FRAME_MISSED && frame->to != EVERY_NODE);
    return record->source == SIM_SOURCE_STACK && record->kind == OBSERVED_NWK_ROUTE_DISCOVERY_FAILED &&
           recording->nodes[record->node].awaits_route &&
           recording->nodes[record->node].wanted == record->value;
}

static void observe(void *context, const sim_record *record)
{
    recorder *recording = context;
    if (is_the_offer(recording->travelled, record))
        recording->tag = record->tag;
    if (!is_travelling(recording))
        return;
    journey_step step = {.record = *record, .other = NO_NODE};
    if (record->source == SIM_SOURCE_RADIO)
        step.frame = frame_numbered(recording->travelled, (uint64_t)record->value);
    if (!concerns_it(recording, record, step.frame))
        return;
    if (record->tag != recording->tag)
        step.record.tag = STACK_NO_TAG;
    if (record->source == SIM_SOURCE_FLOW)
        follow_flow(recording, &step);
    else if (record->source == SIM_SOURCE_STACK)
        follow_stack(recording, &step);
    else if (record->source == SIM_SOURCE_STACK_DROP)
        recording->nodes[record->node].awaits_route = false;
    else if (step_is_miss(&step))
        explain_miss(recording, &step);
    g_array_append_val(recording->travelled->steps, step);
}

static void free_frame(void *frame)
{
    g_free(((journey_frame *)frame)->title);
    g_free(frame);
}

journey *journey_record(const scenario *plan, const census_entry *message, uint32_t receiver,
                        replay_progress progress, GError **error)
{
    g_autoptr(world) running = world_create(plan, error);
    if (!running)
        return NULL;
    journey *travelled = g_new(journey, 1);
    *travelled = (journey){.plan = plan,
                           .message = *message,
                           .receiver = receiver,
                           .parent = NO_NODE,
                           .steps = g_array_new(false, false, sizeof(journey_step)),
                           .frames = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, free_frame)};
    g_autofree node_view *nodes = g_new0(node_view, plan->node_count);
    recorder recording = {
        .travelled = travelled, .world = running, .nodes = nodes, .sent = {NO_NODE, NO_NODE, 0}};
    world_add_frame_listener(running, note_frame_tag, &recording);
    frame_watch *watch = frame_watch_new(running, see_frame, &recording);
    world_add_observer(running, (sim_observer){observe, &recording});
    replay_until(running, message->offered_at, progress);
    while (!recording.closed && world_now(running) < plan->duration)
        replay_until(running, MIN(plan->duration, world_now(running) + SIM_SECONDS(1)), progress);
    if (!recording.closed)
        world_finish(running);
    g_array_set_size(running->observers, 0);
    frame_watch_free(watch);
    return travelled;
}

void journey_free(journey *travelled)
{
    g_array_unref(travelled->steps);
    g_hash_table_destroy(travelled->frames);
    g_free(travelled);
}

guint journey_find_at_receiver(const journey *travelled, sim_source source, uint32_t kind)
{
    for (guint i = travelled->steps->len; i-- > 0;)
        if (step_is(journey_at(travelled, i), source, kind) &&
            journey_at(travelled, i)->record.node == travelled->receiver)
            return i;
    return NO_STEP;
}

bool journey_depends_on_parent(const journey *travelled)
{
    return travelled->parent != NO_NODE &&
           travelled->plan->nodes[travelled->receiver].settings->stack.role == ROLE_SLEEPY_END_DEVICE;
}

#include "analysis/explain/critical_path.h"

#include "scenarios/frames/frame_watch.h"
#include "scenarios/loader/scenario.h"
#include "scenarios/world/records.h"

#include <stdlib.h>

enum {
    DRIFT_ALLOWANCE = 100 /* one part in this of a processing delay is put down to clock drift */
};

/* What a step waited for: the step before it, and why that long. */
typedef struct {
    guint from;
    delay_kind delay;
} dependency;

/* What one node is doing with the message. */
typedef struct {
    guint last_step, first_reception, last_reception;
    guint last_held;     /* the step since which a copy has waited for a poll, or zero */
    guint last_unpolled; /* the last step that was no part of answering a poll */
    guint last_aps_ack;  /* the start of the last one sent to this node, or zero */
    bool mac_active, pending, answering_poll;
    delay_kind mac_delay;
    unsigned queued;
} node_activity;

const char *delay_description(delay_kind kind)
{
    static const char *const descriptions[DELAY_KINDS] = {
        [DELAY_AIR] = "sending, with turnarounds and MAC acknowledgements",
        [DELAY_BACKOFF] = "first backoffs and channel assessments",
        [DELAY_BUSY_CHANNEL] = "backing off from a busy channel",
        [DELAY_FAILED_ATTEMPT] = "transmissions that were not acknowledged",
        [DELAY_MAC_QUEUE] = "queueing behind other frames",
        [DELAY_POLL] = "waiting for a sleeping child to poll",
        [DELAY_ROUTE] = "waiting for a route or a parent",
        [DELAY_RELAY] = "the jitter before a relay",
        [DELAY_NWK_RETRY] = "waiting for a NWK retry",
        [DELAY_APS_TIMEOUT] = "waiting for an APS acknowledgement that never came",
        [DELAY_PARTITION_TIMEOUT] = "waiting for a MultipleACK that never came",
        [DELAY_PROCESSING] = "processing received frames",
        [DELAY_UPPER_LAYERS] = "pacing, buffering and awaiting answers above the MAC",
    };
    return descriptions[kind];
}

static bool is_failed_attempt(const journey_step *step)
{
    return step_observes(step, OBSERVED_MAC_RETRY) || step_is(step, SIM_SOURCE_STACK_DROP, DROP_NO_ACK);
}

static bool relays_broadcast(const journey_step *step)
{
    return step_observes(step, OBSERVED_NWK_RELAYED) && step->other == EVERY_NODE;
}

static bool repeats_broadcast(const journey_step *step)
{
    return step_observes(step, OBSERVED_NWK_BROADCAST_RETRY);
}

/* Only a held frame starts a backoff without having been queued. */
static bool ends_holding(const node_activity *node, const journey_step *step)
{
    return !node->mac_active && node->queued == 0 &&
           (step_observes(step, OBSERVED_MAC_BACKOFF) ||
            step_is(step, SIM_SOURCE_STACK_DROP, DROP_MAC_INDIRECT_EXPIRED));
}

static delay_kind delay_before(const node_activity *node, const journey_step *step)
{
    if (node->mac_active)
        return is_failed_attempt(step) ||
                       (step_observes(step, OBSERVED_MAC_HELD_AGAIN) && node->mac_delay == DELAY_AIR)
                   ? DELAY_FAILED_ATTEMPT
                   : node->mac_delay;
    if (node->queued > 0)
        return DELAY_MAC_QUEUE;
    if (ends_holding(node, step))
        return DELAY_POLL;
    if (node->pending)
        return DELAY_ROUTE;
    if (step_observes(step, OBSERVED_APS_RETRY))
        return DELAY_APS_TIMEOUT;
    if (step_observes(step, OBSERVED_PARTITION_SENDER_TIMEOUT))
        return DELAY_PARTITION_TIMEOUT;
    if (step_observes(step, OBSERVED_NWK_RETRY) || repeats_broadcast(step))
        return DELAY_NWK_RETRY;
    return relays_broadcast(step) ? DELAY_RELAY : DELAY_UPPER_LAYERS;
}

static bool ends_transaction(const journey_step *step)
{
    if (step->frame)
        return step->frame->to == EVERY_NODE;
    return step_observes(step, OBSERVED_MAC_ACKNOWLEDGED) || step_observes(step, OBSERVED_MAC_HELD_AGAIN) ||
           step_is(step, SIM_SOURCE_STACK_DROP, DROP_NO_ACK) ||
           step_is(step, SIM_SOURCE_STACK_DROP, DROP_CHANNEL_BUSY);
}

static void advance(node_activity *node, const journey_step *step)
{
    if (ends_transaction(step)) {
        node->mac_active = false;
        node->queued -= node->queued > 0;
    } else if (step->record.source == SIM_SOURCE_STACK_DROP) {
        node->pending = false;
    } else if (step_observes(step, OBSERVED_MAC_QUEUED) || step_observes(step, OBSERVED_MAC_HELD)) {
        node->queued += step_observes(step, OBSERVED_MAC_QUEUED);
        node->pending = false;
    } else if (step_observes(step, OBSERVED_MAC_BACKOFF)) {
        if (!node->mac_active || node->mac_delay != DELAY_BUSY_CHANNEL)
            node->mac_delay = DELAY_BACKOFF;
        node->mac_active = true;
    } else if (step_observes(step, OBSERVED_MAC_BUSY)) {
        node->mac_delay = DELAY_BUSY_CHANNEL;
    } else if (step_observes(step, OBSERVED_MAC_TRANSMITTED)) {
        node->mac_delay = DELAY_AIR;
    } else if (step_observes(step, OBSERVED_NWK_PENDING)) {
        node->pending = true;
    }
}

static void take_step(node_activity *node, const journey_step *step, guint index)
{
    node->answering_poll |= ends_holding(node, step);
    if (!node->answering_poll || relays_broadcast(step) || repeats_broadcast(step))
        node->last_unpolled = index;
    if (step_observes(step, OBSERVED_MAC_HELD) || step_observes(step, OBSERVED_MAC_HELD_AGAIN))
        node->last_held = index;
    advance(node, step);
    node->answering_poll &= node->mac_active;
    node->last_step = index;
}

static sim_time processing_delay_at(const journey *travelled, uint32_t node)
{
    return travelled->plan->nodes[node].settings->stack.processing_delay;
}

/* Whether this fragment went as soon as the window before it was acknowledged. */
static bool opens_window(const journey *travelled, const node_activity *node, const journey_step *step)
{
    if (!step_observes(step, OBSERVED_APS_BLOCK_SENT) || node->last_aps_ack <= node->last_step)
        return false;
    sim_time processing = processing_delay_at(travelled, step->record.node);
    sim_time since = step->record.time - journey_at(travelled, node->last_aps_ack)->frame->end;
    return llabs(since - processing) <= processing / DRIFT_ALLOWANCE;
}

/* The reception that a node is acting on: later copies may have come while it processed that one. */
static guint reception_in_hand(const journey *travelled, const guint *earlier_reception, guint latest,
                               const sim_record *now)
{
    sim_time processing = processing_delay_at(travelled, now->node);
    while (earlier_reception[latest] != NO_STEP &&
           journey_at(travelled, latest)->record.time > now->time - processing + processing / DRIFT_ALLOWANCE)
        latest = earlier_reception[latest];
    return latest;
}

/* A relay is observed as it goes to the MAC, which for a broadcast or a held frame is long after it came. */
static bool acts_on_reception(const node_activity *node, const journey_step *step)
{
    if (node->last_reception == NO_STEP)
        return false;
    if (step_observes(step, OBSERVED_NWK_RELAYED))
        return !node->pending && !relays_broadcast(step);
    return node->last_step == 0 || step_observes(step, OBSERVED_NWK_DELIVERED) ||
           (step_observes(step, OBSERVED_NWK_PENDING) && node->last_reception > node->last_step);
}

/* A parent floods and serves its sleeping children side by side, so neither waits for the other. */
static dependency dependency_within(const journey *travelled, const node_activity *node,
                                    const journey_step *step)
{
    if (ends_holding(node, step) && node->last_held > 0)
        return (dependency){node->last_held, DELAY_POLL};
    if ((relays_broadcast(step) || repeats_broadcast(step)) && node->last_unpolled != node->last_step)
        return (dependency){node->last_unpolled, relays_broadcast(step) ? DELAY_RELAY : DELAY_NWK_RETRY};
    if (opens_window(travelled, node, step))
        return (dependency){node->last_aps_ack, DELAY_UPPER_LAYERS};
    return (dependency){node->last_step, delay_before(node, step)};
}

/* Of frames that do not carry the message, only an APS acknowledgement is followed back, hop by hop. */
static dependency follow_context(const journey *travelled, node_activity *nodes, guint index)
{
    const journey_step *step = journey_at(travelled, index);
    if (step_is_miss(step))
        return (dependency){step->frame->step, DELAY_AIR};
    if (!step->frame || !step->frame->is_aps_ack || step->frame->to >= travelled->plan->node_count)
        return (dependency){0, DELAY_AIR};
    const node_activity *sender = &nodes[step->frame->sender];
    dependency found = {MAX(sender->last_step, sender->last_aps_ack), DELAY_UPPER_LAYERS};
    nodes[step->frame->to].last_aps_ack = index;
    return found;
}

static dependency *find_dependencies(const journey *travelled)
{
    dependency *dependencies = g_new0(dependency, travelled->steps->len);
    g_autofree guint *earlier_reception = g_new(guint, travelled->steps->len);
    g_autofree node_activity *nodes = g_new(node_activity, travelled->plan->node_count);
    for (uint32_t i = 0; i < travelled->plan->node_count; i++)
        nodes[i] = (node_activity){.first_reception = NO_STEP, .last_reception = NO_STEP};
    for (guint i = 1; i < travelled->steps->len; i++) {
        const journey_step *step = journey_at(travelled, i);
        if (step->record.tag == STACK_NO_TAG || step_is_miss(step)) {
            dependencies[i] = follow_context(travelled, nodes, i);
            continue;
        }
        node_activity *node = &nodes[step->record.node];
        if (step_is(step, SIM_SOURCE_RADIO, RECORD_FRAME_RECEIVED)) {
            dependencies[i] = (dependency){step->frame->step, DELAY_AIR};
            earlier_reception[i] = node->last_reception;
            node->first_reception = MIN(node->first_reception, i);
            node->last_reception = i;
            continue;
        }
        if (node->last_step == 0 && node->last_reception != NO_STEP && relays_broadcast(step))
            dependencies[i] = (dependency){node->first_reception, DELAY_RELAY};
        else if (acts_on_reception(node, step))
            dependencies[i] = (dependency){
                reception_in_hand(travelled, earlier_reception, node->last_reception, &step->record),
                DELAY_PROCESSING};
        else
            dependencies[i] = dependency_within(travelled, node, step);
        take_step(node, step, i);
    }
    return dependencies;
}

critical_path *critical_path_to(const journey *travelled, guint last_step)
{
    g_autofree dependency *dependencies = find_dependencies(travelled);
    critical_path *path = g_new0(critical_path, 1);
    path->nodes = g_array_new(false, false, sizeof(uint32_t));
    path->has_step = g_new0(bool, travelled->steps->len);
    for (guint i = last_step;; i = dependencies[i].from) {
        const sim_record *record = &journey_at(travelled, i)->record;
        path->has_step[i] = true;
        if (record->node != NO_NODE &&
            (path->nodes->len == 0 || g_array_index(path->nodes, uint32_t, 0) != record->node))
            g_array_prepend_vals(path->nodes, &record->node, 1);
        if (i == 0)
            return path;
        const sim_record *before = &journey_at(travelled, dependencies[i].from)->record;
        delay_share *share = &path->delay[dependencies[i].delay];
        sim_time wait = record->time - before->time;
        share->total += wait;
        if (wait >= share->longest) {
            share->longest = wait;
            share->longest_at = before->node;
        }
    }
}

void critical_path_free(critical_path *path)
{
    g_array_unref(path->nodes);
    g_free(path->has_step);
    g_free(path);
}

#include "scenarios/traffic/common/series.h"

#include "scenarios/traffic/common/pairing.h"
#include "scenarios/traffic/common/period.h"
#include "scenarios/world/loss_causes.h"
#include "scenarios/zcl/node_clusters.h"

bool series_check(const scenario_flow *entry, const series_settings *settings, GError **error)
{
    const document_node *to = document_place(entry->written, "to");
    if (settings->from.count > 1 && settings->to.count > 1)
        return document_fail(error, to, "only one of from and to may name several nodes");
    for (size_t i = 0; i < pair_count(settings->from, settings->to); i++)
        if (pair_member(settings->from, i) == pair_member(settings->to, i))
            return document_fail(error, to, "a node cannot be in both from and to");
    return true;
}

static world_node *beginner(const series_pair *pair)
{
    return pair->owner->exchange.receiver_begins ? pair->to : pair->from;
}

static world_node *peer_of(const series_pair *pair)
{
    return pair->owner->exchange.receiver_begins ? pair->from : pair->to;
}

static void lose(series_pair *pair, const world_node *node, const char *cause)
{
    flow_note_loss(pair->owner->running, pair->tag, node->index, node->stack ? cause : LOSS_POWERED_OFF);
    series_end(pair);
}

static void begin_exchange(series_pair *pair)
{
    const series_exchange *exchange = &pair->owner->exchange;
    if (!world_node_is_joined(beginner(pair)))
        lose(pair, beginner(pair), LOSS_NOT_JOINED);
    else if (!pair->owner->settings->discovery && !pair->lacks_peer &&
             !world_peer_address(beginner(pair), peer_of(pair), &pair->peer.address))
        lose(pair, peer_of(pair), LOSS_NOT_JOINED);
    else
        exchange->begin(exchange->context, pair, pair->peer);
}

static void on_rate(void *context, bool agreed)
{
    series_pair *pair = context;
    if (!pair->awaits_rate)
        return;
    pair->awaits_rate = false;
    if (agreed)
        begin_exchange(pair);
    else
        lose(pair, pair->to, LOSS_NO_RATE);
}

static void claim_rate(series_pair *pair)
{
    const series *repeating = pair->owner;
    if (!repeating->settings->data_rate_control)
        begin_exchange(pair);
    else if (rate_claim_open(&pair->rate, repeating->exchange.rate_wanted(repeating->exchange.context, pair)))
        pair->awaits_rate = true;
    else
        lose(pair, world_node_is_joined(pair->from) ? pair->to : pair->from, LOSS_NOT_JOINED);
}

static void on_peer(void *context, const zcl_address *peer)
{
    series_pair *pair = context;
    if (!peer) {
        lose(pair, beginner(pair), LOSS_NO_SERVER);
        return;
    }
    pair->peer = *peer;
    claim_rate(pair);
}

static void begin(void *context)
{
    series_pair *pair = context;
    series *repeating = pair->owner;
    pair->begun++;
    pair->lacks_peer = repeating->exchange.picks_peer;
    pair->begun_at = world_now(pair->from->world);
    uint64_t memo = (uint64_t)pair->begun_at * repeating->pair_count + pair->index;
    pair->tag =
        flow_offer_to(repeating->running, pair->from->index, pair->to->index, repeating->exchange.size, memo);
    if (!repeating->settings->discovery)
        claim_rate(pair);
    else if (world_node_is_joined(beginner(pair)))
        finder_start(&pair->finding, beginner(pair), peer_of(pair));
    else
        lose(pair, beginner(pair), LOSS_NOT_JOINED);
}

static void schedule(series_pair *pair, sim_time due)
{
    world *around = pair->from->world;
    sim_time now = world_now(around), at = MAX(due, now);
    if (period_admits(pair->owner->running, at))
        world_schedule(around, at - now, begin, pair);
}

void series_start(series *repeating, flow *running, const series_settings *settings, series_exchange exchange)
{
    size_t count = pair_count(settings->from, settings->to);
    *repeating = (series){.running = running,
                          .settings = settings,
                          .exchange = exchange,
                          .pairs = g_new(series_pair, count),
                          .pair_count = count};
    repeating->exchange.sought.mode = settings->discovery;
    sim_time due = flow_entry(running)->start;
    for (size_t i = 0; i < count; i++) {
        repeating->pairs[i] =
            (series_pair){.owner = repeating,
                          .index = i,
                          .from = world_node_at(flow_world(running), pair_member(settings->from, i)),
                          .to = world_node_at(flow_world(running), pair_member(settings->to, i))};
        series_pair *pair = &repeating->pairs[i];
        pair->rate = (rate_claim){running,  &repeating->grants, pair->from,
                                  pair->to, .settled = on_rate, .context = pair};
        pair->peer = (zcl_address){.mode = ZCL_TO_NODE, .endpoint = NODE_ENDPOINT};
        pair->finding = (finder){&repeating->exchange.sought, .done = on_peer, .context = pair};
        schedule(pair, due + (exchange.first_delay ? exchange.first_delay(exchange.context, i) : 0));
        due = MIN(due + settings->stagger, flow_entry(running)->stop);
    }
}

void series_clear(series *repeating)
{
    g_free(repeating->pairs);
}

series_pair *series_pair_of(const series *repeating, stack_tag tag)
{
    uint64_t memo;
    return flow_owns(repeating->running, tag, &memo) ? &repeating->pairs[memo % repeating->pair_count] : NULL;
}

void series_fill(const series *repeating, stack_tag tag, uint32_t part, uint8_t *bytes, size_t length)
{
    uint64_t memo = 0;
    flow_owns(repeating->running, tag, &memo);
    random_stream noise = {random_at(flow_random(repeating->running, part, "contents"), memo)};
    for (size_t i = 0; i < length; i++)
        bytes[i] = (uint8_t)random_next(&noise);
}

void series_arrived(series_pair *pair, stack_tag tag, bool intact)
{
    series *repeating = pair->owner;
    uint64_t memo = 0;
    flow_owns(repeating->running, tag, &memo);
    if (!intact) {
        flow_note_loss(repeating->running, tag, pair->to->index, LOSS_DAMAGED);
    } else if (flow_deliver(repeating->running, tag, pair->to->index)) {
        repeating->delivered++;
        repeating->total_time += world_now(pair->to->world) - (sim_time)(memo / repeating->pair_count);
    }
}

void series_end(series_pair *pair)
{
    const series_settings *settings = pair->owner->settings;
    /* A dead peer is the cause, whatever came of it: an end device, for one, loses its parent. */
    const world_node *other = peer_of(pair);
    if (!other->stack && !pair->lacks_peer)
        flow_note_loss(pair->owner->running, pair->tag, other->index, LOSS_POWERED_OFF);
    flow_release(pair->owner->running, pair->tag);
    pair->tag = STACK_NO_TAG;
    pair->awaits_rate = false;
    finder_stop(&pair->finding);
    rate_claim_close(&pair->rate);
    if (settings->count ? pair->begun < settings->count : settings->interval > 0)
        schedule(pair, pair->begun_at + settings->interval);
}

void series_node_stopped(series *repeating, const world_node *node)
{
    for (size_t i = 0; i < repeating->pair_count; i++) {
        series_pair *pair = &repeating->pairs[i];
        rate_claim_node_stopped(&pair->rate, node);
        if (pair->tag == STACK_NO_TAG ||
            (node != beginner(pair) && (node != peer_of(pair) || pair->lacks_peer)))
            continue;
        flow_note_loss(repeating->running, pair->tag, node->index, LOSS_POWERED_OFF);
        if (node == beginner(pair) || (node == pair->from && pair->awaits_rate))
            series_end(pair);
    }
}

void series_report(const series *repeating, json_t *result)
{
    bool any = repeating->total_time > 0;
    double seconds = any ? (double)repeating->total_time / (double)repeating->delivered / 1e6 : 0;
    json_object_set_new(result, "completion_time_s", any ? json_real(seconds) : json_null());
    json_object_set_new(result, "goodput_kbps",
                        any ? json_real((double)repeating->exchange.size * 8 / seconds / 1000) : json_null());
}

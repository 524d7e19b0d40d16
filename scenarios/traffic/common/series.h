/* Repeats a long exchange, such as a transfer or a session, between pairs of nodes: one at a time per pair,
 * each accounted as one message. */
#ifndef SCENARIOS_TRAFFIC_COMMON_SERIES_H
#define SCENARIOS_TRAFFIC_COMMON_SERIES_H

#include "scenarios/loader/scenario.h"
#include "scenarios/traffic/common/finder.h"
#include "scenarios/traffic/common/rate_claim.h"
#include "scenarios/world/flow.h"
#include "stack/zcl/zcl.h"

typedef struct {
    node_set from, to; /* if both name several nodes, the first goes with the first, and so on */
    uint32_t count;
    sim_time interval, stagger;
    bool data_rate_control;
    finder_mode discovery;
} series_settings;

/* The rows for `count` and `interval`, and those with `stagger`, in settings that have a member `series`. */
// clang-format off
#define SERIES_REPEAT_KEYS(type) \
    {"count", KEY_INTEGER, KEY_IN(type, series.count), .min = 1, .max = 1e6, \
     .if_absent = "one, or with `interval` as many as start before `stop`", \
     .help = "How many times each pair of nodes does it."}, \
    {"interval", KEY_DURATION, KEY_IN(type, series.interval), .if_absent = "each follows the last at once", \
     .help = "From one start to the next. A pair that is still busy starts as soon as it is done."}
#define SERIES_KEYS(type) \
    SERIES_REPEAT_KEYS(type), \
    {"stagger", KEY_DURATION, KEY_IN(type, series.stagger), .fallback = "0s", \
     .help = "Between the first starts of successive members of a group."}
// clang-format on

typedef struct series series;

typedef struct {
    series *owner;
    size_t index;
    world_node *from, *to;
    stack_tag tag; /* of the exchange under way, or STACK_NO_TAG */
    uint32_t begun;
    sim_time begun_at;
    zcl_address peer;
    finder finding;
    rate_claim rate;
    bool awaits_rate;
    bool lacks_peer; /* with `picks_peer`, until the flow has set the other node and cleared this */
} series_pair;

typedef struct {
    size_t size;
    bool receiver_begins;
    bool picks_peer; /* `begin` chooses the other node anew, and finds its address itself */
    /* Called when the node that begins is on a network. `peer` is the other one's endpoint. */
    void (*begin)(void *context, series_pair *pair, zcl_address peer);
    /* With `data_rate_control`: what the pair's `from` asks for before each exchange. */
    rate_request (*rate_wanted)(void *context, const series_pair *pair);
    /* From `start` to a pair's first exchange, in place of `stagger`. It may be NULL. */
    sim_time (*first_delay)(void *context, size_t pair);
    /* With `discovery`: what the node that begins looks for. */
    finder_service sought;
    void *context;
} series_exchange;

struct series {
    flow *running;
    const series_settings *settings;
    series_exchange exchange;
    series_pair *pairs;
    size_t pair_count;
    uint64_t delivered;
    sim_time total_time; /* from beginning to delivery */
    rate_grants grants;
};

/* Refuses pairs that make no sense. */
bool series_check(const scenario_flow *entry, const series_settings *settings, GError **error);
void series_start(series *repeating, flow *running, const series_settings *settings,
                  series_exchange exchange);
void series_clear(series *repeating);

/* The pair whose open message has this tag, even if it has gone on to another; NULL for a foreign tag. */
series_pair *series_pair_of(const series *repeating, stack_tag tag);
/* Bytes that differ from one exchange to the next, and with `part`. */
void series_fill(const series *repeating, stack_tag tag, uint32_t part, uint8_t *bytes, size_t length);
/* Counts the message as delivered to the pair's `to`, or as damaged. */
void series_arrived(series_pair *pair, stack_tag tag, bool intact);
/* The node that began the exchange is done with it, for better or worse. */
void series_end(series_pair *pair);
/* Blames the power cut for what is under way at the node, and ends what the node began. */
void series_node_stopped(series *repeating, const world_node *node);
/* Sets `completion_time_s`, and `goodput_kbps` as size over that; both are null until something is delivered.
 */
void series_report(const series *repeating, json_t *result);

#endif

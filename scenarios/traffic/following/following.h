/* What the flows that follow a changing attribute share: the changes, the setting up, and the count of
 * frames. They differ only in their method. */
#ifndef SCENARIOS_TRAFFIC_FOLLOWING_FOLLOWING_H
#define SCENARIOS_TRAFFIC_FOLLOWING_FOLLOWING_H

#include "scenarios/frames/frame_watch.h"
#include "scenarios/loader/scenario.h"
#include "scenarios/world/flow.h"
#include "stack/zcl/zcl.h"

typedef struct {
    node_set from;
    uint32_t to, count;
    const document_node *cluster_name, *attribute_name;
    key_list written_values; /* of documents */
    sim_time interval, settle, stagger, retry;
    uint16_t min_interval, max_interval;

    /* Worked out while loading. */
    const zcl_cluster_definition *cluster;
    const zcl_attribute *attribute;
    const zcl_value *values;
    size_t value_count;
} following_settings;

/* What a frame is on the air for. */
typedef enum {
    PURPOSE_FOREIGN,
    PURPOSE_SETUP,
    PURPOSE_REPORT,
    PURPOSE_STATUS,
    PURPOSE_APS_ACK,
    PURPOSE_MAC_ACK,
    PURPOSES
} frame_purpose;

typedef struct following following;

/* One publisher, and the subscriber's interest in it. */
typedef struct {
    following *owner;
    world_node *publisher, *subscriber;
    uint32_t changes;
    size_t next_value;
    bool awaits_setup, has_begun;
    /* The latest answer that a parent gave for a sleeping subscriber: who sent it, and its APS counter. */
    uint32_t stand_in;
    uint8_t stand_in_counter;
    /* Each is indexed by whether the publisher sent the frame, or began the transaction, and then by its
     * number. */
    bool counted_frames[2][256];
    uint8_t transactions[2][256]; /* the method's own */
} followed;

typedef struct {
    /* The subscriber is on a network and the publisher has `address`. */
    void (*set_up)(followed *pair, uint16_t address);
    zcl_status (*change)(zcl_cluster *cluster, uint16_t attribute, zcl_value value, stack_tag tag);
    /* For an APS data frame between the two, or a broadcast of either's. */
    frame_purpose (*purpose_of)(followed *pair, bool from_publisher, const decoded_frame *frame);
} following_method;

enum {
    RECENT_FRAMES = 1024
};

struct following {
    flow *running;
    const following_settings *settings;
    const following_method *method;
    followed *pairs;
    GHashTable *pair_of_node;
    frame_watch *watch;
    uint64_t
        recent[RECENT_FRAMES]; /* the numbers of counted frames, which a MAC acknowledgement may answer */
    uint64_t frames[PURPOSES], setups;
    sim_time airtime;
};

extern const scenario_key following_keys[];
extern const result_field following_results[];

/* The parts of a flow_type. */
bool following_prepare(scenario *plan, scenario_flow *entry, GError **error);
following *following_create(flow *running, const following_method *method);
void following_node_started(void *state, world_node *node);
void following_report(const void *state, json_t *result);
void following_destroy(void *state);

/* NULL if the node is not one of the publishers. */
followed *following_pair_of(const following *state, uint32_t publisher);
/* Sets up again after `retry`. */
void following_retry(followed *pair);
/* The subscriber has been told this value. */
void following_arrived(following *state, stack_tag tag, const zcl_value *value);

/* frames.c: a frame_watch's callback, whose context is the `following`. */
void following_count_frame(void *context, const watched_frame *frame);

#endif

/* What the files of the chat flow share: its settings, and each member's part in it. */
#ifndef SCENARIOS_TRAFFIC_CHAT_CHAT_H
#define SCENARIOS_TRAFFIC_CHAT_CHAT_H

#include "scenarios/world/flow.h"
#include "scenarios/world/histogram.h"
#include "ta_clusters/chatting/chatting.h"
#include "ta_clusters/discovery.h"

#define LOSS_LEFT_ROOM "left_room"
#define LOSS_LOOKUP_FAILED "address_lookup_failed"

typedef enum {
    DISCOVER_STATION,
    DISCOVER_BROADCAST,
    DISCOVER_SEARCH
} chat_discovery;

typedef enum {
    OPENED_BY_STATION,
    OPENED_BY_MEMBERS
} chat_opener;

typedef enum {
    PRIVATE_DIRECT,
    PRIVATE_THROUGH_CHAIRMAN
} chat_private_route;

typedef enum {
    LISTS_FRAGMENTED,
    LISTS_PARTITIONED
} chat_long_lists;

typedef struct {
    uint32_t station;
    node_set members;
    uint16_t rooms;
    chat_discovery discovery;
    bool leave_if_absent;
    chat_opener opened_by;
    sim_time join_within, stay, interval;
    uint8_t size;
    double private_share;
    chat_private_route private_route;
    chat_long_lists long_lists;
    chat_policy policy;
} chat_settings;

typedef enum {
    MEMBER_EXPECTED,
    MEMBER_RESTING, /* before its next attempt */
    MEMBER_MATCHING,
    MEMBER_SEARCHING,
    MEMBER_ENTERING,
    MEMBER_SETTLED,
    MEMBER_GONE
} chat_member_state;

typedef struct chat_state chat_state;

typedef struct {
    chat_state *owner;
    world_node *node;
    size_t ordinal;
    uint16_t id;
    uint16_t room;       /* the one it has entered and not left, power or no power; or CHAT_NO_ID */
    zcl_cluster *client; /* NULL without power */

    chat_member_state state;
    stack_timer timer;
    service_discovery matching;
    unsigned failures, fruitless_searches;
    bool has_attempted, has_entered, has_matched, may_start, tried_last_chairman;
    zcl_address willing_chairman;
    sim_time arrived_at, first_attempt_at;

    random_stream pauses, gaps, choices;
    GArray *awaited; /* of stack_tag: messages on their way to a member who may leave */
} chat_member;

struct chat_state {
    flow *running;
    const chat_settings *settings;
    chat_member *members;
    chat_member **by_node;
    char **topics;      /* the rooms' names; member N wants number N modulo their count */
    uint32_t *audience; /* scratch space */
    char *prose;        /* each message is a stretch of it */
    histogram join_times;
    json_int_t members_joined, join_failures, match_responses, chairman_changes;
    json_int_t private_offered, private_delivered;
};

/* member.c */
void chat_member_expect(chat_member *member);
void chat_member_started(chat_member *member, zcl_cluster *client);

/* talk.c */
char *chat_prose_new(size_t message_size);
void chat_talk_begin(chat_member *member);
void chat_talk_heard(chat_member *member, const zcl_message *message);
void chat_talk_left(chat_member *member);

#endif

/* A running `information` flow, shared between its terminals and the rest. */
#ifndef SCENARIOS_TRAFFIC_INFORMATION_STATE_H
#define SCENARIOS_TRAFFIC_INFORMATION_STATE_H

#include "scenarios/traffic/common/partition_setup.h"
#include "scenarios/traffic/information/settings.h"
#include "ta_clusters/discovery.h"

#define LOSS_NOT_FOUND "content_not_found"
#define LOSS_DENIED "request_denied"
#define LOSS_NO_SPACE "insufficient_space"
#define LOSS_REFUSED "refused"
#define LOSS_LATE "late"

typedef struct info_state info_state;

/* What a terminal that makes requests remembers until it loses power. */
typedef struct {
    info_state *owner;
    series_pair *pair;
    world_node *server, *asked; /* its choice, and whom it asked last, which the flow keeps for its score */
    zcl_address address;
    sim_time chosen_at, period;
    int8_t strength;
    bool preference_sent, has_link;
    /* For an access point: its order came to the server that was meant, and not as it was sent. */
    bool edit_arrived, update_damaged;
    uint16_t link;
    service_discovery search;
} info_terminal;

struct info_state {
    flow *running;
    const info_settings *settings;
    series_settings pairing;
    series exchanges;
    info_terminal *terminals; /* one for each pair */
    bool *stocked;            /* by node */
    block_counts blocks;
    uint64_t contents, bytes, redirected, forwarded, server_changes, preferences, push_responses;
};

/* terminal.c */
void info_begin_request(info_terminal *terminal);
void info_hear_advertisement(info_terminal *terminal, const zcl_message *message);
/* NULL if none of the flow's servers has that address on the terminal's network. */
world_node *info_server_with_address(const info_state *state, const world_node *terminal, uint16_t wanted);
double info_distance(const world_node *one, const world_node *other);

/* audit.c */
void info_note_status(info_state *state, stack_tag tag, const world_node *node, unsigned status);
/* Whether `got` has just the wanted `types` of `source`, which may be NULL, byte for byte. */
bool info_is_copy(const information_content *got, const information_content *source, uint8_t types);
/* Whether the bytes that came from `server` are those of the content with their identifier. */
bool info_is_intact(const info_state *state, const world_node *server, const information_content *got,
                    uint8_t types);
void info_count_content(info_state *state, const information_content *content);

#endif

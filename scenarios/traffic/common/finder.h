/* A flow's `discovery` key: the node that begins an exchange first finds the other one on the air. */
#ifndef SCENARIOS_TRAFFIC_COMMON_FINDER_H
#define SCENARIOS_TRAFFIC_COMMON_FINDER_H

#include "scenarios/loader/scenario.h"
#include "scenarios/world/flow.h"
#include "ta_clusters/peer_choice.h"

#define LOSS_NO_SERVER "no_server_found"

typedef enum {
    FIND_NEVER,
    FIND_ON_NETWORK,
    FIND_OR_ROAM
} finder_mode;

extern const char *const finder_modes[];

// clang-format off
#define FINDER_KEY(type, member, who) \
    {"discovery", KEY_CHOICE, KEY_IN(type, member), .choices = finder_modes, .fallback = "none", \
     .help = who " is given its peer's address, or finds it with Match_Desc_req, or does that and tries " \
             "another network if the peer is not on this one."}
#define FINDER_RESULTS \
    {"discovery_searches", "With `discovery`: broadcast searches that ended. A stored peer needs none."}, \
    {"discovery_ms", "With `discovery`: the mean time to find a peer, or to hear from the stored one."}
// clang-format on

/* What a flow's finders look for, and how they have fared. */
typedef struct {
    finder_mode mode;
    uint16_t cluster;
    zcl_side side;
    bool by_device; /* Simple_Desc_req tells the matches apart */
    uint64_t searches, finds;
    sim_time total_time;
} finder_service;

/* Its owner fills in the first part once. */
typedef struct {
    finder_service *service;
    /* `peer` has both addresses, or is NULL if the node was not found. */
    void (*done)(void *context, const zcl_address *peer);
    void *context;

    const world_node *wanted;
    sim_time begun_at;
    peer_choice choice;
} finder;

/* `seeker` is on a network, and `wanted` is its user's pick among those that answer. */
void finder_start(finder *finding, const world_node *seeker, const world_node *wanted);
/* No callback follows. It must be called before the seeker loses power. */
void finder_stop(finder *finding);
void finder_report(const finder_service *service, json_t *result);

static inline bool finder_running(const finder *finding)
{
    return finding->choice.phase != PEER_IDLE;
}

#endif

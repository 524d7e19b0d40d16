/* The inside of a world, for the code that builds it and the code that reports on it. */
#ifndef SCENARIOS_WORLD_HOST_H
#define SCENARIOS_WORLD_HOST_H

#include "radio_model/medium.h"
#include "scenarios/loader/scenario.h"
#include "scenarios/world/ledger.h"
#include "scenarios/world/prefetcher.h"
#include "scenarios/world/world.h"

#define NEVER_JOINED (-1)

/* The board that a stack runs on: what stays when the power goes. */
typedef struct {
    stack_port port; /* first, so that a port is its host */
    world_node node;
    const scenario_node *plan;
    double drift; /* as a fraction */
    stack_timer *timers;
    GHashTable *storage; /* NULL until something is written */
    bool sleeps, losing_power, injecting;
    uint16_t last_address;
    uint64_t last_network;    /* its extended PAN ID; zero until it has been on one */
    GArray *former_addresses; /* NULL until its address has changed */
    sim_time first_powered, first_joined;
    random_stream random[STACK_RANDOM_PURPOSES];
    uint32_t observed[STACK_OBSERVATIONS], drops[STACK_DROP_CAUSES];
} node_host;

typedef struct {
    char *name;
    GBytes *contents;
} flow_file;

struct flow {
    world *world;
    const scenario_flow *entry;
    size_t index;
    void *state;
};

typedef struct {
    void (*listen)(void *context, const air_frame *frame);
    void *context;
} frame_listener;

struct world {
    const scenario *plan;
    scheduler *events;
    radio_medium *medium;
    ledger *books;
    prefetcher *fetching; /* or NULL */
    node_host *hosts;
    flow *flows;
    world_event *scripted;
    GArray *listeners;  /* of frame_listener */
    GArray *observers;  /* of sim_observer */
    frame_listener ear; /* of what plan->capture.node sends and hears */
    GArray *files;      /* of flow_file */
    GPtrArray *warnings;
    uint64_t fingerprint;
};

void host_init(node_host *host, world *owner, uint32_t index);
void host_note_joined(node_host *host);
void host_stop_timers(node_host *host);
void host_clear(node_host *host);
/* Whether the node has, or once had, the short address. */
bool host_has_had_address(const node_host *host, uint16_t address);

/* What the medium calls, to reach the stacks, the ledger and the listeners. */
medium_callbacks air_callbacks(world *owner);
/* Who the frame's MAC header says it is for. */
radio_destination air_destination(const uint8_t *psdu, uint8_t length);

/* Like a frame listener, for the frames that the scenario's `capture` section selects. */
void world_capture(world *running, frame_listener listener);

static inline void world_record(world *running, sim_source source, uint32_t kind, uint32_t node,
                                uint32_t peer, uint64_t tag, int64_t value)
{
    for (guint i = 0; i < running->observers->len; i++)
        sim_observe(&g_array_index(running->observers, sim_observer, i),
                    &(sim_record){scheduler_now(running->events), source, kind, node, peer, tag, value});
}

#endif

/* In a large network a node has left the processor's caches by its next turn, and its state is a tree of
 * pointers. The prefetcher gathers the nodes that are about to act and fetches them together, a level at a
 * time, so that their waits for memory overlap. It changes no result. */
#ifndef SCENARIOS_WORLD_PREFETCHER_H
#define SCENARIOS_WORLD_PREFETCHER_H

#include "radio_model/medium.h"
#include "scenarios/world/world.h"

typedef struct prefetcher prefetcher;

/* NULL for a network so small that prefetching would cost more than it saves. Free it with g_free. */
prefetcher *prefetcher_new(world *owner);
/* To whom the node will probably send its next message, or NO_NODE. */
void prefetcher_note_peer(prefetcher *fetching, uint32_t sender, uint32_t peer);
void prefetcher_expect_frame(prefetcher *fetching, uint32_t receiver, const radio_frame *frame);
/* Fetches the nodes that it has gathered if the turn of one has come. */
void prefetcher_catch_up(prefetcher *fetching, sim_time now);

#endif

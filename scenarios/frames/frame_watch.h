/* Decodes every frame of a world as it goes on the air, and says which nodes it is between. */
#ifndef SCENARIOS_FRAMES_FRAME_WATCH_H
#define SCENARIOS_FRAMES_FRAME_WATCH_H

#include "scenarios/world/world.h"
#include "traces/decoder/decoded_frame.h"

/* In place of a node's index, for a broadcast. NO_NODE is an address that no node has. */
#define EVERY_NODE (NO_NODE - 1)

typedef struct {
    const world *world;
    const decoded_frame *decoded;
    uint32_t from, to; /* end to end; for a frame without NWK addresses, the same as the hop */
    uint32_t hop_from, hop_to;
    sim_time start, end;
} watched_frame;

typedef struct frame_watch frame_watch;

/* Create it at time zero, so that it hears every key being sent, and free it when the world has stopped. */
frame_watch *frame_watch_new(world *running, void (*see)(void *context, const watched_frame *frame),
                             void *context);
void frame_watch_free(frame_watch *watch);

#endif

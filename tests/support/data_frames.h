/* A simulation's unicast NWK data frames, and a way to lose chosen ones. */
#ifndef TESTS_SUPPORT_DATA_FRAMES_H
#define TESTS_SUPPORT_DATA_FRAMES_H

#include "tests/support/simulation.h"

/* Counts the unicast NWK data frames from now on, and loses frame N if bit N of `lost` is set. Bit 63
 * stands for all the later ones. */
typedef struct {
    world *world;
    uint64_t lost;
    unsigned seen;
} frame_loss;

void frame_loss_start(frame_loss *loss, simulation *run, uint64_t lost);
/* The unicast NWK data frames that a node has sent, as air_frame pointers. */
GPtrArray *simulation_data_frames(const simulation *run, const char *node);

#endif

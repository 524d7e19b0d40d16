/* A walk as a series of straight legs. */
#ifndef RADIO_MODEL_MOBILITY_H
#define RADIO_MODEL_MOBILITY_H

#include "radio_model/config.h"
#include "sim/random.h"

typedef struct {
    radio_point from, to;
    radio_point velocity; /* per microsecond */
    sim_time departure, arrival;
    double speed;
    const mobility_config *config;
    size_t legs_begun;
    random_stream random;
} walk;

/* Plans the first leg. The model must not be MOBILITY_STILL. */
void walk_begin(walk *walker, const mobility_config *config, radio_point start, random_stream random);
/* Plans the leg after the current one; false if the walk is over. */
bool walk_continue(walk *walker);

/* On the current leg: its start before the departure, and its end after the arrival. */
static inline radio_point walk_position(const walk *walker, sim_time time)
{
    if (time >= walker->arrival)
        return walker->to;
    double elapsed = time > walker->departure ? (double)(time - walker->departure) : 0;
    return (radio_point){walker->from.x + walker->velocity.x * elapsed,
                         walker->from.y + walker->velocity.y * elapsed,
                         walker->from.z + walker->velocity.z * elapsed};
}

#endif

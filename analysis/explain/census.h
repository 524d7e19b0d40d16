/* The first pass over a run, which finds the messages worth explaining in bounded memory. */
#ifndef ANALYSIS_EXPLAIN_CENSUS_H
#define ANALYSIS_EXPLAIN_CENSUS_H

#include "scenarios/world/world.h"

#define EVERY_FLOW SIZE_MAX

typedef struct {
    size_t flow;
    uint64_t number; /* in its flow, from 1 */
    sim_time offered_at;
    uint32_t sender;
    uint32_t lost, delivered; /* receivers */
    uint32_t first_loser, last_reached;
    const char *cause; /* the first loser's */
    sim_time latency;  /* to the last one reached */
} census_entry;

typedef struct {
    size_t flow;       /* or EVERY_FLOW */
    uint32_t receiver; /* NO_NODE: any */
    uint64_t number;   /* of a message to look out for, or zero */
    uint64_t frame;    /* of a frame whose message to look out for, or zero */
    guint keep;        /* the length of each list */
} census_query;

typedef struct {
    /* Of census_entry. */
    GArray *lost;     /* earliest first */
    GArray *slowest;  /* slowest first */
    GArray *earliest; /* whatever became of them */
    GArray *sought;   /* the one asked for by number or frame */

    world *world;
    census_query query;
    GHashTable *open;
    guint next_purge;
    stack_tag sought_tag;
} census;

/* Create it at time zero, and close it when the world has finished. */
census *census_new(world *running, census_query query);
void census_close(census *counted);
void census_free(census *counted);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(census, census_free)

/* The name of the cause in a RECORD_LOST. */
const char *census_cause_of(const world *running, const sim_record *lost);

#endif

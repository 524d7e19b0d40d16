/* Everything that happened to one message, recorded in a second pass over the run. */
#ifndef ANALYSIS_EXPLAIN_JOURNEY_H
#define ANALYSIS_EXPLAIN_JOURNEY_H

#include "analysis/explain/census.h"
#include "analysis/replay.h"
#include "radio_model/medium.h"

#define NO_STEP G_MAXUINT

typedef struct {
    uint64_t number;
    sim_time start, end;
    uint32_t sender, to; /* `to` may be EVERY_NODE or NO_NODE */
    uint8_t length, channel;
    bool is_mac_ack, is_aps_ack;
    char *title; /* of the journey's own frames only */
    guint step;  /* at which it started */
} journey_frame;

/* A record without a tag is context: an acknowledgement, or the route discovery that the message awaits. */
typedef struct {
    sim_record record;
    const journey_frame *frame; /* of a radio record */
    uint32_t other;             /* the node that a value names, or that was in the way; or NO_NODE */
    uint64_t other_frame;       /* the frame that was in the way, or zero */
    double power_dbm;           /* of a weak link */
    bool hidden;                /* the sender could not hear the node that it collided with */
    const char *cause;          /* of a loss */
} journey_step;

typedef struct {
    const scenario *plan;
    census_entry message;
    uint32_t receiver; /* the one whose fate is explained; NO_NODE if none has one yet */
    uint32_t parent;   /* the receiver's, when its fate was settled */
    bool to_many;
    GArray *steps;      /* of journey_step, in order; the first is the offer */
    GHashTable *frames; /* number to journey_frame */
} journey;

/* `receiver` NO_NODE stands for the sole receiver, if the message has one. */
journey *journey_record(const scenario *plan, const census_entry *message, uint32_t receiver,
                        replay_progress progress, GError **error);
void journey_free(journey *travelled);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(journey, journey_free)

static inline const journey_step *journey_at(const journey *travelled, guint index)
{
    return &g_array_index(travelled->steps, journey_step, index);
}

/* The last step of that source and kind at the receiver, or NO_STEP. */
guint journey_find_at_receiver(const journey *travelled, sim_source source, uint32_t kind);

/* Whether the receiver is a sleepy end device, which takes a flood from its parent alone. */
bool journey_depends_on_parent(const journey *travelled);

static inline bool step_is(const journey_step *step, sim_source source, uint32_t kind)
{
    return step->record.source == source && step->record.kind == kind;
}

static inline bool step_observes(const journey_step *step, stack_observation what)
{
    return step_is(step, SIM_SOURCE_STACK, what);
}

bool step_is_miss(const journey_step *step);

#endif

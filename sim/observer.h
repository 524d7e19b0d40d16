/* How a run tells logs and statistics what happened. Observing never changes a run. */
#ifndef SIM_OBSERVER_H
#define SIM_OBSERVER_H

#include "sim/scheduler.h"

typedef enum {
    SIM_SOURCE_RADIO,
    SIM_SOURCE_STACK,
    SIM_SOURCE_STACK_DROP,
    SIM_SOURCE_FLOW
} sim_source;

#define SIM_NO_NODE UINT32_MAX

typedef struct {
    sim_time time;
    sim_source source;
    uint32_t kind; /* in the source's own numbering */
    uint32_t node;
    uint32_t peer; /* or SIM_NO_NODE */
    uint64_t tag;  /* of the application message concerned, or zero */
    int64_t value;
} sim_record;

/* A zeroed observer ignores everything. */
typedef struct {
    void (*observe)(void *context, const sim_record *record);
    void *context;
} sim_observer;

static inline void sim_observe(const sim_observer *observer, const sim_record *record)
{
    if (observer->observe)
        observer->observe(observer->context, record);
}

#endif

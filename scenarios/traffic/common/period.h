/* When a flow may offer something new. */
#ifndef SCENARIOS_TRAFFIC_COMMON_PERIOD_H
#define SCENARIOS_TRAFFIC_COMMON_PERIOD_H

#include "scenarios/loader/scenario.h"
#include "scenarios/world/flow.h"

/* The run's last instant is excluded even if `stop` lies beyond it: what is offered then cannot arrive. */
static inline bool period_admits(const flow *running, sim_time time)
{
    return time < MIN(flow_entry(running)->stop, world_scenario(flow_world(running))->duration);
}

#endif

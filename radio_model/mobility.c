#include "radio_model/mobility.h"

#include <glib.h>
#include <math.h>

/* A round of legs of no length must still let time pass. */
#define SHORTEST_LEG_US 1000.0
#define LONGEST_LEG_US 1e17

static double draw_between(random_stream *random, double a, double b)
{
    return a + (b - a) * random_uniform(random);
}

static radio_point next_goal(walk *walker)
{
    const mobility_config *config = walker->config;
    if (config->model == MOBILITY_WAYPOINTS)
        return config->waypoints.items[walker->legs_begun % config->waypoints.count];
    const radio_point *corners = config->area.items;
    radio_point goal;
    goal.x = draw_between(&walker->random, corners[0].x, corners[1].x);
    goal.y = draw_between(&walker->random, corners[0].y, corners[1].y);
    goal.z = draw_between(&walker->random, corners[0].z, corners[1].z);
    return goal;
}

static void plan_leg(walk *walker, sim_time departure)
{
    const mobility_config *config = walker->config;
    walker->from = walker->to;
    walker->to = next_goal(walker);
    walker->legs_begun++;
    walker->speed = draw_between(&walker->random, config->speed, MAX(config->speed, config->max_speed));

    radio_point step = {walker->to.x - walker->from.x, walker->to.y - walker->from.y,
                        walker->to.z - walker->from.z};
    double length = sqrt(step.x * step.x + step.y * step.y + step.z * step.z);
    double duration = round(length / walker->speed * 1e6);
    duration = CLAMP(duration, SHORTEST_LEG_US, LONGEST_LEG_US);
    walker->velocity = (radio_point){step.x / duration, step.y / duration, step.z / duration};
    walker->departure = departure;
    walker->arrival = departure + (sim_time)duration;
}

void walk_begin(walk *walker, const mobility_config *config, radio_point start, random_stream random)
{
    *walker = (walk){.to = start, .config = config, .random = random};
    plan_leg(walker, config->start);
}

bool walk_continue(walk *walker)
{
    const mobility_config *config = walker->config;
    if (config->model == MOBILITY_WAYPOINTS && !config->repeat &&
        walker->legs_begun == config->waypoints.count)
        return false;
    plan_leg(walker, walker->arrival + config->pause);
    return true;
}

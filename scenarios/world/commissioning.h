/* The commissioned start: networks as good joins would have left them, installed before anything is sent. */
#ifndef SCENARIOS_WORLD_COMMISSIONING_H
#define SCENARIOS_WORLD_COMMISSIONING_H

#include "scenarios/world/world.h"

/* Every stack must exist and none have started. A node that no parent can take stays factory-new, with a
 * warning. Costs in proportion to the links that routers have. */
void commissioning_install(world *running);

#endif

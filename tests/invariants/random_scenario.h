/* Random scenarios: small networks under whatever traffic, loss and mishaps a scenario can describe. */
#ifndef TESTS_INVARIANTS_RANDOM_SCENARIO_H
#define TESTS_INVARIANTS_RANDOM_SCENARIO_H

#include <stdint.h>

/* Traffic and events end by then. The rest of the duration is for the last messages to settle. */
enum {
    RANDOM_SCENARIO_BUSY_S = 60
};

/* The same two numbers give the same YAML. The loader may refuse it, as when a node is out of everyone's
 * range; the next `draw` is then another try. */
char *random_scenario(uint32_t number, uint32_t draw);

#endif

/* What must hold of any run without an attacker, whatever its scenario. */
#ifndef TESTS_INVARIANTS_INVARIANTS_H
#define TESTS_INVARIANTS_INVARIANTS_H

#include "scenarios/world/world.h"

#include <jansson.h>

/* Runs the scenario twice, until nothing is in flight after `busy` or its time is up. Appends a line to
 * `faults` for each invariant that is broken, and returns the results. */
json_t *invariants_check(const scenario *plan, sim_time busy, GString *faults);

#endif

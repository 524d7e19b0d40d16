/* One run of a scenario, from a loaded file to results and a verdict. */
#ifndef ANALYSIS_RUN_H
#define ANALYSIS_RUN_H

#include "scenarios/world/world.h"

#include <jansson.h>
#include <signal.h>

#define RUN_INTERRUPTED (g_quark_from_static_string("tasim-interrupted"))

typedef struct {
    const char *out; /* the folder to write, or NULL for none */
    bool trace;
    bool with_nodes; /* whether the returned results need `nodes`; results.json always has them */
    const volatile sig_atomic_t *interrupted;
    void (*progress)(void *context, double fraction);
    /* Called before time starts, to attach listeners and observers. */
    void (*attach)(void *context, world *created);
    /* Called when the time is up, while the world still stands. */
    void (*inspect)(void *context, world *finished);
    void *context;
} run_options;

/* Returns the results, with `expectations` judged, or NULL and an error. */
json_t *run_scenario(const scenario *plan, const run_options *options, GError **error);

/* Everything that can be refused without running, beyond what loading refuses. */
bool run_check(const scenario *plan, GError **error);

/* Whether every expectation in the results held. */
bool run_passed(const json_t *results);

#endif

/* Runs a result folder's scenario again, to see what results.json does not keep. */
#ifndef ANALYSIS_REPLAY_H
#define ANALYSIS_REPLAY_H

#include "scenarios/extension.h"
#include "scenarios/world/world.h"

#include <jansson.h>

typedef struct {
    void (*show)(void *context, double fraction); /* or NULL */
    void *context;
} replay_progress;

scenario *replay_load(const char *folder, const tasim_extension *extension, GError **error);
/* Runs on to `time`, telling `progress` the share of the scenario's duration that is done. */
void replay_until(world *running, sim_time time, replay_progress progress);
/* Whether a finished world is the run that `recorded` came from; if not, an INPUT_ERROR says so. */
bool replay_matches(const world *finished, const json_t *recorded, const char *folder, GError **error);

#endif

#include "stack/observation.h"

const stack_observation_info stack_observations[STACK_OBSERVATIONS] = {
#define OBSERVATION(id, layer, name, help) {layer, name, help},
#define DROP(id, name, symptom, help)
#include "stack/observations.def"
};

const stack_drop_info stack_drops[STACK_DROP_CAUSES] = {
#define OBSERVATION(id, layer, name, help)
#define DROP(id, name, symptom, help) {name, symptom, help},
#include "stack/observations.def"
};

/* What the stack tells an observer. Each layer lists its own, in its observations.def:
 *   OBSERVATION(ID, layer, name, help)   something that happened; counted as nodes.NODE.layer.name
 *   DROP(ID, name, symptom, help)        why a frame went no further. A symptom, such as a missing
 *                                        acknowledgement, yields to any true cause seen for the message. */
#ifndef STACK_OBSERVATION_H
#define STACK_OBSERVATION_H

#include <stdbool.h>

typedef enum {
#define OBSERVATION(id, layer, name, help) OBSERVED_##id,
#define DROP(id, name, symptom, help)
#include "stack/observations.def"
    STACK_OBSERVATIONS
} stack_observation;

typedef enum {
#define OBSERVATION(id, layer, name, help)
#define DROP(id, name, symptom, help) DROP_##id,
#include "stack/observations.def"
    STACK_DROP_CAUSES
} stack_drop_cause;

typedef struct {
    const char *layer, *name, *help;
} stack_observation_info;

typedef struct {
    const char *name;
    bool symptom;
    const char *help;
} stack_drop_info;

extern const stack_observation_info stack_observations[STACK_OBSERVATIONS];
extern const stack_drop_info stack_drops[STACK_DROP_CAUSES];

#endif

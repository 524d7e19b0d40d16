/* The flow and event types that a scenario can name: the built-in ones, then an extension's. */
#ifndef SCENARIOS_LOADER_VOCABULARY_H
#define SCENARIOS_LOADER_VOCABULARY_H

#include "scenarios/extension.h"
#include "scenarios/world/event_type.h"
#include "scenarios/world/flow_type.h"

/* NULL past the last. `extension` may be NULL. */
const flow_type *flow_type_at(const tasim_extension *extension, size_t index);
const event_type *event_type_at(const tasim_extension *extension, size_t index);

#endif

/* A scenario's `expect` list: checks on results, and assertions about frames on the air. */
#ifndef ANALYSIS_EXPECTATIONS_H
#define ANALYSIS_EXPECTATIONS_H

#include "scenarios/world/world.h"

#include <jansson.h>

typedef struct expectations expectations;

/* Before the world's time starts. An entry that does not parse, or names no result, is an INPUT_ERROR. */
expectations *expectations_attach(world *created, GError **error);
/* Sets `expectations` in the results, adding `nodes` to them if a check reads it. */
void expectations_judge(const expectations *list, json_t *results);
void expectations_free(expectations *list);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(expectations, expectations_free)

#endif

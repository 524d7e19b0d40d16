/* Judges assertions about the frames on the air. */
#ifndef ANALYSIS_TIMING_TIMING_H
#define ANALYSIS_TIMING_TIMING_H

#include "scenarios/frames/timing_assertion.h"
#include "scenarios/world/world.h"

#include <jansson.h>

/* Follows one world for any number of assertions, and costs nothing while it has none. */
typedef struct timing_monitor timing_monitor;

timing_monitor *timing_monitor_new(world *running);
/* Before time starts. Gives the index to judge it by. */
size_t timing_monitor_add(timing_monitor *monitor, const timing_assertion *assertion);
/* {expectation, passed, actual, detail, frames} as things stand now. `actual` is a count, the worst time in
 * milliseconds, or null; `frames` are the numbers of the first frames at fault. */
json_t *timing_monitor_judge(const timing_monitor *monitor, size_t index);
/* Once the world will run no further; before or after it is destroyed. */
void timing_monitor_free(timing_monitor *monitor);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(timing_monitor, timing_monitor_free)

#endif

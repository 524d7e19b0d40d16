/* Runs a scenario in the test's own process, keeping every frame. */
#ifndef TESTS_SUPPORT_SIMULATION_H
#define TESTS_SUPPORT_SIMULATION_H

#include "scenarios/world/world.h"
#include "stack/zcl/zcl.h"
#include "tests/support/suite.h"

#include <jansson.h>

typedef struct {
    scenario *plan;
    world *world;
    GArray *frames;  /* of air_frame */
    json_t *results; /* once finished */
} simulation;

/* `source` is YAML text, or a path if it ends in ".yaml". The NULL-terminated rest are PATH=VALUE settings.
 * A scenario that does not load fails the test. */
simulation *simulation_start(const char *source, ...) G_GNUC_NULL_TERMINATED;
/* Starts it and runs it to its end. */
simulation *simulation_run(const char *source, ...) G_GNUC_NULL_TERMINATED;
void simulation_advance_to(simulation *run, sim_time time);
void simulation_advance_by(simulation *run, sim_time time);
void simulation_finish(simulation *run);
void simulation_free(simulation *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(simulation, simulation_free)

/* The message with which a scenario is refused; one that is accepted fails the test. */
char *simulation_refusal(const char *source, ...) G_GNUC_NULL_TERMINATED;

world_node *simulation_node(const simulation *run, const char *name);
zigbee_stack *simulation_stack(const simulation *run, const char *node);
/* NULL if the node lacks that side of the cluster. */
zcl_cluster *simulation_cluster(const simulation *run, const char *node, uint16_t id, zcl_side side);
/* Off, and on again at the same instant. */
void simulation_power_cycle(const simulation *run, const char *node);
/* Of the node's application endpoint. A node without an address fails the test. */
zcl_address simulation_address(const world_node *node);
const air_frame *simulation_frame(const simulation *run, size_t index);
/* A number of the results as they stand now, as `expect` would read it. */
double simulation_result(simulation *run, const char *path);
/* Fails the test unless PATH OP NUMBER holds now. */
#define assert_result(run, check) simulation_assert(run, check, __FILE__, __LINE__)
void simulation_assert(simulation *run, const char *check, const char *file, int line);
/* Of a finished run; NULL if it has none. */
const char *simulation_first_warning(const simulation *run);
/* Finishes the run, and fails the test unless one of its warnings has that text. */
#define assert_warned(run, part) simulation_assert_warned(run, part, __FILE__, __LINE__)
void simulation_assert_warned(simulation *run, const char *part, const char *file, int line);
/* Writes the frames so far as a capture. */
void simulation_write_capture(const simulation *run, const char *path);

static inline sim_time frame_end(const air_frame *frame)
{
    return frame->start + air_frame_duration(frame->length);
}

#endif

/* Random frames of any ZCL command, made from its table, for outside decoders to judge. */
#ifndef TESTS_SUPPORT_COMMAND_SAMPLES_H
#define TESTS_SUPPORT_COMMAND_SAMPLES_H

#include "stack/zcl/codec.h"

#include <glib.h>

/* Writes a whole ZCL frame, favouring values that other fields' presence depends on. Gives the payload as
 * read back from those bytes, in the arena; or NULL if this draw has no encoding. */
const void *command_sample(GRand *random, const zcl_cluster_definition *cluster, const zcl_command *command,
                           bool global, byte_writer *frame, zcl_arena *arena);

#endif

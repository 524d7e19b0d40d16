/* The sections that a node inherits. From weakest to strongest a value comes from our defaults, the preset,
 * the top of the file, and the node. */
#ifndef SCENARIOS_LOADER_SECTIONS_H
#define SCENARIOS_LOADER_SECTIONS_H

#include "scenarios/loader/arena.h"
#include "scenarios/loader/scenario.h"

/* Fills the sections of `settings`. For the top of the file, `node` is NULL; for a node's entry they start as
 * a copy of the top's, and only what differs is read. */
bool sections_read(scenario *plan, const document_node *node, node_settings *settings, GError **error);
/* Likewise for a member of a group, whose sections start as a copy of the group's. `member` is `own` merged
 * over the group's keys. */
bool sections_read_member(scenario *plan, const document_node *member, const document_node *own,
                          node_settings *settings, GError **error);

/* The sections that the preset in force for `node`, which may be NULL, sets. */
const document_node *sections_of_preset(arena *memory, const document_node *top, const document_node *node,
                                        GError **error);

/* "none" and every preset, NULL-terminated. Free the array alone. */
const char **preset_names(void);

#endif

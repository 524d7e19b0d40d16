/* Dotted paths, and the PATH=VALUE settings that change a document. */
#ifndef SCENARIOS_LOADER_SETTINGS_H
#define SCENARIOS_LOADER_SETTINGS_H

#include "scenarios/loader/arena.h"
#include "scenarios/loader/document.h"

/* The steps of a path as a list of scalars, with their position from `place`. `a[2]` and `a.2` are alike, and
 * `nodes.fans[3]` is `nodes.fans.members.3`. */
const document_node *path_split(arena *memory, const char *path, const document_node *place, GError **error);
/* Whether a step is an index. */
bool path_index(const document_node *step, size_t *index);

/* PATH for the setting PATH=null; NULL for any other. */
char *setting_removed_path(const char *setting);

/* `settings` is NULL or NULL-terminated. Messages begin with `origin` and the setting. */
const document_node *settings_apply(arena *memory, const document_node *root, const char *const *settings,
                                    const char *origin, GError **error);

#endif

/* Node positions from a table, as spreadsheets save one. */
#ifndef SCENARIOS_LOADER_POSITIONS_CSV_H
#define SCENARIOS_LOADER_POSITIONS_CSV_H

#include "scenarios/loader/arena.h"
#include "scenarios/loader/document.h"

/* A list of [x, y] or [x, y, z], as if written in YAML. `path` must last as long as the arena. */
const document_node *positions_csv_read(arena *memory, const char *path, GError **error);

#endif

/* Splits the text of a table into rows and cells. */
#ifndef SCENARIOS_LOADER_CSV_TABLE_H
#define SCENARIOS_LOADER_CSV_TABLE_H

#include "scenarios/loader/arena.h"
#include "scenarios/loader/document.h"

/* The separator that the table announces ("sep=;") or that its rows use: a tab, ';', '|', ',' or ' '. */
char csv_separator(const char *text);

/* A list of rows, each a list of trimmed cells up to its last filled one. Empty rows, and rows of one cell
 * that begins with '#', are left out. `source` must last as long as the arena. */
const document_node *csv_split(arena *memory, const char *text, char separator, const char *source,
                               GError **error);

#endif

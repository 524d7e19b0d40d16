/* YAML text to a document, with aliases and merge keys resolved and repeated keys refused. */
#ifndef SCENARIOS_LOADER_YAML_READER_H
#define SCENARIOS_LOADER_YAML_READER_H

#include "scenarios/loader/arena.h"
#include "scenarios/loader/document.h"

/* `text` is as text_decode gives it. `source` must last as long as the arena. */
const document_node *yaml_read_file(arena *memory, const char *text, const char *source, GError **error);
/* For a value on the command line or in a table, where lines and columns would mean nothing. */
const document_node *yaml_read_value(arena *memory, const char *text, const char *source, GError **error);

#endif

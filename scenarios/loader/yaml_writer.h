/* A document as YAML text. */
#ifndef SCENARIOS_LOADER_YAML_WRITER_H
#define SCENARIOS_LOADER_YAML_WRITER_H

#include "scenarios/loader/document.h"

/* `substitutes` maps values to those that are written in their place. */
char *yaml_write(const document_node *root, GHashTable *substitutes);

#endif

/* The scenario format, generated from the key tables. `extension` may be NULL. */
#ifndef SCENARIOS_SCHEMA_SCHEMA_H
#define SCENARIOS_SCHEMA_SCHEMA_H

#include "scenarios/extension.h"

/* A JSON Schema (draft 7) for editors. It checks less than loading does: ranges only of bare numbers. */
char *schema_json(const tasim_extension *extension);

/* The reference page. */
char *schema_markdown(const tasim_extension *extension);

#endif

/* A row of a key table in words, for the schema and the reference page alike. */
#ifndef SCENARIOS_SCHEMA_KEY_SUMMARY_H
#define SCENARIOS_SCHEMA_KEY_SUMMARY_H

#include "scenarios/extension.h"
#include "scenarios/loader/key.h"

/* What it takes, as in "time, 1ms to 10s". NULL for a section, or a value that its owner interprets. */
char *key_summary_values(const scenario_key *key);
/* What holds when it is left out. NULL for a section that takes the defaults of its keys. */
char *key_summary_default(const scenario_key *key);

/* The names that a node's `device` takes, NULL-terminated. Free the array alone. */
const char **device_names(const tasim_extension *extension);

#endif

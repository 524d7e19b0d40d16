/* A sweep's folder on disk. sweep.json defines the sweep, and nothing of another is ever mixed in or lost. */
#ifndef ANALYSIS_SWEEP_STORE_H
#define ANALYSIS_SWEEP_STORE_H

#include "analysis/sweep/journal.h"

/* Reads sweep.json. Failures are INPUT_ERROR. */
json_t *store_read_definition(const char *folder, GError **error);
/* A digest of all that decides what a run gives. The number of seeds is not part of it. */
char *store_identity(const json_t *definition);
/* Why two definitions are not one sweep, as in "the scenario differs"; NULL if they are. */
const char *store_difference(const json_t *one, const json_t *other);
/* If another program made runs in `folder`, lets `definition` go on with them, marks it so, and says true. */
bool store_adopt_program(const char *folder, json_t *definition);

/* Makes `folder` this sweep's, or refuses, and gives the runs that it already has. With `restart`, an earlier
 * sweep moves to a subfolder previous-N. */
journal *store_open(const char *folder, const json_t *definition, bool restart, GError **error);
/* Writes runs.csv, summary.csv and, for a tuning, best.json. */
bool store_finish(const char *folder, const json_t *definition, const sweep_folder *table, GError **error);

#endif

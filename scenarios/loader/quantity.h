/* Numbers with units, as people write them. `key` is a KEY_INTEGER, KEY_REAL or KEY_DURATION row. */
#ifndef SCENARIOS_LOADER_QUANTITY_H
#define SCENARIOS_LOADER_QUANTITY_H

#include "scenarios/loader/key.h"

/* Gives the number in the unit that the row stores, without checking its range, so it also suits the step
 * of a range. The INPUT_ERROR names no place. */
bool quantity_parse(const scenario_key *key, const char *text, double *value, GError **error);
/* The shortest text that reads back as `value`: "50ms", "-3dBm", "12". */
char *quantity_format(const scenario_key *key, double value);
/* "0 to 8", "at least 1ms", or NULL if the row states no limits. */
char *quantity_range(const scenario_key *key);

#endif

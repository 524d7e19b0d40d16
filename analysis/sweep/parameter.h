/* The values of a --vary option. */
#ifndef ANALYSIS_SWEEP_PARAMETER_H
#define ANALYSIS_SWEEP_PARAMETER_H

#include "analysis/sweep/folder.h"
#include "analysis/sweep/warnings.h"
#include "scenarios/loader/scenario.h"

/* Reads PATH=ITEM,ITEM,... where an item is a YAML value or LOW..HIGH:STEP. `plan` supplies the units. */
bool parameter_parse(const char *text, const scenario *plan, sweep_parameter *parameter,
                     warning_filter *warnings, GError **error);
void parameter_clear(sweep_parameter *parameter);
/* Which of the values the scenario itself has, or SWEEP_NONE. */
size_t parameter_written_choice(const sweep_parameter *parameter, const scenario *plan);

json_t *parameter_to_json(const sweep_parameter *parameter);
bool parameter_from_json(const json_t *stored, sweep_parameter *parameter);

#endif

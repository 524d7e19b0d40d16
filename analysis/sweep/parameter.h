/* The values of a --vary option, and the grid that several of them span. */
#ifndef ANALYSIS_SWEEP_PARAMETER_H
#define ANALYSIS_SWEEP_PARAMETER_H

#include "analysis/sweep/folder.h"
#include "scenarios/loader/scenario.h"

/* Reads PATH=ITEM,ITEM,... where an item is a YAML value or LOW..HIGH:STEP. `plan` supplies the units. */
bool parameter_parse(const char *text, const scenario *plan, sweep_parameter *parameter, GError **error);
void parameter_clear(sweep_parameter *parameter);
/* Which of the values the scenario itself has, or SWEEP_NONE. */
size_t parameter_written_choice(const sweep_parameter *parameter, const scenario *plan);

json_t *parameter_to_json(const sweep_parameter *parameter);
bool parameter_from_json(const json_t *stored, sweep_parameter *parameter);

/* Points are numbered from zero, with the last parameter changing fastest. */
typedef struct {
    sweep_parameter *parameters;
    size_t count;
} sweep_grid;

enum {
    GRID_MOST_PARAMETERS = 16
};

/* A double, since it may be too large for anything else. */
double grid_size(sweep_grid grid);
void grid_choices(sweep_grid grid, size_t point, size_t *choices);
size_t grid_point(sweep_grid grid, const size_t *choices);
/* PATH=VALUE for each parameter; none for the point SWEEP_NONE. */
char **grid_settings(sweep_grid grid, size_t point);

#endif

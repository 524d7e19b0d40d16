#include "analysis/sweep/grid.h"

double grid_size(sweep_grid grid)
{
    double size = 1;
    for (size_t i = 0; i < grid.count; i++)
        size *= (double)grid.parameters[i].value_count;
    return size;
}

void grid_choices(sweep_grid grid, size_t point, size_t *choices)
{
    for (size_t i = grid.count; i-- > 0; point /= grid.parameters[i].value_count)
        choices[i] = point % grid.parameters[i].value_count;
}

size_t grid_point(sweep_grid grid, const size_t *choices)
{
    size_t point = 0;
    for (size_t i = 0; i < grid.count; i++)
        point = point * grid.parameters[i].value_count + choices[i];
    return point;
}

char **grid_settings(sweep_grid grid, size_t point)
{
    char **settings = g_new0(char *, grid.count + 1);
    size_t choices[GRID_MOST_PARAMETERS];
    grid_choices(grid, point, choices);
    for (size_t i = 0; i < grid.count && point != SWEEP_NONE; i++)
        settings[i] = g_strconcat(grid.parameters[i].path, "=", grid.parameters[i].values[choices[i]], NULL);
    return settings;
}

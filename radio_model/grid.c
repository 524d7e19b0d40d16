#include "radio_model/grid.h"

#include <math.h>

/* Cells grow until they hold this many radios on average, which bounds their memory in a sparse layout. */
enum {
    RADIOS_PER_CELL = 4
};

/* An extent of under two cells gets one: every frame would reach both. */
static double cells_across(double extent, double size)
{
    return MAX(1, floor(extent / size));
}

void grid_init(cell_grid *grid, const radio_setup *radios, uint32_t count, float reach)
{
    radio_point low = count > 0 ? radios[0].position : (radio_point){0};
    radio_point high = low;
    for (uint32_t i = 1; i < count; i++) {
        radio_point place = radios[i].position;
        low = (radio_point){MIN(low.x, place.x), MIN(low.y, place.y), 0};
        high = (radio_point){MAX(high.x, place.x), MAX(high.y, place.y), 0};
    }
    double width = high.x - low.x;
    double height = high.y - low.y;
    double size = reach;
    while (cells_across(width, size) * cells_across(height, size) > 1 + (double)count / RADIOS_PER_CELL)
        size *= 1.25;
    *grid = (cell_grid){.left = (float)low.x,
                        .bottom = (float)low.y,
                        .cell_size = (float)size,
                        .cells_per_metre = (float)(1 / size),
                        .columns = (uint32_t)cells_across(width, size),
                        .rows = (uint32_t)cells_across(height, size)};
    grid->cells = g_new0(grid_cell, grid->columns * grid->rows);
}

void grid_clear(cell_grid *grid)
{
    for (uint32_t i = 0; i < grid->columns * grid->rows; i++) {
        grid_cell *cell = &grid->cells[i];
        g_free(cell->still.items);
        g_free(cell->walking.items);
        for (int channel = 0; channel < RADIO_CHANNELS; channel++)
            g_free(cell->logs[channel].frames.items);
    }
    g_free(grid->cells);
}

static uint32_t step_of(const cell_grid *grid, float offset, uint32_t steps)
{
    return (uint32_t)(int32_t)clamp_positive(offset * grid->cells_per_metre, 0, (float)(int32_t)(steps - 1));
}

grid_cell *grid_cell_at(const cell_grid *grid, spot place)
{
    cell_cursor cursor = grid_cells_near(grid, place, 0);
    return grid_next_cell(&cursor);
}

cell_cursor grid_cells_near(const cell_grid *grid, spot place, float range)
{
    float x = place.x - grid->left;
    float y = place.y - grid->bottom;
    uint32_t first_column = step_of(grid, x - range, grid->columns);
    return (cell_cursor){.grid = grid,
                         .column = first_column,
                         .row = step_of(grid, y - range, grid->rows),
                         .first_column = first_column,
                         .last_column = step_of(grid, x + range, grid->columns),
                         .last_row = step_of(grid, y + range, grid->rows)};
}

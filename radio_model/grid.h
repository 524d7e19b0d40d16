/* Square cells that list their radios and the recent frames that reach them, so that the cost of a frame
 * depends on its surroundings and not on the size of the network. */
#ifndef RADIO_MODEL_GRID_H
#define RADIO_MODEL_GRID_H

#include "radio_model/buffer.h"
#include "radio_model/medium.h"
#include "radio_model/propagation.h"

/* A frame as energy on the air. */
typedef struct {
    sim_time start, end;
    sim_time silent_from; /* before `end` if the sender lost power; a receiver locked on it still waits */
    sim_time busy_until;  /* the latest end of this and the log's earlier frames */
    uint64_t number;
    signal_source source;
    variation_keys keys;
    /* Which air_view last computed its powers, and where it put them. */
    uint64_t viewed_by;
    size_t powers_at;
} emission;

/* One cell's frames on one channel in order of their start, back to the last silence or pruning. */
typedef struct {
    BUFFER_OF(emission) frames;
    sim_time busy_until;
} air_log;

typedef struct {
    radio_list still, walking;
    air_log logs[RADIO_CHANNELS];
} grid_cell;

/* The outermost cells extend for ever. */
typedef struct {
    float left, bottom, cell_size, cells_per_metre;
    uint32_t columns, rows;
    grid_cell *cells;
} cell_grid;

/* Steps through the cells that a square touches. */
typedef struct {
    const cell_grid *grid;
    uint32_t column, row;
    uint32_t first_column, last_column, last_row;
} cell_cursor;

/* Covers the radios with cells at least `reach` wide. */
void grid_init(cell_grid *grid, const radio_setup *radios, uint32_t count, float reach);
void grid_clear(cell_grid *grid);

grid_cell *grid_cell_at(const cell_grid *grid, spot place);
cell_cursor grid_cells_near(const cell_grid *grid, spot place, float range);

/* NULL after the last. */
static inline grid_cell *grid_next_cell(cell_cursor *cursor)
{
    if (cursor->column > cursor->last_column) {
        if (cursor->row == cursor->last_row)
            return NULL;
        cursor->column = cursor->first_column;
        cursor->row++;
    }
    return &cursor->grid->cells[cursor->row * cursor->grid->columns + cursor->column++];
}

static inline air_log *cell_log(grid_cell *cell, uint8_t channel)
{
    return &cell->logs[channel - RADIO_FIRST_CHANNEL];
}

/* NULL if the frame did not reach the cell. */
static inline emission *air_log_find(const air_log *log, uint64_t number)
{
    size_t after = log->frames.count;
    while (after > 0 && log->frames.items[after - 1].number > number)
        after--;
    return after > 0 && log->frames.items[after - 1].number == number ? &log->frames.items[after - 1] : NULL;
}

#endif

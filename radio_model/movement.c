#include "radio_model/movement.h"

#include "radio_model/reception.h"

/* Frames are logged this share of a cell further than they reach, so a walker need only be looked at each
 * time it has gone that far. */
#define SLACK_PER_CELL 0.0625F

static radio_list *cell_members(const transceiver *radio)
{
    return radio->walker ? &radio->cell->walking : &radio->cell->still;
}

static void enter_cell(transceiver *radio)
{
    const radio_medium *medium = radio->medium;
    radio->cell = grid_cell_at(&medium->grid, radio_place(radio, scheduler_now(medium->events)));
    radio_list *members = cell_members(radio);
    *buffer_add(members) = radio->index;
}

/* The past must be judged from where the radio was, before that is forgotten. */
static void settle_before_change(transceiver *radio)
{
    reception_settle(radio->medium, radio->channel, &radio->index, 1);
}

static void check_walker(void *context);

static void schedule_check(transceiver *radio)
{
    const radio_medium *medium = radio->medium;
    const walk *route = &radio->walker->route;
    sim_time next = route->arrival;
    if (medium->walking_slack > 0) {
        /* Half the slack: the other half covers where it was when the frames now on the air started. */
        double stride_us = medium->walking_slack / 2 / route->speed * 1e6;
        sim_time from = MAX(scheduler_now(medium->events), route->departure);
        if (stride_us < (double)(next - from))
            next = from + (sim_time)stride_us + 1;
    }
    radio->walker->event = scheduler_at(medium->events, next, check_walker, radio);
}

static void check_walker(void *context)
{
    transceiver *radio = context;
    const radio_medium *medium = radio->medium;
    sim_time now = scheduler_now(medium->events);
    settle_before_change(radio);
    if (grid_cell_at(&medium->grid, radio_place(radio, now)) != radio->cell) {
        radio_list_remove(cell_members(radio), radio->index);
        enter_cell(radio);
    }
    if (now < radio->walker->route.arrival || walk_continue(&radio->walker->route))
        schedule_check(radio);
}

void movement_begin(transceiver *radio, const radio_setup *setup, uint64_t seed)
{
    radio_medium *medium = radio->medium;
    radio->position = setup->position;
    radio->place = spot_of(setup->position);
    if (setup->mobility && setup->mobility->model != MOBILITY_STILL) {
        radio->walker = g_new(walker, 1);
        walk_begin(&radio->walker->route, setup->mobility, setup->position,
                   random_stream_named(seed, radio->index, "radio mobility"));
        medium->walker_count++;
        if (medium->grid.columns * medium->grid.rows > 1)
            medium->walking_slack = medium->grid.cell_size * SLACK_PER_CELL;
        schedule_check(radio);
    }
    enter_cell(radio);
}

void movement_end_walk(transceiver *radio)
{
    if (!radio->walker)
        return;
    scheduler_cancel(radio->medium->events, radio->walker->event);
    g_free(radio->walker);
    radio->walker = NULL;
    radio->medium->walker_count--;
}

void medium_move(radio_medium *medium, uint32_t radio, radio_point position)
{
    transceiver *self = &medium->radios[radio];
    settle_before_change(self);
    radio_list_remove(cell_members(self), radio);
    movement_end_walk(self);
    self->position = position;
    self->place = spot_of(position);
    enter_cell(self);
    medium->layout++;
}

radio_point medium_position(const radio_medium *medium, uint32_t radio)
{
    const transceiver *self = &medium->radios[radio];
    return self->walker ? walk_position(&self->walker->route, scheduler_now(medium->events)) : self->position;
}

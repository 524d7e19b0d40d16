#include "radio_model/air.h"

#include "radio_model/reception.h"

#include <string.h>

/* Pruning costs a step per radio of the cell, so logs may grow in proportion. */
enum {
    SHORTEST_PRUNED_LOG = 64,
    LOGGED_FRAMES_PER_RADIO = 8
};
/* A frame on the air started at most one frame ago, and what disturbs it at most two. */
enum {
    HISTORY_US = 2 * (RADIO_HEADER_US + RADIO_MAX_PSDU * RADIO_OCTET_US)
};

static void add_unsettled(radio_medium *medium, const radio_list *members, uint8_t channel, sim_time now)
{
    for (size_t i = 0; i < members->count; i++) {
        const transceiver *radio = &medium->radios[members->items[i]];
        if (radio->channel == channel && radio->settled_until < now)
            *buffer_add(&medium->unsettled) = radio->index;
    }
}

/* Where the air never falls silent, old frames can go only once every radio has taken account of them. */
static void prune(radio_medium *medium, grid_cell *cell, uint8_t channel, sim_time now)
{
    air_log *log = cell_log(cell, channel);
    size_t old = log->frames.count / 2;
    if (log->frames.items[old].start >= now - HISTORY_US)
        return;
    while (old < log->frames.count && log->frames.items[old].start < now - HISTORY_US)
        old++;

    medium->unsettled.count = 0;
    add_unsettled(medium, &cell->still, channel, now);
    add_unsettled(medium, &cell->walking, channel, now);
    reception_settle(medium, channel, medium->unsettled.items, medium->unsettled.count);
    log->frames.count -= old;
    memmove(log->frames.items, log->frames.items + old, log->frames.count * sizeof(emission));
}

/* The first test spares reading the cell. */
static bool is_too_long(const air_log *log, const grid_cell *cell)
{
    return log->frames.count >= SHORTEST_PRUNED_LOG &&
           log->frames.count >=
               SHORTEST_PRUNED_LOG + LOGGED_FRAMES_PER_RADIO * (cell->still.count + cell->walking.count);
}

static cell_cursor cells_reached(const radio_medium *medium, const transmission *sent)
{
    float reach = medium->radios[sent->frame.sender].reach;
    return grid_cells_near(&medium->grid, sent->source.place, reach + medium->walking_slack);
}

void air_add_frame(radio_medium *medium, const transmission *sent)
{
    const radio_frame *frame = &sent->frame;
    const emission entry = {.start = frame->start,
                            .end = frame->end,
                            .silent_from = frame->end,
                            .number = frame->number,
                            .source = sent->source,
                            .keys = sent->keys};
    cell_cursor cells = cells_reached(medium, sent);
    for (grid_cell *cell; (cell = grid_next_cell(&cells));) {
        air_log *log = cell_log(cell, frame->channel);
        /* A silence empties the log. In a large network a branch on that could not be predicted. */
        log->frames.count *= log->busy_until + RADIO_CCA_US > frame->start;
        if (is_too_long(log, cell))
            prune(medium, cell, frame->channel, frame->start);
        log->busy_until = MAX(log->busy_until, frame->end);
        emission *logged = buffer_add(&log->frames);
        *logged = entry;
        logged->busy_until = log->busy_until;
    }

    channel_use *use = &medium->channels[frame->channel - RADIO_FIRST_CHANNEL];
    if (frame->end > use->busy_until) {
        use->busy += frame->end - MAX(frame->start, use->busy_until);
        use->busy_until = frame->end;
    }
}

void air_cut_frame(radio_medium *medium, const transmission *sent)
{
    sim_time now = scheduler_now(medium->events);
    uint8_t channel = sent->frame.channel;
    cell_cursor cells = cells_reached(medium, sent);
    for (grid_cell *cell; (cell = grid_next_cell(&cells));) {
        emission *logged = air_log_find(cell_log(cell, channel), sent->frame.number);
        logged->silent_from = now;
        if (logged->start == now)
            logged->end = now; /* not even a preamble to lock on to */
    }

    sim_time busy_until = now;
    for (uint32_t i = 0; i < medium->radio_count; i++) {
        const transceiver *other = &medium->radios[i];
        if (other->sending && other->state == RADIO_TRANSMITTING && other->sending->frame.channel == channel)
            busy_until = MAX(busy_until, other->sending->frame.end);
    }
    channel_use *use = &medium->channels[channel - RADIO_FIRST_CHANNEL];
    use->busy -= use->busy_until - busy_until;
    use->busy_until = busy_until;
}

medium_totals medium_get_totals(const radio_medium *medium)
{
    medium_totals totals = medium->totals;
    sim_time now = scheduler_now(medium->events);
    for (int channel = 0; channel < RADIO_CHANNELS && now > 0; channel++) {
        const channel_use *use = &medium->channels[channel];
        double ratio = (double)(use->busy - MAX(use->busy_until - now, 0)) / (double)now;
        totals.channel_airtime_ratio[channel] = ratio;
        totals.airtime_ratio = MAX(totals.airtime_ratio, ratio);
    }
    return totals;
}

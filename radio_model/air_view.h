/* One cell's log as some of its radios receive it. A frame's power is computed when first asked for, and then
 * for all of those radios in one vector loop. Opening a view ends the previous one. */
#ifndef RADIO_MODEL_AIR_VIEW_H
#define RADIO_MODEL_AIR_VIEW_H

#include "radio_model/state.h"

typedef struct {
    radio_medium *medium;
    air_log *log;
    uint8_t channel;
    const uint32_t *radios;
    size_t count;
    size_t lanes; /* `count` rounded up to whole vectors, since a loop's odd end costs more than its body */
    uint64_t number;
} air_view;

/* The radios must share a cell. The functions below take a place in their list, as `listener`. */
static inline air_view air_view_open(radio_medium *medium, uint8_t channel, const uint32_t *radios,
                                     size_t count)
{
    medium->view_powers.count = 0;
    air_log *log = cell_log(medium->radios[radios[0]].cell, channel);
    const size_t vector = 8;
    size_t lanes = count == 1 ? 1 : (count + vector - 1) / vector * vector;
    return (air_view){medium, log, channel, radios, count, lanes, ++medium->views_opened};
}

static inline transceiver *air_view_radio(const air_view *view, size_t listener)
{
    return &view->medium->radios[view->radios[listener]];
}

/* `known_dbm`, if not NULL, spares computing the frame's powers again. */
void air_view_compute(const air_view *view, emission *frame, const float *known_dbm);

/* In dBm and then in milliwatts, `lanes` of each. Valid until the next frame's powers are computed. */
static inline const float *air_view_powers(const air_view *view, emission *frame)
{
    if (frame->viewed_by != view->number)
        air_view_compute(view, frame, NULL);
    return view->medium->view_powers.items + frame->powers_at;
}

static inline float air_view_dbm(const air_view *view, emission *frame, size_t listener)
{
    return air_view_powers(view, frame)[listener];
}

static inline const float *air_view_all_milliwatts(const air_view *view, emission *frame)
{
    return air_view_powers(view, frame) + view->lanes;
}

static inline float air_view_milliwatts(const air_view *view, emission *frame, size_t listener)
{
    return air_view_all_milliwatts(view, frame)[listener];
}

/* Lists in the medium's `disturbances` all that is on the air in `window`, clipped to it, and returns the sum
 * of their powers. `wanted`, if not NULL, is a frame of the log that is on the air then and is left out. */
float air_view_disturbances(const air_view *view, size_t listener, time_span window, const emission *wanted);

/* Whether no other frame of the log, and no Wi-Fi anywhere, overlaps the frame. */
bool air_view_is_alone(const air_view *view, const emission *frame);

#endif

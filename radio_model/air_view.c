#include "radio_model/air_view.h"

#include <string.h>

/* Less than this is a frame out of reach. */
#define FAINTEST_MW 1e-20F

static void compute_for_one(const air_view *view, const emission *frame, float *dbm)
{
    spot place = radio_place(air_view_radio(view, 0), frame->start);
    /* Most of a cell's log is out of reach of any one radio in it. */
    if (distance_squared(frame->source.place, place) > frame->source.reach_squared) {
        dbm[0] = SILENT_DBM;
        dbm[1] = 0;
        return;
    }
    dbm[0] =
        propagation_power(&view->medium->propagation, &frame->source, frame->keys, view->radios[0], place);
    dbm[1] = to_milliwatts(dbm[0]);
}

/* The spare lanes repeat the last radio. */
static void lay_out(const air_view *view, sim_time time)
{
    radio_medium *medium = view->medium;
    uint32_t *radios = buffer_reserve(&medium->view_radios, view->lanes);
    spot *places = buffer_reserve(&medium->places, view->lanes);
    for (size_t lane = 0; lane < view->lanes; lane++) {
        bool spare = lane >= view->count;
        radios[lane] = spare ? radios[lane - 1] : view->radios[lane];
        places[lane] = spare ? places[lane - 1] : radio_place(air_view_radio(view, lane), time);
    }
    medium->view_laid_out = view->number;
}

static void compute_for_many(const air_view *view, const emission *frame, float *dbm)
{
    const radio_medium *medium = view->medium;
    if (medium->view_laid_out != view->number || medium->walker_count > 0)
        lay_out(view, frame->start);
    const propagation *model = &medium->propagation;
    const uint32_t *radios = medium->view_radios.items;
    propagation_means(model, &frame->source, radios, medium->places.items, view->lanes, dbm);
    propagation_vary(model, frame->source.radio, frame->keys, radios, view->lanes, dbm);
    model->kernels->convert_to_milliwatts(dbm + view->lanes, dbm, view->lanes);
}

/* Stores the powers in dBm, followed by the same in milliwatts. */
void air_view_compute(const air_view *view, emission *frame, const float *known_dbm)
{
    radio_medium *medium = view->medium;
    frame->viewed_by = view->number;
    frame->powers_at = medium->view_powers.count;
    medium->view_powers.count += 2 * view->lanes;
    buffer_reserve(&medium->view_powers, medium->view_powers.count);
    float *dbm = medium->view_powers.items + frame->powers_at;
    if (known_dbm && view->count == 1) {
        dbm[0] = *known_dbm;
        dbm[1] = to_milliwatts(dbm[0]);
    } else if (known_dbm) {
        memcpy(dbm, known_dbm, view->count * sizeof *dbm);
        medium->propagation.kernels->convert_to_milliwatts(dbm + view->lanes, dbm, view->count);
    } else if (view->count == 1) {
        compute_for_one(view, frame, dbm);
    } else {
        compute_for_many(view, frame, dbm);
    }
}

static float add_wifi(const air_view *view, size_t listener, time_span window)
{
    radio_medium *medium = view->medium;
    float total = 0;
    for (uint32_t i = 0; i < medium->wifi.count; i++) {
        const wifi_interferer *wifi = &medium->wifi.items[i];
        float sent_dbm = 0;
        time_span burst;
        if (!wifi_power_in_channel(wifi, view->channel, &sent_dbm) || !wifi_next_burst(wifi, window, &burst))
            continue;
        spot place = radio_place(air_view_radio(view, listener), window.from);
        float loss = propagation_loss(&medium->propagation, spot_of(wifi->config->position), place);
        float milliwatts = to_milliwatts(sent_dbm - loss);
        do {
            *buffer_add(&medium->disturbances) = (disturbance){burst, milliwatts, RADIO_MISS_WIFI, i};
            total += milliwatts;
        } while (wifi_next_burst(wifi, (time_span){burst.to, window.to}, &burst));
    }
    return total;
}

float air_view_disturbances(const air_view *view, size_t listener, time_span window, const emission *wanted)
{
    radio_medium *medium = view->medium;
    emission *frames = view->log->frames.items;
    size_t after = wanted ? (size_t)(wanted - frames) : view->log->frames.count;
    while (after < view->log->frames.count && frames[after].start < window.to)
        after++;

    medium->disturbances.count = 0;
    float total = 0;
    for (; after > 0 && frames[after - 1].busy_until > window.from; after--) {
        emission *frame = &frames[after - 1];
        time_span span = {MAX(frame->start, window.from), MIN(frame->silent_from, window.to)};
        if (span.from >= span.to || frame == wanted || frame->source.radio == view->radios[listener])
            continue;
        float milliwatts = air_view_milliwatts(view, frame, listener);
        if (milliwatts < FAINTEST_MW)
            continue;
        *buffer_add(&medium->disturbances) =
            (disturbance){span, milliwatts, RADIO_MISS_COLLISION, frame->source.radio};
        total += milliwatts;
    }
    return medium->wifi.count > 0 ? total + add_wifi(view, listener, window) : total;
}

bool air_view_is_alone(const air_view *view, const emission *frame)
{
    const emission *frames = view->log->frames.items;
    size_t place = (size_t)(frame - frames);
    if (place + 1 < view->log->frames.count && frame[1].start < frame->end)
        return false;
    for (; place > 0 && frames[place - 1].busy_until > frame->start; place--)
        if (frames[place - 1].end > frame->start)
            return false;
    for (size_t i = 0; i < view->medium->wifi.count; i++) {
        const wifi_interferer *wifi = &view->medium->wifi.items[i];
        float dbm = 0;
        time_span burst;
        if (wifi_power_in_channel(wifi, view->channel, &dbm) &&
            wifi_next_burst(wifi, (time_span){frame->start, frame->end}, &burst))
            return false;
    }
    return true;
}

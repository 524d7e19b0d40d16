#include "radio_model/reception.h"

#define BITS_PER_US 0.25F

static bool is_lockable(const transceiver *radio, float dbm)
{
    return dbm - radio->noise_dbm >= LOCK_SINR_DB;
}

/* Leaves what disturbs the preamble in the medium's `disturbances`. */
static bool preamble_stands_out(const air_view *view, size_t listener, emission *frame)
{
    float unwanted =
        air_view_disturbances(view, listener, (time_span){frame->start, frame->start + 1}, frame);
    float noise = air_view_radio(view, listener)->noise_mw;
    return unwanted == 0 || air_view_milliwatts(view, frame, listener) >= LOCK_SINR * (noise + unwanted);
}

/* Only a chain of overlapping lockable frames that leads up to the present can decide what the receiver is
 * doing now. This walks back along that chain, and then replays it. Frames that start at this very
 * microsecond are left for later, so the order of simultaneous events does not matter. */
static void settle(const air_view *view, size_t listener)
{
    radio_medium *medium = view->medium;
    transceiver *radio = air_view_radio(view, listener);
    sim_time now = scheduler_now(medium->events);
    if (radio->settled_until >= now)
        return;

    medium->contenders.count = 0;
    sim_time matters_from = now - RADIO_CCA_US;
    for (size_t after = view->log->frames.count; after > 0; after--) {
        emission *frame = &view->log->frames.items[after - 1];
        if (frame->start < radio->settled_until || frame->busy_until <= matters_from)
            break;
        if (frame->start == now || frame->end <= matters_from ||
            !is_lockable(radio, air_view_dbm(view, frame, listener)))
            continue;
        *buffer_add(&medium->contenders) = frame;
        matters_from = MIN(matters_from, frame->start);
    }
    for (size_t left = medium->contenders.count; left > 0; left--) {
        emission *frame = medium->contenders.items[left - 1];
        if (frame->start >= radio->locked_until && preamble_stands_out(view, listener, frame)) {
            radio->locked_on = frame->number;
            radio->locked_until = frame->end;
        }
    }
    radio->settled_until = now;
}

void reception_settle(radio_medium *medium, uint8_t channel, const uint32_t *radios, size_t count)
{
    if (count == 0)
        return;
    air_view view = air_view_open(medium, channel, radios, count);
    for (size_t listener = 0; listener < count; listener++)
        settle(&view, listener);
}

void reception_interrupt(transceiver *radio)
{
    sim_time now = scheduler_now(radio->medium->events);
    if (radio->hearing_since < now && cell_log(radio->cell, radio->channel)->busy_until >= now) {
        reception_settle(radio->medium, radio->channel, &radio->index, 1);
        radio->last_hearing = (time_span){radio->hearing_since, now};
        radio->abandoned = radio->locked_until > 0 ? radio->locked_on : NO_FRAME;
    }
    radio->hearing_since = radio->settled_until = SIM_NEVER;
    radio->locked_until = 0;
}

float reception_recent_milliwatts(transceiver *radio)
{
    radio_medium *medium = radio->medium;
    sim_time now = scheduler_now(medium->events);
    air_view view = air_view_open(medium, radio->channel, &radio->index, 1);
    if (view.log->busy_until <= now - RADIO_CCA_US && medium->wifi.count == 0)
        return 0;
    air_view_disturbances(&view, 0, (time_span){now - RADIO_CCA_US, now}, NULL);
    float energy = 0;
    for (size_t i = 0; i < medium->disturbances.count; i++) {
        const disturbance *signal = &medium->disturbances.items[i];
        energy += signal->milliwatts * (float)(signal->span.to - signal->span.from);
    }
    return energy / RADIO_CCA_US;
}

bool reception_was_locked(transceiver *radio)
{
    sim_time window_start = scheduler_now(radio->medium->events) - RADIO_CCA_US;
    if (cell_log(radio->cell, radio->channel)->busy_until <= window_start)
        return false;
    reception_settle(radio->medium, radio->channel, &radio->index, 1);
    return radio->locked_until > MAX(window_start, 0);
}

/* The listeners that could lock on to none of the other frames, and hear this one without error even if all
 * of those came at once. In a large network most frames have only distant company. */
static uint64_t find_undisturbed(const air_view *view, emission *frame)
{
    const float rounding = 1.01F;
    float unwanted[ARRIVAL_MOST_LISTENERS], loudest[ARRIVAL_MOST_LISTENERS];
    for (size_t i = 0; i < view->count; i++)
        unwanted[i] = loudest[i] = 0;
    emission *frames = view->log->frames.items;
    for (size_t after = view->log->frames.count; after > 0 && frames[after - 1].busy_until > frame->start;
         after--) {
        emission *other = &frames[after - 1];
        if (other == frame || other->end <= frame->start || other->start >= frame->end)
            continue;
        const float *milliwatts = air_view_all_milliwatts(view, other);
        for (size_t i = 0; i < view->count; i++) {
            unwanted[i] += milliwatts[i];
            loudest[i] = MAX(loudest[i], milliwatts[i]);
        }
    }
    const float *signal = air_view_all_milliwatts(view, frame);
    uint64_t undisturbed = 0;
    for (size_t i = 0; i < view->count; i++) {
        float noise = air_view_radio(view, i)->noise_mw;
        bool stands_out = signal[i] >= rounding * ERROR_FREE_SINR * (noise + unwanted[i]);
        undisturbed |=
            (uint64_t)(((unwanted[i] == 0) | stands_out) & (rounding * loudest[i] < LOCK_SINR * noise)) << i;
    }
    return undisturbed;
}

arrival arrival_open(radio_medium *medium, const transmission *sent, const uint32_t *radios, const float *dbm,
                     size_t count)
{
    arrival frame = {.view = air_view_open(medium, sent->frame.channel, radios, count), .sent = sent};
    frame.logged = air_log_find(frame.view.log, sent->frame.number);
    frame.alone = frame.logged && air_view_is_alone(&frame.view, frame.logged);
    if (frame.alone) {
        frame.undisturbed = UINT64_MAX;
    } else if (frame.logged) {
        air_view_compute(&frame.view, frame.logged, dbm);
        frame.undisturbed = medium->wifi.count == 0 ? find_undisturbed(&frame.view, frame.logged) : 0;
    }
    return frame;
}

/* Applies the error curve to each stretch of the PSDU over which the SINR is constant. */
static bool survives_disturbances(const arrival *frame, size_t listener)
{
    const radio_medium *medium = frame->view.medium;
    const transceiver *radio = air_view_radio(&frame->view, listener);
    time_span psdu = {frame->logged->start + RADIO_HEADER_US, frame->logged->end};
    float worst = air_view_disturbances(&frame->view, listener, psdu, frame->logged);
    float signal = air_view_milliwatts(&frame->view, frame->logged, listener);
    if (worst == 0 || signal >= ERROR_FREE_SINR * (radio->noise_mw + worst))
        return true;

    float left = endurance(frame->sent->errors, radio->index);
    for (sim_time from = psdu.from; from < psdu.to && left > 0;) {
        sim_time to = psdu.to;
        float unwanted = radio->noise_mw;
        for (size_t i = 0; i < medium->disturbances.count; i++) {
            const disturbance *other = &medium->disturbances.items[i];
            if (other->span.from > from) {
                to = MIN(to, other->span.from);
            } else if (other->span.to > from) {
                to = MIN(to, other->span.to);
                unwanted += other->milliwatts;
            }
        }
        left -= error_curve_hazard(&medium->curve, signal / unwanted) * BITS_PER_US * (float)(to - from);
        from = to;
    }
    return left > 0;
}

static void blame_strongest_disturbance(const radio_medium *medium, outcome *result)
{
    float strongest = 0;
    for (size_t i = 0; i < medium->disturbances.count; i++) {
        const disturbance *other = &medium->disturbances.items[i];
        if (other->milliwatts > strongest) {
            strongest = other->milliwatts;
            result->reason = other->kind;
            result->culprit = other->source;
        }
    }
}

/* The sender of the earliest lockable frame that was under way when this one started. */
static uint32_t earlier_sender(const arrival *frame, size_t listener)
{
    const transceiver *radio = air_view_radio(&frame->view, listener);
    sim_time start = frame->logged->start;
    sim_time hearing_since = radio->hearing_since <= start ? radio->hearing_since : radio->last_hearing.from;
    uint32_t sender = RADIO_NOBODY;
    for (emission *other = frame->logged; other > frame->view.log->frames.items;) {
        other--;
        if (other->busy_until <= start || other->start < hearing_since)
            break;
        if (other->end > start && is_lockable(radio, air_view_dbm(&frame->view, other, listener)))
            sender = other->source.radio;
    }
    return sender;
}

static void judge_among_others(const arrival *frame, size_t listener, outcome *result)
{
    const transceiver *radio = air_view_radio(&frame->view, listener);
    settle(&frame->view, listener);
    if (radio->locked_until == frame->logged->end && radio->locked_on == frame->logged->number) {
        if (!survives_disturbances(frame, listener))
            blame_strongest_disturbance(frame->view.medium, result);
    } else if (!preamble_stands_out(&frame->view, listener, frame->logged)) {
        blame_strongest_disturbance(frame->view.medium, result);
    } else {
        result->reason = RADIO_MISS_LOCKED;
        result->culprit = earlier_sender(frame, listener);
    }
}

static bool missed_by_deafness(const arrival *frame, const transceiver *radio)
{
    const radio_frame *sent = &frame->sent->frame;
    if (radio->hearing_since <= sent->start)
        return false;
    bool heard_it_start = radio->last_hearing.from <= sent->start && sent->start < radio->last_hearing.to;
    return frame->alone || !heard_it_start || radio->abandoned == sent->number;
}

static bool is_scripted_loss(const transmission *sent, uint32_t radio)
{
    for (size_t i = 0; i < sent->lost_for.count; i++)
        if (sent->lost_for.items[i] == radio || sent->lost_for.items[i] == RADIO_EVERYBODY)
            return true;
    return false;
}

outcome arrival_judge_fully(const arrival *frame, size_t listener, float dbm, bool decodable)
{
    const transceiver *radio = air_view_radio(&frame->view, listener);
    const radio_frame *sent = &frame->sent->frame;
    outcome result = {frame->view.radios[listener], dbm, RECEIVED_INTACT, RADIO_NOBODY};
    if (!radio->powered)
        result.reason = RADIO_MISS_POWERED_OFF;
    else if (is_scripted_loss(frame->sent, result.radio))
        result.reason = RADIO_MISS_SCRIPTED;
    else if (radio->channel != sent->channel)
        result.reason = RADIO_MISS_OTHER_CHANNEL;
    else if (missed_by_deafness(frame, radio))
        result.reason = radio->deaf_because;
    else if (!frame->logged || !decodable)
        result.reason = RADIO_MISS_WEAK_SIGNAL;
    else if (!frame->alone)
        judge_among_others(frame, listener, &result);
    return result;
}

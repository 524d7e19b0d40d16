/* What a receiver makes of the air: which frame it locks on to, whether that survives, and the energy it
 * sees. Every answer follows from the log and from draws keyed by frame and radio, so asking changes no later
 * one. */
#ifndef RADIO_MODEL_RECEPTION_H
#define RADIO_MODEL_RECEPTION_H

#include "radio_model/air_view.h"

enum {
    ARRIVAL_MOST_LISTENERS = 64
};

/* Brings the radios' locks up to date, as needed before their log is pruned or they are moved. They must
 * share a cell and be on `channel`. */
void reception_settle(radio_medium *medium, uint8_t channel, const uint32_t *radios, size_t count);

/* To be called as a radio stops hearing, before its channel changes. A frame that it had already lost by then
 * keeps that reason, and is not put down to the deafness. */
void reception_interrupt(transceiver *radio);

/* The mean power of all signals over the last RADIO_CCA_US, without the noise floor. */
float reception_recent_milliwatts(transceiver *radio);
/* Whether the radio was locked on to a frame at any time in the last RADIO_CCA_US. */
bool reception_was_locked(transceiver *radio);

/* A frame that has just ended, and radios of one cell to judge it for. */
typedef struct {
    air_view view;
    const transmission *sent;
    emission *logged; /* NULL if it did not reach the cell */
    bool alone;
    uint64_t undisturbed; /* a bit for each listener at which noise alone decides */
} arrival;

/* `dbm` is the frame's power at each radio. `radios` must last as long as the arrival. */
arrival arrival_open(radio_medium *medium, const transmission *sent, const uint32_t *radios, const float *dbm,
                     size_t count);
outcome arrival_judge_fully(const arrival *frame, size_t listener, float dbm, bool decodable);

/* `decodable` is what survives_noise says. At the edge of range that is a toss-up, so it is not branched on.
 */
static inline outcome arrival_judge(const arrival *frame, size_t listener, float dbm, bool decodable)
{
    const transceiver *radio = air_view_radio(&frame->view, listener);
    const transmission *sent = frame->sent;
    if ((decodable & !(frame->undisturbed >> listener & 1)) || radio->hearing_since > sent->frame.start ||
        radio->channel != sent->frame.channel || sent->lost_for.count > 0)
        return arrival_judge_fully(frame, listener, dbm, decodable);
    static const radio_miss_reason verdicts[] = {RADIO_MISS_WEAK_SIGNAL, RECEIVED_INTACT};
    return (outcome){frame->view.radios[listener], dbm, verdicts[decodable], RADIO_NOBODY};
}

#endif

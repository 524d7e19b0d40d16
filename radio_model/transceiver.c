/* What one radio can be told to do. */
#include "radio_model/air.h"
#include "radio_model/delivery.h"
#include "radio_model/prefetch.h"
#include "radio_model/reception.h"

#include <string.h>

enum {
    NO_SHORT_ADDRESS = 0xFFFE
};

static sim_time now_of(const transceiver *radio)
{
    return scheduler_now(radio->medium->events);
}

static void enter_state(transceiver *radio, radio_state state)
{
    sim_time now = now_of(radio);
    radio->times.in_state[radio->state] += now - radio->state_since;
    radio->state = state;
    radio->state_since = now;
}

radio_times medium_radio_times(const radio_medium *medium, uint32_t radio)
{
    const transceiver *self = &medium->radios[radio];
    radio_times times = self->times;
    times.in_state[self->state] += now_of(self) - self->state_since;
    return times;
}

static void stop_hearing(transceiver *radio, radio_miss_reason reason)
{
    reception_interrupt(radio);
    radio->deaf_because = reason;
}

/* Puts a powered radio that is not sending into the state its owner asked for. */
static void rest(transceiver *radio)
{
    enter_state(radio, radio->listening ? RADIO_LISTENING : RADIO_ASLEEP);
    if (radio->listening)
        radio->hearing_since = radio->settled_until = MAX(now_of(radio), radio->turned_round_at);
    else
        stop_hearing(radio, RADIO_MISS_ASLEEP);
}

static void stop_sensing(transceiver *radio)
{
    if (radio->sensing != SIM_NO_EVENT)
        scheduler_cancel(radio->medium->events, radio->sensing);
    radio->sensing = SIM_NO_EVENT;
}

static void recycle(radio_medium *medium, transmission *sent)
{
    sent->next_spare = medium->spare_transmissions;
    medium->spare_transmissions = sent;
}

static void abandon_transmission(transceiver *radio)
{
    transmission *sent = radio->sending;
    radio->sending = NULL;
    scheduler_cancel(radio->medium->events, sent->event);
    if (radio->state == RADIO_TRANSMITTING)
        air_cut_frame(radio->medium, sent);
    recycle(radio->medium, sent);
}

void medium_set_power(radio_medium *medium, uint32_t radio, bool on)
{
    transceiver *self = &medium->radios[radio];
    if (self->powered == on)
        return;
    self->powered = on;
    self->listening = false;
    if (on) {
        rest(self);
        return;
    }
    if (self->sending)
        abandon_transmission(self);
    stop_sensing(self);
    medium_await_ack(medium, radio, false);
    stop_hearing(self, RADIO_MISS_POWERED_OFF);
    enter_state(self, RADIO_OFF);
}

void medium_set_channel(radio_medium *medium, uint32_t radio, uint8_t channel)
{
    g_assert(channel >= RADIO_FIRST_CHANNEL && channel < RADIO_FIRST_CHANNEL + RADIO_CHANNELS);
    transceiver *self = &medium->radios[radio];
    if (self->channel == channel)
        return;
    bool hearing = self->hearing_since != SIM_NEVER;
    if (hearing)
        stop_hearing(self, RADIO_MISS_OTHER_CHANNEL);
    self->channel = channel;
    if (hearing)
        rest(self);
}

void medium_listen(radio_medium *medium, uint32_t radio, bool on)
{
    transceiver *self = &medium->radios[radio];
    if (self->listening == on || !self->powered)
        return;
    self->listening = on;
    if (!self->sending)
        rest(self);
}

void medium_set_filter(radio_medium *medium, uint32_t radio, const radio_filter *filter)
{
    transceiver *self = &medium->radios[radio];
    if (self->filter.short_address < NO_SHORT_ADDRESS)
        address_index_remove(&medium->by_short_address, self->filter.short_address, radio);
    if (self->has_filter)
        address_index_remove(&medium->by_extended_address, self->filter.extended_address, radio);
    self->filter = *filter;
    self->has_filter = true;
    if (filter->short_address < NO_SHORT_ADDRESS)
        address_index_add(&medium->by_short_address, filter->short_address, radio);
    address_index_add(&medium->by_extended_address, filter->extended_address, radio);
}

static void set_membership(radio_list *list, uint32_t radio, bool *member, bool wanted)
{
    if (wanted && !*member)
        *buffer_add(list) = radio;
    else if (!wanted && *member)
        radio_list_remove(list, radio);
    *member = wanted;
}

void medium_await_ack(radio_medium *medium, uint32_t radio, bool awaiting)
{
    set_membership(&medium->awaiting_ack, radio, &medium->radios[radio].awaiting_ack, awaiting);
}

void medium_set_promiscuous(radio_medium *medium, uint32_t radio, bool on)
{
    set_membership(&medium->promiscuous, radio, &medium->radios[radio].promiscuous, on);
}

static void finish_assessment(void *context)
{
    transceiver *radio = context;
    const medium_callbacks *callbacks = &radio->medium->callbacks;
    radio->sensing = SIM_NO_EVENT;
    bool was_sending =
        radio->sending || radio->turned_round_at > now_of(radio) - RADIO_CCA_US + RADIO_TURNAROUND_US;
    bool busy = was_sending || reception_recent_milliwatts(radio) > radio->cca_threshold_mw ||
                reception_was_locked(radio);
    if (callbacks->assessed)
        callbacks->assessed(callbacks->context, radio->index, !busy);
}

void medium_assess(radio_medium *medium, uint32_t radio)
{
    transceiver *self = &medium->radios[radio];
    stop_sensing(self);
    self->sensing_until = 0;
    self->sensing = scheduler_after(medium->events, RADIO_CCA_US, finish_assessment, self);
}

/* Like a chip, it reads the energy over 8 symbols again and again, and keeps the highest. */
static void take_reading(void *context)
{
    transceiver *radio = context;
    radio_medium *medium = radio->medium;
    float reading = reception_recent_milliwatts(radio);
    radio->peak_mw = MAX(radio->peak_mw, reading);
    sim_time left = radio->sensing_until - now_of(radio);
    if (left > 0) {
        radio->sensing = scheduler_after(medium->events, MIN(left, RADIO_CCA_US), take_reading, radio);
        return;
    }
    radio->sensing = SIM_NO_EVENT;
    if (medium->callbacks.measured)
        medium->callbacks.measured(medium->callbacks.context, radio->index,
                                   radio_reading(radio, to_decibels(radio->peak_mw + radio->noise_mw)));
}

void medium_measure_energy(radio_medium *medium, uint32_t radio, sim_time duration)
{
    transceiver *self = &medium->radios[radio];
    stop_sensing(self);
    self->peak_mw = 0;
    self->sensing_until = now_of(self) + duration;
    self->sensing = scheduler_after(medium->events, MIN(duration, RADIO_CCA_US), take_reading, self);
}

static void end_frame(void *context)
{
    transceiver *radio = context;
    radio_medium *medium = radio->medium;
    transmission *sent = radio->sending;
    radio->sending = NULL;
    radio->turned_round_at = sent->frame.end + RADIO_TURNAROUND_US;
    rest(radio);
    deliver_frame(medium, sent);
    if (radio->powered && medium->callbacks.sent)
        medium->callbacks.sent(medium->callbacks.context, &sent->frame);
    recycle(medium, sent);
}

static void start_frame(void *context)
{
    transceiver *radio = context;
    radio_medium *medium = radio->medium;
    transmission *sent = radio->sending;
    if (medium->callbacks.approaching)
        prefetch_receivers(medium, sent);
    uint64_t bits = random_next(&radio->frame_draws);
    sent->frame.number = medium->totals.frames++;
    sent->source = radio_as_source(radio, sent->frame.start);
    sent->keys = propagation_keys(&medium->propagation, bits, sent->frame.start);
    sent->errors =
        (error_draws){(uint32_t)random_next(&radio->frame_draws), 8.0F * (float)sent->frame.length};
    enter_state(radio, RADIO_TRANSMITTING);
    air_add_frame(medium, sent);
    sent->event = scheduler_at(medium->events, sent->frame.end, end_frame, radio);
    if (medium->callbacks.started) {
        medium->starting = sent;
        medium->callbacks.started(medium->callbacks.context, &sent->frame);
        medium->starting = NULL;
    }
}

void medium_transmit(radio_medium *medium, uint32_t radio, const uint8_t *psdu, uint8_t length,
                     radio_destination destination, uint64_t tag)
{
    transceiver *self = &medium->radios[radio];
    g_assert(self->powered && !self->sending && length <= RADIO_MAX_PSDU);
    transmission *sent = medium->spare_transmissions;
    if (sent)
        medium->spare_transmissions = sent->next_spare;
    else
        sent = g_new0(transmission, 1);
    sent->lost_for.count = 0;

    radio_frame *frame = &sent->frame;
    frame->tag = tag;
    frame->start = now_of(self) + RADIO_TURNAROUND_US;
    frame->end = frame->start + RADIO_HEADER_US + length * RADIO_OCTET_US;
    frame->destination = destination;
    frame->sender = radio;
    frame->tx_power_dbm = self->tx_power_dbm;
    frame->channel = self->channel;
    frame->length = length;
    memcpy(frame->psdu, psdu, length);

    if (medium->callbacks.approaching)
        prefetch_receiver_list(medium, sent);
    bool measuring = self->sensing_until != 0;
    if (!measuring)
        stop_sensing(self);
    stop_hearing(self, RADIO_MISS_TRANSMITTING);
    enter_state(self, RADIO_LISTENING);
    self->sending = sent;
    sent->event = scheduler_at(medium->events, frame->start, start_frame, self);
}

void medium_lose_frame(radio_medium *medium, uint32_t receiver)
{
    g_assert(medium->starting);
    *buffer_add(&medium->starting->lost_for) = receiver;
}

uint8_t medium_lqi(const radio_medium *medium, uint32_t radio, double power_dbm)
{
    return radio_reading(&medium->radios[radio], (float)power_dbm).lqi;
}

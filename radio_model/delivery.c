#include "radio_model/delivery.h"

#include "radio_model/audience.h"
#include "radio_model/prefetch.h"
#include "radio_model/reception.h"

#include <string.h>

/* Broadcasts are judged this many listeners at a time, and sorted by a bit for each: at the edge of range a
 * branch on each result could not be predicted. */
enum {
    BATCH = ARRIVAL_MOST_LISTENERS
};

const char *radio_miss_name(radio_miss_reason reason)
{
    static const char *const names[RADIO_MISS_REASONS] = {[RADIO_MISS_COLLISION] = "collision",
                                                          [RADIO_MISS_LOCKED] = "receiver_busy",
                                                          [RADIO_MISS_WIFI] = "wifi",
                                                          [RADIO_MISS_WEAK_SIGNAL] = "weak_signal",
                                                          [RADIO_MISS_TRANSMITTING] = "transmitting",
                                                          [RADIO_MISS_ASLEEP] = "asleep",
                                                          [RADIO_MISS_POWERED_OFF] = "powered_off",
                                                          [RADIO_MISS_OTHER_CHANNEL] = "other_channel",
                                                          [RADIO_MISS_SCRIPTED] = "scripted",
                                                          [RADIO_MISS_NO_ADDRESSEE] = "no_addressee"};
    return names[reason];
}

static outcome judge_one(radio_medium *medium, const transmission *sent, uint32_t radio)
{
    const transceiver *receiver = &medium->radios[radio];
    spot place = radio_place(receiver, sent->frame.start);
    float dbm = propagation_power(&medium->propagation, &sent->source, sent->keys, radio, place);
    float snr_db = dbm - receiver->noise_dbm;
    bool decodable =
        snr_db >= ERROR_FREE_SINR_DB || survives_noise(&medium->curve, sent->errors, radio, snr_db);
    arrival frame = arrival_open(medium, sent, &radio, &dbm, 1);
    return arrival_judge(&frame, 0, dbm, decodable);
}

static void note(radio_medium *medium, outcome result)
{
    outcome_list *list = result.reason == RECEIVED_INTACT ? &medium->received : &medium->missed;
    *buffer_add(list) = result;
}

static bool is_on_pan(const transceiver *radio, uint16_t pan_id)
{
    return pan_id == RADIO_ANY_PAN || pan_id == radio->filter.pan_id;
}

static void judge_unicast(radio_medium *medium, const transmission *sent)
{
    const radio_destination *to = &sent->frame.destination;
    bool extended = to->mode == RADIO_TO_EXTENDED;
    const address_index *index = extended ? &medium->by_extended_address : &medium->by_short_address;
    for (uint32_t i = *address_index_chain(index, to->address); i != RADIO_NOBODY; i = index->next[i]) {
        const transceiver *radio = &medium->radios[i];
        uint64_t address = extended ? radio->filter.extended_address : radio->filter.short_address;
        if (address == to->address && is_on_pan(radio, to->pan_id) && i != sent->frame.sender)
            note(medium, judge_one(medium, sent, i));
    }
    for (size_t i = 0; i < medium->received.count; i++)
        medium->radios[medium->received.items[i].radio].last_heard = sent->frame.sender;
    if (medium->received.count + medium->missed.count == 0)
        note(medium, (outcome){RADIO_NOBODY, SILENT_DBM, RADIO_MISS_NO_ADDRESSEE, RADIO_NOBODY});
}

static bool is_within_earshot(const radio_medium *medium, const transmission *sent, uint32_t radio)
{
    float earshot = medium->radios[sent->frame.sender].earshot;
    spot place = radio_place(&medium->radios[radio], sent->frame.start);
    return distance_squared(sent->source.place, place) <= earshot * earshot;
}

/* An acknowledgement names nobody, so any radio that awaits one may take it for its own. */
static void judge_acknowledgement(radio_medium *medium, const transmission *sent)
{
    uint32_t answered = medium->radios[sent->frame.sender].last_heard;
    for (size_t i = 0; i < medium->awaiting_ack.count; i++) {
        uint32_t radio = medium->awaiting_ack.items[i];
        if (radio != answered && (radio == sent->frame.sender || !is_within_earshot(medium, sent, radio)))
            continue;
        outcome result = judge_one(medium, sent, radio);
        if (result.reason == RECEIVED_INTACT || radio == answered)
            note(medium, result);
    }
}

static void add_chosen(outcome_list *list, const outcome *results, uint64_t chosen)
{
    outcome *items = buffer_reserve(list, list->count + BATCH);
    size_t count = list->count;
    for (; chosen != 0; chosen &= chosen - 1)
        items[count++] = results[__builtin_ctzll(chosen)];
    list->count = count;
}

/* The radios share a cell, and there are at most BATCH of them. */
static void judge_batch(radio_medium *medium, const transmission *sent, const uint32_t *radios,
                        const float *mean_dbm, size_t count)
{
    float dbm[BATCH];
    memcpy(dbm, mean_dbm, count * sizeof *dbm);
    propagation_vary(&medium->propagation, sent->frame.sender, sent->keys, radios, count, dbm);
    float snr_db[BATCH];
    for (size_t i = 0; i < count; i++)
        snr_db[i] = dbm[i] - medium->radios[radios[i]].noise_dbm;
    int32_t decodable[BATCH];
    medium->propagation.kernels->try_against_noise(decodable, snr_db, radios, count, &medium->curve,
                                                   sent->errors);
    const arrival frame = arrival_open(medium, sent, radios, dbm, count);

    bool beacon = sent->frame.destination.mode == RADIO_TO_BEACON;
    uint16_t pan_id = sent->frame.destination.pan_id;
    uint8_t channel = sent->frame.channel;
    outcome results[BATCH];
    uint64_t intact = 0;
    uint64_t addressed = 0;
    for (size_t i = 0; i < count; i++) {
        const transceiver *radio = &medium->radios[radios[i]];
        if (radio->channel != channel || !(beacon ? radio->filter.beacons : is_on_pan(radio, pan_id)))
            continue;
        results[i] = arrival_judge(&frame, i, dbm[i], decodable[i]);
        intact |= (uint64_t)(results[i].reason == RECEIVED_INTACT) << i;
        addressed |=
            (uint64_t)((snr_db[i] >= LOCK_SINR_DB) | (mean_dbm[i] - radio->noise_dbm >= LOCK_SINR_DB)) << i;
    }
    add_chosen(&medium->received, results, intact);
    add_chosen(&medium->missed, results, addressed & ~intact);
}

static void judge_audience(radio_medium *medium, const transmission *sent, const audience *listeners)
{
    const uint32_t *radios = listeners->radios.items;
    for (size_t first = 0, end = 0; first < listeners->radios.count; first = end) {
        const grid_cell *cell = medium->radios[radios[first]].cell;
        end = MIN(first + BATCH, listeners->radios.count);
        while (medium->radios[radios[end - 1]].cell != cell)
            end--;
        judge_batch(medium, sent, radios + first, listeners->dbm.items + first, end - first);
    }
}

static void judge_addressees(radio_medium *medium, const transmission *sent)
{
    transceiver *sender = &medium->radios[sent->frame.sender];
    switch (sent->frame.destination.mode) {
    case RADIO_TO_SHORT:
    case RADIO_TO_EXTENDED:
        judge_unicast(medium, sent);
        break;
    case RADIO_TO_ACK:
        judge_acknowledgement(medium, sent);
        break;
    case RADIO_TO_BROADCAST:
    case RADIO_TO_BEACON:
        judge_audience(medium, sent, audience_standing_still(sender, &sent->source));
        if (medium->walker_count > 0)
            judge_audience(medium, sent, audience_walking(sender, &sent->source, sent->frame.start));
        break;
    case RADIO_TO_NOBODY:
        break;
    }
}

static void judge_eavesdroppers(radio_medium *medium, const transmission *sent)
{
    for (size_t i = 0; i < medium->promiscuous.count; i++) {
        uint32_t radio = medium->promiscuous.items[i];
        if (radio == sent->frame.sender)
            continue;
        outcome result = judge_one(medium, sent, radio);
        if (result.reason == RECEIVED_INTACT)
            *buffer_add(&medium->overheard) = result;
    }
}

static void tell_receivers(radio_medium *medium, const radio_frame *frame)
{
    const medium_callbacks callbacks = medium->callbacks;
    if (callbacks.approaching)
        prefetch_received(medium, frame);
    for (size_t i = 0; i < medium->overheard.count; i++) {
        const outcome *result = &medium->overheard.items[i];
        callbacks.overheard(callbacks.context, result->radio, frame,
                            radio_reading(&medium->radios[result->radio], result->dbm));
    }
    for (size_t i = 0; callbacks.received && i < medium->received.count; i++) {
        const outcome *result = &medium->received.items[i];
        const transceiver *radio = &medium->radios[result->radio];
        callbacks.received(callbacks.context, result->radio, frame, radio_reading(radio, result->dbm));
    }
}

static void tell_misses(radio_medium *medium, const radio_frame *frame)
{
    const medium_callbacks callbacks = medium->callbacks;
    bool collided = false;
    for (size_t i = 0; i < medium->missed.count; i++) {
        const outcome *result = &medium->missed.items[i];
        medium->totals.misses[result->reason]++;
        collided |= result->reason == RADIO_MISS_COLLISION || result->reason == RADIO_MISS_LOCKED;
        if (callbacks.missed)
            callbacks.missed(callbacks.context, result->radio, frame, result->reason, result->culprit);
    }
    medium->totals.collisions += collided;
}

/* Everything is judged before anyone is told, since those told may change the medium. */
void deliver_frame(radio_medium *medium, const transmission *sent)
{
    medium->received.count = medium->missed.count = medium->overheard.count = 0;
    judge_addressees(medium, sent);
    if (medium->callbacks.overheard)
        judge_eavesdroppers(medium, sent);
    tell_receivers(medium, &sent->frame);
    tell_misses(medium, &sent->frame);
}

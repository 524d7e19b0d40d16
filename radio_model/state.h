/* The medium's state, shared by the files of this folder and by nothing outside it.
 *
 * Nothing is done per listener when a frame starts: it is only written to the logs of the cells it reaches.
 * What a radio made of the air is worked out from its cell's log when somebody asks (reception.h). */
#ifndef RADIO_MODEL_STATE_H
#define RADIO_MODEL_STATE_H

#include "radio_model/address_index.h"
#include "radio_model/grid.h"
#include "radio_model/mobility.h"
#include "radio_model/wifi.h"

#define NO_FRAME UINT64_MAX
#define CACHE_LINE 64

/* A frame from the start of its sender's turnaround until its last symbol. */
typedef struct transmission {
    radio_frame frame;
    signal_source source;
    variation_keys keys;
    error_draws errors;
    radio_list lost_for;
    sim_event event;
    struct transmission *next_spare;
} transmission;

/* Radios, and the mean power at which each hears some sender. */
typedef struct {
    radio_list radios;
    power_list dbm;
} audience;

typedef struct {
    /* The first two cache lines hold what a broadcast reads for each listener. */
    _Alignas(CACHE_LINE) sim_time hearing_since; /* SIM_NEVER while it cannot receive */
    grid_cell *cell;
    struct walker *walker;
    spot place; /* unless it walks */
    float noise_dbm, noise_mw;
    uint8_t channel;
    bool powered, listening, awaiting_ack;
    radio_filter filter;
    uint32_t index;
    radio_miss_reason deaf_because; /* why it last could not receive */

    /* Frames that started before `settled_until` have had their chance to capture the receiver. */
    sim_time settled_until, locked_until;
    uint64_t locked_on;
    /* The last stretch of hearing that ended with a frame on the air, and the frame it gave up then. */
    time_span last_hearing;
    uint64_t abandoned;

    radio_medium *medium;
    float tx_power_dbm, cca_threshold_mw;
    float reach, earshot; /* how far its frames may interfere, and be locked on to */
    transmission *sending;
    random_stream frame_draws;
    sim_time turned_round_at;
    uint32_t last_heard; /* the sender of the last unicast it received */
    bool promiscuous, has_filter;

    /* An assessment or measurement in progress. */
    sim_event sensing;
    sim_time sensing_until; /* zero for an assessment */
    float peak_mw;

    radio_state state;
    sim_time state_since;
    radio_times times;

    audience still_audience;
    uint64_t audience_layout; /* the medium's `layout` when that was cached */
    radio_point position;     /* `place` as it was given */
} transceiver;

typedef struct walker {
    walk route;
    sim_event event;
} walker;

/* What became of a frame at one radio. */
typedef struct {
    uint32_t radio;
    float dbm;
    radio_miss_reason reason; /* or RECEIVED_INTACT */
    uint32_t culprit;
} outcome;
#define RECEIVED_INTACT RADIO_MISS_REASONS
typedef BUFFER_OF(outcome) outcome_list;

/* Unwanted power at a receiver, from a radio or a Wi-Fi interferer. */
typedef struct {
    time_span span;
    float milliwatts;
    radio_miss_reason kind;
    uint32_t source;
} disturbance;

typedef struct {
    sim_time busy, busy_until;
} channel_use;

struct radio_medium {
    scheduler *events;
    medium_callbacks callbacks;
    transceiver *radios;
    uint32_t radio_count;
    propagation propagation;
    cell_grid grid;
    BUFFER_OF(wifi_interferer) wifi;

    address_index by_short_address, by_extended_address;
    radio_list awaiting_ack, promiscuous;
    transmission *starting, *spare_transmissions;

    float lowest_lock_dbm;
    uint32_t walker_count;
    float walking_slack; /* how far a walker may stray from its cell */
    uint64_t layout;     /* changes when a radio is moved */
    size_t audience_cache_room;

    medium_totals totals;
    channel_use channels[RADIO_CHANNELS];

    /* Working space, kept to save allocations. */
    uint64_t views_opened;
    power_list view_powers;
    uint64_t view_laid_out; /* the view whose radios fill `view_radios` and `places` */
    radio_list view_radios;
    BUFFER_OF(spot) places;
    BUFFER_OF(emission *) contenders;
    BUFFER_OF(disturbance) disturbances;
    outcome_list received, missed, overheard;
    BUFFER_OF(radio_neighbour) neighbours;
    audience gathered;
    radio_list unsettled;

    error_curve curve;
};

static inline spot spot_of(radio_point point)
{
    return (spot){(float)point.x, (float)point.y, (float)point.z};
}

static inline spot radio_place(const transceiver *radio, sim_time time)
{
    return radio->walker ? spot_of(walk_position(&radio->walker->route, time)) : radio->place;
}

static inline signal_source radio_as_source(const transceiver *radio, sim_time time)
{
    return (signal_source){radio_place(radio, time), radio->tx_power_dbm, radio->reach * radio->reach,
                           radio->index};
}

static inline radio_signal radio_reading(const transceiver *radio, float dbm)
{
    float lqi = 32.5F + 8 * (dbm - radio->noise_dbm - SENSITIVITY_SINR_DB);
    float rssi = dbm + 128.5F; /* positive, so that truncating rounds to the nearest */
    return (radio_signal){dbm, (int8_t)((int)clamp_positive(rssi, 0, 255) - 128),
                          (uint8_t)clamp_positive(lqi, 0, 255)};
}

#endif

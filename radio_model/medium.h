/* The shared 2.4 GHz medium and the 802.15.4 transceivers on it, which are numbered from zero. */
#ifndef RADIO_MODEL_MEDIUM_H
#define RADIO_MODEL_MEDIUM_H

#include "radio_model/config.h"
#include "radio_model/energy.h"

enum {
    RADIO_FIRST_CHANNEL = 11,
    RADIO_CHANNELS = 16,
    RADIO_MAX_PSDU = 127,
    RADIO_OCTET_US = 32,
    RADIO_HEADER_US = 192, /* preamble, start-of-frame delimiter and length */
    RADIO_TURNAROUND_US = 192,
    RADIO_CCA_US = 128
};

#define RADIO_NOBODY UINT32_MAX
#define RADIO_EVERYBODY (UINT32_MAX - 1)
#define RADIO_ANY_PAN 0xFFFF

typedef struct radio_medium radio_medium;

typedef enum {
    RADIO_TO_NOBODY,    /* passes no filter */
    RADIO_TO_BROADCAST, /* every radio on `pan_id` */
    RADIO_TO_SHORT,
    RADIO_TO_EXTENDED,
    RADIO_TO_ACK,   /* every radio that awaits an acknowledgement */
    RADIO_TO_BEACON /* every radio whose filter takes beacons */
} radio_addressing;

typedef struct {
    radio_addressing mode;
    uint16_t pan_id;  /* RADIO_ANY_PAN passes on every PAN */
    uint64_t address; /* short or extended */
} radio_destination;

typedef struct {
    uint16_t pan_id;
    uint16_t short_address; /* 0xFFFE and 0xFFFF: none */
    uint64_t extended_address;
    bool beacons;
} radio_filter;

/* Valid only during the callback that passes it. */
typedef struct {
    uint64_t number; /* of transmissions that began before this one */
    uint64_t tag;
    sim_time start, end; /* of the preamble's first symbol and the PSDU's last */
    radio_destination destination;
    uint32_t sender;
    float tx_power_dbm;
    uint8_t channel;
    uint8_t length;
    uint8_t psdu[RADIO_MAX_PSDU];
} radio_frame;

typedef struct {
    float power_dbm;
    int8_t rssi_dbm;
    uint8_t lqi;
} radio_signal;

typedef enum {
    RADIO_MISS_COLLISION,    /* other frames drowned it; the culprit sent the strongest */
    RADIO_MISS_LOCKED,       /* the receiver was following the culprit's earlier frame */
    RADIO_MISS_WIFI,         /* the culprit is the interferer's place in the environment's list */
    RADIO_MISS_WEAK_SIGNAL,  /* it would have been lost on a silent channel too */
    RADIO_MISS_TRANSMITTING, /* or turning round */
    RADIO_MISS_ASLEEP,       /* the receiver was off for some of it */
    RADIO_MISS_POWERED_OFF,
    RADIO_MISS_OTHER_CHANNEL,
    RADIO_MISS_SCRIPTED,
    RADIO_MISS_NO_ADDRESSEE, /* no radio has the address; the receiver is RADIO_NOBODY */
    RADIO_MISS_REASONS
} radio_miss_reason;

/* In snake case, such as "weak_signal". */
const char *radio_miss_name(radio_miss_reason reason);

/* Any may be NULL. All are called from scheduler events, never from inside a medium_ call, and may call the
 * medium. At a frame's end come `overheard`, `received`, `missed`, and last `sent`. */
typedef struct {
    void *context;
    /* The first symbol is going out. The only place to call medium_lose_frame. */
    void (*started)(void *context, const radio_frame *frame);
    /* The frame arrived intact and passed the receiver's filter. */
    void (*received)(void *context, uint32_t receiver, const radio_frame *frame, radio_signal signal);
    /* The frame arrived intact at a promiscuous radio, whether or not it passes the filter. */
    void (*overheard)(void *context, uint32_t receiver, const radio_frame *frame, radio_signal signal);
    /* An addressee did not get it. Broadcasts and beacons address the radios on their channel that they reach
     * strongly enough to lock on to; an acknowledgement addresses the radio whose frame it answers. */
    void (*missed)(void *context, uint32_t receiver, const radio_frame *frame, radio_miss_reason reason,
                   uint32_t culprit);
    void (*sent)(void *context, const radio_frame *frame);
    void (*assessed)(void *context, uint32_t radio, bool clear);
    void (*measured)(void *context, uint32_t radio, radio_signal peak);
    /* For a unicast's addressee as the frame starts, and for a broadcast's receivers before any is told: a
     * chance to prefetch, and no more.
     */
    void (*approaching)(void *context, uint32_t receiver, const radio_frame *frame);
} medium_callbacks;

typedef struct {
    const radio_config *config; /* its `propagation` is not read */
    radio_point position;
    const mobility_config *mobility; /* or NULL */
} radio_setup;

/* The mobility and environment configurations must outlive the medium; the rest is copied. */
typedef struct {
    scheduler *events;
    uint64_t seed;
    const propagation_config *propagation;
    const environment_config *environment; /* or NULL */
    const radio_setup *radios;
    uint32_t radio_count;
    medium_callbacks callbacks;
} medium_setup;

/* Radios start powered, on their configured channel, with the receiver off and no address. */
radio_medium *medium_new(const medium_setup *setup);
/* Brings into the processor's cache what the radio needs to send. */
void medium_prefetch_radio(const radio_medium *medium, uint32_t radio);
/* Cancels its events, so the scheduler must still exist. */
void medium_free(radio_medium *medium);

/* Switching off abandons whatever the radio was doing, without callbacks: a frame on the air is cut short and
 * nobody receives it. The filter stays, so that frames for the radio miss it as powered off. */
void medium_set_power(radio_medium *medium, uint32_t radio, bool on);
void medium_set_channel(radio_medium *medium, uint32_t radio, uint8_t channel);
void medium_listen(radio_medium *medium, uint32_t radio, bool on);
void medium_set_filter(radio_medium *medium, uint32_t radio, const radio_filter *filter);
void medium_await_ack(radio_medium *medium, uint32_t radio, bool awaiting);
void medium_set_promiscuous(radio_medium *medium, uint32_t radio, bool on);

/* Calls `assessed` after RADIO_CCA_US. Replaces an assessment or measurement in progress. */
void medium_assess(radio_medium *medium, uint32_t radio);
/* Calls `measured` after `duration`. Replaces an assessment or measurement in progress. */
void medium_measure_energy(radio_medium *medium, uint32_t radio, sim_time duration);
/* Turns round, sends, and calls `sent`; the receiver hears again a turnaround after that. Abandons an
 * assessment or reception in progress. The radio must be powered and not already sending. */
void medium_transmit(radio_medium *medium, uint32_t radio, const uint8_t *psdu, uint8_t length,
                     radio_destination destination, uint64_t tag);
/* Spoils the frame being `started` for one receiver, or RADIO_EVERYBODY. It still occupies the air. */
void medium_lose_frame(radio_medium *medium, uint32_t receiver);

/* Puts the radio there at once, and ends its walk if it had one. */
void medium_move(radio_medium *medium, uint32_t radio, radio_point position);
radio_point medium_position(const radio_medium *medium, uint32_t radio);

/* The power at which `to` now hears `from`, with walls and shadowing but without noise and fading. */
double medium_link_power(const radio_medium *medium, uint32_t from, uint32_t to);

typedef struct {
    uint32_t radio;
    float power_dbm;
} radio_neighbour;

/* The radios, on any channel and powered or not, that hear `from` at `min_power_dbm` or more, in a repeatable
 * order. Costs in proportion to the radios nearby. The list lasts until the next call. */
const radio_neighbour *medium_neighbours(radio_medium *medium, uint32_t from, double min_power_dbm,
                                         size_t *count);

/* 32 at the radio's sensitivity and 8 more per dB, from 0 to 255. */
uint8_t medium_lqi(const radio_medium *medium, uint32_t radio, double power_dbm);

typedef struct {
    uint64_t frames;
    uint64_t collisions;  /* frames that an addressee missed as RADIO_MISS_COLLISION or RADIO_MISS_LOCKED */
    double airtime_ratio; /* the share of the time so far with a frame on the air, on the busiest channel */
    double channel_airtime_ratio[RADIO_CHANNELS];
    uint64_t misses[RADIO_MISS_REASONS]; /* per addressee */
} medium_totals;

medium_totals medium_get_totals(const radio_medium *medium);
radio_times medium_radio_times(const radio_medium *medium, uint32_t radio);

#endif

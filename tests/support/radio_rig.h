/* Bare radios on a medium, with no stack, and a record of every callback. */
#ifndef TESTS_SUPPORT_RADIO_RIG_H
#define TESTS_SUPPORT_RADIO_RIG_H

#include "radio_model/medium.h"
#include "tests/support/suite.h"

enum {
    RIG_RADIOS = 256,
    RIG_PAN = 0x1234
};
#define RIG_RECEIVED RADIO_MISS_REASONS
#define RIG_BROADCAST ((radio_destination){RADIO_TO_BROADCAST, RIG_PAN, 0})
#define RIG_TO(radio) ((radio_destination){RADIO_TO_SHORT, RIG_PAN, radio})
#define RIG_NOBODY ((radio_destination){RADIO_TO_NOBODY, 0, 0})

typedef struct {
    uint32_t sender, receiver;
    radio_miss_reason reason; /* or RIG_RECEIVED */
    uint32_t culprit;
    uint64_t number;
    radio_signal signal;
} rig_outcome;

typedef struct {
    /* To be changed before rig_start. */
    propagation_config propagation;
    environment_config environment;
    radio_config configs[RIG_RADIOS];
    radio_setup setups[RIG_RADIOS];
    uint32_t count;

    uint32_t lose_for; /* passed to medium_lose_frame unless RADIO_NOBODY */

    scheduler *events;
    radio_medium *medium;
    GArray *outcomes; /* of rig_outcome */
    GArray *started;  /* of radio_frame */
    unsigned sent, overheard, assessed, found_clear;
    radio_signal measured;
} radio_rig;

/* With the default radio: 0 dBm, sensitivity -100 dBm, and a loss of 40 dB + 30 log10(metres). */
radio_rig *rig_new(void);
void rig_free(radio_rig *rig);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(radio_rig, rig_free)

void rig_add(radio_rig *rig, double x, double y);
/* Every radio listens, on RIG_PAN, with its number as its short address. */
void rig_start(radio_rig *rig);
/* Adds radios at these distances along the x axis, and starts. */
#define rig_start_line(rig, ...)                          \
    rig_start_line_of(rig, (const double[]){__VA_ARGS__}, \
                      sizeof((const double[]){__VA_ARGS__}) / sizeof(double))
void rig_start_line_of(radio_rig *rig, const double *xs, size_t count);

void rig_wait(radio_rig *rig, sim_time duration);
void rig_send(radio_rig *rig, uint32_t sender, radio_destination destination, uint8_t length);
/* Sends 20 bytes and waits until the air is silent. */
void rig_exchange(radio_rig *rig, uint32_t sender, radio_destination destination);
bool rig_is_clear(radio_rig *rig, uint32_t radio);

/* The latest for that pair; fails the test if there is none. */
const rig_outcome *rig_outcome_of(const radio_rig *rig, uint32_t sender, uint32_t receiver);
unsigned rig_count(const radio_rig *rig, radio_miss_reason reason);
#define assert_outcome(rig, sender, receiver, expected) \
    ck_assert_int_eq(rig_outcome_of(rig, sender, receiver)->reason, expected)

/* The distance at which the default radio is heard at this power. */
double rig_distance_for(double dbm);
/* Fails the test unless `count` of `trials` is within four standard deviations of the probability. */
void rig_assert_share(unsigned count, unsigned trials, double probability);

#endif

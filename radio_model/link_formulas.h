/* The arithmetic of one link, shared by the vector loops and the code for a single receiver. */
#ifndef RADIO_MODEL_LINK_FORMULAS_H
#define RADIO_MODEL_LINK_FORMULAS_H

#include "radio_model/error_curve.h"

#include <glib.h>

/* A receiver locks on to a preamble that arrives at this SINR or more. */
#define LOCK_SINR_DB (-5.0F)
#define LOCK_SINR 0.31622777F

/* The power of a signal that is out of reach. */
#define SILENT_DBM (-300.0F)

/* A position in single precision. */
typedef struct {
    float x, y, z;
} spot;

static inline float distance_squared(spot a, spot b)
{
    float dx = a.x - b.x;
    float dy = a.y - b.y;
    float dz = a.z - b.z;
    return dx * dx + dy * dy + dz * dz;
}

typedef struct {
    float at_one_metre_dbm;
    float db_per_octave; /* of the squared distance */
    float reach_squared;
} distance_law;

/* A steady wave plus a scattered one, whose powers add up to 1. */
typedef struct {
    float steady_amplitude, scattered_power;
} fading_law;

ALWAYS_INLINE float power_at(float squared, distance_law law)
{
    float clamped = clamp_positive(squared, 1, G_MAXFLOAT); /* nearer than 1 m counts as 1 m */
    float_bits power = {.value = law.at_one_metre_dbm - law.db_per_octave * fast_log2(clamped)};
    uint32_t beyond = 0U - (uint32_t)(squared > law.reach_squared);
    return (float_bits){.bits = (power.bits & ~beyond) | ((float_bits){.value = SILENT_DBM}.bits & beyond)}
        .value;
}

/* The same both ways. */
ALWAYS_INLINE uint32_t word_for_link(uint32_t key, uint32_t a, uint32_t b)
{
    return word_for(word_for(key, MIN(a, b)), MAX(a, b));
}

/* In dB. */
ALWAYS_INLINE float fade_from(uint32_t word, fading_law law)
{
    /* The scattered wave's parts in and out of phase with the steady one. */
    float scattered = law.scattered_power * exponential_from(word);
    float sine = sine_from(word);
    float in_phase = law.steady_amplitude + sqrtf(scattered) * sine;
    float power = in_phase * in_phase + scattered * fabsf(1 - sine * sine);
    return to_decibels(power + 1e-12F);
}

/* What decides whether one frame survives at each receiver. */
typedef struct {
    uint32_t key;
    float bits;
} error_draws;

/* The hazard that the frame can take at this receiver and still arrive intact. */
ALWAYS_INLINE float endurance(error_draws draws, uint32_t receiver)
{
    return exponential_from(word_for(draws.key, receiver));
}

/* Whether the frame would be locked on to and decoded on a silent channel. */
ALWAYS_INLINE int32_t survives_noise(const error_curve *curve, error_draws draws, uint32_t receiver,
                                     float snr_db)
{
    float hazard = draws.bits * error_curve_hazard(curve, to_milliwatts(snr_db));
    return (snr_db >= LOCK_SINR_DB) & (hazard < endurance(draws, receiver));
}

#endif

/* Branch-free single-precision functions made of basic IEEE operations. Unlike the C library's, they
 * vectorise, and give the same bits at every vector width and with every compiler. */
#ifndef RADIO_MODEL_FAST_MATH_H
#define RADIO_MODEL_FAST_MATH_H

#include <math.h>
#include <stdint.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))

#define LN_2 0.69314718F
#define DB_PER_OCTAVE 3.0103F

typedef union {
    float value;
    uint32_t bits;
} float_bits;

/* For limits that are not negative. Comparing bits keeps the compiler from making branches of it. */
ALWAYS_INLINE float clamp_positive(float value, float low, float high)
{
    int32_t bits = (int32_t)(float_bits){.value = value}.bits;
    int32_t lowest = (int32_t)(float_bits){.value = low}.bits;
    int32_t highest = (int32_t)(float_bits){.value = high}.bits;
    bits = bits > lowest ? bits : lowest;
    return (float_bits){.bits = (uint32_t)(bits < highest ? bits : highest)}.value;
}

/* For positive normal numbers, to within a few units in the last place. */
ALWAYS_INLINE float fast_log2(float value)
{
    /* value = mantissa * 2^exponent with the mantissa within a factor sqrt(2) of 1; then the atanh series. */
    const uint32_t half_root_two = 0x3F3504F3;
    uint32_t shifted = (float_bits){.value = value}.bits + (0x3F800000 - half_root_two);
    float exponent = (float)((int32_t)(shifted >> 23) - 127);
    float mantissa = (float_bits){.bits = (shifted & 0x007FFFFF) + half_root_two}.value;
    float t = (mantissa - 1) / (mantissa + 1);
    float t2 = t * t;
    return exponent + t * (2 / LN_2 + t2 * (2 / LN_2 / 3 + t2 * (2 / LN_2 / 5 + t2 * (2 / LN_2 / 7))));
}

/* Saturates at about 2^-126 and 2^100. */
ALWAYS_INLINE float fast_exp2(float power)
{
    const float rounder = 0x1.8p23F; /* adding it leaves the nearest integer in the low bits */
    float_bits rounded = {.value = power + rounder};
    float x = (power - (rounded.value - rounder)) * LN_2;
    float x2 = x * x;
    float polynomial =
        (1 + x) + x2 * ((1.F / 2 + x * (1.F / 6)) + x2 * (1.F / 24 + x * (1.F / 120) + x2 * (1.F / 720)));
    int32_t biased = (int32_t)rounded.bits - (int32_t)(float_bits){.value = rounder}.bits + 127;
    biased = biased > 1 ? biased : 1;
    return polynomial * (float_bits){.bits = (uint32_t)(biased < 227 ? biased : 227) << 23}.value;
}

ALWAYS_INLINE float to_milliwatts(float dbm)
{
    return fast_exp2(dbm * (1 / DB_PER_OCTAVE));
}

ALWAYS_INLINE float to_decibels(float ratio)
{
    return DB_PER_OCTAVE * fast_log2(ratio);
}

/* The MurmurHash3 finaliser. */
ALWAYS_INLINE uint32_t scramble(uint32_t word)
{
    word = (word ^ (word >> 16)) * 0x85EBCA6BU;
    word = (word ^ (word >> 13)) * 0xC2B2AE35U;
    return word ^ (word >> 16);
}

/* The random word that `key` gives to `index`. Draws have no order, so those nobody needs are never made. */
ALWAYS_INLINE uint32_t word_for(uint32_t key, uint32_t index)
{
    return scramble(key + index * 0x9E3779B9U);
}

/* Strictly between 0 and 1. */
ALWAYS_INLINE float uniform_from(uint32_t word)
{
    return ((float)(int32_t)(word >> 9) + 0.5F) * 0x1p-23F;
}

/* With mean 1. */
ALWAYS_INLINE float exponential_from(uint32_t word)
{
    return -LN_2 * fast_log2(uniform_from(word));
}

/* The sine of a uniform angle, independent of exponential_from(word). */
ALWAYS_INLINE float sine_from(uint32_t word)
{
    float x = (uniform_from(word_for(word, 1)) - 0.5F) * 3.14159265F;
    float x2 = x * x;
    return x * (1 + x2 * (-1.F / 6 + x2 * (1.F / 120 + x2 * (-1.F / 5040 + x2 * (1.F / 362880)))));
}

/* Standard normal by the Box-Muller transform; never beyond 5.8. */
ALWAYS_INLINE float normal_from(uint32_t word)
{
    return sqrtf(2 * exponential_from(word)) * sine_from(word);
}

#endif

/* The loops over many receivers, compiled for each vector width. Every width gives the same bits. */
#ifndef RADIO_MODEL_KERNELS_H
#define RADIO_MODEL_KERNELS_H

#include "radio_model/link_formulas.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *name;
    /* Turns squared distances into dBm. */
    void (*apply_distance)(float *values, size_t count, distance_law law);
    /* The next three add a draw in dB for each receiver. Those taking a sender draw the same both ways. */
    void (*add_noise)(float *dbm, const uint32_t *receivers, size_t count, uint32_t key, float deviation);
    void (*add_shadowing)(float *dbm, const uint32_t *receivers, size_t count, uint32_t key, uint32_t sender,
                          float deviation);
    void (*add_fading)(float *dbm, const uint32_t *receivers, size_t count, uint32_t key, uint32_t sender,
                       fading_law law);
    void (*convert_to_milliwatts)(float *milliwatts, const float *dbm, size_t count);
    void (*try_against_noise)(int32_t *survives, const float *snr_db, const uint32_t *receivers, size_t count,
                              const error_curve *curve, error_draws draws);
} kernel_set;

/* "scalar" (the processor's baseline instructions), "avx2" or "avx512"; NULL if this processor lacks it. */
const kernel_set *kernels_named(const char *name);
/* The set that the environment variable TASIM_VECTOR names, or else the widest available. */
const kernel_set *kernels_chosen(void);
/* NULL, or why TASIM_VECTOR cannot be followed. */
const char *kernels_choice_problem(void);

#endif

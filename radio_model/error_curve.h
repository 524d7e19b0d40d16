/* Bit errors of the 2.4 GHz O-QPSK PHY against the ratio of signal to interference and noise (SINR). */
#ifndef RADIO_MODEL_ERROR_CURVE_H
#define RADIO_MODEL_ERROR_CURVE_H

#include "radio_model/fast_math.h"

/* Sensitivity is the power at which 1 % of 20-byte frames are lost, which takes this SINR. */
#define SENSITIVITY_SINR_DB 0.4035F
/* From this SINR (6 dB) on, fewer than one frame in 10^13 is lost, and the table goes no further. */
#define ERROR_FREE_SINR 4.0F
#define ERROR_FREE_SINR_DB 6.03F

enum {
    ERROR_CURVE_STEPS = 256
};

typedef struct {
    float log2_hazard[ERROR_CURVE_STEPS + 1];
} error_curve;

/* 802.15.4-2006 E.4.1.7, for a linear SINR. */
double oqpsk_bit_error_rate(double sinr);

void error_curve_init(error_curve *curve);

/* -ln(1 - BER), to within 0.1 %. Bits survive with probability exp(-(the sum of their hazards)). */
ALWAYS_INLINE float error_curve_hazard(const error_curve *curve, float sinr)
{
    float place =
        clamp_positive(sinr * (ERROR_CURVE_STEPS / ERROR_FREE_SINR), 0, (float)ERROR_CURVE_STEPS - 0.001F);
    int32_t step = (int32_t)place;
    float below = curve->log2_hazard[step];
    return fast_exp2(below + (place - (float)step) * (curve->log2_hazard[step + 1] - below));
}

#endif

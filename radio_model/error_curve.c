#include "radio_model/error_curve.h"

double oqpsk_bit_error_rate(double sinr)
{
    double sum = 0;
    double signed_binomial = -16;
    for (int k = 2; k <= 16; k++) {
        signed_binomial = -signed_binomial * (17 - k) / k;
        sum += signed_binomial * exp(20 * sinr * (1.0 / k - 1));
    }
    return sum * 8 / 15 / 16;
}

/* The logarithm of the hazard is nearly a straight line in the linear SINR, so it interpolates well. */
void error_curve_init(error_curve *curve)
{
    for (int step = 0; step <= ERROR_CURVE_STEPS; step++) {
        double sinr = (double)ERROR_FREE_SINR * step / ERROR_CURVE_STEPS;
        curve->log2_hazard[step] = (float)log2(-log1p(-oqpsk_bit_error_rate(sinr)));
    }
}

#include "analysis/statistics.h"

#include <glib.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

static void set_interval(estimate *result, double standard_error, double degrees_of_freedom)
{
    double half = standard_error > 0 ? gsl_cdf_tdist_Pinv(0.975, degrees_of_freedom) * standard_error : 0;
    result->freedom = degrees_of_freedom;
    result->low = result->mean - half;
    result->high = result->mean + half;
}

estimate estimate_mean(const double *samples, size_t count)
{
    estimate result = {.mean = NAN, .deviation = NAN, .low = NAN, .high = NAN};
    g_autofree double *present = g_new(double, count + 1);
    for (size_t i = 0; i < count; i++)
        if (isfinite(samples[i]))
            present[result.count++] = samples[i];
    if (result.count > 0)
        result.mean = gsl_stats_mean(present, 1, result.count);
    if (result.count > 1) {
        result.deviation = gsl_stats_sd_m(present, 1, result.count, result.mean);
        set_interval(&result, result.deviation / sqrt((double)result.count), (double)result.count - 1);
    }
    return result;
}

estimate estimate_paired_difference(const double *before, const double *after, size_t count)
{
    g_autofree double *differences = g_new0(double, count + 1);
    for (size_t i = 0; i < count; i++)
        differences[i] = after[i] - before[i];
    return estimate_mean(differences, count);
}

estimate estimate_difference(estimate before, estimate after)
{
    estimate result = {.count = MIN(before.count, after.count),
                       .mean = after.mean - before.mean,
                       .deviation = NAN,
                       .low = NAN,
                       .high = NAN};
    if (result.count < 2)
        return result;
    double first = before.deviation * before.deviation / (double)before.count;
    double second = after.deviation * after.deviation / (double)after.count;
    double share = first + second > 0 ? first / (first + second) : 0;
    double inverse_freedom =
        share * share / ((double)before.count - 1) + (1 - share) * (1 - share) / ((double)after.count - 1);
    set_interval(&result, sqrt(first + second), 1 / inverse_freedom);
    return result;
}

bool estimate_excludes_zero(estimate difference)
{
    return difference.low > 0 || difference.high < 0;
}

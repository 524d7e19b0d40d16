#include "scenarios/world/histogram.h"

#include <glib.h>
#include <math.h>

/* Octave 0 holds 0 to 1023. Octave n holds 1024 << (n - 1) up to twice that, in steps of 1 << (n - 1). */
enum {
    BUCKET_BITS = 10,
    BUCKETS = 1 << BUCKET_BITS
};

void histogram_add(histogram *values, int64_t value)
{
    value = MAX(value, 0);
    unsigned octave = value < BUCKETS ? 0 : g_bit_storage((gulong)value) - BUCKET_BITS;
    int64_t bucket = octave == 0 ? value : (value >> (octave - 1)) - BUCKETS;
    if (!values->octaves[octave])
        values->octaves[octave] = g_new0(uint64_t, BUCKETS);
    values->octaves[octave][bucket]++;
    values->min = values->count == 0 ? value : MIN(values->min, value);
    values->max = MAX(values->max, value);
    values->sum += (double)value;
    values->count++;
}

static int64_t bucket_middle(unsigned octave, int64_t bucket)
{
    if (octave == 0)
        return bucket;
    int64_t step = (int64_t)1 << (octave - 1);
    return (BUCKETS + bucket) * step + step / 2;
}

double histogram_percentile(const histogram *values, double percent)
{
    if (values->count == 0)
        return NAN;
    double rank = MAX(1, ceil(percent * (double)values->count / 100));
    if (rank >= (double)values->count)
        return (double)values->max;
    uint64_t seen = 0;
    for (unsigned octave = 0; octave < HISTOGRAM_OCTAVES; octave++) {
        for (int64_t bucket = 0; values->octaves[octave] && bucket < BUCKETS; bucket++) {
            seen += values->octaves[octave][bucket];
            if ((double)seen >= rank)
                return (double)CLAMP(bucket_middle(octave, bucket), values->min, values->max);
        }
    }
    return (double)values->max;
}

json_t *histogram_summary(const histogram *values, double unit)
{
    double mean = values->count ? values->sum / (double)values->count : NAN;
    return json_pack("{so so so so so}", "mean", json_measure(mean / unit), "p50",
                     json_measure(histogram_percentile(values, 50) / unit), "p95",
                     json_measure(histogram_percentile(values, 95) / unit), "p99",
                     json_measure(histogram_percentile(values, 99) / unit), "max",
                     json_measure(histogram_percentile(values, 100) / unit));
}

void histogram_clear(histogram *values)
{
    for (unsigned octave = 0; octave < HISTOGRAM_OCTAVES; octave++)
        g_free(values->octaves[octave]);
    *values = (histogram){0};
}

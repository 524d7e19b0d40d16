/* Random streams: one per owner and purpose, so that no consumer's draws shift another's. */
#ifndef SIM_RANDOM_H
#define SIM_RANDOM_H

#include <gsl/gsl_rng.h>
#include <stdint.h>

/* A SplitMix64 generator. A copy continues the same sequence on its own. */
typedef struct {
    uint64_t state;
} random_stream;

/* `owner` is a node's or flow's number. Numbered and named purposes give unrelated streams. */
random_stream random_stream_numbered(uint64_t seed, uint64_t owner, uint32_t purpose);
random_stream random_stream_named(uint64_t seed, uint64_t owner, const char *purpose);

#define RANDOM_STEP UINT64_C(0x9E3779B97F4A7C15)

/* A bijection in which every bit of the result depends on every bit of `value`. */
static inline uint64_t random_mix(uint64_t value)
{
    value = (value ^ (value >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    value = (value ^ (value >> 27)) * UINT64_C(0x94D049BB133111EB);
    return value ^ (value >> 31);
}

static inline uint64_t random_next(random_stream *stream)
{
    stream->state += RANDOM_STEP;
    return random_mix(stream->state);
}

/* What random_next would give after skipping `index` draws, leaving the stream where it is. */
static inline uint64_t random_at(random_stream stream, uint64_t index)
{
    return random_mix(stream.state + (index + 1) * RANDOM_STEP);
}

/* Maps 64 random bits to [0, 1). */
static inline double random_fraction(uint64_t bits)
{
    return (double)(bits >> 11) * 0x1p-53;
}

/* In [0, 1). */
static inline double random_uniform(random_stream *stream)
{
    return random_fraction(random_next(stream));
}

/* From 0 to bound - 1 without bias; 0 if the bound is 0. */
uint32_t random_below(random_stream *stream, uint32_t bound);

/* A view for GSL's distributions that draws from `stream`. It needs no freeing:
 *     gsl_rng generator = random_as_gsl(&stream);
 *     double gap = gsl_ran_exponential(&generator, mean); */
gsl_rng random_as_gsl(random_stream *stream);

#endif

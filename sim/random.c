#include "sim/random.h"

static random_stream derive(uint64_t seed, uint64_t owner, uint64_t purpose)
{
    random_stream of_run = {random_mix(seed + RANDOM_STEP)};
    random_stream of_owner = {random_at(of_run, owner)};
    return (random_stream){random_at(of_owner, purpose)};
}

random_stream random_stream_numbered(uint64_t seed, uint64_t owner, uint32_t purpose)
{
    return derive(seed, owner, purpose);
}

random_stream random_stream_named(uint64_t seed, uint64_t owner, const char *purpose)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325); /* FNV-1a */
    for (const char *letter = purpose; *letter; letter++)
        hash = (hash ^ (uint8_t)*letter) * UINT64_C(0x100000001B3);
    return derive(seed, owner, hash | UINT64_C(1) << 63);
}

static uint32_t next_word(random_stream *stream)
{
    return (uint32_t)(random_next(stream) >> 32);
}

uint32_t random_below(random_stream *stream, uint32_t bound)
{
    /* Multiply and shift, redrawing the few words that would favour some results. */
    uint64_t product = (uint64_t)next_word(stream) * bound;
    if ((uint32_t)product < bound) {
        uint32_t surplus = (0U - bound) % bound;
        while ((uint32_t)product < surplus)
            product = (uint64_t)next_word(stream) * bound;
    }
    return (uint32_t)(product >> 32);
}

static void seed_for_gsl(void *stream, unsigned long seed)
{
    *(random_stream *)stream = derive(seed, 0, 0);
}

static unsigned long word_for_gsl(void *stream)
{
    return next_word(stream);
}

static double uniform_for_gsl(void *stream)
{
    return random_uniform(stream);
}

gsl_rng random_as_gsl(random_stream *stream)
{
    static const gsl_rng_type type = {.name = "splitmix64",
                                      .max = UINT32_MAX,
                                      .size = sizeof(random_stream),
                                      .set = seed_for_gsl,
                                      .get = word_for_gsl,
                                      .get_double = uniform_for_gsl};
    return (gsl_rng){.type = &type, .state = stream};
}

#include "radio_model/kernels.h"

#include <glib.h>
#include <string.h>

/* NOLINTBEGIN(bugprone-macro-parentheses): an attribute cannot be put in parentheses. */
#define DEFINE_KERNELS(width, TARGET)                                                                       \
    TARGET static void apply_distance_##width(float *values, size_t count, distance_law law)                \
    {                                                                                                       \
        for (size_t i = 0; i < count; i++)                                                                  \
            values[i] = power_at(values[i], law);                                                           \
    }                                                                                                       \
    TARGET static void add_noise_##width(float *restrict dbm, const uint32_t *restrict receivers,           \
                                         size_t count, uint32_t key, float deviation)                       \
    {                                                                                                       \
        for (size_t i = 0; i < count; i++)                                                                  \
            dbm[i] += deviation * normal_from(word_for(key, receivers[i]));                                 \
    }                                                                                                       \
    TARGET static void add_shadowing_##width(float *restrict dbm, const uint32_t *restrict receivers,       \
                                             size_t count, uint32_t key, uint32_t sender, float deviation)  \
    {                                                                                                       \
        for (size_t i = 0; i < count; i++)                                                                  \
            dbm[i] += deviation * normal_from(word_for_link(key, sender, receivers[i]));                    \
    }                                                                                                       \
    TARGET static void add_fading_##width(float *restrict dbm, const uint32_t *restrict receivers,          \
                                          size_t count, uint32_t key, uint32_t sender, fading_law law)      \
    {                                                                                                       \
        for (size_t i = 0; i < count; i++)                                                                  \
            dbm[i] += fade_from(word_for_link(key, sender, receivers[i]), law);                             \
    }                                                                                                       \
    TARGET static void convert_##width(float *restrict milliwatts, const float *restrict dbm, size_t count) \
    {                                                                                                       \
        for (size_t i = 0; i < count; i++)                                                                  \
            milliwatts[i] = to_milliwatts(dbm[i]);                                                          \
    }                                                                                                       \
    TARGET static void try_against_noise_##width(int32_t *restrict survives, const float *restrict snr_db,  \
                                                 const uint32_t *restrict receivers, size_t count,          \
                                                 const error_curve *restrict curve, error_draws draws)      \
    {                                                                                                       \
        for (size_t i = 0; i < count; i++)                                                                  \
            survives[i] = survives_noise(curve, draws, receivers[i], snr_db[i]);                            \
    }                                                                                                       \
    static const kernel_set width##_kernels = {#width,                                                      \
                                               apply_distance_##width,                                      \
                                               add_noise_##width,                                           \
                                               add_shadowing_##width,                                       \
                                               add_fading_##width,                                          \
                                               convert_##width,                                             \
                                               try_against_noise_##width};
/* NOLINTEND(bugprone-macro-parentheses) */

DEFINE_KERNELS(scalar, )
#ifdef __x86_64__
DEFINE_KERNELS(avx2, __attribute__((target("avx2"))))
DEFINE_KERNELS(avx512, __attribute__((target("avx512f,avx512vl,avx512dq"))))
#endif

const kernel_set *kernels_named(const char *name)
{
#ifdef __x86_64__
    if (strcmp(name, "avx512") == 0 && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512dq"))
        return &avx512_kernels;
    if (strcmp(name, "avx2") == 0 && __builtin_cpu_supports("avx2"))
        return &avx2_kernels;
#endif
    return strcmp(name, "scalar") == 0 ? &scalar_kernels : NULL;
}

static const char *forced_name(void)
{
    const char *name = g_getenv("TASIM_VECTOR");
    return name && *name ? name : NULL;
}

const kernel_set *kernels_chosen(void)
{
    const char *preferred[] = {forced_name(), "avx512", "avx2"};
    for (size_t i = 0; i < G_N_ELEMENTS(preferred); i++) {
        const kernel_set *kernels = preferred[i] ? kernels_named(preferred[i]) : NULL;
        if (kernels)
            return kernels;
    }
    return &scalar_kernels;
}

const char *kernels_choice_problem(void)
{
    const char *name = forced_name();
    if (name && !kernels_named(name))
        return "TASIM_VECTOR must be scalar, avx2 or avx512, and one that this processor has";
    return NULL;
}

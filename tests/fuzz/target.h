/* A fuzz target. libFuzzer drives it through entry.c, and fuzz_test.c replays its seeds and kept cases. */
#ifndef TESTS_FUZZ_TARGET_H
#define TESTS_FUZZ_TARGET_H

#include <glib.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *name;
    /* Optional: what all inputs share, which none may change. */
    void *(*prepare)(void);
    void (*release)(void *shared);
    /* Aborts if the input shows a fault. */
    void (*run)(const void *shared, const uint8_t *input, size_t length);
    /* Appends well-formed inputs, each a GByteArray. */
    void (*add_seeds)(const void *shared, GPtrArray *seeds);
} fuzz_target;

extern const fuzz_target loader_target, capture_target, tlv_target, node_target;

/* NULL past the last. */
static inline const fuzz_target *fuzz_target_at(size_t index)
{
    const fuzz_target *const targets[] = {&loader_target, &capture_target, &tlv_target, &node_target};
    return index < G_N_ELEMENTS(targets) ? targets[index] : NULL;
}

static inline GPtrArray *fuzz_seeds(const fuzz_target *target, const void *shared)
{
    GPtrArray *seeds = g_ptr_array_new_with_free_func((GDestroyNotify)g_byte_array_unref);
    target->add_seeds(shared, seeds);
    return seeds;
}

static inline GByteArray *fuzz_add_seed(GPtrArray *seeds, const void *bytes, size_t length)
{
    GByteArray *seed = g_byte_array_append(g_byte_array_new(), bytes, (guint)length);
    g_ptr_array_add(seeds, seed);
    return seed;
}

#endif

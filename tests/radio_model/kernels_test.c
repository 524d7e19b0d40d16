#include "radio_model/kernels.h"
#include "tests/support/suite.h"

#include <stdio.h>

/* The same bits are due from every compiler, optimisation level and vector width. */
START_TEST(every_vector_width_gives_the_same_bits)
{
    enum {
        COUNT = 1003
    };
    const char *width = (const char *[]){"scalar", "avx2", "avx512"}[_i];
    const kernel_set *kernels = kernels_named(width);
    if (!kernels) {
        ck_assert_str_ne(width, "scalar");
        printf("SKIPPED: this processor lacks %s\n", width);
        return;
    }
    uint32_t receivers[COUNT];
    float values[2][COUNT];
    for (uint32_t i = 0; i < COUNT; i++) {
        receivers[i] = 7 * i;
        values[0][i] = (float)(i * i) / 4;
    }
    kernels->apply_distance(values[0], COUNT, (distance_law){-40, 4.5F, 200000});
    kernels->add_shadowing(values[0], receivers, COUNT, 1, 500, 4);
    kernels->add_noise(values[0], receivers, COUNT, 2, 2);
    kernels->add_fading(values[0], receivers, COUNT, 3, 500, (fading_law){0.5F, 0.75F});
    kernels->convert_to_milliwatts(values[1], values[0], COUNT);
    g_autofree char *digest =
        g_compute_checksum_for_data(G_CHECKSUM_MD5, (const guchar *)values, sizeof values);
    ck_assert_str_eq(digest, "842962f77eb490bd452e6197e7392d8d");
}
END_TEST

START_TEST(the_vector_width_can_be_forced)
{
    g_autofree char *before = g_strdup(g_getenv("TASIM_VECTOR"));
    g_setenv("TASIM_VECTOR", "scalar", TRUE);
    ck_assert_str_eq(kernels_chosen()->name, "scalar");
    ck_assert_ptr_null(kernels_choice_problem());
    g_setenv("TASIM_VECTOR", "mmx", TRUE);
    assert_contains(kernels_choice_problem(), "avx2");
    g_setenv("TASIM_VECTOR", before ? before : "", TRUE);
}
END_TEST

void kernels_test(Suite *suite)
{
    TCase *tests = test_case(suite, "widths");
    tcase_add_loop_test(tests, every_vector_width_gives_the_same_bits, 0, 3);
    tcase_add_test(tests, the_vector_width_can_be_forced);
}

/* Replays each fuzz target's seeds, and the inputs in cases/ that once showed a fault. */
#include "test_paths.h"
#include "tests/fuzz/target.h"
#include "tests/support/suite.h"

static void add_cases(GPtrArray *inputs, const char *target)
{
    g_autoptr(GDir) cases = g_dir_open(TEST_SOURCE_DIR "/tests/fuzz/cases", 0, NULL);
    ck_assert_ptr_nonnull(cases);
    for (const char *name; (name = g_dir_read_name(cases));) {
        g_autofree char *path = g_build_filename(TEST_SOURCE_DIR "/tests/fuzz/cases", name, NULL);
        g_autofree char *bytes = NULL;
        gsize length = 0;
        ck_assert(g_file_get_contents(path, &bytes, &length, NULL));
        if (g_str_has_prefix(name, target))
            fuzz_add_seed(inputs, bytes, length);
    }
}

START_TEST(seeds_and_kept_cases_show_no_fault)
{
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    const fuzz_target *target = fuzz_target_at((size_t)_i);
    void *shared = target->prepare ? target->prepare() : NULL;
    g_autoptr(GPtrArray) inputs = fuzz_seeds(target, shared);
    ck_assert_uint_gt(inputs->len, 20);
    add_cases(inputs, target->name);
    for (guint i = 0; i < inputs->len; i++) {
        const GByteArray *input = inputs->pdata[i];
        g_autofree uint8_t *exact = g_memdup2(input->data, input->len);
        target->run(shared, exact, input->len);
    }
    if (target->release)
        target->release(shared);
}
END_TEST

void fuzz_test(Suite *suite)
{
    int targets = 0;
    while (fuzz_target_at((size_t)targets))
        targets++;
    tcase_add_loop_test(test_case(suite, "replay"), seeds_and_kept_cases_show_no_fault, 0, targets);
}

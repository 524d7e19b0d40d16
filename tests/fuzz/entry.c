/* What libFuzzer calls. TASIM_FUZZ_TARGET names the target; its seeds are written to TASIM_FUZZ_SEEDS. */
#include "tests/fuzz/target.h"

#include <stdlib.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *input, size_t length);

/* libFuzzer passes no context. */
static const fuzz_target *target;
static void *shared;

static void write_seeds(const char *folder)
{
    g_autoptr(GPtrArray) seeds = fuzz_seeds(target, shared);
    for (guint i = 0; i < seeds->len; i++) {
        const GByteArray *seed = seeds->pdata[i];
        g_autofree char *path = g_strdup_printf("%s/seed-%u", folder, i);
        g_autoptr(GError) error = NULL;
        g_file_set_contents_full(path, (const char *)seed->data, seed->len, G_FILE_SET_CONTENTS_NONE, 0666,
                                 &error);
        g_assert_no_error(error);
    }
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    for (size_t i = 0; !target && fuzz_target_at(i); i++)
        if (g_strcmp0(fuzz_target_at(i)->name, g_getenv("TASIM_FUZZ_TARGET")) == 0)
            target = fuzz_target_at(i);
    if (!target) {
        g_printerr("TASIM_FUZZ_TARGET must be loader, capture, tlv or node\n");
        exit(2);
    }
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    shared = target->prepare ? target->prepare() : NULL;
    if (g_getenv("TASIM_FUZZ_SEEDS"))
        write_seeds(g_getenv("TASIM_FUZZ_SEEDS"));
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t length)
{
    target->run(shared, input, length);
    return 0;
}

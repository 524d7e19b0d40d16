/* Runs the suites named on the command line, or all of them. */
#include "tests/support/suite.h"

#include <stdio.h>
#include <string.h>

#define REGISTERED(name) void name(Suite *suite);
#include "registry/suites.def"
#undef REGISTERED

static const struct {
    const char *file_stem;
    void (*add_tests)(Suite *suite);
} suites[] = {
#define REGISTERED(name) {#name, name},
#include "registry/suites.def"
#undef REGISTERED
};

int main(int argc, char **argv)
{
    SRunner *runner = srunner_create(NULL);
    g_autoptr(GStringChunk) names = g_string_chunk_new(1024);
    int chosen = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(suites); i++) {
        gssize length = (gssize)(strlen(suites[i].file_stem) - strlen("_test"));
        const char *name = g_string_chunk_insert_len(names, suites[i].file_stem, length);
        if (argc > 1 && !g_strv_contains((const char *const *)argv + 1, name))
            continue;
        Suite *suite = suite_create(name);
        suites[i].add_tests(suite);
        srunner_add_suite(runner, suite);
        chosen++;
    }
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    if (chosen < argc - 1)
        fprintf(stderr, "no such suite\n");
    return failed > 0 || chosen < argc - 1;
}

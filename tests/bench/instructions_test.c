/* Guards speed by the instructions that whole runs execute, which unlike their time do not depend on load. */
#include "build_kind.h"
#include "test_paths.h"
#include "tests/support/program.h"

#include <stdio.h>
#include <string.h>

#define COUNTS_FILE TEST_SOURCE_DIR "/tests/bench/instructions.ini"
#define HOW_TO_UPDATE "TASIM_UPDATE_COUNTS=1 build/tasim_tests instructions"

/* A gain is stored too, or a later loss of the same size would pass. */
#define MOST_GROWTH 1.05
#define MOST_SHRINKAGE 0.90

static const struct {
    const char *name, *arguments;
} workloads[] = {
    {"star", "scenarios/star-load.yaml --no-trace --set duration=60s --set nodes.senders.count=500 "
             "--set traffic.load.interval=10s"},
    {"stadium_with_capture", "scenarios/stadium-chat.yaml --set duration=1min --set traffic.chat.start=1s "
                             "--set traffic.chat.interval=20s --set traffic.chat.stop=1min"},
    {"mesh", "tests/bench/mesh.yaml --no-trace --set duration=30s"},
    {"mesh_start_up", "tests/bench/mesh.yaml --no-trace --set duration=1ms --set nodes.routers.count=1024 "
                      "--set nodes.sensors.count=3072 --set nodes.sensors.placement.width=1860 "
                      "--set nodes.sensors.placement.height=1860"},
    {"route_discovery", "tests/bench/mesh.yaml --no-trace --set duration=5s --set traffic.reports.count=1 "
                        "--set traffic.reports.interval=500s --set traffic.reports.choose=random"},
    {"walking", "scenarios/star-load.yaml --no-trace --set duration=60s --set nodes.senders.count=500 "
                "--set traffic.load.interval=10s "
                "--set 'nodes.senders.mobility={model: random_waypoint, area: [[-10, -10], [10, 10]]}'"},
};

/* The C library and Nettle choose their routines by processor. Under Valgrind all with these look alike. */
static const char *processor_kind(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("aes"))
        return "avx2";
#endif
    return "other";
}

static uint64_t count_instructions(const char *arguments)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *program = g_shell_quote(tasim_path());
    g_autofree char *counts = g_shell_quote(scratch_path(folder, "counts"));
    g_autofree char *out = g_shell_quote(scratch_path(folder, "out"));
    g_autofree char *command =
        g_strdup_printf("env TASIM_VECTOR=scalar valgrind --tool=cachegrind --cache-sim=no "
                        "--cachegrind-out-file=%s %s run %s --out %s",
                        counts, program, arguments, out);
    g_auto(GStrv) argv = NULL;
    ck_assert(g_shell_parse_argv(command, NULL, &argv, NULL));
    g_autoptr(program_result) result = program_run((const char *const *)argv);
    /* A shortened run may well fail its file's expectations. */
    ck_assert_msg(result->status <= 1 && scratch_has(folder, "out/results.json"), "%.1500s", result->err);
    const char *summary = strstr(scratch_read(folder, "counts"), "\nsummary: ");
    ck_assert_ptr_nonnull(summary);
    return g_ascii_strtoull(summary + strlen("\nsummary: "), NULL, 10);
}

static char *build_kind(void)
{
    return g_strdup_printf("%s processor=%s", BUILD_KIND, processor_kind());
}

static GKeyFile *stored_counts(void)
{
    GKeyFile *stored = g_key_file_new();
    if (!g_key_file_load_from_file(stored, COUNTS_FILE, G_KEY_FILE_KEEP_COMMENTS, NULL))
        g_error("cannot read " COUNTS_FILE);
    return stored;
}

static bool is_updating(void)
{
    return g_getenv("TASIM_UPDATE_COUNTS") != NULL;
}

START_TEST(a_run_executes_as_many_instructions_as_before)
{
    const char *name = workloads[_i].name;
    g_autofree char *kind = build_kind();
    g_autoptr(GKeyFile) stored = stored_counts();
    uint64_t count = count_instructions(workloads[_i].arguments);
    if (is_updating()) {
        g_key_file_set_uint64(stored, kind, name, count);
        ck_assert(g_key_file_save_to_file(stored, COUNTS_FILE, NULL));
    }
    double before = (double)g_key_file_get_uint64(stored, kind, name, NULL);
    double growth = (double)count / before;
    ck_assert_msg(growth <= MOST_GROWTH && growth >= MOST_SHRINKAGE,
                  "%s: %.0f instructions, against %.0f stored (%+.1f %%). If that is meant: " HOW_TO_UPDATE,
                  name, (double)count, before, 100 * (growth - 1));
}
END_TEST

void instructions_test(Suite *suite)
{
    g_autofree char *kind = build_kind();
    g_autoptr(GKeyFile) stored = stored_counts();
    if (!is_updating() && !g_key_file_has_group(stored, kind)) {
        printf("SKIPPED: no instruction counts are stored for [%s]\n", kind);
        fflush(stdout);
        return;
    }
    tcase_add_loop_test(test_heavy_case(suite, "counts"), a_run_executes_as_many_instructions_as_before, 0,
                        G_N_ELEMENTS(workloads));
}

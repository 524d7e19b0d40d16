#include "cli/command.h"
#include "test_paths.h"
#include "tests/support/program.h"

#include <netinet/in.h>
#include <stdio.h>
#include <unistd.h>

enum {
    NOT_INSTALLED = 77
};

#define OPTIONS                                                                                              \
    "--vary", "traffic.photo.InterframeDelay=10..14:2,20 ms", "--vary", "name=\"it's\",$HOME `id`", "--set", \
        "traffic.photo.size=4 kB", "--seed", "7", "--seeds", "2"

/* The caller closes the socket, so that two calls give two ports. */
static char *free_port(int *held)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t length = sizeof address;
    *held = socket(AF_INET, SOCK_STREAM, 0);
    ck_assert_int_eq(bind(*held, (struct sockaddr *)&address, length), 0);
    getsockname(*held, (struct sockaddr *)&address, &length);
    return g_strdup_printf("%u", ntohs(address.sin_port));
}

START_TEST(a_job_array_gives_the_files_of_a_local_sweep)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autofree char *yaml = NULL;
    ck_assert(g_file_get_contents("scenarios/partition-tuning.yaml", &yaml, NULL, NULL));
    const char *file = scratch_write(folder, "a \"b\".yaml", yaml),
               *preload = TEST_BUILD_DIR "/loopback_name.so";
    int held[2];
    g_autofree char *controller_port = free_port(&held[0]);
    g_autofree char *node_port = free_port(&held[1]);
    close(held[0]);
    close(held[1]);
    g_autoptr(program_result) cluster = run_program(
        "tests/slurm/with_slurm", scratch_path(folder, "cluster"), preload, controller_port, node_port,
        "tests/slurm/sweeps", scratch_path(folder, "."), tasim_path(), "a \"b\".yaml", OPTIONS);
    if (cluster->status == NOT_INSTALLED) {
        printf("SKIPPED: %s", cluster->out);
        return;
    }
    assert_exit(cluster, 0);
    g_autoptr(program_result) local =
        run_tasim("sweep", file, OPTIONS, "--out", scratch_path(folder, "local"));
    assert_exit(local, EXIT_DONE);

    assert_contains(scratch_read(folder, "whole.err"), "an array of 3 tasks");
    assert_contains(scratch_read(folder, "it's 100%a $x/slurm.log"), "Shard 3 of 3");
    ck_assert(scratch_same_bytes(folder, "local/runs.csv", "it's 100%a $x/runs.csv"));
    ck_assert(scratch_same_bytes(folder, "local/summary.csv", "it's 100%a $x/summary.csv"));
    ck_assert_str_eq(scratch_read(folder, "again.err"), "Resuming: 16 of 16 runs are already done\n");
    assert_contains(scratch_read(folder, "refused.err"), "invalid partition");
    assert_contains(scratch_read(folder, "refused.err"), "status 3");
    assert_contains(scratch_read(folder, "stopped.err"), "the Slurm job is cancelled");
    assert_contains(scratch_read(folder, "stopped.err"), "status 3");
    ck_assert_ptr_null(strstr(scratch_read(folder, "rejoined.err"), "Submitted"));
    ck_assert(scratch_same_bytes(folder, "local/runs.csv", "killed/runs.csv"));
}

START_TEST(without_sbatch_nothing_is_written)
{
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(program_result) result =
        run_program("env", "PATH=/nowhere", tasim_path(), "sweep", "scenarios/starter.yaml", "--slurm",
                    "--out", scratch_path(folder, "out"));
    assert_exit(result, EXIT_BAD_INPUT);
    assert_contains(result->err, "no sbatch");
    ck_assert(!scratch_has(folder, "out"));
}

void slurm_test(Suite *suite)
{
    tcase_add_test(test_heavy_case(suite, "cluster"), a_job_array_gives_the_files_of_a_local_sweep);
    tcase_add_test(test_case(suite, "no cluster"), without_sbatch_nothing_is_written);
}

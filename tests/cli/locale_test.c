#include "cli/tasim.h"
#include "tests/support/program.h"

#include <glib/gstdio.h>
#include <locale.h>
#include <sys/wait.h>
#include <unistd.h>

/* Both have a decimal comma. Turkish also has no plain capital of i, and the German one is not UTF-8. */
static const struct {
    const char *language, *encoding;
} locales[] = {{"tr_TR", "UTF-8"}, {"de_DE", "ISO-8859-1"}};

static const char scenario_text[] =
    "DURATION: 10.5s\n"
    "RADIO: {RSSI_NOISE: 1.5dB}\n"
    "nodes:\n"
    "  Zürich: {POSITION: [0.5, 0]}\n"
    "  İzmir: {role: END_DEVICE, placement: {type: csv, file: places.csv}}\n"
    "traffic:\n"
    "  café: {type: datagram, from: İzmir, to: Zürich, SIZE: 30, INTERVAL: 0.25s, arrivals: POISSON}\n"
    "expect:\n"
    "  - flows.café.latency_ms.mean > 0.5\n";

static const char *const commands[] = {
    "run ../café.yaml --out a",
    "run ../café.yaml --out b --set traffic.café.interval=0.125s",
    "compare a b --tolerance 2.5%",
    "decode a",
    "explain a",
    "report a",
    "sweep ../café.yaml --out sweep --vary radio.tx_power=-0.5..0.5:0.5 --seeds 2 -j 1",
    "report sweep",
    "test ../café.yaml",
    "run ../café.yaml --set duration=1,5s",
    "schema"};

typedef enum {
    AS_PROGRAM,
    AS_LIBRARY /* in a program that has taken on the user's locale */
} use;

static int run_in_child(use how, char **argv)
{
    if (!freopen("printed", "a", stdout) || !freopen("complaints", "a", stderr))
        return 100;
    if (how == AS_PROGRAM)
        return execv(tasim_path(), argv);
    int status = setlocale(LC_ALL, "") ? tasim_main((int)g_strv_length(argv), argv, NULL) : 101;
    fflush(stderr);
    return status;
}

/* Leaves in the subfolder `name` all that the commands write and print. */
static void run_commands(scratch *folder, const char *name, use how)
{
    ck_assert_int_eq(g_mkdir(scratch_path(folder, name), 0700), 0);
    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++) {
        g_autofree char *line = g_strconcat("tasim ", commands[i], NULL);
        g_auto(GStrv) argv = g_strsplit(line, " ", -1);
        fflush(stdout);
        pid_t child = fork();
        if (child == 0)
            _exit(chdir(scratch_path(folder, name)) == 0 ? run_in_child(how, argv) : 102);
        int status = 0;
        ck_assert_int_eq(waitpid(child, &status, 0), child);
        int expected = g_str_has_prefix(commands[i], "compare") ? 1 : strstr(commands[i], "1,5s") ? 2 : 0;
        ck_assert_msg(WIFEXITED(status) && WEXITSTATUS(status) == expected, "%s: %#x", line, status);
    }
}

static void enter_locale(scratch *folder, const char *language, const char *encoding)
{
    g_autoptr(program_result) made =
        run_program("localedef", "-i", language, "-f", encoding, scratch_path(folder, "made"));
    assert_exit(made, 0);
    g_setenv("LOCPATH", scratch_path(folder, ""), true);
    g_setenv("LC_ALL", "made", true);
    g_autoptr(program_result) mark = run_program("locale", "decimal_point");
    ck_assert_str_eq(mark->out, ",\n");
}

START_TEST(the_locale_changes_nothing)
{
    g_autoptr(scratch) folder = scratch_new();
    scratch_write(folder, "café.yaml", scenario_text);
    scratch_write(folder, "places.csv", "X POSITION;Y POSITION\n10,5;0\n-20,25;3\n");
    g_setenv("LC_ALL", "C", true);
    run_commands(folder, "plain", AS_PROGRAM);
    assert_contains(scratch_read(folder, "plain/printed"), "café");

    enter_locale(folder, locales[_i].language, locales[_i].encoding);
    for (use how = AS_PROGRAM; how <= AS_LIBRARY; how++) {
        const char *name = how == AS_PROGRAM ? "program" : "library";
        run_commands(folder, name, how);
        /* A sweep is tied to the program that began it, which for the library is this one. */
        g_autoptr(program_result) difference =
            run_program("diff", "-r", "--exclude=sweep-journal",
                        "--ignore-matching-lines=\"program\": ", scratch_path(folder, "plain"),
                        scratch_path(folder, name));
        assert_exit(difference, 0);
    }
}
END_TEST

void locale_test(Suite *suite)
{
    tcase_add_loop_test(test_heavy_case(suite, "locale"), the_locale_changes_nothing, 0,
                        G_N_ELEMENTS(locales));
}

#include "tests/support/program.h"

#include "test_paths.h"

#include <sys/wait.h>

void program_result_free(program_result *result)
{
    g_free(result->out);
    g_free(result->err);
    g_free(result);
}

program_result *program_run(const char *const *argv)
{
    program_result *result = g_new0(program_result, 1);
    g_autoptr(GError) error = NULL;
    int status = 0;
    bool started = g_spawn_sync(NULL, (char **)argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, &result->out,
                                &result->err, &status, &error);
    ck_assert_msg(started, "%s", error ? error->message : "");
    result->status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    return result;
}

const char *tasim_path(void)
{
    return TEST_BUILD_DIR "/tasim";
}

char *tshark_output(const char *capture, const char *key, ...)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_strv_builder_add_many(builder, "tshark", "-n", "-r", capture, NULL);
    if (key) {
        g_autofree char *option = g_strdup_printf("uat:zigbee_pc_keys:\"%s\",\"Normal\",\"test\"", key);
        g_strv_builder_add_many(builder, "-o", option, NULL);
    }
    va_list more;
    va_start(more, key);
    for (const char *argument; (argument = va_arg(more, const char *));)
        g_strv_builder_add(builder, argument);
    va_end(more);
    g_auto(GStrv) argv = g_strv_builder_end(builder);
    g_autoptr(program_result) result = program_run((const char *const *)argv);
    assert_exit(result, 0);
    return g_steal_pointer(&result->out);
}

unsigned tshark_count(const char *capture, const char *key, const char *filter)
{
    g_autofree char *lines =
        tshark_output(capture, key, "-Y", filter, "-T", "fields", "-e", "frame.number", NULL);
    return (unsigned)count_lines(lines);
}

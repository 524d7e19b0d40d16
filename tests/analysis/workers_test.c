#include "analysis/run.h"
#include "analysis/workers.h"
#include "scenarios/loader/document.h"
#include "tests/support/suite.h"

#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    GString *log;
    volatile sig_atomic_t interrupted;
} watcher;

static bool eventful_task(void *context G_GNUC_UNUSED, size_t task, GString *reply, GError **error)
{
    if (task == 1)
        raise(SIGKILL);
    if (task == 2)
        _exit(7);
    if (task == 3)
        return document_fail(error, NULL, "refused");
    g_string_set_size(reply, task * 100000); /* more than a socket holds */
    memset(reply->str, 'x', reply->len);
    return true;
}

static bool log_task(void *context, size_t task, const GString *reply, const GError *failure,
                     GError **error G_GNUC_UNUSED)
{
    watcher *seen = context;
    if (failure)
        g_string_append_printf(seen->log, "%zu:%s:%.24s|", task, g_quark_to_string(failure->domain),
                               failure->message);
    else
        g_string_append_printf(seen->log, "%zu:%zu|", task, strspn(reply->str, "x"));
    seen->interrupted = true;
    return true;
}

START_TEST(a_task_that_dies_loses_no_others_whatever_the_number_of_workers)
{
    g_autoptr(GString) log = g_string_new("");
    watcher seen = {log, false};
    ck_assert(
        workers_run(&(worker_tasks){6, (unsigned)_i, true, eventful_task, log_task, &seen, NULL}, NULL));
    ck_assert_str_eq(log->str, "0:0|1:tasim-worker-died:the run died of signal 9|"
                               "2:tasim-worker-died:the run ended its proces|3:tasim-input:refused|"
                               "4:400000|5:500000|");
}

static bool endless_task(void *context G_GNUC_UNUSED, size_t task, GString *reply G_GNUC_UNUSED,
                         GError **error G_GNUC_UNUSED)
{
    return task == 0 || pause() == 0;
}

START_TEST(an_interrupt_ends_busy_workers)
{
    g_autoptr(GString) log = g_string_new("");
    g_autoptr(GError) error = NULL;
    watcher seen = {log, false};
    ck_assert(
        !workers_run(&(worker_tasks){9, 2, false, endless_task, log_task, &seen, &seen.interrupted}, &error));
    ck_assert(error->domain == RUN_INTERRUPTED);
    ck_assert_int_eq(waitpid(-1, NULL, WNOHANG), -1);
}

void workers_test(Suite *suite)
{
    TCase *tests = test_case(suite, "workers");
    tcase_add_loop_test(tests, a_task_that_dies_loses_no_others_whatever_the_number_of_workers, 0, 4);
    tcase_add_test(tests, an_interrupt_ends_busy_workers);
}

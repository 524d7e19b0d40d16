/* Numbered tasks done by forked worker processes, so that a task that crashes loses no others. */
#ifndef ANALYSIS_WORKERS_H
#define ANALYSIS_WORKERS_H

#include <glib.h>
#include <signal.h>
#include <stdbool.h>

/* The worker died during the task, or none could be started. */
#define WORKER_DIED (g_quark_from_static_string("tasim-worker-died"))

enum {
    WORKERS_MOST = 512
};

typedef struct {
    size_t task_count;
    unsigned jobs; /* zero: one for each core that this process may use */
    bool in_order; /* `collect` is called by task number, and not as tasks finish */
    /* Runs in a worker, which has a copy of the caller's memory and does many tasks in turn: whatever it
     * changes, the caller never sees. It appends its answer to `reply`, or fails with an error. */
    bool (*work)(void *context, size_t task, GString *reply, GError **error);
    /* Runs in the caller, once for each task, with `reply` or else `failure`: the error that `work` gave, or
     * WORKER_DIED. Failing stops everything. */
    bool (*collect)(void *context, size_t task, const GString *reply, const GError *failure, GError **error);
    void *context;
    const volatile sig_atomic_t *interrupted; /* may be NULL; ends the workers at once, as RUN_INTERRUPTED */
} worker_tasks;

/* No worker outlives the call, or the caller's process. */
bool workers_run(const worker_tasks *tasks, GError **error);

/* Reads the text of a -j option; NULL gives zero. */
bool workers_parse_jobs(const char *text, unsigned *jobs, GError **error);

#endif

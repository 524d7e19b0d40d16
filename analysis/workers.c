#define _GNU_SOURCE /* for sched_getaffinity */

#include "analysis/workers.h"

#include "analysis/run.h"
#include "scenarios/loader/document.h"

#include <errno.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    INTERRUPT_CHECK_MS = 200
};

typedef struct {
    pid_t pid; /* zero while there is no process */
    int socket;
    size_t task;
} worker;

/* Followed by the name of the error's domain, if the task failed, and then the reply or the message. */
typedef struct {
    uint64_t text_length;
    uint32_t domain_length;
    int32_t code;
} answer_header;

typedef struct {
    GString *reply;
    GError *failure;
} answer;

typedef struct {
    const worker_tasks *tasks;
    worker *workers;
    size_t worker_count, handed_out, collected;
    GHashTable *early; /* task to answer, for those that wait their turn */
} pool;

static void answer_free(void *pointer)
{
    answer *given = pointer;
    if (given->reply)
        g_string_free(given->reply, true);
    g_clear_error(&given->failure);
    g_free(given);
}

static bool send_all(int socket, const void *bytes, size_t length)
{
    for (size_t done = 0; done < length;) {
        ssize_t count = send(socket, (const char *)bytes + done, length - done, MSG_NOSIGNAL);
        if (count < 0 && errno != EINTR)
            return false;
        done += (size_t)MAX(count, 0);
    }
    return true;
}

static bool receive_all(int socket, void *bytes, size_t length)
{
    for (size_t done = 0; done < length;) {
        ssize_t count = read(socket, (char *)bytes + done, length - done);
        if (count == 0 || (count < 0 && errno != EINTR))
            return false;
        done += (size_t)MAX(count, 0);
    }
    return true;
}

static bool do_task(const worker_tasks *tasks, size_t task, int socket)
{
    g_autoptr(GString) text = g_string_new("");
    g_autoptr(GError) error = NULL;
    answer_header header = {0};
    const char *domain = "";
    if (!tasks->work(tasks->context, task, text, &error)) {
        domain = g_quark_to_string(error->domain);
        header.code = error->code;
        g_string_assign(text, error->message);
    }
    header.text_length = text->len;
    header.domain_length = (uint32_t)strlen(domain);
    g_string_prepend(text, domain);
    g_string_prepend_len(text, (const char *)&header, sizeof header);
    return send_all(socket, text->str, text->len);
}

static _Noreturn void serve(const pool *all, int socket, pid_t parent)
{
    /* Ctrl-C reaches the whole process group, and is the parent's to act on. */
    signal(SIGINT, SIG_IGN);
    signal(SIGTERM, SIG_IGN);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    for (size_t i = 0; i < all->worker_count; i++)
        if (all->workers[i].pid)
            close(all->workers[i].socket);
    size_t task = 0;
    while (getppid() == parent && receive_all(socket, &task, sizeof task))
        if (!do_task(all->tasks, task, socket))
            break;
    _exit(0);
}

static bool start(const pool *all, worker *fresh, GError **error)
{
    int ends[2] = {-1, -1};
    pid_t parent = getpid();
    fflush(NULL);
    pid_t pid = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 ? fork() : -1;
    if (pid < 0)
        g_set_error(error, WORKER_DIED, 0, "cannot start a worker: %s; try a smaller -j", g_strerror(errno));
    if (pid <= 0 && ends[0] >= 0)
        close(ends[0]);
    if (pid == 0)
        serve(all, ends[1], parent);
    if (ends[1] >= 0)
        close(ends[1]);
    *fresh = (worker){.pid = MAX(pid, 0), .socket = ends[0]};
    return pid > 0;
}

/* Gives its wait status. */
static int stop(worker *old)
{
    int status = 0;
    kill(old->pid, SIGKILL);
    close(old->socket);
    while (waitpid(old->pid, &status, 0) < 0 && errno == EINTR)
        continue;
    old->pid = 0;
    return status;
}

static bool hand_out(pool *all, worker *idle, GError **error)
{
    if (all->handed_out == all->tasks->task_count) {
        if (idle->pid)
            stop(idle);
        return true;
    }
    if (!idle->pid && !start(all, idle, error))
        return false;
    idle->task = all->handed_out++;
    send_all(idle->socket, &idle->task, sizeof idle->task); /* a dead worker shows at the next read */
    return true;
}

static GError *death_of(worker *dead)
{
    int status = stop(dead);
    if (WIFSIGNALED(status))
        return g_error_new(WORKER_DIED, 0, "the run died of signal %d (%s)", WTERMSIG(status),
                           g_strsignal(WTERMSIG(status)));
    return g_error_new(WORKER_DIED, 0, "the run ended its process with status %d", WEXITSTATUS(status));
}

static answer *receive_answer(worker *busy)
{
    answer *given = g_new0(answer, 1);
    answer_header header = {0};
    g_autoptr(GString) text = g_string_new("");
    bool whole = receive_all(busy->socket, &header, sizeof header);
    if (whole) {
        g_string_set_size(text, header.domain_length + header.text_length);
        whole = receive_all(busy->socket, text->str, text->len);
    }
    if (!whole) {
        given->failure = death_of(busy);
    } else if (header.domain_length > 0) {
        g_autofree char *domain = g_strndup(text->str, header.domain_length);
        given->failure =
            g_error_new_literal(g_quark_from_string(domain), header.code, text->str + header.domain_length);
    } else {
        given->reply = g_steal_pointer(&text);
    }
    return given;
}

static bool collect_from(pool *all, size_t task, GError **error)
{
    const worker_tasks *tasks = all->tasks;
    for (const answer *given; (given = g_hash_table_lookup(all->early, &task)); task++) {
        if (tasks->in_order && task != all->collected)
            break;
        if (!tasks->collect(tasks->context, task, given->reply, given->failure, error))
            return false;
        g_hash_table_remove(all->early, &task);
        all->collected++;
    }
    return true;
}

static bool serve_ready_workers(pool *all, GError **error)
{
    struct pollfd waiting[WORKERS_MOST];
    size_t count = all->worker_count;
    for (size_t i = 0; i < count; i++)
        waiting[i] =
            (struct pollfd){.fd = all->workers[i].pid ? all->workers[i].socket : -1, .events = POLLIN};
    poll(waiting, count, INTERRUPT_CHECK_MS);
    if (all->tasks->interrupted && *all->tasks->interrupted) {
        g_set_error(error, RUN_INTERRUPTED, 0, "interrupted");
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (!waiting[i].revents)
            continue;
        size_t task = all->workers[i].task;
        g_hash_table_insert(all->early, g_memdup2(&task, sizeof task), receive_answer(&all->workers[i]));
        /* The worker goes on while its answer is dealt with. */
        if (!hand_out(all, &all->workers[i], error) || !collect_from(all, task, error))
            return false;
    }
    return true;
}

/* Unlike the number of processors, this heeds taskset and a batch system's binding. */
static size_t usable_cores(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (size_t)CPU_COUNT(&allowed)
                                                               : g_get_num_processors();
}

bool workers_run(const worker_tasks *tasks, GError **error)
{
    size_t jobs = tasks->jobs ? tasks->jobs : usable_cores();
    jobs = MIN(jobs, WORKERS_MOST);
    worker workers[WORKERS_MOST] = {0};
    pool all = {.tasks = tasks,
                .workers = workers,
                .worker_count = MIN(jobs, tasks->task_count),
                .early = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, answer_free)};
    bool going = true;
    for (size_t i = 0; going && i < all.worker_count; i++)
        going = hand_out(&all, &workers[i], error);
    while (going && all.collected < tasks->task_count)
        going = serve_ready_workers(&all, error);
    for (size_t i = 0; i < all.worker_count; i++)
        if (workers[i].pid)
            stop(&workers[i]);
    g_hash_table_unref(all.early);
    return going;
}

bool workers_parse_jobs(const char *text, unsigned *jobs, GError **error)
{
    guint64 number = 0;
    if (text && !g_ascii_string_to_unsigned(text, 10, 1, WORKERS_MOST, &number, NULL)) {
        g_set_error(error, INPUT_ERROR, 0, "-j takes a whole number from 1 to %d, not '%s'", WORKERS_MOST,
                    text);
        return false;
    }
    *jobs = (unsigned)number;
    return true;
}

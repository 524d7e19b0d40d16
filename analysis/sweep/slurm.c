#include "analysis/sweep/slurm.h"

#include "analysis/run.h"

enum {
    TICK_MS = 100,
    /* squeue loads the controller, so it is asked ever more rarely. */
    MOST_TICKS_BETWEEN_QUERIES = 300,
    TICKS_BETWEEN_READINGS = 10,
    MOST_FAILED_QUERIES = 10
};

bool slurm_check_installed(GError **error)
{
    g_autofree char *sbatch = g_find_program_in_path("sbatch");
    return sbatch ||
           document_fail(error, NULL,
                         "--slurm: there is no sbatch on the PATH; run this on a machine that submits "
                         "Slurm jobs, or leave --slurm out");
}

/* What it printed. */
static char *slurm_command(const char *const *argv, GError **error)
{
    g_autofree char *out = NULL;
    g_autofree char *err = NULL;
    int status = 0;
    if (!g_spawn_sync(NULL, (char **)argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, &out, &err, &status, error))
        return NULL;
    if (status == 0)
        return g_strstrip(g_steal_pointer(&out));
    g_set_error(error, SLURM_FAILED, 0, "%s failed: %s", argv[0], g_strstrip(err));
    return NULL;
}

/* The name is how a repeated command finds the job again. */
static char *job_name(const slurm_sweep *job)
{
    g_autofree char *folder = g_canonicalize_filename(job->work->options->out, NULL);
    g_autofree char *both = g_strconcat(job->identity, folder, NULL);
    g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, both, -1);
    return g_strdup_printf("tasim-%.12s", digest);
}

static void append_word(GString *script, const char *before, const char *word)
{
    g_autofree char *quoted = g_shell_quote(word);
    g_string_append_printf(script, "%s%s", before, quoted);
}

static void append_options(GString *script, const char *option, char *const *values)
{
    for (; values && *values; values++) {
        g_string_append_printf(script, " \\\n    %s=", option);
        append_word(script, "", *values);
    }
}

static char *job_script(const slurm_sweep *job, size_t tasks, const char *program)
{
    const study_options *options = job->work->options;
    g_autofree char *directory = g_get_current_dir();
    GString *script = g_string_new("#!/bin/sh\n");
    append_word(script, "cd ", directory);
    append_word(script, " || exit 3\nexec ", program);
    g_string_append_printf(
        script, " sweep --shard \"$SLURM_ARRAY_TASK_ID/%zu\" -j \"${SLURM_CPUS_PER_TASK:-1}\" --seeds %zu",
        tasks, job->options->seeds);
    if (options->keep_runs)
        g_string_append(script, " --keep-runs");
    append_options(script, "--seed", (char *[]){options->seed, NULL});
    append_options(script, "--set", options->settings);
    append_options(script, "--vary", options->varied);
    append_options(script, "--metric", options->metrics);
    append_options(script, "--out", (char *[]){options->out, NULL});
    append_word(script, " \\\n    -- ", options->file);
    return g_string_free(g_string_append_c(script, '\n'), false);
}

/* Slurm expands % in the name of a log, unless the name has a backslash, which it then takes for an escape.
 */
static char *log_option(const char *folder)
{
    g_autofree char *directory = g_get_current_dir();
    GString *option = g_string_new(folder);
    if (!g_path_is_absolute(folder))
        g_string_printf(option, "%s/%s", directory, folder);
    if (g_string_replace(option, "\\", "\\\\", 0) == 0)
        g_string_replace(option, "%", "%%", 0);
    g_string_prepend(option, "--output=");
    return g_string_free(g_string_append(option, "/slurm.log"), false);
}

bool slurm_submit(const slurm_sweep *job, GError **error)
{
    const char *out = job->work->options->out;
    size_t tasks = MIN(job->options->slurm_tasks, job->run_count);
    g_autofree char *program = g_file_read_link("/proc/self/exe", error);
    if (!program)
        return false;
    g_autofree char *script = job_script(job, tasks, program);
    g_autofree char *path = g_build_filename(*out == '-' ? "." : "", out, JOURNAL_FOLDER, "job.sh", NULL);
    if (!g_file_set_contents(path, script, -1, error))
        return false;
    g_autofree char *name = job_name(job);
    g_autofree char *array = g_strdup_printf("--array=1-%zu", tasks);
    g_autofree char *log = log_option(out);
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();
    g_strv_builder_add_many(words, "sbatch", log, "--open-mode=append", array, NULL);
    if (job->options->sbatch_options)
        g_strv_builder_addv(words, (const char **)job->options->sbatch_options);
    g_strv_builder_add_many(words, "--parsable", "--job-name", name, path, NULL);
    g_auto(GStrv) argv = g_strv_builder_end(words);
    g_autofree char *number = slurm_command((const char *const *)argv, error);
    if (number)
        study_note(job->work, "Submitted Slurm job %s, an array of %zu tasks", number, tasks);
    return number != NULL;
}

static bool cancel(const char *name, GError **error)
{
    g_autofree char *said = slurm_command(
        (const char *const[]){"scancel", "--user", g_get_user_name(), "--name", name, NULL}, error);
    if (said)
        g_set_error(error, RUN_INTERRUPTED, 0, "interrupted, and the Slurm job is cancelled");
    return false;
}

/* Until the next query is due, which is at once when the last run comes in. */
static bool watch_journal(const slurm_sweep *job, unsigned ticks, size_t at_start, GError **error)
{
    const study_options *options = job->work->options;
    bool complete = journal_count(job->runs) >= job->run_count;
    for (unsigned tick = 1; tick <= ticks && !(options->interrupted && *options->interrupted); tick++) {
        g_usleep(TICK_MS * 1000UL);
        if (complete || (tick % TICKS_BETWEEN_READINGS != 0 && tick < ticks))
            continue;
        if (!journal_read(job->runs, options->out, error))
            return false;
        size_t done = journal_count(job->runs);
        if (done >= job->run_count)
            break;
        if (options->progress)
            options->progress(options->context,
                              (double)(done - at_start) / (double)(job->run_count - at_start));
    }
    return true;
}

bool slurm_wait(const slurm_sweep *job, GError **error)
{
    const study_options *options = job->work->options;
    g_autofree char *name = job_name(job);
    const char *const query[] = {"squeue", "--noheader", "--all",       "--user", g_get_user_name(),
                                 "--name", name,         "--format=%i", NULL};
    size_t at_start = journal_count(job->runs);
    unsigned failures = 0, ticks = 2;
    for (bool seen = false;; seen = true) {
        g_autoptr(GError) trouble = NULL;
        g_autofree char *queued = slurm_command(query, &trouble);
        failures = queued ? 0 : failures + 1;
        if (options->interrupted && *options->interrupted)
            return cancel(name, error);
        if (queued && !*queued)
            return journal_read(job->runs, options->out, error);
        if (!queued && (!seen || failures == MOST_FAILED_QUERIES)) {
            g_propagate_error(error, g_steal_pointer(&trouble));
            return false;
        }
        size_t before = journal_count(job->runs);
        if (!watch_journal(job, ticks, at_start, error))
            return false;
        bool just_completed = before < job->run_count && journal_count(job->runs) >= job->run_count;
        ticks = just_completed ? 2 : MIN(ticks + ticks / 2, MOST_TICKS_BETWEEN_QUERIES);
    }
}

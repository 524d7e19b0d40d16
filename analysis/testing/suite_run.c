#include "analysis/testing/suite_run.h"

#include "analysis/results.h"
#include "analysis/run.h"
#include "analysis/summary.h"
#include "analysis/workers.h"
#include "traces/output_folder.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    FAILURES_SHOWN = 5,
    WARNINGS_SHOWN = 10
};

typedef struct {
    guint scenario;
    uint64_t seed;
} suite_task;

typedef struct {
    const suite_options *options;
    GArray *scenarios, *tasks;
} suite;

static void clear_expectation(void *entry)
{
    g_free(((tested_expectation *)entry)->name);
    g_string_free(((tested_expectation *)entry)->failures, true);
}

static void clear_scenario(void *entry)
{
    tested_scenario *tested = entry;
    g_free(tested->path);
    g_free(tested->kept);
    g_clear_pointer(&tested->source, scenario_source_free);
    g_array_unref(tested->expectations);
    g_ptr_array_unref(tested->warnings);
    g_clear_error(&tested->error);
}

static void add_file(suite *all, const char *path)
{
    tested_scenario tested = {.path = g_strdup(path),
                              .seeds = 1,
                              .warnings = g_ptr_array_new_with_free_func(g_free),
                              .expectations = g_array_new(false, false, sizeof(tested_expectation))};
    g_array_set_clear_func(tested.expectations, clear_expectation);
    tested.source = scenario_source_read(path, &tested.error);
    g_autoptr(scenario) plan =
        tested.source ? scenario_build(tested.source, &all->options->loading, &tested.error) : NULL;
    if (plan) {
        tested.first_seed = plan->seed;
        tested.seeds = plan->seeds;
        for (guint i = 0; i < plan->warnings->len; i++)
            g_ptr_array_add(tested.warnings, g_strdup(plan->warnings->pdata[i]));
    }
    for (uint32_t i = 0; i < tested.seeds; i++)
        g_array_append_vals(all->tasks, &(suite_task){all->scenarios->len, tested.first_seed + i}, 1);
    g_array_append_val(all->scenarios, tested);
}

static int by_name(const void *one, const void *other)
{
    return strcmp(*(char *const *)one, *(char *const *)other);
}

static bool add_folder(suite *all, const char *folder, GError **error)
{
    g_autoptr(GDir) listing = g_dir_open(folder, 0, error);
    if (!listing)
        return false;
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    for (const char *name; (name = g_dir_read_name(listing));)
        if (name[0] != '.')
            g_ptr_array_add(paths, g_build_filename(folder, name, NULL));
    g_ptr_array_sort(paths, by_name);
    for (guint i = 0; i < paths->len; i++) {
        const char *path = paths->pdata[i];
        g_autofree char *lower = g_ascii_strdown(path, -1);
        if (!g_file_test(path, G_FILE_TEST_IS_DIR)) {
            if (g_str_has_suffix(lower, ".yaml") || g_str_has_suffix(lower, ".yml"))
                add_file(all, path);
        } else if (!g_file_test(path, G_FILE_TEST_IS_SYMLINK) && !output_folder_is_ours(path) &&
                   !add_folder(all, path, error)) {
            return false;
        }
    }
    return true;
}

static bool add_path(suite *all, const char *path, GError **error)
{
    guint before = all->scenarios->len;
    if (!g_file_test(path, G_FILE_TEST_IS_DIR))
        add_file(all, path);
    else if (!add_folder(all, path, error))
        return false;
    if (all->scenarios->len == before)
        g_set_error(error, INPUT_ERROR, 0, "%s: there is no .yaml file in this folder", path);
    return all->scenarios->len > before;
}

static json_t *run_seed(const suite *all, const tested_scenario *tested, uint64_t seed, const char *out,
                        GError **error)
{
    scenario_options loading = all->options->loading;
    loading.has_seed = true;
    loading.seed = seed;
    g_autoptr(scenario) plan = scenario_build(tested->source, &loading, error);
    return plan ? run_scenario(plan, &(run_options){.out = out, .trace = true}, error) : NULL;
}

static bool work(void *context, size_t index, GString *reply, GError **error)
{
    const suite *all = context;
    suite_task task = g_array_index(all->tasks, suite_task, index);
    const tested_scenario *tested = &g_array_index(all->scenarios, tested_scenario, task.scenario);
    if (tested->error) {
        g_propagate_error(error, g_error_copy(tested->error));
        return false;
    }
    g_autoptr(json_t) results = run_seed(all, tested, task.seed, NULL, error);
    if (!results)
        return false;
    g_autoptr(json_t) judged = json_pack("{sOsO}", "expectations", json_object_get(results, "expectations"),
                                         "warnings", json_object_get(results, "warnings"));
    char *text = json_dumps(judged, 0);
    g_string_append(reply, text);
    free(text);
    return true;
}

/* YAML lets an expectation run over several lines. */
static char *on_one_line(const char *text)
{
    return g_strchomp(g_strdelimit(g_strdup(text), "\r\n", ' '));
}

static void record_verdict(tested_scenario *tested, guint index, const json_t *verdict, uint64_t seed)
{
    if (index == tested->expectations->len) {
        tested_expectation first = {on_one_line(json_string_value(json_object_get(verdict, "expectation"))),
                                    0, g_string_new("")};
        g_array_append_val(tested->expectations, first);
    }
    if (json_is_true(json_object_get(verdict, "passed")))
        return;
    tested_expectation *expected = &g_array_index(tested->expectations, tested_expectation, index);
    g_autofree char *summary = summary_of_expectation(verdict);
    g_autofree char *line = on_one_line(summary);
    if (expected->failed_seeds++ < FAILURES_SHOWN)
        g_string_append_printf(expected->failures, "seed %" PRIu64 ": %s\n", seed, line);
    if (!tested->failed)
        tested->first_failed_seed = seed;
    tested->failed = true;
}

static gboolean ends_with(gconstpointer text, gconstpointer ending)
{
    return g_str_has_suffix(text, ending);
}

/* Seeds may name different nodes, so there can be as many warnings as seeds. */
static void record_warning(tested_scenario *tested, const char *text, uint64_t seed)
{
    if (tested->run_warnings == WARNINGS_SHOWN ||
        g_ptr_array_find_with_equal_func(tested->warnings, text, ends_with, NULL))
        return;
    tested->run_warnings++;
    g_ptr_array_add(tested->warnings, g_strdup_printf("%s, seed %" PRIu64 ": %s", tested->path, seed, text));
}

/* Runs are repeatable, so only one that failed has to be captured. */
static void keep_failure(const suite *all, tested_scenario *tested)
{
    g_autofree char *name = g_strdup_printf("%s-seed-%" PRIu64, tested->path, tested->first_failed_seed);
    g_autofree char *safe = output_safe_name(name);
    g_autofree char *folder = g_build_filename(all->options->out, safe, NULL);
    g_autoptr(json_t) results = run_seed(all, tested, tested->first_failed_seed, folder, &tested->error);
    if (results)
        tested->kept = g_steal_pointer(&folder);
}

static void finish_scenario(const suite *all, tested_scenario *tested)
{
    for (guint i = 0; i < tested->expectations->len; i++) {
        tested_expectation *expected = &g_array_index(tested->expectations, tested_expectation, i);
        uint32_t more = expected->failed_seeds - MIN(expected->failed_seeds, FAILURES_SHOWN);
        if (more > 0)
            g_string_append_printf(expected->failures, "and on %u more seed%s\n", more, more == 1 ? "" : "s");
    }
    if (tested->failed && !tested->error && all->options->out)
        keep_failure(all, tested);
}

static bool collect(void *context, size_t index, const GString *reply, const GError *failure, GError **error)
{
    (void)error;
    const suite *all = context;
    suite_task task = g_array_index(all->tasks, suite_task, index);
    tested_scenario *tested = &g_array_index(all->scenarios, tested_scenario, task.scenario);
    if (failure && !tested->error) {
        tested->error = g_error_copy(failure);
        if (tested->seeds > 1 || failure->domain != INPUT_ERROR)
            g_prefix_error(&tested->error, "seed %" PRIu64 ": ", task.seed);
    }
    g_autoptr(json_t) judged = failure ? NULL : json_loadb(reply->str, reply->len, 0, NULL);
    const json_t *verdicts = json_object_get(judged, "expectations"),
                 *warnings = json_object_get(judged, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++)
        record_warning(tested, json_string_value(json_array_get(warnings, i)), task.seed);
    for (guint i = 0; i < json_array_size(verdicts); i++)
        record_verdict(tested, i, json_array_get(verdicts, i), task.seed);
    if (++tested->seeds_done == tested->seeds)
        finish_scenario(all, tested);
    all->options->advanced(all->options->context, tested, (double)(index + 1) / all->tasks->len);
    return true;
}

GArray *suite_run(const char *const *paths, const suite_options *options, GError **error)
{
    g_autoptr(GArray) scenarios = g_array_new(false, false, sizeof(tested_scenario));
    g_autoptr(GArray) tasks = g_array_new(false, false, sizeof(suite_task));
    g_array_set_clear_func(scenarios, clear_scenario);
    suite all = {options, scenarios, tasks};
    for (; *paths; paths++)
        if (!add_path(&all, *paths, error))
            return NULL;
    worker_tasks batch = {.task_count = tasks->len,
                          .jobs = options->jobs,
                          .in_order = true,
                          .work = work,
                          .collect = collect,
                          .context = &all,
                          .interrupted = options->interrupted};
    return workers_run(&batch, error) ? g_steal_pointer(&scenarios) : NULL;
}

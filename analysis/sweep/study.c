#include "analysis/sweep/study.h"

#include "analysis/result_path.h"
#include "analysis/results.h"
#include "analysis/run.h"
#include "analysis/sweep/parameter.h"
#include "analysis/sweep/store.h"
#include "analysis/workers.h"
#include "scenarios/loader/input_limits.h"
#include "scenarios/loader/yaml_writer.h"
#include "version.h"

#include <glib/gstdio.h>
#include <string.h>

void study_note(const study *work, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (work->options->note)
        work->options->note(work->options->context, text);
}

static bool add_parameter(study *work, const char *text, GError **error)
{
    if (work->grid.count == GRID_MOST_PARAMETERS)
        return document_fail(error, NULL, "--vary: at most %d paths can be varied", GRID_MOST_PARAMETERS);
    sweep_parameter *added = &work->grid.parameters[work->grid.count];
    if (!parameter_parse(text, work->written, added, work->warnings, error))
        return false;
    work->grid.count++;
    for (const sweep_parameter *other = work->grid.parameters; other < added; other++)
        if (names_match(other->path, added->path))
            return document_fail(error, NULL, "--vary: %s is given twice; list all its values in one option",
                                 added->path);
    return grid_size(work->grid) <= (double)LIMIT_SEED ||
           document_fail(error, NULL, "--vary: the grid has too many points; use larger steps");
}

study *study_new(const study_options *options, char *const *more_metrics, GError **error)
{
    g_autoptr(GStrvBuilder) metrics = g_strv_builder_new();
    if (more_metrics)
        g_strv_builder_addv(metrics, (const char **)more_metrics);
    if (options->metrics)
        g_strv_builder_addv(metrics, (const char **)options->metrics);
    g_autoptr(study) work = g_new(study, 1);
    *work = (study){.options = options,
                    .grid.parameters = g_new0(sweep_parameter, GRID_MOST_PARAMETERS),
                    .metrics = g_strv_builder_end(metrics),
                    .inputs = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free),
                    .input_list = g_ptr_array_new_with_free_func(g_free),
                    .warnings = warning_filter_new(options->note, options->context)};
    scenario_options loading = {.settings = (const char *const *)options->settings,
                                .has_seed = options->seed != NULL,
                                .extension = options->extension};
    if (options->seed && !scenario_parse_seed(options->seed, &loading.seed, error))
        return NULL;
    work->source = scenario_source_read(options->file, error);
    work->written = work->source ? scenario_build(work->source, &loading, error) : NULL;
    if (!work->written)
        return NULL;
    if (work->written->seed > (uint64_t)LIMIT_SEED - STUDY_MOST_RUNS) {
        document_fail(error, NULL, "the seed leaves no room for those after it; choose a smaller --seed");
        return NULL;
    }
    for (char **text = options->varied; text && *text; text++)
        if (!add_parameter(work, *text, error))
            return NULL;
    return g_steal_pointer(&work);
}

void study_free(study *work)
{
    for (size_t i = 0; i < work->grid.count; i++)
        parameter_clear(&work->grid.parameters[i]);
    g_free(work->grid.parameters);
    g_clear_pointer(&work->written, scenario_free);
    g_clear_pointer(&work->source, scenario_source_free);
    g_strfreev(work->metrics);
    g_hash_table_unref(work->inputs);
    g_ptr_array_unref(work->input_list);
    warning_filter_free(work->warnings);
    g_free(work);
}

static scenario *build(const study *work, run_key key, GError **error)
{
    g_auto(GStrv) varied = grid_settings(work->grid, key.point);
    scenario_options loading = {(const char *const *)work->options->settings, (const char *const *)varied,
                                true, key.seed, work->options->extension};
    return scenario_build(work->source, &loading, error);
}

static bool needs_nodes(const study *work)
{
    for (char **path = work->metrics; *path; path++)
        if (g_ascii_strncasecmp(*path, "nodes", strlen("nodes")) == 0)
            return true;
    return false;
}

static char *file_stamp(const char *path)
{
    GStatBuf status = {0};
    g_stat(path, &status);
    return g_strdup_printf("%lld %lld.%ld", (long long)status.st_size, (long long)status.st_mtim.tv_sec,
                           status.st_mtim.tv_nsec);
}

typedef struct {
    study *work;
    const size_t *points;
    char **refusals;
} checking;

static bool check_metrics(const study *work, const scenario *plan, GError **error)
{
    world *created = world_create(plan, error);
    if (!created)
        return false;
    g_autoptr(json_t) blank = results_collect(created);
    if (needs_nodes(work))
        results_add_nodes(blank, created);
    world_destroy(created);
    double value = 0;
    for (char **path = work->metrics; *path; path++)
        if (!result_lookup(blank, *path, &value, error))
            return false;
    return true;
}

/* Replies with strings, each after a letter that says whether it is an input file or a warning. */
static bool check_point(void *context, size_t task, GString *reply, GError **error)
{
    const checking *check = context;
    const study *work = check->work;
    g_autoptr(scenario) plan =
        build(work, (run_key){check->points ? check->points[task] : task, work->written->seed}, error);
    if (!plan || !run_check(plan, error) || (*work->metrics && !check_metrics(work, plan, error)))
        return false;
    for (const char *const *path = scenario_input_files(plan); *path; path++)
        g_string_append_printf(reply, "i%s%c", *path, 0);
    for (guint i = 0; i < plan->warnings->len; i++)
        g_string_append_printf(reply, "w%s%c", (char *)plan->warnings->pdata[i], 0);
    return true;
}

static bool take_check(void *context, size_t task, const GString *reply, const GError *failure,
                       GError **error)
{
    const checking *check = context;
    study *work = check->work;
    if (failure && failure->domain == WORKER_DIED)
        return true; /* its runs will say so, and the others can go on */
    if (failure) {
        g_auto(GStrv) settings = grid_settings(work->grid, check->points ? check->points[task] : task);
        g_autofree char *point = g_strjoinv(" ", settings);
        g_autofree char *message =
            g_strconcat(failure->message, *point ? "\n  at the point " : "", point, NULL);
        if (check->refusals)
            check->refusals[task] = g_steal_pointer(&message);
        else
            g_set_error_literal(error, failure->domain, failure->code, message);
        return check->refusals != NULL;
    }
    for (const char *item = reply->str; item < reply->str + reply->len; item += strlen(item) + 1) {
        if (*item == 'w') {
            warning_filter_add(work->warnings, item + 1);
        } else if (!g_hash_table_contains(work->inputs, item + 1)) {
            char *path = g_strdup(item + 1);
            g_ptr_array_add(work->input_list, path);
            g_hash_table_insert(work->inputs, path, file_stamp(path));
        }
    }
    return true;
}

bool study_check(study *work, const size_t *points, size_t count, char **refusals, GError **error)
{
    checking check = {work, points, refusals};
    return workers_run(&(worker_tasks){count, work->options->jobs, true, check_point, take_check, &check,
                                       work->options->interrupted},
                       error);
}

static json_t *file_digest(const char *path, GError **error)
{
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, false, error);
    if (!file)
        return NULL;
    g_autoptr(GBytes) bytes = g_mapped_file_get_bytes(file);
    g_autofree char *digest = g_compute_checksum_for_bytes(G_CHECKSUM_MD5, bytes);
    return json_string(digest);
}

json_t *study_definition(const study *work, const char *kind, GError **error)
{
    g_autoptr(json_t) inputs = json_array();
    for (guint i = 0; i < work->input_list->len; i++)
        if (json_array_append_new(inputs, file_digest(work->input_list->pdata[i], error)) != 0)
            return NULL;
    json_t *program = file_digest("/proc/self/exe", error);
    if (!program)
        return NULL;
    json_t *parameters = json_array(), *metrics = json_array();
    for (size_t i = 0; i < work->grid.count; i++)
        json_array_append_new(parameters, parameter_to_json(&work->grid.parameters[i]));
    for (char **path = work->metrics; *path; path++)
        json_array_append_new(metrics, json_string(*path));
    g_autoptr(GHashTable) no_substitutes = g_hash_table_new(NULL, NULL);
    g_autofree char *text = yaml_write(work->written->written, no_substitutes);
    g_autofree char *name = g_utf8_make_valid(work->written->name, -1);
    json_t *definition = json_pack(
        "{si ss ss so ss ss sO sI so so}", "format", SWEEP_FORMAT, "kind", kind, "version", TASIM_VERSION,
        "program", program, "scenario", name, "scenario_text", text, "input_files", inputs, "first_seed",
        (json_int_t)work->written->seed, "metrics", metrics, "parameters", parameters);
    if (work->options->keep_runs && store_adopt_program(work->options->out, definition))
        study_note(
            work, "warning: %s holds runs of another tasim program, whose results may differ from this one's",
            work->options->out);
    return definition;
}

typedef struct {
    study *work;
    journal *runs;
    const run_key *keys;
} running;

/* Every run reads them anew, and must not mix two versions of one into a sweep. */
static bool check_inputs_unchanged(const study *work, const scenario *plan, GError **error)
{
    for (const char *const *path = scenario_input_files(plan); *path; path++) {
        const char *known = g_hash_table_lookup(work->inputs, *path);
        g_autofree char *stamp = file_stamp(*path);
        if (known && strcmp(known, stamp) != 0)
            return document_fail(error, NULL, "%s was changed during the sweep", *path);
    }
    return true;
}

static bool do_run(void *context, size_t task, GString *reply, GError **error)
{
    const running *batch = context;
    g_autoptr(scenario) plan = build(batch->work, batch->keys[task], error);
    g_autoptr(json_t) results =
        plan ? run_scenario(plan, &(run_options){.with_nodes = needs_nodes(batch->work)}, error) : NULL;
    if (!results || !check_inputs_unchanged(batch->work, plan, error))
        return false;
    record_write(reply, batch->keys[task], results, batch->work->metrics);
    return true;
}

static bool take_run(void *context, size_t task, const GString *reply, const GError *failure, GError **error)
{
    const running *batch = context;
    study *work = batch->work;
    g_autoptr(GString) failed = g_string_new("");
    if (failure)
        record_write_failure(failed, batch->keys[task], failure->message);
    if (!journal_add(batch->runs, failure ? failed->str : reply->str, error))
        return false;
    warning_filter_add_runs(work->warnings, work->grid, batch->runs, &batch->keys[task], 1);
    work->runs_done++;
    if (work->options->progress)
        work->options->progress(work->options->context,
                                (double)work->runs_done / (double)work->runs_expected);
    return true;
}

bool study_run(study *work, journal *runs, const run_key *keys, size_t count, GError **error)
{
    g_autofree run_key *missing = g_new(run_key, count);
    size_t missing_count = 0;
    for (size_t i = 0; i < count; i++) {
        const run_record *known = journal_find(runs, keys[i]);
        if (!known || known->error)
            missing[missing_count++] = keys[i];
    }
    warning_filter_add_runs(work->warnings, work->grid, runs, keys, count);
    work->runs_expected -= count - missing_count;
    running batch = {work, runs, missing};
    return workers_run(&(worker_tasks){missing_count, work->options->jobs, false, do_run, take_run, &batch,
                                       work->options->interrupted},
                       error);
}

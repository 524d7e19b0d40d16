#include "analysis/sweep/folder.h"

#include "analysis/results.h"
#include "analysis/sweep/csv.h"
#include "analysis/sweep/grid.h"
#include "analysis/sweep/parameter.h"
#include "analysis/sweep/store.h"
#include "analysis/sweep/table.h"

#include <math.h>
#include <string.h>

/* passed, fingerprint and error follow the metrics. */
enum {
    TRAILING_COLUMNS = 3
};

bool sweep_folder_exists(const char *path)
{
    g_autofree char *definition = g_build_filename(path, "sweep.json", NULL);
    return g_file_test(definition, G_FILE_TEST_EXISTS);
}

static size_t index_of(const char *const *texts, const char *text)
{
    for (size_t i = 0; text && texts[i]; i++)
        if (strcmp(texts[i], text) == 0)
            return i;
    return SWEEP_NONE;
}

size_t sweep_folder_metric(const sweep_folder *folder, const char *path)
{
    return index_of((const char *const *)folder->metrics, path);
}

size_t sweep_folder_run_count(const sweep_folder *folder)
{
    size_t runs = 0;
    for (size_t i = 0; i < folder->point_count; i++)
        runs += folder->points[i].run_count;
    return runs;
}

static size_t seed_column(const sweep_folder *folder)
{
    return folder->parameter_count + folder->is_tuning;
}

static bool read_headings(sweep_folder *folder, const GPtrArray *cells)
{
    size_t seed = seed_column(folder);
    if (!cells || cells->len < seed + 1 + TRAILING_COLUMNS || strcmp(cells->pdata[seed], "seed") != 0 ||
        strcmp(cells->pdata[cells->len - 1], "error") != 0)
        return false;
    folder->metric_count = cells->len - seed - 1 - TRAILING_COLUMNS;
    folder->metrics = g_new0(char *, folder->metric_count + 1);
    for (size_t i = 0; i < folder->metric_count; i++)
        folder->metrics[i] = g_strdup(cells->pdata[seed + 1 + i]);
    return true;
}

/* The last point if the row is its, else a new one. NULL if the row names none. */
static sweep_point *point_of_row(sweep_folder *folder, char **cells)
{
    size_t count = folder->parameter_count, choices[GRID_MOST_PARAMETERS] = {0};
    size_t stage = folder->is_tuning ? index_of(sweep_stage_names, cells[count]) : SWEEP_SEARCH;
    if (stage == SWEEP_NONE)
        return NULL;
    sweep_point *last = folder->point_count ? &folder->points[folder->point_count - 1] : NULL;
    bool same = last && last->stage == stage;
    for (size_t i = 0; i < count; i++) {
        choices[i] = index_of((const char *const *)folder->parameters[i].values, cells[i]);
        if (choices[i] == SWEEP_NONE && stage != SWEEP_DEFAULTS)
            return NULL;
        same = same && last->choices[i] == choices[i];
    }
    if (same)
        return last;
    folder->points = g_renew(sweep_point, folder->points, folder->point_count + 1);
    folder->points[folder->point_count] =
        (sweep_point){.stage = (sweep_stage)stage, .choices = g_memdup2(choices, sizeof choices)};
    return &folder->points[folder->point_count++];
}

static bool read_run(sweep_folder *folder, const GPtrArray *row)
{
    if (!row || row->len != seed_column(folder) + 1 + folder->metric_count + TRAILING_COLUMNS)
        return false;
    char **cells = (char **)row->pdata + seed_column(folder);
    char **trailing = cells + 1 + folder->metric_count;
    sweep_point *point = point_of_row(folder, (char **)row->pdata);
    guint64 seed = 0;
    if (!point || !g_ascii_string_to_unsigned(cells[0], 10, 0, G_MAXUINT64, &seed, NULL))
        return false;
    point->runs = g_renew(sweep_run, point->runs, point->run_count + 1);
    sweep_run *run = &point->runs[point->run_count++];
    *run = (sweep_run){seed, *trailing[2] ? g_strdup(trailing[2]) : NULL, g_strdup(trailing[1]),
                       strcmp(trailing[0], "1") == 0, g_new(double, folder->metric_count)};
    for (size_t i = 0; i < folder->metric_count; i++) {
        char *end = cells[1 + i];
        run->values[i] = *end ? g_ascii_strtod(cells[1 + i], &end) : NAN;
        if (*end)
            return false;
    }
    return true;
}

static bool read_runs(sweep_folder *folder, const char *path, GError **error)
{
    g_autofree char *file = g_build_filename(path, "runs.csv", NULL);
    g_autofree char *text = NULL;
    if (!g_file_get_contents(file, &text, NULL, NULL))
        return document_fail(error, NULL,
                             "%s has no runs.csv yet: repeat the command that started it, or join its shards "
                             "with tasim merge",
                             path);
    const char *cursor = text;
    for (size_t row = 1; row == 1 || *cursor; row++) {
        g_autoptr(GPtrArray) cells = csv_read_row(&cursor);
        if (!(row == 1 ? read_headings(folder, cells) : read_run(folder, cells)))
            return document_fail(error, NULL, "%s: row %zu is not as tasim wrote it", file, row);
    }
    table_summarize(folder);
    return true;
}

static bool has_every_run(const sweep_folder *folder, const json_t *definition)
{
    for (size_t i = 0; i < folder->point_count; i++)
        if (folder->points[i].run_count != (size_t)json_integer_value(json_object_get(definition, "seeds")))
            return false;
    return (double)folder->point_count ==
           grid_size((sweep_grid){folder->parameters, folder->parameter_count});
}

static bool read_row_number(const sweep_folder *folder, const json_t *entry, size_t *index)
{
    *index = (size_t)json_integer_value(json_object_get(entry, "summary_row")) - 1;
    return *index < folder->point_count && folder->points[*index].stage == SWEEP_CONFIRMATION;
}

static bool read_best(sweep_folder *folder, const char *path)
{
    g_autofree char *file = g_build_filename(path, "best.json", NULL);
    const json_t *best = folder->best_json = json_load_file(file, 0, NULL);
    const json_t *objectives = json_object_get(best, "objectives"),
                 *front = json_object_get(best, "pareto_front");
    if (json_array_size(objectives) < 1 || json_array_size(objectives) > G_N_ELEMENTS(folder->objectives) ||
        (size_t)json_integer_value(json_object_get(best, "runs")) != sweep_folder_run_count(folder))
        return false;
    folder->objective_count = json_array_size(objectives);
    for (size_t i = 0; i < folder->objective_count; i++) {
        const json_t *objective = json_array_get(objectives, i);
        folder->objectives[i].metric =
            sweep_folder_metric(folder, json_string_value(json_object_get(objective, "path")));
        folder->objectives[i].maximize =
            g_strcmp0(json_string_value(json_object_get(objective, "goal")), "maximize") == 0;
        if (folder->objectives[i].metric == SWEEP_NONE)
            return false;
    }
    folder->front_count = json_array_size(front);
    folder->front = g_new0(size_t, folder->front_count);
    for (size_t i = 0; i < folder->front_count; i++)
        if (!read_row_number(folder, json_array_get(front, i), &folder->front[i]))
            return false;
    return !json_is_true(json_object_get(best, "feasible")) || read_row_number(folder, best, &folder->best);
}

sweep_folder *sweep_folder_load(const char *path, GError **error)
{
    g_autoptr(json_t) definition = store_read_definition(path, error);
    if (!definition)
        return NULL;
    g_autoptr(sweep_folder) folder = table_new(definition);
    if (!folder)
        document_fail(error, NULL, "%s/sweep.json is damaged", path);
    else if (!read_runs(folder, path, error))
        return NULL;
    else if (folder->is_tuning && !read_best(folder, path))
        document_fail(error, NULL, "%s/best.json is missing, or does not go with runs.csv", path);
    else if (!folder->is_tuning && !has_every_run(folder, definition))
        document_fail(error, NULL, "%s/runs.csv lacks runs: repeat the command that started the sweep", path);
    else
        return g_steal_pointer(&folder);
    return NULL;
}

void sweep_folder_free(sweep_folder *folder)
{
    for (size_t i = 0; i < folder->parameter_count; i++)
        parameter_clear(&folder->parameters[i]);
    for (size_t i = 0; i < folder->point_count; i++) {
        sweep_point *point = &folder->points[i];
        for (size_t run = 0; run < point->run_count; run++) {
            g_free(point->runs[run].error);
            g_free(point->runs[run].fingerprint);
            g_free(point->runs[run].values);
        }
        g_free(point->choices);
        g_free(point->runs);
        g_free(point->metrics);
    }
    g_free(folder->scenario);
    g_free(folder->parameters);
    g_strfreev(folder->metrics);
    g_strfreev(folder->asked_metrics);
    g_free(folder->points);
    g_strfreev(folder->constraints);
    g_free(folder->front);
    json_decref(folder->best_json);
    g_free(folder);
}

char *sweep_point_label(const sweep_folder *folder, const sweep_point *point)
{
    GString *label = g_string_new("");
    for (size_t i = 0; i < folder->parameter_count && point->stage != SWEEP_DEFAULTS; i++)
        g_string_append_printf(label, "%s%s=%s", i ? " " : "", folder->parameters[i].path,
                               folder->parameters[i].values[point->choices[i]]);
    if (label->len == 0)
        g_string_assign(label, "the scenario as written");
    return g_string_free(label, false);
}

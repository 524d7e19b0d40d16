#include "analysis/tune/tune.h"

#include "analysis/sweep/parameter.h"
#include "analysis/sweep/store.h"
#include "analysis/sweep/table.h"
#include "analysis/tune/explorer.h"
#include "analysis/tune/search.h"
#include "analysis/tune/verdict.h"
#include "traces/json_values.h"

typedef struct {
    tune_problem problem;
    char *paths[TUNE_MOST_RESPONSES + 1]; /* of the responses; borrowed */
    study *work;
    journal *runs;
    GArray *rows;
} tuning;

static void tuning_clear(tuning *current)
{
    for (size_t i = 0; i < current->problem.constraint_count; i++)
        result_check_clear(&current->problem.constraints[i]);
    g_clear_pointer(&current->work, study_free);
    g_clear_pointer(&current->runs, journal_free);
    g_array_unref(current->rows);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(tuning, tuning_clear)

static bool run_trials(void *context, sweep_stage stage, trial *trials, size_t count, GError **error)
{
    tuning *current = context;
    g_autofree run_key *keys = g_new(run_key, count);
    for (size_t i = 0; i < count; i++) {
        table_row row = {stage, keys[i] = trials[i].key};
        g_array_append_val(current->rows, row);
    }
    if (!study_run(current->work, current->runs, keys, count, error))
        return false;
    for (size_t i = 0; i < count; i++)
        for (size_t response = 0; current->paths[response]; response++)
            trials[i].responses[response] = record_value(journal_find(current->runs, keys[i]),
                                                         g_quark_from_string(current->paths[response]));
    return true;
}

/* Gives, for each of the points as they were, why it was taken out or else NULL. */
static GPtrArray *remove_refused(study *work, GArray *points, GError **error)
{
    g_autoptr(GPtrArray) refusals = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_set_size(refusals, (int)points->len);
    size_t *all = (size_t *)points->data;
    if (!study_check(work, all, points->len, (char **)refusals->pdata, error))
        return NULL;
    guint kept = 0;
    for (guint i = 0; i < points->len; i++)
        if (!refusals->pdata[i])
            all[kept++] = all[i];
    g_array_set_size(points, kept);
    return g_steal_pointer(&refusals);
}

static bool admit(void *context, GArray *points, GError **error)
{
    g_autoptr(GPtrArray) refusals = remove_refused(((tuning *)context)->work, points, error);
    return refusals != NULL;
}

/* In a whole grid, a point that has a value which no admitted point has; otherwise SWEEP_NONE. */
static size_t point_with_useless_value(sweep_grid grid, const GArray *admitted)
{
    size_t choices[GRID_MOST_PARAMETERS];
    for (size_t parameter = 0; parameter < grid.count; parameter++) {
        g_autofree bool *used = g_new0(bool, grid.parameters[parameter].value_count);
        for (guint i = 0; i < admitted->len; i++) {
            grid_choices(grid, g_array_index(admitted, size_t, i), choices);
            used[choices[parameter]] = true;
        }
        grid_choices(grid, g_array_index(admitted, size_t, 0), choices);
        for (choices[parameter] = 0; choices[parameter] < grid.parameters[parameter].value_count;
             choices[parameter]++)
            if (!used[choices[parameter]])
                return grid_point(grid, choices);
    }
    return SWEEP_NONE;
}

/* An impossible combination is left out of the search, but a value that is wrong everywhere is a slip. */
static GArray *first_points(study *work, GError **error)
{
    const size_t as_written = SWEEP_NONE;
    if (!study_check(work, &as_written, 1, NULL, error))
        return NULL;
    g_autoptr(GArray) points = explorer_first_points(work->grid, work->written->seed);
    g_autoptr(GPtrArray) refusals = remove_refused(work, points, error);
    if (!refusals)
        return NULL;
    size_t slip = points->len == 0 ? 0 : SWEEP_NONE;
    if (points->len > 0 && refusals->len == grid_size(work->grid))
        slip = point_with_useless_value(work->grid, points);
    if (slip != SWEEP_NONE) {
        document_fail(error, NULL, "%s", (char *)refusals->pdata[slip]);
        return NULL;
    }
    guint first = 0;
    while (first < refusals->len && !refusals->pdata[first])
        first++;
    if (first < refusals->len)
        study_note(work, "warning: %u of %u points checked are impossible, and are left out. The first: %s",
                   refusals->len - points->len, refusals->len, (char *)refusals->pdata[first]);
    return g_steal_pointer(&points);
}

static bool read_goals(tuning *current, const tune_options *options, GError **error)
{
    tune_problem *problem = &current->problem;
    problem->objective_count = options->objective_count;
    for (size_t i = 0; i < options->objective_count; i++) {
        current->paths[i] = (char *)options->objectives[i];
        problem->maximize[i] = options->maximize[i];
    }
    if (options->objective_count > 1 && names_match(options->objectives[0], options->objectives[1]))
        return document_fail(error, NULL, "%s is given as an objective twice", options->objectives[0]);
    for (char **text = options->constraints; text && *text; text++) {
        if (problem->constraint_count == TUNE_MOST_CONSTRAINTS)
            return document_fail(error, NULL, "--subject-to: at most %d can be given", TUNE_MOST_CONSTRAINTS);
        result_check *constraint = &problem->constraints[problem->constraint_count];
        if (!result_check_parse(*text, constraint, error)) {
            g_prefix_error(error, "--subject-to: ");
            return false;
        }
        current->paths[problem->objective_count + problem->constraint_count++] = constraint->path;
    }
    return true;
}

static json_t *define(const study *work, const tune_options *options, GError **error)
{
    json_t *objectives = json_array(), *constraints = json_array();
    for (size_t i = 0; i < options->objective_count; i++)
        json_array_append_new(objectives, json_pack("{ss ss}", "path", options->objectives[i], "goal",
                                                    options->maximize[i] ? "maximize" : "minimize"));
    for (char **text = options->constraints; text && *text; text++)
        json_array_append_new(constraints, json_string(*text));
    json_t *definition = study_definition(work, "tuning", error);
    json_object_set_new(definition, "tuning",
                        json_pack("{so so sI}", "objectives", objectives, "constraints", constraints,
                                  "budget", (json_int_t)options->budget));
    return definition;
}

static size_t confirmed_row(const sweep_folder *table, size_t point)
{
    size_t row = 0;
    while (table->points[row].stage != SWEEP_CONFIRMATION ||
           grid_point((sweep_grid){table->parameters, table->parameter_count}, table->points[row].choices) !=
               point)
        row++;
    return row;
}

/* Gives the row of the best point, or of the closest if none is feasible. */
static size_t mark_answer(sweep_folder *table, const tuning *current, const GArray *front)
{
    table->objective_count = current->problem.objective_count;
    for (size_t i = 0; i < table->objective_count; i++) {
        table->objectives[i].metric = sweep_folder_metric(table, current->paths[i]);
        table->objectives[i].maximize = current->problem.maximize[i];
    }
    for (size_t i = 0; i < table->parameter_count; i++)
        table->points[table->defaults].choices[i] =
            parameter_written_choice(&table->parameters[i], current->work->written);
    size_t first = confirmed_row(table, g_array_index(front, appraisal, 0).point);
    if (g_array_index(front, appraisal, 0).standing >= STANDING_VIOLATES)
        return first;
    table->best = first;
    table->front_count = table->objective_count > 1 ? front->len : 0;
    table->front = g_new(size_t, table->front_count);
    for (size_t i = 0; i < table->front_count; i++)
        table->front[i] = confirmed_row(table, g_array_index(front, appraisal, i).point);
    return first;
}

static sweep_folder *conclude(const tuning *current, const json_t *definition, const GArray *front,
                              char **text, GError **error)
{
    g_autoptr(sweep_folder) table = table_new(definition);
    table_fill(table, current->runs, current->rows);
    if (table->metric_count == 0) {
        g_set_error(error, G_FILE_ERROR, G_FILE_ERROR_FAILED, "every run failed: %s",
                    table->points->runs->error);
        return NULL;
    }
    size_t row = mark_answer(table, current, front);
    verdict answer = {table, &current->problem, &table->points[row], current->work->written,
                      current->work->options->settings};
    table->best_json = verdict_json(&answer);
    if (!store_finish(current->work->options->out, definition, table, error))
        return NULL;
    *text = verdict_text(&answer);
    return g_steal_pointer(&table);
}

sweep_folder *tune_perform(const study_options *common, const tune_options *options, char **text,
                           GError **error)
{
    g_auto(tuning) current = {.problem = {.budget = options->budget, .run = run_trials, .admit = admit},
                              .rows = g_array_new(false, false, sizeof(table_row))};
    current.work = read_goals(&current, options, error) ? study_new(common, current.paths, error) : NULL;
    g_autoptr(GArray) points = current.work ? first_points(current.work, error) : NULL;
    g_autoptr(json_t) definition = points ? define(current.work, options, error) : NULL;
    current.runs = definition ? store_open(common->out, definition, common->restart, error) : NULL;
    if (!current.runs || !journal_start_file(current.runs, common->out, "all", error))
        return NULL;
    /* The search is deterministic, so going through it again finds the finished runs in the journal. */
    if (journal_count(current.runs) > 0)
        study_note(current.work, "Resuming: %zu runs are already done", journal_count(current.runs));
    current.problem.grid = current.work->grid;
    current.problem.first_seed = current.work->written->seed;
    current.problem.context = &current;
    current.work->runs_expected = options->budget;
    g_autoptr(GArray) front = search_run(&current.problem, points, error);
    return front ? conclude(&current, definition, front, text, error) : NULL;
}

#include "analysis/tune/verdict.h"

#include "analysis/sweep/overview.h"
#include "analysis/sweep/table.h"
#include "analysis/tune/snippet.h"
#include "traces/json_values.h"

#include <math.h>

static const sweep_point *defaults_of(const verdict *answer)
{
    return &answer->table->points[answer->table->defaults];
}

/* Seed by seed, and signed so that above zero is better than the defaults. */
static estimate gain_in(const verdict *answer, size_t objective)
{
    size_t metric = answer->table->objectives[objective].metric, count = answer->point->run_count;
    g_autofree double *before = g_new(double, count);
    g_autofree double *after = g_new(double, count);
    for (size_t i = 0; i < count; i++) {
        before[i] = defaults_of(answer)->runs[i].values[metric];
        after[i] = answer->point->runs[i].values[metric];
    }
    return answer->table->objectives[objective].maximize ? estimate_paired_difference(before, after, count)
                                                         : estimate_paired_difference(after, before, count);
}

typedef struct {
    estimate value;
    bool holds, certain; /* for the mean, and for its whole interval */
    size_t runs_holding;
} compliance;

static compliance compliance_of(const verdict *answer, const sweep_point *point, size_t index)
{
    const result_check *constraint = &answer->problem->constraints[index];
    size_t metric = sweep_folder_metric(answer->table, constraint->path);
    compliance found = {.value = point->metrics[metric]};
    found.holds = found.value.count == point->run_count && result_check_holds(constraint, found.value.mean);
    found.certain = found.holds && result_check_holds(constraint, found.value.low) &&
                    result_check_holds(constraint, found.value.high) &&
                    !(found.value.low < constraint->limit && constraint->limit < found.value.high);
    for (size_t i = 0; i < point->run_count; i++)
        found.runs_holding += result_check_holds(constraint, point->runs[i].values[metric]);
    return found;
}

static json_t *estimate_json(estimate value)
{
    return json_pack("{so so so sI}", "mean", json_measure(value.mean), "ci95_low", json_measure(value.low),
                     "ci95_high", json_measure(value.high), "n", (json_int_t)value.count);
}

/* A plain number or truth value as such, and anything else as the text that --set takes. */
static json_t *value_json(const char *text)
{
    json_t *value = json_loads(text, JSON_DECODE_ANY, NULL);
    if (json_is_number(value) || json_is_boolean(value))
        return value;
    json_decref(value);
    return json_string(text);
}

static json_t *point_json(const sweep_folder *table, const sweep_point *point)
{
    json_t *parameters = json_object(), *values = json_object();
    for (size_t i = 0; i < table->parameter_count; i++)
        json_object_set_new(parameters, table->parameters[i].path,
                            value_json(table->parameters[i].values[point->choices[i]]));
    for (size_t i = 0; i < table->objective_count; i++)
        json_object_set_new(values, table->metrics[table->objectives[i].metric],
                            estimate_json(point->metrics[table->objectives[i].metric]));
    return json_pack("{so so sI}", "parameters", parameters, "values", values, "summary_row",
                     (json_int_t)(point - table->points) + 1);
}

static json_t *objectives_json(const verdict *answer)
{
    const sweep_folder *table = answer->table;
    json_t *list = json_array();
    for (size_t i = 0; i < table->objective_count; i++) {
        size_t metric = table->objectives[i].metric;
        json_array_append_new(list, json_pack("{ss ss so so so}", "path", table->metrics[metric], "goal",
                                              table->objectives[i].maximize ? "maximize" : "minimize",
                                              "value", estimate_json(answer->point->metrics[metric]),
                                              "defaults", estimate_json(defaults_of(answer)->metrics[metric]),
                                              "gain", estimate_json(gain_in(answer, i))));
    }
    return list;
}

static json_t *constraints_json(const verdict *answer)
{
    json_t *list = json_array();
    for (size_t i = 0; i < answer->problem->constraint_count; i++) {
        compliance found = compliance_of(answer, answer->point, i);
        json_array_append_new(list,
                              json_pack("{ss so sb sb sI}", "check", answer->table->constraints[i], "value",
                                        estimate_json(found.value), "holds", found.holds, "interval_holds",
                                        found.certain, "runs_holding", (json_int_t)found.runs_holding));
    }
    return list;
}

json_t *verdict_json(const verdict *answer)
{
    const sweep_folder *table = answer->table;
    bool feasible = table->best != SWEEP_NONE;
    json_t *best =
        json_pack("{si sb sn sI sI}", "format", SWEEP_FORMAT, "feasible", feasible, "parameters", "runs",
                  (json_int_t)sweep_folder_run_count(table), "budget", (json_int_t)answer->problem->budget);
    if (feasible)
        json_object_update_new(best, point_json(table, answer->point));
    else
        json_object_set_new(best, "closest", point_json(table, answer->point));
    json_object_set_new(best, "fresh_seeds",
                        json_pack("{sI sI}", "first", (json_int_t)answer->point->runs->seed, "count",
                                  (json_int_t)answer->point->run_count));
    json_object_set_new(best, "objectives", objectives_json(answer));
    json_object_set_new(best, "constraints", constraints_json(answer));
    json_t *front = table->objective_count > 1 ? json_array() : NULL;
    for (size_t i = 0; i < table->front_count; i++)
        json_array_append_new(front, point_json(table, &table->points[table->front[i]]));
    if (front)
        json_object_set_new(best, "pareto_front", front);
    return best;
}

static void append_estimate(GString *text, const char *label, estimate value, size_t run_count)
{
    g_autofree char *figure = overview_estimate(value, run_count);
    g_string_append_printf(text, "\n  %-9s %s", label, figure);
}

static void append_objective(GString *text, const verdict *answer, size_t index)
{
    const sweep_folder *table = answer->table;
    size_t metric = table->objectives[index].metric, runs = answer->point->run_count;
    estimate before = defaults_of(answer)->metrics[metric], gain = gain_in(answer, index);
    g_string_append_printf(text, "\n%s %s", table->objectives[index].maximize ? "maximize" : "minimize",
                           table->metrics[metric]);
    append_estimate(text, table->best == SWEEP_NONE ? "closest" : "tuned", answer->point->metrics[metric],
                    runs);
    append_estimate(text, "defaults", before, runs);
    if (table->best != SWEEP_NONE && gain.count > 0) {
        append_estimate(text, "gain", gain, runs);
        char percent[G_ASCII_DTOSTR_BUF_SIZE];
        if (before.mean != 0)
            g_string_append_printf(
                text, " (%s %%)",
                g_ascii_formatd(percent, sizeof percent, "%.1f", 100 * gain.mean / fabs(before.mean)));
        if (!estimate_excludes_zero(gain))
            g_string_append(text, ": no clear difference from the defaults");
        else if (gain.mean < 0)
            g_string_append(text, ": worse than the defaults");
    }
    g_string_append_c(text, '\n');
}

static void append_compliance(GString *text, const verdict *answer, const char *label,
                              const sweep_point *point, size_t index)
{
    compliance found = compliance_of(answer, point, index);
    append_estimate(text, label, found.value, point->run_count);
    g_string_append_printf(text, ": %s; met in %zu of %zu runs",
                           found.certain ? "holds"
                           : found.holds ? "the mean holds, but its interval crosses the limit"
                                         : "does not hold",
                           found.runs_holding, point->run_count);
}

/* Such a point loses even if every fresh seed gives a value, which its figures would not show. */
static void append_search_gaps(GString *text, const verdict *answer)
{
    const sweep_folder *table = answer->table;
    sweep_grid grid = answer->problem->grid;
    for (const sweep_point *point = table->points; point < table->points + table->point_count; point++) {
        if (point->stage != SWEEP_SEARCH ||
            grid_point(grid, point->choices) != grid_point(grid, answer->point->choices))
            continue;
        size_t valued = point->run_count;
        for (size_t i = 0; i < table->objective_count; i++)
            valued = MIN(valued, point->metrics[table->objectives[i].metric].count);
        for (size_t i = 0; i < answer->problem->constraint_count; i++)
            valued = MIN(valued, compliance_of(answer, point, i).value.count);
        if (valued < point->run_count)
            g_string_append_printf(text, "In the search, %zu of its %zu runs gave no value.\n",
                                   point->run_count - valued, point->run_count);
    }
}

static void append_heading(GString *text, const verdict *answer)
{
    const sweep_folder *table = answer->table;
    size_t tried = 0;
    for (size_t i = 0; i < table->point_count; i++)
        tried += table->points[i].stage == SWEEP_SEARCH;
    g_string_append_printf(text, "%s: %zu runs, at %zu of %.0f points\n\n", table->scenario,
                           sweep_folder_run_count(table), tried, grid_size(answer->problem->grid));
    if (table->front_count > 0) {
        char *paths[] = {table->metrics[table->objectives[0].metric],
                         table->metrics[table->objectives[1].metric], NULL};
        g_string_append(text, "Pareto front:\n");
        overview_append_table(text, table, table->front, table->front_count, paths);
        g_string_append(text,
                        "These means also chose the front, so where intervals overlap they flatter it.\n");
        g_string_append_printf(text, "\nBest of those in %s:\n", paths[0]);
    } else if (table->best != SWEEP_NONE) {
        g_string_append(text, "Best:\n");
    } else {
        g_string_append_printf(text,
                               "Nothing feasible was found: no point %sgave a value in every run.\n"
                               "Widen the ranges%s or raise --budget. The closest, which is not an answer:\n",
                               *table->constraints ? "met the constraints on fresh seeds and " : "",
                               *table->constraints ? ", relax a constraint" : "");
    }
    for (size_t i = 0; i < table->parameter_count; i++)
        g_string_append_printf(text, "  %s = %s\n", table->parameters[i].path,
                               table->parameters[i].values[answer->point->choices[i]]);
}

char *verdict_text(const verdict *answer)
{
    const sweep_folder *table = answer->table;
    const sweep_point *point = answer->point;
    GString *text = g_string_new("");
    append_heading(text, answer);
    append_search_gaps(text, answer);
    g_string_append_printf(text, "\nOn %zu fresh seeds, as means with 95 %% intervals:\n", point->run_count);
    for (size_t i = 0; i < table->objective_count; i++)
        append_objective(text, answer, i);
    for (size_t i = 0; i < answer->problem->constraint_count; i++) {
        g_string_append_printf(text, "\nsubject to %s", table->constraints[i]);
        append_compliance(text, answer, table->best == SWEEP_NONE ? "closest" : "tuned", point, i);
        append_compliance(text, answer, "defaults", defaults_of(answer), i);
        g_string_append_c(text, '\n');
    }
    if (table->best == SWEEP_NONE)
        return g_string_free(text, false);
    if (sweep_point_passed(point) < point->run_count)
        g_string_append_printf(
            text,
            "\nAn expectation of the scenario failed in %zu of those runs. Only --subject-to "
            "constrains a tuning.\n",
            point->run_count - sweep_point_passed(point));
    g_autofree char *yaml = snippet_yaml(table, point, answer->written);
    g_string_append_printf(text, "\nTo use it, set in the scenario:\n\n%s", yaml);
    for (char *const *setting = answer->settings; setting && *setting; setting++) {
        g_autofree char *line = g_strdelimit(g_strdup(*setting), "\r\n", ' ');
        g_string_append_printf(text, "# measured with --set %s\n", line);
    }
    return g_string_free(text, false);
}

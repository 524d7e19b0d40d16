#include "analysis/sweep/table.h"

#include "analysis/sweep/csv.h"
#include "analysis/sweep/grid.h"
#include "analysis/sweep/parameter.h"
#include "traces/json_values.h"

const char *const sweep_stage_names[] = {"search", "confirmation", "defaults", NULL};

sweep_folder *table_new(const json_t *definition)
{
    const json_t *parameters = json_object_get(definition, "parameters");
    const json_t *tuning = json_object_get(definition, "tuning");
    g_autoptr(sweep_folder) table = g_new(sweep_folder, 1);
    *table = (sweep_folder){.is_tuning = tuning != NULL,
                            .scenario = g_strdup(json_string_value(json_object_get(definition, "scenario"))),
                            .parameters = g_new0(sweep_parameter, json_array_size(parameters)),
                            .parameter_count = json_array_size(parameters),
                            .asked_metrics = json_texts(json_object_get(definition, "metrics")),
                            .constraints = json_texts(json_object_get(tuning, "constraints")),
                            .best = SWEEP_NONE,
                            .defaults = SWEEP_NONE};
    bool whole = table->scenario && table->asked_metrics && table->constraints &&
                 table->parameter_count <= GRID_MOST_PARAMETERS;
    for (size_t i = 0; whole && i < table->parameter_count; i++)
        whole = parameter_from_json(json_array_get(parameters, i), &table->parameters[i]);
    return whole ? g_steal_pointer(&table) : NULL;
}

static int compare_rows(const void *one, const void *other)
{
    const table_row *first = one, *second = other;
    if (first->stage != second->stage)
        return first->stage < second->stage ? -1 : 1;
    if (first->key.point != second->key.point)
        return first->key.point < second->key.point ? -1 : 1;
    return (first->key.seed > second->key.seed) - (first->key.seed < second->key.seed);
}

/* A path that only later runs have goes beside its neighbour in the first of them. */
static GArray *all_paths(const journal *runs, const GArray *rows)
{
    GArray *paths = g_array_new(false, false, sizeof(GQuark));
    g_autoptr(GHashTable) known = g_hash_table_new(NULL, NULL);
    for (guint row = 0; row < rows->len; row++) {
        const run_record *record = journal_find(runs, g_array_index(rows, table_row, row).key);
        for (size_t i = 0; i < record->count; i++) {
            if (!g_hash_table_add(known, GUINT_TO_POINTER(record->paths[i])))
                continue;
            guint place = i == 0 ? 0 : paths->len;
            while (place > 0 && g_array_index(paths, GQuark, place - 1) != record->paths[i - 1])
                place--;
            g_array_insert_val(paths, place, record->paths[i]);
        }
    }
    return paths;
}

static sweep_point make_point(const sweep_folder *table, const journal *runs, const table_row *rows,
                              size_t count, const GArray *paths)
{
    sweep_point point = {rows->stage, g_new(size_t, table->parameter_count), g_new(sweep_run, count), count,
                         NULL};
    grid_choices((sweep_grid){table->parameters, table->parameter_count}, rows->key.point, point.choices);
    for (size_t i = 0; i < table->parameter_count && rows->key.point == SWEEP_NONE; i++)
        point.choices[i] = SWEEP_NONE;
    for (size_t run = 0; run < count; run++) {
        const run_record *record = journal_find(runs, rows[run].key);
        point.runs[run] =
            (sweep_run){record->key.seed, g_strdup(record->error), g_strdup(record->fingerprint),
                        record->passed, g_new(double, paths->len)};
        for (guint i = 0; i < paths->len; i++)
            point.runs[run].values[i] = record_value(record, g_array_index(paths, GQuark, i));
    }
    return point;
}

void table_fill(sweep_folder *table, const journal *runs, GArray *rows)
{
    g_array_sort(rows, compare_rows);
    g_autoptr(GArray) paths = all_paths(runs, rows);
    table->metric_count = paths->len;
    table->metrics = g_new0(char *, paths->len + 1);
    for (guint i = 0; i < paths->len; i++)
        table->metrics[i] = g_strdup(g_quark_to_string(g_array_index(paths, GQuark, i)));
    g_autoptr(GArray) points = g_array_new(false, false, sizeof(sweep_point));
    for (size_t first = 0, count = 0; first < rows->len; first += count) {
        const table_row *row = &g_array_index(rows, table_row, first);
        for (count = 1; first + count < rows->len; count++)
            if (row[count].stage != row->stage || row[count].key.point != row->key.point)
                break;
        sweep_point point = make_point(table, runs, row, count, paths);
        g_array_append_val(points, point);
    }
    table->points = g_array_steal(points, &table->point_count);
    table_summarize(table);
}

void table_summarize(sweep_folder *table)
{
    for (size_t i = 0; i < table->point_count; i++) {
        sweep_point *point = &table->points[i];
        g_autofree double *samples = g_new(double, point->run_count);
        point->metrics = g_new(estimate, table->metric_count);
        for (size_t metric = 0; metric < table->metric_count; metric++) {
            for (size_t run = 0; run < point->run_count; run++)
                samples[run] = point->runs[run].values[metric];
            point->metrics[metric] = estimate_mean(samples, point->run_count);
        }
        if (point->stage == SWEEP_DEFAULTS)
            table->defaults = i;
    }
}

/* The cells that say which point a row is about, or their headings if `point` is NULL. */
static void add_point_cells(GString *text, const sweep_folder *table, const sweep_point *point)
{
    for (size_t i = 0; i < table->parameter_count; i++) {
        const sweep_parameter *parameter = &table->parameters[i];
        if (point)
            csv_add_text(text, point->choices[i] == SWEEP_NONE ? "" : parameter->values[point->choices[i]]);
        else
            csv_add_text(text, parameter->path);
    }
    if (table->is_tuning)
        csv_add_text(text, point ? sweep_stage_names[point->stage] : "stage");
}

GString *table_runs_csv(const sweep_folder *table)
{
    GString *text = g_string_new("");
    add_point_cells(text, table, NULL);
    csv_add_text(text, "seed");
    for (size_t metric = 0; metric < table->metric_count; metric++)
        csv_add_text(text, table->metrics[metric]);
    g_string_append(text, "passed,fingerprint,error\n");
    for (const sweep_point *point = table->points; point < table->points + table->point_count; point++) {
        for (const sweep_run *run = point->runs; run < point->runs + point->run_count; run++) {
            add_point_cells(text, table, point);
            csv_add_count(text, run->seed);
            for (size_t metric = 0; metric < table->metric_count; metric++)
                csv_add_number(text, run->values[metric]);
            csv_add_count(text, run->passed);
            csv_add_text(text, run->fingerprint);
            csv_add_text(text, run->error ? run->error : "");
            csv_end_row(text);
        }
    }
    return text;
}

GString *table_summary_csv(const sweep_folder *table)
{
    static const char *const suffixes[] = {"", ".ci95_low", ".ci95_high", ".n"};
    GString *text = g_string_new("");
    add_point_cells(text, table, NULL);
    g_string_append(text, "runs,failed,passed,");
    for (size_t metric = 0; metric < table->metric_count; metric++) {
        for (size_t i = 0; i < G_N_ELEMENTS(suffixes); i++) {
            g_autofree char *heading = g_strconcat(table->metrics[metric], suffixes[i], NULL);
            csv_add_text(text, heading);
        }
    }
    csv_end_row(text);
    for (const sweep_point *point = table->points; point < table->points + table->point_count; point++) {
        add_point_cells(text, table, point);
        csv_add_count(text, point->run_count);
        csv_add_count(text, sweep_point_failed(point));
        csv_add_count(text, sweep_point_passed(point));
        for (size_t metric = 0; metric < table->metric_count; metric++) {
            csv_add_number(text, point->metrics[metric].mean);
            csv_add_number(text, point->metrics[metric].low);
            csv_add_number(text, point->metrics[metric].high);
            csv_add_count(text, point->metrics[metric].count);
        }
        csv_end_row(text);
    }
    return text;
}

size_t sweep_point_failed(const sweep_point *point)
{
    size_t count = 0;
    for (size_t i = 0; i < point->run_count; i++)
        count += point->runs[i].error != NULL;
    return count;
}

size_t sweep_point_passed(const sweep_point *point)
{
    size_t count = 0;
    for (size_t i = 0; i < point->run_count; i++)
        count += point->runs[i].passed;
    return count;
}

#include "analysis/report/sweep_data.h"

#include "analysis/result_check.h"
#include "analysis/sweep/table.h"
#include "traces/json_values.h"

#include <math.h>

enum {
    MOST_VALUES = 200000, /* points times metrics, which comes to about 4 MB */
    FEWEST_METRICS = 4
};

static json_t *valid_text(const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    return json_string(valid);
}

static json_t *texts(char *const *list)
{
    json_t *array = json_array();
    for (; *list; list++)
        json_array_append_new(array, valid_text(*list));
    return array;
}

static json_t *index_or_null(size_t index)
{
    return index == SWEEP_NONE ? json_null() : json_integer((json_int_t)index);
}

static json_t *indices(const size_t *list, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, index_or_null(list[i]));
    return array;
}

static json_t *parameter_json(const sweep_parameter *parameter)
{
    json_t *numbers = parameter->numbers ? json_array() : json_null();
    for (size_t i = 0; parameter->numbers && i < parameter->value_count; i++)
        json_array_append_new(numbers, json_measure(parameter->numbers[i]));
    return json_pack("{so so so so}", "path", valid_text(parameter->path), "values", texts(parameter->values),
                     "numbers", numbers, "unit", valid_text(parameter->unit));
}

static json_t *point_json(const sweep_point *point, size_t parameter_count)
{
    return json_pack("{sb so sI sI sI}", "searched", point->stage == SWEEP_SEARCH, "choices",
                     indices(point->choices, parameter_count), "runs", (json_int_t)point->run_count, "failed",
                     (json_int_t)sweep_point_failed(point), "passed", (json_int_t)sweep_point_passed(point));
}

/* An objective, or the subject of a constraint. */
static bool is_tuned(const sweep_folder *folder, size_t metric)
{
    bool tuned = false;
    for (size_t i = 0; i < folder->objective_count; i++)
        tuned = tuned || folder->objectives[i].metric == metric;
    for (char **text = folder->constraints; *text && !tuned; text++) {
        result_check constraint = {0};
        tuned = result_check_parse(*text, &constraint, NULL) &&
                g_str_equal(constraint.path, folder->metrics[metric]);
        result_check_clear(&constraint);
    }
    return tuned;
}

static json_t *metric_json(const sweep_folder *folder, size_t metric)
{
    json_t *means = json_array();
    json_t *margins = json_array();
    json_t *partial = json_object();
    for (size_t i = 0; i < folder->point_count; i++) {
        const estimate *value = &folder->points[i].metrics[metric];
        json_array_append_new(means, json_measure(value->mean));
        json_array_append_new(margins, json_measure(value->high - value->mean));
        if (value->count > 0 && value->count < folder->points[i].run_count) {
            g_autofree char *point = g_strdup_printf("%zu", i);
            json_object_set_new(partial, point, json_integer((json_int_t)value->count));
        }
    }
    return json_pack("{so so so so sb}", "path", valid_text(folder->metrics[metric]), "means", means,
                     "margins", margins, "partial", partial, "tuned", is_tuned(folder, metric));
}

static bool varies(const sweep_folder *folder, size_t metric)
{
    for (size_t i = 1; i < folder->point_count; i++) {
        double first = folder->points[0].metrics[metric].mean;
        double other = folder->points[i].metrics[metric].mean;
        if (first != other && !(isnan(first) && isnan(other)))
            return true;
    }
    return false;
}

enum {
    RANK_TUNED,
    RANK_HEADLINE,
    RANK_VARYING,
    RANK_CONSTANT,
    RANKS
};

static int rank_of(const sweep_folder *folder, size_t metric)
{
    const char *path = folder->metrics[metric];
    if (is_tuned(folder, metric))
        return RANK_TUNED;
    if (!varies(folder, metric))
        return RANK_CONSTANT;
    bool headline = g_str_has_suffix(path, ".goodput_kbps") || g_str_has_suffix(path, ".delivery_ratio") ||
                    g_str_has_suffix(path, ".latency_ms.p95");
    return headline ? RANK_HEADLINE : RANK_VARYING;
}

/* The most telling first, and as many as the page has room for. */
static json_t *metrics_json(const sweep_folder *folder)
{
    size_t room = MAX(FEWEST_METRICS, MOST_VALUES / MAX(folder->point_count, 1));
    json_t *metrics = json_array();
    for (int rank = 0; rank < RANKS; rank++)
        for (size_t i = 0; i < folder->metric_count; i++)
            if ((rank == RANK_TUNED || json_array_size(metrics) < room) && rank_of(folder, i) == rank)
                json_array_append_new(metrics, metric_json(folder, i));
    return metrics;
}

static json_t *tuning_json(const sweep_folder *folder)
{
    json_t *objectives = json_array();
    for (size_t i = 0; i < folder->objective_count; i++)
        json_array_append_new(objectives, json_pack("{so sb}", "path",
                                                    valid_text(folder->metrics[folder->objectives[i].metric]),
                                                    "maximize", folder->objectives[i].maximize));
    return json_pack("{so so so so so}", "objectives", objectives, "constraints", texts(folder->constraints),
                     "best", index_or_null(folder->best), "defaults", index_or_null(folder->defaults),
                     "front", indices(folder->front, folder->front_count));
}

json_t *sweep_data(const char *path, GError **error)
{
    g_autoptr(sweep_folder) folder = sweep_folder_load(path, error);
    if (!folder)
        return NULL;
    json_t *parameters = json_array();
    for (size_t i = 0; i < folder->parameter_count; i++)
        json_array_append_new(parameters, parameter_json(&folder->parameters[i]));
    json_t *points = json_array();
    for (size_t i = 0; i < folder->point_count; i++)
        json_array_append_new(points, point_json(&folder->points[i], folder->parameter_count));
    return json_pack("{ss so so so so sI so}", "kind", "sweep", "scenario", valid_text(folder->scenario),
                     "parameters", parameters, "points", points, "metrics", metrics_json(folder),
                     "metricCount", (json_int_t)folder->metric_count, "tuning",
                     folder->is_tuning ? tuning_json(folder) : json_null());
}

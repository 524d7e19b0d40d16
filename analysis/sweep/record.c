#include "analysis/sweep/record.h"

#include "analysis/result_path.h"
#include "analysis/run.h"
#include "traces/json_values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void flatten(json_t *flat, GString *path, const json_t *value);

static void flatten_member(json_t *flat, GString *path, const json_t *map, const char *name)
{
    size_t length = path->len;
    g_string_append_printf(path, "%s%s", length ? "." : "", name);
    flatten(flat, path, json_object_get(map, name));
    g_string_truncate(path, length);
}

static void flatten(json_t *flat, GString *path, const json_t *value)
{
    if (json_is_number(value) || json_is_null(value))
        json_object_set(flat, path->str, (json_t *)value);
    else if (json_is_boolean(value))
        json_object_set_new(flat, path->str, json_integer(json_is_true(value)));
    const char *name = NULL;
    json_t *member = NULL;
    if (json_is_object(value) && g_str_has_suffix(path->str, ".lost") &&
        strchr(path->str, '.') != strrchr(path->str, '.')) {
        json_int_t total = 0;
        json_object_foreach((json_t *)value, name, member) total += json_integer_value(member);
        json_object_set_new(flat, path->str, json_integer(total));
    }
    json_object_foreach((json_t *)value, name, member) flatten_member(flat, path, value, name);
}

static json_t *flat_results(const json_t *results)
{
    json_t *flat = json_object();
    g_autoptr(GString) path = g_string_new("");
    flatten_member(flat, path, results, "flows");
    flatten_member(flat, path, results, "events");
    flatten_member(flat, path, results, "radio");
    /* The layers' counters would triple the table, and so are kept only when asked for. */
    const json_t *network = json_object_get(results, "network");
    const char *name = NULL;
    json_t *member = NULL;
    g_string_assign(path, "network");
    json_object_foreach((json_t *)network, name,
                        member) if (!json_is_object(member) || json_object_get(member, "mean"))
        flatten_member(flat, path, network, name);
    return flat;
}

static void append_record(GString *line, run_key key, json_t *rest)
{
    g_autoptr(json_t) record =
        json_pack("{sI sI}", "point", key.point == SWEEP_NONE ? -1 : (json_int_t)key.point, "seed",
                  (json_int_t)key.seed);
    json_object_update_new(record, rest);
    char *text = json_dumps(record, JSON_COMPACT | JSON_REAL_PRECISION(12));
    g_string_append(line, text);
    free(text);
}

void record_write(GString *line, run_key key, const json_t *results, char *const *extra_paths)
{
    json_t *flat = flat_results(results);
    for (; *extra_paths; extra_paths++) {
        double value = 0;
        bool found = result_lookup(results, *extra_paths, &value, NULL) && isfinite(value);
        json_object_set_new(flat, *extra_paths, found ? json_real(value) : json_null());
    }
    json_t *warnings = json_object_get(results, "warnings");
    append_record(line, key,
                  json_pack("{sO sb sO* so}", "fingerprint", json_object_get(results, "fingerprint"),
                            "passed", run_passed(results), "warnings",
                            json_array_size(warnings) ? warnings : NULL, "values", flat));
}

void record_write_failure(GString *line, run_key key, const char *message)
{
    g_autofree char *valid = g_utf8_make_valid(message, -1);
    append_record(line, key, json_pack("{ss}", "error", valid));
}

static char **texts_of(const json_t *list)
{
    size_t count = json_array_size(list);
    char **texts = count > 0 ? g_new0(char *, count + 1) : NULL;
    for (size_t i = 0; i < count; i++) {
        const char *text = json_string_value(json_array_get(list, i));
        texts[i] = g_strdup(text ? text : "");
    }
    return texts;
}

run_record *record_parse(const char *line)
{
    g_autoptr(json_t) stored = json_loads(line, 0, NULL);
    json_int_t point = 0, seed = 0;
    const char *error = NULL, *fingerprint = "";
    int passed = 0;
    json_t *values = NULL;
    if (!stored ||
        json_unpack(stored, "{sI sI s?s s?s s?b s?o}", "point", &point, "seed", &seed, "error", &error,
                    "fingerprint", &fingerprint, "passed", &passed, "values", &values) != 0)
        return NULL;
    run_record *record = g_new(run_record, 1);
    *record = (run_record){.key = {point < 0 ? SWEEP_NONE : (size_t)point, (uint64_t)seed},
                           .error = g_strdup(error),
                           .fingerprint = g_strdup(fingerprint),
                           .warnings = texts_of(json_object_get(stored, "warnings")),
                           .passed = passed,
                           .paths = g_new(GQuark, json_object_size(values)),
                           .values = g_new(double, json_object_size(values))};
    const char *path = NULL;
    json_t *value = NULL;
    json_object_foreach(values, path, value)
    {
        record->paths[record->count] = g_quark_from_string(path);
        record->values[record->count++] = json_measure_value(value);
    }
    return record;
}

void record_free(run_record *record)
{
    g_free(record->error);
    g_free(record->fingerprint);
    g_strfreev(record->warnings);
    g_free(record->paths);
    g_free(record->values);
    g_free(record);
}

static const double *find_value(const run_record *record, GQuark path)
{
    for (size_t i = 0; i < record->count; i++)
        if (record->paths[i] == path)
            return &record->values[i];
    return NULL;
}

double record_value(const run_record *record, GQuark path)
{
    const double *found = find_value(record, path);
    if (found)
        return *found;
    const char *name = g_quark_to_string(path);
    const char *lost = g_strrstr(name, ".lost.");
    g_autofree char *total = lost ? g_strndup(name, (size_t)(lost - name) + strlen(".lost")) : NULL;
    return total && find_value(record, g_quark_try_string(total)) ? 0 : NAN;
}

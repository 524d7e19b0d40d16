#include "analysis/sweep/parameter.h"

#include "scenarios/loader/quantity.h"
#include "scenarios/loader/settings.h"
#include "traces/json_values.h"

#include <math.h>
#include <string.h>

enum {
    MOST_VALUES = 100000
};

static const scenario_key any_duration = {.type = KEY_DURATION};

/* Splits at the commas that are outside brackets and quotes. */
static GPtrArray *split_items(const char *text)
{
    GPtrArray *items = g_ptr_array_new_with_free_func(g_free);
    const char *start = text;
    int depth = 0;
    char quote = 0, previous = ',';
    for (const char *c = text;; c++) {
        if (!*c || (*c == ',' && depth <= 0 && !quote)) {
            g_ptr_array_add(items, g_strstrip(g_strndup(start, (size_t)(c - start))));
            start = c + 1;
            if (!*c)
                return items;
        } else if (quote) {
            bool escapes = quote == '"' ? *c == '\\' && c[1] : *c == '\'' && c[1] == '\'';
            quote = *c == quote && !escapes ? 0 : quote;
            c += escapes;
        } else if (strchr("\"'", *c) && strchr(",[{:", previous)) {
            quote = *c;
        } else {
            depth += (strchr("[{", *c) != NULL) - (strchr("]}", *c) != NULL);
        }
        previous = *c == ' ' ? previous : *c;
    }
}

/* The unit after a number, perhaps "", or NULL if the text is no quantity. */
static const char *split_quantity(const char *text, double *number)
{
    const char *digits = text + (*text == '-' || *text == '+');
    char *end = NULL;
    *number = g_ascii_strtod(text, &end);
    if (!g_ascii_isdigit(digits[*digits == '.']) || !isfinite(*number) || strpbrk(end, "0123456789.:"))
        return NULL;
    return end + strspn(end, " ");
}

/* A row to read quantities with. Where the loader has none, only times can mix their units. */
static const scenario_key *numeric_key(const scenario *plan, const char *path)
{
    const scenario_key *key = scenario_key_at(plan, path, NULL);
    bool numeric = key && (key->type == KEY_INTEGER || key->type == KEY_REAL || key->type == KEY_DURATION);
    return numeric ? key : &any_duration;
}

static bool is_range(const char *item)
{
    const char *dots = strstr(item, "..");
    g_autofree char *low = g_strndup(item, dots ? (size_t)(dots - item) : 0);
    double number = 0;
    return split_quantity(low, &number) != NULL;
}

typedef struct {
    double low, high, step;
    char *unit; /* the one that all three are written in; NULL if they differ, and so are in the key's own */
} range;

static bool read_range(const char *item, const scenario_key *key, range *span, GError **error)
{
    g_auto(GStrv) ends = g_strsplit(item, "..", 2);
    g_auto(GStrv) rest = g_strsplit(*ends[1] ? ends[1] : " ", ":", 2);
    const char *texts[] = {g_strstrip(ends[0]), g_strstrip(rest[0]), rest[1] ? g_strstrip(rest[1]) : NULL};
    double *numbers[] = {&span->low, &span->high, &span->step};
    const char *units[3] = {0};
    span->step = 1;
    bool alike = true;
    for (size_t i = 0; i < 3 && texts[i]; i++) {
        units[i] = split_quantity(texts[i], numbers[i]);
        if (!units[i])
            return document_fail(error, NULL, "'%s' is not a range like 2..50:2 or 10ms..1s:10ms", item);
        alike = alike && strcmp(units[i], units[0]) == 0;
    }
    if (!alike && !texts[2])
        return document_fail(error, NULL, "'%s' needs a step, as in 10ms..1s:10ms", item);
    for (size_t i = 0; i < 3 && !alike; i++)
        if (!quantity_parse(key, texts[i], numbers[i], error))
            return false;
    if (span->step <= 0 || span->high < span->low)
        return document_fail(error, NULL, "'%s' must go from low to high, by a step above zero", item);
    span->unit = alike ? g_strdup(units[0]) : NULL;
    return true;
}

static bool expand_range(const char *item, const scenario_key *key, GPtrArray *values,
                         warning_filter *warnings, GError **error)
{
    range span = {0};
    if (!read_range(item, key, &span, error))
        return false;
    g_autofree char *unit = span.unit;
    /* Tenths are inexact in binary: 0..0.3:0.1 must reach 0.3, and be written so. */
    double steps = floor((span.high - span.low) / span.step + 1e-9);
    if (steps + values->len >= MOST_VALUES)
        return document_fail(error, NULL, "'%s' makes more than %d values", item, MOST_VALUES);
    if (steps == 0 && span.high > span.low) {
        g_autofree char *warning = g_strdup_printf(
            "--vary: '%s' gives only its first value; write a smaller step after a colon, as in 0.1..0.9:0.2",
            item);
        warning_filter_add(warnings, warning);
    }
    for (size_t i = 0; i <= (size_t)steps; i++) {
        double value = span.low + (double)i * span.step;
        char digits[G_ASCII_DTOSTR_BUF_SIZE];
        double scale = pow(10, ceil(-log10(span.step)) + 9);
        g_ascii_formatd(digits, sizeof digits, "%.15g", round(value * scale) / scale + 0.0);
        g_ptr_array_add(values, unit ? g_strconcat(digits, unit, NULL)
                                     : quantity_format(key, g_ascii_strtod(digits, NULL)));
    }
    return true;
}

/* The unit of a bare number. */
static char *own_unit(const scenario_key *key)
{
    g_autofree char *one = quantity_format(key, 1);
    return g_strdup(key->type == KEY_DURATION || key->unit == UNIT_RATIO ? "" : one + 1);
}

static void find_numbers(sweep_parameter *parameter, const scenario_key *key)
{
    g_autofree double *numbers = g_new0(double, parameter->value_count);
    const char *unit = split_quantity(parameter->values[0], &numbers[0]);
    bool alike = unit != NULL, convertible = true;
    for (size_t i = 1; alike && i < parameter->value_count; i++)
        alike = g_strcmp0(split_quantity(parameter->values[i], &numbers[i]), unit) == 0;
    for (size_t i = 0; !alike && convertible && i < parameter->value_count; i++) {
        convertible = quantity_parse(key, parameter->values[i], &numbers[i], NULL);
        numbers[i] /= key->type == KEY_DURATION ? 1000 : 1;
    }
    if (alike)
        parameter->unit = *unit ? g_strdup(unit) : own_unit(key);
    else if (convertible)
        parameter->unit = key->type == KEY_DURATION ? g_strdup("ms") : own_unit(key);
    else
        parameter->unit = g_strdup("");
    parameter->numbers = convertible ? g_steal_pointer(&numbers) : NULL;
}

/* The same for texts that mean the same, such as 50 and 50ms. */
static char *meaning_of(const scenario_key *key, const char *text)
{
    double value = 0;
    return quantity_parse(key, text, &value, NULL) ? quantity_format(key, value) : g_strdup(text);
}

static bool read_values(const char *text, const scenario_key *key, GPtrArray *values,
                        warning_filter *warnings, GError **error)
{
    g_autoptr(GPtrArray) items = split_items(text);
    for (guint i = 0; i < items->len; i++) {
        const char *item = items->pdata[i];
        if (!*item)
            return document_fail(error, NULL, "a value is missing");
        if (!is_range(item))
            g_ptr_array_add(values, g_strdup(item));
        else if (!expand_range(item, key, values, warnings, error))
            return false;
    }
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (guint i = 0; i < values->len; i++)
        if (!g_hash_table_add(seen, meaning_of(key, values->pdata[i])))
            return document_fail(error, NULL, "the value %s is given twice", (char *)values->pdata[i]);
    return true;
}

bool parameter_parse(const char *text, const scenario *plan, sweep_parameter *parameter,
                     warning_filter *warnings, GError **error)
{
    const document_node place = {.source = "--vary"};
    const char *equals = strchr(text, '=');
    if (!g_utf8_validate(text, -1, NULL))
        return document_fail(error, &place, "this is not UTF-8 text");
    if (!equals || equals == text)
        return document_fail(error, &place, "'%s' is not PATH=A,B,C or PATH=LOW..HIGH:STEP", text);
    g_autofree char *path = g_strstrip(g_strndup(text, (size_t)(equals - text)));
    if (names_match(path, "seed"))
        return document_fail(error, &place, "seeds are not a parameter; use --seed and --seeds");
    const scenario_key *key = numeric_key(plan, path);
    g_autoptr(GPtrArray) values = g_ptr_array_new_with_free_func(g_free);
    if (!read_values(equals + 1, key, values, warnings, error)) {
        g_prefix_error(error, "--vary %s: ", text);
        return false;
    }
    *parameter = (sweep_parameter){.path = g_steal_pointer(&path), .value_count = values->len};
    g_ptr_array_add(values, NULL);
    parameter->values = (char **)g_ptr_array_steal(values, NULL);
    find_numbers(parameter, key);
    return true;
}

void parameter_clear(sweep_parameter *parameter)
{
    g_free(parameter->path);
    g_strfreev(parameter->values);
    g_free(parameter->numbers);
    g_free(parameter->unit);
}

size_t parameter_written_choice(const sweep_parameter *parameter, const scenario *plan)
{
    g_autoptr(arena) memory = arena_new();
    const document_node *steps = path_split(memory, parameter->path, plan->written, NULL);
    const document_node *found = steps ? plan->written : NULL;
    for (size_t i = 0; found && i < steps->count; i++)
        found = document_find(found, steps->items[i]->text);
    if (!found || found->kind != DOCUMENT_SCALAR)
        return SWEEP_NONE;
    const scenario_key *key = numeric_key(plan, parameter->path);
    g_autofree char *written = meaning_of(key, found->text);
    for (size_t i = 0; i < parameter->value_count; i++) {
        g_autofree char *value = meaning_of(key, parameter->values[i]);
        if (strcmp(value, written) == 0)
            return i;
    }
    return SWEEP_NONE;
}

json_t *parameter_to_json(const sweep_parameter *parameter)
{
    json_t *values = json_array();
    json_t *numbers = parameter->numbers ? json_array() : json_null();
    for (size_t i = 0; i < parameter->value_count; i++) {
        json_array_append_new(values, json_string(parameter->values[i]));
        if (parameter->numbers)
            json_array_append_new(numbers, json_real(parameter->numbers[i]));
    }
    return json_pack("{ss ss so so}", "path", parameter->path, "unit", parameter->unit, "values", values,
                     "numbers", numbers);
}

bool parameter_from_json(const json_t *stored, sweep_parameter *parameter)
{
    const char *path = NULL, *unit = NULL;
    json_t *values = NULL, *numbers = NULL;
    if (json_unpack((json_t *)stored, "{ss ss so so}", "path", &path, "unit", &unit, "values", &values,
                    "numbers", &numbers) != 0)
        return false;
    size_t count = json_array_size(values);
    *parameter =
        (sweep_parameter){g_strdup(path), json_texts(values),
                          json_is_array(numbers) ? g_new0(double, count) : NULL, g_strdup(unit), count};
    for (size_t i = 0; parameter->numbers && i < count; i++)
        parameter->numbers[i] = json_number_value(json_array_get(numbers, i));
    return parameter->values && count > 0;
}

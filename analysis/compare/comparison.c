#include "analysis/compare/comparison.h"

#include "scenarios/loader/document.h"

#include <math.h>
#include <string.h>

/* Results are stored to twelve digits. */
#define STORED_PRECISION 1e-11

static void clear_tolerance(void *entry)
{
    g_free(((tolerance *)entry)->pattern);
}

GArray *tolerances_new(void)
{
    GArray *tolerances = g_array_new(false, false, sizeof(tolerance));
    g_array_set_clear_func(tolerances, clear_tolerance);
    return tolerances;
}

bool tolerances_add(GArray *tolerances, const char *text, GError **error)
{
    const char *equals = strrchr(text, '=');
    const char *number = equals ? equals + 1 : text;
    char *end = NULL;
    double amount = g_ascii_strtod(number, &end);
    bool relative = strcmp(end + (*end == ' '), "%") == 0;
    if (end == number || (*end && !relative) || !isfinite(amount) || amount < 0) {
        g_set_error(error, INPUT_ERROR, 0,
                    "--tolerance %s: expected a form such as 5%% or flows.*.latency_ms.*=0.5", text);
        return false;
    }
    tolerance entry = {equals ? g_strndup(text, (gsize)(equals - text)) : g_strdup("*"),
                       relative ? amount / 100 : amount, relative};
    g_array_append_val(tolerances, entry);
    return true;
}

/* A pattern also matches everything below what it names. */
static bool matches(const char *pattern, const char *path)
{
    g_autofree char *below = g_strconcat(pattern, ".*", NULL);
    return g_pattern_match_simple(pattern, path) || g_pattern_match_simple(below, path);
}

bool comparison_selects(comparison *found, const comparison_rules *rules, const char *path)
{
    if (!rules->only)
        return matches("flows", path) || matches("events", path) || matches("network.join_time_s", path) ||
               ((matches("radio", path) || matches("network", path)) && !strchr(strchr(path, '.') + 1, '.'));
    bool selected = false;
    for (const char *const *pattern = rules->only; *pattern; pattern++) {
        if (matches(*pattern, path)) {
            g_hash_table_add(found->patterns_met, (char *)*pattern);
            selected = true;
        }
    }
    return selected;
}

void comparison_note_idle_patterns(comparison *found, const comparison_rules *rules)
{
    for (const char *const *pattern = rules->only; pattern && *pattern; pattern++)
        if (!g_hash_table_contains(found->patterns_met, *pattern))
            g_ptr_array_add(found->notes, g_strdup_printf("--only %s matches no result", *pattern));
}

bool comparison_weigh(comparison *found, const comparison_rules *rules, const char *path, double before,
                      double after)
{
    found->compared++;
    if (isnan(before) || isnan(after))
        return isnan(before) != isnan(after);
    double rounding = STORED_PRECISION * fabs(before);
    if (fabs(after - before) <= rounding)
        return false;
    double allowed = 0;
    for (guint i = 0; i < rules->tolerances->len; i++) {
        const tolerance *entry = &g_array_index(rules->tolerances, tolerance, i);
        if (matches(entry->pattern, path))
            allowed = entry->relative ? entry->amount * fabs(before) : entry->amount;
    }
    bool beyond = fabs(after - before) > allowed + rounding;
    found->within_tolerance += !beyond;
    return beyond;
}

static void clear_change(void *entry)
{
    g_free(((metric_change *)entry)->point);
    g_free(((metric_change *)entry)->path);
}

comparison *comparison_new(void)
{
    comparison *found = g_new0(comparison, 1);
    found->moved = g_array_new(false, false, sizeof(metric_change));
    g_array_set_clear_func(found->moved, clear_change);
    found->breaches = g_ptr_array_new_with_free_func(g_free);
    found->notes = g_ptr_array_new_with_free_func(g_free);
    found->patterns_met = g_hash_table_new(NULL, NULL);
    return found;
}

void comparison_free(comparison *found)
{
    g_array_unref(found->moved);
    g_ptr_array_unref(found->breaches);
    g_ptr_array_unref(found->notes);
    g_hash_table_unref(found->patterns_met);
    g_free(found);
}

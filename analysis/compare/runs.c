/* Compares two runs. They are deterministic, so there is no noise to allow for. */
#include "analysis/compare/comparison.h"

#include <math.h>
#include <string.h>

typedef struct {
    comparison *found;
    const comparison_rules *rules;
} walk;

static double value_of(const json_t *value)
{
    return json_is_number(value) || json_is_boolean(value) ? json_number_value(value) + json_is_true(value)
                                                           : NAN;
}

/* Maps of counts leave out their zeros. */
static bool omits_zeros(const char *path)
{
    return g_pattern_match_simple("flows.*.lost", path) || g_pattern_match_simple("nodes.*.*", path);
}

static void compare_leaf(const walk *state, const char *path, const json_t *before, const json_t *after,
                         double if_missing)
{
    if (!comparison_selects(state->found, state->rules, path))
        return;
    if (json_is_string(before) || json_is_string(after) || json_is_array(before)) {
        state->found->compared++;
        if (!json_equal(before, after))
            g_ptr_array_add(state->found->breaches,
                            json_is_string(before) && json_is_string(after)
                                ? g_strdup_printf("%s was %s and is %s", path, json_string_value(before),
                                                  json_string_value(after))
                                : g_strdup_printf("%s has changed", path));
        return;
    }
    metric_change change = {
        NULL, NULL, before ? value_of(before) : if_missing, after ? value_of(after) : if_missing, NAN, NAN};
    if (comparison_weigh(state->found, state->rules, path, change.before, change.after)) {
        change.path = g_strdup(path);
        g_array_append_val(state->found->moved, change);
    }
}

static void compare_maps(const walk *state, const char *parent, json_t *before, json_t *after)
{
    for (void *at = json_object_iter(before); at; at = json_object_iter_next(before, at)) {
        g_autofree char *path = g_strconcat(parent, ".", json_object_iter_key(at), NULL);
        json_t *old = json_object_iter_value(at);
        json_t *new = json_object_get(after, json_object_iter_key(at));
        if (json_is_object(old))
            compare_maps(state, path, old, new);
        else if (strcmp(path, "network.keys") != 0)
            compare_leaf(state, path, old, new, after && omits_zeros(parent) ? 0 : NAN);
    }
    /* Any other field that the baseline lacks is new to tasim or to the scenario, and has not moved. */
    for (void *at = json_object_iter(after); at; at = json_object_iter_next(after, at)) {
        if (json_object_get(before, json_object_iter_key(at)))
            continue;
        g_autofree char *path = g_strconcat(parent, ".", json_object_iter_key(at), NULL);
        if (omits_zeros(parent))
            compare_leaf(state, path, NULL, json_object_iter_value(at), 0);
        else if (comparison_selects(state->found, state->rules, path))
            g_ptr_array_add(state->found->notes, g_strdup_printf("%s is not in the baseline", path));
    }
}

static void compare_expectations(comparison *found, const json_t *before, const json_t *after)
{
    for (size_t i = 0; i < json_array_size(after); i++) {
        const json_t *new = json_array_get(after, i);
        for (size_t k = 0; k < json_array_size(before); k++) {
            const json_t *old = json_array_get(before, k);
            if (!json_equal(json_object_get(old, "expectation"), json_object_get(new, "expectation")) ||
                json_equal(json_object_get(old, "passed"), json_object_get(new, "passed")))
                continue;
            bool holds = json_is_true(json_object_get(new, "passed"));
            g_ptr_array_add(holds ? found->notes : found->breaches,
                            g_strdup_printf("%s: %s", holds ? "now holds" : "no longer holds",
                                            json_string_value(json_object_get(new, "expectation"))));
            break;
        }
    }
}

comparison *compare_runs(const json_t *before, const json_t *after, const comparison_rules *rules)
{
    static const char *const sections[] = {"flows", "events", "radio", "network", "nodes"};
    comparison *found = comparison_new();
    found->same_frames =
        json_equal(json_object_get(before, "fingerprint"), json_object_get(after, "fingerprint"));
    if (!json_equal(json_object_get(before, "seed"), json_object_get(after, "seed")))
        g_ptr_array_add(found->notes,
                        g_strdup("the seeds differ, and two single runs cannot tell a change from "
                                 "noise: compare sweeps for that"));
    for (size_t i = 0; i < G_N_ELEMENTS(sections); i++)
        compare_maps(&(walk){found, rules}, sections[i], json_object_get(before, sections[i]),
                     json_object_get(after, sections[i]));
    compare_expectations(found, json_object_get(before, "expectations"),
                         json_object_get(after, "expectations"));
    comparison_note_idle_patterns(found, rules);
    return found;
}

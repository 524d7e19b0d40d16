#include "analysis/report/run_data.h"

#include "analysis/report/map_recorder.h"
#include "analysis/report/series_recorder.h"
#include "analysis/results.h"
#include "scenarios/loader/scenario.h"
#include "scenarios/world/loss_causes.h"

/* Whatever the duration, so that the page does not grow with it. Both map figures divide SERIES_BINS. */
enum {
    MAP_WINDOWS = 60,
    LARGE_MAP_WINDOWS = 12,
    LARGE_NETWORK = 2000 /* nodes */
};

static bool add_replay(json_t *data, const char *folder, const report_options *options, GError **error)
{
    g_autoptr(scenario) plan = replay_load(folder, options->extension, error);
    g_autoptr(world) running = plan ? world_create(plan, error) : NULL;
    if (!running)
        return false;
    int bins_per_window = SERIES_BINS / (plan->node_count > LARGE_NETWORK ? LARGE_MAP_WINDOWS : MAP_WINDOWS);
    series_recorder *series = series_recorder_new(running);
    map_recorder *map = map_recorder_new(running);
    for (int bin = 0; bin < SERIES_BINS; bin++) {
        replay_until(running, series_bin_edge(plan->duration, bin + 1), options->progress);
        if (bin == SERIES_BINS - 1)
            world_finish(running);
        series_recorder_end_bin(series);
        if ((bin + 1) % bins_per_window == 0)
            map_recorder_end_window(map);
    }
    bool matches = replay_matches(running, json_object_get(data, "results"), folder, error);
    if (matches) {
        json_object_set_new(data, "series", series_recorder_json(series));
        json_object_set_new(data, "map", map_recorder_json(map));
    }
    /* First, since destroying the stacks is observed too. */
    g_clear_pointer(&running, world_destroy);
    series_recorder_free(series);
    map_recorder_free(map);
    return matches;
}

static json_t *final_map(json_t *nodes)
{
    g_autoptr(json_t) indices = json_object();
    for (void *at = json_object_iter(nodes); at; at = json_object_iter_next(nodes, at))
        json_object_set_new(indices, json_object_iter_key(at),
                            json_integer((json_int_t)json_object_size(indices)));
    json_t *names = json_array();
    json_t *roles = json_array();
    json_t *changes = json_array();
    for (void *at = json_object_iter(nodes); at; at = json_object_iter_next(nodes, at)) {
        const json_t *node = json_object_iter_value(at);
        const json_t *position = json_object_get(node, "position");
        const char *role = json_string_value(json_object_get(node, "role"));
        const char *parent = json_string_value(json_object_get(node, "parent"));
        const json_t *parent_index = parent ? json_object_get(indices, parent) : NULL;
        map_node state = {json_number_value(json_object_get(position, "x")),
                          json_number_value(json_object_get(position, "y")),
                          map_presence_of(json_is_true(json_object_get(node, "powered")),
                                          json_is_true(json_object_get(node, "joined"))),
                          parent_index ? (uint32_t)json_integer_value(parent_index) : NO_NODE};
        json_array_append_new(changes, map_node_json((uint32_t)json_array_size(names), &state));
        json_array_append_new(names, json_string(json_object_iter_key(at)));
        json_array_append_new(roles, json_string(role ? role : ""));
    }
    return json_pack("{so so so s[] s[] s[] s[] s[]}", "names", names, "roles", roles, "start", changes,
                     "windows", "hops", "losses", "walls", "wifi");
}

static json_t *meanings_of_causes(void)
{
    json_t *meanings = json_object();
    g_autoptr(GArray) causes = loss_causes_list();
    for (guint i = 0; i < causes->len; i++)
        json_object_set_new(meanings, g_array_index(causes, loss_cause, i).name,
                            json_string(g_array_index(causes, loss_cause, i).help));
    return meanings;
}

json_t *run_data(const char *folder, const report_options *options, char **warning, GError **error)
{
    json_t *results = results_load(folder, error);
    if (!results)
        return NULL;
    json_t *data = json_pack("{ss so so}", "kind", "run", "results", results, "causes", meanings_of_causes());
    g_autoptr(GError) problem = NULL;
    if (!add_replay(data, folder, options, &problem)) {
        *warning = g_utf8_make_valid(problem->message, -1);
        json_object_set_new(data, "replayProblem", json_string(*warning));
        json_object_set_new(data, "map", final_map(json_object_get(results, "nodes")));
    }
    /* A page gets passed round: it has no use for the keys, and JavaScript would round a large seed. */
    json_object_del(json_object_get(results, "network"), "keys");
    json_object_del(results, "nodes");
    if (json_is_integer(json_object_get(results, "seed")))
        json_object_set_new(
            results, "seed",
            json_sprintf("%" JSON_INTEGER_FORMAT, json_integer_value(json_object_get(results, "seed"))));
    return data;
}

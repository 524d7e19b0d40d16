#include "analysis/expectations.h"

#include "analysis/result_check.h"
#include "analysis/result_path.h"
#include "analysis/results.h"
#include "analysis/timing/timing.h"
#include "scenarios/loader/scenario.h"
#include "traces/json_values.h"

#include <math.h>
#include <string.h>

typedef struct {
    const document_node *written;
    result_check check; /* without a path for a timing assertion */
    size_t timing_index;
} expectation;

struct expectations {
    world *world;
    expectation *entries;
    size_t count;
    timing_monitor *monitor;
};

static void provide_nodes(json_t *results, const world *running, const char *path)
{
    if (g_ascii_strncasecmp(path, "nodes", strlen("nodes")) == 0 && !json_object_get(results, "nodes"))
        results_add_nodes(results, running);
}

/* What an event's answer will hold is known only once it has come. */
static bool awaits_an_answer(const json_t *results, const char *path)
{
    json_t *events = json_object_get(results, "events");
    for (void *at = json_object_iter(events); at; at = json_object_iter_next(events, at)) {
        g_autofree char *by_name = g_strdup_printf("events.%s.", json_object_iter_key(at));
        g_autofree char *by_index = g_strdup_printf("events[%s].", json_object_iter_key(at));
        if (!g_str_has_prefix(path, by_name) && !g_str_has_prefix(path, by_index))
            continue;
        const char *field = path + strlen(g_str_has_prefix(path, by_name) ? by_name : by_index);
        size_t length = strcspn(field, ".[");
        return field[length] && json_object_getn(json_object_iter_value(at), field, length);
    }
    return false;
}

static bool read_check(expectation *entry, json_t *blank_results, const world *created, GError **error)
{
    g_autoptr(GError) problem = NULL;
    double ignored = 0;
    if (result_check_parse(entry->written->text, &entry->check, &problem)) {
        provide_nodes(blank_results, created, entry->check.path);
        if (awaits_an_answer(blank_results, entry->check.path) ||
            result_lookup(blank_results, entry->check.path, &ignored, &problem))
            return true;
    }
    return document_fail(error, entry->written, "%s", problem->message);
}

static bool read_timing(expectations *list, expectation *entry, GError **error)
{
    /* Reading only adds to the scenario's arena. */
    const timing_assertion *assertion =
        timing_read((scenario *)world_scenario(list->world), entry->written, error);
    if (!assertion)
        return false;
    if (!list->monitor)
        list->monitor = timing_monitor_new(list->world);
    entry->timing_index = timing_monitor_add(list->monitor, assertion);
    return true;
}

expectations *expectations_attach(world *created, GError **error)
{
    const document_node *written = world_scenario(created)->expect;
    g_autoptr(expectations) list = g_new(expectations, 1);
    *list = (expectations){created, g_new0(expectation, written->count), written->count, NULL};
    g_autoptr(json_t) blank_results = list->count > 0 ? results_collect(created) : NULL;
    for (size_t i = 0; i < list->count; i++) {
        expectation *entry = &list->entries[i];
        entry->written = written->items[i];
        if (entry->written->kind == DOCUMENT_LIST) {
            document_fail(error, entry->written, "expected PATH OP NUMBER or a timing assertion, not a list");
            return NULL;
        }
        if (!(entry->written->kind == DOCUMENT_MAP ? read_timing(list, entry, error)
                                                   : read_check(entry, blank_results, created, error)))
            return NULL;
    }
    return g_steal_pointer(&list);
}

static json_t *judge_check(const expectation *entry, const json_t *results)
{
    g_autoptr(GError) problem = NULL;
    double actual = NAN;
    if (!result_lookup(results, entry->check.path, &actual, &problem))
        actual = NAN;
    json_t *verdict = json_pack("{ss sb so}", "expectation", entry->written->text, "passed",
                                result_check_holds(&entry->check, actual), "actual", json_measure(actual));
    if (isnan(actual))
        json_object_set_new(verdict, "detail",
                            json_string(problem ? problem->message : "there was nothing to measure"));
    return verdict;
}

void expectations_judge(const expectations *list, json_t *results)
{
    json_t *verdicts = json_array();
    for (size_t i = 0; i < list->count; i++) {
        const expectation *entry = &list->entries[i];
        if (entry->check.path)
            provide_nodes(results, list->world, entry->check.path);
        json_t *verdict = entry->check.path ? judge_check(entry, results)
                                            : timing_monitor_judge(list->monitor, entry->timing_index);
        json_array_append_new(verdicts, verdict);
    }
    json_object_set_new(results, "expectations", verdicts);
}

void expectations_free(expectations *list)
{
    for (size_t i = 0; i < list->count; i++)
        result_check_clear(&list->entries[i].check);
    g_clear_pointer(&list->monitor, timing_monitor_free);
    g_free(list->entries);
    g_free(list);
}

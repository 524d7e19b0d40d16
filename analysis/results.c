#include "analysis/results.h"

#include "analysis/node_results.h"
#include "scenarios/world/host.h"
#include "stack/nwk/nwk.h"
#include "traces/hex.h"
#include "version.h"

#include <math.h>
#include <string.h>

static json_t *json_count(uint64_t count)
{
    return json_integer((json_int_t)count);
}

static json_t *json_ratio(double part, double whole)
{
    return json_measure(whole > 0 ? part / whole : NAN);
}

static int most_frequent_first(const void *one, const void *other)
{
    const loss_count *first = one;
    const loss_count *second = other;
    if (first->count != second->count)
        return first->count > second->count ? -1 : 1;
    return strcmp(first->cause, second->cause);
}

static json_t *losses_of(GArray *counts)
{
    g_autoptr(GArray) sorted = g_array_copy(counts);
    g_array_sort(sorted, most_frequent_first);
    json_t *lost = json_object();
    for (guint i = 0; i < sorted->len; i++)
        json_object_set_new(lost, g_array_index(sorted, loss_count, i).cause,
                            json_count(g_array_index(sorted, loss_count, i).count));
    return lost;
}

static json_t *flow_results(const flow *running)
{
    const scenario_flow *entry = running->entry;
    const flow_account *account = ledger_account(running->world->books, running->index);
    sim_time active = MIN(entry->stop, world_now(running->world)) - entry->start;
    json_t *result = json_pack("{ss}", "type", entry->type->name);
    json_object_set_new(result, "offered", json_count(account->offered));
    json_object_set_new(result, "delivered", json_count(account->delivered));
    json_object_set_new(result, "lost", losses_of(account->losses));
    json_object_set_new(result, "in_flight",
                        json_count(account->offered - account->delivered - account->lost));
    json_object_set_new(result, "duplicates", json_count(account->duplicates));
    json_object_set_new(result, "delivery_ratio",
                        json_ratio((double)account->delivered, (double)account->offered));
    json_object_set_new(result, "goodput_kbps",
                        json_ratio(8.0 * (double)account->delivered_bytes, (double)active / SIM_MS(1)));
    json_object_set_new(result, "latency_ms", histogram_summary(&account->latency, SIM_MS(1)));
    json_object_set_new(result, "hops",
                        json_pack("{so so}", "mean",
                                  json_ratio((double)account->hop_sum, (double)account->hop_samples), "max",
                                  account->hop_samples ? json_count(account->max_hops) : json_null()));
    json_object_set_new(result, "frames", json_count(account->frames));
    json_object_set_new(result, "airtime_ms", json_real((double)account->airtime / SIM_MS(1)));
    if (entry->type->report)
        entry->type->report(running->state, result);
    return result;
}

static void add_key(json_t *keys, const uint8_t *key)
{
    g_autofree char *hex = hex_text(key, NWK_KEY_LENGTH);
    for (size_t i = 0; i < json_array_size(keys); i++)
        if (strcmp(json_string_value(json_array_get(keys, i)), hex) == 0)
            return;
    json_array_append_new(keys, json_string(hex));
}

/* Each network's first key, its present one, and those of install codes. Every other key went over the air
 * under one of these. */
static json_t *network_keys(const world *running)
{
    json_t *keys = json_array();
    for (uint32_t i = 0; i < running->plan->node_count; i++) {
        const stack_config *config = &running->plan->nodes[i].settings->stack;
        const zigbee_stack *stack = running->hosts[i].node.stack;
        if (config->role != ROLE_COORDINATOR || config->network.security == NETWORK_SECURITY_NONE)
            continue;
        add_key(keys, config->network.key);
        if (stack && nwk_active_key(stack, NULL))
            add_key(keys, nwk_active_key(stack, NULL));
        for (size_t known = 0; known < config->network.credential_count; known++)
            add_key(keys, config->network.credentials[known].key);
    }
    return keys;
}

static void add_counter_totals(json_t *network, const world *running)
{
    uint64_t observed[STACK_OBSERVATIONS] = {0};
    uint64_t dropped[STACK_DROP_CAUSES] = {0};
    for (uint32_t node = 0; node < running->plan->node_count; node++) {
        for (size_t i = 0; i < STACK_OBSERVATIONS; i++)
            observed[i] += running->hosts[node].observed[i];
        for (size_t i = 0; i < STACK_DROP_CAUSES; i++)
            dropped[i] += running->hosts[node].drops[i];
    }
    json_object_set_new(network, "route_changes", json_count(observed[OBSERVED_NWK_ROUTE_CHANGED]));
    for (size_t i = 0; i < STACK_OBSERVATIONS; i++) {
        if (!json_object_get(network, stack_observations[i].layer))
            json_object_set_new(network, stack_observations[i].layer, json_object());
        json_object_set_new(json_object_get(network, stack_observations[i].layer), stack_observations[i].name,
                            json_count(observed[i]));
    }
    json_t *drops = json_object();
    for (size_t i = 0; i < STACK_DROP_CAUSES; i++)
        json_object_set_new(drops, stack_drops[i].name, json_count(dropped[i]));
    json_object_set_new(network, "drops", drops);
}

static json_t *network_results(const world *running)
{
    histogram join_times = {0};
    uint64_t joined = 0;
    uint64_t max_depth = 0;
    for (uint32_t i = 0; i < running->plan->node_count; i++) {
        const node_host *host = &running->hosts[i];
        if (host->first_joined != NEVER_JOINED)
            histogram_add(&join_times, host->first_joined - host->first_powered);
        if (world_node_is_joined(&host->node)) {
            joined++;
            max_depth = MAX(max_depth, nwk_depth(host->node.stack));
        }
    }
    json_t *network = json_pack("{so so so so so}", "nodes", json_count(running->plan->node_count), "joined",
                                json_count(joined), "max_depth", joined ? json_count(max_depth) : json_null(),
                                "join_time_s", histogram_summary(&join_times, SIM_SECONDS(1)), "keys",
                                network_keys(running));
    histogram_clear(&join_times);
    add_counter_totals(network, running);
    return network;
}

static json_t *radio_results(const world *running)
{
    medium_totals totals = medium_get_totals(running->medium);
    json_t *misses = json_object();
    for (radio_miss_reason reason = 0; reason < RADIO_MISS_REASONS; reason++)
        json_object_set_new(misses, radio_miss_name(reason), json_count(totals.misses[reason]));
    return json_pack("{so so so so}", "frames", json_count(totals.frames), "collisions",
                     json_count(totals.collisions), "airtime_ratio", json_measure(totals.airtime_ratio),
                     "misses", misses);
}

static void append_texts(json_t *list, const GPtrArray *texts)
{
    for (guint i = 0; texts && i < texts->len; i++) {
        g_autofree char *valid = g_utf8_make_valid(texts->pdata[i], -1);
        json_array_append_new(list, json_string(valid));
    }
}

json_t *results_collect(const world *running)
{
    const scenario *plan = running->plan;
    char fingerprint[17];
    g_snprintf(fingerprint, sizeof fingerprint, "%016" G_GINT64_MODIFIER "x", running->fingerprint);
    json_t *flows = json_object();
    for (size_t i = 0; i < plan->flow_count; i++)
        json_object_set_new(flows, plan->flows[i].name, flow_results(&running->flows[i]));
    json_t *events = json_object();
    for (size_t i = 0; i < plan->event_count; i++) {
        json_t *event = json_pack("{ss sf}", "type", plan->events[i].type->key.name, "at_s",
                                  (double)plan->events[i].at / SIM_SECONDS(1));
        json_object_update_new(event, json_deep_copy(running->scripted[i].outcome));
        json_object_set_new(events, plan->events[i].name, event);
    }
    json_t *warnings = json_array();
    append_texts(warnings, running->warnings);
    g_autofree char *name = g_utf8_make_valid(plan->name, -1);
    return json_pack("{si ss ss so sf ss so so so so so so}", "format", RESULTS_FORMAT, "version",
                     TASIM_VERSION, "scenario", name, "seed", json_count(plan->seed), "duration_s",
                     (double)plan->duration / SIM_SECONDS(1), "fingerprint", fingerprint, "expectations",
                     json_array(), "warnings", warnings, "flows", flows, "events", events, "radio",
                     radio_results(running), "network", network_results(running));
}

void results_add_nodes(json_t *results, const world *running)
{
    g_autoptr(GString) text = g_string_new("");
    node_results_append(text, running);
    json_object_set_new(results, "nodes", json_loadb(text->str, text->len, 0, NULL));
}

static int append_chunk(const char *chunk, size_t length, void *text)
{
    g_string_append_len(text, chunk, (gssize)length);
    return 0;
}

GString *results_text(const json_t *results, const world *running)
{
    g_autoptr(json_t) head = json_copy((json_t *)results);
    json_object_del(head, "nodes");
    const size_t usual_head = 16384, usual_node = 768;
    GString *text = g_string_sized_new(usual_head + usual_node * running->plan->node_count);
    json_dump_callback(head, append_chunk, text, JSON_INDENT(2) | JSON_REAL_PRECISION(12));
    g_string_truncate(text, text->len - strlen("\n}"));
    g_string_append(text, ",\n  \"nodes\": ");
    node_results_append(text, running);
    return g_string_append(text, "\n}\n");
}

json_t *results_load(const char *path, GError **error)
{
    g_autofree char *file =
        g_file_test(path, G_FILE_TEST_IS_DIR) ? g_build_filename(path, "results.json", NULL) : g_strdup(path);
    json_error_t problem;
    g_autoptr(json_t) results = json_load_file(file, 0, &problem);
    json_int_t format = json_integer_value(json_object_get(results, "format"));
    if (!results && problem.line < 1)
        g_set_error(error, INPUT_ERROR, 0, "%s", problem.text);
    else if (!results)
        g_set_error(error, INPUT_ERROR, 0, "%s:%d:%d: %s", file, problem.line, problem.column, problem.text);
    else if (format < 1 || !json_is_object(json_object_get(results, "flows")))
        g_set_error(error, INPUT_ERROR, 0, "%s: these are not the results of a tasim run", file);
    else if (format > RESULTS_FORMAT)
        g_set_error(error, INPUT_ERROR, 0, "%s: format %lld needs a later tasim; this one reads format %d",
                    file, (long long)format, RESULTS_FORMAT);
    else
        return g_steal_pointer(&results);
    return NULL;
}

#include "tests/invariants/invariants.h"

#include "analysis/results.h"
#include "scenarios/loader/node_set.h"
#include "scenarios/world/host.h"
#include "scenarios/world/records.h"
#include "stack/aps/internal.h"

enum {
    SETTLING_STEP = 30000000
};

typedef struct {
    stack_tag tag;
    uint32_t ends[2]; /* its sender, and its receiver or NO_NODE */
    sim_time offered_at, first_arrival;
    uint64_t reached; /* a bit for each node whose APS layer has had a frame of it */
} watched_message;

typedef struct {
    uint16_t address;
    sim_time since;
} held_address;

typedef struct {
    world *running;
    GString *faults;
    /* By node: its duplicate table has been full, or it loses power or has left. */
    bool *forgot;
    held_address *addresses;  /* by node */
    GHashTable *messages;     /* from a tag to its watched_message */
    sim_record last_delivery; /* by any node's APS layer */
    bool keys_share_numbers;  /* as after the coordinator has left: it numbers its keys afresh */
    uint64_t *duplicates;     /* by flow, as last seen */
} watch;

static const flow_account *account_of(const world *running, size_t flow_index)
{
    return ledger_account(running->books, flow_index);
}

static bool is_settled(const world *running)
{
    for (size_t i = 0; i < running->plan->flow_count; i++) {
        const flow_account *account = account_of(running, i);
        if (account->offered != account->delivered + account->lost)
            return false;
    }
    return true;
}

static void follow_address(watch *watching, const sim_record *record)
{
    uint16_t present = watching->running->hosts[record->node].last_address;
    if (watching->addresses[record->node].address != present)
        watching->addresses[record->node] = (held_address){present, record->time};
}

/* The table knows a frame by its source's short address, which a rejoin may change. */
static bool has_new_source(const watch *watching, const watched_message *repeated)
{
    for (size_t end = 0; end < G_N_ELEMENTS(repeated->ends); end++) {
        uint32_t node = repeated->ends[end];
        if (node != NO_NODE && node != watching->last_delivery.node &&
            watching->addresses[node].since > repeated->offered_at)
            return true;
    }
    return false;
}

static bool explains_duplicate(const watch *watching)
{
    const sim_record *repeat = &watching->last_delivery;
    const stack_config *config = &watching->running->plan->nodes[repeat->node].settings->stack;
    const watched_message *repeated = g_hash_table_lookup(watching->messages, &repeat->tag);
    /* Less a hundredth, for a clock that runs fast. */
    sim_time memory = MIN(config->aps.duplicate_lifetime, config->nwk.broadcast_delivery_time) / 100 * 99;
    return watching->forgot[repeat->node] || (repeated && (repeat->time - repeated->first_arrival >= memory ||
                                                           has_new_source(watching, repeated)));
}

static void check_duplicates(watch *watching)
{
    const world *running = watching->running;
    for (size_t i = 0; i < running->plan->flow_count; i++) {
        if (account_of(running, i)->duplicates == watching->duplicates[i])
            continue;
        watching->duplicates[i] = account_of(running, i)->duplicates;
        if (!explains_duplicate(watching))
            g_string_append_printf(
                watching->faults, "%s (%s): duplicate delivery at %s by %" G_GINT64_FORMAT " us\n",
                running->plan->flows[i].name, running->plan->flows[i].type->name,
                running->plan->nodes[watching->last_delivery.node].name, world_now(running));
    }
}

static void note_offer(watch *watching, const sim_record *record)
{
    watched_message *offered = g_new(watched_message, 1);
    *offered = (watched_message){record->tag, {record->node, record->peer}, record->time, SIM_NEVER, 0};
    g_hash_table_replace(watching->messages, &offered->tag, offered);
}

static uint64_t bit_of(uint32_t node)
{
    return UINT64_C(1) << node % 64;
}

static void check_delivery(watch *watching, const sim_record *record)
{
    const watched_message *delivered = g_hash_table_lookup(watching->messages, &record->tag);
    const scenario *plan = watching->running->plan;
    const scenario_flow *entry = &plan->flows[ledger_flow_of(record->tag)];
    /* The answer that settles these may bear no tag, or that of a try from before a restart. */
    const document_node *operation = document_find(entry->written, "operation");
    bool is_read = operation && strcmp(operation->text, "read") == 0;
    bool is_commerce = g_strv_contains((const char *const[]){"billing", "payment", NULL}, entry->type->name);
    if (!is_commerce && !is_read && !(delivered->reached & bit_of(record->node)))
        g_string_append_printf(watching->faults,
                               "%s (%s): delivered at %" G_GINT64_FORMAT
                               " us to %s, where nothing of it arrived\n",
                               entry->name, entry->type->name, record->time, plan->nodes[record->node].name);
}

static void observe(void *context, const sim_record *record)
{
    watch *watching = context;
    check_duplicates(watching);
    if (record->source == SIM_SOURCE_STACK)
        follow_address(watching, record);
    if (record->source == SIM_SOURCE_FLOW && record->kind == RECORD_OFFERED)
        note_offer(watching, record);
    if (record->source == SIM_SOURCE_FLOW && record->kind == RECORD_DELIVERED)
        check_delivery(watching, record);
    if (record->source == SIM_SOURCE_STACK && record->kind == OBSERVED_BDB_LEFT) {
        watching->forgot[record->node] = true;
        watching->keys_share_numbers |=
            watching->running->plan->nodes[record->node].settings->stack.role == ROLE_COORDINATOR;
    }
    if (record->source != SIM_SOURCE_STACK || record->kind != OBSERVED_APS_DELIVERED)
        return;
    const zigbee_stack *stack = world_node_at(watching->running, record->node)->stack;
    watching->last_delivery = *record;
    watched_message *arrived = g_hash_table_lookup(watching->messages, &record->tag);
    if (arrived) {
        arrived->first_arrival = MIN(arrived->first_arrival, record->time);
        arrived->reached |= bit_of(record->node);
    }
    watching->forgot[record->node] |=
        stack->aps->counters_received->len >= stack->config->aps.duplicate_table_size;
}

/* The trust center numbers a key after its active one, so a switch that was cut short leaves two alike. */
static bool may_cut_a_switch_short(const scenario *plan, const scenario_event *cut, uint32_t node)
{
    for (size_t i = 0; i < plan->event_count; i++)
        if (strcmp(plan->events[i].type->key.name, "switch_key") == 0 && plan->events[i].at <= cut->at)
            return plan->nodes[node].settings->stack.role == ROLE_COORDINATOR;
    return false;
}

static void note_power_cycles(watch *watching)
{
    const scenario *plan = watching->running->plan;
    for (size_t i = 0; i < plan->event_count; i++) {
        if (strcmp(plan->events[i].type->key.name, "power_off") != 0)
            continue;
        const node_set *nodes = plan->events[i].settings;
        for (size_t n = 0; n < nodes->count; n++) {
            watching->forgot[nodes->indices[n]] = true;
            watching->keys_share_numbers |= may_cut_a_switch_short(plan, &plan->events[i], nodes->indices[n]);
        }
    }
}

static json_t *run_until_settled(world *running, sim_time busy, GString **text)
{
    sim_time until = busy;
    do {
        until = MIN(until + SETTLING_STEP, running->plan->duration);
        world_run_until(running, until);
    } while (until < running->plan->duration && !is_settled(running));
    world_finish(running);
    json_t *results = results_collect(running);
    *text = results_text(results, running);
    return results;
}

static json_int_t count_at(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static void expect_none(const json_t *object, const char *place, const char *const *keys, GString *faults)
{
    for (; *keys; keys++)
        if (count_at(object, *keys) != 0)
            g_string_append_printf(faults, "%s: %s is %" JSON_INTEGER_FORMAT "\n", place, *keys,
                                   count_at(object, *keys));
}

static bool sends_broadcasts(const scenario_flow *entry)
{
    static const char *const types[] = {"chat", "gaming", "information", NULL};
    return g_strv_contains(types, entry->type->name) || document_find(entry->written, "delivery");
}

/* A seller or a billing platform then forgets what it has charged for. */
static bool books_are_erased(const scenario *plan, const scenario_flow *entry)
{
    const document_node *keeper =
        document_find(entry->written, strcmp(entry->type->name, "payment") == 0 ? "to" : "platform");
    for (size_t i = 0; keeper && keeper->text && i < plan->event_count; i++)
        if (strcmp(plan->events[i].type->key.name, "factory_reset") == 0 &&
            node_set_includes(*(const node_set *)plan->events[i].settings,
                              scenario_find_node(plan, keeper->text)))
            return true;
    return false;
}

static void check_flow(const scenario *plan, const scenario_flow *entry, json_t *result, GString *faults)
{
    static const char *const counts[] = {"in_flight", "unpaid_goods", NULL};
    static const char *const charges[] = {"double_charges", NULL};
    static const char *const causes[] = {"damaged",
                                         "zcl_malformed",
                                         "aps_malformed",
                                         "zcl_unsendable",
                                         "nwk_invalid_frame",
                                         "mac_frame_too_long",
                                         NULL};
    static const char *const unicast_causes[] = {"not_reached", NULL};
    g_autofree char *place = g_strdup_printf("%s (%s)", entry->name, entry->type->name);
    json_t *lost = json_object_get(result, "lost"), *count;
    json_int_t accounted = count_at(result, "delivered") + count_at(result, "in_flight");
    const char *cause;
    json_object_foreach(lost, cause, count) accounted += json_integer_value(count);
    if (accounted != count_at(result, "offered"))
        g_string_append_printf(faults, "%s: offered is not delivered + lost + in_flight\n", place);
    bool may_overcharge = books_are_erased(plan, entry);
    if (!may_overcharge && count_at(result, "seconds_charged") > count_at(result, "seconds_metered"))
        g_string_append_printf(faults, "%s: more seconds were charged than metered\n", place);
    expect_none(result, place, counts, faults);
    if (!may_overcharge)
        expect_none(result, place, charges, faults);
    expect_none(lost, place, causes, faults);
    if (!sends_broadcasts(entry))
        expect_none(lost, place, unicast_causes, faults);
}

/* Replays and link key mismatches are not among these: frames that overtake each other cause the one, and a
 * lost Transport Key the other. */
static void check_network(const json_t *network, bool keys_may_differ, GString *faults)
{
    static const char *const nwk[] = {"malformed", NULL};
    static const char *const integrity[] = {"mic_failures", NULL};
    static const char *const drops[] = {"aps_malformed", "zcl_malformed", "mac_frame_too_long", NULL};
    expect_none(json_object_get(network, "nwk"), "network.nwk", nwk, faults);
    if (!keys_may_differ)
        expect_none(json_object_get(network, "nwk"), "network.nwk", integrity, faults);
    expect_none(json_object_get(network, "drops"), "network.drops", drops, faults);
}

json_t *invariants_check(const scenario *plan, sim_time busy, GString *faults)
{
    g_autofree bool *forgot = g_new0(bool, plan->node_count);
    g_autofree held_address *addresses = g_new0(held_address, plan->node_count);
    g_autofree uint64_t *duplicates = g_new0(uint64_t, plan->flow_count);
    g_autoptr(GHashTable) messages = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, g_free);
    watch watching = {.messages = messages,
                      .running = world_create(plan, NULL),
                      .faults = faults,
                      .forgot = forgot,
                      .addresses = addresses,
                      .duplicates = duplicates};
    for (uint32_t node = 0; node < plan->node_count; node++)
        addresses[node].address = watching.running->hosts[node].last_address;
    note_power_cycles(&watching);
    world_add_observer(watching.running, (sim_observer){observe, &watching});
    g_autoptr(GString) text = NULL;
    json_t *results = run_until_settled(watching.running, busy, &text);
    check_duplicates(&watching);
    world_destroy(watching.running);

    for (size_t i = 0; i < plan->flow_count; i++)
        check_flow(plan, &plan->flows[i],
                   json_object_get(json_object_get(results, "flows"), plan->flows[i].name), faults);
    check_network(json_object_get(results, "network"), watching.keys_share_numbers, faults);

    world *rerun = world_create(plan, NULL);
    g_autoptr(GString) text_again = NULL;
    json_decref(run_until_settled(rerun, busy, &text_again));
    world_destroy(rerun);
    if (!g_string_equal(text, text_again))
        g_string_append(faults, "a rerun gives other results\n");
    return results;
}

#include "scenarios/traffic/following/following.h"

#include "scenarios/loader/node_set.h"
#include "scenarios/loader/scenario.h"
#include "scenarios/traffic/common/period.h"
#include "scenarios/world/loss_causes.h"
#include "scenarios/zcl/lookup.h"
#include "scenarios/zcl/node_clusters.h"
#include "scenarios/zcl/written_value.h"
#include "stack/zcl/rows.h"

static const scenario_key value_key = {"value", KEY_DOCUMENT, .size = sizeof(document_node *),
                                       .help = "A value of the attribute."};

#define SETTING(member) KEY_IN(following_settings, member)
const scenario_key following_keys[] = {
    {"from", KEY_NODES, SETTING(from), .required = true, .help = "The nodes whose attribute changes."},
    {"to", KEY_NODE, SETTING(to), .required = true, .help = "The node that follows it."},
    {"cluster", KEY_DOCUMENT, SETTING(cluster_name), .required = true, .help = "Its name or number."},
    {"attribute", KEY_DOCUMENT, SETTING(attribute_name), .required = true,
     .help = "One of the server's, by name or number."},
    {"values", KEY_LIST, SETTING(written_values), .item = &value_key,
     .if_absent = "the lowest two that a number may have, from zero up",
     .help = "The values that it takes in turn. One that it already has is passed over."},
    {"interval", KEY_DURATION, SETTING(interval), .min = 1e3, .max = 86400e6, .required = true,
     .help = "From one change to the next."},
    {"count", KEY_INTEGER, SETTING(count), .min = 1, .max = UINT32_MAX,
     .if_absent = "as many as come before `stop`", .help = "Changes at each node."},
    {"min_interval", KEY_INTEGER, SETTING(min_interval), .unit = UNIT_SECONDS, .max = 65534, .fallback = "0s",
     .help = "The least time between reports. A change that waits may be overtaken."},
    {"max_interval", KEY_INTEGER, SETTING(max_interval), .unit = UNIT_SECONDS, .min = 1, .max = 65534,
     .fallback = "60s", .help = "The most time between reports."},
    {"settle", KEY_DURATION, SETTING(settle), .fallback = "2s",
     .help = "From the start of setting up to the first change."},
    {"stagger", KEY_DURATION, SETTING(stagger), .fallback = "0s",
     .help = "Between the starts of successive members of `from`."},
    {"retry", KEY_DURATION, SETTING(retry), .min = 1e3, .max = 86400e6, .fallback = "5s",
     .help = "How long the follower waits to set up again after a failure or a lost subscription, or with "
             "reporting after the publisher has announced itself."},
    {0}};

/* The counts of frames are in the order of frame_purpose. */
const result_field following_results[] = {
    {"setups", "How often setting up was begun. In this flow `frames` and `airtime_ms` count all that the "
               "method sends."},
    {"setup_frames", "Transmissions that set it up and fetch the first value."},
    {"report_frames", "Transmissions of reports, keep-alives and periodic reports included."},
    {"status_frames", "Transmissions of the Status Responses to those."},
    {"aps_ack_frames", "Transmissions of APS acknowledgements of any of these."},
    {"mac_ack_frames", "MAC acknowledgements of any of these."},
    {"frames_per_change", "`frames` over `offered`."},
    {"airtime_per_change_ms", "`airtime_ms` over `offered`."},
    {0}};

static bool choose_values(scenario *plan, const scenario_flow *entry, GError **error)
{
    following_settings *settings = entry->settings;
    const zcl_attribute *attribute = settings->attribute;
    const document_node *const *written = settings->written_values.items;
    settings->value_count = written ? settings->written_values.count : 2;
    zcl_value *values = scenario_alloc(plan, MAX(settings->value_count, 1) * sizeof *values);
    zcl_form form = zcl_form_of(attribute->type);
    bool varies = false;
    settings->values = values;
    for (size_t i = 0; i < settings->value_count; i++) {
        values[i] = (zcl_value){.type = attribute->type, .number = MAX(attribute->min, 0) + (int64_t)i};
        if (written && !written_attribute_read(plan, attribute, written[i], &values[i], error))
            return false;
        if (!written && ((form != ZCL_FORM_UNSIGNED && form != ZCL_FORM_SIGNED) ||
                         !zcl_value_allowed(&values[i], attribute->min, attribute->max,
                                            attribute->only_named ? attribute->names : NULL)))
            return document_fail(error, settings->attribute_name, "%s needs a list of `values`",
                                 attribute->name);
        varies |= !zcl_values_equal(&values[0], &values[i]);
    }
    return varies || document_fail(error, document_place(entry->written, "values"),
                                   "values needs at least two that differ");
}

/* Two flows would undo each other's changes, or could not tell their frames apart. */
static bool check_rivals(const scenario *plan, const scenario_flow *entry, GError **error)
{
    const following_settings *ours = entry->settings;
    for (const scenario_flow *other = plan->flows; other < entry; other++) {
        const following_settings *theirs = other->settings;
        for (size_t i = 0; other->type->keys == following_keys && i < ours->from.count; i++) {
            if (!node_set_includes(theirs->from, ours->from.indices[i]))
                continue;
            const char *name = plan->nodes[ours->from.indices[i]].name;
            if (theirs->attribute == ours->attribute)
                return document_fail(error, ours->attribute_name, "flow %s already changes %s on %s",
                                     other->name, ours->attribute->name, name);
            if (other->type == entry->type && theirs->to == ours->to)
                return document_fail(error, entry->written,
                                     "flow %s already follows %s from the same node by the same method, so "
                                     "their frames could not be told apart",
                                     other->name, name);
        }
    }
    return true;
}

bool following_prepare(scenario *plan, scenario_flow *entry, GError **error)
{
    following_settings *settings = entry->settings;
    settings->cluster = lookup_cluster(plan->extension, settings->cluster_name, error);
    settings->attribute =
        settings->cluster ? lookup_attribute(settings->cluster, settings->attribute_name, error) : NULL;
    if (!settings->attribute)
        return false;
    if (settings->attribute->side != ZCL_SERVER || settings->attribute->access == ZCL_ACCESS_WRITE ||
        settings->attribute->id == ZCL_CLUSTER_REVISION)
        return document_fail(error, settings->attribute_name,
                             "%s is not a server's attribute that can change and be read",
                             settings->attribute->name);
    if (settings->cluster->link_key &&
        plan->nodes[settings->to].settings->stack.network.security != NETWORK_SECURITY_NONE)
        return document_fail(error, settings->cluster_name,
                             "%s needs link keys, which this flow does not set up", settings->cluster->name);
    if (settings->min_interval > settings->max_interval)
        return document_fail(error, document_place(entry->written, "min_interval"),
                             "min_interval must not exceed max_interval");
    if (node_set_includes(settings->from, settings->to))
        return document_fail(error, document_place(entry->written, "to"), "a node cannot follow itself");
    for (size_t i = 0; i < settings->from.count; i++)
        node_add_cluster(plan, settings->from.indices[i], settings->cluster, ZCL_SERVER,
                         settings->cluster_name);
    return choose_values(plan, entry, error) && check_rivals(plan, entry, error);
}

static void set_up(void *context)
{
    followed *pair = context;
    uint16_t address;
    pair->awaits_setup = false;
    pair->has_begun = true;
    if (!world_node_is_joined(pair->subscriber) ||
        !world_peer_address(pair->subscriber, pair->publisher, &address)) {
        following_retry(pair);
        return;
    }
    pair->owner->setups++;
    pair->owner->method->set_up(pair, address);
}

static void set_up_after(followed *pair, sim_time delay)
{
    world *running = pair->publisher->world;
    if (pair->awaits_setup || !period_admits(pair->owner->running, world_now(running) + delay))
        return;
    pair->awaits_setup = true;
    world_schedule(running, delay, set_up, pair);
}

void following_retry(followed *pair)
{
    set_up_after(pair, pair->owner->settings->retry);
}

followed *following_pair_of(const following *state, uint32_t publisher)
{
    return g_hash_table_lookup(state->pair_of_node, GUINT_TO_POINTER(publisher));
}

/* A follower that has been without power has lost the value, and perhaps its subscription. */
void following_node_started(void *state, world_node *node)
{
    const following *follow = state;
    for (size_t i = 0; node->index == follow->settings->to && i < follow->settings->from.count; i++)
        if (follow->pairs[i].has_begun)
            following_retry(&follow->pairs[i]);
}

static void change(void *context)
{
    followed *pair = context;
    const following *state = pair->owner;
    const following_settings *settings = state->settings;
    world_node *publisher = pair->publisher;
    if (!period_admits(state->running, world_now(publisher->world)))
        return;
    zcl_cluster *cluster =
        publisher->stack ? zcl_find_cluster(publisher->endpoint, settings->cluster->id, ZCL_SERVER) : NULL;
    zcl_value present = cluster ? zcl_get(cluster, settings->attribute->id) : (zcl_value){0};
    size_t next = pair->next_value;
    while (zcl_values_equal(&present, &settings->values[next]))
        next = (next + 1) % settings->value_count;
    pair->next_value = (next + 1) % settings->value_count;
    stack_tag tag = flow_offer_to(state->running, publisher->index, settings->to,
                                  zcl_value_length(&settings->values[next]), next);
    if (cluster)
        state->method->change(cluster, settings->attribute->id, settings->values[next], tag);
    else
        flow_note_loss(state->running, tag, publisher->index, LOSS_POWERED_OFF);
    flow_release(state->running, tag);
    if (++pair->changes != settings->count)
        world_schedule(publisher->world, settings->interval, change, pair);
}

void following_arrived(following *state, stack_tag tag, const zcl_value *value)
{
    uint64_t which;
    if (!flow_owns(state->running, tag, &which))
        return;
    if (zcl_values_equal(value, &state->settings->values[which]))
        flow_deliver(state->running, tag, state->settings->to);
    else /* something else has changed the attribute since */
        flow_note_loss(state->running, tag, state->settings->to, stack_drops[DROP_ZCL_OVERTAKEN].name);
}

following *following_create(flow *running, const following_method *method)
{
    const scenario_flow *entry = flow_entry(running);
    const following_settings *settings = entry->settings;
    world *place = flow_world(running);
    following *state = g_new0(following, 1);
    state->running = running;
    state->settings = settings;
    state->method = method;
    state->pairs = g_new0(followed, settings->from.count);
    state->pair_of_node = g_hash_table_new(NULL, NULL);
    state->watch = frame_watch_new(place, following_count_frame, state);
    for (size_t i = 0; i < settings->from.count; i++) {
        followed *pair = &state->pairs[i];
        sim_time start = entry->start + (sim_time)i * settings->stagger;
        pair->owner = state;
        pair->stand_in = NO_NODE;
        pair->publisher = world_node_at(place, settings->from.indices[i]);
        pair->subscriber = world_node_at(place, settings->to);
        g_hash_table_insert(state->pair_of_node, GUINT_TO_POINTER(pair->publisher->index), pair);
        set_up_after(pair, start);
        world_schedule(place, start + settings->settle, change, pair);
    }
    return state;
}

void following_report(const void *state, json_t *result)
{
    const following *follow = state;
    json_int_t frames = 0;
    double offered = json_number_value(json_object_get(result, "offered")),
           airtime_ms = (double)follow->airtime / SIM_MS(1);
    json_object_set_new(result, "setups", json_integer((json_int_t)follow->setups));
    for (frame_purpose purpose = PURPOSE_SETUP; purpose < PURPOSES; purpose++) {
        json_object_set_new(result, following_results[purpose].name,
                            json_integer((json_int_t)follow->frames[purpose]));
        frames += (json_int_t)follow->frames[purpose];
    }
    json_object_set_new(result, "frames", json_integer(frames));
    json_object_set_new(result, "airtime_ms", json_real(airtime_ms));
    json_object_set_new(result, "frames_per_change",
                        offered > 0 ? json_real((double)frames / offered) : json_null());
    json_object_set_new(result, "airtime_per_change_ms",
                        offered > 0 ? json_real(airtime_ms / offered) : json_null());
}

void following_destroy(void *state)
{
    following *follow = state;
    frame_watch_free(follow->watch);
    g_hash_table_unref(follow->pair_of_node);
    g_free(follow->pairs);
    g_free(follow);
}

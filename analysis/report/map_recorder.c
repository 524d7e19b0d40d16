#include "analysis/report/map_recorder.h"

#include "scenarios/keys/keys.h"
#include "scenarios/world/host.h"
#include "scenarios/world/records.h"

#include <math.h>

enum {
    HOPS_PER_WINDOW = 600,
    HOPS_IN_ALL = 10000,
    LOSERS_PER_WINDOW = 300,
    /* More frames than can start while one is on the air. */
    RECENT_FRAMES = 1 << 18
};

/* Of a hop, or with `from` equal to `to`, of a node's lost messages. */
typedef struct {
    uint32_t from, to;
    uint64_t count, missed;
} tally;

typedef struct {
    GHashTable *window, *overall;
} tallies;

typedef struct {
    uint32_t sender;
    bool broadcast;
} frame_origin;

typedef struct {
    map_node shown;
    /* The last broadcast heard. It is a hop of a route only if the node takes the message from it. */
    stack_tag heard_tag;
    uint32_t heard_from;
} node_record;

struct map_recorder {
    world *world;
    node_record *nodes;
    frame_origin *recent;
    tallies hops, losses;
    json_t *start, *windows;
};

map_presence map_presence_of(bool powered, bool joined)
{
    if (!powered)
        return MAP_OFF;
    return joined ? MAP_JOINED : MAP_NOT_JOINED;
}

json_t *map_node_json(uint32_t index, const map_node *node)
{
    return json_pack("[I ff i I]", (json_int_t)index, node->x, node->y, (int)node->presence,
                     node->parent == NO_NODE ? (json_int_t)-1 : (json_int_t)node->parent);
}

static guint hash_tally(const void *key)
{
    const tally *counted = key;
    return (guint)random_mix((uint64_t)counted->from << 32 | counted->to);
}

static gboolean is_same_pair(const void *one, const void *other)
{
    const tally *first = one;
    const tally *second = other;
    return first->from == second->from && first->to == second->to;
}

static tallies tallies_new(void)
{
    return (tallies){g_hash_table_new_full(hash_tally, is_same_pair, g_free, NULL),
                     g_hash_table_new_full(hash_tally, is_same_pair, g_free, NULL)};
}

static void add_to(GHashTable *table, tally amount)
{
    tally *known = g_hash_table_lookup(table, &amount);
    if (known) {
        known->count += amount.count;
        known->missed += amount.missed;
    } else {
        g_hash_table_add(table, g_memdup2(&amount, sizeof amount));
    }
}

static int compare_busiest_first(const void *one, const void *other)
{
    const tally *first = one;
    const tally *second = other;
    if (first->count + first->missed != second->count + second->missed)
        return first->count + first->missed > second->count + second->missed ? -1 : 1;
    if (first->from != second->from)
        return first->from < second->from ? -1 : 1;
    return (first->to > second->to) - (first->to < second->to);
}

/* Sets `name` to the busiest `limit` tallies, and marks the owner as `partial` if that leaves any out. */
static void set_busiest(json_t *owner, const char *name, GHashTable *table, guint limit)
{
    g_autoptr(GList) sorted = g_list_sort(g_hash_table_get_keys(table), compare_busiest_first);
    json_t *list = json_array();
    for (const GList *link = sorted; link && json_array_size(list) < limit; link = link->next) {
        const tally *counted = link->data;
        json_array_append_new(list, json_pack("[IIII]", (json_int_t)counted->from, (json_int_t)counted->to,
                                              (json_int_t)counted->count, (json_int_t)counted->missed));
    }
    json_object_set_new(owner, name, list);
    if (g_hash_table_size(table) > limit)
        json_object_set_new(owner, "partial", json_true());
}

static void close_window(json_t *window, const char *name, const tallies *counted, guint limit)
{
    set_busiest(window, name, counted->window, limit);
    GHashTableIter walk;
    g_hash_table_iter_init(&walk, counted->window);
    for (void *key = NULL; g_hash_table_iter_next(&walk, &key, NULL);)
        add_to(counted->overall, *(const tally *)key);
    g_hash_table_remove_all(counted->window);
}

static void note_frame(void *context, const air_frame *frame)
{
    map_recorder *recorder = context;
    if (frame->tag != STACK_NO_TAG)
        recorder->recent[frame->number % RECENT_FRAMES] = (frame_origin){
            frame->sender, air_destination(frame->psdu, frame->length).mode == RADIO_TO_BROADCAST};
}

static void observe_radio(map_recorder *recorder, const sim_record *record)
{
    frame_origin origin = recorder->recent[record->value % RECENT_FRAMES];
    bool received = record->kind == RECORD_FRAME_RECEIVED;
    if (record->kind == RECORD_FRAME_STARTED || record->node == NO_NODE)
        return;
    if (!origin.broadcast)
        add_to(recorder->hops.window, (tally){origin.sender, record->node, received, !received});
    if (received) {
        recorder->nodes[record->node].heard_tag = origin.broadcast ? record->tag : STACK_NO_TAG;
        recorder->nodes[record->node].heard_from = origin.sender;
    }
}

static void observe(void *context, const sim_record *record)
{
    map_recorder *recorder = context;
    if (record->tag == STACK_NO_TAG)
        return;
    if (record->source == SIM_SOURCE_RADIO) {
        observe_radio(recorder, record);
    } else if (record->source == SIM_SOURCE_FLOW && record->kind == RECORD_LOST) {
        add_to(recorder->losses.window, (tally){record->node, record->node, 1, 0});
    } else if (record->source == SIM_SOURCE_STACK && record->kind == OBSERVED_NWK_DELIVERED &&
               recorder->nodes[record->node].heard_tag == record->tag) {
        add_to(recorder->hops.window, (tally){recorder->nodes[record->node].heard_from, record->node, 1, 0});
        recorder->nodes[record->node].heard_tag = STACK_NO_TAG;
    }
}

static double to_centimetres(double metres)
{
    return round(metres * 100) / 100;
}

static json_t *changed_nodes(map_recorder *recorder, bool all)
{
    json_t *changes = json_array();
    for (uint32_t i = 0; i < world_node_count(recorder->world); i++) {
        const world_node *node = world_node_at(recorder->world, i);
        const world_node *parent = world_node_parent(node);
        radio_point place = medium_position(recorder->world->medium, i);
        map_node now = {to_centimetres(place.x), to_centimetres(place.y),
                        map_presence_of(node->stack != NULL, world_node_is_joined(node)),
                        parent ? parent->index : NO_NODE};
        map_node *shown = &recorder->nodes[i].shown;
        if (all || now.x != shown->x || now.y != shown->y || now.presence != shown->presence ||
            now.parent != shown->parent)
            json_array_append_new(changes, map_node_json(i, &now));
        *shown = now;
    }
    return changes;
}

map_recorder *map_recorder_new(world *running)
{
    map_recorder *recorder = g_new(map_recorder, 1);
    *recorder = (map_recorder){.world = running,
                               .nodes = g_new0(node_record, world_node_count(running)),
                               .recent = g_new0(frame_origin, RECENT_FRAMES),
                               .hops = tallies_new(),
                               .losses = tallies_new(),
                               .windows = json_array()};
    recorder->start = changed_nodes(recorder, true);
    world_add_frame_listener(running, note_frame, recorder);
    world_add_observer(running, (sim_observer){observe, recorder});
    return recorder;
}

void map_recorder_end_window(map_recorder *recorder)
{
    json_t *window = json_pack("{so}", "changes", changed_nodes(recorder, false));
    close_window(window, "hops", &recorder->hops, HOPS_PER_WINDOW);
    close_window(window, "losses", &recorder->losses, LOSERS_PER_WINDOW);
    json_array_append_new(recorder->windows, window);
}

static void add_surroundings(json_t *map, const environment_config *environment)
{
    json_t *walls = json_array();
    for (size_t i = 0; i < environment->walls.count; i++) {
        const wall_config *wall = &environment->walls.items[i];
        json_array_append_new(walls, json_pack("[ffff]", wall->from.x, wall->from.y, wall->to.x, wall->to.y));
    }
    json_t *wifi = json_array();
    for (size_t i = 0; i < environment->wifi.count; i++)
        json_array_append_new(wifi, json_pack("[ff]", environment->wifi.items[i].position.x,
                                              environment->wifi.items[i].position.y));
    json_object_set_new(map, "walls", walls);
    json_object_set_new(map, "wifi", wifi);
}

json_t *map_recorder_json(const map_recorder *recorder)
{
    const scenario *plan = recorder->world->plan;
    json_t *names = json_array();
    json_t *roles = json_array();
    for (uint32_t i = 0; i < plan->node_count; i++) {
        json_array_append_new(names, json_string(plan->nodes[i].name));
        json_array_append_new(roles, json_string(node_role_names[plan->nodes[i].settings->stack.role]));
    }
    json_t *map = json_pack("{so so sO sO}", "names", names, "roles", roles, "start", recorder->start,
                            "windows", recorder->windows);
    set_busiest(map, "hops", recorder->hops.overall, HOPS_IN_ALL);
    set_busiest(map, "losses", recorder->losses.overall, plan->node_count);
    add_surroundings(map, &plan->environment);
    return map;
}

void map_recorder_free(map_recorder *recorder)
{
    g_hash_table_destroy(recorder->hops.window);
    g_hash_table_destroy(recorder->hops.overall);
    g_hash_table_destroy(recorder->losses.window);
    g_hash_table_destroy(recorder->losses.overall);
    json_decref(recorder->start);
    json_decref(recorder->windows);
    g_free(recorder->recent);
    g_free(recorder->nodes);
    g_free(recorder);
}

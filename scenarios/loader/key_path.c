#include "scenarios/keys/structure.h"
#include "scenarios/loader/loading.h"
#include "scenarios/loader/settings.h"

typedef struct {
    const scenario *plan;
    const document_node *steps;
    size_t next;
    GError **error;
} path_walk;

static const document_node *take_step(path_walk *walk)
{
    return walk->steps->items[walk->next++];
}

static size_t steps_left(const path_walk *walk)
{
    return walk->steps->count - walk->next;
}

static const scenario_key *take_key(path_walk *walk, const scenario_key *table, const scenario_key *beside)
{
    return keys_require((const key_part[]){{table, NULL}, {beside, NULL}, {0}}, take_step(walk), walk->error);
}

static const scenario_key *descend(path_walk *walk, const scenario_key *key)
{
    while (key && steps_left(walk) > 0 && key->type != KEY_DOCUMENT) {
        const document_node *step = walk->steps->items[walk->next];
        size_t index;
        bool is_index = path_index(step, &index);
        walk->next += is_index && key->type != KEY_SECTION;
        if (key->type == KEY_SECTION) {
            key = take_key(walk, key->keys, NULL);
        } else if (key->type == KEY_LIST) {
            key = key->item;
        } else if (key->type == KEY_POINT && is_index && index < 3) {
            key = &coordinate_key;
        } else if (key->type != KEY_NODES || !is_index) {
            document_fail(walk->error, step, "there is no '%s' inside that value", step->text);
            return NULL;
        }
    }
    return key;
}

/* The position of the named entry in `nodes` or `traffic`. */
static bool take_entry(path_walk *walk, const char *section, const char *what, size_t *index)
{
    const document_node *map = document_find(walk->plan->written, section), *name = take_step(walk);
    size_t count = map ? map->count : 0;
    *index = count ? document_index(map, name->text) : 0;
    if (*index < count)
        return true;
    return document_fail_unknown_key(walk->error, name, what, map);
}

static const scenario_key *in_node(path_walk *walk)
{
    size_t index;
    if (!take_entry(walk, "nodes", "node", &index))
        return NULL;
    if (steps_left(walk) > 2 && names_match(walk->steps->items[walk->next]->text, "members"))
        walk->next += 2;
    return take_key(walk, node_keys, section_keys);
}

static const scenario_key *in_flow(path_walk *walk)
{
    size_t index;
    if (!take_entry(walk, "traffic", "flow", &index))
        return NULL;
    return take_key(walk, flow_keys, walk->plan->flows[index].type->keys);
}

static const scenario_key *in_event(path_walk *walk)
{
    const document_node *name = take_step(walk);
    size_t index;
    bool is_index = path_index(name, &index);
    for (size_t i = 0; i < walk->plan->event_count; i++) {
        const scenario_event *entry = &walk->plan->events[i];
        if (is_index ? i != index : !names_match(entry->name, name->text))
            continue;
        const scenario_key action[] = {entry->type->key, {0}};
        const scenario_key *key = take_key(walk, event_keys, action);
        return key == action ? &entry->type->key : key;
    }
    document_fail(walk->error, name, "there is no event '%s'", name->text);
    return NULL;
}

const scenario_key *scenario_key_at(const scenario *plan, const char *path, GError **error)
{
    g_autoptr(arena) memory = arena_new();
    const document_node place = {.source = path};
    path_walk walk = {plan, path_split(memory, path, &place, error), 0, error};
    if (!walk.steps)
        return NULL;
    const key_part top[] = {{outline_keys, NULL}, {section_keys, NULL}, {surrounding_keys, NULL}, {0}};
    const scenario_key *key = keys_require(top, take_step(&walk), error);
    if (key && steps_left(&walk) >= 2) {
        if (names_match(key->name, "nodes"))
            key = in_node(&walk);
        else if (names_match(key->name, "traffic"))
            key = in_flow(&walk);
        else if (names_match(key->name, "events"))
            key = in_event(&walk);
    }
    return descend(&walk, key);
}

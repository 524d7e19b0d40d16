/* A kind of traffic: its keys, and the applications that it runs on nodes. */
#ifndef SCENARIOS_WORLD_FLOW_TYPE_H
#define SCENARIOS_WORLD_FLOW_TYPE_H

#include "scenarios/loader/key.h"

#include <jansson.h>

typedef struct flow flow;
typedef struct world_node world_node;

/* An entry of `traffic`. The keys `type`, `start` and `stop` are common to all. */
typedef struct scenario_flow {
    const char *name;
    const struct flow_type *type;
    int64_t start, stop; /* nothing new is offered from `stop` on; it defaults to the duration */
    void *settings;      /* filled from the type's keys */
    const document_node *written;
} scenario_flow;

/* A field that a type adds to flows.NAME, for the reference page. A table ends with a zeroed row. */
typedef struct {
    const char *name, *help;
} result_field;

/* Every function but `create` may be NULL. `state` is what `create` returned. */
typedef struct flow_type {
    const char *name, *help;
    const scenario_key *keys;
    size_t settings_size;
    const result_field *results;
    const char *const *loss_causes; /* those it gives to flow_note_loss, NULL-terminated */

    /* While loading, after the nodes: refuses what cannot work, and adds the clusters it needs. */
    bool (*prepare)(scenario *loading, scenario_flow *entry, GError **error);

    /* At time zero, before any node has power. */
    void *(*create)(flow *running);
    /* For every node that is switched on, once its endpoint exists and before its stack starts. */
    void (*node_started)(void *state, world_node *node);
    /* Before its stack is destroyed by a loss of power: forget its pointers, release the tags held for it. */
    void (*node_stopped)(void *state, world_node *node);
    /* Once, when the time is up. */
    void (*finish)(void *state);
    /* Adds to or corrects flows.NAME. Also called before the run, to check `expect` paths, so it changes
     * nothing and always sets every field, to null if there is no value. */
    void (*report)(const void *state, json_t *result);
    /* After every stack is gone. */
    void (*destroy)(void *state);
} flow_type;

#endif

/* A kind of timed action. In `{at: 130s, power_off: south}` the type's name is the second key. */
#ifndef SCENARIOS_WORLD_EVENT_TYPE_H
#define SCENARIOS_WORLD_EVENT_TYPE_H

#include "scenarios/loader/key.h"

#include <jansson.h>

typedef struct scenario_event {
    const char *name; /* its `name` key, or else its index in the list */
    const struct event_type *type;
    int64_t at;
    void *settings;               /* filled from the type's key */
    const document_node *written; /* the value of that key */
} scenario_event;

/* Lasts as long as the world. */
typedef struct world_event {
    struct world *world;
    const scenario_event *entry;
    json_t *outcome; /* events.NAME in the results: what was answered, how many frames were dropped */
    void *state;     /* `state_size` zeroed bytes */
} world_event;

/* Every function but `fire` may be NULL. */
typedef struct event_type {
    scenario_key key; /* its name, help and value, stored at offset 0 of the settings */
    size_t settings_size, state_size;
    bool (*prepare)(scenario *loading, scenario_event *entry, GError **error);
    /* At time zero. Sets the fields of `outcome` that `expect` may name, to null if they have no value yet.
     */
    void (*create)(world_event *event);
    void (*fire)(world_event *event);
    void (*destroy)(world_event *event); /* after every stack is gone, whether or not it fired */
} event_type;

#endif

/* Commissioning's state, shared among its files. */
#ifndef STACK_BDB_INTERNAL_H
#define STACK_BDB_INTERNAL_H

#include "stack/bdb/bdb.h"
#include "stack/config.h"

#include <glib.h>

#define BDB_MIN_COMMISSIONING_TIME STACK_SECONDS(180)

typedef enum {
    BDB_IDLE,
    BDB_WAITING, /* for the next attempt to form, join or rejoin */
    BDB_FORMING,
    BDB_DISCOVERING,
    BDB_JOINING, /* by association or by rejoin */
    BDB_AWAITING_KEY,
    BDB_ON_NETWORK,
    BDB_LEAVING
} bdb_state;

/* What follows a departure for good. */
typedef enum {
    BDB_THEN_IDLE,
    BDB_THEN_STEER,
    BDB_THEN_RESET,
    BDB_THEN_RESTART
} bdb_sequel;

struct bdb {
    bdb_startup startup; /* the configured set, or the last that bdb_restart was given */
    bdb_state state;
    stack_timer timer;
    bool rejoining;
    bool secondary_channels;
    unsigned failures;    /* since the node began to look for a network */
    unsigned refusals;    /* of those, the ones after a network was found */
    unsigned passed_over; /* networks that an application has left for lack of its service */
    stack_time searching_since;
    bdb_sequel sequel;

    bool just_commissioned;
    bool owes_opening; /* a joiner opens the network once it has tried to update its link key */
    unsigned update_failures, update_postponements;

    stack_time open_until;
    stack_timer open_timer;
    GArray *listeners;
};

/* bdb.c */

void bdb_raise(zigbee_stack *stack, bdb_signal_type type);
/* Between a half and one and a half times `mean`, so that nodes that failed together retry apart. */
stack_time bdb_spread(zigbee_stack *stack, stack_time mean);
void bdb_start_factory_new(zigbee_stack *stack);
void bdb_depart(zigbee_stack *stack, bool rejoin, bool remove_children, bdb_sequel sequel);
void bdb_formed(zigbee_stack *stack);
void bdb_joined(zigbee_stack *stack);

/* search.c */

void bdb_enter(zigbee_stack *stack, bdb_state state);
/* Forms, joins or rejoins, trying until it succeeds. */
void bdb_search(zigbee_stack *stack, bool rejoining, stack_time delay);

/* startup.c */

void bdb_startup_restore(zigbee_stack *stack);
void bdb_startup_reset(zigbee_stack *stack);
/* The node is factory-new, and starts as its set says. */
void bdb_startup_apply(zigbee_stack *stack);
/* The set's key, unless it leaves that to the configuration. */
const uint8_t *bdb_startup_network_key(const zigbee_stack *stack);

/* finding_binding.c */

/* The node has left its network, where its targets were. */
void finding_binding_abandon(zigbee_stack *stack);

/* opening.c */

void bdb_open_as_joiner(zigbee_stack *stack);

#endif

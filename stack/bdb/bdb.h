/* Base device behaviour: how a node gets on a network, stays on it and leaves it. */
#ifndef STACK_BDB_BDB_H
#define STACK_BDB_BDB_H

#include "stack/stack.h"

void bdb_create(zigbee_stack *stack);
void bdb_destroy(zigbee_stack *stack);

/* Resumes the stored network. Without one a coordinator forms a network and any other node steers. */
void bdb_start(zigbee_stack *stack);

/* What an installer's tool does, after the NWK layer's own commissioning and before the start: stores the
 * trust center's address and the node's preconfigured link key. Nothing goes on the air. The trust center
 * needs no call per device: it knows the install codes of its configuration. */
void bdb_commission(zigbee_stack *stack, uint64_t trust_center);

typedef enum {
    BDB_SIGNAL_RESUMED, /* started on a commissioned or stored network */
    BDB_SIGNAL_FORMED,
    BDB_SIGNAL_FORMATION_FAILED,
    BDB_SIGNAL_JOINED,          /* has the network key and can send */
    BDB_SIGNAL_STEERING_FAILED, /* one round found no network that let the node in; another follows */
    BDB_SIGNAL_LINK_KEY_UPDATED,
    BDB_SIGNAL_PARENT_LOST,
    BDB_SIGNAL_REJOINED,
    BDB_SIGNAL_LEFT,
    BDB_SIGNAL_FACTORY_RESET,   /* applications return to their defaults */
    BDB_SIGNAL_DEVICE_ANNOUNCED /* the only signal about another node */
} bdb_signal_type;

typedef struct {
    bdb_signal_type type;
    uint16_t address; /* of the node that the signal is about */
    uint64_t ieee_address;
} bdb_signal;

typedef void bdb_listener(void *context, const bdb_signal *signal);

/* Listeners hear signals in the order added, until the stack is destroyed. BDB_SIGNAL_RESUMED comes inside
 * bdb_start. */
void bdb_listen(zigbee_stack *stack, bdb_listener *listener, void *context);

/* On a network and holding its key. */
bool bdb_on_network(const zigbee_stack *stack);

/* Off a network, looks for one to join (a coordinator forms one), ending any pause between attempts. On a
 * network, opens it for 180 s. */
void bdb_steer(zigbee_stack *stack);
/* Opens the whole network for joining, renewing the request as often as `duration` needs; zero closes it. */
void bdb_open_network(zigbee_stack *stack, stack_time duration);
/* Without `rejoin` the node forgets the network, its keys, groups and bindings, and waits for bdb_steer. */
void bdb_leave(zigbee_stack *stack, bool rejoin);
/* Leaves for good and steers, passing over one more of the strongest networks each time. A coordinator
 * stays. */
void bdb_try_another_network(zigbee_stack *stack);
/* Leaves, signals applications to reset, and starts as if new. Outgoing frame counters survive. */
void bdb_factory_reset(zigbee_stack *stack);

/* The values of StartupControl. */
enum {
    BDB_STARTUP_ON_NETWORK,
    BDB_STARTUP_FORM,
    BDB_STARTUP_REJOIN,
    BDB_STARTUP_ASSOCIATE
};

/* A start-up attribute set. A zero key, channel mask or long address, or a short one of 0xffff, is
 * unspecified. */
typedef struct {
    uint8_t startup_control;
    uint16_t short_address, pan_id;
    uint64_t extended_pan_id, trust_center;
    uint32_t channel_mask;
    uint8_t network_key[16], key_sequence, link_key[16];
} bdb_startup;

/* Whether the set is complete enough for its StartupControl, and that suits the node's role. */
bool bdb_can_restart(const zigbee_stack *stack, const bdb_startup *startup);
/* Leaves, and starts with a set that replaces the configured one until a factory reset. Does nothing with a
 * set that bdb_can_restart refuses. With NULL the node rejoins its present network. */
void bdb_restart(zigbee_stack *stack, const bdb_startup *startup);

#endif

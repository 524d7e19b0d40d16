/* A scenario brought to life: a clock, a medium, and a stack on each radio. */
#ifndef SCENARIOS_WORLD_WORLD_H
#define SCENARIOS_WORLD_WORLD_H

#include "scenarios/loader/key.h"
#include "sim/observer.h"
#include "sim/random.h"
#include "sim/scheduler.h"
#include "stack/port.h"
#include "traces/air_frame.h"

typedef struct world world;

typedef struct world_node {
    world *world;
    uint32_t index; /* in the scenario, and of its radio in the medium */
    const char *name;
    uint64_t ieee_address;
    struct zigbee_stack *stack;    /* NULL while it has no power */
    struct zcl_endpoint *endpoint; /* endpoint 1, which holds its clusters; NULL likewise */
} world_node;

/* The scenario must outlive the world. Nodes have power when this returns, and time is zero. NULL and
 * an error are for a scenario that loads but cannot be built, of which there is none at present. */
world *world_create(const scenario *plan, GError **error);
void world_run_until(world *running, sim_time time);
/* Lets the flows close their books. Nothing runs afterwards. */
void world_finish(world *running);
void world_destroy(world *running);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(world, world_destroy)

const scenario *world_scenario(const world *running);
struct radio_medium *world_medium(const world *running);
sim_time world_now(const world *running);
/* On the world's clock, which does not drift and does not stop with a node. */
uint64_t world_schedule(world *running, sim_time delay, void (*fire)(void *context), void *context);
void world_cancel(world *running, uint64_t event);
/* Something the user should know, kept once in the results' `warnings`. */
void world_warn(world *running, const char *format, ...) G_GNUC_PRINTF(2, 3);

uint32_t world_node_count(const world *running);
world_node *world_node_at(const world *running, uint32_t index);
/* A locally administered EUI-64, fixed by the node's index. */
static inline uint64_t world_ieee_address(uint32_t index)
{
    return UINT64_C(0x027a510000000001) + index;
}
/* Each gives NULL if there is none. */
world_node *world_node_parent(const world_node *node);
world_node *world_node_by_ieee(const world *running, uint64_t ieee_address);
bool world_node_is_joined(const world_node *node);
/* The address that a node has or last had, as an installer would have configured it into its peers;
 * false if it has never been on a network. */
bool world_node_address(const world_node *node, uint16_t *address);
/* The same for a node that `sender` is about to address. The installer has also told the sender whether it
 * sleeps. False, with a warning, if the two are on different networks, where the address means another node.
 */
bool world_peer_address(const world_node *sender, const world_node *peer, uint16_t *address);
/* False while `node` is on no network. A peer that is on none counts as on its last. */
bool world_on_different_networks(const world_node *node, const world_node *peer);
void world_power_on(world_node *node);
void world_power_off(world_node *node);

/* Listeners are told of every transmission as it starts, in the order they were added. */
void world_add_frame_listener(world *running, void (*listen)(void *context, const air_frame *frame),
                              void *context);
/* From within a frame listener: that frame occupies the air, but `receiver` (NO_NODE: everyone) loses it. */
void world_lose_current_frame(world *running, uint32_t receiver);
/* Switches the node's stack off and sends the bytes from its radio, without CSMA-CA. False if the radio is
 * still sending the last. */
bool world_inject(world_node *node, const uint8_t *psdu, uint8_t length);
/* Told of everything the radio, the stacks and the flows observe. Observing changes no result. */
void world_add_observer(world *running, sim_observer observer);

#endif

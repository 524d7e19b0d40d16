/* What a running flow can ask of the world, and how it accounts for its messages. */
#ifndef SCENARIOS_WORLD_FLOW_H
#define SCENARIOS_WORLD_FLOW_H

#include "scenarios/world/flow_type.h"
#include "scenarios/world/world.h"

world *flow_world(const flow *running);
const scenario_flow *flow_entry(const flow *running);

/* A stream of this flow's own for one node and purpose. */
random_stream flow_random(const flow *running, uint32_t node, const char *purpose);

/* As world_schedule, for the time of a node's next message, which a large network then finds in the
 * processor's cache. The receiver may be NO_NODE. */
uint64_t flow_schedule_message(flow *running, uint32_t sender, uint32_t receiver, sim_time delay,
                               void (*fire)(void *context), void *context);

/* Opens the account of a message of `size` bytes, which counts once per receiver. The caller holds the tag
 * and passes it to the stack, then calls flow_release. When the last holder lets go, whoever has not
 * received the message has lost it, to the last cause noted. `memo` is the flow's own. */
stack_tag flow_offer(flow *running, uint32_t sender, node_set receivers, size_t size, uint64_t memo);
stack_tag flow_offer_to(flow *running, uint32_t sender, uint32_t receiver, size_t size, uint64_t memo);
void flow_hold(flow *running, stack_tag tag);
void flow_release(flow *running, stack_tag tag);

/* Whether the tag is that of one of this flow's open messages; if so gives its memo. `memo` may be NULL. */
bool flow_owns(const flow *running, stack_tag tag, uint64_t *memo);

/* The receiver's application has the message, intact. False, and nothing is counted as delivered, for a
 * foreign tag, a node that was not meant, or a second copy (counted under `duplicates`). */
bool flow_deliver(flow *running, stack_tag tag, uint32_t receiver);
/* The message has come back to its sender. True only the first time. */
bool flow_note_return(flow *running, stack_tag tag);

/* A cause that only the application knows, such as "late". It outranks whatever the stack saw. `cause` is
 * one of the type's loss_causes, or one of loss_causes.h. */
void flow_note_loss(flow *running, stack_tag tag, uint32_t node, const char *cause);

/* The exchange has got past a stage, so what it met there will not explain its loss. */
void flow_forget_causes(flow *running, stack_tag tag);
/* An application has given up waiting. The cause so far stands, whatever the stack sees later; if there is
 * none, it is `otherwise`. */
void flow_note_timeout(flow *running, stack_tag tag, uint32_t node, const char *otherwise);

/* A file for the output folder, such as received audio; takes a reference. It is written as FLOW-NAME,
 * with any character that is unsafe in a file name replaced. */
void flow_add_file(flow *running, const char *name, GBytes *contents);

#endif

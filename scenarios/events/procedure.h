/* What the events that run a network procedure share. */
#ifndef SCENARIOS_EVENTS_PROCEDURE_H
#define SCENARIOS_EVENTS_PROCEDURE_H

#include "scenarios/loader/scenario.h"
#include "scenarios/world/world.h"
#include "stack/zdo/zdo.h"

/* `reason` follows "which". */
void procedure_warn_idle(world_event *event, uint32_t node, const char *reason);

/* NULL, with a warning that the event did nothing, if the node has no power. */
zigbee_stack *procedure_stack(world_event *event, uint32_t node);
/* Likewise if it is not on a network. */
zigbee_stack *procedure_joined_stack(world_event *event, uint32_t node);

/* Such as those two. */
typedef zigbee_stack *procedure_finder(world_event *event, uint32_t node);
/* For an event whose settings are a node_set. */
void procedure_for_each(world_event *event, procedure_finder *find, void (*act)(zigbee_stack *stack));

/* False, with such a warning, if the node has no address. */
bool procedure_address(world_event *event, uint32_t node, uint16_t *address);

/* Likewise for the node that `sender` is about to address, and also if that is on another network. */
bool procedure_peer_address(world_event *event, uint32_t sender, uint32_t peer, uint16_t *address);

/* A cluster's name, or any number. */
bool procedure_read_cluster(scenario *plan, const document_node *value, uint16_t *cluster, GError **error);

/* Each adds to a count that the outcome has; the second adds one. */
void procedure_add(const world_event *event, const char *key, int amount);
void procedure_count(const world_event *event, const char *key);
/* Sets `latency_ms` to the time since the event. */
void procedure_note_latency(const world_event *event);

/* An event's `create`: the outcome has `responses`, and the `status` and `latency_ms` of the last. */
void procedure_expect_responses(world_event *event);
void procedure_note_status(const world_event *event, uint8_t status);
/* A zdo_response_handler whose context is the event. */
void procedure_note_response(void *context, uint16_t source, const zdp_message *response);

#endif

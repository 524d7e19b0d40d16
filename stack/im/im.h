/* The interaction model: Read, Subscribe, Write and Invoke on the endpoints, attributes and commands that ZCL
 * serves. A node has it once any of its endpoints has interaction_model_cluster, which then serves them all;
 * an action for a group reaches the member endpoints that have the cluster. No callback runs inside the call
 * that asked for it. */
#ifndef STACK_IM_IM_H
#define STACK_IM_IM_H

#include "stack/im/config.h"
#include "stack/im/values.h"

enum {
    IM_CLUSTER = 0xfc11,
    IM_MANUFACTURER = 0xfff1, /* set aside for testing */
    IM_LABELS = 0x0000        /* the cluster's one attribute */
};

/* Adding either side adds the other. A transaction's initiator sends as the client. */
extern const zcl_cluster_definition interaction_model_cluster;

/* The payload of each of its commands, whose identifiers are the actions. */
typedef struct {
    zcl_octets tlv;
} im_payload;

/* Initiating */

typedef struct {
    zcl_address to; /* a node's endpoint, or for a write or an invoke a group */
    bool link_key;
    im_number timed_ms; /* makes a write or an invoke a timed one, with this Timeout */
    stack_time delay;   /* between the answer to the Timed Request and the action that follows it */
    /* Each Report Data, with its chunks put together, and each Subscribe, Write and Invoke Response. For an
     * invoke on a group, each Invoke Request in which a member answers. May be NULL. */
    void (*received)(void *context, const im_message *message, stack_tag tag);
    /* Once: SUCCESS, a Status Response's error, TIMEOUT if the peer fell silent, FAILURE if a message could
     * not be conveyed, or INVALID_SUBSCRIPTION for a subscription that a later one replaced. May be NULL. */
    void (*ended)(void *context, im_status status);
    void *context;
} im_options;

/* Starts the interaction of a Read, Subscribe, Write or Invoke Request, which is copied. TimedRequest, and
 * for a group SuppressResponse, are filled in. Unless it returns SUCCESS nothing is sent and no callback
 * follows: INVALID_ACTION for a request that the chapter forbids, UNSUPPORTED_CLUSTER if the endpoint lacks
 * the cluster, BUSY if all transaction identifiers are in use. Commands that answer an invoke are run on the
 * endpoint's client cluster, and discarded if it has none. */
im_status im_start(zcl_endpoint *endpoint, const im_message *request, const im_options *options);
/* Ends the interactions that have this context, without a callback. A publisher learns of it when it next
 * reports. False if there were none. */
bool im_cancel(zigbee_stack *stack, const void *context);
/* Whether a request's paths are among those that its action allows (8.9.2.3, 8.9.2.4, 8.9.3.3, 8.9.4.2). */
bool im_is_valid_request(const im_message *request, bool to_group);

/* Serving */

/* The row that an element has unless im_config gives another. */
im_quality im_default_quality(im_element_kind kind, uint32_t cluster, uint32_t id);
/* Queues an event that im_config declares for this server cluster. `fabric` is the one that a fabric-scoped
 * event belongs to, and `data`, which is copied, may be NULL. Gives the event's number, unless it is not
 * declared or the node has no interaction model. */
im_number im_emit(zcl_cluster *cluster, uint32_t event, uint8_t fabric, const tlv_element *data);
/* As zcl_set; the subscriptions' reports of this change carry the tag, unless a later change overtakes it. */
zcl_status im_set_tagged(zcl_cluster *cluster, uint16_t attribute, zcl_value value, stack_tag tag);

#endif

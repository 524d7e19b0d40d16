/* The Zigbee device object: answers ZDP requests by itself, and makes them for applications. */
#ifndef STACK_ZDO_ZDO_H
#define STACK_ZDO_ZDO_H

#include "stack/stack.h"
#include "stack/zdo/zdp.h"

void zdo_create(zigbee_stack *stack);
void zdo_destroy(zigbee_stack *stack);

/* A unicast request gets one call: its response, or NULL if none came in time. A broadcast gets a call per
 * response and then, at the timeout, one with NULL. Never called inside the request. */
typedef void zdo_response_handler(void *context, uint16_t source, const zdp_message *response);

/* Sends any request, such as {.cluster = ZDP_SIMPLE_DESC, .address = node, .endpoint = 1}, to a short or
 * broadcast address; the sequence number is filled in. A zero timeout allows for every APS retry, or for a
 * broadcast's delivery time. `handler` may be NULL. */
void zdo_request(zigbee_stack *stack, uint16_t destination, const zdp_message *request, stack_time timeout,
                 zdo_response_handler *handler, void *context);
/* Forgets the outstanding requests that have this context. It may be called from a handler. */
void zdo_cancel(zigbee_stack *stack, const void *context);

/* Match_Desc_req for the servers, or else the clients, of one cluster. A response's `list` has endpoints. */
void zdo_find_cluster(zigbee_stack *stack, uint16_t destination, uint16_t profile, uint16_t cluster,
                      bool server, stack_time timeout, zdo_response_handler *handler, void *context);
/* Offers an endpoint's clusters to the coordinator, which binds it to the next device that does so, or
 * unbinds the two if they are bound. */
void zdo_end_device_bind(zigbee_stack *stack, uint8_t endpoint, zdo_response_handler *handler, void *context);
/* Broadcasts Device_annce. */
void zdo_announce(zigbee_stack *stack);

/* Indications, which commissioning implements */

void zdo_indicate_announcement(zigbee_stack *stack, uint16_t address, uint64_t ieee_address);
/* Mgmt_Leave_req for this node, which has been answered. */
void zdo_indicate_leave_request(zigbee_stack *stack, bool rejoin, bool remove_children);

#endif

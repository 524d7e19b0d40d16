/* What the APS layer offers to key management and the ZDO, and what it needs of them. */
#ifndef STACK_APS_MANAGEMENT_H
#define STACK_APS_MANAGEMENT_H

#include "stack/aps/aps.h"
#include "stack/aps/frame.h"
#include "stack/security/protect.h"

typedef struct {
    aps_destination destination; /* a short, broadcast or IEEE address */
    const aps_command *command;
    bool encrypted; /* a Transport Key under the derived key that its type needs, others under the link key */
    uint64_t partner; /* whose link key; zero: the destination's */
    bool acknowledged;
    bool without_network_key;
} aps_command_request;

void aps_send_command(zigbee_stack *stack, const aps_command_request *request);
/* The whole encrypted frame of a command, for a tunnel. False without a link key. */
bool aps_seal_command(zigbee_stack *stack, const aps_command *command, uint64_t partner, byte_writer *frame);

/* How long a sender may go on retrying an acknowledged frame. */
stack_time aps_retry_span(const zigbee_stack *stack);
/* Lets messages go that waited for either half of this pair. */
void aps_address_learned(zigbee_stack *stack, uint16_t address, uint64_t ieee_address);
/* The node has left: fails what is being sent, and forgets groups and bindings. */
void aps_reset(zigbee_stack *stack);

struct key_services *aps_key_services(const zigbee_stack *stack);

/* Indications */

typedef struct {
    aps_command command;
    uint16_t source;
    bool broadcast, network_secured, encrypted;
    uint64_t partner; /* whose link key authenticated an encrypted command */
    security_key_id key_id;
} aps_command_indication;

void aps_indicate_command(zigbee_stack *stack, const aps_command_indication *indication);
/* The ZDO should ask the network, and answer with aps_address_learned. */
void aps_indicate_address_needed(zigbee_stack *stack, uint64_t ieee_address);
void aps_indicate_ieee_address_needed(zigbee_stack *stack, uint16_t address);

#endif

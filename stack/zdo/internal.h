/* The device object's state, shared among its files. */
#ifndef STACK_ZDO_INTERNAL_H
#define STACK_ZDO_INTERNAL_H

#include "stack/aps/management.h"
#include "stack/config.h"
#include "stack/nwk/nwk.h"
#include "stack/zdo/zdo.h"

#include <glib.h>

struct zdo {
    uint8_t sequence;
    GQueue requests;
    struct end_device_bind *pairing; /* NULL unless the coordinator is matching two devices */
    bool leave_rejoin, leave_remove_children;
};

/* zdo.c */

/* `confirm` may be NULL; its context is the stack. */
void zdo_send(zigbee_stack *stack, uint16_t destination, const zdp_message *message, aps_confirm *confirm);

/* Each server fills in a response, which is not sent if it returns false. */

/* discovery.c */

bool zdo_serve_address(zigbee_stack *stack, const zdp_message *request, bool broadcast,
                       zdp_message *response);
bool zdo_serve_descriptor(zigbee_stack *stack, const zdp_message *request, bool broadcast,
                          zdp_message *response);

/* management.c */

void zdo_serve_binding(zigbee_stack *stack, const zdp_message *request, zdp_message *response);
void zdo_serve_table(zigbee_stack *stack, const zdp_message *request, uint16_t requester,
                     zdp_message *response);
void zdo_serve_permit_joining(zigbee_stack *stack, const zdp_message *request, zdp_message *response);
bool zdo_serve_leave(zigbee_stack *stack, const zdp_message *request, uint16_t requester,
                     zdp_message *response);

/* end_device_bind.c */

bool zdo_serve_end_device_bind(zigbee_stack *stack, const zdp_message *request, uint16_t requester,
                               zdp_message *response);

#endif

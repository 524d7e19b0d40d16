#include "stack/stack.h"

#include "stack/aps/aps.h"
#include "stack/bdb/bdb.h"
#include "stack/mac/mac.h"
#include "stack/nwk/nwk.h"
#include "stack/packet.h"
#include "stack/zcl/zcl.h"
#include "stack/zdo/zdo.h"

#include <glib.h>

zigbee_stack *stack_create(stack_port *port, const stack_config *config, uint64_t ieee_address)
{
    zigbee_stack *stack = g_new(zigbee_stack, 1);
    *stack = (zigbee_stack){.port = port, .config = config, .ieee_address = ieee_address};
    mac_create(stack);
    nwk_create(stack);
    aps_create(stack);
    zdo_create(stack);
    bdb_create(stack);
    zcl_create(stack);
    return stack;
}

void stack_start(zigbee_stack *stack)
{
    bdb_start(stack);
}

void stack_destroy(zigbee_stack *stack)
{
    zcl_destroy(stack);
    bdb_destroy(stack);
    zdo_destroy(stack);
    aps_destroy(stack);
    nwk_destroy(stack);
    mac_destroy(stack);
    packet_free_spares(stack);
    g_free(stack);
}

#include "ta_clusters/data_sharing/vigil.h"

#include "stack/config.h"
#include "stack/nwk/nwk.h"
#include "ta_clusters/data_sharing/data_sharing.h"
#include "ta_clusters/partition/partition.h"

enum {
    /* Outlasts a request's APS retries and then those of the Partition handshake. */
    PATIENCE_IN_ACK_WAITS = 16
};

static void check_vigil(void *context)
{
    vigil *wait = context;
    if (partition_is_receiving(zcl_endpoint_of(wait->client), wait->peer.address, DATA_SHARING_CLUSTER))
        stack_timer_start(zcl_stack(wait->client), &wait->timer, STACK_SECONDS(1), check_vigil, wait);
    else
        wait->give_up(wait->owner);
}

void vigil_start(vigil *wait)
{
    zigbee_stack *stack = zcl_stack(wait->client);
    nwk_begin_fast_polling(stack);
    stack_timer_start(stack, &wait->timer, PATIENCE_IN_ACK_WAITS * stack->config->aps.ack_wait_duration,
                      check_vigil, wait);
}

void vigil_end(vigil *wait)
{
    stack_timer_stop(zcl_stack(wait->client), &wait->timer);
    nwk_end_fast_polling(zcl_stack(wait->client));
}

bool vigil_awaits(const vigil *wait, const zcl_message *message)
{
    return zcl_same_endpoint(wait->peer, message->origin.from);
}

/* Opens the network for joining. */
#include "stack/bdb/internal.h"
#include "stack/nwk/nwk.h"
#include "stack/zdo/zdo.h"

/* Often enough that a router may miss one request, or join just after one, and stay open. */
#define RENEWAL_PERIOD STACK_SECONDS(120)
#define LONGEST_REQUEST STACK_SECONDS(254)

static void permit_everywhere(zigbee_stack *stack, stack_time duration)
{
    uint8_t seconds = (uint8_t)((duration + STACK_SECONDS(1) - 1) / STACK_SECONDS(1));
    if (stack->config->role == ROLE_COORDINATOR || stack->config->role == ROLE_ROUTER)
        nwk_permit_joining(stack, seconds);
    zdo_request(stack, NWK_BROADCAST_ROUTERS,
                &(zdp_message){
                    .cluster = ZDP_MGMT_PERMIT_JOINING, .duration = seconds, .trust_center_significance = 1},
                0, NULL, NULL);
}

/* The last call closes the routers that have opened themselves since the request before it. */
static void renew(void *context)
{
    zigbee_stack *stack = context;
    stack_time left = MAX(stack->bdb->open_until - stack_now(stack), 0);
    permit_everywhere(stack, MIN(left, LONGEST_REQUEST));
    if (left > 0)
        stack_timer_start(stack, &stack->bdb->open_timer, MIN(left, RENEWAL_PERIOD), renew, stack);
}

void bdb_open_network(zigbee_stack *stack, stack_time duration)
{
    if (!bdb_on_network(stack))
        return;
    stack_timer_stop(stack, &stack->bdb->open_timer);
    stack->bdb->open_until = stack_now(stack) + duration;
    renew(stack);
}

void bdb_steer(zigbee_stack *stack)
{
    struct bdb *bdb = stack->bdb;
    if (bdb_on_network(stack)) {
        /* The end of a shorter window must not close this one. */
        if (bdb->open_until < stack_now(stack) + BDB_MIN_COMMISSIONING_TIME)
            stack_timer_stop(stack, &bdb->open_timer);
        permit_everywhere(stack, BDB_MIN_COMMISSIONING_TIME);
    } else if (bdb->state == BDB_IDLE || bdb->state == BDB_WAITING) {
        bdb_search(stack, bdb->state == BDB_WAITING && bdb->rejoining, 0);
    } else if (bdb->state == BDB_LEAVING && bdb->sequel == BDB_THEN_IDLE) {
        bdb->sequel = BDB_THEN_STEER;
    }
}

void bdb_open_as_joiner(zigbee_stack *stack)
{
    if (stack->bdb->owes_opening && bdb_on_network(stack))
        permit_everywhere(stack, BDB_MIN_COMMISSIONING_TIME);
    stack->bdb->owes_opening = false;
}

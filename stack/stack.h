/* One node's Zigbee stack, from power-on to power-off. Only the port's storage outlives it. */
#ifndef STACK_STACK_H
#define STACK_STACK_H

#include "stack/port.h"

typedef struct stack_config stack_config;

typedef struct zigbee_stack {
    stack_port *port;
    const stack_config *config;
    uint64_t ieee_address;
    struct mac *mac;
    struct nwk *nwk;
    struct aps *aps;
    struct zdo *zdo;
    struct bdb *bdb;
    struct zcl *zcl;
    struct packet *spare_packets;
} zigbee_stack;

/* Endpoints are added between creating a stack and starting it. The port and config must outlive it. */
zigbee_stack *stack_create(stack_port *port, const stack_config *config, uint64_t ieee_address);
void stack_start(zigbee_stack *stack);
/* Loses power: nothing is sent, stored or confirmed. The port must have stopped every timer. */
void stack_destroy(zigbee_stack *stack);

static inline stack_time stack_now(const zigbee_stack *stack)
{
    return stack->port->operations->now(stack->port);
}

static inline void stack_timer_start(zigbee_stack *stack, stack_timer *timer, stack_time delay,
                                     void (*expire)(void *context), void *context)
{
    timer->expire = expire;
    timer->context = context;
    stack->port->operations->timer_start(stack->port, timer, delay);
}

static inline bool stack_timer_running(const stack_timer *timer)
{
    return timer->event != 0;
}

static inline void stack_timer_stop(zigbee_stack *stack, stack_timer *timer)
{
    if (stack_timer_running(timer))
        stack->port->operations->timer_stop(stack->port, timer);
}

/* Uniform over 0 to bound - 1. */
static inline uint32_t stack_random_below(zigbee_stack *stack, stack_random_purpose purpose, uint32_t bound)
{
    return stack->port->operations->random_below(stack->port, purpose, bound);
}

static inline const void *stack_storage_read(zigbee_stack *stack, uint32_t record, size_t *length)
{
    return stack->port->operations->storage_read(stack->port, record, length);
}

static inline void stack_storage_write(zigbee_stack *stack, uint32_t record, const void *bytes, size_t length)
{
    stack->port->operations->storage_write(stack->port, record, bytes, length);
}

static inline void stack_observe(zigbee_stack *stack, stack_observation what, stack_tag tag, uint32_t value)
{
    stack->port->operations->observe(stack->port, what, tag, value);
}

static inline void stack_drop(zigbee_stack *stack, stack_drop_cause cause, stack_tag tag)
{
    stack->port->operations->observe_drop(stack->port, cause, tag);
}

/* Whatever keeps a message past the call that brought it holds its tag. Packets do so by themselves. */
static inline void stack_hold_tag(zigbee_stack *stack, stack_tag tag)
{
    if (tag != STACK_NO_TAG)
        stack->port->operations->hold_tag(stack->port, tag);
}

static inline void stack_release_tag(zigbee_stack *stack, stack_tag tag)
{
    if (tag != STACK_NO_TAG)
        stack->port->operations->release_tag(stack->port, tag);
}

#endif

#include "stack/nwk/end_device.h"

#include "stack/nwk/join.h"
#include "stack/nwk/transmit.h"

enum {
    KEEPALIVES_PER_TIMEOUT = 3
};

/* How long an End Device Timeout Request may go unanswered before it is repeated. */
#define TIMEOUT_RESPONSE_WAIT STACK_SECONDS(3)

stack_time nwk_timeout_duration(uint8_t index)
{
    return index == 0 ? STACK_SECONDS(10) : STACK_SECONDS(60) << index;
}

uint8_t nwk_timeout_index(stack_time timeout)
{
    uint8_t index = 0;
    while (index < NWK_MAX_TIMEOUT_INDEX && nwk_timeout_duration(index) < timeout)
        index++;
    return index;
}

static void tell_parent_lost(void *context, nwk_status status)
{
    nwk_layer *nwk = context;
    (void)status;
    if (nwk->membership == MEMBERSHIP_DETACHED && nwk->procedure == PROCEDURE_NONE)
        nwk_indicate_parent_lost(nwk->stack);
}

void nwk_lose_parent(nwk_layer *nwk)
{
    nwk_count(nwk, OBSERVED_NWK_PARENT_LOST, nwk->self.parent);
    nwk_set_membership(nwk, MEMBERSHIP_DETACHED);
    nwk_confirm_later(nwk, tell_parent_lost, nwk, NWK_NO_ACK);
}

/* A busy channel says nothing about the parent. */
void nwk_note_parent_exchange(nwk_layer *nwk, nwk_status status)
{
    if (status == NWK_SUCCESS)
        nwk->end_device.failures = 0;
    else if (status == NWK_NO_ACK && ++nwk->end_device.failures >= nwk->config->parent_failure_limit)
        nwk_lose_parent(nwk);
    nwk_schedule_poll(nwk);
}

static bool has_parent_to_poll(const nwk_layer *nwk)
{
    return nwk->membership == MEMBERSHIP_JOINED || nwk->membership == MEMBERSHIP_AWAITING_KEY ||
           nwk_awaits_rejoin_response(nwk);
}

static bool polls_fast(const nwk_layer *nwk)
{
    const nwk_end_device *device = &nwk->end_device;
    return nwk->membership != MEMBERSHIP_JOINED || device->fast_requests > 0 || device->failures > 0 ||
           device->fast_until > stack_now(nwk->stack);
}

static void polled(void *context, mac_status status)
{
    nwk_layer *nwk = context;
    nwk->end_device.polling = false;
    if (nwk->membership == MEMBERSHIP_JOINED)
        nwk_note_parent_exchange(nwk, status == MAC_NO_DATA ? NWK_SUCCESS : (nwk_status)status);
    else
        nwk_schedule_poll(nwk);
}

static void poll_parent(void *context)
{
    nwk_layer *nwk = context;
    if (!has_parent_to_poll(nwk))
        return;
    nwk->end_device.polling = true;
    mac_poll(nwk->stack, polled, nwk);
}

static void poll_within(nwk_layer *nwk, stack_time delay)
{
    nwk_end_device *device = &nwk->end_device;
    stack_time due = stack_now(nwk->stack) + delay;
    if (!stack_timer_running(&device->poll_timer) || due < device->poll_due) {
        device->poll_due = due;
        stack_timer_start(nwk->stack, &device->poll_timer, delay, poll_parent, nwk);
    }
}

void nwk_schedule_poll(nwk_layer *nwk)
{
    if (!nwk->is_sleepy || nwk->end_device.polling || !has_parent_to_poll(nwk))
        return;
    const nwk_config *config = nwk->config;
    poll_within(nwk, polls_fast(nwk) ? MIN(config->fast_poll_interval, config->poll_interval)
                                     : config->poll_interval);
}

void nwk_begin_fast_polling(zigbee_stack *stack)
{
    stack->nwk->end_device.fast_requests++;
    nwk_schedule_poll(stack->nwk);
}

void nwk_end_fast_polling(zigbee_stack *stack)
{
    if (stack->nwk->end_device.fast_requests > 0)
        stack->nwk->end_device.fast_requests--;
}

void nwk_poll_fast_for(zigbee_stack *stack, stack_time duration)
{
    nwk_end_device *device = &stack->nwk->end_device;
    device->fast_until = MAX(device->fast_until, stack_now(stack) + duration);
    nwk_schedule_poll(stack->nwk);
}

static void request_timeout(void *context)
{
    nwk_layer *nwk = context;
    nwk_command command = {.id = NWK_TIMEOUT_REQUEST,
                           .timeout_request.timeout_index =
                               nwk_timeout_index(nwk->config->end_device_timeout)};
    stack_timer_start(nwk->stack, &nwk->end_device.keepalive_timer, TIMEOUT_RESPONSE_WAIT, request_timeout,
                      nwk);
    nwk_send_via(nwk_command_frame(nwk, nwk->self.parent, 1, &command), nwk->self.parent);
    nwk_poll_fast_for(nwk->stack, nwk->config->fast_poll_interval);
}

/* A sleepy device's polls keep it alive. */
static void schedule_keepalive(nwk_layer *nwk, bool staggered)
{
    stack_timer_stop(nwk->stack, &nwk->end_device.keepalive_timer);
    if (nwk->is_sleepy)
        return;
    stack_time interval =
        nwk_timeout_duration(nwk_timeout_index(nwk->config->end_device_timeout)) / KEEPALIVES_PER_TIMEOUT;
    /* Sequence numbers start at random, which spreads the devices that start together. */
    if (staggered)
        interval -= interval / 2 * nwk->sequence / UINT8_MAX;
    stack_timer_start(nwk->stack, &nwk->end_device.keepalive_timer, interval, request_timeout, nwk);
}

void nwk_receive_timeout_response(nwk_layer *nwk, const nwk_received *frame)
{
    if (!nwk->is_router && frame->header.source == nwk->self.parent)
        schedule_keepalive(nwk, false);
}

void nwk_end_device_start(nwk_layer *nwk, bool agreed)
{
    nwk->end_device.failures = 0;
    if (agreed)
        schedule_keepalive(nwk, true);
    else
        stack_timer_start(nwk->stack, &nwk->end_device.keepalive_timer,
                          nwk_jitter(nwk, STACK_MS(100), STACK_MS(500)), request_timeout, nwk);
    if (nwk->is_sleepy && agreed)
        poll_within(nwk, nwk_jitter(nwk, 0, nwk->config->poll_interval));
    nwk_schedule_poll(nwk);
}

void nwk_end_device_stop(nwk_layer *nwk)
{
    stack_timer_stop(nwk->stack, &nwk->end_device.poll_timer);
    stack_timer_stop(nwk->stack, &nwk->end_device.keepalive_timer);
}

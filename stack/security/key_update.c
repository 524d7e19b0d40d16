/* A joiner replaces its preconfigured link key: Node_Desc_req, Request Key, Verify Key. */
#include "stack/security/hash.h"
#include "stack/security/key_services.h"
#include "stack/zdo/zdo.h"

enum {
    REVISION_SHIFT = 9,
    FIRST_REVISION_WITH_UPDATES = 21
};

static void attempt_step(void *context);

static void enter(zigbee_stack *stack, key_update_state state)
{
    key_services *services = aps_key_services(stack);
    stack_timer_stop(stack, &services->update.timer);
    zdo_cancel(stack, services);
    services->update.state = state;
    services->update.attempts = 0;
    if (state != KEY_UPDATE_IDLE && state != KEY_UPDATE_DELAYED)
        attempt_step(stack);
}

void key_update_cancel(zigbee_stack *stack)
{
    enter(stack, KEY_UPDATE_IDLE);
    stack_storage_write(stack, KEY_RECORD_UPDATE_DUE, NULL, 0);
}

static void conclude(zigbee_stack *stack, key_update_outcome outcome)
{
    if (outcome == KEY_UPDATE_FAILED) {
        enter(stack, KEY_UPDATE_IDLE);
        stack_observe(stack, OBSERVED_LINK_KEY_UPDATE_FAILED, STACK_NO_TAG, 0);
    } else {
        key_update_cancel(stack);
    }
    key_services_indicate_update(stack, outcome);
}

static void revision_received(void *context, uint16_t source, const zdp_message *response)
{
    (void)source;
    zigbee_stack *stack = ((key_services *)context)->stack;
    if (!response || response->status != ZDP_SUCCESS)
        return;
    if (response->node.server_mask >> REVISION_SHIFT >= FIRST_REVISION_WITH_UPDATES)
        enter(stack, KEY_UPDATE_REQUESTING);
    else
        conclude(stack, KEY_UPDATE_UNSUPPORTED);
}

static void send_verification(zigbee_stack *stack)
{
    aps_command verify = {
        .id = APS_VERIFY_KEY, .key_type = APS_KEY_TYPE_TRUST_CENTER, .device = stack->ieee_address};
    link_key entry;
    if (!link_keys_get(stack, link_keys_trust_center(stack), &entry))
        return;
    security_derive(entry.key, SECURITY_DERIVE_VERIFY_HASH, verify.key);
    key_services_send(stack, &verify);
}

static void attempt_step(void *context)
{
    zigbee_stack *stack = context;
    key_services *services = aps_key_services(stack);
    if (services->update.attempts++ == KEY_EXCHANGE_ATTEMPTS) {
        conclude(stack, KEY_UPDATE_FAILED);
        return;
    }
    stack_timer_start(stack, &services->update.timer, KEY_EXCHANGE_TIMEOUT, attempt_step, stack);
    nwk_poll_fast_for(stack, KEY_EXCHANGE_TIMEOUT);
    if (services->update.state == KEY_UPDATE_ASKING_REVISION)
        zdo_request(stack, NWK_COORDINATOR_ADDRESS,
                    &(zdp_message){.cluster = ZDP_NODE_DESC, .address = NWK_COORDINATOR_ADDRESS}, 0,
                    revision_received, services);
    else if (services->update.state == KEY_UPDATE_REQUESTING)
        key_services_send(stack,
                          &(aps_command){.id = APS_REQUEST_KEY, .key_type = APS_KEY_TYPE_TRUST_CENTER});
    else
        send_verification(stack);
}

static void delay_ended(void *stack)
{
    enter(stack, KEY_UPDATE_ASKING_REVISION);
}

void key_update_start(zigbee_stack *stack, stack_time delay)
{
    enter(stack, KEY_UPDATE_DELAYED);
    stack_storage_write(stack, KEY_RECORD_UPDATE_DUE, &(uint8_t){1}, 1);
    stack_timer_start(stack, &aps_key_services(stack)->update.timer, delay, delay_ended, stack);
}

bool key_update_is_waiting(const zigbee_stack *stack)
{
    return aps_key_services(stack)->update.state == KEY_UPDATE_DELAYED;
}

bool key_update_is_due(zigbee_stack *stack)
{
    size_t length;
    return stack_storage_read(stack, KEY_RECORD_UPDATE_DUE, &length) != NULL;
}

void key_update_key_received(zigbee_stack *stack, const aps_command *transport)
{
    link_key entry;
    if (aps_key_services(stack)->update.state != KEY_UPDATE_REQUESTING ||
        !link_keys_get(stack, link_keys_trust_center(stack), &entry))
        return;
    if (memcmp(entry.key, transport->key, SECURITY_KEY_LENGTH) != 0)
        link_key_enter(&entry, LINK_KEY_ADOPTED, transport->key);
    if (link_keys_put(stack, &entry))
        enter(stack, KEY_UPDATE_VERIFYING);
}

void key_update_confirmed(zigbee_stack *stack, const aps_command *confirmation)
{
    if (aps_key_services(stack)->update.state != KEY_UPDATE_VERIFYING ||
        confirmation->device != stack->ieee_address)
        return;
    bool confirmed = confirmation->status == APS_KEY_CONFIRMED;
    if (confirmed)
        stack_observe(stack, OBSERVED_LINK_KEY_UPDATED, STACK_NO_TAG, 0);
    conclude(stack, confirmed ? KEY_UPDATE_DONE : KEY_UPDATE_FAILED);
}

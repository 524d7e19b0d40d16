/* Decides which APS commands to believe, and plays the parent's part in a join. */
#include "stack/security/key_services.h"

#include "stack/config.h"

key_services *key_services_new(zigbee_stack *stack)
{
    key_services *services = g_new0(key_services, 1);
    services->stack = stack;
    link_keys_restore(stack, &services->link_keys);
    return services;
}

void key_services_free(key_services *services)
{
    g_array_unref(services->link_keys.entries);
    g_queue_clear_full(&services->requests, g_free);
    if (services->trust_center.recent_pairs)
        g_array_unref(services->trust_center.recent_pairs);
    g_free(services);
}

void key_services_reset(zigbee_stack *stack)
{
    key_update_cancel(stack);
    stack_timer_stop(stack, &aps_key_services(stack)->trust_center.switch_timer);
    link_keys_clear(stack);
}

void key_services_send(zigbee_stack *stack, const aps_command *command)
{
    aps_send_command(stack, &(aps_command_request){
                                .destination = {.mode = APS_TO_SHORT, .address = NWK_COORDINATOR_ADDRESS},
                                .command = command,
                                .encrypted = command->id != APS_VERIFY_KEY});
}

static void report_child(zigbee_stack *stack, uint16_t address, uint64_t ieee_address, uint8_t status)
{
    aps_command update = {
        .id = APS_UPDATE_DEVICE, .device = ieee_address, .short_address = address, .status = status};
    if (stack->config->network.security == NETWORK_SECURITY_NONE)
        return;
    if (link_keys_is_trust_center(stack))
        trust_center_device_updated(stack, NWK_COORDINATOR_ADDRESS, stack->ieee_address, &update);
    else
        key_services_send(stack, &update);
}

void nwk_indicate_child_joined(zigbee_stack *stack, uint16_t address, uint64_t ieee_address,
                               nwk_join_method method)
{
    static const uint8_t statuses[] = {[NWK_JOINED_BY_ASSOCIATION] = APS_DEVICE_UNSECURED_JOIN,
                                       [NWK_JOINED_BY_SECURE_REJOIN] = APS_DEVICE_SECURED_REJOIN,
                                       [NWK_JOINED_BY_UNSECURED_REJOIN] = APS_DEVICE_TRUST_CENTER_REJOIN};
    report_child(stack, address, ieee_address, statuses[method]);
}

void nwk_indicate_child_left(zigbee_stack *stack, uint16_t address, uint64_t ieee_address, bool rejoin)
{
    if (!rejoin)
        report_child(stack, address, ieee_address, APS_DEVICE_LEFT);
}

static bool forward_tunnelled(zigbee_stack *stack, const aps_command *tunnel)
{
    uint16_t address;
    const nwk_neighbor *child =
        nwk_find_address(stack, tunnel->device, &address) ? nwk_find_neighbor(stack, address) : NULL;
    if (!child || (child->relationship != NWK_UNAUTHENTICATED_CHILD && child->relationship != NWK_CHILD))
        return false;
    nwk_send(stack, &(nwk_data_request){.destination = address,
                                        .payload = tunnel->tunnelled,
                                        .length = tunnel->tunnelled_length,
                                        .unsecured = true,
                                        .suppress_route_discovery = true});
    return true;
}

static bool take_key(zigbee_stack *stack, const aps_command_indication *received)
{
    const aps_command *transport = &received->command;
    if (transport->key_type == APS_KEY_TYPE_NETWORK) {
        bool for_all = received->broadcast && transport->device == 0;
        bool for_this_node = received->encrypted && transport->device == stack->ieee_address;
        if (transport->source != link_keys_trust_center(stack) || !(for_all || for_this_node))
            return false;
        nwk_install_key(stack, transport->key, transport->key_sequence);
    } else if (!received->encrypted || received->key_id != SECURITY_KEY_LOAD) {
        return false;
    } else if (transport->key_type == APS_KEY_TYPE_APPLICATION) {
        key_requests_key_received(stack, transport);
    } else if (transport->device == stack->ieee_address) {
        key_update_key_received(stack, transport);
    }
    return true;
}

static bool obey_trust_center(zigbee_stack *stack, const aps_command_indication *received)
{
    const aps_command *command = &received->command;
    if (received->source != NWK_COORDINATOR_ADDRESS ||
        (received->encrypted && received->partner != link_keys_trust_center(stack)))
        return false;
    switch (command->id) {
    case APS_TRANSPORT_KEY:
        return take_key(stack, received);
    case APS_TUNNEL:
        return forward_tunnelled(stack, command);
    case APS_SWITCH_KEY:
        return nwk_switch_key(stack, command->key_sequence);
    case APS_CONFIRM_KEY:
        if (received->encrypted)
            key_update_confirmed(stack, command);
        return received->encrypted;
    case APS_REMOVE_DEVICE:
        if (received->encrypted && command->device == stack->ieee_address)
            key_services_indicate_removed(stack);
        else if (received->encrypted)
            nwk_remove_child(stack, command->device, false);
        return received->encrypted;
    default:
        return false;
    }
}

static bool serve_device(zigbee_stack *stack, const aps_command_indication *received)
{
    if (received->broadcast)
        return false;
    if (received->command.id == APS_VERIFY_KEY)
        trust_center_verify_key(stack, received);
    else if (received->command.id == APS_UPDATE_DEVICE && received->encrypted)
        trust_center_device_updated(stack, received->source, received->partner, &received->command);
    else if (received->command.id == APS_REQUEST_KEY && received->encrypted)
        trust_center_key_requested(stack, received);
    else
        return false;
    return true;
}

static bool take_first_key(zigbee_stack *stack, const aps_command_indication *received)
{
    const aps_command *transport = &received->command;
    if (transport->id != APS_TRANSPORT_KEY || transport->key_type != APS_KEY_TYPE_NETWORK ||
        !received->encrypted || received->key_id != SECURITY_KEY_TRANSPORT ||
        transport->device != stack->ieee_address || transport->source != received->partner)
        return false;
    key_services_indicate_network_key(stack, transport);
    return true;
}

void aps_indicate_command(zigbee_stack *stack, const aps_command_indication *indication)
{
    bool accepted;
    if (!indication->network_secured)
        accepted = take_first_key(stack, indication);
    else if (link_keys_is_trust_center(stack))
        accepted = serve_device(stack, indication);
    else
        accepted = obey_trust_center(stack, indication);
    if (!accepted)
        stack_observe(stack, OBSERVED_COMMAND_REFUSED, STACK_NO_TAG, indication->command.id);
}

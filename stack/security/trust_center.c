/* The trust center: admits devices, and issues network, trust center and application keys. */
#include "stack/config.h"
#include "stack/security/hash.h"
#include "stack/security/key_services.h"

/* A key just given to a pair. Repeated and crossing requests get the same one, so both ends agree. */
typedef struct {
    uint64_t lower, higher;
    uint8_t key[SECURITY_KEY_LENGTH];
    stack_time expiry;
} recent_pair;

void trust_center_random_key(zigbee_stack *stack, uint8_t key[SECURITY_KEY_LENGTH])
{
    for (size_t i = 0; i < SECURITY_KEY_LENGTH; i++)
        key[i] = (uint8_t)stack_random_below(stack, STACK_RANDOM_KEYS, 256);
}

static aps_command_request addressed(const aps_command *command, uint16_t address)
{
    return (aps_command_request){.destination = {.mode = APS_TO_SHORT, .address = address},
                                 .command = command};
}

static aps_command_request encrypted_for(const aps_command *command, uint16_t address, uint64_t partner)
{
    aps_command_request request = addressed(command, address);
    request.encrypted = true;
    request.partner = partner;
    return request;
}

static void send_plain(zigbee_stack *stack, const aps_command *command, uint16_t address)
{
    aps_command_request request = addressed(command, address);
    aps_send_command(stack, &request);
}

static void send_encrypted(zigbee_stack *stack, const aps_command *command, uint16_t address,
                           uint64_t partner)
{
    aps_command_request request = encrypted_for(command, address, partner);
    aps_send_command(stack, &request);
}

static aps_command transport_key(const zigbee_stack *stack, uint8_t type, const uint8_t *key, uint64_t device)
{
    aps_command command = {
        .id = APS_TRANSPORT_KEY, .key_type = type, .device = device, .source = stack->ieee_address};
    memcpy(command.key, key, SECURITY_KEY_LENGTH);
    return command;
}

static void send_network_key(zigbee_stack *stack, uint16_t parent, const aps_command *update)
{
    uint8_t sequence;
    const uint8_t *key = nwk_active_key(stack, &sequence);
    aps_command transport = transport_key(stack, APS_KEY_TYPE_NETWORK, key, update->device);
    transport.key_sequence = sequence;
    if (parent == NWK_COORDINATOR_ADDRESS) {
        aps_command_request request = encrypted_for(&transport, update->short_address, update->device);
        request.without_network_key = true;
        aps_send_command(stack, &request);
        return;
    }
    uint8_t sealed[SECURITY_MAX_FRAME];
    byte_writer writer = writer_over(sealed, sizeof sealed);
    if (aps_seal_command(stack, &transport, update->device, &writer))
        send_plain(stack,
                   &(aps_command){.id = APS_TUNNEL,
                                  .device = update->device,
                                  .tunnelled = sealed,
                                  .tunnelled_length = writer.length},
                   parent);
}

static bool admits(const zigbee_stack *stack, const aps_command *update)
{
    const network_config *network = &stack->config->network;
    if (update->status == APS_DEVICE_UNSECURED_JOIN) {
        bool window_closed = network->permit_join > 0 && !nwk_is_permitting_joins(stack);
        return !window_closed && (!network->install_code_only || link_keys_registered(stack, update->device));
    }
    link_key entry;
    if (!link_keys_get(stack, update->device, &entry))
        return false;
    bool public_key = memcmp(entry.key, security_default_link_key, SECURITY_KEY_LENGTH) == 0;
    return !public_key || (network->allow_default_key_rejoin && !network->install_code_only);
}

void trust_center_device_updated(zigbee_stack *stack, uint16_t parent, uint64_t parent_ieee,
                                 const aps_command *update)
{
    /* A parent also reports a child that it has merely timed out, and that child will need its link key. */
    if (update->status != APS_DEVICE_UNSECURED_JOIN && update->status != APS_DEVICE_TRUST_CENTER_REJOIN)
        return;
    if (admits(stack, update)) {
        /* A device that associates is factory-new, whatever key it once had. */
        if (update->status == APS_DEVICE_UNSECURED_JOIN)
            link_keys_remove(stack, update->device);
        stack_observe(stack, OBSERVED_JOIN_ADMITTED, STACK_NO_TAG, update->short_address);
        send_network_key(stack, parent, update);
        return;
    }
    stack_observe(stack, OBSERVED_JOIN_REFUSED, STACK_NO_TAG, update->short_address);
    if (parent == NWK_COORDINATOR_ADDRESS)
        nwk_remove_child(stack, update->device, false);
    else
        send_encrypted(stack, &(aps_command){.id = APS_REMOVE_DEVICE, .device = update->device}, parent,
                       parent_ieee);
}

static bool issue_link_key(zigbee_stack *stack, const aps_command_indication *request)
{
    link_key entry;
    if (!link_keys_get(stack, request->partner, &entry))
        return false;
    if (entry.phase != LINK_KEY_OFFERED) {
        uint8_t fresh[SECURITY_KEY_LENGTH];
        trust_center_random_key(stack, fresh);
        link_key_enter(&entry, LINK_KEY_OFFERED, fresh);
    }
    if (!link_keys_put(stack, &entry))
        return false;
    aps_command transport = transport_key(stack, APS_KEY_TYPE_TRUST_CENTER, entry.other, entry.partner);
    send_encrypted(stack, &transport, request->source, entry.partner);
    return true;
}

static const uint8_t *key_for_pair(zigbee_stack *stack, uint64_t one, uint64_t other)
{
    key_services *services = aps_key_services(stack);
    if (!services->trust_center.recent_pairs)
        services->trust_center.recent_pairs = g_array_new(FALSE, FALSE, sizeof(recent_pair));
    GArray *pairs = services->trust_center.recent_pairs;
    stack_time now = stack_now(stack);
    while (pairs->len > 0 && g_array_index(pairs, recent_pair, 0).expiry <= now)
        g_array_remove_index(pairs, 0);
    recent_pair fresh = {.lower = MIN(one, other),
                         .higher = MAX(one, other),
                         .expiry = now + KEY_EXCHANGE_ATTEMPTS * KEY_EXCHANGE_TIMEOUT};
    for (guint i = 0; i < pairs->len; i++) {
        const recent_pair *pair = &g_array_index(pairs, recent_pair, i);
        if (pair->lower == fresh.lower && pair->higher == fresh.higher)
            return pair->key;
    }
    trust_center_random_key(stack, fresh.key);
    g_array_append_val(pairs, fresh);
    return g_array_index(pairs, recent_pair, pairs->len - 1).key;
}

static bool issue_application_key(zigbee_stack *stack, const aps_command_indication *request)
{
    uint64_t initiator = request->partner, responder = request->command.device;
    if (!stack->config->network.allow_application_keys || responder == 0 || responder == initiator ||
        responder == stack->ieee_address)
        return false;
    aps_command transport =
        transport_key(stack, APS_KEY_TYPE_APPLICATION, key_for_pair(stack, initiator, responder), initiator);
    /* The responder did not ask, so it would not notice a loss. */
    aps_send_command(stack,
                     &(aps_command_request){.destination = {.mode = APS_TO_IEEE, .ieee_address = responder},
                                            .command = &transport,
                                            .encrypted = true,
                                            .acknowledged = true});
    transport.device = responder;
    transport.initiator = true;
    send_encrypted(stack, &transport, request->source, initiator);
    return true;
}

void trust_center_key_requested(zigbee_stack *stack, const aps_command_indication *request)
{
    uint8_t type = request->command.key_type;
    bool issued = type == APS_KEY_TYPE_TRUST_CENTER
                      ? issue_link_key(stack, request)
                      : type == APS_KEY_TYPE_APPLICATION_REQUEST && issue_application_key(stack, request);
    if (!issued)
        stack_observe(stack, OBSERVED_KEY_REQUEST_REFUSED, STACK_NO_TAG, type);
}

void trust_center_verify_key(zigbee_stack *stack, const aps_command_indication *request)
{
    link_key entry;
    if (!link_keys_get(stack, request->command.device, &entry))
        return;
    link_key_enter(&entry, LINK_KEY_SETTLED, NULL);
    uint8_t hash[SECURITY_HASH_LENGTH];
    security_derive(entry.key, SECURITY_DERIVE_VERIFY_HASH, hash);
    bool verified = memcmp(hash, request->command.key, sizeof hash) == 0 && link_keys_put(stack, &entry);
    aps_command confirmation = {.id = APS_CONFIRM_KEY,
                                .status = verified ? APS_KEY_CONFIRMED : APS_KEY_REFUSED,
                                .key_type = APS_KEY_TYPE_TRUST_CENTER,
                                .device = entry.partner};
    send_encrypted(stack, &confirmation, request->source, entry.partner);
}

static void order_switch(void *context)
{
    zigbee_stack *stack = context;
    uint8_t sequence = aps_key_services(stack)->trust_center.next_sequence;
    send_plain(stack, &(aps_command){.id = APS_SWITCH_KEY, .key_sequence = sequence}, NWK_BROADCAST_ALL);
    nwk_switch_key(stack, sequence);
}

bool trust_center_switch_key(zigbee_stack *stack, const uint8_t key[SECURITY_KEY_LENGTH], stack_time delay)
{
    key_services *services = aps_key_services(stack);
    uint8_t sequence;
    if (!link_keys_is_trust_center(stack) || !nwk_is_joined(stack) || !nwk_active_key(stack, &sequence) ||
        stack_timer_running(&services->trust_center.switch_timer))
        return false;
    aps_command transport = transport_key(stack, APS_KEY_TYPE_NETWORK, key, 0);
    transport.key_sequence = services->trust_center.next_sequence = (uint8_t)(sequence + 1);
    nwk_install_key(stack, key, transport.key_sequence);
    send_plain(stack, &transport, NWK_BROADCAST_ALL);
    stack_timer_start(stack, &services->trust_center.switch_timer, delay, order_switch, stack);
    return true;
}

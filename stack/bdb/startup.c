/* The start-up attribute set: the configured one, or one that a commissioning tool has installed. */
#include "stack/bdb/internal.h"
#include "stack/mac/mac.h"
#include "stack/security/key_services.h"

enum {
    RECORD_STARTUP = STORAGE_BDB
};

static const uint8_t *specified(const uint8_t key[SECURITY_KEY_LENGTH])
{
    static const uint8_t unspecified[SECURITY_KEY_LENGTH] = {0};
    return memcmp(key, unspecified, sizeof unspecified) != 0 ? key : NULL;
}

void bdb_startup_restore(zigbee_stack *stack)
{
    const network_config *network = &stack->config->network;
    bdb_startup *startup = &stack->bdb->startup;
    size_t length;
    const void *stored = stack_storage_read(stack, RECORD_STARTUP, &length);
    if (stored)
        memcpy(startup, stored, sizeof *startup);
    else
        *startup = (bdb_startup){.pan_id = network->pan_id, .extended_pan_id = network->extended_pan_id};
    aps_key_services(stack)->link_keys.preconfigured = specified(startup->link_key);
}

void bdb_startup_reset(zigbee_stack *stack)
{
    stack_storage_write(stack, RECORD_STARTUP, NULL, 0);
    bdb_startup_restore(stack);
}

const uint8_t *bdb_startup_network_key(const zigbee_stack *stack)
{
    const uint8_t *key = specified(stack->bdb->startup.network_key);
    return key ? key : stack->config->network.key;
}

bool bdb_can_restart(const zigbee_stack *stack, const bdb_startup *startup)
{
    bool coordinator = stack->config->role == ROLE_COORDINATOR;
    bool secured = stack->config->network.security != NETWORK_SECURITY_NONE;
    if (startup->channel_mask != 0 && (startup->channel_mask & MAC_ALL_CHANNELS) == 0)
        return false;
    switch (startup->startup_control) {
    case BDB_STARTUP_ON_NETWORK:
        return !nwk_is_broadcast(startup->short_address) &&
               coordinator == (startup->short_address == NWK_COORDINATOR_ADDRESS) &&
               startup->pan_id != NETWORK_ANY_PAN && startup->extended_pan_id != 0 &&
               (!secured || (specified(startup->network_key) && (coordinator || startup->trust_center != 0)));
    case BDB_STARTUP_FORM:
        return coordinator;
    case BDB_STARTUP_REJOIN:
        return !coordinator && startup->extended_pan_id != 0;
    case BDB_STARTUP_ASSOCIATE:
        return !coordinator;
    default:
        return false;
    }
}

void bdb_restart(zigbee_stack *stack, const bdb_startup *startup)
{
    if (!startup) {
        bdb_leave(stack, true);
    } else if (bdb_can_restart(stack, startup)) {
        bdb_startup installed = *startup;
        installed.channel_mask &= MAC_ALL_CHANNELS;
        stack_storage_write(stack, RECORD_STARTUP, &installed, sizeof installed);
        bdb_depart(stack, false, false, BDB_THEN_RESTART);
    }
}

/* Without a scan only the mask can name the channel: the configured one if it is there, else the lowest. */
static uint8_t first_channel(const zigbee_stack *stack, uint32_t mask)
{
    uint8_t configured = stack->config->channel;
    return mask == 0 || (mask >> configured & 1) ? configured : (uint8_t)g_bit_nth_lsf(mask, -1);
}

void bdb_startup_apply(zigbee_stack *stack)
{
    bdb_startup_restore(stack);
    const bdb_startup *startup = &stack->bdb->startup;
    bool coordinator = stack->config->role == ROLE_COORDINATOR;
    if (startup->startup_control == BDB_STARTUP_FORM || startup->startup_control == BDB_STARTUP_ASSOCIATE) {
        bdb_start_factory_new(stack);
        return;
    }
    const uint8_t *key =
        stack->config->network.security != NETWORK_SECURITY_NONE ? specified(startup->network_key) : NULL;
    nwk_commissioning place = {.extended_pan_id = startup->extended_pan_id,
                               .pan_id = startup->pan_id,
                               .address = startup->short_address,
                               .depth = coordinator ? 0 : 1,
                               .channel = first_channel(stack, startup->channel_mask)};
    if (!coordinator && (nwk_is_broadcast(place.address) || place.address == NWK_COORDINATOR_ADDRESS))
        place.address =
            (uint16_t)(1 + stack_random_below(stack, STACK_RANDOM_COMMISSIONING, NWK_FIRST_BROADCAST - 1));
    nwk_commission(stack, &place);
    if (key)
        nwk_install_key(stack, key, startup->key_sequence);
    link_keys_set_trust_center(stack, coordinator ? stack->ieee_address : startup->trust_center);
    if (startup->startup_control == BDB_STARTUP_REJOIN)
        bdb_search(stack, true, 0);
    else
        bdb_start(stack);
}

#include "stack/security/link_keys.h"

#include "stack/config.h"
#include "stack/security/hash.h"
#include "stack/security/key_services.h"

static link_key_table *table_of(const zigbee_stack *stack)
{
    return &aps_key_services(stack)->link_keys;
}

static bool restore(zigbee_stack *stack, uint32_t record, void *value, size_t size)
{
    size_t length = 0;
    const void *stored = stack_storage_read(stack, record, &length);
    if (!stored || length != size)
        return false;
    memcpy(value, stored, size);
    return true;
}

void link_keys_restore(zigbee_stack *stack, link_key_table *table)
{
    table->entries = g_array_new(FALSE, FALSE, sizeof(link_key));
    restore(stack, KEY_RECORD_TRUST_CENTER, &table->trust_center, sizeof table->trust_center);
    restore(stack, KEY_RECORD_COUNTER, &table->outgoing_limit, sizeof table->outgoing_limit);
    table->outgoing = table->outgoing_limit;
    link_key entry;
    while (restore(stack, KEY_RECORD_FIRST_LINK_KEY + table->entries->len, &entry, sizeof entry))
        g_array_append_val(table->entries, entry);
}

void link_keys_clear(zigbee_stack *stack)
{
    GArray *entries = table_of(stack)->entries;
    for (guint i = 0; i < entries->len; i++)
        stack_storage_write(stack, KEY_RECORD_FIRST_LINK_KEY + i, NULL, 0);
    g_array_set_size(entries, 0);
    link_keys_set_trust_center(stack, 0);
}

uint64_t link_keys_trust_center(const zigbee_stack *stack)
{
    return table_of(stack)->trust_center;
}

void link_keys_set_trust_center(zigbee_stack *stack, uint64_t trust_center)
{
    table_of(stack)->trust_center = trust_center;
    stack_storage_write(stack, KEY_RECORD_TRUST_CENTER, &trust_center, sizeof trust_center);
}

bool link_keys_is_trust_center(const zigbee_stack *stack)
{
    return link_keys_trust_center(stack) == stack->ieee_address;
}

bool link_keys_partner_at(const zigbee_stack *stack, uint16_t address, uint64_t *partner)
{
    if (address != NWK_COORDINATOR_ADDRESS)
        return nwk_find_ieee_address(stack, address, partner);
    *partner = link_keys_trust_center(stack);
    return true;
}

/* The table's length if there is none. */
static guint slot_of(const GArray *entries, uint64_t partner)
{
    guint slot = 0;
    while (slot < entries->len && g_array_index(entries, link_key, slot).partner != partner)
        slot++;
    return slot;
}

const uint8_t *link_keys_registered(const zigbee_stack *stack, uint64_t device)
{
    const network_config *network = &stack->config->network;
    for (size_t i = 0; i < network->credential_count; i++)
        if (network->credentials[i].ieee_address == device)
            return network->credentials[i].key;
    return NULL;
}

static bool preconfigured_key(const zigbee_stack *stack, uint64_t partner, uint8_t key[SECURITY_KEY_LENGTH])
{
    const uint8_t *installed = table_of(stack)->preconfigured;
    const uint8_t *usual = installed ? installed : security_default_link_key;
    if (link_keys_is_trust_center(stack)) {
        const uint8_t *registered = link_keys_registered(stack, partner);
        memcpy(key, registered ? registered : usual, SECURITY_KEY_LENGTH);
        return true;
    }
    /* A joiner learns who the trust center is from the first frame that this key authenticates. */
    uint64_t trust_center = link_keys_trust_center(stack);
    if (trust_center != 0 && trust_center != partner)
        return false;
    network_octets code = stack->config->network.install_code;
    memcpy(key, usual, SECURITY_KEY_LENGTH);
    return installed || code.count == 0 || security_install_code_key(code.items, code.count, key);
}

bool link_keys_get(const zigbee_stack *stack, uint64_t partner, link_key *entry)
{
    if (partner == 0 || stack->config->network.security == NETWORK_SECURITY_NONE)
        return false;
    const GArray *entries = table_of(stack)->entries;
    guint slot = slot_of(entries, partner);
    if (slot < entries->len) {
        *entry = g_array_index(entries, link_key, slot);
        return true;
    }
    *entry = (link_key){.partner = partner};
    return preconfigured_key(stack, partner, entry->key);
}

static void write_slot(zigbee_stack *stack, guint slot, const link_key *entry)
{
    GArray *entries = table_of(stack)->entries;
    if (slot == entries->len)
        g_array_set_size(entries, slot + 1);
    g_array_index(entries, link_key, slot) = *entry;
    stack_storage_write(stack, KEY_RECORD_FIRST_LINK_KEY + slot, entry, sizeof *entry);
}

bool link_keys_put(zigbee_stack *stack, const link_key *entry)
{
    const GArray *entries = table_of(stack)->entries;
    guint slot = slot_of(entries, entry->partner);
    if (slot == entries->len)
        slot = slot_of(entries, 0);
    if (slot >= stack->config->aps.key_table_size)
        return false;
    write_slot(stack, slot, entry);
    return true;
}

void link_keys_remove(zigbee_stack *stack, uint64_t partner)
{
    const GArray *entries = table_of(stack)->entries;
    guint slot = slot_of(entries, partner);
    if (slot < entries->len)
        write_slot(stack, slot, &(link_key){0});
}

void link_key_enter(link_key *entry, link_key_phase phase, const uint8_t *new_key)
{
    if (phase == LINK_KEY_OFFERED) {
        memcpy(entry->other, new_key, SECURITY_KEY_LENGTH);
    } else if (phase == LINK_KEY_ADOPTED) {
        memcpy(entry->other, entry->key, SECURITY_KEY_LENGTH);
        memcpy(entry->key, new_key, SECURITY_KEY_LENGTH);
    } else if (entry->phase == LINK_KEY_OFFERED) {
        memcpy(entry->key, entry->other, SECURITY_KEY_LENGTH);
    }
    entry->phase = phase;
}

bool aps_has_link_key(const zigbee_stack *stack, uint64_t partner)
{
    link_key entry;
    return link_keys_trust_center(stack) != 0 && link_keys_get(stack, partner, &entry);
}

aps_status aps_set_link_key(zigbee_stack *stack, uint64_t partner, const uint8_t key[16])
{
    link_key entry = {.partner = partner}, old;
    memcpy(entry.key, key, SECURITY_KEY_LENGTH);
    /* Being told the same key again must not reopen it to replays. */
    if (link_keys_get(stack, partner, &old) && memcmp(old.key, key, SECURITY_KEY_LENGTH) == 0)
        entry.next_incoming = old.next_incoming;
    return link_keys_put(stack, &entry) ? APS_SUCCESS : APS_TABLE_FULL;
}

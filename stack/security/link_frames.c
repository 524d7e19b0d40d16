/* Protects and opens APS frames with link keys, and keeps their frame counters. */
#include "stack/security/key_services.h"

enum {
    /* Storage is written once per this many frames; a restart skips what is left of them. */
    COUNTER_RESERVE = 1024
};

bool link_keys_protect(zigbee_stack *stack, uint64_t partner, security_header *auxiliary,
                       const uint8_t *payload, size_t length, byte_writer *frame)
{
    link_key_table *table = &aps_key_services(stack)->link_keys;
    link_key entry;
    if (!link_keys_get(stack, partner, &entry))
        return false;
    if (table->outgoing == table->outgoing_limit) {
        table->outgoing_limit += COUNTER_RESERVE;
        stack_storage_write(stack, KEY_RECORD_COUNTER, &table->outgoing_limit, sizeof table->outgoing_limit);
    }
    auxiliary->frame_counter = table->outgoing++;
    auxiliary->source = stack->ieee_address;
    security_key key;
    security_key_for(&key, auxiliary->key_id, entry.key);
    security_protect(frame, &key, auxiliary, payload, length);
    return true;
}

typedef struct {
    const nwk_data_indication *frame;
    size_t header_length;
    security_header *auxiliary;
    byte_writer *plain;
} opening;

static bool opens_with(const opening *attempt, const uint8_t base[SECURITY_KEY_LENGTH])
{
    security_key key;
    security_key_for(&key, attempt->auxiliary->key_id, base);
    return security_unprotect(attempt->frame->payload, attempt->frame->length, attempt->header_length, &key,
                              attempt->auxiliary, attempt->plain);
}

static link_keys_verdict open_from(zigbee_stack *stack, const opening *attempt, uint64_t partner)
{
    link_key entry;
    attempt->auxiliary->source = partner;
    if (!link_keys_get(stack, partner, &entry))
        return LINK_FRAME_NO_KEY;
    bool under_current = opens_with(attempt, entry.key);
    if (!under_current && (entry.phase == LINK_KEY_SETTLED || !opens_with(attempt, entry.other)))
        return LINK_FRAME_BAD_MIC;
    uint32_t counter = attempt->auxiliary->frame_counter;
    if (counter < entry.next_incoming || counter == UINT32_MAX)
        return counter + 1 == entry.next_incoming ? LINK_FRAME_REPEATED : LINK_FRAME_STALE;
    entry.next_incoming = counter + 1;
    if (entry.phase == (under_current ? LINK_KEY_ADOPTED : LINK_KEY_OFFERED))
        link_key_enter(&entry, LINK_KEY_SETTLED, NULL);
    /* A full table leaves a preconfigured key without a counter, as the standard leaves the global key. */
    link_keys_put(stack, &entry);
    return LINK_FRAME_ACCEPTED;
}

/* The nonce needs an address that the frame does not carry and the address map does not hold. */
static link_keys_verdict open_from_any(zigbee_stack *stack, const opening *attempt)
{
    const GArray *entries = aps_key_services(stack)->link_keys.entries;
    for (guint slot = 0; slot < entries->len; slot++) {
        link_keys_verdict verdict = open_from(stack, attempt, g_array_index(entries, link_key, slot).partner);
        if (verdict == LINK_FRAME_ACCEPTED)
            nwk_learn_address(stack, attempt->frame->source, attempt->auxiliary->source);
        if (verdict != LINK_FRAME_NO_KEY && verdict != LINK_FRAME_BAD_MIC)
            return verdict;
    }
    attempt->auxiliary->source = 0;
    return LINK_FRAME_NO_KEY;
}

link_keys_verdict link_keys_unprotect(zigbee_stack *stack, const nwk_data_indication *frame,
                                      size_t header_length, security_header *auxiliary, byte_writer *plain)
{
    byte_reader reader = reader_over(frame->payload + header_length, frame->length - header_length);
    security_header_read(&reader, auxiliary);
    if (reader.failed || auxiliary->key_id == SECURITY_KEY_NETWORK)
        return LINK_FRAME_MALFORMED;
    opening attempt = {frame, header_length, auxiliary, plain};
    uint64_t partner = auxiliary->source;
    if (auxiliary->extended_nonce || link_keys_partner_at(stack, frame->source, &partner))
        return open_from(stack, &attempt, partner);
    return open_from_any(stack, &attempt);
}

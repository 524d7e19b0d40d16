/* The table of link keys and their frame counters, and the protection of APS frames with them. */
#ifndef STACK_SECURITY_LINK_KEYS_H
#define STACK_SECURITY_LINK_KEYS_H

#include "stack/nwk/nwk.h"
#include "stack/security/protect.h"

#include <glib.h>

enum {
    LINK_KEY_DATA_OVERHEAD = 9 /* auxiliary header without the sender's address, and MIC */
};

/* While a key is being replaced both are accepted, so that no lost frame can part the two ends. */
typedef enum {
    LINK_KEY_SETTLED,
    LINK_KEY_OFFERED, /* `other` is the new key, which the partner has not yet shown that it has */
    LINK_KEY_ADOPTED  /* `other` is the old key, which the partner may still be using */
} link_key_phase;

typedef struct {
    uint64_t partner; /* zero in a free slot */
    uint8_t key[SECURITY_KEY_LENGTH], other[SECURITY_KEY_LENGTH];
    link_key_phase phase;
    uint32_t next_incoming; /* the lowest frame counter that is not a replay */
} link_key;

typedef struct {
    GArray *entries;
    uint64_t trust_center;        /* zero until known */
    const uint8_t *preconfigured; /* from a start-up set, in place of the configured key; or NULL */
    uint32_t outgoing, outgoing_limit;
} link_key_table;

void link_keys_restore(zigbee_stack *stack, link_key_table *table);
/* Forgets every key and the trust center, but not the outgoing counter. */
void link_keys_clear(zigbee_stack *stack);

uint64_t link_keys_trust_center(const zigbee_stack *stack);
void link_keys_set_trust_center(zigbee_stack *stack, uint64_t trust_center);
bool link_keys_is_trust_center(const zigbee_stack *stack);
/* The IEEE address behind a short one. */
bool link_keys_partner_at(const zigbee_stack *stack, uint16_t address, uint64_t *partner);

/* Copies the partner's entry; without one, makes one of the key preconfigured between a device and its trust
 * center. False if there is neither. */
bool link_keys_get(const zigbee_stack *stack, uint64_t partner, link_key *entry);
/* False if the table is full. */
bool link_keys_put(zigbee_stack *stack, const link_key *entry);
void link_keys_remove(zigbee_stack *stack, uint64_t partner);
/* NULL unless the trust center knows an install code for this device. */
const uint8_t *link_keys_registered(const zigbee_stack *stack, uint64_t device);
/* `new_key` is NULL for LINK_KEY_SETTLED, which keeps the newer key once the partner has shown that it has
 * it. */
void link_key_enter(link_key *entry, link_key_phase phase, const uint8_t *new_key);

/* link_frames.c */

/* `frame` holds the APS header; of `auxiliary` only `key_id` and `extended_nonce` need be set. */
bool link_keys_protect(zigbee_stack *stack, uint64_t partner, security_header *auxiliary,
                       const uint8_t *payload, size_t length, byte_writer *frame);

typedef enum {
    LINK_FRAME_ACCEPTED,
    LINK_FRAME_MALFORMED,
    LINK_FRAME_NO_KEY,
    LINK_FRAME_BAD_MIC,
    LINK_FRAME_REPEATED, /* it has the counter last accepted */
    LINK_FRAME_STALE
} link_keys_verdict;

/* Leaves the sender in `auxiliary->source`, or zero if it cannot be told. */
link_keys_verdict link_keys_unprotect(zigbee_stack *stack, const nwk_data_indication *frame,
                                      size_t header_length, security_header *auxiliary, byte_writer *plain);

#endif

/* The keys that a decoder knows, tried in the order of their last success. */
#ifndef TRACES_DECODER_KEY_RING_H
#define TRACES_DECODER_KEY_RING_H

#include "stack/security/protect.h"

typedef struct key_ring key_ring;

typedef enum {
    RING_GIVEN, /* of either kind */
    RING_NETWORK_KEY,
    RING_LINK_KEY
} key_origin;

key_ring *key_ring_new(void);
void key_ring_free(key_ring *ring);

/* False if it was known. When the ring is full, the learnt key that has been idle longest makes way. */
bool key_ring_add(key_ring *ring, const uint8_t key[SECURITY_KEY_LENGTH], key_origin origin);

/* As security_unprotect, with whichever key fits. */
bool key_ring_open(key_ring *ring, const uint8_t *frame, size_t length, size_t header_length,
                   const security_header *header, byte_writer *plain);

#endif

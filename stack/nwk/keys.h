/* Network keys, frame counters, and the protection of frames with them (Zigbee 4.3.1). */
#ifndef STACK_NWK_KEYS_H
#define STACK_NWK_KEYS_H

#include "stack/nwk/state.h"

void nwk_keys_restore(nwk_layer *nwk);
/* Makes a key the only one. */
void nwk_keys_replace(nwk_layer *nwk, const uint8_t key[NWK_KEY_LENGTH], uint8_t sequence);
void nwk_keys_free(nwk_layer *nwk);
/* A device that joins afresh may have restarted its counter. */
void nwk_forget_frame_counter(nwk_layer *nwk, uint64_t ieee_address);

/* `frame` holds the header. Uses up a frame counter. */
void nwk_protect(nwk_layer *nwk, byte_writer *frame, const uint8_t *payload, size_t length);
/* Fills in the frame's payload, which is put in `plain`, or counts why the frame is refused. */
bool nwk_unprotect(nwk_layer *nwk, nwk_received *frame, uint8_t plain[MAC_MAX_PAYLOAD]);

#endif

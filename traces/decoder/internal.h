/* What the decoder's files share. */
#ifndef TRACES_DECODER_INTERNAL_H
#define TRACES_DECODER_INTERNAL_H

#include "traces/decoder/decoder.h"
#include "traces/decoder/history.h"
#include "traces/decoder/key_ring.h"
#include "traces/decoder/reassembly.h"

struct frame_decoder {
    const zcl_cluster_definition *const *clusters;
    bool ignore_fcs;
    key_ring *keys;
    GHashTable *ieee_addresses; /* by PAN and network address */
    frame_history *history;
    reassembly *fragments, *transfers;
    zcl_arena arena; /* for the current frame */
    decoded_frame frame;
};

void decoder_learn_address(frame_decoder *decoder, uint16_t address, uint64_t ieee_address);
/* Zero if unknown. */
uint64_t decoder_ieee_address(const frame_decoder *decoder, uint16_t address);

/* `layer` is a whole NWK or APS frame, and `rest` is at its auxiliary header. If a key fits, `rest` is left
 * over the plain payload. `sender` serves for a nonce that is not on the air. */
bool decoder_decrypt(frame_decoder *decoder, const uint8_t *layer, byte_reader *rest, uint64_t sender,
                     decoded_security *security);

/* Identifies a message in pieces by its PAN, its ends and its number. */
uint64_t decoder_message_key(const decoded_frame *frame, uint16_t source, uint16_t destination,
                             uint8_t number);

/* Each fills its part of the current frame. The first two give the payload, if there is one to read. */
bool decode_mac(frame_decoder *decoder, byte_reader *payload);
bool decode_nwk_header(frame_decoder *decoder, byte_reader *rest);
void decode_nwk_command(frame_decoder *decoder, byte_reader reader);
void decode_aps(frame_decoder *decoder, byte_reader bytes);
void decode_application(frame_decoder *decoder);
void decode_zcl(frame_decoder *decoder, uint16_t cluster, zcl_octets bytes, decoded_zcl *zcl);
void decode_partition(frame_decoder *decoder);

#endif

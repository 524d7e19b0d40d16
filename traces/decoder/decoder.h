/* Decodes the frames of one capture or run, in order, learning keys and addresses as it goes. Its memory is
 * bounded whatever the input. */
#ifndef TRACES_DECODER_DECODER_H
#define TRACES_DECODER_DECODER_H

#include "traces/decoder/decoded_frame.h"

#include <glib.h>

typedef struct frame_decoder frame_decoder;

/* `clusters`, NULL or NULL-terminated, come before the built-in ones and must outlive the decoder. It knows
 * the key "ZigBeeAlliance09". */
frame_decoder *decoder_new(const zcl_cluster_definition *const *clusters);
void decoder_free(frame_decoder *decoder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(frame_decoder, decoder_free)

/* A network key or a link key. False if it was known. */
bool decoder_add_key(frame_decoder *decoder, const uint8_t key[SECURITY_KEY_LENGTH]);
/* For sniffers that overwrite the FCS. Otherwise a frame with a bad one is decoded to its MAC header only. */
void decoder_ignore_fcs(frame_decoder *decoder);

/* The result, and all it points to, lasts until the next call and no longer than the frame's bytes. */
const decoded_frame *decoder_decode(frame_decoder *decoder, const captured_frame *frame);

/* Forgets all but keys and addresses, so that a second pass opens the frames before a key was sent. */
void decoder_rewind(frame_decoder *decoder);

/* Steps through `clusters` and then the built-in ones; NULL after the last. */
const zcl_cluster_definition *decoder_cluster_at(const zcl_cluster_definition *const *clusters, size_t index);

#endif

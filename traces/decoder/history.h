/* Recent transmissions, by which retries, relays and acknowledgements are recognised. */
#ifndef TRACES_DECODER_HISTORY_H
#define TRACES_DECODER_HISTORY_H

#include "traces/decoder/decoded_frame.h"

typedef struct frame_history frame_history;

frame_history *history_new(void);
void history_free(frame_history *history);

/* For a frame that is decoded through its NWK header, with the NWK payload if that could be read. Sets
 * `sending`, `original`, `mac.acknowledged` and `aps.retry`, and remembers the frame. */
void history_place(frame_history *history, decoded_frame *frame, zcl_octets nwk_payload);

#endif

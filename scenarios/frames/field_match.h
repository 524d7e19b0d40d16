/* The `fields` of a frame selector. */
#ifndef SCENARIOS_FRAMES_FIELD_MATCH_H
#define SCENARIOS_FRAMES_FIELD_MATCH_H

#include "scenarios/frames/selector.h"

/* Once the selector's kind and command are known. */
bool field_matches_read(scenario *owner, frame_selector *selector, GError **error);
/* The fields above the network layer. `zcl` is the command in the frame that the selector has matched. */
bool field_matches_hold(const frame_selector *selector, const watched_frame *frame, const decoded_zcl *zcl);
/* Those of the MAC and NWK headers, which differ between the transmissions of a frame. */
bool field_matches_hold_on_hop(const frame_selector *selector, const watched_frame *frame);

/* Decimal, or hexadecimal after 0x. */
bool parse_whole_number(const char *text, int64_t *number);

#endif

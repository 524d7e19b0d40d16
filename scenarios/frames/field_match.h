/* The `fields` of a frame selector. */
#ifndef SCENARIOS_FRAMES_FIELD_MATCH_H
#define SCENARIOS_FRAMES_FIELD_MATCH_H

#include "scenarios/frames/selector.h"

/* Once the selector's kind and command are known. */
bool field_matches_read(scenario *owner, frame_selector *selector, GError **error);
/* `zcl` is the command in the frame that the selector has matched. */
bool field_matches_hold(const frame_selector *selector, const watched_frame *frame, const decoded_zcl *zcl);

/* Decimal, or hexadecimal after 0x. */
bool parse_whole_number(const char *text, int64_t *number);

#endif

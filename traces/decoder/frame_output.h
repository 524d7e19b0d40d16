/* A decoded frame as JSON and as a line of text. */
#ifndef TRACES_DECODER_FRAME_OUTPUT_H
#define TRACES_DECODER_FRAME_OUTPUT_H

#include "traces/decoder/frame_fields.h"

/* An object with a member for each layer that was decoded. Its time is counted from `origin`. */
json_t *frame_json(const decoded_frame *frame, int64_t origin);
/* The payload of the frame's command in that family, or NULL if it has none or it is malformed. */
json_t *frame_command_json(const decoded_frame *frame, kind_family family, field_audience audience);

/* Appends one line, without its newline, in which no byte of the frame can act on a terminal. */
void frame_describe(const decoded_frame *frame, int64_t origin, GString *line);
/* Appends what the frame is: "route_request", "partition MultipleACK". */
void frame_title(const decoded_frame *frame, GString *text);

#endif

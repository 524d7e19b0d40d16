/* Streams frames to a pcap file with the 802.15.4 TAP link type, stamped with simulated time. */
#ifndef TRACES_CAPTURE_WRITER_H
#define TRACES_CAPTURE_WRITER_H

#include "traces/air_frame.h"

#include <glib.h>
#include <stdbool.h>

typedef struct capture_writer capture_writer;

capture_writer *capture_writer_open(const char *path, GError **error);
void capture_writer_add(capture_writer *writer, const air_frame *frame);
bool capture_writer_failed(const capture_writer *writer);
/* Frees the writer, and reports the first failure since it was opened. */
bool capture_writer_close(capture_writer *writer, GError **error);

#endif

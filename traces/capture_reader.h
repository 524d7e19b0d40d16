/* Reads the 802.15.4 frames of a pcap or pcapng file. */
#ifndef TRACES_CAPTURE_READER_H
#define TRACES_CAPTURE_READER_H

#include "traces/captured_frame.h"

#include <glib.h>

/* The file is missing, is no capture, or is damaged. */
#define CAPTURE_UNREADABLE (g_quark_from_static_string("tasim-capture-unreadable"))

typedef struct capture_reader capture_reader;

/* "-" is the standard input. */
capture_reader *capture_reader_open(const char *path, GError **error);
/* The bytes must outlive the reader. */
capture_reader *capture_reader_open_memory(const void *bytes, size_t length, GError **error);
void capture_reader_free(capture_reader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(capture_reader, capture_reader_free)

/* Passes over records that hold no 802.15.4 frame. The frame's bytes last until the next call. False at the
 * end, with an error if the file is cut off or damaged there. */
bool capture_reader_next(capture_reader *reader, captured_frame *frame, GError **error);
/* How many records have been passed over. */
uint64_t capture_reader_skipped(const capture_reader *reader);

#endif

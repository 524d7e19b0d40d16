/* Text as editors and spreadsheets save it, made plain. */
#ifndef SCENARIOS_LOADER_TEXT_FILE_H
#define SCENARIOS_LOADER_TEXT_FILE_H

#include <glib.h>
#include <stdbool.h>

/* Takes UTF-8, UTF-16, UTF-32 or Windows-1252. Gives UTF-8 with no byte-order mark, '\n' between lines, and
 * ordinary spaces for no-break ones. `label` names the text in an INPUT_ERROR. `is_assumed`, unless NULL,
 * is made true if the bytes are taken for Windows-1252, which they cannot confirm. */
char *text_decode(const void *bytes, size_t length, const char *label, bool *is_assumed, GError **error);

/* A file or a pipe, up to just past the size that text_decode refuses. */
GByteArray *text_file_bytes(const char *path, GError **error);
/* Reads and decodes. */
char *text_file_read(const char *path, GError **error);

#endif

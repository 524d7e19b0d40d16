/* Bytes as hexadecimal text, and back. */
#ifndef TRACES_HEX_H
#define TRACES_HEX_H

#include "stack/bytes.h"

/* Two lower-case digits to a byte. Free it with g_free. */
char *hex_text(const uint8_t *bytes, size_t length);

/* Reads pairs of digits after an optional 0x, with any of `separators` between the pairs. False if there is
 * anything else, or more than `bytes` has room for. */
bool hex_read(const char *text, const char *separators, byte_writer *bytes);

#endif

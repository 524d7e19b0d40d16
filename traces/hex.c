#include "traces/hex.h"

#include <glib.h>
#include <string.h>

char *hex_text(const uint8_t *bytes, size_t length)
{
    static const char digits[] = "0123456789abcdef";
    char *text = g_malloc(2 * length + 1);
    for (size_t i = 0; i < length; i++) {
        text[2 * i] = digits[bytes[i] >> 4];
        text[2 * i + 1] = digits[bytes[i] & 0x0f];
    }
    text[2 * length] = '\0';
    return text;
}

bool hex_read(const char *text, const char *separators, byte_writer *bytes)
{
    if (g_ascii_strncasecmp(text, "0x", 2) == 0)
        text += 2;
    for (; *(text += strspn(text, separators)); text += 2) {
        if (!g_ascii_isxdigit(text[0]) || !g_ascii_isxdigit(text[1]))
            return false;
        write_u8(bytes, (uint8_t)(g_ascii_xdigit_value(text[0]) << 4 | g_ascii_xdigit_value(text[1])));
    }
    return !bytes->failed;
}

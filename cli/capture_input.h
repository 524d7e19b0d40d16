/* The capture and keys that `decode` and `wireshark` are to open. */
#ifndef CLI_CAPTURE_INPUT_H
#define CLI_CAPTURE_INPUT_H

#include "stack/security/ccm.h"

#include <glib.h>

typedef struct {
    uint8_t bytes[SECURITY_KEY_LENGTH];
} capture_key;

typedef struct {
    char *path;
    GArray *keys; /* of capture_key */
} capture_input;

/* `operand` is a capture, or a run's folder. A capture that a run wrote gets that run's keys, besides the
 * NULL-terminated keys and install codes in hexadecimal; either list may be NULL. Failures are bad input. */
bool capture_input_open(capture_input *input, const char *operand, char **keys, char **install_codes,
                        GError **error);
void capture_input_clear(capture_input *input);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(capture_input, capture_input_clear)

#define CAPTURE_KEY_OPTIONS(keys, install_codes)                                                         \
    {"key", 'k', 0, G_OPTION_ARG_FILENAME_ARRAY, keys, "A network or link key; may be repeated", "HEX"}, \
    {                                                                                                    \
        "install-code", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, install_codes,                                \
            "A device's install code with its CRC; may be repeated", "HEX"                               \
    }

#endif

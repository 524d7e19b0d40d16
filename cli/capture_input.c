#include "cli/capture_input.h"

#include "stack/bytes.h"
#include "stack/security/hash.h"
#include "traces/hex.h"

#include <jansson.h>

/* Keys are copied from many tools, which put colons, spaces or dashes between the bytes. */
static const char separators[] = ": -";

static bool add_key(capture_input *input, const char *text)
{
    capture_key key;
    byte_writer bytes = writer_over(key.bytes, sizeof key.bytes);
    if (!text || !hex_read(text, separators, &bytes) || bytes.length != sizeof key.bytes)
        return false;
    g_array_append_val(input->keys, key);
    return true;
}

static bool add_install_code(capture_input *input, const char *text)
{
    uint8_t code[SECURITY_MAX_INSTALL_CODE];
    byte_writer bytes = writer_over(code, sizeof code);
    capture_key key;
    if (!hex_read(text, separators, &bytes) || !security_install_code_key(code, bytes.length, key.bytes))
        return false;
    g_array_append_val(input->keys, key);
    return true;
}

static void add_keys_of_run(capture_input *input)
{
    g_autofree char *name = g_path_get_basename(input->path);
    if (strcmp(name, "trace.pcap") != 0)
        return;
    g_autofree char *folder = g_path_get_dirname(input->path);
    g_autofree char *path = g_build_filename(folder, "results.json", NULL);
    /* A seed may be too large for an integer. */
    json_t *results = json_load_file(path, JSON_DECODE_INT_AS_REAL, NULL);
    json_t *keys = json_object_get(json_object_get(results, "network"), "keys");
    for (size_t i = 0; i < json_array_size(keys); i++)
        add_key(input, json_string_value(json_array_get(keys, i)));
    json_decref(results);
}

bool capture_input_open(capture_input *input, const char *operand, char **keys, char **install_codes,
                        GError **error)
{
    bool folder = g_file_test(operand, G_FILE_TEST_IS_DIR);
    input->path = folder ? g_build_filename(operand, "trace.pcap", NULL) : g_strdup(operand);
    input->keys = g_array_new(FALSE, FALSE, sizeof(capture_key));
    if (folder && !g_file_test(input->path, G_FILE_TEST_EXISTS)) {
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                    "%s holds no trace.pcap; 'tasim run' writes one unless it is given --no-trace", operand);
        return false;
    }
    for (; keys && *keys; keys++) {
        if (!add_key(input, *keys)) {
            g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                        "--key %s: a key is 32 hexadecimal digits", *keys);
            return false;
        }
    }
    for (; install_codes && *install_codes; install_codes++) {
        if (!add_install_code(input, *install_codes)) {
            g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                        "--install-code %s: expected 6, 8, 12 or 16 bytes in hexadecimal and then their CRC, "
                        "which must match",
                        *install_codes);
            return false;
        }
    }
    add_keys_of_run(input);
    return true;
}

void capture_input_clear(capture_input *input)
{
    g_free(input->path);
    if (input->keys)
        g_array_unref(input->keys);
}

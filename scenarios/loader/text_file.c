#include "scenarios/loader/text_file.h"

#include "scenarios/loader/document.h"
#include "scenarios/loader/input_limits.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#define ASSUMED_ENCODING "WINDOWS-1252"
#define LARGEST_FILE ((size_t)LIMIT_FILE_MIB << 20)

static bool begins_with(const guchar *bytes, size_t length, const char *mark, size_t mark_length)
{
    return length >= mark_length && memcmp(bytes, mark, mark_length) == 0;
}

/* Windows-1252 seldom makes a UTF-8 sequence by chance, so text with many is damaged UTF-8 or in another
 * code page, and reading it as Windows-1252 would garble its names. */
static bool is_mostly_utf8(const char *text, size_t length)
{
    if (g_utf8_validate_len(text, length, NULL)) /* the usual case, and quicker than counting */
        return true;
    size_t sequences = 0, strays = 0;
    for (const char *c = text, *end = text + length; c < end; c++) {
        if ((guchar)*c < 0x80)
            continue;
        bool is_sequence = g_unichar_validate(g_utf8_get_char_validated(c, end - c));
        sequences += is_sequence;
        strays += !is_sequence;
        c = is_sequence ? g_utf8_next_char(c) - 1 : c;
    }
    return sequences >= strays;
}

/* Without a byte-order mark, the zero half of the first character gives UTF-16 away. */
static const char *detect_encoding(const guchar *bytes, size_t length)
{
    if (begins_with(bytes, length, "\xFF\xFE\0\0", 4))
        return "UTF-32LE";
    if (begins_with(bytes, length, "\0\0\xFE\xFF", 4))
        return "UTF-32BE";
    if (begins_with(bytes, length, "\xFF\xFE", 2) || (length >= 2 && bytes[0] && !bytes[1]))
        return "UTF-16LE";
    if (begins_with(bytes, length, "\xFE\xFF", 2) || (length >= 2 && !bytes[0] && bytes[1]))
        return "UTF-16BE";
    if (begins_with(bytes, length, "\xEF\xBB\xBF", 3) || is_mostly_utf8((const char *)bytes, length))
        return "UTF-8";
    return ASSUMED_ENCODING;
}

/* `offset` is that of the first byte that does not fit the encoding. */
static void fail_decoding(const guchar *bytes, size_t length, size_t offset, const char *label,
                          GError **error)
{
    document_node place = {.source = label};
    if (offset >= length || memchr(bytes, 0, length)) {
        document_fail(
            error, &place,
            "this is not a text file, or its encoding is mixed or unknown; save it as plain text in UTF-8");
        return;
    }
    place.line = place.column = 1;
    for (size_t i = 0; i < offset; i++) {
        bool ends_line = bytes[i] == '\n' || (bytes[i] == '\r' && bytes[i + 1] != '\n');
        place.line += ends_line;
        place.column = ends_line ? 1 : place.column + 1;
    }
    document_fail(
        error, &place,
        "the file's encoding is mixed, or is neither UTF-8 nor Windows-1252 (byte 0x%02X here); save "
        "it as UTF-8",
        bytes[offset]);
}

/* In place, since no character grows. */
static void make_plain(char *text)
{
    char *out = text;
    for (const char *in = text; *in;) {
        if ((guchar)*in < 0x80 && *in != '\r' && *in != '\x1A') {
            *out++ = *in++;
            continue;
        }
        gunichar character = g_utf8_get_char(in);
        in = g_utf8_next_char(in);
        bool is_invisible = character == 0xFEFF || character == 0x200B || character == 0x2060 ||
                            (character >= 0x202A && character <= 0x202E) || character == 0x200E;
        bool is_dos_end_mark = character == 0x1A && !*in;
        if (is_invisible || is_dos_end_mark || (character == '\r' && *in == '\n'))
            continue;
        if (character == '\r')
            *out++ = '\n';
        else if (g_unichar_type(character) == G_UNICODE_SPACE_SEPARATOR)
            *out++ = ' ';
        else
            out += g_unichar_to_utf8(character, out);
    }
    *out = '\0';
}

char *text_decode(const void *bytes, size_t length, const char *label, bool *is_assumed, GError **error)
{
    const document_node file = {.source = label};
    if (length > LARGEST_FILE) {
        document_fail(error, &file, "the file is larger than the limit of %d MiB", LIMIT_FILE_MIB);
        return NULL;
    }
    if (length == 0)
        return g_strdup("");
    const char *encoding = detect_encoding(bytes, length);
    if (is_assumed && strcmp(encoding, ASSUMED_ENCODING) == 0)
        *is_assumed = true;
    gsize read = length, written = length;
    bool is_utf8 = strcmp(encoding, "UTF-8") == 0;
    g_autofree char *text = is_utf8
                                ? g_strndup(bytes, length)
                                : g_convert(bytes, (gssize)length, "UTF-8", encoding, &read, &written, NULL);
    const char *valid_end = text;
    if (!text || read != length || !g_utf8_validate_len(text, written, &valid_end)) {
        fail_decoding(bytes, length, is_utf8 ? (size_t)(valid_end - text) : read, label, error);
        return NULL;
    }
    make_plain(text);
    return g_steal_pointer(&text);
}

/* Stops just past the limit, since a pipe or a device has no size to ask for. Returns errno's value. */
static int read_bytes(const char *path, GByteArray *bytes)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return errno;
    guint8 block[16384];
    size_t count;
    while (bytes->len <= LARGEST_FILE && (count = fread(block, 1, sizeof block, file)) > 0)
        g_byte_array_append(bytes, block, (guint)count);
    int problem = ferror(file) ? errno : 0;
    fclose(file);
    return problem;
}

GByteArray *text_file_bytes(const char *path, GError **error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    int problem = read_bytes(path, bytes);
    if (problem) {
        document_fail(error, NULL, "%s: cannot read it: %s", path, g_strerror(problem));
        return NULL;
    }
    return g_steal_pointer(&bytes);
}

char *text_file_read(const char *path, GError **error)
{
    g_autoptr(GByteArray) bytes = text_file_bytes(path, error);
    return bytes ? text_decode(bytes->data, bytes->len, path, NULL, error) : NULL;
}

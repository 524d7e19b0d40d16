#include "tests/support/captures.h"

#include "stack/bytes.h"

#include <stdio.h>

enum {
    FILE_HEADER = 24,
    RECORD_HEADER = 16
};

static void append_u32(GByteArray *file, size_t value)
{
    uint8_t bytes[4];
    byte_writer writer = writer_over(bytes, sizeof bytes);
    write_u32(&writer, (uint32_t)value);
    g_byte_array_append(file, bytes, sizeof bytes);
}

GByteArray *pcap_file_new(unsigned link_type)
{
    GByteArray *file = test_hex("d4c3b2a1 0200 0400 00000000 00000000 ffff0000");
    append_u32(file, link_type);
    return file;
}

static size_t count_records(const GByteArray *file)
{
    byte_reader reader = reader_over(file->data + FILE_HEADER, file->len - FILE_HEADER);
    size_t count = 0;
    for (; reader.left >= RECORD_HEADER; count++) {
        read_u64(&reader);
        read_bytes(&reader, read_u32(&reader) + sizeof(uint32_t));
    }
    return count;
}

void pcap_file_add(GByteArray *file, const uint8_t *bytes, size_t length, size_t missing)
{
    size_t milliseconds = count_records(file);
    append_u32(file, milliseconds / 1000);
    append_u32(file, milliseconds % 1000 * 1000);
    append_u32(file, length);
    append_u32(file, length + missing);
    g_byte_array_append(file, bytes, (unsigned)length);
}

GByteArray *pcap_file_of(unsigned link_type, const char *const *records)
{
    GByteArray *file = pcap_file_new(link_type);
    for (; *records; records++) {
        g_autoptr(GByteArray) record = test_hex(*records);
        pcap_file_add(file, record->data, record->len, 0);
    }
    return file;
}

const char *pcap_file_save(const GByteArray *file, scratch *folder, const char *name)
{
    const char *path = scratch_path(folder, name);
    ck_assert(g_file_set_contents_full(path, (const char *)file->data, file->len,
                                       G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_ONLY_EXISTING,
                                       0600, NULL));
    return path;
}

char *real_capture(const char *name)
{
    g_autofree char *path = g_build_filename("..", "shared", "captures", name, NULL);
    if (g_file_test(path, G_FILE_TEST_EXISTS))
        return g_steal_pointer(&path);
    printf("SKIPPED: there is no %s\n", path);
    fflush(stdout);
    return NULL;
}

#include "ta_clusters/data_sharing/files.h"

#include "stack/bytes.h"
#include "stack/zcl/octets.h"
#include "ta_clusters/data_sharing/data_sharing.h"

/* The stored record is the last index given out, then for each file its index, kind, length and contents. */
enum {
    STORE_HEADER = 2,
    FILE_HEADER = 7
};

static size_t unit_length(shared_file file, size_t offset)
{
    return file.records ? 1 + (size_t)file.contents.bytes[offset] : 1;
}

uint32_t shared_file_units(shared_file file)
{
    if (!file.records)
        return (uint32_t)file.contents.length;
    uint32_t count = 0;
    for (size_t offset = 0; offset < file.contents.length; offset += unit_length(file, offset))
        count++;
    return count;
}

shared_file shared_file_part(shared_file file, uint32_t start, uint32_t count, size_t room)
{
    size_t from = 0;
    for (uint32_t i = 0; i < start && from < file.contents.length; i++)
        from += unit_length(file, from);
    size_t to = from;
    for (uint32_t i = 0; i < count && to < file.contents.length; i++) {
        if (i > 0 && to - from + unit_length(file, to) > room)
            break;
        to += unit_length(file, to);
    }
    return (shared_file){file.records, {to > from ? file.contents.bytes + from : NULL, to - from}};
}

void shared_file_append_record(GByteArray *contents, zcl_octets record)
{
    uint8_t length = (uint8_t)record.length;
    g_byte_array_append(contents, &length, 1);
    g_byte_array_append(contents, record.bytes, length);
}

GArray *shared_file_records(shared_file file)
{
    GArray *records = g_array_new(FALSE, FALSE, sizeof(zcl_octets));
    for (size_t offset = 0; offset < file.contents.length; offset += unit_length(file, offset)) {
        zcl_octets record = {file.contents.bytes + offset + 1, file.contents.bytes[offset]};
        g_array_append_val(records, record);
    }
    return records;
}

static zcl_cluster *keeper(const zcl_endpoint *endpoint)
{
    zcl_cluster *server = zcl_find_cluster(endpoint, DATA_SHARING_CLUSTER, ZCL_SERVER);
    return server ? server : zcl_find_cluster(endpoint, DATA_SHARING_CLUSTER, ZCL_CLIENT);
}

static byte_reader open_store(const zcl_endpoint *endpoint, uint16_t *last_index)
{
    zcl_octets stored = zcl_load(keeper(endpoint));
    byte_reader reader = reader_over(stored.bytes, stored.length);
    *last_index = read_u16(&reader);
    return reader;
}

static bool next_file(byte_reader *reader, uint16_t *index, shared_file *file)
{
    *index = read_u16(reader);
    file->records = read_u8(reader) != 0;
    file->contents.length = read_u32(reader);
    file->contents.bytes = read_bytes(reader, file->contents.length);
    return !reader->failed;
}

static void write_file(byte_writer *writer, uint16_t index, shared_file file)
{
    write_u16(writer, index);
    write_u8(writer, file.records);
    write_u32(writer, (uint32_t)file.contents.length);
    write_bytes(writer, file.contents.bytes, file.contents.length);
}

/* Leaves out the file `changed`, or replaces it if there is a `replacement`. */
static void rewrite(zcl_endpoint *endpoint, uint16_t given_out, uint16_t changed,
                    const shared_file *replacement)
{
    uint16_t last_index, index;
    byte_reader reader = open_store(endpoint, &last_index);
    size_t capacity =
        STORE_HEADER + reader.left + (replacement ? FILE_HEADER + replacement->contents.length : 0);
    g_autofree uint8_t *bytes = g_malloc(capacity);
    byte_writer writer = writer_over(bytes, capacity);
    write_u16(&writer, given_out != SHARED_DIRECTORY ? given_out : last_index);
    shared_file file;
    while (next_file(&reader, &index, &file))
        if (index != changed)
            write_file(&writer, index, file);
    if (replacement)
        write_file(&writer, changed, *replacement);
    zcl_save(keeper(endpoint), bytes, writer.length);
}

bool shared_files_get(const zcl_endpoint *endpoint, uint16_t index, shared_file *file)
{
    uint16_t found;
    byte_reader reader = open_store(endpoint, &found);
    while (next_file(&reader, &found, file))
        if (found == index)
            return true;
    return false;
}

uint16_t shared_files_new_index(zcl_endpoint *endpoint)
{
    uint16_t index;
    shared_file file;
    open_store(endpoint, &index);
    for (unsigned tried = 0; tried < UINT16_MAX; tried++) {
        index = (uint16_t)(index % UINT16_MAX + 1);
        if (!shared_files_get(endpoint, index, &file)) {
            rewrite(endpoint, index, SHARED_DIRECTORY, NULL);
            return index;
        }
    }
    return SHARED_DIRECTORY;
}

void shared_files_put(zcl_endpoint *endpoint, uint16_t index, shared_file file)
{
    rewrite(endpoint, SHARED_DIRECTORY, index, &file);
}

void shared_files_remove(zcl_endpoint *endpoint, uint16_t index)
{
    rewrite(endpoint, SHARED_DIRECTORY, index, NULL);
}

GByteArray *shared_files_directory(const zcl_endpoint *endpoint, bool as_records)
{
    GByteArray *listing = g_byte_array_new();
    uint16_t index;
    shared_file file;
    byte_reader reader = open_store(endpoint, &index);
    while (next_file(&reader, &index, &file)) {
        g_autofree char *line = g_strdup_printf("%u,%s,%u%s", index, file.records ? "records" : "octets",
                                                shared_file_units(file), as_records ? "" : "\n");
        zcl_octets entry = zcl_octets_of(line);
        if (as_records)
            shared_file_append_record(listing, entry);
        else
            g_byte_array_append(listing, entry.bytes, (guint)entry.length);
    }
    return listing;
}

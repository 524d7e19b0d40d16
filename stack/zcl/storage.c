/* Persistent data (ZCL 2.3.5). Both sides of a cluster share one record, which is a run of sections. */
#include "stack/zcl/internal.h"

enum {
    SECTION_HEADER = 5
};

static uint32_t record_of(const zcl_cluster *cluster)
{
    return STORAGE_ZCL | (uint32_t)cluster->endpoint->descriptor.endpoint << 16 | cluster->definition->id;
}

static uint8_t label_of(const zcl_cluster *cluster, zcl_section section)
{
    return (uint8_t)(section << 1 | cluster->side);
}

static byte_reader read_record(const zcl_cluster *cluster)
{
    size_t length = 0;
    const uint8_t *bytes = stack_storage_read(zcl_stack(cluster), record_of(cluster), &length);
    return reader_over(bytes, bytes ? length : 0);
}

static uint8_t read_section(byte_reader *reader, zcl_octets *contents)
{
    uint8_t label = read_u8(reader);
    contents->length = read_u32(reader);
    contents->bytes = read_bytes(reader, contents->length);
    return label;
}

static void write_section(byte_writer *writer, uint8_t label, zcl_octets contents)
{
    if (contents.length == 0)
        return;
    write_u8(writer, label);
    write_u32(writer, (uint32_t)contents.length);
    write_bytes(writer, contents.bytes, contents.length);
}

zcl_octets zcl_load_section(const zcl_cluster *cluster, zcl_section section)
{
    zcl_octets contents;
    for (byte_reader reader = read_record(cluster); reader.left > 0;)
        if (read_section(&reader, &contents) == label_of(cluster, section))
            return contents;
    return (zcl_octets){0};
}

void zcl_save_section(zcl_cluster *cluster, zcl_section section, const void *bytes, size_t length)
{
    byte_reader reader = read_record(cluster);
    size_t capacity = reader.left + SECTION_HEADER + length;
    g_autofree uint8_t *record = g_malloc(capacity);
    byte_writer writer = writer_over(record, capacity);
    while (reader.left > 0) {
        zcl_octets contents;
        uint8_t label = read_section(&reader, &contents);
        if (label != label_of(cluster, section))
            write_section(&writer, label, contents);
    }
    write_section(&writer, label_of(cluster, section), (zcl_octets){bytes, length});
    stack_storage_write(zcl_stack(cluster), record_of(cluster), record, writer.length);
}

void zcl_save(zcl_cluster *cluster, const void *bytes, size_t length)
{
    zcl_save_section(cluster, ZCL_SECTION_OWN, bytes, length);
}

zcl_octets zcl_load(const zcl_cluster *cluster)
{
    return zcl_load_section(cluster, ZCL_SECTION_OWN);
}

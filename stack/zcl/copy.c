#include "stack/zcl/copy.h"

void zcl_append_value(GByteArray *bytes, const zcl_value *value)
{
    size_t length = zcl_value_length(value), offset = bytes->len;
    if (length == 0)
        return;
    g_byte_array_set_size(bytes, (guint)(offset + length));
    byte_writer writer = writer_over(bytes->data + offset, length);
    zcl_write_value(&writer, value);
}

zcl_status zcl_copy_record(const zcl_field *fields, const void *record, void *copy, zcl_arena *arena)
{
    size_t length = zcl_encoded_length(fields, record);
    if (length == SIZE_MAX)
        return ZCL_MALFORMED_COMMAND;
    byte_writer writer = writer_over(zcl_arena_alloc(arena, length), length);
    zcl_encode(fields, record, &writer);
    byte_reader reader = reader_over(writer.start, length);
    return zcl_decode(fields, &reader, copy, arena);
}

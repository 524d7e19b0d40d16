/* Checked little-endian cursors. An overrun sets `failed` and yields zeros, so a codec checks once, at its
 * end. */
#ifndef STACK_BYTES_H
#define STACK_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    const uint8_t *at;
    size_t left;
    bool failed;
} byte_reader;

typedef struct {
    uint8_t *start;
    size_t capacity, length;
    bool failed;
} byte_writer;

static inline byte_reader reader_over(const uint8_t *bytes, size_t length)
{
    return (byte_reader){.at = bytes, .left = length};
}

/* NULL if fewer than `length` bytes are left. */
static inline const uint8_t *read_bytes(byte_reader *reader, size_t length)
{
    if (length > reader->left) {
        reader->failed = true;
        reader->left = 0;
        return NULL;
    }
    const uint8_t *bytes = reader->at;
    if (length > 0)
        reader->at += length;
    reader->left -= length;
    return bytes;
}

static inline uint64_t read_uint(byte_reader *reader, size_t width)
{
    const uint8_t *bytes = read_bytes(reader, width);
    uint64_t value = 0;
    for (size_t i = 0; bytes && i < width; i++)
        value |= (uint64_t)bytes[i] << (8 * i);
    return value;
}

static inline uint8_t read_u8(byte_reader *reader)
{
    return (uint8_t)read_uint(reader, 1);
}

static inline uint16_t read_u16(byte_reader *reader)
{
    return (uint16_t)read_uint(reader, 2);
}

static inline uint32_t read_u32(byte_reader *reader)
{
    return (uint32_t)read_uint(reader, 4);
}

static inline uint64_t read_u64(byte_reader *reader)
{
    return read_uint(reader, 8);
}

static inline byte_writer writer_over(uint8_t *bytes, size_t capacity)
{
    return (byte_writer){.start = bytes, .capacity = capacity};
}

static inline void write_bytes(byte_writer *writer, const void *bytes, size_t length)
{
    if (length > writer->capacity - writer->length) {
        writer->failed = true;
    } else if (length > 0) {
        memcpy(writer->start + writer->length, bytes, length);
        writer->length += length;
    }
}

static inline void write_uint(byte_writer *writer, uint64_t value, size_t width)
{
    uint8_t bytes[8];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)(value >> (8 * i));
    write_bytes(writer, bytes, width < sizeof bytes ? width : sizeof bytes);
}

static inline void write_u8(byte_writer *writer, uint8_t value)
{
    write_uint(writer, value, 1);
}

static inline void write_u16(byte_writer *writer, uint16_t value)
{
    write_uint(writer, value, 2);
}

static inline void write_u32(byte_writer *writer, uint32_t value)
{
    write_uint(writer, value, 4);
}

static inline void write_u64(byte_writer *writer, uint64_t value)
{
    write_uint(writer, value, 8);
}

#endif

#include "traces/capture_writer.h"

#include "stack/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum {
    LINKTYPE_IEEE802_15_4_TAP = 283,
    TAP_FCS_TYPE = 0,
    TAP_SIGNAL_STRENGTH = 1,
    TAP_CHANNEL = 3,
    TAP_FCS_16_BIT = 1,
    TAP_HEADER_SIZE = 4 + 3 * 8,
    LARGEST_RECORD = 16 + TAP_HEADER_SIZE + 255
};

/* Written here rather than by libpcap, whose files take the host's byte order and whose writes report no
 * errors. Only whole records are flushed, so a killed run's capture still opens. */
struct capture_writer {
    char *path;
    int file, failure;
    byte_writer pending;
    uint8_t buffer[128 * 1024];
};

static void flush(capture_writer *writer)
{
    for (size_t done = 0; done < writer->pending.length && !writer->failure;) {
        ssize_t written = write(writer->file, writer->buffer + done, writer->pending.length - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno != EINTR)
            writer->failure = errno;
    }
    writer->pending.length = 0;
}

capture_writer *capture_writer_open(const char *path, GError **error)
{
    capture_writer *writer = g_new(capture_writer, 1);
    writer->path = g_strdup(path);
    writer->file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    writer->failure = writer->file < 0 ? errno : 0;
    writer->pending = writer_over(writer->buffer, sizeof writer->buffer);
    write_u32(&writer->pending, 0xa1b2c3d4); /* microsecond timestamps */
    write_u16(&writer->pending, 2);
    write_u16(&writer->pending, 4);
    write_u64(&writer->pending, 0);
    write_u32(&writer->pending, UINT16_MAX);
    write_u32(&writer->pending, LINKTYPE_IEEE802_15_4_TAP);
    flush(writer);
    if (!writer->failure)
        return writer;
    capture_writer_close(writer, error);
    return NULL;
}

static void write_tap_field(byte_writer *out, uint16_t type, uint16_t length, uint32_t padded_value)
{
    write_u16(out, type);
    write_u16(out, length);
    write_u32(out, padded_value);
}

void capture_writer_add(capture_writer *writer, const air_frame *frame)
{
    if (writer->pending.length + LARGEST_RECORD > sizeof writer->buffer)
        flush(writer);
    uint32_t signal_bits = 0;
    memcpy(&signal_bits, &frame->signal_dbm, sizeof signal_bits);
    byte_writer *out = &writer->pending;
    write_u32(out, (uint32_t)(frame->start / G_USEC_PER_SEC));
    write_u32(out, (uint32_t)(frame->start % G_USEC_PER_SEC));
    write_u32(out, TAP_HEADER_SIZE + (uint32_t)frame->length);
    write_u32(out, TAP_HEADER_SIZE + (uint32_t)frame->length);
    write_u16(out, 0);
    write_u16(out, TAP_HEADER_SIZE);
    write_tap_field(out, TAP_FCS_TYPE, 1, TAP_FCS_16_BIT);
    write_tap_field(out, TAP_SIGNAL_STRENGTH, 4, signal_bits);
    write_tap_field(out, TAP_CHANNEL, 3, frame->channel);
    write_bytes(out, frame->psdu, frame->length);
}

bool capture_writer_failed(const capture_writer *writer)
{
    return writer->failure != 0;
}

bool capture_writer_close(capture_writer *writer, GError **error)
{
    flush(writer);
    if (writer->file >= 0 && close(writer->file) != 0 && !writer->failure)
        writer->failure = errno;
    int failure = writer->failure;
    if (failure)
        g_set_error(error, G_FILE_ERROR, (int)g_file_error_from_errno(failure), "cannot write %s: %s",
                    writer->path, g_strerror(failure));
    g_free(writer->path);
    g_free(writer);
    return !failure;
}

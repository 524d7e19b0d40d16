#include "traces/capture_reader.h"

#include "late_libraries.h"
#include "traces/late_library.h"

#include <errno.h>
#include <inttypes.h>
#include <pcap/pcap.h>
#include <stdio.h>
#include <string.h>

/* Beyond any real date, and small enough that differences of times cannot overflow. */
#define LATEST_SECOND (INT64_C(1) << 36)

#define PCAP_FUNCTIONS(F) \
    F(pcap_fopen_offline) \
    F(pcap_datalink) F(pcap_datalink_val_to_description_or_dlt) F(pcap_next_ex) F(pcap_geterr) F(pcap_close)

typedef struct {
    PCAP_FUNCTIONS(LATE_POINTER)
} pcap_library;

struct capture_reader {
    pcap_library library;
    pcap_t *file;
    char *name;
    uint64_t records, skipped;
};

static capture_reader *open_stream(FILE *stream, const char *name, GError **error)
{
    if (!stream) {
        g_set_error(error, CAPTURE_UNREADABLE, 0, "cannot read %s: %s", name, g_strerror(errno));
        return NULL;
    }
    char cause[PCAP_ERRBUF_SIZE] = "";
    pcap_library library;
    bool loaded = late_library_bind(LIBPCAP_FILE, LATE_NAMES(PCAP_FUNCTIONS), &library, error);
    pcap_t *file = loaded ? library.pcap_fopen_offline(stream, cause) : NULL;
    if (!file) {
        if (loaded)
            g_set_error(error, CAPTURE_UNREADABLE, 0, "%s is not a pcap or pcapng file: %s", name, cause);
        if (stream != stdin)
            fclose(stream);
        return NULL;
    }
    int link_type = library.pcap_datalink(file);
    if (!captured_link_type_supported(link_type)) {
        g_set_error(error, CAPTURE_UNREADABLE, 0,
                    "%s has link type %d (%s), which is not known to carry 802.15.4", name, link_type,
                    library.pcap_datalink_val_to_description_or_dlt(link_type));
        library.pcap_close(file);
        return NULL;
    }
    capture_reader *reader = g_new0(capture_reader, 1);
    reader->library = library;
    reader->file = file;
    reader->name = g_strdup(name);
    return reader;
}

capture_reader *capture_reader_open(const char *path, GError **error)
{
    if (strcmp(path, "-") == 0)
        return open_stream(stdin, "the standard input", error);
    return open_stream(fopen(path, "rb"), path, error);
}

capture_reader *capture_reader_open_memory(const void *bytes, size_t length, GError **error)
{
    return open_stream(fmemopen((void *)bytes, length, "rb"), "the capture", error);
}

void capture_reader_free(capture_reader *reader)
{
    if (!reader)
        return;
    reader->library.pcap_close(reader->file);
    g_free(reader->name);
    g_free(reader);
}

bool capture_reader_next(capture_reader *reader, captured_frame *frame, GError **error)
{
    struct pcap_pkthdr *header = NULL;
    const uint8_t *record = NULL;
    int status = 0;
    while ((status = reader->library.pcap_next_ex(reader->file, &header, &record)) == 1) {
        reader->records++;
        if (captured_frame_unwrap(reader->library.pcap_datalink(reader->file), record, header->caplen,
                                  header->len, frame)) {
            frame->number = reader->records;
            frame->time = CLAMP(header->ts.tv_sec, 0, LATEST_SECOND) * G_USEC_PER_SEC + header->ts.tv_usec;
            return true;
        }
        reader->skipped++;
    }
    if (status != PCAP_ERROR_BREAK)
        g_set_error(error, CAPTURE_UNREADABLE, 0, "%s is cut off or damaged after frame %" PRIu64 ": %s",
                    reader->name, reader->records, reader->library.pcap_geterr(reader->file));
    return false;
}

uint64_t capture_reader_skipped(const capture_reader *reader)
{
    return reader->skipped;
}

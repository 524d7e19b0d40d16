/* The MAC codec and frame protection against what real devices sent. Expected counts are tshark's. */
#include "stack/aps/frame.h"
#include "stack/mac/frame.h"
#include "stack/nwk/frame.h"
#include "stack/security/hash.h"
#include "stack/security/protect.h"
#include "tests/support/captures.h"

#include <pcap/pcap.h>

typedef struct {
    GPtrArray *frames; /* of GBytes, without their last two bytes */
    security_key network_key;
    unsigned by_type[MAC_FRAME_COMMAND + 1], opened, refused;
} sniffed;

/* Keeps the frames after `skipped` bytes of encapsulation. False if the capture is absent. */
static bool load(sniffed *capture, const char *name, size_t skipped, bool has_fcs)
{
    g_autofree char *path = real_capture(name);
    if (!path)
        return false;
    char error[PCAP_ERRBUF_SIZE];
    pcap_t *file = pcap_open_offline(path, error);
    ck_assert_msg(file, "%s", error);
    capture->frames = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    struct pcap_pkthdr *record;
    const uint8_t *bytes;
    while (pcap_next_ex(file, &record, &bytes) == 1)
        if (!has_fcs || mac_fcs_valid(bytes, record->caplen))
            g_ptr_array_add(capture->frames,
                            g_bytes_new(bytes + skipped, record->caplen - skipped - MAC_FCS_LENGTH));
    pcap_close(file);
    return true;
}

/* `rest` stands at the auxiliary header. What opens is protected again, which must give the same bytes. */
static bool open_frame(const uint8_t *frame, byte_reader rest, const uint8_t *base_key, byte_writer *plain)
{
    size_t header_length = (size_t)(rest.at - frame), length = header_length + rest.left;
    security_header header;
    security_header_read(&rest, &header);
    security_key key;
    security_key_for(&key, header.key_id, base_key);
    if (!security_unprotect(frame, length, header_length, &key, &header, plain))
        return false;
    uint8_t again[SECURITY_MAX_FRAME];
    byte_writer writer = writer_over(again, sizeof again);
    write_bytes(&writer, frame, header_length);
    security_protect(&writer, &key, &header, plain->start, plain->length);
    ck_assert_uint_eq(writer.length, length);
    ck_assert_mem_eq(again, frame, length);
    return true;
}

static void learn_network_key(sniffed *capture, byte_reader reader)
{
    const uint8_t *frame = reader.at;
    uint8_t payload[SECURITY_MAX_FRAME];
    byte_writer plain = writer_over(payload, sizeof payload);
    aps_header header;
    ck_assert(aps_header_read(&reader, &header) && header.secured);
    ck_assert(open_frame(frame, reader, security_default_link_key, &plain));
    assert_hex(payload, 2, "05 01");
    security_key_prepare(&capture->network_key, payload + 2);
}

static void read_data(sniffed *capture, const mac_frame *frame)
{
    byte_reader reader = reader_over(frame->payload, frame->payload_length);
    nwk_header header;
    ck_assert(nwk_header_read(&reader, &header));
    uint8_t payload[SECURITY_MAX_FRAME];
    byte_writer plain = writer_over(payload, sizeof payload);
    if (!header.secured)
        learn_network_key(capture, reader);
    else if (open_frame(frame->payload, reader, capture->network_key.bytes, &plain))
        capture->opened++;
    else
        capture->refused++;
}

static void read_all(sniffed *capture)
{
    capture->opened = capture->refused = 0;
    memset(capture->by_type, 0, sizeof capture->by_type);
    for (unsigned i = 0; i < capture->frames->len; i++) {
        size_t length;
        const uint8_t *bytes = g_bytes_get_data(capture->frames->pdata[i], &length);
        mac_frame frame;
        mac_command command;
        mac_beacon beacon;
        ck_assert(mac_frame_parse(bytes, length, &frame));
        capture->by_type[frame.type]++;
        if (frame.type == MAC_FRAME_DATA)
            read_data(capture, &frame);
        else if (frame.type == MAC_FRAME_COMMAND)
            ck_assert(mac_command_parse(frame.payload, frame.payload_length, &command));
        else if (frame.type == MAC_FRAME_BEACON)
            ck_assert(mac_beacon_parse(frame.payload, frame.payload_length, &beacon) &&
                      beacon.payload_length == NWK_BEACON_LENGTH);
    }
}

START_TEST(a_real_join_yields_its_network_key_and_then_every_frame)
{
    sniffed capture = {0};
    if (!load(&capture, "abeille-keyfob-join.pcapng", 0, true))
        return;
    read_all(&capture);
    read_all(&capture); /* now also the frames from before the key was sent */
    ck_assert_mem_eq(capture.by_type, ((unsigned[]){45, 630, 538, 167}), sizeof capture.by_type);
    ck_assert_uint_eq(capture.opened, 601);
    ck_assert_uint_eq(capture.refused, 25); /* a neighbouring PAN's */
    g_ptr_array_unref(capture.frames);
}
END_TEST

START_TEST(real_source_routed_traffic_opens_under_its_key)
{
    const size_t ethernet_ip_udp_zep = 14 + 20 + 8 + 32;
    sniffed capture = {0};
    if (!load(&capture, "zbtk-trace.pcap", ethernet_ip_udp_zep, false))
        return;
    g_autoptr(GByteArray) key = test_hex("52f0fe8052ebb35907daa243c95a2ff4");
    security_key_prepare(&capture.network_key, key->data);
    read_all(&capture);
    ck_assert_uint_eq(capture.opened, 53);
    ck_assert_uint_eq(capture.refused, 0);
    g_ptr_array_unref(capture.frames);
}
END_TEST

void real_frames_test(Suite *suite)
{
    TCase *tests = test_case(suite, "captures");
    tcase_add_test(tests, a_real_join_yields_its_network_key_and_then_every_frame);
    tcase_add_test(tests, real_source_routed_traffic_opens_under_its_key);
}

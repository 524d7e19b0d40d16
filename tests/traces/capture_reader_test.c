#include "tests/support/captures.h"
#include "traces/capture_reader.h"

/* An acknowledgement with the FCS that 802.15.4-2006 7.2.1.9 works out. */
#define ACK "02006a"
#define ACK_FCS ACK "e479"
#define ETHERNET "ffffffffffff 001fee00295e"
#define UDP "455a 455a 0000 0000"
#define IPV4_UDP "4500 0000 0000 0000 8011 0000 0a000001 0a000002" UDP
#define IPV6_UDP "60000000 0000 1140 00000000000000000000000000000001 00000000000000000000000000000001" UDP
#define ZEP_1(mode) "4558 01 0f 0001" mode "c8 00000000000000 05"
#define ZEP_2(mode) "4558 0201 0f 0001" mode "c8 0000000000000000 00000001 00000000000000000000 05"
#define ZEROS_41 "0000000000000000000000000000000000000000000000000000000000000000000000000000000000"

static const struct {
    const char *record;
    unsigned link_type;
    fcs_state fcs;
    unsigned channel;
} wrappings[] = {
    {ACK_FCS, LINK_WITH_FCS, FCS_GOOD, 0},
    {ACK "e478", LINK_WITH_FCS, FCS_BAD, 0},
    {ACK, LINK_WITHOUT_FCS, FCS_ABSENT, 0},
    {"0000 1400 0000 0100 01000000 0300 0300 0f000000" ACK_FCS, LINK_TAP, FCS_GOOD, 15},
    {"0000 0400" ACK, LINK_TAP, FCS_ABSENT, 0},
    {"00000000 a7 05" ACK_FCS, 215, FCS_GOOD, 0},
    {"0000 0c00 c3000000 aabbccdd" ACK_FCS, 192, FCS_GOOD, 0},
    {ETHERNET "809a" ACK_FCS, LINK_ETHERNET, FCS_GOOD, 0},
    {ETHERNET "809a" ACK_FCS ZEROS_41, LINK_ETHERNET, FCS_GOOD, 0},
    {ETHERNET "0800" IPV4_UDP ZEP_1("01") ACK_FCS, LINK_ETHERNET, FCS_GOOD, 15},
    {ETHERNET "0800" IPV4_UDP ZEP_2("01") ACK "e478 0000", LINK_ETHERNET, FCS_BAD, 15},
    {ETHERNET "0800" IPV4_UDP ZEP_2("00") ACK "f2ea", LINK_ETHERNET, FCS_GOOD, 15},
    {ETHERNET "0800" IPV4_UDP ZEP_2("00") ACK "f26a", LINK_ETHERNET, FCS_BAD, 15},
    {ETHERNET "8100 0007 86dd" IPV6_UDP ZEP_2("01") ACK_FCS, LINK_ETHERNET, FCS_GOOD, 15},
    {"0000 0304 0006 0000000000000000 0800" IPV4_UDP ZEP_2("01") ACK_FCS, 113, FCS_GOOD, 15},
    {"0800 0000 00000001 0304 00 06 0000000000000000" IPV4_UDP ZEP_2("01") ACK_FCS, 276, FCS_GOOD, 15},
    {"02000000" IPV4_UDP ZEP_2("01") ACK_FCS, 0, FCS_GOOD, 15},
    {IPV4_UDP ZEP_2("01") ACK_FCS, 101, FCS_GOOD, 15}};

static capture_reader *open_file(const GByteArray *file)
{
    capture_reader *reader = capture_reader_open_memory(file->data, file->len, NULL);
    ck_assert_ptr_nonnull(reader);
    return reader;
}

START_TEST(every_wrapping_gives_the_same_frame)
{
    g_autoptr(GByteArray) file = pcap_file_with(wrappings[_i].link_type, wrappings[_i].record);
    g_autoptr(capture_reader) reader = open_file(file);
    captured_frame frame;
    ck_assert(capture_reader_next(reader, &frame, NULL));
    assert_hex(frame.bytes, frame.length, ACK);
    ck_assert_int_eq(captured_frame_airtime(&frame), 352);
    ck_assert_int_eq(frame.fcs, wrappings[_i].fcs);
    ck_assert_uint_eq(frame.channel, wrappings[_i].channel);
}
END_TEST

START_TEST(no_prefix_of_a_record_is_read_past_its_end)
{
    for (size_t i = 0; i < G_N_ELEMENTS(wrappings); i++) {
        g_autoptr(GByteArray) record = test_hex(wrappings[i].record);
        for (size_t length = 1; length < record->len; length++) {
            g_autofree uint8_t *bytes = g_memdup2(record->data, length);
            captured_frame frame;
            if (captured_frame_unwrap((int)wrappings[i].link_type, bytes, length, record->len, &frame))
                ck_assert(frame.bytes >= bytes && frame.bytes + frame.length <= bytes + length);
        }
    }
}
END_TEST

START_TEST(a_four_byte_fcs_and_the_signal_are_read)
{
    /* The CRC-32 check value is that of "123456789". */
    g_autoptr(GByteArray) file =
        pcap_file_with(LINK_TAP, "0000 1c00 0000 0100 02000000 0100 0400 000075c2 0a00 0100 c8000000"
                                 "313233343536373839 2639f4cb");
    g_autoptr(capture_reader) reader = open_file(file);
    captured_frame frame;
    ck_assert(capture_reader_next(reader, &frame, NULL));
    ck_assert_int_eq(frame.fcs, FCS_GOOD);
    ck_assert_uint_eq(frame.length, 9);
    ck_assert_double_eq(frame.rssi, -61.25);
    ck_assert_uint_eq(frame.lqi, 200);
}
END_TEST

START_TEST(other_traffic_is_passed_over_but_keeps_its_numbers)
{
    g_autoptr(GByteArray) file =
        pcap_file_with(LINK_ETHERNET, ETHERNET "0806 0001", ETHERNET "0800" IPV4_UDP "4558 0202 00000001",
                       ETHERNET "809a" ACK_FCS);
    g_autoptr(capture_reader) reader = open_file(file);
    captured_frame frame;
    ck_assert(capture_reader_next(reader, &frame, NULL));
    ck_assert_uint_eq(frame.number, 3);
    ck_assert_int_eq(frame.time, 2000);
    ck_assert_uint_eq(capture_reader_skipped(reader), 2);
}
END_TEST

START_TEST(an_fcs_that_was_not_recorded_is_not_bad)
{
    g_autoptr(GByteArray) file = pcap_file_new(LINK_WITH_FCS);
    pcap_file_add(file, (const uint8_t[]){2, 0, 0x6a}, 3, 2);
    pcap_file_add(file, (const uint8_t[]){0x61, 0x88, 1}, 3, 40);
    g_autoptr(capture_reader) reader = open_file(file);
    captured_frame frame;
    ck_assert(capture_reader_next(reader, &frame, NULL));
    ck_assert(frame.fcs == FCS_ABSENT && frame.length == 3 && !frame.cut_short);
    ck_assert(capture_reader_next(reader, &frame, NULL));
    ck_assert(frame.cut_short && frame.psdu_length == 43);
}
END_TEST

START_TEST(a_cut_off_file_gives_its_frames_and_then_says_so)
{
    g_autoptr(GByteArray) file = pcap_file_with(LINK_WITH_FCS, ACK_FCS, ACK_FCS);
    g_byte_array_set_size(file, file->len - 2);
    g_autoptr(capture_reader) reader = open_file(file);
    g_autoptr(GError) error = NULL;
    captured_frame frame;
    ck_assert(capture_reader_next(reader, &frame, &error));
    ck_assert(!capture_reader_next(reader, &frame, &error));
    assert_contains(error->message, "cut off or damaged after frame 1");
}
END_TEST

START_TEST(other_files_are_refused)
{
    g_autoptr(GByteArray) wifi = pcap_file_new(105);
    g_autoptr(GError) error = NULL;
    ck_assert_ptr_null(capture_reader_open_memory(wifi->data, wifi->len, &error));
    assert_contains(error->message, "link type 105 (802.11)");
    g_clear_error(&error);
    ck_assert_ptr_null(capture_reader_open_memory("name: no capture at all, but text", 30, &error));
    assert_contains(error->message, "not a pcap or pcapng file");
}
END_TEST

void capture_reader_test(Suite *suite)
{
    TCase *tests = test_case(suite, "records");
    tcase_add_loop_test(tests, every_wrapping_gives_the_same_frame, 0, G_N_ELEMENTS(wrappings));
    tcase_add_test(tests, no_prefix_of_a_record_is_read_past_its_end);
    tcase_add_test(tests, a_four_byte_fcs_and_the_signal_are_read);
    tcase_add_test(tests, other_traffic_is_passed_over_but_keeps_its_numbers);
    tcase_add_test(tests, an_fcs_that_was_not_recorded_is_not_bad);
    tcase_add_test(tests, a_cut_off_file_gives_its_frames_and_then_says_so);
    tcase_add_test(tests, other_files_are_refused);
}

#include "stack/aps/frame.h"
#include "tests/support/suite.h"

/* Bytes laid out from the standard's figures. */
static const struct {
    aps_header header;
    const char *hex;
} headers[] = {
    {{.ack_request = true,
      .destination_endpoint = 1,
      .cluster = 0x0016,
      .profile = 0x0107,
      .source_endpoint = 2,
      .counter = 9},
     "40 01 1600 0701 02 09"},
    {{.mode = APS_MODE_BROADCAST, .cluster = 0x0013, .counter = 0x94}, "08 00 1300 0000 00 94"},
    {{.mode = APS_MODE_GROUP,
      .group = 0x1234,
      .cluster = 6,
      .profile = 0x0104,
      .source_endpoint = 1,
      .counter = 3},
     "0c 3412 0600 0401 01 03"},
    {{.ack_request = true,
      .destination_endpoint = 1,
      .counter = 7,
      .fragmentation = APS_FIRST_BLOCK,
      .block = 5},
     "c0 01 0000 0000 00 07 01 05"},
    {{.type = APS_FRAME_ACK, .counter = 7, .fragmentation = APS_LATER_BLOCK, .block = 3, .ack_bits = 0xfd},
     "82 00 0000 0000 00 07 02 03 fd"},
    {{.type = APS_FRAME_COMMAND, .secured = true, .counter = 0xe0}, "21 e0"},
    {{.type = APS_FRAME_ACK, .acknowledges_command = true, .counter = 4}, "12 04"},
    {{.type = APS_FRAME_INTER_PAN, .mode = APS_MODE_BROADCAST, .cluster = 0x1000, .profile = 0xc05e},
     "0b 0010 5ec0"}};

START_TEST(headers_match_the_standard_and_refuse_truncation)
{
    g_autoptr(GByteArray) expected = test_hex(headers[_i].hex);
    aps_header read;
    byte_reader reader = reader_over(expected->data, expected->len);
    ck_assert(aps_header_read(&reader, &read) && reader.left == 0);
    const aps_header *both[] = {&headers[_i].header, &read};
    for (size_t i = 0; i < G_N_ELEMENTS(both); i++) {
        uint8_t bytes[16];
        byte_writer writer = writer_over(bytes, sizeof bytes);
        aps_header_write(&writer, both[i]);
        assert_hex(bytes, writer.length, headers[_i].hex);
    }
    for (size_t length = 0; length < expected->len; length++) {
        reader = reader_over(expected->data, length);
        ck_assert(!aps_header_read(&reader, &read));
    }
}
END_TEST

#define JOINER "080842feff6f0d00"
#define SOME_KEY "000102030405060708090a0b0c0d0e0f"

static const char *const commands[] = {"05 01" SOME_KEY "00" JOINER "bbbcec01008d1500",
                                       "05 04" SOME_KEY JOINER "bbbcec01008d1500",
                                       "05 03" SOME_KEY JOINER "01",
                                       "06" JOINER "5962 01",
                                       "07" JOINER,
                                       "08 02" JOINER,
                                       "0e" JOINER "21",
                                       "0f 04" JOINER SOME_KEY,
                                       "10 00 04" JOINER};

START_TEST(commands_name_their_device_and_refuse_truncation)
{
    g_autoptr(GByteArray) bytes = test_hex(commands[_i]);
    aps_command command;
    byte_reader reader = reader_over(bytes->data, bytes->len);
    ck_assert(aps_command_read(&reader, &command) && reader.left == 0);
    ck_assert_uint_eq(command.device, 0x000d6ffffe420808);
    uint8_t written[64];
    byte_writer writer = writer_over(written, sizeof written);
    aps_command_write(&writer, &command);
    assert_hex(written, writer.length, commands[_i]);
    for (size_t length = 0; length < bytes->len; length++) {
        reader = reader_over(bytes->data, length);
        ck_assert(!aps_command_read(&reader, &command));
    }
}
END_TEST

void aps_frame_test(Suite *suite)
{
    TCase *codec = test_case(suite, "codec");
    tcase_add_loop_test(codec, headers_match_the_standard_and_refuse_truncation, 0, G_N_ELEMENTS(headers));
    tcase_add_loop_test(codec, commands_name_their_device_and_refuse_truncation, 0, G_N_ELEMENTS(commands));
}

#include "stack/security/hash.h"
#include "tests/support/json_checks.h"
#include "tests/support/unusual_frames.h"
#include "traces/capture_reader.h"
#include "traces/capture_stats.h"
#include "traces/decoder/decoder.h"
#include "traces/decoder/frame_output.h"
#include "traces/json_values.h"

#define APS_BASIC(counter) "00 01 0000 0701 01" counter
#define APS_PARTITION(counter) "00 01 1600 0701 01" counter
#define FRAGMENT(number, kind_and_block) DATA_HEADERS(number, number) "c0 01 0000 0701 01 33" kind_and_block
#define TO_PARTITION(number) DATA_HEADERS(number, number) APS_PARTITION(number) "11 44"

/* An array of the frames, each with its line of text as a further member. */
static json_t *decode_file(frame_decoder *decoder, const GByteArray *file, capture_stats *stats)
{
    g_autoptr(capture_reader) reader = capture_reader_open_memory(file->data, file->len, NULL);
    json_t *frames = json_array();
    captured_frame captured;
    while (capture_reader_next(reader, &captured, NULL)) {
        const decoded_frame *frame = decoder_decode(decoder, &captured);
        g_autoptr(GString) line = g_string_new("");
        frame_describe(frame, 0, line);
        json_t *object = frame_json(frame, 0);
        json_object_set_new(object, "text", json_string(line->str));
        json_array_append_new(frames, object);
        if (stats)
            capture_stats_add(stats, frame);
    }
    return frames;
}

static json_t *decode_records(const char *const *records)
{
    g_autoptr(frame_decoder) decoder = decoder_new(NULL);
    g_autoptr(GByteArray) file = pcap_file_of(LINK_WITHOUT_FCS, records);
    return decode_file(decoder, file, NULL);
}

#define decode(...) decode_records((const char *const[]){__VA_ARGS__, NULL})

START_TEST(frames_that_are_not_plain_zigbee_are_named)
{
    g_autoptr(json_t) frames =
        decode(FRAME_GREEN_POWER, FRAME_MAC_SECURED, FRAME_6LOWPAN, FRAME_UNKNOWN_ZDP, "07");
    assert_json(frames, "0.green_power",
                "{'type':0,'application':0,'security_level':2,'source_id':305419896,'frame_counter':5,'"
                "command_id':34}");
    assert_json(frames, "1.problem", "'MAC security, which Zigbee does not use'");
    assert_json(frames, "2.problem", "'not Zigbee'");
    assert_json(frames, "2.nwk", NULL);
    assert_json(frames, "3.zdp", "{'cluster':56,'sequence':39,'payload':'00080000fe01'}");
    assert_json(frames, "4.mac", NULL);
}
END_TEST

START_TEST(attribute_values_are_decoded_and_cannot_act_on_a_terminal)
{
    g_autoptr(json_t) frames =
        decode(DATA_HEADERS("01", "01")
                   APS_BASIC("01") "18 05 01 0400 00 42 04 1b5b41ff"
                                   "0500 86  0040 00 29 feff  0140 00 48 20 0200 0708  0240 00 39 0000c07f");
    assert_json(frames, "0.zcl.fields.Records.0.Value", "'\\u001B[A\xef\xbf\xbd'");
    assert_json(frames, "0.zcl.fields.Records.1", "{'Attribute':5,'Status':134}");
    assert_json(frames, "0.zcl.fields.Records.2.Value", "-2");
    assert_json(frames, "0.zcl.fields.Records.3.Value", "[7,8]");
    assert_json(frames, "0.zcl.fields.Records.4.Value", "null");
    assert_contains(
        json_string_value(json_at(frames, "0.text")),
        "basic ReadAttributesResponse Records=[{Attribute=ManufacturerName Status=SUCCESS Value=\"\\u001b[A");
}
END_TEST

START_TEST(false_counts_are_malformed_and_keep_the_header)
{
    g_autoptr(json_t) frames =
        decode(DATA_HEADERS("01", "01") APS_BASIC("01") "18 05 0a 0000 48 48 feff 48 feff",
               DATA_HEADERS("02", "02") APS_BASIC("02") "18 06 0a 0000 44 f0ff 41",
               DATA_HEADERS("03", "03") "00 00 0580 0000 00 03  07 00 3412 ff 01");
    assert_json(frames, "0.problem", "'malformed ZCL payload'");
    assert_json(frames, "0.zcl.command", "'ReportAttributes'");
    assert_json(frames, "1.zcl.payload", "'000044f0ff41'");
    assert_json(frames, "2.problem", "'malformed ZDP message'");
}
END_TEST

START_TEST(retries_relays_and_acknowledgements_are_told_apart)
{
#define ACKED_APS "40 01 0600 0401 02 09  01 21 02"
    g_autoptr(json_t) frames =
        decode(DATA_HEADERS("10", "20") ACKED_APS, DATA_HEADERS("10", "20") ACKED_APS,
               DATA_HEADERS("11", "20") ACKED_APS, "0200 11",
               "6188 77 621a 0000 9999  0800 0000 3412 1d20" ACKED_APS, DATA_HEADERS("12", "21") ACKED_APS,
               "0200 55", "6188 12 0100 0000 3412  0800 0000 3412 1e21" ACKED_APS);
    assert_json(frames, "0.repeat", NULL);
    assert_json(frames, "1.repeat", "'mac_retry'");
    assert_json(frames, "2.repeat", "'nwk_retry'");
    assert_json(frames, "3.mac.acknowledges", "3");
    assert_json(frames, "4.repeat", "'relay'");
    assert_json(frames, "4.original", "1");
    assert_json(frames, "4.aps.retry", "false");
    assert_json(frames, "5.repeat", NULL);
    assert_json(frames, "5.aps.retry", "true");
    assert_json(frames, "6.mac.acknowledges", NULL);
    assert_json(frames, "7.repeat", NULL); /* on another PAN */
}
END_TEST

START_TEST(a_retry_is_known_while_frames_of_its_source_arrive_far_out_of_order)
{
    g_autoptr(json_t) frames =
        decode(DATA_HEADERS("10", "20") ACKED_APS,
               "6188 77 621a 0000 9999  0800 0000 3412 1db0" APS_BASIC("01") "00 01 00 0000",
               DATA_HEADERS("10", "20") ACKED_APS);
    assert_json(frames, "2.repeat", "'mac_retry'");
}
END_TEST

START_TEST(equal_frames_are_new_once_every_counter_has_wrapped)
{
    g_autoptr(frame_decoder) decoder = decoder_new(NULL);
    for (unsigned i = 0; i < 1000; i++) {
        unsigned count = i * (unsigned)_i % 256; /* a sniffer may miss most frames */
        g_autofree char *hex = g_strdup_printf(
            DATA_HEADERS("%02x", "%02x") "40 01 0600 0401 02 %02x 01 %02x 02", count, count, count, count);
        g_autoptr(GByteArray) bytes = test_hex(hex);
        const decoded_frame *frame = decoder_decode(decoder, &(captured_frame){.number = i + 1,
                                                                               .time = 5000 * (int64_t)i,
                                                                               .bytes = bytes->data,
                                                                               .length = bytes->len});
        if (frame->sending != SENDING_FIRST || frame->aps.retry)
            ck_abort_msg("frame %u is taken for a repeat", i + 1);
    }
}
END_TEST

START_TEST(fragments_are_joined_in_any_order_and_once)
{
    g_autoptr(json_t) frames =
        decode(FRAGMENT("01", "02 02") "6c6c6f", FRAGMENT("02", "01 03") "18 05 0a 0500",
               FRAGMENT("03", "01 03") "18 05 0a 0500", FRAGMENT("04", "02 01") "42 05 6865",
               FRAGMENT("05", "02 01") "42 05 6865");
    assert_json(frames, "1.aps.blocks", "3");
    assert_json(frames, "1.aps.block", "0");
    assert_json(frames, "2.zcl", NULL);
    assert_json(frames, "3.zcl.fields", "{'Records':[{'Attribute':5,'Value':'hello'}]}");
    assert_json(frames, "4.zcl", NULL);
}
END_TEST

START_TEST(a_partition_transfer_is_joined_and_timed)
{
    g_autoptr(GByteArray) file = pcap_file_with(
        LINK_WITHOUT_FCS, TO_PARTITION("01") "02 0000 0200 20 05",
        TO_PARTITION("02") "00 01 03 05 18440a0500", TO_PARTITION("03") "00 00 02 02 6c6f 000000",
        "6188 01 621a 3412 0000  0800 3412 0000 1e01" APS_PARTITION("01") "19 44 00  01 0000 0100",
        TO_PARTITION("04") "00 00 02 02 6c6f 000000", TO_PARTITION("05") "00 02 0100 05 420568656c");
    g_autoptr(frame_decoder) decoder = decoder_new(NULL);
    g_autoptr(capture_stats) stats = capture_stats_new();
    g_autoptr(json_t) frames = decode_file(decoder, file, stats);
    assert_json(frames, "3.partition", "{'transfer':1,'cluster':0,'blocks':3,'nacks':1}");
    assert_json(frames, "4.partition.resent", "true");
    assert_json(frames, "5.partition.zcl.fields", "{'Records':[{'Attribute':5,'Value':'hello'}]}");

    g_autoptr(json_t) summary = capture_stats_json(stats);
    assert_json(summary, "transfers.0.bytes", "12");
    assert_json(summary, "transfers.0.blocks_sent", "4");
    assert_json(summary, "transfers.0.blocks_resent", "1");
    /* Records are 1 ms apart, and a block of 38 bytes with its FCS lasts (6 + 38) x 32 us. */
    assert_json(summary, "transfers.0.ack_delay_ms.max", "-0.408");
    assert_json(summary, "transfers.1", NULL);
}
END_TEST

static void add_secured(GByteArray *file, const char *before, const char *header, const uint8_t *base,
                        security_header auxiliary, const char *payload)
{
    g_autoptr(GByteArray) record = test_hex(before);
    g_autoptr(GByteArray) layer = test_hex(header);
    g_autoptr(GByteArray) plain = test_hex(payload);
    uint8_t bytes[SECURITY_MAX_FRAME];
    byte_writer writer = writer_over(bytes, sizeof bytes);
    write_bytes(&writer, layer->data, layer->len);
    security_key key;
    security_key_for(&key, auxiliary.key_id, base);
    security_protect(&writer, &key, &auxiliary, plain->data, plain->len);
    g_byte_array_append(record, bytes, (unsigned)writer.length);
    pcap_file_add(file, record->data, record->len, 0);
}

START_TEST(keys_and_addresses_are_learnt_and_open_earlier_frames_on_a_second_pass)
{
    const uint8_t *link_key = (const uint8_t *)"0123456789abcdef";
    const uint64_t sender = 0x1817161514131211;
    g_autoptr(GByteArray) file = pcap_file_new(LINK_WITHOUT_FCS);
    /* Without an extended nonce, so that the sender's address must be known. */
    add_secured(file, DATA_HEADERS("01", "01"), "20 01 0600 0401 02 09", link_key,
                (security_header){.key_id = SECURITY_KEY_DATA, .source = sender}, "01 21 02");
    add_secured(file, "6188 02 621a 3412 0000  0800 3412 0000 1e02", "21 0a", security_default_link_key,
                (security_header){.key_id = SECURITY_KEY_LOAD, .extended_nonce = true, .source = 1},
                "05 04 30313233343536373839616263646566 1112131415161718 0100000000000000");
    g_autoptr(GByteArray) announcement =
        test_hex(DATA_HEADERS("03", "03") "08 00 1300 0000 00 0b  01 3412 1112131415161718 80");
    pcap_file_add(file, announcement->data, announcement->len, 0);

    g_autoptr(frame_decoder) decoder = decoder_new(NULL);
    g_autoptr(json_t) first = decode_file(decoder, file, NULL);
    assert_json(first, "0.aps.decrypted", "false");
    assert_json(first, "0.zcl", NULL);
    assert_json(first, "1.aps.fields.key", "'30313233343536373839616263646566'");
    decoder_rewind(decoder);
    g_autoptr(json_t) second = decode_file(decoder, file, NULL);
    assert_json(second, "0.zcl.sequence", "33");
    assert_json(second, "0.repeat", NULL);
}
END_TEST

START_TEST(an_added_cluster_is_decoded_for_its_manufacturer_only)
{
    typedef struct {
        int16_t celsius;
    } reading;
    static const zcl_field fields[] = {{ZCL_FIELD("Celsius", ZCL_INT16, reading, celsius)}, {0}};
    static const zcl_command commands[] = {{"Reading", 3, ZCL_SERVER, ZCL_PAYLOAD(reading, fields)}, {0}};
    static const zcl_cluster_definition oven = {
        .name = "oven", .id = 0xfc99, .manufacturer = 0x1234, .commands = commands};
    const zcl_cluster_definition *const added[] = {&oven, NULL};
    g_autoptr(frame_decoder) decoder = decoder_new(added);
    g_autoptr(GByteArray) file = pcap_file_with(
        LINK_WITHOUT_FCS, DATA_HEADERS("01", "01") "00 01 99fc 0401 01 01  05 3412 01 03 f6ff 99",
        DATA_HEADERS("02", "02") "00 01 99fc 0401 01 02  05 3512 02 03 f6ff");
    g_autoptr(json_t) frames = decode_file(decoder, file, NULL);
    assert_json(frames, "0.zcl.fields", "{'Celsius':-10}");
    assert_json(frames, "0.zcl.surplus", "'99'");
    assert_json(frames, "1.zcl.command", NULL);
    assert_json(frames, "1.zcl.payload", "'f6ff'");
}
END_TEST

START_TEST(damaged_frames_always_give_valid_output)
{
    static const char *const seeds[] = {UNUSUAL_FRAMES, FRAGMENT("02", "01 01") "18 05 0a 0500 4c 0100 20 01",
                                        TO_PARTITION("02") "00 01 01 05 18440a0500",
                                        "6188 01 621a 0000 3412  0900 0000 3412 1e01  08 62 0100 11 0200 33",
                                        DATA_HEADERS("04", "04") "01 04 0e 1112131415161718 01 05 09 01"};
    g_autoptr(frame_decoder) decoder = decoder_new(NULL);
    g_autoptr(capture_stats) stats = capture_stats_new();
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autoptr(GString) line = g_string_new("");
    for (unsigned i = 0; i < 3000; i++) {
        g_autoptr(GByteArray) seed = test_hex(seeds[i % G_N_ELEMENTS(seeds)]);
        seed->data[g_rand_int(random) % seed->len] = (uint8_t)g_rand_int(random);
        size_t length = i % 4 ? seed->len : g_rand_int(random) % seed->len;
        g_autofree uint8_t *bytes = g_memdup2(seed->data, length);
        const decoded_frame *frame = decoder_decode(
            decoder, &(captured_frame){.number = i + 1, .time = i, .bytes = bytes, .length = length});
        g_autoptr(json_t) object = frame_json(frame, 0);
        frame_describe(frame, 0, g_string_truncate(line, 0));
        capture_stats_add(stats, frame);
        if (!object || !g_utf8_validate(line->str, -1, NULL) || strpbrk(line->str, "\n\033"))
            ck_abort_msg("bad output for frame %u", i + 1);
    }
    g_autoptr(json_t) summary = capture_stats_json(stats);
    assert_json(summary, "frames", "3000");
}
END_TEST

void decoder_test(Suite *suite)
{
    TCase *tests = test_case(suite, "frames");
    tcase_add_test(tests, frames_that_are_not_plain_zigbee_are_named);
    tcase_add_test(tests, attribute_values_are_decoded_and_cannot_act_on_a_terminal);
    tcase_add_test(tests, false_counts_are_malformed_and_keep_the_header);
    tcase_add_test(tests, retries_relays_and_acknowledgements_are_told_apart);
    tcase_add_test(tests, a_retry_is_known_while_frames_of_its_source_arrive_far_out_of_order);
    tcase_add_loop_test(tests, equal_frames_are_new_once_every_counter_has_wrapped, 1, 10);
    tcase_add_test(tests, fragments_are_joined_in_any_order_and_once);
    tcase_add_test(tests, a_partition_transfer_is_joined_and_timed);
    tcase_add_test(tests, keys_and_addresses_are_learnt_and_open_earlier_frames_on_a_second_pass);
    tcase_add_test(tests, an_added_cluster_is_decoded_for_its_manufacturer_only);
    tcase_add_test(tests, damaged_frames_always_give_valid_output);
}

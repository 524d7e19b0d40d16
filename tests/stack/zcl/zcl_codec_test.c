#include "stack/zcl/codec.h"
#include "tests/support/suite.h"

#include <math.h>

/* Written from ZCL 2.6.2. */
static const struct {
    zcl_value value;
    const char *bytes;
} vectors[] = {
    {{.type = ZCL_NO_DATA}, ""},
    {{ZCL_DATA24, .number = 0x010203}, "03 02 01"},
    {{ZCL_BOOL, .number = 1}, "01"},
    {{ZCL_MAP40, .number = 0x8000000001}, "01 00 00 00 80"},
    {{ZCL_UINT48, .number = 0xfffffffffffe}, "fe ff ff ff ff ff"},
    {{ZCL_UINT64, .number = -2}, "fe ff ff ff ff ff ff ff"},
    {{ZCL_INT8, .number = -128}, "80"},
    {{ZCL_INT24, .number = -2}, "fe ff ff"},
    {{ZCL_INT56, .number = 0x7fffffffffffff}, "ff ff ff ff ff ff 7f"},
    {{ZCL_ENUM16, .number = 0x1234}, "34 12"},
    {{ZCL_SEMI, .real = 2}, "00 40"},
    {{ZCL_SEMI, .real = -6.5}, "80 c6"},
    {{ZCL_SEMI, .real = 65504}, "ff 7b"},
    {{ZCL_SEMI, .real = 0x1p-24}, "01 00"},
    {{ZCL_SEMI, .real = -INFINITY}, "00 fc"},
    {{ZCL_SINGLE, .real = 1.5}, "00 00 c0 3f"},
    {{ZCL_DOUBLE, .real = -0.1}, "9a 99 99 99 99 99 b9 bf"},
    {{ZCL_OCTETS, .octets = ZCL_TEXT("\x01\x02")}, "02 01 02"},
    {{ZCL_STRING, .invalid = true}, "ff"},
    {{ZCL_LONG_OCTETS, .invalid = true}, "ff ff"},
    {{ZCL_LONG_STRING, .octets = ZCL_TEXT("hi")}, "02 00 68 69"},
    {{ZCL_ARRAY, .octets = ZCL_TEXT("\x21\x02\x00\x01\x00\x02\x00")}, "21 0200 0100 0200"},
    {{ZCL_STRUCT, .octets = ZCL_TEXT("\x02\x00\x10\x01\x42\x01\x61")}, "0200 10 01 42 01 61"},
    {{ZCL_SET, .octets = ZCL_TEXT("\x20\xff\xff")}, "20 ffff"},
    {{ZCL_BAG, .octets = ZCL_TEXT("\x20\x02\x00\x05\x05")}, "20 0200 05 05"},
    {{ZCL_TIME_OF_DAY, .number = 0x633b3b17}, "17 3b 3b 63"},
    {{ZCL_DATE, .number = 0x04010164}, "64 01 01 04"},
    {{ZCL_UTC, .number = 86400}, "80 51 01 00"},
    {{ZCL_CLUSTER_ID, .number = 0x0905}, "05 09"},
    {{ZCL_ATTRIBUTE_ID, .number = 0xfffd}, "fd ff"},
    {{ZCL_BACNET_OID, .number = 0x02000001}, "01 00 00 02"},
    {{ZCL_EUI64, .number = 0x00124b0001020304}, "04 03 02 01 00 4b 12 00"},
    {{ZCL_KEY128, .octets = ZCL_TEXT("ZigBeeAlliance09")}, "5a6967426565416c6c69616e63653039"},
};

START_TEST(values_have_the_specified_bytes)
{
    for (size_t i = 0; i < G_N_ELEMENTS(vectors); i++) {
        uint8_t bytes[32];
        byte_writer writer = writer_over(bytes, sizeof bytes);
        ck_assert(zcl_write_value(&writer, &vectors[i].value));
        assert_hex(bytes, writer.length, vectors[i].bytes);
        for (size_t length = 0; length <= writer.length; length++) {
            zcl_value value;
            byte_reader reader = reader_over(bytes, length);
            ck_assert_int_eq(zcl_read_value(&reader, vectors[i].value.type, &value), length == writer.length);
            ck_assert(length < writer.length || zcl_values_equal(&value, &vectors[i].value));
        }
    }
}
END_TEST

static uint16_t as_semi(double real)
{
    uint8_t bytes[2];
    byte_writer writer = writer_over(bytes, sizeof bytes);
    zcl_write_value(&writer, &(zcl_value){ZCL_SEMI, .real = real});
    return (uint16_t)(bytes[0] | bytes[1] << 8);
}

START_TEST(semi_precision_rounds_to_the_nearest_even)
{
    ck_assert_uint_eq(as_semi(2049), 0x6800);
    ck_assert_uint_eq(as_semi(2051), 0x6802);
    ck_assert_uint_eq(as_semi(2047.9), 0x6800);
    ck_assert_uint_eq(as_semi(65519), 0x7bff);
    ck_assert_uint_eq(as_semi(65520), 0x7c00);
    ck_assert_uint_eq(as_semi(0x1p-14 - 0x1p-26), 0x0400);
    ck_assert_uint_gt(as_semi(NAN), 0x7c00);
}
END_TEST

START_TEST(values_that_do_not_fit_have_no_encoding)
{
    static const uint8_t long_text[255] = {0};
    static const zcl_value misfits[] = {{ZCL_UINT8, .number = 256},
                                        {ZCL_UINT24, .number = -1},
                                        {ZCL_INT16, .number = 32768},
                                        {ZCL_STRING, .octets = {long_text, 255}},
                                        {ZCL_KEY128, .octets = {long_text, 15}},
                                        {ZCL_ARRAY, .octets = ZCL_TEXT("\x20\x02\x00\x01")},
                                        {.type = (zcl_type)0x07}};
    for (size_t i = 0; i < G_N_ELEMENTS(misfits); i++)
        ck_assert_uint_eq(zcl_value_length(&misfits[i]), SIZE_MAX);
}
END_TEST

START_TEST(collections_nest_fifteen_deep)
{
    for (unsigned depth = 15; depth <= 16; depth++) {
        g_autoptr(GByteArray) bytes = g_byte_array_new();
        for (unsigned i = 1; i <= depth; i++)
            g_byte_array_append(bytes, (const uint8_t *)(i < depth ? "\x48\x01\x00" : "\x20\x00\x00"), 3);
        zcl_value value;
        byte_reader reader = reader_over(bytes->data, bytes->len);
        ck_assert_int_eq(zcl_read_value(&reader, ZCL_ARRAY, &value), depth == 15);
    }
}
END_TEST

typedef struct {
    uint16_t id;
    zcl_octets name;
} entry;

typedef struct {
    uint8_t options, count;
    uint8_t stamp[3];
    zcl_list entries, tail;
    bool has_codec;
    uint8_t codec;
} sample;

static const zcl_field entry_fields[] = {
    {ZCL_FIELD("Id", ZCL_UINT8, entry, id), .when = ZCL_IF_CLEAR("Options", 1)},
    {ZCL_FIELD("Id", ZCL_UINT16, entry, id), .when = ZCL_IF_SET("Options", 1)},
    {ZCL_FIELD("Name", ZCL_STRING, entry, name), .when = ZCL_UNLESS("Id", 0), .max = 2},
    {0}};

static const zcl_field sample_fields[] = {
    {ZCL_FIELD("Options", ZCL_MAP8, sample, options)},
    {ZCL_FIELD("Count", ZCL_UINT8, sample, count)},
    {ZCL_FIXED("Stamp", sample, stamp)},
    {ZCL_RECORDS("Entries", entry_fields, entry, sample, entries), .count_field = "Count"},
    {ZCL_FIELD("Codec", ZCL_ENUM8, sample, codec), ZCL_OPTIONAL(sample, has_codec), .fallback = 9},
    {ZCL_LIST("Tail", ZCL_INT16, int16_t, sample, tail)},
    {0}};

static void assert_encodes(const sample *record, const char *expected)
{
    uint8_t bytes[64];
    byte_writer writer = writer_over(bytes, sizeof bytes);
    ck_assert(zcl_encode(sample_fields, record, &writer));
    assert_hex(bytes, writer.length, expected);
    ck_assert_uint_eq(zcl_encoded_length(sample_fields, record), writer.length);
}

START_TEST(rows_choose_widths_counts_and_presence)
{
    const entry entries[] = {{5, ZCL_TEXT("a")}, {0, ZCL_TEXT("unsent")}};
    const int16_t tail[] = {-2};
    sample record = {.stamp = {1, 2, 3}, .entries = {entries, 2}, .codec = 4, .tail = {tail, 1}};
    assert_encodes(&record, "00 02 010203 05 0161 00");
    record.options = 1;
    record.has_codec = true;
    assert_encodes(&record, "01 02 010203 0500 0161 0000 04 feff");
    record = (sample){.entries = {&(entry){.id = 256}, 1}};
    ck_assert_uint_eq(zcl_encoded_length(sample_fields, &record), SIZE_MAX);
}
END_TEST

static zcl_status verdict_on(const zcl_field *fields, const char *hex, sample *record)
{
    g_autoptr(GByteArray) bytes = test_hex(hex);
    zcl_arena arena = {0};
    byte_reader reader = reader_over(bytes->data, bytes->len);
    *record = (sample){0};
    zcl_status status = zcl_decode(fields, &reader, record, &arena);
    zcl_arena_clear(&arena);
    return status;
}

START_TEST(counts_are_checked_and_loops_advance)
{
    static const zcl_field never[] = {{ZCL_FIELD("Id", ZCL_UINT8, entry, id), .when = ZCL_IF("Absent", 1)},
                                      {0}};
    static const zcl_field stuck[] = {{ZCL_RECORDS("Entries", never, entry, sample, entries)}, {0}};
    static const zcl_field huge[] = {{ZCL_LIST("Tail", ZCL_INT16, int16_t, sample, tail), .count_prefix = 4},
                                     {0}};
    sample record;
    ck_assert_int_eq(verdict_on(sample_fields, "00 01 010203 00", &record), ZCL_SUCCESS);
    ck_assert(!record.has_codec && record.codec == 9);
    ck_assert_int_eq(verdict_on(sample_fields, "00 00 010203 04 0100 0200 0300 0400 0500", &record),
                     ZCL_SUCCESS);
    ck_assert(record.has_codec && record.tail.count == 5);
    ck_assert_int_eq(verdict_on(sample_fields, "00 ff 010203 00", &record), ZCL_MALFORMED_COMMAND);
    ck_assert_int_eq(verdict_on(sample_fields, "00 00 010203 04 01", &record), ZCL_MALFORMED_COMMAND);
    ck_assert_int_eq(verdict_on(sample_fields, "00 01 010203 01 03616263", &record), ZCL_INVALID_FIELD);
    ck_assert_int_eq(verdict_on(stuck, "00", &record), ZCL_MALFORMED_COMMAND);
    ck_assert_int_eq(verdict_on(huge, "ffffffff 0000", &record), ZCL_MALFORMED_COMMAND);
}
END_TEST

void zcl_codec_test(Suite *suite)
{
    TCase *tests = test_case(suite, "codec");
    tcase_add_test(tests, values_have_the_specified_bytes);
    tcase_add_test(tests, semi_precision_rounds_to_the_nearest_even);
    tcase_add_test(tests, values_that_do_not_fit_have_no_encoding);
    tcase_add_test(tests, collections_nest_fifteen_deep);
    tcase_add_test(tests, rows_choose_widths_counts_and_presence);
    tcase_add_test(tests, counts_are_checked_and_loops_advance);
}

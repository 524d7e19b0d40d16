#include "stack/bytes.h"
#include "tests/support/suite.h"

START_TEST(integers_are_little_endian)
{
    uint8_t bytes[6];
    byte_writer writer = writer_over(bytes, sizeof bytes);
    write_u16(&writer, 0x0102);
    write_u32(&writer, 0x03040506);
    assert_hex(bytes, writer.length, "0201 06050403");
    byte_reader reader = reader_over(bytes, sizeof bytes);
    ck_assert_uint_eq(read_uint(&reader, 3), 0x060102);
}
END_TEST

START_TEST(an_overrun_is_remembered)
{
    uint8_t bytes[3] = {1, 2, 3};
    byte_reader reader = reader_over(bytes, sizeof bytes);
    ck_assert_uint_eq(read_u32(&reader), 0);
    ck_assert_uint_eq(read_u8(&reader), 0);
    ck_assert(reader.failed);
    byte_writer writer = writer_over(bytes, sizeof bytes);
    write_u32(&writer, 7);
    ck_assert(writer.failed);
    assert_hex(bytes, sizeof bytes, "010203");
}
END_TEST

void bytes_test(Suite *suite)
{
    TCase *tests = test_case(suite, "cursors");
    tcase_add_test(tests, integers_are_little_endian);
    tcase_add_test(tests, an_overrun_is_remembered);
}

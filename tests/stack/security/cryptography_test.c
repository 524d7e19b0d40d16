/* The vectors are those of the Zigbee specification's annex C, and install codes in public use. */
#include "stack/security/hash.h"
#include "stack/security/protect.h"
#include "tests/support/suite.h"

static void count_up(uint8_t *bytes, size_t length, unsigned first)
{
    for (size_t i = 0; i < length; i++)
        bytes[i] = (uint8_t)(first + i);
}

static security_key key_from(unsigned first)
{
    security_key key;
    count_up(key.bytes, sizeof key.bytes, first);
    security_key_prepare(&key, key.bytes);
    return key;
}

START_TEST(ccm_star_matches_its_vector)
{
    security_key key = key_from(0xC0);
    uint8_t text[31], sealed[31], opened[23];
    count_up(text, sizeof text, 0);
    ccm_star ccm = {&key, {0xA0, 0xA1, 0xA2, 0xA3, 0xA4, 0xA5, 0xA6, 0xA7, 3, 2, 1, 0, 6}, text, 8, 8};
    ccm_star_seal(&ccm, text + 8, 23, sealed);
    assert_hex(sealed, sizeof sealed, "1A55A36ABB6C610D066B3375649CEF10D4664ECAD854A8 0A895CC1D8FF9469");
    ck_assert(ccm_star_open(&ccm, sealed, 23, opened));
    ck_assert_mem_eq(opened, text + 8, 23);
}
END_TEST

static const struct {
    unsigned first;
    size_t length;
    const char *digest;
} hashes[] = {{0xC0, 1, "AE3A102A28D43EE0D4A09E22788B206C"},
              {0xC0, 16, "A7977E88BC0B61E8210827109A228F2D"},
              {0, 8191, "24EC2FE75BBFFCB34789BC0610E7F165"},
              {0, 8192, "DC6B0687F09F8607131C170B3BD31591"}};

START_TEST(the_hash_matches_its_vectors)
{
    uint8_t message[8192], digest[SECURITY_HASH_LENGTH];
    count_up(message, hashes[_i].length, hashes[_i].first);
    security_hash(message, hashes[_i].length, digest);
    assert_hex(digest, sizeof digest, hashes[_i].digest);
}
END_TEST

START_TEST(padding_may_spill_into_another_block)
{
    g_autoptr(GByteArray) message = test_hex("7A939723A5C639B269161802819B");
    uint8_t digest[SECURITY_HASH_LENGTH];
    security_hash(message->data, message->len, digest);
    assert_hex(digest, sizeof digest, "F93903721685FD329D26849B90F2959A");
}
END_TEST

START_TEST(the_keyed_hash_matches_its_vectors)
{
    security_key key = key_from(0x40);
    uint8_t digest[SECURITY_HASH_LENGTH];
    security_keyed_hash(key.bytes, (const uint8_t[]){0xC0}, 1, digest);
    assert_hex(digest, sizeof digest, "4512807BF94CB3400F0E2C25FB76E999");
    security_key_for(&key, SECURITY_KEY_TRANSPORT, security_default_link_key);
    assert_hex(key.bytes, sizeof key.bytes, "4BAB0F173E1434A2D572E1C1EF478782");
}
END_TEST

static const char *const install_codes[][2] = {
    {"83FED3407A939723A5C639B26916D505 C3B5", "66B6900981E1EE3CA4206B6B861C02BB"},
    {"1122334455667788 4AF7", "41618FC0C83B0E14A589954B16E31466"}};

START_TEST(an_install_code_gives_its_key_only_if_it_is_intact)
{
    g_autoptr(GByteArray) code = test_hex(install_codes[_i][0]);
    uint8_t key[SECURITY_KEY_LENGTH];
    ck_assert(security_install_code_key(code->data, code->len, key));
    assert_hex(key, sizeof key, install_codes[_i][1]);
    for (size_t length = 0; length < code->len; length++)
        ck_assert(!security_install_code_key(code->data, length, key));
    code->data[0] ^= 1;
    ck_assert(!security_install_code_key(code->data, code->len, key));
}
END_TEST

static const struct {
    security_header header;
    const char *on_air;
    size_t overhead;
} headers[] = {
    {{SECURITY_KEY_NETWORK, true, 0x01020304, 0x1112131415161718, 5}, "28 04030201 1817161514131211 05", 18},
    {{SECURITY_KEY_DATA, false, 0x01020304, 0x1112131415161718, 0}, "00 04030201", 9},
    {{SECURITY_KEY_LOAD, true, 0x01020304, 0x1112131415161718, 0}, "38 04030201 1817161514131211", 17}};

static bool opens(const uint8_t *frame, size_t length, const security_key *key, size_t room)
{
    byte_reader reader = reader_over(frame, length);
    read_bytes(&reader, 2);
    security_header header;
    security_header_read(&reader, &header);
    if (!header.extended_nonce)
        header.source = 0x1112131415161718;
    uint8_t payload[SECURITY_MAX_FRAME];
    byte_writer plain = writer_over(payload, room);
    bool opened = security_unprotect(frame, length, 2, key, &header, &plain);
    assert_hex(payload, plain.length, opened ? "616263" : "");
    return opened;
}

START_TEST(a_protected_frame_opens_only_unchanged_and_under_its_key)
{
    security_key key = key_from(0xC0), other = key_from(0x40);
    uint8_t frame[40];
    byte_writer writer = writer_over(frame, sizeof frame);
    write_u16(&writer, 0x0208);
    security_protect(&writer, &key, &headers[_i].header, (const uint8_t *)"abc", 3);
    ck_assert_uint_eq(writer.length, 2 + headers[_i].overhead + 3);
    assert_hex(frame + 2, headers[_i].overhead - SECURITY_MIC_LENGTH, headers[_i].on_air);
    ck_assert(opens(frame, writer.length, &key, 3));
    ck_assert(!opens(frame, writer.length, &key, 2) && !opens(frame, writer.length, &other, 3));
    for (size_t i = 0; i < writer.length; i++) {
        ck_assert(!opens(frame, i, &key, 3));
        frame[i] ^= 0x80;
        ck_assert(!opens(frame, writer.length, &key, 3));
        frame[i] ^= 0x80;
    }
    writer = writer_over(frame, headers[_i].overhead + 2);
    security_protect(&writer, &key, &headers[_i].header, (const uint8_t *)"abc", 3);
    ck_assert(writer.failed);
}
END_TEST

void cryptography_test(Suite *suite)
{
    TCase *tests = test_case(suite, "vectors");
    tcase_add_test(tests, ccm_star_matches_its_vector);
    tcase_add_loop_test(tests, the_hash_matches_its_vectors, 0, G_N_ELEMENTS(hashes));
    tcase_add_test(tests, padding_may_spill_into_another_block);
    tcase_add_test(tests, the_keyed_hash_matches_its_vectors);
    tcase_add_loop_test(tests, an_install_code_gives_its_key_only_if_it_is_intact, 0,
                        G_N_ELEMENTS(install_codes));
    tcase_add_loop_test(tests, a_protected_frame_opens_only_unchanged_and_under_its_key, 0,
                        G_N_ELEMENTS(headers));
}

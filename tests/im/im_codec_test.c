/* TLV and the messages against bytes worked out from the format, and every cluster's table through them. */
#include "stack/im/im.h"
#include "ta_clusters/catalog.h"
#include "tests/support/suite.h"

static bool decodes(im_action action, const char *hex)
{
    g_autoptr(GByteArray) bytes = test_hex(hex);
    zcl_arena arena = {0};
    im_message message;
    bool valid = im_decode(action, (zcl_octets){bytes->data, bytes->len}, &arena, &message);
    zcl_arena_clear(&arena);
    return valid;
}

START_TEST(elements_take_their_shortest_form_and_read_back)
{
    const struct {
        tlv_element element;
        const char *hex;
    } cases[] = {{{TLV_BOOL, .number = 1}, "09"},
                 {{TLV_SIGNED, .number = (uint64_t)-17}, "00 ef"},
                 {{TLV_SIGNED, .number = (uint64_t)-128}, "00 80"},
                 {{TLV_SIGNED, .number = 128}, "01 8000"},
                 {{TLV_SIGNED, .number = (uint64_t)-170000}, "02 f067fdff"},
                 {{TLV_SIGNED, .number = (uint64_t)INT64_MIN}, "03 0000000000000080"},
                 {{TLV_UNSIGNED, .number = 255}, "04 ff"},
                 {{TLV_UNSIGNED, .number = 65536}, "06 00000100"},
                 {{TLV_FLOAT, .real = 1.5}, "0a 0000c03f"},
                 {{TLV_DOUBLE, .real = -2}, "0b 00000000000000c0"},
                 {{TLV_TEXT, .bytes = (const uint8_t *)"Hi", .length = 2}, "0c 02 4869"},
                 {{.type = TLV_OCTETS}, "10 00"},
                 {{.type = TLV_NULL}, "14"},
                 {{.type = TLV_LIST}, "17 18"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GByteArray) out = g_byte_array_new();
        tlv_put(out, TLV_ANONYMOUS, &cases[i].element);
        assert_hex(out->data, out->len, cases[i].hex);
        byte_reader reader = reader_over(out->data, out->len);
        tlv_element read;
        ck_assert(tlv_read(&reader, &read) && reader.left == 0);
        ck_assert(read.type == cases[i].element.type && read.number == cases[i].element.number &&
                  read.length == cases[i].element.length);
    }
}
END_TEST

START_TEST(malformed_elements_are_refused)
{
    static const char *const cases[] = {"",
                                        "18",
                                        "19",
                                        "05 01",
                                        "0c 03 4869",
                                        "13 ffffffffffffffff 00",
                                        "15",
                                        "15 04 01 18",
                                        "16 24 00 01 18",
                                        "15 29 01 28 01 18",
                                        "15 38 01",
                                        ("1616161616161616161616161616161616161616161616161616 "
                                         "1818181818181818181818181818181818181818181818181818")};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GByteArray) bytes = test_hex(cases[i]);
        byte_reader reader = reader_over(bytes->data, bytes->len);
        tlv_element element;
        ck_assert_msg(!tlv_read(&reader, &element), "%s", cases[i]);
    }
}
END_TEST

START_TEST(unknown_fields_and_wide_numbers_are_accepted_but_not_wrong_ones)
{
    ck_assert(
        decodes(IM_TIMED_REQUEST, "15 27 00 0100000000000000 35 09 18 c4 f1ff edde 0100 2a 24 ff 0c 18"));
    ck_assert(!decodes(IM_TIMED_REQUEST, "15 26 00 00000100 24 ff 0a 18"));
    ck_assert(!decodes(IM_TIMED_REQUEST, "15 20 00 01 24 ff 0a 18"));
    ck_assert(!decodes(IM_TIMED_REQUEST, "15 24 00 01 24 ff 0a 18 00"));
    ck_assert(!decodes((im_action)11, "15 24 00 01 24 ff 0a 18"));
}
END_TEST

/* 8.9.2.6, 8.9.3.5, 8.9.4.4 */
START_TEST(a_report_block_has_either_data_or_a_status)
{
    ck_assert(decodes(IM_REPORT_DATA, "15 3601 15 3501 370118 3402 18 18 18 24ff0a 18"));
    ck_assert(!decodes(IM_REPORT_DATA,
                       "15 3601 15 3500 370018 3501 240000 18 18 3501 370118 3402 18 18 18 24ff0a 18"));
    ck_assert(!decodes(IM_REPORT_DATA, "15 3602 15 18 18 24ff0a 18"));
    ck_assert(!decodes(IM_INVOKE_RESPONSE, "15 2900 3601 15 18 18 24ff0a 18"));
}
END_TEST

START_TEST(whatever_decodes_after_damage_encodes_to_something_that_decodes)
{
    g_autoptr(GByteArray) good = test_hex("15 240007 3601 15 3501 240001 3701 240201 240306 240400 3405 3680 "
                                          "0401 18 18 3502 2c00 0161 18 18 18 18 24ff0a 18");
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    unsigned valid = 0;
    for (int i = 0; i < 20000; i++) {
        g_autofree uint8_t *bytes = g_memdup2(good->data, good->len);
        zcl_arena arena = {0};
        im_message message;
        for (int hits = i % 3; hits > 0; hits--) {
            uint32_t place = g_rand_int(random) % good->len;
            bytes[place] = (uint8_t)g_rand_int(random);
        }
        if (im_decode(IM_REPORT_DATA, (zcl_octets){bytes, good->len}, &arena, &message)) {
            g_autoptr(GByteArray) again = g_byte_array_new();
            im_encode(&message, again);
            ck_assert_msg(im_decode(IM_REPORT_DATA, (zcl_octets){again->data, again->len}, &arena, &message),
                          "case %d does not read back", i);
            valid++;
        }
        zcl_arena_clear(&arena);
    }
    ck_assert(valid > 6667 && valid < 20000);
}
END_TEST

static GByteArray *zcl_bytes(const zcl_command *command, const void *payload)
{
    size_t length = zcl_encoded_length(command->fields, payload);
    GByteArray *bytes = g_byte_array_set_size(g_byte_array_sized_new(1), (guint)length);
    byte_writer writer = writer_over(bytes->data, length);
    ck_assert(zcl_encode(command->fields, payload, &writer));
    return bytes;
}

/* False if these random bytes are not a valid payload. Small numbers make counts and options likely to be. */
static bool survives_tlv(const zcl_command *command, GRand *random, zcl_arena *arena)
{
    uint8_t bytes[96];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)(g_rand_int(random) % 4 ? g_rand_int(random) % 3 : g_rand_int(random) % 40);
    byte_reader reader = reader_over(bytes, g_rand_int(random) % sizeof bytes);
    void *payload = zcl_arena_alloc(arena, command->size), *again = NULL;
    if (zcl_decode(command->fields, &reader, payload, arena) != ZCL_SUCCESS)
        return false;
    tlv_element fields = im_fields_to_tlv(command, payload, arena);
    ck_assert_msg(im_fields_from_tlv(command, &fields, arena, &again) == IM_SUCCESS, "%s", command->name);
    g_autoptr(GByteArray) before = zcl_bytes(command, payload);
    g_autoptr(GByteArray) after = zcl_bytes(command, again);
    ck_assert_msg(before->len == after->len && memcmp(before->data, after->data, before->len) == 0, "%s",
                  command->name);
    return true;
}

START_TEST(every_command_of_every_cluster_keeps_its_zcl_payload_through_tlv)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    const zcl_cluster_definition *cluster;
    for (size_t i = 0; (cluster = catalog_cluster_at(i)); i++)
        for (const zcl_command *command = cluster->commands; command && command->name; command++) {
            unsigned survived = 0;
            for (int attempt = 0; attempt < 20000 && survived < 20; attempt++) {
                zcl_arena arena = {0};
                survived += survives_tlv(command, random, &arena);
                zcl_arena_clear(&arena);
            }
            ck_assert_msg(survived > 0, "no valid payload was found for %s", command->name);
        }
}
END_TEST

void im_codec_test(Suite *suite)
{
    TCase *tests = test_case(suite, "codec");
    tcase_add_test(tests, elements_take_their_shortest_form_and_read_back);
    tcase_add_test(tests, malformed_elements_are_refused);
    tcase_add_test(tests, unknown_fields_and_wide_numbers_are_accepted_but_not_wrong_ones);
    tcase_add_test(tests, a_report_block_has_either_data_or_a_status);
    tcase_add_test(tests, whatever_decodes_after_damage_encodes_to_something_that_decodes);
    tcase_add_test(tests, every_command_of_every_cluster_keeps_its_zcl_payload_through_tlv);
}

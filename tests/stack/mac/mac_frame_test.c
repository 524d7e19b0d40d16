#include "stack/mac/frame.h"
#include "tests/support/suite.h"

START_TEST(the_fcs_matches_published_values)
{
    ck_assert_uint_eq(mac_fcs((const uint8_t *)"123456789", 9), 0x2189); /* CRC-16/KERMIT's check value */
    uint8_t psdu[MAC_MAX_PSDU];
    uint8_t length = mac_frame_write(&(mac_frame){.type = MAC_FRAME_ACK, .sequence = 0x6A}, psdu);
    assert_hex(psdu, length, "0200 6a e479"); /* the standard's example */
    ck_assert(mac_fcs_valid(psdu, length));
    psdu[2] ^= 1;
    ck_assert(!mac_fcs_valid(psdu, length) && !mac_fcs_valid(psdu, 0));
}
END_TEST

#define SHORT(pan, address)             \
    {                                   \
        MAC_ADDRESS_SHORT, pan, address \
    }
#define EXTENDED(pan, address)             \
    {                                      \
        MAC_ADDRESS_EXTENDED, pan, address \
    }

static const struct {
    const char *header;
    mac_address destination, source;
} addressing[] = {
    {"0200 09", {0}, {0}},
    {"0108 09 3412 0200", SHORT(0x1234, 2), {0}},
    {"010c 09 3412 0200000000000020", EXTENDED(0x1234, 0x2000000000000002), {0}},
    {"0180 09 cdab 0100", {0}, SHORT(0xABCD, 1)},
    {"4180 09 cdab 0100", {0}, SHORT(0xABCD, 1)},
    {"01c0 09 cdab 0100000000000010", {0}, EXTENDED(0xABCD, 0x1000000000000001)},
    {"0188 09 3412 0200 cdab 0100", SHORT(0x1234, 2), SHORT(0xABCD, 1)},
    {"4198 09 3412 0200 0100", SHORT(0x1234, 2), SHORT(0x1234, 1)},
    {"01c8 09 3412 0200 cdab 0100000000000010", SHORT(0x1234, 2), EXTENDED(0xABCD, 0x1000000000000001)},
    {"418c 09 3412 0200000000000020 0100", EXTENDED(0x1234, 0x2000000000000002), SHORT(0x1234, 1)},
    {"79dc 09 3412 0200000000000020 0100000000000010", EXTENDED(0x1234, 0x2000000000000002),
     EXTENDED(0x1234, 0x1000000000000001)}};

static void assert_address(const mac_address *actual, const mac_address *expected)
{
    ck_assert(mac_same_address(actual, expected));
    ck_assert_uint_eq(actual->pan_id, expected->pan_id);
}

START_TEST(every_addressing_combination_is_read_and_written)
{
    g_autoptr(GByteArray) bytes = test_hex(addressing[_i].header);
    mac_frame frame;
    for (size_t cut = 0; cut < bytes->len; cut++)
        ck_assert(!mac_frame_parse(bytes->data, cut, &frame));
    ck_assert(mac_frame_parse(bytes->data, bytes->len, &frame));
    ck_assert(frame.sequence == 9 && frame.payload_length == 0);
    assert_address(&frame.destination, &addressing[_i].destination);
    assert_address(&frame.source, &addressing[_i].source);
    uint8_t psdu[MAC_MAX_PSDU];
    size_t length = mac_frame_write(&frame, psdu);
    assert_hex(psdu, length - MAC_FCS_LENGTH, addressing[_i].header);
}
END_TEST

START_TEST(reserved_types_modes_and_versions_are_refused)
{
    const uint16_t controls[] = {0x8844, 0x8441, 0x4841, 0xA841};
    for (size_t i = 0; i < G_N_ELEMENTS(controls); i++) {
        uint8_t bytes[40] = {(uint8_t)controls[i], (uint8_t)(controls[i] >> 8)};
        mac_frame frame;
        ck_assert(!mac_frame_parse(bytes, sizeof bytes, &frame));
    }
}
END_TEST

START_TEST(a_beacons_slots_and_pending_addresses_are_skipped)
{
    g_autoptr(GByteArray) bytes = test_hex("465b 82 01 010012 020034 11 0300 0102030405060708 beef");
    mac_beacon beacon;
    ck_assert(mac_beacon_parse(bytes->data, bytes->len, &beacon));
    ck_assert(beacon.beacon_order == 6 && beacon.superframe_order == 4 && beacon.final_cap_slot == 11);
    ck_assert(beacon.battery_life_extension && beacon.pan_coordinator && !beacon.association_permit);
    assert_hex(beacon.payload, beacon.payload_length, "beef");
    ck_assert(!mac_beacon_parse(bytes->data, bytes->len - 3, &beacon));
}
END_TEST

START_TEST(commands_that_only_other_stacks_send_are_read)
{
    g_autoptr(GByteArray) bytes = test_hex("08 3412 0100 14 2143");
    mac_command command;
    ck_assert(mac_command_parse(bytes->data, bytes->len, &command));
    ck_assert(command.pan_id == 0x1234 && command.coordinator_address == 1 && command.channel == 20 &&
              command.short_address == 0x4321);
    ck_assert(!mac_command_parse(bytes->data, bytes->len - 1, &command));
    ck_assert(mac_command_parse((const uint8_t[]){3, 2}, 2, &command) && command.reason == 2);
    ck_assert(mac_command_parse((const uint8_t[]){9, 0x21}, 2, &command) &&
              command.gts_characteristics == 0x21);
    ck_assert(!mac_command_parse((const uint8_t[]){10}, 1, &command));
}
END_TEST

void mac_frame_test(Suite *suite)
{
    TCase *tests = test_case(suite, "codec");
    tcase_add_test(tests, the_fcs_matches_published_values);
    tcase_add_loop_test(tests, every_addressing_combination_is_read_and_written, 0, G_N_ELEMENTS(addressing));
    tcase_add_test(tests, reserved_types_modes_and_versions_are_refused);
    tcase_add_test(tests, a_beacons_slots_and_pending_addresses_are_skipped);
    tcase_add_test(tests, commands_that_only_other_stacks_send_are_read);
}

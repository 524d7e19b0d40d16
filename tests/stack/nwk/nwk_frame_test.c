#include "stack/nwk/frame.h"
#include "stack/nwk/tree.h"
#include "tests/support/suite.h"

/* Every byte string here was written out from the specification's figures. */

static nwk_command decode_and_rewrite(const char *hex)
{
    g_autoptr(GByteArray) bytes = test_hex(hex);
    nwk_command command, scrap;
    for (size_t length = 0; length < bytes->len; length++) {
        byte_reader cut = reader_over(bytes->data, length);
        ck_assert_msg(!nwk_command_read(&cut, &scrap), "%s was accepted at %zu bytes", hex, length);
    }
    byte_reader reader = reader_over(bytes->data, bytes->len);
    ck_assert(nwk_command_read(&reader, &command));
    uint8_t written[127];
    byte_writer writer = writer_over(written, sizeof written);
    nwk_command_write(&writer, &command);
    assert_hex(written, writer.length, hex);
    return command;
}

START_TEST(a_header_with_every_field)
{
    const char *hex = "481e 3412 0000 1e 07 0807060504030201 1817161514131211 02 01 aaaa bbbb";
    g_autoptr(GByteArray) bytes = test_hex(hex);
    nwk_header header;
    for (size_t length = 0; length < bytes->len; length++) {
        byte_reader cut = reader_over(bytes->data, length);
        ck_assert(!nwk_header_read(&cut, &header));
    }
    byte_reader reader = reader_over(bytes->data, bytes->len);
    ck_assert(nwk_header_read(&reader, &header));
    ck_assert(header.type == NWK_FRAME_DATA && header.discover_route && header.secured &&
              header.source_routed);
    ck_assert_uint_eq(header.destination, 0x1234);
    ck_assert_uint_eq(header.radius, 30);
    ck_assert_uint_eq(header.destination_ieee, 0x0102030405060708);
    ck_assert_uint_eq(header.source_ieee, 0x1112131415161718);
    ck_assert_uint_eq(header.relays.addresses[header.relay_index], 0xbbbb);
    ck_assert_uint_eq(nwk_header_length(&header), bytes->len);
    uint8_t written[64];
    byte_writer writer = writer_over(written, sizeof written);
    nwk_header_write(&writer, &header);
    assert_hex(written, writer.length, hex);
}
END_TEST

START_TEST(other_versions_and_impossible_relay_counts_are_refused)
{
    uint8_t bytes[600] = {0x0c}; /* Green Power */
    nwk_header header;
    byte_reader reader = reader_over(bytes, sizeof bytes);
    ck_assert(!nwk_header_read(&reader, &header));
    bytes[0] = 0x08;
    bytes[1] = 0x04;
    bytes[8] = 0xff;
    reader = reader_over(bytes, sizeof bytes);
    ck_assert(!nwk_header_read(&reader, &header));
}
END_TEST

START_TEST(routing_commands)
{
    nwk_command command = decode_and_rewrite("01 08 2a fcff 03");
    ck_assert(command.route_request.many_to_one == NWK_MANY_TO_ONE_CACHED);
    ck_assert_uint_eq(command.route_request.cost, 3);
    command = decode_and_rewrite("01 20 2a 3412 00 0807060504030201");
    ck_assert_uint_eq(command.route_request.destination_ieee, 0x0102030405060708);
    command = decode_and_rewrite("02 00 2a 1111 2222 05");
    ck_assert_uint_eq(command.route_reply.id, 0x2a);
    ck_assert_uint_eq(command.route_reply.responder, 0x2222);
    command = decode_and_rewrite("02 30 2a 1111 2222 05 0100000000000000 0200000000000000");
    ck_assert_uint_eq(command.route_reply.responder_ieee, 2);
    ck_assert(decode_and_rewrite("03 0b 3412").network_status.code == NWK_CODE_SOURCE_ROUTE_FAILURE);
    ck_assert_uint_eq(decode_and_rewrite("05 02 1111 2222").route_record.addresses[1], 0x2222);
    command = decode_and_rewrite("08 62 0000 31 3412 07");
    ck_assert(command.link_status.first && command.link_status.last);
    ck_assert_uint_eq(command.link_status.links[0].incoming_cost, 1);
    ck_assert_uint_eq(command.link_status.links[0].outgoing_cost, 3);
}
END_TEST

START_TEST(membership_commands)
{
    nwk_command command = decode_and_rewrite("04 60");
    ck_assert(command.leave.request && command.leave.rejoin && !command.leave.remove_children);
    ck_assert_uint_eq(decode_and_rewrite("06 8e").rejoin_request.capability, 0x8e);
    ck_assert_uint_eq(decode_and_rewrite("07 3412 01").rejoin_response.address, 0x1234);
    ck_assert_uint_eq(decode_and_rewrite("09 01 0807060504030201 071a").network_report.pan_ids[0], 0x1a07);
    ck_assert_uint_eq(decode_and_rewrite("0a 01 0807060504030201 05 081a").network_update.update_id, 5);
    ck_assert_uint_eq(decode_and_rewrite("0b 08 00").timeout_request.timeout_index, 8);
    ck_assert_uint_eq(decode_and_rewrite("0c 00 03").timeout_response.parent_information, 3);
}
END_TEST

START_TEST(a_beacon_payload)
{
    uint8_t bytes[NWK_BEACON_LENGTH];
    byte_writer writer = writer_over(bytes, sizeof bytes);
    nwk_beacon beacon = {.stack_profile = 2,
                         .protocol_version = 2,
                         .depth = 3,
                         .router_capacity = true,
                         .end_device_capacity = true,
                         .extended_pan_id = 0x0102030405060708};
    nwk_beacon_write(&writer, &beacon);
    assert_hex(bytes, writer.length, "00 22 9c 0807060504030201 ffffff 00");
    byte_reader reader = reader_over(bytes, sizeof bytes);
    ck_assert(nwk_beacon_read(&reader, &beacon));
    ck_assert_uint_eq(beacon.depth, 3);
}
END_TEST

/* Cskip(d) = (1 + Cm - Rm - Cm * Rm^(Lm - d - 1)) / (1 - Rm) */
START_TEST(tree_addresses_follow_the_closed_formula)
{
    const nwk_tree tree = {.max_children = 20, .max_routers = 6, .max_depth = 5};
    const uint32_t skips[] = {5181, 861, 141, 21, 1, 0};
    for (unsigned depth = 0; depth < G_N_ELEMENTS(skips); depth++)
        ck_assert_uint_eq(nwk_tree_skip(&tree, depth), skips[depth]);
    ck_assert_uint_eq(nwk_tree_size(&tree), 31101);
    ck_assert_uint_eq(nwk_tree_child(&tree, 0, 0, true, 1), 0x143e);
    ck_assert_uint_eq(nwk_tree_child(&tree, 0, 0, false, 0), 0x796f);
    uint16_t child = 0;
    ck_assert(nwk_tree_descend(&tree, 0, 0, 0x1440, &child) && child == 0x143e);
    ck_assert(nwk_tree_descend(&tree, 0, 0, 0x7970, &child) && child == 0x7970);
    ck_assert(!nwk_tree_descend(&tree, 1, 1, 0x143e, &child));
}
END_TEST

void nwk_frame_test(Suite *suite)
{
    TCase *tests = test_case(suite, "frame");
    tcase_add_test(tests, a_header_with_every_field);
    tcase_add_test(tests, other_versions_and_impossible_relay_counts_are_refused);
    tcase_add_test(tests, routing_commands);
    tcase_add_test(tests, membership_commands);
    tcase_add_test(tests, a_beacon_payload);
    tcase_add_test(tests, tree_addresses_follow_the_closed_formula);
}

#include "stack/zdo/zdp.h"
#include "tests/support/suite.h"

static zdp_message read_whole(uint16_t cluster, const char *hex)
{
    g_autoptr(GByteArray) bytes = test_hex(hex);
    zdp_message message, partial;
    byte_reader reader = reader_over(bytes->data, bytes->len);
    ck_assert(zdp_read(&reader, cluster, &message) && reader.left == 0);
    uint8_t written[128];
    byte_writer writer = writer_over(written, sizeof written);
    zdp_write(&writer, &message);
    assert_hex(written, writer.length, hex);
    reader = reader_over(bytes->data, bytes->len - 1);
    ck_assert(!zdp_read(&reader, cluster, &partial));
    return message;
}

/* The fields of a real key fob's announcement and of its coordinator's descriptor, as tshark reads them. */
START_TEST(real_messages)
{
    zdp_message message = read_whole(ZDP_DEVICE_ANNCE, "81 5962 080842feff6f0d00 80");
    ck_assert(message.address == 0x6259 && message.ieee_address == 0x000d6ffffe420808 &&
              message.capability == 0x80);
    message = read_whole(ZDP_NODE_DESC | ZDP_RESPONSE, "84 00 0000 00 40 8f 4711 7f 0000 412c 0000 00");
    ck_assert(message.node.manufacturer == 0x1147 && message.node.server_mask >> 9 == 22 &&
              message.node.max_buffer_size == 127);
}
END_TEST

START_TEST(lists_and_tables)
{
    zdp_message message =
        read_whole(ZDP_SIMPLE_DESC | ZDP_RESPONSE, "01 00 3412 0e 01 0701 0200 01 02 0000 0300 01 1600");
    ck_assert(message.profile == 0x0107 && message.input_clusters.count == 2 &&
              message.output_clusters.items[0] == 0x16);
    message = read_whole(ZDP_MGMT_LQI | ZDP_RESPONSE,
                         "01 00 05 04 01 0102030405060708 1112131415161718 3412 16 02 03 c8");
    const zdp_neighbor *neighbor = &message.neighbors[0];
    ck_assert(message.total == 5 && neighbor->logical_type == 2 && neighbor->rx_on_when_idle == 1 &&
              neighbor->relationship == 1 && neighbor->lqi == 200);
    message = read_whole(ZDP_MGMT_RTG | ZDP_RESPONSE, "01 00 01 00 01 0000 30 3412");
    ck_assert(message.routes[0].many_to_one && message.routes[0].route_record_required &&
              message.routes[0].next_hop == 0x1234);
    message = read_whole(ZDP_BIND, "01 0102030405060708 01 0600 01 0140");
    ck_assert_uint_eq(message.binding.group, 0x4001);
    message = read_whole(ZDP_MGMT_LEAVE, "01 0000000000000000 80");
    ck_assert(message.rejoin && !message.remove_children);
    read_whole(ZDP_MGMT_RTG | ZDP_RESPONSE, "01 84 00 00 00");
    byte_reader short_refusal = reader_over((const uint8_t[]){1, ZDP_NOT_SUPPORTED}, 2);
    ck_assert(zdp_read(&short_refusal, ZDP_MGMT_RTG | ZDP_RESPONSE, &message));
    message = read_whole(ZDP_END_DEVICE_BIND, "01 3412 0102030405060708 01 0701 01 0000 01 0600");
    ck_assert(message.endpoint == 1 && message.output_clusters.items[0] == 6);
}
END_TEST

START_TEST(no_count_overruns_its_array)
{
    uint8_t bytes[600];
    memset(bytes, 0xff, sizeof bytes);
    bytes[1] = ZDP_SUCCESS;
    static const uint16_t clusters[] = {ZDP_NWK_ADDR, ZDP_SIMPLE_DESC, ZDP_ACTIVE_EP,
                                        ZDP_MGMT_LQI, ZDP_MGMT_RTG,    ZDP_MGMT_BIND};
    for (size_t i = 0; i < G_N_ELEMENTS(clusters); i++) {
        zdp_message message;
        byte_reader reader = reader_over(bytes, sizeof bytes);
        ck_assert(!zdp_read(&reader, clusters[i] | ZDP_RESPONSE, &message));
    }
}
END_TEST

void zdp_test(Suite *suite)
{
    TCase *codec = test_case(suite, "codec");
    tcase_add_test(codec, real_messages);
    tcase_add_test(codec, lists_and_tables);
    tcase_add_test(codec, no_count_overruns_its_array);
}

/* Requests and the answers that they must get, as bytes written from ZCL 2.5. */
#include "tests/support/program.h"
#include "tests/support/zcl_rig.h"

typedef struct {
    const char *request, *answer;
} exchange;

static const exchange reads_and_writes[] = {
    {"00 01 00 0000 0100 0900 0300 fdff",
     "18 01 01 0000 00 29 1400  0100 00 23 04030201  0900 86  0300 8f  fdff 00 21 0300"},
    {"00 02 02 0000 29 9cff  0400 42 02 6869", "18 02 04 00"},
    {"00 03 00 0000 0400", "18 03 01 0000 00 29 9cff  0400 00 42 02 6869"},
    /* Unknown, wrong type before read-only, read-only, out of range, and one that is written. */
    {"00 04 02 0900 20 00  0100 20 00  0100 23 00000000  0000 29 9bff  0200 30 07",
     "18 04 04 86 0900  8d 0100  88 0100  87 0000"},
    {"00 05 03 0200 30 08  0000 29 e903", "18 05 04 87 0000"},
    {"00 06 00 0200 0000", "18 06 01 0200 00 30 07  0000 00 29 9cff"},
    {"00 07 03 0200 30 08  0000 29 e803", "18 07 04 00"},
    {"00 08 05 0100 23 00000000  0200 30 09", ""},
    {"00 09 05 02", ""},
    {"00 0a 00 0200 0000", "18 0a 01 0200 00 30 09  0000 00 29 e803"},
    {"00 0b 02 fdff 21 0100", "18 0b 04 88 fdff"},
    {0}};

static const exchange structured[] = {
    {"00 01 0e 1000 00  1000 01 0000  1000 01 0200",
     "18 01 01 1000 00 48 20 0200 0a0b  1000 00 21 0200  1000 00 20 0b"},
    {"00 02 0e 1100 02 0200 0200  1100 01 0000", "18 02 01 1100 00 42 02 6263  1100 00 21 0300"},
    {"00 03 0e 1000 01 0300  0000 01 0100  1100 02 0300 0100  0900 00",
     "18 03 01 1000 8e  0000 8e  1100 8e  0900 86"},
    {"00 04 0f 1100 02 0200 0100 42 03 78797a  1100 11 0300 20 02  1000 01 0000 21 0300", "18 04 10 00"},
    {"00 05 00 1100 1000",
     "18 05 01 1100 00 4c 0300 20 07 48 42 0200 0378797a 026263 50 20 0200 01 02  1000 00 48 20 0300 0a0b00"},
    {"00 06 0f 1100 11 0300 20 02  1100 21 0300 20 09  1100 01 0000 21 0100",
     "18 06 10 8a 1100 11 0300  8b 1100 21 0300  88 1100 01 0000"},
    {"00 07 0f 1000 01 0100 21 0000  1000 01 0400 20 00  1000 01 0000 21 0500  1000 10 20 01",
     "18 07 10 8d 1000 01 0100  8e 1000 01 0400  87 1000 01 0000  8e 1000 10"},
    {"00 08 0f 1200 10 20 05  1200 10 20 05  1200 10 20 06  1200 20 20 05  1000 01 0000 21 0100",
     "18 08 10 00"},
    {"00 09 00 1200 1000", "18 09 01 1200 00 51 20 0200 05 06  1000 00 48 20 0100 0a"},
    {"00 0a 02 1000 48 21 0100 0000", "18 0a 04 8d 1000"},
    {0}};

static const exchange discovery[] = {
    {"00 01 0c 0000 03", "18 01 0d 00 0000 29 0100 23 0200 30"},
    {"00 02 0c 1100 ff", "18 02 0d 01 1100 4c 1200 51 fdff 21"},
    {"00 03 0c feff ff", "18 03 0d 01"},
    {"00 04 15 0000 04", "18 04 16 00 0000 29 07  0100 23 01  0200 30 07  0300 20 02"},
    {"00 05 11 00 ff", "18 05 12 01 00 01"},
    {"00 06 11 00 01", "18 06 12 00 00"},
    {"00 07 13 00 ff", "18 07 14 01 00"},
    {"04 ffff 08 15 0000 ff", "1c 3412 08 16 01 0000 20 03"},
    {"04 ffff 09 11 00 ff", "1c 3412 09 12 01 00"},
    {"04 ffff 0a 13 00 ff", "18 0a 14 01"},
    {0}};

static const exchange reporting_configuration[] = {
    {"00 01 08 00 0000  00 0100  00 0900", "18 01 09 8b 00 0000  8c 00 0100  86 00 0900"},
    {"00 02 06 00 0000 29 0100 3c00 0500  00 0200 30 0000 0000", "18 02 07 00"},
    {"00 03 08 00 0000  00 0200", "18 03 09 00 00 0000 29 0100 3c00 0500  00 00 0200 30 0000 0000"},
    {"00 04 06 00 0900 30 0000 0000  00 0100 23 0000 0000 00000000  00 0200 31 0000 0000  00 0200 30 0a00 "
     "0900  01 0900 0a00",
     "18 04 07 86 00 0900  8c 00 0100  8d 00 0200  87 00 0200  8c 01 0900"},
    {"00 05 06 00 0000 29 0000 ffff 0000  00 0200 30 ffff 0000", "18 05 07 00"},
    {"00 06 08 00 0000  00 0200", "18 06 09 8b 00 0000  8b 00 0200"},
    {0}};

static const exchange default_responses[] = {{"01 01 00 05", "18 01 0b 00 00"},
                                             {"11 02 00 05", ""},
                                             {"11 03 00 65", "18 03 0b 00 85"},
                                             {"01 04 02", "18 04 0b 02 81"},
                                             {"00 05 0b 00 81", ""},
                                             {"09 06 00", "10 06 0b 00 c3"},
                                             {"04 3412 07 00 0000", "1c 3412 07 01 0000 00 20 09"},
                                             {"05 3412 08 00", "1c 3412 08 0b 00 00"},
                                             {"05 3412 09 01", "1c 3412 09 0b 01 83"},
                                             {"04 9999 0a 00 0000", "1c 9999 0a 0b 00 84"},
                                             {"00 0b 0a 0000 20 01", "18 0b 0b 0a 00"},
                                             {0}};

/* Frames that no decoder calls well formed. */
static const exchange nonsense[] = {{"00 01 17", "18 01 0b 17 82"},
                                    {"01 02 7f", "18 02 0b 7f 81"},
                                    {"11 03 00", "18 03 0b 00 80"},
                                    {"00 04 00", "18 04 0b 00 80"},
                                    {"00 05 02 0200 30 01  0000 07 00", "18 05 0b 02 80"},
                                    {"00 06 00 0200", "18 06 01 0200 00 30 00"},
                                    {"00 07 06 02 0000", "18 07 0b 06 85"},
                                    {"00 08 0b", ""},
                                    {"02 09 00", ""},
                                    {"04 34", ""},
                                    {"", ""},
                                    /* Reserved bits and surplus octets are ignored (ZCL 2.3.2). */
                                    {"e1 0a 00 05 01 0200 ffff", "18 0a 0b 00 00"},
                                    {0}};

static const exchange in_zcl8[] = {
    {"00 01 17", "18 01 0b 17 81"},
    {"05 3412 02 01", "1c 3412 02 0b 01 81"},
    {"04 9999 03 00 0000", "1c 9999 03 0b 00 81"},
    {"00 04 00 0300", "18 04 01 0300 7e"},
    {"00 05 0f 1100 11 0300 20 01  0100 00 23 00000000", "18 05 10 88 0100 00"},
    {0}};

static const exchange *const well_formed[] = {reads_and_writes, structured, discovery,
                                              reporting_configuration, default_responses};

static void converse(zcl_rig *rig, const exchange *exchanges)
{
    for (; exchanges->request; exchanges++)
        assert_frames(zcl_rig_ask(rig, RIG_CLUSTER, exchanges->request), exchanges->answer);
}

START_TEST(global_commands_are_answered_as_specified)
{
    for (size_t i = 0; i <= G_N_ELEMENTS(well_formed); i++) {
        g_autoptr(zcl_rig) rig = zcl_rig_new(NULL);
        converse(rig, i < G_N_ELEMENTS(well_formed) ? well_formed[i] : nonsense);
    }
}
END_TEST

START_TEST(zcl8_translates_status_codes)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new("nodes.device.zcl.status_codes=zcl8");
    converse(rig, in_zcl8);
    zcl_rig_ask(rig, 0x0004, "01 06 00 3412 00");
    assert_frames(zcl_rig_ask(rig, 0x0004, "01 07 00 3412 00"), "19 07 00 00 3412");
}
END_TEST

START_TEST(broadcasts_earn_responses_but_no_default_response)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new(NULL);
    zcl_address everyone = {.address = ZCL_EVERY_NODE, .endpoint = 1};
    assert_frames(zcl_rig_send(rig, everyone, RIG_CLUSTER, "01 01 00 05"), "");
    assert_frames(zcl_rig_send(rig, everyone, RIG_CLUSTER, "01 02 7f"), "");
    assert_frames(zcl_rig_send(rig, everyone, 0x0999, "01 03 00"), "");
    assert_frames(zcl_rig_send(rig, everyone, RIG_CLUSTER, "00 04 00 0200"), "18 04 01 0200 00 30 00");
    ck_assert_uint_eq(((rig_server *)zcl_state(zcl_rig_server(rig)))->moves, 1);
}
END_TEST

START_TEST(the_broadcast_endpoint_reaches_only_endpoints_with_the_cluster)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new(NULL);
    const zcl_device_description *device = zcl_endpoint_device(rig->device->endpoint);
    ck_assert_ptr_nonnull(zcl_add_endpoint(rig->device->stack, 2, device));
    ck_assert_ptr_null(zcl_add_endpoint(rig->device->stack, 2, device));
    zcl_add_cluster(zcl_add_endpoint(rig->device->stack, 3, device), &zcl_rig_cluster, ZCL_SERVER,
                    &(zcl_preset){RIG_MODE, {.number = 3}}, 1);
    zcl_address to = simulation_address(rig->device);
    to.endpoint = ZCL_EVERY_ENDPOINT;
    assert_frames(zcl_rig_send(rig, to, RIG_CLUSTER, "00 01 00 0200"),
                  "18 01 01 0200 00 30 00 | 18 01 01 0200 00 30 03");
    to.endpoint = 2;
    assert_frames(zcl_rig_send(rig, to, RIG_CLUSTER, "00 02 00 0200"), "18 02 0b 00 c3");
}
END_TEST

START_TEST(a_read_fills_one_packet_unless_one_value_needs_more)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new(NULL);
    g_autofree char *label = g_strnfill(150, 'a');
    ck_assert_int_eq(zcl_set(zcl_rig_server(rig), 0x0004, (zcl_value){.octets = {(uint8_t *)label, 150}}),
                     ZCL_SUCCESS);
    assert_frames(zcl_rig_ask(rig, RIG_CLUSTER, "00 01 00 0400 0200"), "18 01 01 0400 89  0200 00 30 00");
    ck_assert_uint_eq(strlen(zcl_rig_ask(rig, RIG_CLUSTER, "00 02 00 0400")), 2 * (3 + 5 + 150));

    g_autoptr(GString) request = g_string_new("00 03 00");
    for (int i = 0; i < 30; i++)
        g_string_append(request, "0100");
    size_t room = zcl_max_payload(zcl_rig_server(rig), NULL);
    ck_assert_uint_eq(strlen(zcl_rig_ask(rig, RIG_CLUSTER, request->str)),
                      2 * (3 + room / 8 * 8 + room % 8 / 3 * 3));
}
END_TEST

START_TEST(only_persistent_attributes_survive_a_power_cycle_and_none_a_reset)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new(NULL);
    assert_frames(zcl_rig_ask(rig, RIG_CLUSTER, "00 01 02 0000 29 0700  0200 30 01  0400 42 01 61"),
                  "18 01 04 00");
    zcl_save(zcl_rig_server(rig), "own", 3);
    zcl_rig_power_cycle(rig);
    assert_frames(zcl_rig_ask(rig, RIG_CLUSTER, "00 02 00 0000 0200 0400"),
                  "18 02 01 0000 00 29 0700  0200 00 30 00  0400 00 42 01 61");
    assert_hex(zcl_load(zcl_rig_server(rig)).bytes, zcl_load(zcl_rig_server(rig)).length, "6f776e");
    assert_frames(zcl_rig_ask(rig, 0x0000, "01 03 00"), "18 03 0b 00 00");
    zcl_rig_power_cycle(rig);
    assert_frames(zcl_rig_ask(rig, RIG_CLUSTER, "00 04 00 0000 0400"),
                  "18 04 01 0000 00 29 1400  0400 00 42 00");
    ck_assert_uint_eq(zcl_load(zcl_rig_server(rig)).length, 0);
}
END_TEST

START_TEST(tshark_reads_the_same_exchanges)
{
    static const struct {
        const char *filter;
        unsigned count;
    } judgements[] = {
        {"zbee_zcl.cmd.id == 0x01 && zbee_zcl.attr.int16 == 20 && zbee_zcl.attr.uint32 == 0x01020304", 1},
        {"zbee_zcl.cmd.id == 0x04 && zbee_zcl.attr.status == 0x8d && zbee_zcl.attr.status == 0x88", 1},
        {"zbee_zcl.cmd.id == 0x09 && zbee_zcl.attr.minint == 1 && zbee_zcl.attr.maxint == 60", 1},
        {"zbee_zcl.cmd.id == 0x0d && zbee_zcl.attr.id == 0xfffd", 1},
        {"zbee_zcl.cmd.id == 0x0b && zbee_zcl.attr.status == 0x83 && zbee_zcl.cmd.mc == 0x1234", 1},
        /* Wireshark 4.0 expects a value in each record of Discover Attributes Extended Response. */
        {"_ws.malformed && zbee_nwk.src != 0 && !(zbee_zcl.cmd.id == 0x16)", 0}};
    g_autoptr(scratch) folder = scratch_new();
    g_autoptr(zcl_rig) rig = zcl_rig_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(well_formed); i++) {
        converse(rig, well_formed[i]);
        zcl_reset(rig->device->stack);
    }
    simulation_write_capture(rig->run, scratch_path(folder, "trace.pcap"));
    for (size_t i = 0; i < G_N_ELEMENTS(judgements); i++) {
        unsigned count = tshark_count(scratch_path(folder, "trace.pcap"), "000102030405060708090a0b0c0d0e0f",
                                      judgements[i].filter);
        ck_assert_msg(count == judgements[i].count, "%u frames match %s", count, judgements[i].filter);
    }
}
END_TEST

void zcl_global_test(Suite *suite)
{
    TCase *tests = test_case(suite, "global");
    tcase_add_test(tests, global_commands_are_answered_as_specified);
    tcase_add_test(tests, zcl8_translates_status_codes);
    tcase_add_test(tests, broadcasts_earn_responses_but_no_default_response);
    tcase_add_test(tests, the_broadcast_endpoint_reaches_only_endpoints_with_the_cluster);
    tcase_add_test(tests, a_read_fills_one_packet_unless_one_value_needs_more);
    tcase_add_test(tests, only_persistent_attributes_survive_a_power_cycle_and_none_a_reset);
    TCase *judged = test_heavy_case(suite, "programs");
    tcase_add_test(judged, tshark_reads_the_same_exchanges);
}

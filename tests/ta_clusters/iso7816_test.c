/* The reader of the ISO 7816 tunnel against cards that speak bytes written from TA A.11. */
#include "ta_clusters/iso7816/iso7816.h"
#include "tests/support/scripted_peer.h"

static const char office[] = "version: 1\nduration: 1min\n"
                             "nodes:\n"
                             "  reader: {role: coordinator, position: [0, 0]}\n"
                             "  first: {role: end_device, position: [5, 0]}\n"
                             "  second: {role: end_device, position: [0, 5]}\n";

static simulation *run;
static scripted_peer *first, *second;
static zcl_cluster *reader;

static void set_up(void)
{
    run = simulation_start(office, NULL);
    reader = zcl_add_cluster(simulation_node(run, "reader")->endpoint, &iso7816_cluster, ZCL_SERVER, NULL, 0);
    first = scripted_peer_new(run, "first", "reader", ISO7816_CLUSTER);
    second = scripted_peer_new(run, "second", "reader", ISO7816_CLUSTER);
}

static void tear_down(void)
{
    simulation_free(run);
    scripted_peer_free(first);
    scripted_peer_free(second);
}

START_TEST(a_reader_holds_one_card)
{
    assert_answer(first, "00 01 00 0100", "18 01 01 0100 00 20 00");
    assert_answer(first, "01 02 02", "18 02 0b 02 01");
    assert_answer(first, "01 03 01", "18 03 0b 01 00");
    assert_answer(second, "00 01 00 0100", "18 01 01 0100 00 20 01");
    assert_answer(second, "11 02 01", "18 02 0b 01 01");
    assert_answer(second, "01 03 02", "18 03 0b 02 01");
    assert_answer(first, "01 04 01", "18 04 0b 01 01");
    assert_answer(first, "01 05 02", "18 05 0b 02 00");
    assert_answer(second, "11 04 01", "");
    ck_assert_int_eq(zcl_get_number(reader, ISO7816_STATUS), ISO7816_BUSY);
    assert_answer(first, "00 06 02 0100 20 00", "18 06 04 88 0100");
}
END_TEST

START_TEST(apdus_pass_only_while_the_card_is_in)
{
    const zcl_octets select_master_file = ZCL_TEXT("\x00\xa4\x00\x00\x02\x3f\x00");
    const zcl_request request = {.use_sequence = true, .sequence = 9};
    ck_assert_int_eq(iso7816_send_to_card(reader, select_master_file, &request), ZCL_FAILURE);
    assert_answer(first, "01 01 00 02 9000", "18 01 0b 00 01");
    scripted_say(first, "11 02 01");
    ck_assert_int_eq(iso7816_send_to_card(reader, select_master_file, &request), ZCL_SUCCESS);
    scripted_wait(first, SIM_MS(30));
    assert_heard(first, "09 09 00 07 00a40000023f00");
    assert_answer(first, "01 03 00 02 9000", "18 03 0b 00 00");
    assert_answer(first, "01 04 00 02 90", "18 04 0b 00 80");
    assert_answer(second, "01 01 00 02 9000", "18 01 0b 00 01");
    uint8_t too_long[ISO7816_MAX_APDU + 1] = {0};
    ck_assert_int_ne(iso7816_send_to_card(reader, (zcl_octets){too_long, sizeof too_long}, &request),
                     ZCL_SUCCESS);
    iso7816_eject(reader);
    assert_answer(first, "01 05 00 02 9000", "18 05 0b 00 01");
}
END_TEST

void iso7816_test(Suite *suite)
{
    TCase *tests = test_case(suite, "bytes");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_reader_holds_one_card);
    tcase_add_test(tests, apdus_pass_only_while_the_card_is_in);
}

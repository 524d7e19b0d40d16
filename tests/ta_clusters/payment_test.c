/* Each side of the Payment cluster against a peer that speaks bytes written from TA A.4. */
#include "ta_clusters/payment/payment.h"
#include "tests/support/scripted_peer.h"

static const char shop[] = "version: 1\nduration: 10min\n"
                           "nodes:\n"
                           "  device: {role: coordinator, position: [0, 0]}\n"
                           "  tool: {role: router, position: [5, 0]}\n";

/* User aa bb of type 3 wants good 01 00 of service 0. It costs 1.00 euro, at 2010-01-01 00:00:00. */
#define ORDER " 02 aabb 0300 0000 02 0100"
#define FIRST_SERIAL " 06 0000 01000000"
#define SECOND_SERIAL " 06 0000 02000000"
#define SALE " d2030000 02 64000000 06 100101000000"

static simulation *run;
static scripted_peer *tool;
static zcl_cluster *cluster;
static unsigned transfers, endings;
static payment_outcome outcome;

static void on_event(void *context, zcl_cluster *source, int event, const void *data)
{
    (void)context;
    (void)source;
    if (event == PAYMENT_TRANSFER_WANTED) {
        transfers++;
        *((const payment_transfer_request *)data)->taken = true;
    } else if (event == PAYMENT_PURCHASE_ENDED) {
        endings++;
        outcome = ((const payment_result *)data)->outcome;
    }
}

static void install(zcl_side side, bool with_bank)
{
    static const zcl_listener bank = {.event = on_event};
    cluster = zcl_add_cluster(simulation_node(run, "device")->endpoint, &payment_cluster, side, NULL, 0);
    if (with_bank)
        zcl_listen(cluster, &bank, NULL);
}

static void start(const char *security, zcl_side side, bool with_bank)
{
    run = simulation_start(shop, security, NULL);
    tool = scripted_peer_new(run, "tool", "device", PAYMENT_CLUSTER);
    transfers = endings = 0;
    install(side, with_bank);
}

static void power_cycle(zcl_side side)
{
    simulation_power_cycle(run, "device");
    install(side, true);
    scripted_wait(tool, SIM_MS(100));
}

static void transfer(uint8_t status)
{
    payment_transferred(cluster, (zcl_octets)ZCL_TEXT("\0\0\1\0\0\0"), (payment_transfer){0x1234, status});
    scripted_wait(tool, SIM_MS(30));
}

static void tear_down(void)
{
    simulation_free(run);
    scripted_peer_free(tool);
}

#define OPEN "network.security=none"

START_TEST(a_seller_charges_once_however_often_it_is_asked)
{
    start(OPEN, ZCL_SERVER, true);
    assert_answer(tool, "01 20 00" ORDER, "");
    assert_answer(tool, "01 20 00" ORDER, "");
    assert_answer(tool, "01 21 00" ORDER, "19 21 02 00 ff");
    transfer(PAYMENT_OK);
    assert_heard(tool, "19 20 00" FIRST_SERIAL SALE "3412 00");
    assert_answer(tool, "00 01 00 0000 3100 3300",
                  "18 01 01 0000 00 41 02 aabb 3100 00 41" FIRST_SERIAL "3300 00 21 3412");
    power_cycle(ZCL_SERVER);
    assert_answer(tool, "01 20 00" ORDER, "19 20 00" FIRST_SERIAL SALE "3412 00");
    assert_answer(tool, "01 1f 00" ORDER, "19 1f 02 00 ff");
    ck_assert_uint_eq(transfers, 1);
    assert_answer(tool, "01 21 00" ORDER, "");
    ck_assert_uint_eq(transfers, 2);
}
END_TEST

START_TEST(a_seller_without_a_bank_defers_the_transfer)
{
    start(OPEN, ZCL_SERVER, false);
    assert_answer(tool, "01 20 00" ORDER, "19 20 00" FIRST_SERIAL SALE "0100 00");
}
END_TEST

START_TEST(a_seller_takes_the_buyers_word_once)
{
    start(OPEN, ZCL_SERVER, true);
    assert_answer(tool, "01 01 01" ORDER, "19 01 01" FIRST_SERIAL SALE);
    assert_answer(tool, "01 01 01" ORDER, "19 01 01" FIRST_SERIAL SALE);
    assert_answer(tool, "01 02 02" SECOND_SERIAL "3412 00", "19 02 02" SECOND_SERIAL "01");
    power_cycle(ZCL_SERVER);
    assert_answer(tool, "01 03 02" FIRST_SERIAL "3412 00", "19 03 02" FIRST_SERIAL "00");
    assert_answer(tool, "01 04 02" FIRST_SERIAL "3412 01", "19 04 02" FIRST_SERIAL "00");
    assert_answer(tool, "01 05 01" ORDER, "19 05 01" SECOND_SERIAL SALE);
    assert_answer(tool, "01 06 02" SECOND_SERIAL "3512 01", "19 06 02" SECOND_SERIAL "ff");
    ck_assert_uint_eq(transfers, 0);
}
END_TEST

START_TEST(incorrect_data_aborts_the_sale)
{
    start(OPEN, ZCL_SERVER, true);
    assert_answer(tool, "01 01 01 02 aabb 0300 0000 02 0900", "19 01 02" FIRST_SERIAL "01");
    assert_answer(tool, "01 02 02" FIRST_SERIAL "3412 00", "19 02 02" FIRST_SERIAL "01");
    assert_answer(tool, "01 03 00 02 aabb 0300 0500 02 0100", "19 03 02" SECOND_SERIAL "01");
    ck_assert_int_eq(zcl_get_number(cluster, PAYMENT_STATUS), PAYMENT_INCORRECT_DATA);
    ck_assert_uint_eq(transfers, 0);
}
END_TEST

START_TEST(invalid_frames_sell_nothing)
{
    start(OPEN, ZCL_SERVER, true);
    assert_answer(tool, "01 01 00 02 aabb 0300 0000 02 01", "18 01 0b 00 80");
    assert_answer(tool, "01 02 01 02 aabb 03", "18 02 0b 01 80");
    assert_answer(tool, "01 03 02" FIRST_SERIAL "3412", "18 03 0b 02 80");
    assert_answer(tool, "01 04 02" FIRST_SERIAL "3412 02", "18 04 0b 02 85");
    assert_answer(tool, "01 05 03", "18 05 0b 03 81");
    assert_answer(tool, "01 06 01" ORDER, "19 06 01" FIRST_SERIAL SALE);
}
END_TEST

START_TEST(the_network_key_alone_buys_nothing)
{
    start("network.security=network", ZCL_SERVER, true);
    assert_answer(tool, "01 01 00" ORDER, "18 01 0b 00 7e");
    ck_assert_uint_eq(transfers, 0);
}
END_TEST

static void buy(payment_method method)
{
    payment_purchase wanted = {simulation_node(run, "tool")->ieee_address,
                               1,
                               method,
                               {ZCL_TEXT("\xaa\xbb"), 3, 0, ZCL_TEXT("\x01\x00")},
                               .patience = {STACK_SECONDS(1), 2}};
    ck_assert_int_eq(payment_buy(cluster, &wanted), ZCL_SUCCESS);
    ck_assert_int_eq(payment_buy(cluster, &wanted), ZCL_FAILURE);
    scripted_wait(tool, SIM_MS(300));
}

START_TEST(a_buyer_repeats_an_unsettled_order)
{
    start(OPEN, ZCL_CLIENT, true);
    buy(PAYMENT_BY_SELLER);
    assert_heard(tool, "01 01 00" ORDER);
    assert_answer(tool, "19 01 00" FIRST_SERIAL SALE "3412", "10 01 0b 00 80");
    scripted_wait(tool, SIM_SECONDS(3));
    assert_heard(tool, "01 01 00" ORDER);
    ck_assert(endings == 1 && outcome == PAYMENT_UNSETTLED);
    power_cycle(ZCL_CLIENT);
    buy(PAYMENT_BY_SELLER);
    assert_heard(tool, "01 01 00" ORDER);
    scripted_say(tool, "19 01 00" FIRST_SERIAL SALE "3412 00");
    scripted_say(tool, "19 01 00" FIRST_SERIAL SALE "3412 00");
    ck_assert(endings == 2 && outcome == PAYMENT_BOUGHT);
    buy(PAYMENT_BY_SELLER);
    assert_heard(tool, "01 02 00" ORDER);
    scripted_say(tool, "19 02 02" SECOND_SERIAL "01");
    ck_assert(endings == 3 && outcome == PAYMENT_ABORTED);
}
END_TEST

START_TEST(a_buyer_transfers_once)
{
    start(OPEN, ZCL_CLIENT, true);
    buy(PAYMENT_BY_BUYER);
    assert_heard(tool, "01 01 01" ORDER);
    scripted_say(tool, "19 01 01" FIRST_SERIAL SALE);
    scripted_say(tool, "19 01 01" FIRST_SERIAL SALE);
    transfer(PAYMENT_OK);
    assert_heard(tool, "01 02 02" FIRST_SERIAL "3412 00");
    power_cycle(ZCL_CLIENT);
    buy(PAYMENT_BY_BUYER);
    assert_heard(tool, "01 02 02" FIRST_SERIAL "3412 00");
    scripted_say(tool, "19 02 02" FIRST_SERIAL "00");
    ck_assert(transfers == 1 && endings == 1 && outcome == PAYMENT_BOUGHT);
}
END_TEST

void payment_test(Suite *suite)
{
    TCase *tests = test_case(suite, "bytes");
    tcase_add_checked_fixture(tests, NULL, tear_down);
    tcase_add_test(tests, a_seller_charges_once_however_often_it_is_asked);
    tcase_add_test(tests, a_seller_without_a_bank_defers_the_transfer);
    tcase_add_test(tests, a_seller_takes_the_buyers_word_once);
    tcase_add_test(tests, incorrect_data_aborts_the_sale);
    tcase_add_test(tests, invalid_frames_sell_nothing);
    tcase_add_test(tests, the_network_key_alone_buys_nothing);
    tcase_add_test(tests, a_buyer_repeats_an_unsettled_order);
    tcase_add_test(tests, a_buyer_transfers_once);
}

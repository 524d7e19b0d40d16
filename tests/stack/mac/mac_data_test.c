/* Expected times are sums of the standard's: assessment 128 us, turnaround 192, backoff period 320, 32 per
 * byte after 6 bytes of PHY header, acknowledgement 192 + 352, its timeout 864, spaces 192 and 640. A frame
 * with one byte of payload lasts 576 us. */
#include "tests/support/mac_bench.h"

#define TO_US "6188 55 3412 0100 0200 bb"
#define TO_ALL "4188 56 3412 ffff 0200 cc"

static void draw_backoffs(mac_bench *bench, uint32_t periods)
{
    bench->port->draws[STACK_RANDOM_BACKOFF] = periods;
}

START_TEST(a_unicast_is_confirmed_when_its_acknowledgement_ends)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    draw_backoffs(bench, 2);
    fake_port_run_to(bench->port, STACK_SECONDS(100000));
    ck_assert_int_eq(mac_bench_send(bench, 0x0002, 1), MAC_SUCCESS);
    ck_assert_int_eq(bench->port->tags_held, 1);
    fake_port_run_to(bench->port, STACK_SECONDS(100001));
    assert_mac_sent(bench, 0, STACK_SECONDS(100000) + 640 + 128 + 192, "6188 00 3412 0200 0100 aa");
    ck_assert_uint_eq(fake_port_sent(bench->port, 0)->tag, 7);
    assert_mac_log(bench, "100000002080 confirm 00; ");
    ck_assert_int_eq(bench->port->tags_held, 0);
    ck_assert(!bench->port->awaiting_ack && !bench->port->timers);
}
END_TEST

START_TEST(a_saturated_link_has_a_mean_cycle_of_6880_us)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    for (int i = 0; i < 10; i++)
        mac_bench_send(bench, 0x0002, MAC_MAX_PAYLOAD);
    for (uint32_t periods = 0; periods < 8; periods++) {
        draw_backoffs(bench, periods);
        while (bench->port->sent->len < periods + 2)
            fake_port_run_to(bench->port, bench->port->now + 100);
    }
    ck_assert_int_eq(fake_port_sent(bench->port, 8)->start - fake_port_sent(bench->port, 0)->start, 8 * 6880);
}
END_TEST

static const struct {
    uint16_t destination;
    size_t payload;
    stack_time gap;
} spaces[] = {{MAC_BROADCAST, 7, 192}, {MAC_BROADCAST, 8, 640}, {2, 7, 544 + 192}, {2, 8, 544 + 640}};

START_TEST(channel_access_begins_after_the_inter_frame_space)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    draw_backoffs(bench, 1);
    mac_bench_send(bench, spaces[_i].destination, spaces[_i].payload);
    mac_bench_send(bench, 0x0002, 1);
    fake_port_run_to(bench->port, 10000);
    ck_assert_int_eq(fake_port_sent(bench->port, 1)->start - fake_port_sent(bench->port, 0)->end,
                     spaces[_i].gap + 320 + 128 + 192);
}
END_TEST

START_TEST(a_frame_requested_during_the_space_waits_for_the_rest_of_it)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    mac_bench_send(bench, MAC_BROADCAST, 8);
    fake_port_run_to(bench->port, 1120 + 500);
    mac_bench_send(bench, MAC_BROADCAST, 1);
    fake_port_run_to(bench->port, 10000);
    assert_mac_sent(bench, 1, 1120 + 640 + 320, "4188 01 3412 ffff 0100 aa");
}
END_TEST

static const struct {
    uint8_t min_be, max_be, max_csma_backoffs;
    stack_time periods;
} longest_backoffs[] = {{3, 5, 4, 7 + 15 + 31 + 31 + 31},
                        {0, 5, 4, 0 + 1 + 3 + 7 + 15},
                        {3, 3, 4, 5 * 7},
                        {3, 5, 0, 7},
                        {7, 8, 5, 127 + 5 * 255}};

START_TEST(backoffs_reach_their_top_value_and_grow_until_access_fails)
{
    g_autoptr(mac_bench) bench = mac_bench_sleepy();
    bench->config.mac.min_be = longest_backoffs[_i].min_be;
    bench->config.mac.max_be = longest_backoffs[_i].max_be;
    bench->config.mac.max_csma_backoffs = longest_backoffs[_i].max_csma_backoffs;
    draw_backoffs(bench, UINT32_MAX);
    bench->port->busy_assessments = 99;
    mac_bench_send(bench, 0x0000, 1);
    stack_time end = longest_backoffs[_i].periods * 320 + (longest_backoffs[_i].max_csma_backoffs + 1) * 128;
    fake_port_run_to(bench->port, end - 1);
    assert_mac_log(bench, "");
    fake_port_run_to(bench->port, end);
    assert_contains(bench->log->str, "confirm e1");
    ck_assert_uint_eq(bench->port->sent->len, 0);
    ck_assert_uint_eq(bench->port->dropped[DROP_CHANNEL_BUSY], 1);
    ck_assert_msg(!bench->port->listening, "a sleepy node's receiver stayed on");
}
END_TEST

START_TEST(retries_repeat_the_same_bytes_until_they_run_out)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    bench->config.mac.max_frame_retries = (uint8_t)_i;
    bench->port->peers_acknowledge = false;
    mac_bench_send(bench, 0x0002, 1);
    stack_time attempt = 320 + 576 + 864;
    fake_port_run_to(bench->port, (_i + 1) * attempt - 1);
    assert_mac_log(bench, "");
    fake_port_run_to(bench->port, (_i + 1) * attempt);
    assert_contains(bench->log->str, "confirm e9");
    ck_assert_int_eq(bench->port->sent->len, _i + 1);
    for (int i = 0; i <= _i; i++)
        assert_mac_sent(bench, (size_t)i, i * attempt + 320, "6188 00 3412 0200 0100 aa");
    ck_assert_uint_eq(bench->port->dropped[DROP_NO_ACK], 1);
}
END_TEST

START_TEST(a_retry_starts_channel_access_afresh)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    draw_backoffs(bench, UINT32_MAX);
    bench->port->busy_assessments = 1;
    bench->port->acks_to_lose = 1;
    mac_bench_send(bench, 0x0002, 1);
    fake_port_run_to(bench->port, 100000);
    ck_assert_int_eq(fake_port_sent(bench->port, 0)->start, (7 + 15) * 320 + 2 * 128 + 192);
    ck_assert_int_eq(fake_port_sent(bench->port, 1)->start - fake_port_sent(bench->port, 0)->end,
                     864 + 7 * 320 + 320);
    assert_contains(bench->log->str, "confirm 00");
}
END_TEST

START_TEST(an_acknowledgement_is_known_by_type_and_sequence_number_alone)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    bench->port->peers_acknowledge = false;
    mac_bench_send(bench, 0x0002, 1);
    mac_bench_hear(bench, 1440, "0200 01");
    mac_bench_hear(bench, 1500, "4188 00 3412 ffff 0200 cc");
    mac_bench_hear(bench, 1759, "0200 00");
    assert_mac_log(bench, "1500 data 0002>ffff cc; 1759 confirm 00; ");
}
END_TEST

START_TEST(broadcasts_neither_ask_for_acknowledgements_nor_get_them)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    mac_bench_send(bench, MAC_BROADCAST, 1);
    mac_bench_hear(bench, 5000, TO_ALL);
    mac_bench_hear(bench, 6000, "6188 57 3412 ffff 0200 dd");
    mac_bench_send(bench, 0x8001, 1);
    fake_port_run_to(bench->port, 20000);
    assert_mac_log(bench,
                   "896 confirm 00; 5000 data 0002>ffff cc; 6000 data 0002>ffff dd; 7440 confirm 00; ");
    assert_mac_sent(bench, 0, 320, "4188 00 3412 ffff 0100 aa");
    assert_mac_sent(bench, 1, 6320, "6188 01 3412 0180 0100 aa");
    ck_assert_uint_eq(bench->port->sent->len, 2);
}
END_TEST

static void relay(mac_bench *bench)
{
    mac_bench_send(bench, 0x0003, 1);
}

START_TEST(a_relay_acknowledges_before_it_forwards)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    bench->on_indication = relay;
    draw_backoffs(bench, 1);
    mac_bench_hear(bench, 1000, TO_US);
    fake_port_run_to(bench->port, 10000);
    assert_mac_sent(bench, 0, 1192, "0200 55");
    ck_assert_uint_eq(fake_port_sent(bench->port, 0)->tag, STACK_NO_TAG);
    assert_mac_sent(bench, 1, 1544 + 192 + 320 + 320, "6188 00 3412 0300 0100 aa");
}
END_TEST

/* Our backoff ends at 960, and the assessment would end at 1088. */
static const struct {
    stack_time heard, ours;
    unsigned busy;
} interruptions[] = {{100, 960 + 320, 0},          /* all over within the backoff */
                     {300, 844 + 192 + 320, 0},    /* the receiver is still turning round */
                     {900, 1444 + 192 + 320, 0},   /* the acknowledgement is still on the air */
                     {1000, 1000 + 960 + 320, 1}}; /* it cuts the assessment short */

START_TEST(an_acknowledgement_comes_before_our_own_channel_access)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    draw_backoffs(bench, 3);
    mac_bench_send(bench, 0x0003, 1);
    mac_bench_hear(bench, interruptions[_i].heard, TO_US);
    fake_port_run_to(bench->port, 10000);
    assert_mac_sent(bench, 0, interruptions[_i].heard + 192, "0200 55");
    assert_mac_sent(bench, 1, interruptions[_i].ours, "6188 00 3412 0300 0100 aa");
    ck_assert_uint_eq(bench->port->observed[OBSERVED_MAC_BUSY], interruptions[_i].busy);
}
END_TEST

START_TEST(an_acknowledgement_does_not_wait_for_our_inter_frame_space)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    mac_bench_send(bench, MAC_BROADCAST, 8);
    mac_bench_send(bench, MAC_BROADCAST, 1);
    mac_bench_hear(bench, 1120 + 600, TO_US);
    fake_port_run_to(bench->port, 10000);
    assert_mac_sent(bench, 1, 1720 + 192, "0200 55");
    assert_mac_sent(bench, 2, 1720 + 544 + 192 + 320, "4188 01 3412 ffff 0100 aa");
}
END_TEST

START_TEST(acknowledging_others_does_not_reset_our_retries)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    bench->port->peers_acknowledge = false;
    mac_bench_send(bench, 0x0003, 1);
    mac_bench_hear(bench, 1700, TO_US);
    assert_mac_log(bench, "1700 data 0002>0001 bb; ");
    mac_bench_hear(bench, 4150, "6188 56 3412 0100 0200 bb");
    fake_port_run_to(bench->port, 100000);
    assert_mac_sent(bench, 2, 1700 + 544 + 192 + 320, "6188 00 3412 0300 0100 aa");
    ck_assert_uint_eq(bench->port->observed[OBSERVED_MAC_TRANSMITTED], 4);
    ck_assert_uint_eq(bench->port->observed[OBSERVED_MAC_ACK_SENT], 2);
    assert_contains(bench->log->str, "confirm e9");
}
END_TEST

START_TEST(a_retransmission_is_acknowledged_but_not_handed_up)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    mac_bench_hear(bench, 1000, TO_US);
    mac_bench_hear(bench, 3000, "6188 55 3412 0100 0300 bb"); /* another sender */
    mac_bench_hear(bench, 5000, TO_US);
    assert_mac_log(bench, "1000 data 0002>0001 bb; 3000 data 0003>0001 bb; ");
    mac_bench_hear(bench, 7000, "6188 55 3412 0100 0300 ee"); /* the same number on other bytes */
    mac_bench_hear(bench, 300000, TO_US);                     /* late enough for the number to have wrapped */
    assert_mac_log(bench, "7000 data 0003>0001 ee; 300000 data 0002>0001 bb; ");
    ck_assert_uint_eq(bench->port->sent->len, 5);
    ck_assert_uint_eq(bench->port->observed[OBSERVED_MAC_DUPLICATE], 1);
}
END_TEST

START_TEST(the_duplicate_table_forgets_its_least_recent_sender)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    bench->config.mac.duplicate_table_size = (uint16_t)_i;
    mac_bench_hear(bench, 1000, TO_US);
    mac_bench_hear(bench, 3000, "6188 55 3412 0100 0300 bb");
    mac_bench_hear(bench, 5000, "6188 55 3412 0100 0400 bb");
    mac_bench_hear(bench, 7000, "6188 55 3412 0100 0300 bb");
    mac_bench_hear(bench, 9000, TO_US);
    ck_assert_int_eq(bench->port->observed[OBSERVED_MAC_DUPLICATE], MAX(_i - 1, 0));
}
END_TEST

START_TEST(processing_delays_frames_in_turn_but_not_their_acknowledgements)
{
    g_autoptr(mac_bench) bench = mac_bench_router(5000);
    bench->config.mac.receive_queue_size = 2;
    mac_bench_hear(bench, 1000, TO_US);
    mac_bench_hear(bench, 3000, TO_ALL);
    mac_bench_hear(bench, 4000, "6188 57 3412 0100 0200 dd");
    ck_assert_uint_eq(bench->port->dropped[DROP_MAC_RECEIVE_QUEUE_FULL], 1);
    ck_assert_int_eq(bench->port->tags_held, 2);
    mac_bench_hear(bench, 7000, "6188 57 3412 0100 0200 dd"); /* its retransmission finds room */
    mac_bench_hear(bench, 20000, TO_ALL);
    assert_mac_log(bench, "6000 data 0002>0001 bb; 11000 data 0002>ffff cc; 16000 data 0002>0001 dd; ");
    assert_mac_sent(bench, 0, 1192, "0200 55");
    assert_mac_sent(bench, 1, 4192, "0200 57");
}
END_TEST

static void send_another(void *context, G_GNUC_UNUSED mac_status status)
{
    ck_assert_int_eq(mac_bench_send(context, 0x0002, 1), MAC_SUCCESS);
}

START_TEST(a_full_queue_refuses_frames_until_a_confirm)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    bench->config.mac.queue_size = 2;
    ck_assert_int_eq(mac_bench_send(bench, 0x0002, MAC_MAX_PAYLOAD + 1), MAC_FRAME_TOO_LONG);
    mac_send(&bench->stack, &(mac_data_request){.destination = 2, .confirm = send_another, .context = bench});
    ck_assert_int_eq(mac_bench_send(bench, 0x0002, 1), MAC_SUCCESS);
    ck_assert_int_eq(mac_bench_send(bench, 0x0002, 1), MAC_TRANSACTION_OVERFLOW);
    ck_assert_uint_eq(bench->port->dropped[DROP_MAC_QUEUE_FULL], 1);
    ck_assert_uint_eq(bench->port->dropped[DROP_MAC_FRAME_TOO_LONG], 1);
    fake_port_run_to(bench->port, 100000);
    assert_mac_log(bench, "3040 confirm 00; 4672 confirm 00; ");
}
END_TEST

/* In the backoff, the assessment, the transmission, and the wait for its acknowledgement. */
static const stack_time moments[] = {100, 400, 800, 1500};

START_TEST(a_purged_frame_goes_no_further_and_is_not_confirmed)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    draw_backoffs(bench, 1);
    bench->port->peers_acknowledge = false;
    mac_bench_send(bench, 0x0002, 1);
    mac_bench_send(bench, 0x0002, 1);
    mac_bench_hold(bench, 0x0002, 1);
    mac_send(&bench->stack, &(mac_data_request){.destination = MAC_BROADCAST});
    fake_port_run_to(bench->port, moments[_i]);
    mac_purge(&bench->stack, bench);
    fake_port_run_to(bench->port, STACK_SECONDS(10));
    assert_mac_log(bench, "");
    ck_assert_uint_eq(bench->port->sent->len, _i < 2 ? 1 : 2);
    ck_assert_uint_eq(fake_port_sent(bench->port, bench->port->sent->len - 1)->psdu[2], 3);
    ck_assert_int_eq(bench->port->tags_held, 0);
}
END_TEST

START_TEST(a_reset_drops_everything_and_leaves_the_pan)
{
    g_autoptr(mac_bench) bench = mac_bench_router(5000);
    draw_backoffs(bench, 1);
    mac_bench_send(bench, 0x0002, 1);
    mac_bench_send(bench, 0x0002, 1);
    mac_bench_hold(bench, 0x0002, 1);
    mac_poll(&bench->stack, mac_bench_confirm, bench);
    mac_bench_hear(bench, 0, TO_ALL);
    fake_port_run_to(bench->port, moments[_i]);
    mac_reset(&bench->stack);
    mac_set_channel(&bench->stack, 20);
    ck_assert_uint_eq(bench->port->channel, _i == 0 ? 20 : 15);
    fake_port_run_to(bench->port, STACK_SECONDS(10));
    assert_mac_log(bench, "");
    ck_assert_uint_eq(bench->port->dropped[DROP_MAC_RESET], 5);
    ck_assert_int_eq(bench->port->tags_held, 0);
    ck_assert(!bench->port->listening && bench->port->channel == 20);
    ck_assert(bench->port->filter.pan_id == 0xFFFF && bench->port->filter.short_address == 0xFFFF);
}
END_TEST

START_TEST(frames_that_are_foreign_or_cut_short_are_not_handed_up)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    const char *const frames[] = {"",
                                  "4188 01 3412 ffff 02",
                                  "4188 01 ffff ffff 0200 bb",
                                  "01c8 01 ffff ffff 3412 1112131415161718 0b00",
                                  "4988 01 3412 ffff 0200 bb",
                                  "4788 01 3412 ffff 0200 bb",
                                  "4388 01 3412 ffff 0200",
                                  "0080 01 3412 0200 ffcf 00 00"};
    for (size_t i = 0; i < G_N_ELEMENTS(frames); i++)
        mac_bench_hear(bench, 0, frames[i]);
    fake_port_run_to(bench->port, STACK_SECONDS(1));
    assert_mac_log(bench, "");
    ck_assert_uint_eq(bench->port->sent->len, 0);
}
END_TEST

void mac_data_test(Suite *suite)
{
    TCase *tests = test_case(suite, "data service");
    tcase_add_test(tests, a_unicast_is_confirmed_when_its_acknowledgement_ends);
    tcase_add_test(tests, a_saturated_link_has_a_mean_cycle_of_6880_us);
    tcase_add_loop_test(tests, channel_access_begins_after_the_inter_frame_space, 0, G_N_ELEMENTS(spaces));
    tcase_add_test(tests, a_frame_requested_during_the_space_waits_for_the_rest_of_it);
    tcase_add_loop_test(tests, backoffs_reach_their_top_value_and_grow_until_access_fails, 0,
                        G_N_ELEMENTS(longest_backoffs));
    tcase_add_loop_test(tests, retries_repeat_the_same_bytes_until_they_run_out, 0, 4);
    tcase_add_test(tests, a_retry_starts_channel_access_afresh);
    tcase_add_test(tests, an_acknowledgement_is_known_by_type_and_sequence_number_alone);
    tcase_add_test(tests, broadcasts_neither_ask_for_acknowledgements_nor_get_them);
    tcase_add_test(tests, a_relay_acknowledges_before_it_forwards);
    tcase_add_loop_test(tests, an_acknowledgement_comes_before_our_own_channel_access, 0,
                        G_N_ELEMENTS(interruptions));
    tcase_add_test(tests, an_acknowledgement_does_not_wait_for_our_inter_frame_space);
    tcase_add_test(tests, acknowledging_others_does_not_reset_our_retries);
    tcase_add_test(tests, a_retransmission_is_acknowledged_but_not_handed_up);
    tcase_add_loop_test(tests, the_duplicate_table_forgets_its_least_recent_sender, 0, 4);
    tcase_add_test(tests, processing_delays_frames_in_turn_but_not_their_acknowledgements);
    tcase_add_test(tests, a_full_queue_refuses_frames_until_a_confirm);
    tcase_add_loop_test(tests, a_purged_frame_goes_no_further_and_is_not_confirmed, 0, G_N_ELEMENTS(moments));
    tcase_add_loop_test(tests, a_reset_drops_everything_and_leaves_the_pan, 0, G_N_ELEMENTS(moments));
    tcase_add_test(tests, frames_that_are_foreign_or_cut_short_are_not_handed_up);
}

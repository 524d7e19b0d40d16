/* Scans, beacons and association. A beacon request lasts 512 us, an association request 864, and the poll
 * for its response 768. */
#include "tests/support/mac_bench.h"

#include <inttypes.h>

#define BEACON_REQUEST "0308 70 ffff ffff 07"
#define DEVICE_ASKS "23c8 71 3412 0100 ffff 1112131415161718 01 8e"
#define DEVICE_POLLS "63c8 72 3412 0100 1112131415161718 04"
#define RESPONSE "63cc 20 cdab 0102030405060708 2122232425262728 02 "

enum {
    DWELL = 138240, /* exponent 3 */
    POLL_TIME = 320 + 864 + 544 + 491520
};

START_TEST(an_active_scan_asks_and_listens_on_each_channel)
{
    g_autoptr(mac_bench) bench = mac_bench_sleepy();
    mac_scan_active(&bench->stack, 1 << 11 | 1 << 26, 3, mac_bench_confirm, bench);
    mac_bench_hear(bench, 5000, "0080 01 cdab 0000 ffcf 00 00 0022");
    ck_assert(bench->port->filter.beacons && bench->port->filter.pan_id == 0xFFFF);
    mac_bench_hear(bench, 200000, "0080 02 3412 0500 ff0f 00 00");
    mac_bench_hear(bench, 210000, "4188 56 3412 ffff 0200 cc");
    fake_port_run_to(bench->port, STACK_SECONDS(1));
    assert_mac_sent(bench, 0, 320, "0308 00 ffff ffff 07");
    assert_mac_sent(bench, 1, 832 + DWELL + 320, "0308 01 ffff ffff 07");
    ck_assert(fake_port_sent(bench->port, 0)->channel == 11 && fake_port_sent(bench->port, 1)->channel == 26);
    assert_mac_log(bench, "5000 beacon 11 abcd:0000 coordinator open 0022; 200000 beacon 26 1234:0005 ; "
                          "278144 confirm 00; ");
    ck_assert(bench->port->channel == 15 && !bench->port->listening);
    ck_assert(!bench->port->filter.beacons && bench->port->filter.pan_id == 0x1234);
}
END_TEST

START_TEST(a_scan_lets_the_frame_in_progress_finish_and_holds_back_the_rest)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    mac_bench_send(bench, 0x0002, 1);
    mac_bench_send(bench, 0x0002, 1);
    mac_scan_active(&bench->stack, 1 << 20, 3, mac_bench_confirm, bench);
    fake_port_run_to(bench->port, STACK_SECONDS(1));
    assert_mac_sent(bench, 1, 1440 + 192 + 320, "0308 02 ffff ffff 07");
    assert_mac_sent(bench, 2, 2464 + DWELL + 320, "6188 01 3412 0200 0100 aa");
    for (size_t i = 0; i < 3; i++)
        ck_assert_uint_eq(fake_port_sent(bench->port, i)->channel, i == 1 ? 20 : 15);
}
END_TEST

START_TEST(scans_of_busy_channels_or_of_none_still_end)
{
    g_autoptr(mac_bench) bench = mac_bench_factory_new(0);
    bench->port->busy_assessments = 5;
    mac_scan_active(&bench->stack, 0x7FF, 3, mac_bench_confirm, bench);
    mac_scan_active(&bench->stack, 1 << 20, 3, mac_bench_confirm, bench);
    assert_mac_log(bench, "");
    fake_port_run_to(bench->port, STACK_SECONDS(1));
    assert_mac_log(bench, "0 confirm 00; 138880 confirm 00; ");
}
END_TEST

START_TEST(an_energy_scan_measures_each_channel_in_silence)
{
    g_autoptr(mac_bench) bench = mac_bench_factory_new(0);
    int8_t peaks[MAC_CHANNELS] = {0};
    bench->port->energy_dbm[0] = -90;
    bench->port->energy_dbm[1] = -70;
    bench->port->energy_dbm[9] = -55;
    mac_scan_energy(&bench->stack, 1 << 11 | 1 << 20, 4, peaks, mac_bench_confirm, bench);
    mac_bench_hear(bench, 5000, "0080 01 cdab 0000 ffcf 00 00");
    fake_port_run_to(bench->port, STACK_SECONDS(1));
    assert_mac_log(bench, "522240 confirm 00; ");
    ck_assert(peaks[0] == -90 && peaks[1] == 0 && peaks[9] == -55);
    ck_assert_uint_eq(bench->port->sent->len, 0);
}
END_TEST

START_TEST(a_measurement_left_over_from_before_a_reset_is_ignored)
{
    g_autoptr(mac_bench) bench = mac_bench_factory_new(0);
    int8_t peaks[MAC_CHANNELS] = {0};
    bench->port->energy_dbm[0] = -40;
    bench->port->energy_dbm[1] = -70;
    mac_scan_energy(&bench->stack, 1 << 11, 3, peaks, mac_bench_confirm, bench);
    fake_port_run_to(bench->port, 1000);
    mac_reset(&bench->stack);
    mac_scan_energy(&bench->stack, 1 << 12, 3, peaks, mac_bench_confirm, bench);
    fake_port_run_to(bench->port, STACK_SECONDS(1));
    assert_mac_log(bench, "276480 confirm 00; ");
    ck_assert(peaks[0] == 0 && peaks[1] == -70);
}
END_TEST

START_TEST(a_beacon_follows_a_random_wait_and_channel_access)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    mac_set_beacon_payload(&bench->stack, (const uint8_t[]){0x00, 0x22}, 2);
    bench->port->draws[STACK_RANDOM_MAC] = UINT32_MAX;
    bench->port->draws[STACK_RANDOM_BACKOFF] = 2;
    bench->port->busy_assessments = 1;
    mac_bench_hear(bench, 1000, BEACON_REQUEST);
    mac_bench_hear(bench, 9000, BEACON_REQUEST);
    fake_port_run_to(bench->port, 200000);
    assert_mac_sent(bench, 0, 1000 + 64000 + 2 * (640 + 128) + 192, "0080 00 3412 0100 ff0f 00 00 0022");

    bench->config.mac.beacon_jitter = 0;
    mac_start(&bench->stack, true);
    mac_set_association_permit(&bench->stack, true);
    mac_bench_hear(bench, 200000, BEACON_REQUEST);
    fake_port_run_to(bench->port, 300000);
    assert_mac_sent(bench, 1, 200000 + 640 + 320, "0080 01 3412 0100 ffcf 00 00 0022");
}
END_TEST

START_TEST(an_end_device_answers_neither_beacon_nor_association_requests)
{
    g_autoptr(mac_bench) bench = mac_bench_sleepy();
    mac_set_rx_on_when_idle(&bench->stack, true);
    mac_set_association_permit(&bench->stack, true);
    mac_bench_hear(bench, 1000, BEACON_REQUEST);
    mac_bench_hear(bench, 100000, DEVICE_ASKS);
    assert_mac_sent(bench, 0, 100192, "0200 71");
    assert_mac_log(bench, "");
}
END_TEST

START_TEST(a_coordinator_holds_its_response_for_the_devices_poll)
{
    g_autoptr(mac_bench) bench = mac_bench_router(0);
    mac_bench_hear(bench, 1000, DEVICE_ASKS);
    mac_set_association_permit(&bench->stack, true);
    mac_bench_hear(bench, 5000, DEVICE_ASKS);
    mac_bench_hear(bench, 9000, DEVICE_ASKS);
    assert_mac_log(bench, "5000 associate 1817161514131211 8e 200; ");
    mac_associate_respond(&bench->stack, 0x1817161514131211, 0x4321, _i ? MAC_PAN_AT_CAPACITY : MAC_SUCCESS,
                          mac_bench_confirm, bench);
    mac_bench_hear(bench, 500000, DEVICE_POLLS);
    fake_port_run_to(bench->port, STACK_SECONDS(10));
    assert_mac_sent(bench, 3, 500192, "1200 72");
    assert_mac_sent(bench, 4, 501056,
                    _i ? "63cc 00 3412 1112131415161718 0102030405060708 02 ffff 01"
                       : "63cc 00 3412 1112131415161718 0102030405060708 02 2143 00");
    assert_mac_log(bench, "502656 confirm 00; ");
}
END_TEST

static void associated(void *context, mac_status status, uint16_t short_address, uint64_t coordinator)
{
    mac_bench *bench = context;
    mac_bench_confirm(bench, status);
    g_string_append_printf(bench->log, "%04x %" PRIx64, short_address, coordinator);
}

static mac_bench *associating_device(void)
{
    mac_bench *bench = mac_bench_factory_new(0);
    mac_associate(&bench->stack, &(mac_associate_request){20, 0xABCD, 0x0005, 0x80, associated, bench});
    return bench;
}

START_TEST(a_device_asks_sleeps_polls_and_takes_its_address)
{
    g_autoptr(mac_bench) bench = associating_device();
    fake_port_run_to(bench->port, POLL_TIME - 1);
    ck_assert(!bench->port->listening);
    bench->port->peers_have_pending = true;
    mac_bench_hear(bench, 500000, RESPONSE "2143 00");
    assert_mac_log(bench, "500000 confirm 00; 4321 2827262524232221");
    mac_poll(&bench->stack, NULL, NULL);
    fake_port_run_to(bench->port, STACK_SECONDS(1));
    assert_mac_sent(bench, 0, 320, "23c8 00 cdab 0500 ffff 0102030405060708 01 80");
    assert_mac_sent(bench, 1, POLL_TIME + 320, "63c8 01 cdab 0500 0102030405060708 04");
    assert_mac_sent(bench, 2, 500192, "0200 20");
    assert_mac_sent(bench, 3, 501056, "6388 02 cdab 0500 2143 04");
    ck_assert_uint_eq(fake_port_sent(bench->port, 0)->channel, 20);
    ck_assert(bench->port->filter.pan_id == 0xABCD && bench->port->filter.short_address == 0x4321);
}
END_TEST

/* While the poll awaits its acknowledgement, and in its retry's backoff and assessment. */
static const stack_time early[] = {1900, 2100, 2300};

START_TEST(a_response_that_overtakes_the_polls_acknowledgement_counts)
{
    g_autoptr(mac_bench) bench = associating_device();
    fake_port_run_to(bench->port, POLL_TIME);
    bench->port->peers_acknowledge = false;
    bench->port->draws[STACK_RANDOM_BACKOFF] = 1;
    mac_bench_hear(bench, POLL_TIME + early[_i], RESPONSE "2143 00");
    assert_contains(bench->log->str, "confirm 00; 4321");
    g_string_truncate(bench->log, 0);
    fake_port_run_to(bench->port, STACK_SECONDS(1));
    assert_mac_log(bench, "");
    assert_mac_sent(bench, 2, POLL_TIME + early[_i] + 192, "0200 20");
    ck_assert_uint_eq(bench->port->sent->len, 3);
    ck_assert(bench->port->filter.short_address == 0x4321 && !bench->port->listening);
}
END_TEST

static const struct {
    unsigned request_acks_lost, poll_acks_lost;
    bool pending;
    const char *response, *outcome;
} failures[] = {{4, 0, false, NULL, "8192 confirm e9; ffff 0"},
                {0, 4, false, NULL, "501056 confirm e9; ffff 0"},
                {0, 0, false, NULL, "494880 confirm eb; ffff 0"},
                {0, 0, true, NULL, "514400 confirm eb; ffff 0"},
                {0, 0, true, RESPONSE "2143", "514400 confirm eb; ffff 0"},
                {0, 0, true, RESPONSE "ffff 01", "500000 confirm 01; ffff 2827262524232221"}};

START_TEST(a_failed_association_leaves_no_pan)
{
    g_autoptr(mac_bench) bench = associating_device();
    bench->port->acks_to_lose = failures[_i].request_acks_lost;
    fake_port_run_to(bench->port, POLL_TIME);
    bench->port->acks_to_lose = failures[_i].poll_acks_lost;
    bench->port->peers_have_pending = failures[_i].pending;
    if (failures[_i].response)
        mac_bench_hear(bench, 500000, failures[_i].response);
    fake_port_run_to(bench->port, STACK_SECONDS(1));
    assert_mac_log(bench, failures[_i].outcome);
    ck_assert(bench->port->filter.pan_id == 0xFFFF && !bench->port->listening);
}
END_TEST

void mac_joining_test(Suite *suite)
{
    TCase *scans = test_case(suite, "scans");
    tcase_add_test(scans, an_active_scan_asks_and_listens_on_each_channel);
    tcase_add_test(scans, a_scan_lets_the_frame_in_progress_finish_and_holds_back_the_rest);
    tcase_add_test(scans, scans_of_busy_channels_or_of_none_still_end);
    tcase_add_test(scans, an_energy_scan_measures_each_channel_in_silence);
    tcase_add_test(scans, a_measurement_left_over_from_before_a_reset_is_ignored);
    tcase_add_test(scans, a_beacon_follows_a_random_wait_and_channel_access);
    TCase *association = test_case(suite, "association");
    tcase_add_test(association, an_end_device_answers_neither_beacon_nor_association_requests);
    tcase_add_loop_test(association, a_coordinator_holds_its_response_for_the_devices_poll, 0, 2);
    tcase_add_test(association, a_device_asks_sleeps_polls_and_takes_its_address);
    tcase_add_loop_test(association, a_response_that_overtakes_the_polls_acknowledgement_counts, 0,
                        G_N_ELEMENTS(early));
    tcase_add_loop_test(association, a_failed_association_leaves_no_pan, 0, G_N_ELEMENTS(failures));
}

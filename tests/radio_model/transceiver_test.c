#include "tests/support/radio_rig.h"

START_TEST(a_frame_takes_a_turnaround_and_its_airtime)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, 20, 30);
    rig_send(rig, 0, RIG_TO(1), 127);
    rig_wait(rig, 192 + 4255);
    ck_assert_uint_eq(rig->sent + rig->outcomes->len, 0);
    ck_assert_double_eq_tol(medium_get_totals(rig->medium).airtime_ratio, 4255.0 / 4447, 1e-12);
    rig_wait(rig, 1);
    ck_assert_uint_eq(rig->sent, 1);
    ck_assert_uint_eq(rig->outcomes->len, 1);
    const radio_frame *frame = &g_array_index(rig->started, radio_frame, 0);
    ck_assert_int_eq(frame->start, 192);
    ck_assert_uint_eq(frame->tag, 77);
    assert_hex(frame->psdu, 4, "01020300");
    ck_assert_int_eq(rig_outcome_of(rig, 0, 1)->signal.rssi_dbm, -79);
    ck_assert_int_eq(rig_outcome_of(rig, 0, 1)->signal.lqi, 200);
    ck_assert_int_eq(medium_lqi(rig->medium, 0, -100), 32);
    ck_assert_int_eq(medium_lqi(rig->medium, 0, -110), 0);
    ck_assert_int_eq(medium_lqi(rig->medium, 0, -30), 255);
}
END_TEST

START_TEST(a_sender_hears_again_a_turnaround_after_its_frame)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, 10);
    rig_send(rig, 0, RIG_NOBODY, 20);
    rig_wait(rig, 192 + 832 - _i);
    rig_exchange(rig, 1, RIG_TO(0));
    assert_outcome(rig, 1, 0, _i == 0 ? RIG_RECEIVED : RADIO_MISS_TRANSMITTING);
}
END_TEST

START_TEST(two_radios_can_pass_cca_and_still_collide)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, 9, -3);
    ck_assert(rig_is_clear(rig, 1));
    rig_send(rig, 1, RIG_TO(0), 50);
    ck_assert(rig_is_clear(rig, 2));
    rig_exchange(rig, 2, RIG_TO(0));
    assert_outcome(rig, 1, 0, RADIO_MISS_COLLISION);
    assert_outcome(rig, 2, 0, RADIO_MISS_LOCKED);
    ck_assert_uint_eq(rig_outcome_of(rig, 1, 0)->culprit, 2);
    ck_assert_uint_eq(rig_outcome_of(rig, 2, 0)->culprit, 1);
    medium_totals totals = medium_get_totals(rig->medium);
    ck_assert_uint_eq(totals.collisions, 2);
    ck_assert_double_eq_tol(totals.airtime_ratio, 1792.0 / 5256, 1e-12);
}
END_TEST

START_TEST(hidden_terminals_collide_and_the_stronger_first_frame_is_captured)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, 60, -100);
    uint32_t first = _i == 0 ? 1 : 2;
    rig_send(rig, first, RIG_TO(0), 100);
    rig_wait(rig, 1000);
    ck_assert(rig_is_clear(rig, 3 - first));
    rig_exchange(rig, 3 - first, RIG_TO(0));
    assert_outcome(rig, 1, 0, first == 1 ? RIG_RECEIVED : RADIO_MISS_LOCKED);
    assert_outcome(rig, 2, 0, RADIO_MISS_COLLISION);
}
END_TEST

START_TEST(a_frame_lost_to_another_is_not_put_down_to_acknowledging_that_one)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, 5, -10);
    rig_send(rig, 1, RIG_TO(0), 20);
    rig_wait(rig, 100);
    rig_send(rig, 2, RIG_TO(0), 20);
    rig_wait(rig, 924);
    assert_outcome(rig, 1, 0, RIG_RECEIVED);
    rig_exchange(rig, 0, RIG_NOBODY);
    assert_outcome(rig, 2, 0, RADIO_MISS_COLLISION);
    ck_assert_uint_eq(rig_outcome_of(rig, 2, 0)->culprit, 1);
}
END_TEST

START_TEST(interference_adds_up)
{
    g_autoptr(radio_rig) rig = rig_new();
    double far = rig_distance_for(-63);
    rig_start_line(rig, 0, rig_distance_for(-60), far, far, far, far, far, far);
    rig_send(rig, 1, RIG_TO(0), 127);
    rig_wait(rig, 10);
    for (uint32_t radio = 2; radio < (_i == 0 ? 3 : 8); radio++)
        rig_send(rig, radio, RIG_NOBODY, 127);
    rig_wait(rig, SIM_MS(5));
    assert_outcome(rig, 1, 0, _i == 0 ? RIG_RECEIVED : RADIO_MISS_COLLISION);
}
END_TEST

START_TEST(transmitting_ruins_a_reception_and_leaves_nothing_on_the_air)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, 5);
    rig_send(rig, 1, RIG_TO(0), 127);
    rig_wait(rig, 1000);
    medium_assess(rig->medium, 0);
    rig_exchange(rig, 0, RIG_TO(1));
    ck_assert_uint_eq(rig->assessed, 0);
    assert_outcome(rig, 1, 0, RADIO_MISS_TRANSMITTING);
    assert_outcome(rig, 0, 1, RADIO_MISS_TRANSMITTING);
    ck_assert(rig_is_clear(rig, 0));
}
END_TEST

START_TEST(the_channel_is_busy_by_energy_or_by_reception)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, rig_distance_for(-74), rig_distance_for(-76), rig_distance_for(-104),
                   rig_distance_for(-106));
    medium_listen(rig->medium, 1, false);
    medium_listen(rig->medium, 2, false);
    rig_send(rig, 0, RIG_NOBODY, 127);
    rig_wait(rig, 500);
    medium_listen(rig->medium, 1, true);
    medium_listen(rig->medium, 2, true);
    ck_assert(!rig_is_clear(rig, 1));
    ck_assert(rig_is_clear(rig, 2));
    ck_assert(!rig_is_clear(rig, 3));
    ck_assert(rig_is_clear(rig, 4));
    ck_assert(!rig_is_clear(rig, 0));
    scheduler_run_until(rig->events, 192 + 4256 - _i);
    ck_assert_int_eq(rig_is_clear(rig, 3), _i == 0);
}
END_TEST

START_TEST(an_energy_scan_finds_the_peak)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, 10, 100);
    medium_measure_energy(rig->medium, 0, SIM_MS(20));
    rig_exchange(rig, 1, RIG_NOBODY);
    rig_exchange(rig, 2, RIG_NOBODY);
    rig_exchange(rig, 0, RIG_NOBODY);
    rig_wait(rig, SIM_MS(5));
    ck_assert_int_eq(rig->measured.rssi_dbm, -70);
    medium_measure_energy(rig->medium, 0, SIM_MS(1));
    rig_wait(rig, SIM_MS(1));
    ck_assert_double_eq_tol(rig->measured.power_dbm, -100.4, 0.01);
}
END_TEST

START_TEST(every_miss_has_its_reason)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, 5, 5, 5, 5, 5000, 5, 5);
    medium_listen(rig->medium, 1, false);
    medium_set_power(rig->medium, 2, false);
    medium_set_channel(rig->medium, 3, 16);
    rig->lose_for = 4;
    const radio_miss_reason reasons[] = {RADIO_MISS_ASLEEP,        RADIO_MISS_POWERED_OFF,
                                         RADIO_MISS_OTHER_CHANNEL, RADIO_MISS_SCRIPTED,
                                         RADIO_MISS_WEAK_SIGNAL,   RIG_RECEIVED};
    for (uint32_t radio = 1; radio <= G_N_ELEMENTS(reasons); radio++) {
        rig_exchange(rig, 0, RIG_TO(radio));
        assert_outcome(rig, 0, radio, reasons[radio - 1]);
    }
    rig_exchange(rig, 0, RIG_TO(99));
    assert_outcome(rig, 0, RADIO_NOBODY, RADIO_MISS_NO_ADDRESSEE);

    g_array_set_size(rig->outcomes, 0);
    rig_exchange(rig, 0, RIG_BROADCAST);
    ck_assert_uint_eq(rig->outcomes->len, 5);
    ck_assert_uint_eq(rig_count(rig, RIG_RECEIVED), 2);
    ck_assert_uint_eq(medium_get_totals(rig->medium).misses[RADIO_MISS_ASLEEP], 2);
    ck_assert_uint_eq(medium_get_totals(rig->medium).collisions, 0);
}
END_TEST

START_TEST(a_scripted_loss_still_occupies_the_air)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, 5, 6);
    rig->lose_for = RADIO_EVERYBODY;
    rig_send(rig, 0, RIG_BROADCAST, 50);
    rig_wait(rig, 500);
    ck_assert(!rig_is_clear(rig, 1));
    rig_wait(rig, SIM_MS(5));
    ck_assert_uint_eq(rig_count(rig, RADIO_MISS_SCRIPTED), 2);
}
END_TEST

START_TEST(channels_do_not_disturb_each_other)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig->configs[2].channel = rig->configs[3].channel = 26;
    rig_start_line(rig, 0, 50, 1, 49);
    rig_send(rig, 1, RIG_BROADCAST, 50);
    rig_exchange(rig, 2, RIG_BROADCAST);
    ck_assert_uint_eq(rig_count(rig, RIG_RECEIVED), 2);
    ck_assert_double_eq_tol(medium_get_totals(rig->medium).channel_airtime_ratio[15], 832.0 / 5000, 1e-12);
}
END_TEST

START_TEST(filters_choose_who_is_told)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, 5, 6, 7);
    medium_set_filter(rig->medium, 2, &(radio_filter){0x4321, 1, 0xCD, true});
    medium_set_filter(rig->medium, 3, &(radio_filter){RIG_PAN, 1, 0xEF, false});
    medium_await_ack(rig->medium, 3, true);
    medium_set_promiscuous(rig->medium, 1, true);
    const struct {
        radio_destination destination;
        unsigned receivers; /* a bit each */
    } cases[] = {{RIG_TO(1), 2 | 8},
                 {{RADIO_TO_SHORT, 0x4321, 1}, 4},
                 {RIG_TO(3), 0},
                 {{RADIO_TO_EXTENDED, RADIO_ANY_PAN, 0xCD}, 4},
                 {{RADIO_TO_EXTENDED, RIG_PAN, 0xCD}, 0},
                 {RIG_BROADCAST, 2 | 8},
                 {{RADIO_TO_BROADCAST, RADIO_ANY_PAN, 0}, 2 | 4 | 8},
                 {{RADIO_TO_BEACON, 0, 0}, 4},
                 {{RADIO_TO_ACK, 0, 0}, 8},
                 {RIG_NOBODY, 0}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_array_set_size(rig->outcomes, 0);
        rig_exchange(rig, 0, cases[i].destination);
        unsigned receivers = 0;
        for (guint j = 0; j < rig->outcomes->len; j++) {
            const rig_outcome *outcome = &g_array_index(rig->outcomes, rig_outcome, j);
            receivers |= outcome->reason == RIG_RECEIVED ? 1U << outcome->receiver : 0;
        }
        ck_assert_msg(receivers == cases[i].receivers, "case %zu reached %x", i, receivers);
    }
    ck_assert_uint_eq(rig->overheard, G_N_ELEMENTS(cases));
}
END_TEST

START_TEST(only_the_answered_radio_misses_an_acknowledgement)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, 5, 6);
    rig_exchange(rig, 1, RIG_TO(0));
    medium_await_ack(rig->medium, 1, true);
    medium_await_ack(rig->medium, 2, true);
    rig->lose_for = RADIO_EVERYBODY;
    rig_exchange(rig, 0, (radio_destination){RADIO_TO_ACK, 0, 0});
    assert_outcome(rig, 0, 1, RADIO_MISS_SCRIPTED);
    ck_assert_uint_eq(rig->outcomes->len, 2);
}
END_TEST

START_TEST(losing_power_cuts_a_frame_short)
{
    g_autoptr(radio_rig) rig = rig_new();
    rig_start_line(rig, 0, 5, 6);
    medium_listen(rig->medium, 2, false);
    rig_send(rig, 0, RIG_TO(1), 127);
    rig_wait(rig, 1192);
    medium_set_power(rig->medium, 0, false);
    medium_listen(rig->medium, 2, true);
    ck_assert(rig_is_clear(rig, 2));
    ck_assert(!rig_is_clear(rig, 1)); /* it waits for the announced length */
    scheduler_run_until(rig->events, 10000);
    ck_assert_uint_eq(rig->sent + rig->outcomes->len, 0);
    ck_assert_double_eq_tol(medium_get_totals(rig->medium).airtime_ratio, 0.1, 1e-12);
    medium_set_power(rig->medium, 0, true);
    rig_exchange(rig, 0, RIG_TO(1));
    assert_outcome(rig, 0, 1, RIG_RECEIVED);
}
END_TEST

void transceiver_test(Suite *suite)
{
    TCase *tests = test_case(suite, "radios");
    tcase_add_test(tests, a_frame_takes_a_turnaround_and_its_airtime);
    tcase_add_loop_test(tests, a_sender_hears_again_a_turnaround_after_its_frame, 0, 2);
    tcase_add_test(tests, two_radios_can_pass_cca_and_still_collide);
    tcase_add_loop_test(tests, hidden_terminals_collide_and_the_stronger_first_frame_is_captured, 0, 2);
    tcase_add_test(tests, a_frame_lost_to_another_is_not_put_down_to_acknowledging_that_one);
    tcase_add_loop_test(tests, interference_adds_up, 0, 2);
    tcase_add_test(tests, transmitting_ruins_a_reception_and_leaves_nothing_on_the_air);
    tcase_add_loop_test(tests, the_channel_is_busy_by_energy_or_by_reception, 0, 2);
    tcase_add_test(tests, an_energy_scan_finds_the_peak);
    tcase_add_test(tests, every_miss_has_its_reason);
    tcase_add_test(tests, a_scripted_loss_still_occupies_the_air);
    tcase_add_test(tests, channels_do_not_disturb_each_other);
    tcase_add_test(tests, filters_choose_who_is_told);
    tcase_add_test(tests, only_the_answered_radio_misses_an_acknowledgement);
    tcase_add_test(tests, losing_power_cuts_a_frame_short);
}

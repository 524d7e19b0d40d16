/* Smart-card sessions through the iso7816 flow. */
#include "tests/support/simulation.h"

#define OFFICE                                                                                     \
    "version: 1\nduration: 5min\n"                                                                 \
    "nodes:\n"                                                                                     \
    "  reader: {role: coordinator, position: [0, 0]}\n"                                            \
    "  cards: {count: 2, role: end_device, placement: {type: ring, center: [0, 0], radius: 2m}}\n" \
    "traffic:\n"                                                                                   \
    "  login: {type: iso7816, from: cards, to: reader, start: 1s, stagger: 100ms, card_time: 200ms}\n"

START_TEST(a_card_waits_for_a_busy_reader)
{
    g_autoptr(simulation) run = simulation_run(OFFICE, "traffic.login.retry_delay=200ms", NULL);
    assert_result(run, "flows.login.delivered == 2");
    assert_result(run, "flows.login.apdus_answered == 8");
    assert_result(run, "flows.login.busy_refusals >= 2");
    assert_result(run, "flows.login.ejections == 0");
    assert_result(run, "flows.login.round_trip_ms.mean > 205");
    assert_result(run, "flows.login.round_trip_ms.mean < 220");
}
END_TEST

START_TEST(a_card_gives_up_on_a_busy_reader)
{
    g_autoptr(simulation) run = simulation_run(OFFICE, "traffic.login.attempts=1", NULL);
    assert_result(run, "flows.login.delivered == 1");
    assert_result(run, "flows.login.lost.reader_busy == 1");
}
END_TEST

START_TEST(the_longest_apdus_survive_loss_by_either_carrier)
{
    g_autoptr(simulation) run = simulation_run(
        OFFICE "events: [{at: 0s, drop: {probability: 3%}}]", "traffic.login.command_size=254",
        "traffic.login.response_size=254", "traffic.login.attempts=100",
        _i ? "traffic.login.long_apdus=partition" : "traffic.login.long_apdus=fragmentation", NULL);
    assert_result(run, "flows.login.delivered == 2");
    assert_result(run,
                  _i ? "nodes.reader.partition.reassembled == 8" : "nodes.reader.partition.reassembled == 0");
}
END_TEST

START_TEST(the_reader_frees_itself_of_a_dead_card)
{
    g_autoptr(simulation) run = simulation_run(OFFICE "events: [{at: 1300ms, power_off: 'cards[0]'}]",
                                               "traffic.login.timeout=3s", NULL);
    assert_result(run, "flows.login.lost.powered_off == 1");
    assert_result(run, "flows.login.ejections == 1");
    assert_result(run, "flows.login.delivered == 1");
}
END_TEST

START_TEST(the_presence_check_tells_a_slow_card_from_a_dead_one)
{
    g_autoptr(simulation) run = simulation_run(
        OFFICE "events: [{at: 25s, power_off: 'cards[0]'}]", "traffic.login.card_time=10s",
        "traffic.login.timeout=1h", "traffic.login.presence_check=1s", "traffic.login.stagger=1min", NULL);
    assert_result(run, "flows.login.ejections == 1");
    assert_result(run, "flows.login.apdus_answered == 6");
    assert_result(run, "flows.login.delivered == 1");
}
END_TEST

START_TEST(a_reader_that_restarts_is_free)
{
    g_autoptr(simulation) run = simulation_run(
        OFFICE "events: [{at: 1300ms, power_off: reader}, {at: 1400ms, power_on: reader}]", NULL);
    assert_result(run, "flows.login.lost.powered_off == 1");
    assert_result(run, "flows.login.delivered == 1");
}
END_TEST

START_TEST(a_session_needs_no_default_response)
{
    g_autoptr(simulation) run = simulation_run(OFFICE "events: [{at: 0s, drop: {command: DefaultResponse}}]",
                                               "traffic.login.stagger=1min", NULL);
    assert_result(run, "flows.login.delivered == 2");
}
END_TEST

START_TEST(a_refusal_counts_though_its_card_never_hears_it)
{
    g_autoptr(simulation) run = simulation_run(OFFICE "events: [{at: 0s, drop: {command: DefaultResponse}}]",
                                               "traffic.login.attempts=1", NULL);
    assert_result(run, "flows.login.delivered == 1");
    assert_result(run, "flows.login.busy_refusals == 1");
}
END_TEST

START_TEST(a_card_that_is_answered_too_late_has_timed_out)
{
    g_autoptr(simulation) run =
        simulation_run(OFFICE, "traffic.login.attempts=1", "traffic.login.stagger=1min",
                       "zcl.response_timeout=1ms", "nodes.reader.processing_delay=100ms", NULL);
    assert_result(run, "flows.login.lost.session_timed_out == 2");
}
END_TEST

START_TEST(a_reset_reader_does_not_eject_the_card_of_another_flow)
{
    g_autoptr(simulation) run = simulation_start(
        OFFICE "  sign: {type: iso7816, from: 'cards[1]', to: reader, start: 20s, card_time: 5s}\n",
        "traffic.login.from=cards[0]", NULL);
    simulation_advance_to(run, SIM_MS(1300));
    world_power_off(simulation_node(run, "cards[0]"));
    zcl_reset(simulation_stack(run, "reader"));
    simulation_advance_to(run, SIM_SECONDS(200));
    assert_result(run, "flows.sign.delivered == 1");
    assert_result(run, "flows.login.ejections == 0");
}
END_TEST

void iso7816_flow_test(Suite *suite)
{
    TCase *tests = test_case(suite, "sessions");
    tcase_add_test(tests, a_card_waits_for_a_busy_reader);
    tcase_add_test(tests, a_card_gives_up_on_a_busy_reader);
    tcase_add_loop_test(tests, the_longest_apdus_survive_loss_by_either_carrier, 0, 2);
    tcase_add_test(tests, the_reader_frees_itself_of_a_dead_card);
    tcase_add_test(tests, the_presence_check_tells_a_slow_card_from_a_dead_one);
    tcase_add_test(tests, a_reader_that_restarts_is_free);
    tcase_add_test(tests, a_session_needs_no_default_response);
    tcase_add_test(tests, a_refusal_counts_though_its_card_never_hears_it);
    tcase_add_test(tests, a_card_that_is_answered_too_late_has_timed_out);
    tcase_add_test(tests, a_reset_reader_does_not_eject_the_card_of_another_flow);
}

/* Sessions through the billing flow, and what its audit finds. */
#include "stack/zcl/zcl.h"
#include "tests/support/simulation.h"

#define LOUNGE                                          \
    "version: 1\nduration: 10min\n"                     \
    "nodes:\n"                                          \
    "  centre: {role: coordinator, position: [0, 0]}\n" \
    "  point: {role: router, position: [10, 0]}\n"      \
    "  bank: {role: router, position: [0, 10]}\n"       \
    "  user: {role: end_device, position: [10, 5]}\n"   \
    "traffic:\n"                                        \
    "  use: {type: billing, from: user, to: point, platform: bank, start: 1s, session: 45s}\n"

START_TEST(sessions_are_charged_as_long_as_they_last)
{
    g_autoptr(simulation) run = simulation_run(LOUNGE, "traffic.use.count=2", "traffic.use.unsubscribe=true",
                                               _i ? "nodes.user.role=sleepy_end_device" : "seed=1", NULL);
    assert_result(run, "flows.use.subscriptions == 2");
    assert_result(run, "flows.use.unsubscriptions == 2");
    assert_result(run, "flows.use.keep_alives == 8");
    assert_result(run, "flows.use.sessions_stopped == 2");
    assert_result(run, "flows.use.seconds_charged == 90");
}
END_TEST

START_TEST(a_user_that_walks_away_pays_until_its_last_keep_alive)
{
    g_autoptr(simulation) run =
        simulation_run(LOUNGE, "traffic.use.walk_away=100%", "traffic.use.keep_alive=20s", NULL);
    assert_result(run, "flows.use.sessions_expired == 1");
    assert_result(run, "flows.use.seconds_used == 45");
    assert_result(run, "flows.use.seconds_charged == 40");
}
END_TEST

START_TEST(credit_runs_out_in_mid_session)
{
    g_autoptr(simulation) run = simulation_run(LOUNGE, "traffic.use.count=3", "traffic.use.credit=70s", NULL);
    assert_result(run, "flows.use.sessions_cut_off == 1");
    assert_result(run, "flows.use.seconds_charged == 70");
    assert_result(run, "flows.use.lost.no_credit == 1");
}
END_TEST

START_TEST(a_dead_platform_admits_nobody)
{
    g_autoptr(simulation) run =
        simulation_run(LOUNGE "events: [{at: 30s, power_off: bank}]", "traffic.use.count=2", NULL);
    assert_result(run, "flows.use.records_unsettled == 1");
    assert_result(run, "flows.use.lost.billing_platform_silent == 1");
}
END_TEST

START_TEST(loss_and_power_cuts_charge_each_metered_second_once)
{
    static const char *const victims[] = {"point", "bank", "user"};
    g_autofree char *seed = g_strdup_printf("seed=%d", _i);
    g_autoptr(simulation) run = simulation_start(
        LOUNGE "events: [{at: 0s, drop: {cluster: billing, probability: 20%}}]", seed,
        "aps.duplicate_table_size=0", "traffic.use.session=3s", "traffic.use.keep_alive=1s",
        "traffic.use.interval=4s", "traffic.use.stop=8min", "traffic.use.timeout=300ms", NULL);
    random_stream chance = random_stream_named((uint64_t)_i, 0, "cuts");
    while (world_now(run->world) < SIM_SECONDS(480)) {
        world_node *victim = simulation_node(run, victims[random_below(&chance, 3)]);
        simulation_advance_by(run, random_below(&chance, 15000000));
        world_power_off(victim);
        simulation_advance_by(run, random_below(&chance, 1000000));
        world_power_on(victim);
    }
    simulation_finish(run);
    assert_result(run, "flows.use.charges > 40");
    assert_result(run, "flows.use.repeated_records > 3");
    assert_result(run, "flows.use.double_charges == 0");
    assert_result(run, "flows.use.records_unsettled == 0");
    ck_assert_double_eq(simulation_result(run, "flows.use.seconds_charged"),
                        simulation_result(run, "flows.use.seconds_metered"));
}
END_TEST

START_TEST(the_audit_catches_a_platform_that_forgets)
{
    g_autoptr(simulation) run = simulation_start(
        LOUNGE "events: [{at: 40s, drop: {command: BillStatusNotification, count: 1}}]", NULL);
    simulation_advance_to(run, SIM_SECONDS(47));
    zcl_reset(simulation_node(run, "bank")->stack);
    simulation_finish(run);
    assert_result(run, "flows.use.double_charges == 1");
    assert_result(run, "flows.use.seconds_charged == 90");
}
END_TEST

START_TEST(impossible_sessions_are_refused)
{
    g_autofree char *own = simulation_refusal(LOUNGE, "traffic.use.platform=point", NULL);
    assert_contains(own, "the platform cannot also be in from or to");
    g_autofree char *part = simulation_refusal(LOUNGE, "traffic.use.credit=1500ms", NULL);
    assert_contains(part, "whole seconds");
    g_autofree char *two =
        simulation_refusal(LOUNGE "  more: {type: billing, from: bank, to: point, platform: centre}\n", NULL);
    assert_contains(two, "point has another platform in the flow 'use'");
}
END_TEST

void billing_flow_test(Suite *suite)
{
    TCase *tests = test_case(suite, "sessions");
    tcase_add_loop_test(tests, sessions_are_charged_as_long_as_they_last, 0, 2);
    tcase_add_test(tests, a_user_that_walks_away_pays_until_its_last_keep_alive);
    tcase_add_test(tests, credit_runs_out_in_mid_session);
    tcase_add_test(tests, a_dead_platform_admits_nobody);
    tcase_add_loop_test(tests, loss_and_power_cuts_charge_each_metered_second_once, 0, 4);
    tcase_add_test(tests, the_audit_catches_a_platform_that_forgets);
    tcase_add_test(tests, impossible_sessions_are_refused);
}

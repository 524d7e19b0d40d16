/* Purchases through the payment flow, and what its audit finds. */
#include "stack/zcl/zcl.h"
#include "tests/support/simulation.h"

#define SHOP                                            \
    "version: 1\nduration: 5min\n"                      \
    "nodes:\n"                                          \
    "  centre: {role: coordinator, position: [0, 0]}\n" \
    "  till: {role: router, position: [10, 0]}\n"       \
    "  buyer: {role: router, position: [10, 5]}\n"      \
    "traffic:\n"                                        \
    "  pay: {type: payment, from: buyer, to: till, start: 1s, bank_time: 500ms}\n"

static const char *const methods[] = {"traffic.pay.transfer_by=seller", "traffic.pay.transfer_by=buyer"};

static void assert_books_balance(simulation *run)
{
    assert_result(run, "flows.pay.double_charges == 0");
    assert_result(run, "flows.pay.unpaid_goods == 0");
    ck_assert_double_eq(simulation_result(run, "flows.pay.charges"),
                        simulation_result(run, "flows.pay.delivered") +
                            simulation_result(run, "flows.pay.paid_not_delivered"));
}

START_TEST(every_purchase_is_charged_past_the_wrap_of_the_sequence_number)
{
    g_autoptr(simulation) run = simulation_run(SHOP, methods[_i], "traffic.pay.count=300", NULL);
    assert_result(run, "flows.pay.delivered == 300");
    assert_result(run, "flows.pay.amount_charged == 30000");
    assert_result(run, "flows.pay.latency_ms.p50 > 505");
    assert_result(run, "flows.pay.latency_ms.p50 < 530");
    assert_books_balance(run);
}
END_TEST

START_TEST(the_bank_declines_and_the_seller_aborts)
{
    g_autoptr(simulation) poor =
        simulation_run(SHOP, methods[_i], "traffic.pay.count=4", "traffic.pay.balance=250", NULL);
    assert_result(poor, "flows.pay.delivered == 2");
    assert_result(poor, "flows.pay.lost.payment_declined == 2");
    assert_books_balance(poor);
    g_autoptr(simulation) wrong = simulation_run(SHOP, methods[_i], "traffic.pay.wrong_good=100%", NULL);
    assert_result(wrong, "flows.pay.lost.payment_aborted == 1");
    assert_result(wrong, "flows.pay.charges == 0");
}
END_TEST

START_TEST(a_power_cut_during_the_transfer_charges_once)
{
    g_autoptr(simulation) run = simulation_run(
        _i ? SHOP "events: [{at: 1300ms, power_off: buyer}, {at: 2s, power_on: buyer}]"
           : SHOP "events: [{at: 1300ms, power_off: till}, {at: 2s, power_on: till}]",
        methods[_i], _i ? "traffic.pay.count=2" : "traffic.pay.count=1", "traffic.pay.interval=5s", NULL);
    assert_result(run, "flows.pay.repeated_transfers == 1");
    assert_result(run, "flows.pay.charges == 1");
    assert_result(run, "flows.pay.delivered == 1");
}
END_TEST

START_TEST(loss_and_power_cuts_at_any_moment_charge_nobody_twice)
{
    g_autofree char *seed = g_strdup_printf("seed=%d", _i);
    g_autoptr(simulation) run = simulation_start(
        SHOP "events: [{at: 0s, drop: {cluster: payment, probability: 25%}}]", methods[_i % 2], seed,
        "aps.duplicate_table_size=0", _i < 4 ? "network.security=network" : "network.security=none",
        "traffic.pay.interval=1s", "traffic.pay.timeout=300ms", "traffic.pay.attempts=3", NULL);
    random_stream chance = random_stream_named((uint64_t)_i, 0, "cuts");
    while (world_now(run->world) < SIM_SECONDS(280)) {
        world_node *victim = simulation_node(run, random_below(&chance, 2) ? "till" : "buyer");
        simulation_advance_by(run, random_below(&chance, 6000000));
        world_power_off(victim);
        simulation_advance_by(run, random_below(&chance, 500000));
        world_power_on(victim);
    }
    simulation_finish(run);
    assert_result(run, "flows.pay.delivered > 80");
    assert_result(run, "flows.pay.repeated_commands > 10");
    assert_result(run, "flows.pay.repeated_transfers > 0");
    assert_result(run, "flows.pay.paid_not_delivered <= 1");
    assert_books_balance(run);
}
END_TEST

START_TEST(the_audit_catches_a_seller_that_forgets)
{
    g_autoptr(simulation) run =
        simulation_start(SHOP "events: [{at: 0s, drop: {command: BuyConfirm, count: 1}}]", NULL);
    simulation_advance_to(run, SIM_SECONDS(2));
    zcl_reset(simulation_node(run, "till")->stack);
    simulation_finish(run);
    assert_result(run, "flows.pay.charges == 2");
    assert_result(run, "flows.pay.double_charges == 1");
}
END_TEST

START_TEST(a_key_that_the_seller_missed_is_asked_for_again)
{
    g_autoptr(simulation) run =
        simulation_run(SHOP "events: [{at: 0s, drop: {kind: transport_key, to: till, until: 7s}}]",
                       "traffic.pay.attempts=9", NULL);
    assert_result(run, "flows.pay.delivered == 1");
    assert_result(run, "flows.pay.latency_ms.max > 6000");
}
END_TEST

START_TEST(without_a_key_nothing_is_bought)
{
    g_autoptr(simulation) run = simulation_run(SHOP, "network.allow_application_keys=false", NULL);
    assert_result(run, "flows.pay.lost.no_link_key == 1");
    assert_result(run, "flows.pay.charges == 0");
}
END_TEST

START_TEST(impossible_purchases_are_refused)
{
    g_autofree char *self = simulation_refusal(SHOP, "traffic.pay.to=buyer", NULL);
    assert_contains(self, "buyer cannot be in both from and to");
    g_autofree char *twice =
        simulation_refusal(SHOP "  again: {type: payment, from: buyer, to: till}\n", NULL);
    assert_contains(twice, "buyer already goes to till in the flow 'pay'");
}
END_TEST

START_TEST(one_double_charge_does_not_taint_later_purchases)
{
    g_autoptr(simulation) run =
        simulation_start(SHOP, methods[_i], "traffic.pay.count=6", "traffic.pay.interval=30s", NULL);
    simulation_advance_to(run, SIM_MS(1300));
    zcl_reset(simulation_node(run, "till")->stack);
    simulation_advance_to(run, SIM_SECONDS(200));
    assert_result(run, "flows.pay.paid_not_delivered == 1");
    assert_result(run, "flows.pay.double_charges == 1");
    assert_result(run, "flows.pay.unpaid_goods == 0");
}
END_TEST

void payment_flow_test(Suite *suite)
{
    TCase *tests = test_case(suite, "purchases");
    tcase_add_loop_test(tests, every_purchase_is_charged_past_the_wrap_of_the_sequence_number, 0, 2);
    tcase_add_loop_test(tests, the_bank_declines_and_the_seller_aborts, 0, 2);
    tcase_add_loop_test(tests, a_power_cut_during_the_transfer_charges_once, 0, 2);
    tcase_add_loop_test(tests, loss_and_power_cuts_at_any_moment_charge_nobody_twice, 0, 6);
    tcase_add_test(tests, the_audit_catches_a_seller_that_forgets);
    tcase_add_test(tests, a_key_that_the_seller_missed_is_asked_for_again);
    tcase_add_test(tests, without_a_key_nothing_is_bought);
    tcase_add_test(tests, impossible_purchases_are_refused);
    tcase_add_loop_test(tests, one_double_charge_does_not_taint_later_purchases, 0, 2);
}

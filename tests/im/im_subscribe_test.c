/* The Subscribe interaction and its Report transactions (8.5, 8.6). */
#include "tests/support/im_rig.h"

#define PRIMED ">Subscribe <Report[1.0=5] >Status <Subscribed"

static uint64_t subscribe(const char *paths, uint16_t min_interval, uint16_t max_interval)
{
    rig.defaults.min_interval = min_interval;
    rig.defaults.max_interval = max_interval;
    ck_assert(g_str_has_suffix(im_rig_ask(IM_SUBSCRIBE_REQUEST, paths), ">Status <Subscribed"));
    im_rig_told();
    return im_rig_last(1)->message.subscription.value;
}

static const char *change(uint8_t level)
{
    zcl_set_number(im_rig_bench(1), BENCH_LEVEL, level);
    return im_rig_wait(SIM_MS(100));
}

/* 8.5, 8.5.2.2, 8.5.3.2, 8.5.3.3, 8.4.3.3 */
START_TEST(a_subscription_is_primed_then_activated_then_reports)
{
    im_rig_start("");
    rig.defaults.max_interval = 30;
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.B.0"), PRIMED);
    ck_assert_uint_eq(im_rig_last(4)->message.max_interval, 30);
    ck_assert_uint_eq(im_rig_last(1)->message.max_interval, 30);
    assert_wire(change(6), "<Report[1.0=6] >Status");
    ck_assert_int_eq(im_rig_last(2)->header.to, ZCL_SERVER); /* the publisher initiates */
    assert_wire(im_rig_told(), "Report[1.0=5] Subscribed Report[1.0=6]");
}
END_TEST

/* 8.4.3.2, 8.5 */
START_TEST(all_reports_have_the_subscriptions_own_id)
{
    im_rig_start("");
    uint64_t first = subscribe("1.B.0", 0, 60);
    ck_assert_uint_eq(im_rig_last(3)->message.subscription.value, first);
    ck_assert_uint_ne(subscribe("2.B.0", 0, 60), first);
    change(6);
    ck_assert_uint_eq(im_rig_last(2)->message.subscription.value, first);
}
END_TEST

/* 8.5 */
START_TEST(a_report_has_each_change_since_the_last_except_omitted_ones)
{
    im_rig_start("");
    subscribe("1.B.*", 5, 60);
    zcl_set_number(im_rig_bench(1), BENCH_NOISE, -1);
    assert_wire(im_rig_wait(SIM_SECONDS(10)), "");
    zcl_set_number(im_rig_bench(1), BENCH_GUARDED, 1);
    assert_wire(change(6), "<Report[1.0=6 1.4=1] >Status");
}
END_TEST

/* 8.5 */
START_TEST(a_report_waits_until_the_last_has_completed)
{
    im_rig_start("");
    subscribe("1.B.0", 0, 60);
    rig.deaf[PHONE] = true;
    assert_wire(change(6), "<Report[1.0=6]");
    assert_wire(change(7), "");
    assert_wire(
        im_rig_say(PHONE, false, im_rig_last(1)->header.sequence, (im_message){.action = IM_STATUS_RESPONSE}),
        ">Status <Report[1.0=7]");
}
END_TEST

/* 8.5, 8.5.3.4 */
START_TEST(a_change_is_reported_as_soon_as_the_minimum_interval_allows)
{
    im_rig_start("");
    subscribe("1.B.0", 5, 60);
    sim_time activated = im_rig_last(2)->time;
    assert_wire(change(6), "");
    assert_wire(change(7), "");
    assert_wire(im_rig_wait(SIM_SECONDS(5)), "<Report[1.0=7] >Status");
    sim_time waited = im_rig_last(2)->time - activated;
    ck_assert(waited >= SIM_SECONDS(5) && waited < SIM_MS(5010));
    assert_wire(change(8), "");
    assert_wire(im_rig_wait(SIM_SECONDS(10)), "<Report[1.0=8] >Status");
    assert_wire(change(9), "<Report[1.0=9] >Status");
}
END_TEST

/* 8.5 */
START_TEST(events_are_batched_until_the_minimum_interval)
{
    im_rig_start("im: {chunk_size: 200}");
    subscribe("|1.B.*", 5, 60);
    im_emit(im_rig_bench(1), BENCH_CHIRP, 1, NULL);
    assert_wire(im_rig_wait(SIM_SECONDS(1)), "");
    im_emit(im_rig_bench(1), BENCH_ALARM, 1, NULL);
    assert_wire(im_rig_wait(SIM_SECONDS(5)), "<Report[1.0e0 1.1e1] >Status");
}
END_TEST

/* 8.5 */
START_TEST(an_urgent_event_forces_out_all_that_are_queued)
{
    im_rig_start("im: {chunk_size: 200}");
    subscribe("|1.B.0 1.B.1!", 30, 60);
    im_emit(im_rig_bench(1), BENCH_CHIRP, 1, NULL);
    assert_wire(im_rig_wait(SIM_SECONDS(1)), "");
    im_emit(im_rig_bench(1), BENCH_ALARM, 1, NULL);
    assert_wire(im_rig_wait(SIM_SECONDS(1)), "<Report[1.0e0 1.1e1] >Status");
}
END_TEST

/* 8.5, 8.6.2 */
START_TEST(an_idle_subscription_is_kept_alive_by_empty_reports)
{
    im_rig_start("");
    subscribe("1.B.0", 0, 10);
    assert_wire(im_rig_wait(SIM_SECONDS(25)), "<Report[]. <Report[]. <Report[].");
    assert_wire(im_rig_told(), "Report[]. Report[]. Report[].");
}
END_TEST

/* 8.5 */
START_TEST(a_subscription_dies_with_its_publisher_at_the_maximum_interval)
{
    im_rig_start("");
    subscribe("1.B.0", 0, 10);
    im_rig_wait(SIM_SECONDS(7));
    sim_time last_report = im_rig_last(1)->time;
    im_rig_told();
    world_power_off(im_rig_at(LAMP));
    im_rig_wait(last_report + SIM_SECONDS(10) - 1 - world_now(rig.run->world));
    assert_wire(im_rig_told(), "");
    im_rig_wait(2);
    assert_wire(im_rig_told(), "(TIMEOUT)");
}
END_TEST

/* 8.5 */
START_TEST(a_publisher_that_restarts_has_forgotten_its_subscriptions)
{
    im_rig_start("im: {report_grace: 5s}");
    subscribe("1.B.0", 0, 10);
    im_rig_power_cycle(LAMP);
    assert_wire(change(6), "");
    im_rig_wait(SIM_SECONDS(13));
    assert_wire(im_rig_told(), "");
    im_rig_wait(SIM_SECONDS(2));
    assert_wire(im_rig_told(), "(TIMEOUT)");
}
END_TEST

/* 8.4.3.4, 8.5 */
START_TEST(a_report_of_an_inactive_subscription_is_refused_which_ends_it)
{
    im_rig_start("");
    subscribe("1.B.0", 0, 10);
    ck_assert(im_cancel(im_rig_at(PHONE)->stack, &rig));
    assert_wire(change(6), "<Report[1.0=6] >Status(INVALID_SUBSCRIPTION)");
    assert_wire(change(7), "");
    assert_wire(im_rig_wait(SIM_SECONDS(30)), "");
    assert_wire(im_rig_told(), "");
}
END_TEST

/* 8.5 */
START_TEST(a_keep_alive_of_an_inactive_subscription_is_refused_too)
{
    im_rig_start("");
    subscribe("1.B.0", 0, 10);
    im_rig_power_cycle(PHONE);
    assert_wire(im_rig_wait(SIM_SECONDS(60)), "<Report[]. >Status(INVALID_SUBSCRIPTION)");
    assert_result(rig.run, "nodes.lamp.im.subscriptions_ended == 1");
}
END_TEST

/* 8.5 */
START_TEST(a_publisher_that_gets_no_status_ends_the_subscription)
{
    im_rig_start("");
    subscribe("1.B.0", 0, 20);
    rig.deaf[PHONE] = true;
    assert_wire(change(6), "<Report[1.0=6]");
    assert_wire(change(7), "");
    assert_wire(im_rig_wait(SIM_SECONDS(60)), "");
    assert_result(rig.run, "nodes.lamp.im.subscriptions_ended == 1");
}
END_TEST

/* 8.4.3.4, 8.5 */
START_TEST(failure_in_answer_to_a_report_ends_the_subscription)
{
    im_rig_start("");
    subscribe("1.B.0", 0, 20);
    rig.deaf[PHONE] = true;
    change(6);
    im_rig_say(PHONE, false, im_rig_last(1)->header.sequence,
               (im_message){IM_STATUS_RESPONSE, .status = IM_FAILURE});
    assert_wire(change(7), "");
    assert_result(rig.run, "nodes.lamp.im.subscriptions_ended == 1");
}
END_TEST

/* 8.5.2.2 */
START_TEST(a_subscribe_request_is_unicast_and_has_valid_paths)
{
    im_rig_start("");
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, ""), "INVALID_ACTION");
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.*.0"), "INVALID_ACTION");
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, "|1.*.0"), "INVALID_ACTION");
    im_rig_use_group(true, true);
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, "*.B.0"), "INVALID_ACTION");
}
END_TEST

/* 8.4.3.2 */
START_TEST(a_subscription_to_nothing_that_exists_is_an_invalid_action)
{
    im_rig_start("");
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.B.99 *.9.*|1.B.9"), ">Subscribe <Status(INVALID_ACTION)");
    assert_wire(im_rig_say(PHONE, true, 99, im_rig_message(IM_SUBSCRIBE_REQUEST, "")),
                ">Subscribe <Status(INVALID_ACTION)");
}
END_TEST

/* 8.5.2.3 */
START_TEST(too_many_paths_are_paths_exhausted)
{
    im_rig_start("im: {max_subscription_paths: 1}");
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.B.0 1.B.1"), ">Subscribe <Status(PATHS_EXHAUSTED)");
}
END_TEST

/* 8.5.2.3 */
START_TEST(too_many_subscriptions_are_resource_exhausted)
{
    im_rig_start("im: {max_subscriptions: 1}");
    subscribe("1.B.0", 0, 60);
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.B.0"), ">Subscribe <Status(RESOURCE_EXHAUSTED)");
    rig.defaults.keep_subscriptions = false;
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.B.0"), PRIMED);
}
END_TEST

/* 8.5.2.3 */
START_TEST(without_keep_subscriptions_a_request_that_succeeds_ends_the_others)
{
    im_rig_start("");
    subscribe("1.B.0", 0, 60);
    rig.defaults.keep_subscriptions = false;
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.B.99"), ">Subscribe <Status(INVALID_ACTION)");
    assert_wire(change(6), "<Report[1.0=6] >Status");
    im_rig_told();
    im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.B.1");
    assert_wire(im_rig_told(), "(INVALID_SUBSCRIPTION) Report[1.1=7] Subscribed");
    assert_wire(change(7), "");
}
END_TEST

/* 8.5.2.3 */
START_TEST(without_keep_subscriptions_pending_ones_end_too)
{
    im_rig_start("");
    rig.deaf[PHONE] = true;
    im_rig_say(PHONE, true, 1, im_rig_message(IM_SUBSCRIBE_REQUEST, "1.B.0"));
    rig.defaults.keep_subscriptions = false;
    im_rig_say(PHONE, true, 2, im_rig_message(IM_SUBSCRIBE_REQUEST, "1.B.0"));
    assert_wire(im_rig_say(PHONE, true, 1, (im_message){.action = IM_STATUS_RESPONSE}), ">Status");
    assert_wire(im_rig_say(PHONE, true, 2, (im_message){.action = IM_STATUS_RESPONSE}),
                ">Status <Subscribed");
}
END_TEST

/* 8.5.3.2 */
START_TEST(nothing_is_reported_before_the_subscribe_response)
{
    im_rig_start("");
    rig.deaf[PHONE] = true;
    assert_wire(im_rig_say(PHONE, true, 1, im_rig_message(IM_SUBSCRIBE_REQUEST, "1.B.0")),
                ">Subscribe <Report[1.0=5]");
    assert_wire(change(6), "");
    assert_wire(im_rig_say(PHONE, true, 1, (im_message){.action = IM_STATUS_RESPONSE}),
                ">Status <Subscribed <Report[1.0=6]");
}
END_TEST

/* 8.5.3.2 */
START_TEST(the_maximum_interval_lies_between_the_floor_and_the_limit)
{
    im_rig_start("");
    subscribe("1.B.0", 20, 20);
    ck_assert_uint_eq(im_rig_last(1)->message.max_interval, 21);
    assert_wire(im_rig_wait(SIM_SECONDS(45)), "<Report[]. <Report[].");
    subscribe("1.B.0", 0, 7200);
    ck_assert_uint_eq(im_rig_last(1)->message.max_interval, 7200);
    rig.defaults.min_interval = 7201;
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.B.0"), ">Subscribe <Status(INVALID_ACTION)");
}
END_TEST

/* 8.5.3.3 */
START_TEST(a_subscribe_response_for_another_subscription_is_refused)
{
    im_rig_start("");
    rig.deaf[LAMP] = true;
    im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.B.0");
    uint8_t transaction = im_rig_last(1)->header.sequence;
    im_rig_say(LAMP, false, transaction, (im_message){IM_REPORT_DATA, .subscription = IM_NUMBER(1)});
    assert_wire(im_rig_say(LAMP, false, transaction,
                           (im_message){IM_SUBSCRIBE_RESPONSE, .subscription = IM_NUMBER(2)}),
                "<Subscribed >Status(INVALID_SUBSCRIPTION)");
}
END_TEST

/* 8.5.3.4 */
START_TEST(only_error_free_paths_are_subscribed_to)
{
    im_rig_start("");
    im_rig_grant(IM_VIEW, 1);
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.B.3 1.B.0"),
                ">Subscribe <Report[1.3:UNSUPPORTED_ACCESS 1.0=5] >Status <Subscribed");
    zcl_set_number(im_rig_bench(1), BENCH_PRIVATE, 1);
    assert_wire(change(6), "<Report[1.0=6] >Status");
}
END_TEST

/* 8.5.3.4 */
START_TEST(filters_prime_only_and_later_reports_have_the_latest_version_and_number)
{
    im_rig_start("");
    assert_read("1.B.0", "1.0=5");
    im_block filter = im_rig_last(1)->message.attributes.items[0];
    rig.defaults.version_filters = (im_blocks){&filter, 1};
    rig.defaults.event_filters = (im_blocks){&(im_block){.event_number = 9}, 1};
    im_emit(im_rig_bench(1), BENCH_CHIRP, 1, NULL);
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.B.0|1.B.0"), ">Subscribe <Report[] >Status <Subscribed");
    assert_wire(change(6), "<Report[1.0=6] >Status");
    ck_assert_uint_eq(im_rig_last(2)->message.attributes.items[0].data_version.value,
                      filter.data_version.value + 1);
    im_emit(im_rig_bench(1), BENCH_CHIRP, 1, NULL);
    assert_wire(im_rig_wait(SIM_SECONDS(1)), "<Report[1.0e1] >Status");
}
END_TEST

/* 8.5.3.4 */
START_TEST(fabric_filtering_stays_in_effect)
{
    im_rig_start("");
    subscribe("1.L.0|1.B.3", 0, 60);
    im_emit(im_rig_bench(1), BENCH_OWNED, 2, NULL);
    assert_wire(im_rig_wait(SIM_SECONDS(1)), "");
    im_rig_grant(IM_OPERATE, 2);
    assert_contains(im_rig_ask(IM_WRITE_REQUEST, "1.L.0=[{'0':'b','1':'y'}]"), "<Report[1.0=[]]");
}
END_TEST

/* Loss */
START_TEST(a_lost_subscribe_response_is_made_good)
{
    im_rig_start("events: [{at: 0s, drop: {command: SubscribeResponse, count: 1}}]");
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.B.0"), ">Subscribe <Report[1.0=5] >Status");
    assert_wire(change(6), "");
    assert_wire(im_rig_wait(SIM_SECONDS(3)), "<Subscribed <Report[1.0=6] >Status");
}
END_TEST

/* Loss */
START_TEST(one_lost_keep_alive_is_repeated_in_time)
{
    im_rig_start("events: [{at: 2s, drop: {command: ReportData, count: 1}}]");
    subscribe("1.B.0", 0, 10);
    im_rig_wait(SIM_SECONDS(20));
    assert_wire(im_rig_told(), "Report[]. Report[].");
}
END_TEST

/* Duplication */
START_TEST(a_report_that_arrives_twice_is_told_once)
{
    im_rig_start("events: [{at: 1.4s, drop: {kind: aps_ack, count: 4}}]");
    subscribe("1.B.0", 0, 60);
    change(6);
    im_rig_wait(SIM_SECONDS(10));
    change(7);
    assert_result(rig.run, "nodes.phone.aps.duplicates >= 1");
    assert_wire(im_rig_told(), "Report[1.0=6] Report[1.0=7]");
}
END_TEST

void im_subscribe_test(Suite *suite)
{
    TCase *tests = im_rig_case(suite, "rules");
    tcase_add_test(tests, a_subscription_is_primed_then_activated_then_reports);
    tcase_add_test(tests, all_reports_have_the_subscriptions_own_id);
    tcase_add_test(tests, a_report_has_each_change_since_the_last_except_omitted_ones);
    tcase_add_test(tests, a_report_waits_until_the_last_has_completed);
    tcase_add_test(tests, a_change_is_reported_as_soon_as_the_minimum_interval_allows);
    tcase_add_test(tests, events_are_batched_until_the_minimum_interval);
    tcase_add_test(tests, an_urgent_event_forces_out_all_that_are_queued);
    tcase_add_test(tests, an_idle_subscription_is_kept_alive_by_empty_reports);
    tcase_add_test(tests, a_subscription_dies_with_its_publisher_at_the_maximum_interval);
    tcase_add_test(tests, a_publisher_that_restarts_has_forgotten_its_subscriptions);
    tcase_add_test(tests, a_report_of_an_inactive_subscription_is_refused_which_ends_it);
    tcase_add_test(tests, a_keep_alive_of_an_inactive_subscription_is_refused_too);
    tcase_add_test(tests, a_publisher_that_gets_no_status_ends_the_subscription);
    tcase_add_test(tests, failure_in_answer_to_a_report_ends_the_subscription);
    tcase_add_test(tests, a_subscribe_request_is_unicast_and_has_valid_paths);
    tcase_add_test(tests, a_subscription_to_nothing_that_exists_is_an_invalid_action);
    tcase_add_test(tests, too_many_paths_are_paths_exhausted);
    tcase_add_test(tests, too_many_subscriptions_are_resource_exhausted);
    tcase_add_test(tests, without_keep_subscriptions_a_request_that_succeeds_ends_the_others);
    tcase_add_test(tests, without_keep_subscriptions_pending_ones_end_too);
    tcase_add_test(tests, nothing_is_reported_before_the_subscribe_response);
    tcase_add_test(tests, the_maximum_interval_lies_between_the_floor_and_the_limit);
    tcase_add_test(tests, a_subscribe_response_for_another_subscription_is_refused);
    tcase_add_test(tests, only_error_free_paths_are_subscribed_to);
    tcase_add_test(tests, filters_prime_only_and_later_reports_have_the_latest_version_and_number);
    tcase_add_test(tests, fabric_filtering_stays_in_effect);
    tcase_add_test(tests, a_lost_subscribe_response_is_made_good);
    tcase_add_test(tests, one_lost_keep_alive_is_repeated_in_time);
    tcase_add_test(tests, a_report_that_arrives_twice_is_told_once);
}

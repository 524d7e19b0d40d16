/* What all actions have in common (8.2, 8.3), also under loss and duplication. */
#include "tests/support/im_rig.h"

static im_message status(im_status code)
{
    return (im_message){IM_STATUS_RESPONSE, .status = code};
}

/* 8.2.3.1, 8.2.5.2 */
START_TEST(following_actions_keep_the_transaction_id_and_go_back_to_the_source)
{
    im_rig_start("");
    assert_wire(im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.B.0"), ">Subscribe <Report[1.0=5] >Status <Subscribed");
    for (guint i = 1; i <= 4; i++) {
        ck_assert_uint_eq(im_rig_last(i)->header.sequence, im_rig_last(4)->header.sequence);
        ck_assert(im_rig_last(i)->unicast);
    }
}
END_TEST

/* 8.2.5.1, 8.2.5.2 */
START_TEST(every_action_carries_the_revision)
{
    im_rig_start("");
    assert_read("1.B.0", "1.0=5");
    ck_assert_uint_eq(im_rig_last(1)->message.revision, 10);
    ck_assert_uint_eq(im_rig_last(2)->message.revision, 10);
}
END_TEST

/* 8.2.5.2 */
START_TEST(a_first_action_takes_a_transaction_id_that_is_not_in_use)
{
    im_rig_start("");
    rig.deaf[LAMP] = true;
    assert_wire(im_rig_ask(IM_READ_REQUEST, "1.B.0"), ">Read");
    for (int i = 0; i < 255; i++)
        zcl_next_sequence(im_rig_at(PHONE)->stack);
    assert_wire(im_rig_ask(IM_READ_REQUEST, "1.B.0"), ">Read");
    ck_assert_uint_ne(im_rig_last(1)->header.sequence, im_rig_last(2)->header.sequence);
}
END_TEST

/* 8.2.3.1, 8.8.2 */
START_TEST(a_groupcast_ends_its_transaction)
{
    im_rig_start("");
    im_rig_use_group(true, false);
    assert_wire(im_rig_ask(IM_INVOKE_REQUEST, "*.B.1"), ">Invoke. <Invoke.");
    ck_assert(!im_rig_last(2)->unicast);
    ck_assert_int_eq(im_rig_last(1)->header.to, ZCL_SERVER); /* the lamp initiates */
}
END_TEST

/* 8.2.3 */
START_TEST(an_action_goes_to_one_node_or_a_group)
{
    im_rig_start("");
    rig.options.to.address = ZCL_EVERY_NODE;
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, "1.B.0=9"), "INVALID_ACTION");
    assert_wire(im_rig_say(PHONE, true, 1, im_rig_message(IM_WRITE_REQUEST, "1.B.0=9")), ">Write");
    assert_level(1, 5);
}
END_TEST

/* 8.2.5.2 */
START_TEST(an_action_that_is_not_conveyed_ends_the_interaction_with_failure)
{
    im_rig_start("events: [{at: 0s, drop: {command: ReadRequest}}]");
    assert_wire(im_rig_ask(IM_READ_REQUEST, "1.B.0"), "");
    assert_wire(im_rig_wait(SIM_MS(9000)), ">Status(FAILURE)");
    assert_wire(im_rig_told(), "(FAILURE)");
}
END_TEST

/* 8.2.5.2 */
START_TEST(a_status_that_is_not_conveyed_is_not_followed_by_another)
{
    im_rig_start("events: [{at: 0s, drop: {command: StatusResponse, count: 4}}]");
    rig.options.timed_ms = IM_NUMBER(500);
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, "1.B.0=9"), ">Timed");
    assert_wire(im_rig_wait(SIM_MS(30000)), "");
    assert_wire(im_rig_told(), "(TIMEOUT)");
    assert_result(rig.run, "nodes.lamp.im.transactions_failed == 1");
}
END_TEST

/* 8.2.5.2, 8.3.1.2 */
START_TEST(an_error_without_a_status_of_its_own_is_failure)
{
    im_rig_start("aps: {max_transfer_size: 90}");
    assert_wire(im_rig_ask(IM_INVOKE_REQUEST, "*.B.1 *.B.1 *.B.1"), ">Invoke <Status(FAILURE)");
}
END_TEST

/* 8.2.5.3 */
START_TEST(an_unexpected_action_is_invalid_and_ends_the_transaction)
{
    im_rig_start("");
    rig.deaf[PHONE] = true;
    assert_wire(im_rig_say(PHONE, true, 7, (im_message){IM_TIMED_REQUEST, .timeout_ms = 5000}),
                ">Timed <Status");
    assert_wire(im_rig_say(PHONE, true, 7, im_rig_message(IM_READ_REQUEST, "1.B.0")),
                ">Read <Status(INVALID_ACTION)");
    rig.defaults.timed_request = true;
    assert_wire(im_rig_say(PHONE, true, 7, im_rig_message(IM_WRITE_REQUEST, "1.B.0=9")),
                ">Write <Status(TIMED_REQUEST_MISMATCH)");
}
END_TEST

/* 8.2.5.3 */
START_TEST(an_answer_of_the_wrong_kind_is_invalid)
{
    im_rig_start("");
    rig.deaf[LAMP] = true;
    im_rig_ask(IM_READ_REQUEST, "1.B.0");
    assert_wire(
        im_rig_say(LAMP, false, im_rig_last(1)->header.sequence, im_rig_message(IM_WRITE_RESPONSE, "")),
        "<Written[] >Status(INVALID_ACTION)");
    assert_wire(im_rig_told(), "(INVALID_ACTION)");
}
END_TEST

/* 8.2.5.3, 8.3.1.2 */
START_TEST(invalid_action_information_is_refused_in_the_same_transaction)
{
    im_rig_start("");
    static const uint8_t without_fabric_filtered[] = {0x15, 0x24, 0xff, 0x0a, 0x18};
    assert_wire(im_rig_say_bytes(PHONE, true, 77, IM_READ_REQUEST, (zcl_octets){without_fabric_filtered, 5}),
                ">? <Status(INVALID_ACTION)");
    ck_assert_uint_eq(im_rig_last(1)->header.sequence, 77);
    ck_assert(im_rig_last(1)->unicast);
}
END_TEST

/* 8.2.5.3 */
START_TEST(a_message_that_is_cut_short_ends_the_interaction)
{
    im_rig_start("");
    static const uint8_t half[] = {0x15, 0x36, 0x01};
    rig.deaf[LAMP] = true;
    im_rig_ask(IM_READ_REQUEST, "1.B.0");
    assert_wire(
        im_rig_say_bytes(LAMP, false, im_rig_last(1)->header.sequence, IM_REPORT_DATA, (zcl_octets){half, 3}),
        "<? >Status(INVALID_ACTION)");
    assert_wire(im_rig_told(), "(INVALID_ACTION)");
}
END_TEST

/* 8.3.1.2 */
START_TEST(a_groupcast_is_never_answered_with_a_status)
{
    im_rig_start("");
    im_rig_use_group(true, false);
    assert_wire(im_rig_say(PHONE, true, 1, im_rig_message(IM_READ_REQUEST, "*.B.0")), ">Read");
    assert_wire(im_rig_say(PHONE, true, 2, (im_message){IM_TIMED_REQUEST, .timeout_ms = 100}), ">Timed");
    rig.defaults.timed_request = true;
    assert_wire(im_rig_say(PHONE, true, 3, im_rig_message(IM_WRITE_REQUEST, "*.B.0=9")), ">Write");
    assert_level(1, 5);
}
END_TEST

/* 8.3.1.2 */
START_TEST(a_status_outside_any_transaction_earns_no_error)
{
    im_rig_start("");
    assert_wire(im_rig_say(PHONE, true, 1, status(IM_SUCCESS)), ">Status");
    assert_wire(im_rig_say(PHONE, false, 1, status(IM_BUSY)), ">Status(BUSY)");
}
END_TEST

/* 8.3.1.3 */
START_TEST(a_success_status_is_consumed_and_the_transaction_continues)
{
    im_rig_start("");
    rig.options.timed_ms = IM_NUMBER(500);
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, "1.B.0=9"), ">Timed <Status >Write <Written[]");
    assert_wire(im_rig_told(), "Written[] (SUCCESS)");
}
END_TEST

/* 8.3.1.3 */
START_TEST(an_error_status_ends_the_interaction_and_reaches_the_application)
{
    im_rig_start("");
    rig.deaf[LAMP] = true;
    im_rig_ask(IM_READ_REQUEST, "1.B.0");
    uint8_t transaction = im_rig_last(1)->header.sequence;
    im_rig_say(LAMP, false, transaction, status(IM_BUSY));
    assert_wire(im_rig_told(), "(BUSY)");
    rig.defaults.suppress_response = true;
    im_rig_say(LAMP, false, transaction, im_rig_message(IM_REPORT_DATA, "1.B.0=1"));
    assert_wire(im_rig_told(), "");
}
END_TEST

/* Silence */
START_TEST(a_peer_that_does_not_answer_is_a_timeout)
{
    im_rig_start("");
    rig.deaf[LAMP] = true;
    im_rig_ask(IM_INVOKE_REQUEST, "1.B.1");
    im_rig_wait(SIM_MS(9400));
    assert_wire(im_rig_told(), "");
    im_rig_wait(SIM_MS(200));
    assert_wire(im_rig_told(), "(TIMEOUT)");
}
END_TEST

/* Loss */
START_TEST(a_lost_request_is_repeated_by_aps)
{
    im_rig_start("events: [{at: 0s, drop: {command: InvokeRequest, count: 1}}]");
    assert_wire(im_rig_ask(IM_INVOKE_REQUEST, "1.B.4"), "");
    assert_wire(im_rig_wait(SIM_MS(3000)), ">Invoke <Invoked[1.4:SUCCESS].");
    assert_level(1, 6);
}
END_TEST

/* Loss */
START_TEST(without_acknowledgements_a_lost_answer_is_not_repeated)
{
    im_rig_start("im: {acknowledge: false}\nevents: [{at: 0s, drop: {command: WriteResponse}}]");
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, "1.B.0=9"), ">Write <Status(FAILURE)");
    assert_wire(im_rig_wait(SIM_MS(11000)), "");
    assert_wire(im_rig_told(), "(FAILURE)");
}
END_TEST

/* Duplication */
START_TEST(a_request_that_arrives_twice_runs_once)
{
    im_rig_start("events: [{at: 0s, drop: {kind: aps_ack, count: 4}}]");
    assert_invoke("1.B.4", "1.4:SUCCESS");
    assert_wire(im_rig_wait(SIM_MS(20000)), "");
    assert_result(rig.run, "nodes.lamp.aps.duplicates >= 1");
    assert_level(1, 6);
    assert_wire(im_rig_told(), "Invoked[1.4:SUCCESS]. (SUCCESS)");
}
END_TEST

/* Duplication */
START_TEST(a_repeated_success_does_not_start_the_timed_action_twice)
{
    im_rig_start("");
    rig.deaf[LAMP] = true;
    rig.options.timed_ms = IM_NUMBER(5000);
    im_rig_ask(IM_WRITE_REQUEST, "1.B.0=9");
    uint8_t transaction = im_rig_last(1)->header.sequence;
    assert_wire(im_rig_say(LAMP, false, transaction, status(IM_SUCCESS)), "<Status >Write");
    assert_wire(im_rig_say(LAMP, false, transaction, status(IM_SUCCESS)), "<Status");
}
END_TEST

/* Power */
START_TEST(transactions_under_way_end_with_the_power)
{
    im_rig_start("");
    im_rig_ask(IM_INVOKE_REQUEST, "1.B.2");
    im_rig_ask(IM_SUBSCRIBE_REQUEST, "1.B.0");
    im_rig_told();
    im_rig_power_cycle(LAMP);
    im_rig_power_cycle(PHONE);
    assert_wire(im_rig_wait(SIM_MS(100000)), "");
    assert_wire(im_rig_told(), "");
}
END_TEST

void im_action_test(Suite *suite)
{
    TCase *tests = im_rig_case(suite, "rules");
    tcase_add_test(tests, following_actions_keep_the_transaction_id_and_go_back_to_the_source);
    tcase_add_test(tests, every_action_carries_the_revision);
    tcase_add_test(tests, a_first_action_takes_a_transaction_id_that_is_not_in_use);
    tcase_add_test(tests, a_groupcast_ends_its_transaction);
    tcase_add_test(tests, an_action_goes_to_one_node_or_a_group);
    tcase_add_test(tests, an_action_that_is_not_conveyed_ends_the_interaction_with_failure);
    tcase_add_test(tests, a_status_that_is_not_conveyed_is_not_followed_by_another);
    tcase_add_test(tests, an_error_without_a_status_of_its_own_is_failure);
    tcase_add_test(tests, an_unexpected_action_is_invalid_and_ends_the_transaction);
    tcase_add_test(tests, an_answer_of_the_wrong_kind_is_invalid);
    tcase_add_test(tests, invalid_action_information_is_refused_in_the_same_transaction);
    tcase_add_test(tests, a_message_that_is_cut_short_ends_the_interaction);
    tcase_add_test(tests, a_groupcast_is_never_answered_with_a_status);
    tcase_add_test(tests, a_status_outside_any_transaction_earns_no_error);
    tcase_add_test(tests, a_success_status_is_consumed_and_the_transaction_continues);
    tcase_add_test(tests, an_error_status_ends_the_interaction_and_reaches_the_application);
    tcase_add_test(tests, a_peer_that_does_not_answer_is_a_timeout);
    tcase_add_test(tests, a_lost_request_is_repeated_by_aps);
    tcase_add_test(tests, without_acknowledgements_a_lost_answer_is_not_repeated);
    tcase_add_test(tests, a_request_that_arrives_twice_runs_once);
    tcase_add_test(tests, a_repeated_success_does_not_start_the_timed_action_twice);
    tcase_add_test(tests, transactions_under_way_end_with_the_power);
}

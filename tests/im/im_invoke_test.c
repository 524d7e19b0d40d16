/* The Invoke interaction, timed and untimed (8.8). */
#include "tests/support/im_rig.h"

static const char *answer_with(const char *commands)
{
    return im_rig_say(LAMP, false, im_rig_last(1)->header.sequence,
                      im_rig_message(IM_INVOKE_RESPONSE, commands));
}

/* 8.8.1.2, 8.8.2.2, 8.8.2.3, 8.8.3.3 */
START_TEST(a_command_without_a_response_is_answered_by_a_status_with_its_path)
{
    im_rig_start("");
    assert_invoke("2.B.0={'0':9}", "2.0:SUCCESS");
    ck_assert(!im_rig_last(2)->message.timed_request);
    assert_level(2, 9);
    assert_wire(im_rig_told(), "Invoked[2.0:SUCCESS]. (SUCCESS)");
}
END_TEST

/* 8.8.2.3, 8.8.3.3 */
START_TEST(a_following_command_has_the_cluster_path_and_its_own_id_and_is_executed)
{
    im_rig_start("");
    assert_invoke("2.B.1", "2.0={'0':5}");
    ck_assert_uint_eq(rig.answers, 1);
}
END_TEST

/* 8.8.1.1, 8.8.1.2, 8.8.2, 8.8.2.2 */
START_TEST(any_command_takes_a_timed_invoke)
{
    im_rig_start("");
    rig.options.timed_ms = IM_NUMBER(100);
    assert_wire(im_rig_ask(IM_INVOKE_REQUEST, "1.B.0={'0':9} 1.B.3"),
                ">Timed <Status >Invoke <Invoked[1.0:SUCCESS 1.3:SUCCESS].");
    ck_assert(im_rig_last(2)->message.timed_request);
    assert_level(1, 10);
}
END_TEST

/* 8.8.2, 8.8.2.3 */
START_TEST(an_expired_timed_invoke_is_a_timeout)
{
    im_rig_start("");
    rig.options.timed_ms = IM_NUMBER(100);
    rig.options.delay = SIM_MS(100);
    assert_wire(im_rig_ask(IM_INVOKE_REQUEST, "1.B.3"), ">Timed <Status >Invoke <Status(TIMEOUT)");
    assert_level(1, 5);
}
END_TEST

/* 8.8.2 */
START_TEST(a_timed_invoke_is_unicast)
{
    im_rig_start("");
    rig.options.timed_ms = IM_NUMBER(100);
    im_rig_use_group(true, true);
    assert_wire(im_rig_ask(IM_INVOKE_REQUEST, "*.B.3"), "INVALID_ACTION");
}
END_TEST

/* 8.8, 8.8.3.2 */
START_TEST(a_group_invoke_runs_on_each_member_and_gets_no_response)
{
    im_rig_start("");
    im_rig_use_group(false, true);
    assert_wire(im_rig_ask(IM_INVOKE_REQUEST, "*.B.4"), "");
    assert_level(1, 5);
    assert_level(2, 6);
}
END_TEST

/* 8.8.2 */
START_TEST(a_command_that_a_groupcast_calls_for_starts_a_new_transaction)
{
    im_rig_start("");
    im_rig_use_group(true, true);
    assert_wire(im_rig_ask(IM_INVOKE_REQUEST, "*.B.1"), ">Invoke. <Invoke. <Invoke.");
    ck_assert_uint_eq(rig.answers, 2);
    im_rig_wait(SIM_MS(11000));
    assert_wire(im_rig_told(), "Invoke. Invoke. (SUCCESS)");
}
END_TEST

/* 8.8.2 */
START_TEST(a_path_indicates_a_server_cluster)
{
    im_rig_start("");
    rig.deaf[LAMP] = true;
    assert_wire(im_rig_say(LAMP, true, 1, im_rig_message(IM_INVOKE_REQUEST, "1.B.0={'0':1}")),
                "<Invoke >Invoked[1.0:UNSUPPORTED_CLUSTER].");
    ck_assert_uint_eq(rig.answers, 0);
}
END_TEST

/* 8.8.2.3 */
START_TEST(an_untimed_request_in_a_timed_transaction_is_a_mismatch)
{
    im_rig_start("");
    rig.deaf[PHONE] = true;
    im_rig_say(PHONE, true, 1, (im_message){IM_TIMED_REQUEST, .timeout_ms = 5000});
    assert_wire(im_rig_say(PHONE, true, 1, im_rig_message(IM_INVOKE_REQUEST, "1.B.4")),
                ">Invoke <Status(TIMED_REQUEST_MISMATCH)");
}
END_TEST

/* 8.8.2.3 */
START_TEST(a_timed_request_outside_a_timed_transaction_is_a_mismatch)
{
    im_rig_start("");
    rig.defaults.timed_request = true;
    assert_wire(im_rig_say(PHONE, true, 1, im_rig_message(IM_INVOKE_REQUEST, "1.B.3")),
                ">Invoke <Status(TIMED_REQUEST_MISMATCH)");
    assert_level(1, 5);
}
END_TEST

/* 8.8.2.3 */
START_TEST(another_node_is_unsupported_node_before_anything_else)
{
    im_rig_start("");
    assert_invoke("n:9.9.9", "9.9:UNSUPPORTED_NODE");
}
END_TEST

/* 8.8.2.3 */
START_TEST(a_missing_endpoint_is_unsupported_endpoint)
{
    im_rig_start("");
    assert_invoke("9.9.9", "9.9:UNSUPPORTED_ENDPOINT");
}
END_TEST

/* 8.8.2.3 */
START_TEST(a_missing_cluster_is_unsupported_cluster)
{
    im_rig_start("");
    assert_invoke("1.9.9", "1.9:UNSUPPORTED_CLUSTER");
}
END_TEST

/* 8.8.2.3 */
START_TEST(a_missing_command_is_unsupported_command_before_access_is_checked)
{
    im_rig_start("");
    im_rig_grant(IM_VIEW, 1);
    assert_invoke("1.B.99 1.L.2", "1.99:UNSUPPORTED_COMMAND 1.2:UNSUPPORTED_COMMAND");
}
END_TEST

/* 8.8.2.3 */
START_TEST(invoking_without_the_privilege_is_unsupported_access_before_timing_is_checked)
{
    im_rig_start("");
    im_rig_grant(IM_MANAGE, 1);
    assert_invoke("1.B.5", "1.5:UNSUPPORTED_ACCESS");
    assert_level(1, 5);
}
END_TEST

/* 8.8.2.3 */
START_TEST(a_fabric_scoped_command_needs_a_fabric)
{
    im_rig_start("");
    im_rig_grant(IM_ADMINISTER, IM_NO_FABRIC);
    assert_invoke("1.B.4 1.B.0={'0':9}", "1.4:UNSUPPORTED_ACCESS 1.0:SUCCESS");
}
END_TEST

/* 8.8.2.3 */
START_TEST(a_timed_command_needs_a_timed_interaction)
{
    im_rig_start("");
    assert_invoke("1.B.3", "1.3:NEEDS_TIMED_INTERACTION");
    assert_level(1, 5);
}
END_TEST

/* 8.8.2.2, 8.8.2.3, 8.9.4.2 */
START_TEST(an_invalid_path_is_an_invalid_action_and_nothing_runs)
{
    im_rig_start("");
    assert_wire(im_rig_ask(IM_INVOKE_REQUEST, "1.B.4 1.B.*"), "INVALID_ACTION");
    assert_wire(im_rig_say(PHONE, true, 1, im_rig_message(IM_INVOKE_REQUEST, "1.B.4 1.*.0")),
                ">? <Status(INVALID_ACTION)");
    assert_level(1, 5);
}
END_TEST

/* 8.8.2.3 */
START_TEST(a_wildcard_silently_skips_what_is_not_granted_fabric_scoped_or_timed)
{
    im_rig_start("");
    im_rig_grant(IM_OPERATE, IM_NO_FABRIC);
    assert_invoke("*.B.3 *.B.4 *.B.5", "");
    im_rig_grant(IM_VIEW, 1);
    assert_invoke("*.B.4", "");
    assert_level(1, 5);
}
END_TEST

/* 8.8.2.3, 8.8.3.2 */
START_TEST(commands_run_in_order_and_each_result_has_a_concrete_path)
{
    im_rig_start("");
    assert_invoke("2.B.0={'0':9} *.B.1", "2.0:SUCCESS 1.0={'0':5} 2.0={'0':9}");
}
END_TEST

/* 8.8.2.3 */
START_TEST(a_missing_or_mistyped_field_is_invalid_command)
{
    im_rig_start("");
    assert_invoke("1.B.0 1.B.0={'0':'x'}", "1.0:INVALID_COMMAND 1.0:INVALID_COMMAND");
    assert_invoke("1.B.1=3", "1.1:INVALID_COMMAND");
}
END_TEST

/* 8.8.2.3 */
START_TEST(a_field_outside_its_constraints_is_a_constraint_error)
{
    im_rig_start("");
    assert_invoke("1.B.0={'0':101} 1.B.0={'0':300}", "1.0:CONSTRAINT_ERROR 1.0:CONSTRAINT_ERROR");
}
END_TEST

/* 8.9.5.4, 8.10.1 */
START_TEST(zcl_statuses_become_the_chapters_and_others_are_cluster_statuses)
{
    im_rig_start("");
    assert_invoke("1.B.6={'0':139} 1.B.6={'0':138}", "1.6:NOT_FOUND 1.6:SUCCESS");
    assert_invoke("1.B.6={'0':192} 1.B.6={'0':128}", "1.6:FAILURE 1.6:INVALID_COMMAND");
    assert_invoke("1.B.6={'0':2}", "1.6:FAILURE");
    ck_assert_uint_eq(im_rig_last(1)->message.commands.items[0].cluster_status.value, 2);
}
END_TEST

/* 8.8.2.3, 8.8.3.2 */
START_TEST(the_response_waits_for_every_command)
{
    im_rig_start("");
    assert_wire(im_rig_ask(IM_INVOKE_REQUEST, "1.B.2 1.B.4"), ">Invoke");
    zcl_reply(im_rig_bench(1), &rig.slow, 0, &(uint8_t){3}, NULL);
    assert_wire(im_rig_wait(SIM_MS(500)), "<Invoked[1.0={'0':3} 1.4:SUCCESS].");
}
END_TEST

/* Silence */
START_TEST(a_command_that_never_answers_is_a_timeout)
{
    im_rig_start("");
    im_rig_ask(IM_INVOKE_REQUEST, "1.B.2");
    assert_wire(im_rig_wait(SIM_MS(8000)), "<Invoked[1.2:TIMEOUT].");
    zcl_reply(im_rig_bench(1), &rig.slow, 0, &(uint8_t){3}, NULL);
    assert_wire(im_rig_wait(SIM_MS(500)), "");
}
END_TEST

/* 8.8.3.2 */
START_TEST(suppress_response_holds_unless_a_command_follows)
{
    im_rig_start("");
    rig.defaults.suppress_response = true;
    assert_wire(im_rig_ask(IM_INVOKE_REQUEST, "1.B.4"), ">Invoke.");
    assert_wire(im_rig_ask(IM_INVOKE_REQUEST, "1.B.4 1.B.1"), ">Invoke. <Invoked[1.4:SUCCESS 1.0={'0':7}].");
    ck_assert_uint_eq(rig.answers, 1);
}
END_TEST

/* 8.8.3.3 */
START_TEST(a_command_from_a_cluster_that_was_not_asked_is_discarded)
{
    im_rig_start("");
    rig.deaf[LAMP] = rig.defaults.suppress_response = true;
    im_rig_ask(IM_INVOKE_REQUEST, "1.B.1");
    answer_with("2.B.0={'0':1} 1.B.0={'0':2}");
    assert_wire(im_rig_told(), "Invoked[1.0={'0':2}]. (SUCCESS)");
    ck_assert_uint_eq(rig.answers, 1);
}
END_TEST

/* 8.8.3.3 */
START_TEST(a_command_that_is_not_expected_is_discarded)
{
    im_rig_start("");
    rig.deaf[LAMP] = rig.defaults.suppress_response = true;
    im_rig_ask(IM_INVOKE_REQUEST, "1.B.1");
    answer_with("1.B.1={} 1.B.99={}");
    assert_wire(im_rig_told(), "Invoked[]. (SUCCESS)");
}
END_TEST

/* 8.8.3.3 */
START_TEST(a_response_that_does_not_suppress_one_is_answered)
{
    im_rig_start("");
    rig.deaf[LAMP] = true;
    im_rig_ask(IM_INVOKE_REQUEST, "1.B.1");
    assert_wire(answer_with("1.B.0={'0':2}"), "<Invoked[1.0={'0':2}] >Invoked[1.0:SUCCESS].");
}
END_TEST

/* 8.8.1.2, 8.8.3.2, 8.8.3.3 */
START_TEST(responses_go_back_and_forth_as_the_cluster_defines)
{
    im_rig_start("");
    assert_wire(im_rig_ask(IM_INVOKE_REQUEST, "2.B.7"), ">Invoke <Invoked[2.1={}]. >Invoked[2.0={'0':42}].");
    assert_level(2, 42);
}
END_TEST

void im_invoke_test(Suite *suite)
{
    TCase *tests = im_rig_case(suite, "rules");
    tcase_add_test(tests, a_command_without_a_response_is_answered_by_a_status_with_its_path);
    tcase_add_test(tests, a_following_command_has_the_cluster_path_and_its_own_id_and_is_executed);
    tcase_add_test(tests, any_command_takes_a_timed_invoke);
    tcase_add_test(tests, an_expired_timed_invoke_is_a_timeout);
    tcase_add_test(tests, a_timed_invoke_is_unicast);
    tcase_add_test(tests, a_group_invoke_runs_on_each_member_and_gets_no_response);
    tcase_add_test(tests, a_command_that_a_groupcast_calls_for_starts_a_new_transaction);
    tcase_add_test(tests, a_path_indicates_a_server_cluster);
    tcase_add_test(tests, an_untimed_request_in_a_timed_transaction_is_a_mismatch);
    tcase_add_test(tests, a_timed_request_outside_a_timed_transaction_is_a_mismatch);
    tcase_add_test(tests, another_node_is_unsupported_node_before_anything_else);
    tcase_add_test(tests, a_missing_endpoint_is_unsupported_endpoint);
    tcase_add_test(tests, a_missing_cluster_is_unsupported_cluster);
    tcase_add_test(tests, a_missing_command_is_unsupported_command_before_access_is_checked);
    tcase_add_test(tests, invoking_without_the_privilege_is_unsupported_access_before_timing_is_checked);
    tcase_add_test(tests, a_fabric_scoped_command_needs_a_fabric);
    tcase_add_test(tests, a_timed_command_needs_a_timed_interaction);
    tcase_add_test(tests, an_invalid_path_is_an_invalid_action_and_nothing_runs);
    tcase_add_test(tests, a_wildcard_silently_skips_what_is_not_granted_fabric_scoped_or_timed);
    tcase_add_test(tests, commands_run_in_order_and_each_result_has_a_concrete_path);
    tcase_add_test(tests, a_missing_or_mistyped_field_is_invalid_command);
    tcase_add_test(tests, a_field_outside_its_constraints_is_a_constraint_error);
    tcase_add_test(tests, zcl_statuses_become_the_chapters_and_others_are_cluster_statuses);
    tcase_add_test(tests, the_response_waits_for_every_command);
    tcase_add_test(tests, a_command_that_never_answers_is_a_timeout);
    tcase_add_test(tests, suppress_response_holds_unless_a_command_follows);
    tcase_add_test(tests, a_command_from_a_cluster_that_was_not_asked_is_discarded);
    tcase_add_test(tests, a_command_that_is_not_expected_is_discarded);
    tcase_add_test(tests, a_response_that_does_not_suppress_one_is_answered);
    tcase_add_test(tests, responses_go_back_and_forth_as_the_cluster_defines);
}

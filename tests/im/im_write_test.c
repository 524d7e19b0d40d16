/* The Write interaction, timed and untimed (8.7), and list changes (8.9.2.5). */
#include "tests/support/im_rig.h"

static const char *write_with_version(const char *path, uint64_t version, const char *rest)
{
    g_autofree char *paths = g_strdup_printf("%s@%" G_GUINT64_FORMAT "%s", path, version, rest);
    return im_rig_ask(IM_WRITE_REQUEST, paths);
}

static void assert_invalid(const char *paths)
{
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, paths), "INVALID_ACTION");
    assert_wire(im_rig_say(PHONE, true, 1, im_rig_message(IM_WRITE_REQUEST, paths)),
                ">Write <Status(INVALID_ACTION)");
}

/* 8.7.1.2, 8.7.2.2, 8.7.2.3, 8.7.3.2, 8.7.3.3 */
START_TEST(an_untimed_write_changes_the_data_and_an_empty_response_says_so)
{
    im_rig_start("");
    assert_write("1.B.0=9", "");
    ck_assert(!im_rig_last(2)->message.timed_request);
    assert_level(1, 9);
    assert_wire(im_rig_told(), "Written[] (SUCCESS)");
}
END_TEST

/* 8.7.1.1, 8.7.1.2, 8.7.2.2, 8.7.4.2, 8.7.4.3 */
START_TEST(any_writable_attribute_takes_a_timed_write)
{
    im_rig_start("");
    rig.options.timed_ms = IM_NUMBER(100);
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, "1.B.0=9 1.B.4=1"), ">Timed <Status >Write <Written[]");
    ck_assert_uint_eq(im_rig_last(4)->message.timeout_ms, 100);
    ck_assert(im_rig_last(2)->message.timed_request);
    assert_level(1, 9);
}
END_TEST

/* 8.7.1.2, 8.7.2.3, 8.7.4 */
START_TEST(an_expired_timed_write_is_a_timeout_counted_from_the_status)
{
    im_rig_start("");
    rig.options.timed_ms = IM_NUMBER(200);
    rig.options.delay = SIM_MS(170);
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, "1.B.0=8"), ">Timed <Status >Write <Written[]");
    rig.options.delay = SIM_MS(199); /* the time on the air counts too */
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, "1.B.0=9"), ">Timed <Status >Write <Status(TIMEOUT)");
    assert_level(1, 8);
}
END_TEST

/* 8.7.2.3 */
START_TEST(a_late_write_is_told_so_even_if_it_suppresses_the_response)
{
    im_rig_start("");
    rig.options.timed_ms = IM_NUMBER(1);
    rig.defaults.suppress_response = true;
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, "1.B.0=9"), ">Timed <Status >Write. <Status(TIMEOUT)");
    assert_wire(im_rig_told(), "(TIMEOUT)");
}
END_TEST

/* 8.7.2.3 */
START_TEST(a_timed_write_that_aps_has_to_repeat_comes_too_late)
{
    im_rig_start("events: [{at: 0s, drop: {command: WriteRequest, count: 1}}]");
    rig.options.timed_ms = IM_NUMBER(1000);
    im_rig_ask(IM_WRITE_REQUEST, "1.B.0=9");
    assert_wire(im_rig_wait(SIM_MS(3000)), ">Write <Status(TIMEOUT)");
    assert_wire(im_rig_told(), "(TIMEOUT)");
}
END_TEST

/* 8.7.1.2, 8.7.4.2 */
START_TEST(a_timed_request_is_unicast_and_only_for_a_write_or_an_invoke)
{
    im_rig_start("");
    rig.options.timed_ms = IM_NUMBER(100);
    assert_wire(im_rig_ask(IM_READ_REQUEST, "1.B.0"), "INVALID_ACTION");
    im_rig_use_group(true, true);
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, "*.B.0=9"), "INVALID_ACTION");
}
END_TEST

/* 8.2.1.3, 8.2.1.6, 8.7.2.2, 8.7.2.3 */
START_TEST(a_group_write_reaches_the_members_and_gets_no_response)
{
    im_rig_start("");
    im_rig_use_group(true, false);
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, "*.B.0=9"), ">Write.");
    assert_level(1, 9);
    assert_level(2, 5);
    im_rig_use_group(true, true);
    assert_wire(im_rig_say(PHONE, true, 1, im_rig_message(IM_WRITE_REQUEST, "*.B.0=10")), ">Write");
    assert_level(1, 10);
    assert_level(2, 10);
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, "1.B.0=9"), "INVALID_ACTION");
}
END_TEST

/* 8.7.2.3 */
START_TEST(too_many_writes_at_once_are_busy)
{
    im_rig_start("im: {max_writes: 1}\nevents: [{at: 0s, drop: {command: WriteResponse, count: 1}}]");
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, "1.B.0=8"), ">Write");
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, "1.B.0=9"), ">Write <Status(BUSY)");
    assert_level(1, 8);
    im_rig_wait(SIM_MS(2000));
    assert_write("1.B.0=9", "");
}
END_TEST

/* 8.7.2.3 */
START_TEST(an_untimed_request_in_a_timed_transaction_is_a_mismatch_unless_it_is_late)
{
    im_rig_start("");
    rig.deaf[PHONE] = true;
    im_rig_say(PHONE, true, 1, (im_message){IM_TIMED_REQUEST, .timeout_ms = 5000});
    assert_wire(im_rig_say(PHONE, true, 1, im_rig_message(IM_WRITE_REQUEST, "1.B.0=9")),
                ">Write <Status(TIMED_REQUEST_MISMATCH)");
    im_rig_say(PHONE, true, 2, (im_message){IM_TIMED_REQUEST, .timeout_ms = 50});
    assert_wire(im_rig_say(PHONE, true, 2, im_rig_message(IM_WRITE_REQUEST, "1.B.0=9")),
                ">Write <Status(TIMEOUT)");
}
END_TEST

/* 8.7.2.3 */
START_TEST(a_timed_request_in_another_transaction_is_a_mismatch)
{
    im_rig_start("");
    rig.deaf[PHONE] = rig.defaults.timed_request = true;
    im_rig_say(PHONE, true, 1, (im_message){IM_TIMED_REQUEST, .timeout_ms = 5000});
    assert_wire(im_rig_say(PHONE, true, 2, im_rig_message(IM_WRITE_REQUEST, "1.B.0=9")),
                ">Write <Status(TIMED_REQUEST_MISMATCH)");
    assert_level(1, 5);
}
END_TEST

/* 8.7.2.3 */
START_TEST(suppress_response_means_no_write_response)
{
    im_rig_start("");
    rig.defaults.suppress_response = true;
    assert_wire(im_rig_ask(IM_WRITE_REQUEST, "1.B.0=9 1.B.1=0"), ">Write.");
    assert_level(1, 9);
    assert_wire(im_rig_told(), "(SUCCESS)");
}
END_TEST

/* 8.7.3.2 */
START_TEST(another_node_is_unsupported_node_before_anything_else)
{
    im_rig_start("");
    assert_write("n:9.9.9=0", "9.9:UNSUPPORTED_NODE");
}
END_TEST

/* 8.7.3.2 */
START_TEST(a_missing_endpoint_is_unsupported_endpoint)
{
    im_rig_start("");
    assert_write("9.9.9=0", "9.9:UNSUPPORTED_ENDPOINT");
}
END_TEST

/* 8.7.3.2 */
START_TEST(a_missing_cluster_is_unsupported_cluster)
{
    im_rig_start("");
    assert_write("1.9.9=0", "1.9:UNSUPPORTED_CLUSTER");
}
END_TEST

/* 8.7.3.2 */
START_TEST(a_missing_attribute_or_field_is_unsupported_attribute_before_it_is_read_only)
{
    im_rig_start("");
    assert_write("1.B.99=0", "1.99:UNSUPPORTED_ATTRIBUTE");
    assert_write("1.B.5/4/0=0", "1.5/4:UNSUPPORTED_ATTRIBUTE");
    assert_write("1.B.1/0=0", "1.1/0:UNSUPPORTED_ATTRIBUTE");
}
END_TEST

/* 8.7.3.2 */
START_TEST(a_read_only_attribute_is_unsupported_write_before_access_is_checked)
{
    im_rig_start("");
    im_rig_grant(IM_VIEW, 1);
    assert_write("1.B.1=0", "1.1:UNSUPPORTED_WRITE");
}
END_TEST

/* 8.7.3.2 */
START_TEST(writing_without_the_privilege_is_unsupported_access_before_timing_is_checked)
{
    im_rig_start("");
    im_rig_grant(IM_MANAGE, 1);
    assert_write("1.B.3=1", "1.3:UNSUPPORTED_ACCESS");
    im_rig_grant(IM_VIEW, 1);
    assert_write("1.B.0=9", "1.0:UNSUPPORTED_ACCESS");
    assert_level(1, 5);
}
END_TEST

/* 8.7.3.2 */
START_TEST(a_timed_attribute_needs_a_timed_interaction_before_its_version_is_checked)
{
    im_rig_start("");
    assert_write("1.B.4@1=1", "1.4:NEEDS_TIMED_INTERACTION");
}
END_TEST

/* 8.7.3.2 */
START_TEST(a_fabric_scoped_list_needs_a_fabric_and_only_the_attribute_is_named)
{
    im_rig_start("");
    im_rig_grant(IM_ADMINISTER, IM_NO_FABRIC);
    assert_write("1.L.0#+@1={'0':'a','1':'x'}", "1.0:UNSUPPORTED_ACCESS");
}
END_TEST

/* 8.7.3.2 */
START_TEST(a_stale_version_is_a_data_version_mismatch)
{
    im_rig_start("");
    assert_read("1.B.0", "1.0=5");
    uint64_t version = im_rig_last(1)->message.attributes.items[0].data_version.value;
    assert_wire(write_with_version("1.B.0", version, "=8"), ">Write <Written[]");
    assert_wire(write_with_version("1.B.0", version, "=9"), ">Write <Written[1.0:DATA_VERSION_MISMATCH]");
    assert_level(1, 8);
    assert_wire(write_with_version("1.B.6=-1 1.B.0", version + 1, "=9"), ">Write <Written[]");
}
END_TEST

/* 8.7.3.2, 8.9.2.4, 8.9.2.5 */
START_TEST(an_invalid_path_is_an_invalid_action_and_nothing_is_written)
{
    im_rig_start("");
    assert_invalid("1.B.0=9 1.B.*=0");
    assert_invalid("1.*.65533=0");
    assert_invalid("*.B.0@1=9");
    assert_invalid("");
    assert_level(1, 5);
}
END_TEST

/* 8.7.3.2 */
START_TEST(a_wildcard_silently_skips_what_is_read_only_not_granted_or_timed)
{
    im_rig_start("");
    assert_write("*.B.1=1 *.B.4=1 *.B.0=9", "");
    assert_level(2, 9);
    im_rig_grant(IM_VIEW, 1);
    assert_write("*.B.0=10", "");
    assert_read("1.B.0 1.B.4", "1.0=9 1.4=0");
}
END_TEST

/* 8.7.3.2 */
START_TEST(paths_are_written_in_order)
{
    im_rig_start("");
    assert_write("1.B.0=8 *.B.0=9 2.B.0=10", "");
    assert_level(1, 9);
    assert_level(2, 10);
}
END_TEST

/* 8.7.3.2, 8.9.5.3 */
START_TEST(data_outside_its_constraints_is_a_constraint_error_with_a_concrete_path)
{
    im_rig_start("");
    assert_write("*.B.0=101", "1.0:CONSTRAINT_ERROR 2.0:CONSTRAINT_ERROR");
    assert_write("1.B.5/0=256 1.B.0=-1", "1.5/0:CONSTRAINT_ERROR 1.0:CONSTRAINT_ERROR");
    assert_level(1, 5);
}
END_TEST

/* 8.9.2.5 */
START_TEST(data_has_the_type_that_its_path_indicates)
{
    im_rig_start("");
    assert_write("1.B.0='x' 1.B.8=3", "1.0:INVALID_DATA_TYPE 1.8:INVALID_DATA_TYPE");
    assert_write("1.B.8#0=[1] 1.B.5={'0':1}", "1.8#0:INVALID_DATA_TYPE 1.5:INVALID_DATA_TYPE");
}
END_TEST

/* 8.7.3.2, 8.9.2.5 */
START_TEST(a_fabric_scoped_list_is_written_as_a_filtered_one)
{
    im_rig_start("");
    assert_write("1.L.0=[{'0':'a','1':'x'}]", "");
    im_rig_grant(IM_OPERATE, 2);
    assert_write("1.L.0#0=null", "1.0#0:UNSUPPORTED_ATTRIBUTE");
    assert_write("1.L.0#+={'0':'b','1':'y','2':1,'254':1}", "");
    assert_write("1.L.0/0/1='z'", "");
    assert_read("1.L.0", "1.0=[{'0':'b','1':'z','254':2}]");
    assert_write("1.L.0=[]", "");
    im_rig_grant(IM_OPERATE, 1);
    assert_read("1.L.0", "1.0=[{'0':'a','1':'x','254':1}]");
}
END_TEST

/* 8.9.2.5 */
START_TEST(replace_changes_the_whole_list_as_zcl_holds_it)
{
    im_rig_start("");
    assert_write("1.B.8=[]", "");
    assert_write("1.B.8=[258]", "");
    zcl_value held = zcl_get(im_rig_bench(1), BENCH_NUMBERS);
    assert_hex(held.octets.bytes, held.octets.length, "21 0100 0201");
}
END_TEST

/* 8.9.2.5 */
START_TEST(add_appends_to_a_list_at_any_depth)
{
    im_rig_start("");
    assert_write("1.B.8#+=30 1.B.5/1#+=4", "");
    assert_read("1.B.8", "1.8=[10,20,30]");
    assert_read("1.B.5", "1.5={'0':1,'1':[2,3,4]}");
}
END_TEST

/* 8.9.2.5 */
START_TEST(delete_removes_one_entry)
{
    im_rig_start("");
    assert_write("1.B.8#1=null 1.B.8#1=null", "1.8#1:UNSUPPORTED_ATTRIBUTE");
    assert_read("1.B.8", "1.8=[10]");
}
END_TEST

/* 8.9.2.5 */
START_TEST(modify_changes_one_entry)
{
    im_rig_start("");
    assert_write("1.B.5/1#0=9", "");
    assert_read("1.B.5", "1.5={'0':1,'1':[9,3]}");
}
END_TEST

/* 8.9.2.5 */
START_TEST(only_a_list_takes_a_list_change)
{
    im_rig_start("");
    assert_write("1.B.0#+=1 1.B.5#0=null", "1.0#+:UNSUPPORTED_ATTRIBUTE 1.5#0:UNSUPPORTED_ATTRIBUTE");
}
END_TEST

void im_write_test(Suite *suite)
{
    TCase *tests = im_rig_case(suite, "rules");
    tcase_add_test(tests, an_untimed_write_changes_the_data_and_an_empty_response_says_so);
    tcase_add_test(tests, any_writable_attribute_takes_a_timed_write);
    tcase_add_test(tests, an_expired_timed_write_is_a_timeout_counted_from_the_status);
    tcase_add_test(tests, a_late_write_is_told_so_even_if_it_suppresses_the_response);
    tcase_add_test(tests, a_timed_write_that_aps_has_to_repeat_comes_too_late);
    tcase_add_test(tests, a_timed_request_is_unicast_and_only_for_a_write_or_an_invoke);
    tcase_add_test(tests, a_group_write_reaches_the_members_and_gets_no_response);
    tcase_add_test(tests, too_many_writes_at_once_are_busy);
    tcase_add_test(tests, an_untimed_request_in_a_timed_transaction_is_a_mismatch_unless_it_is_late);
    tcase_add_test(tests, a_timed_request_in_another_transaction_is_a_mismatch);
    tcase_add_test(tests, suppress_response_means_no_write_response);
    tcase_add_test(tests, another_node_is_unsupported_node_before_anything_else);
    tcase_add_test(tests, a_missing_endpoint_is_unsupported_endpoint);
    tcase_add_test(tests, a_missing_cluster_is_unsupported_cluster);
    tcase_add_test(tests, a_missing_attribute_or_field_is_unsupported_attribute_before_it_is_read_only);
    tcase_add_test(tests, a_read_only_attribute_is_unsupported_write_before_access_is_checked);
    tcase_add_test(tests, writing_without_the_privilege_is_unsupported_access_before_timing_is_checked);
    tcase_add_test(tests, a_timed_attribute_needs_a_timed_interaction_before_its_version_is_checked);
    tcase_add_test(tests, a_fabric_scoped_list_needs_a_fabric_and_only_the_attribute_is_named);
    tcase_add_test(tests, a_stale_version_is_a_data_version_mismatch);
    tcase_add_test(tests, an_invalid_path_is_an_invalid_action_and_nothing_is_written);
    tcase_add_test(tests, a_wildcard_silently_skips_what_is_read_only_not_granted_or_timed);
    tcase_add_test(tests, paths_are_written_in_order);
    tcase_add_test(tests, data_outside_its_constraints_is_a_constraint_error_with_a_concrete_path);
    tcase_add_test(tests, data_has_the_type_that_its_path_indicates);
    tcase_add_test(tests, a_fabric_scoped_list_is_written_as_a_filtered_one);
    tcase_add_test(tests, replace_changes_the_whole_list_as_zcl_holds_it);
    tcase_add_test(tests, add_appends_to_a_list_at_any_depth);
    tcase_add_test(tests, delete_removes_one_entry);
    tcase_add_test(tests, modify_changes_one_entry);
    tcase_add_test(tests, only_a_list_takes_a_list_change);
}

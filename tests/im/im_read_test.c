/* The Read interaction (8.4), paths (8.2.1) and their blocks (8.9). */
#include "tests/support/im_rig.h"

#define LONG_READ "1.B.0 1.B.1 2.B.0 2.B.1"

static void assert_invalid(const char *paths)
{
    assert_wire(im_rig_ask(IM_READ_REQUEST, paths), "INVALID_ACTION");
    assert_wire(im_rig_say(PHONE, true, 1, im_rig_message(IM_READ_REQUEST, paths)),
                ">Read <Status(INVALID_ACTION)");
}

static void filter_by(const char *format, uint64_t version)
{
    g_autofree char *number = g_strdup_printf("%" G_GUINT64_FORMAT, version);
    g_autoptr(GString) text = g_string_new(format);
    g_string_replace(text, "V", number, 0);
    rig.defaults.version_filters = im_rig_blocks(text->str);
}

static const char *read_whole(const char *paths)
{
    im_rig_told();
    im_rig_ask(IM_READ_REQUEST, paths);
    im_rig_wait(SIM_MS(8000));
    return im_rig_told();
}

static void label_two_fabrics(void)
{
    assert_write("1.L.0=[{'0':'a','1':'x'}]", "");
    im_rig_grant(IM_OPERATE, 2);
    assert_write("1.L.0=[{'0':'b','1':'y'}]", "");
}

/* 8.4.2.3, 8.4.3.2, 8.4.3.3, 8.4.3.4 */
START_TEST(a_read_is_answered_by_one_report_without_a_subscription_id_or_a_response)
{
    im_rig_start("");
    assert_read("1.B.0", "1.0=5");
    ck_assert(!im_rig_last(1)->message.subscription.given);
    ck_assert(im_rig_last(1)->message.attributes.items[0].data_version.given);
    assert_wire(im_rig_told(), "Report[1.0=5]. (SUCCESS)");
}
END_TEST

/* 8.4.2.2 */
START_TEST(a_read_does_not_target_a_group)
{
    im_rig_start("");
    im_rig_use_group(true, true);
    assert_wire(im_rig_ask(IM_READ_REQUEST, "*.B.0"), "INVALID_ACTION");
}
END_TEST

/* 8.4.2.2, 8.4.3.2, 8.9.2.1, 8.9.2.3 */
START_TEST(an_invalid_attribute_path_is_an_invalid_action)
{
    im_rig_start("");
    assert_invalid("1.B.0 1.*.0");
    assert_invalid("1.B.*/0");
    assert_invalid("1.B.8#+");
}
END_TEST

/* 8.4.2.2, 8.4.3.2, 8.9.3.3 */
START_TEST(an_invalid_event_path_is_an_invalid_action)
{
    im_rig_start("");
    assert_invalid("1.B.0|1.*.0");
}
END_TEST

/* 8.4.2.3 */
START_TEST(too_many_paths_are_paths_exhausted)
{
    im_rig_start("im: {max_read_paths: 2}");
    assert_read("1.B.0|1.B.0", "1.0=5");
    assert_wire(im_rig_ask(IM_READ_REQUEST, "1.B.0 1.B.1|1.B.0"), ">Read <Status(PATHS_EXHAUSTED)");
}
END_TEST

/* 8.4.2.3 */
START_TEST(too_many_reads_at_once_are_busy_until_one_ends)
{
    im_rig_start("im: {max_reads: 1}");
    rig.deaf[PHONE] = true;
    assert_wire(im_rig_say(PHONE, true, 1, im_rig_message(IM_READ_REQUEST, LONG_READ)),
                ">Read <Report[1.0=5 1.1=7]+");
    assert_wire(im_rig_say(PHONE, true, 2, im_rig_message(IM_READ_REQUEST, "1.B.0")), ">Read <Status(BUSY)");
    im_rig_wait(SIM_MS(10000));
    assert_wire(im_rig_say(PHONE, true, 3, im_rig_message(IM_READ_REQUEST, "1.B.0")),
                ">Read <Report[1.0=5].");
}
END_TEST

/* 8.4.2.3 */
START_TEST(a_report_that_can_never_fit_is_resource_exhausted)
{
    im_rig_start("im: {max_report_size: 100}");
    assert_wire(im_rig_ask(IM_READ_REQUEST, "*.B.*"), ">Read <Status(RESOURCE_EXHAUSTED)");
}
END_TEST

/* 8.4.3.2 */
START_TEST(another_node_is_unsupported_node_before_anything_else)
{
    im_rig_start("");
    assert_read("n:9.9.9", "9.9:UNSUPPORTED_NODE");
}
END_TEST

/* 8.4.3.2 */
START_TEST(a_missing_endpoint_is_unsupported_endpoint)
{
    im_rig_start("");
    assert_read("9.9.9", "9.9:UNSUPPORTED_ENDPOINT");
}
END_TEST

/* 8.4.3.2 */
START_TEST(a_missing_cluster_is_unsupported_cluster)
{
    im_rig_start("");
    assert_read("1.9.9", "1.9:UNSUPPORTED_CLUSTER");
}
END_TEST

/* 8.4.3.2 */
START_TEST(a_missing_attribute_is_unsupported_attribute)
{
    im_rig_start("");
    assert_read("1.B.99 1.B.0", "1.99:UNSUPPORTED_ATTRIBUTE 1.0=5");
}
END_TEST

/* 8.4.3.2 */
START_TEST(a_missing_field_is_named_up_to_the_first_that_is_missing)
{
    im_rig_start("");
    assert_read("1.B.5/4/0/1", "1.5/4:UNSUPPORTED_ATTRIBUTE");
    assert_read("1.B.5/1#2", "1.5/1#2:UNSUPPORTED_ATTRIBUTE");
    assert_read("1.B.0#0", "1.0#0:UNSUPPORTED_ATTRIBUTE");
}
END_TEST

/* 8.4.3.2 */
START_TEST(a_write_only_attribute_is_unsupported_read_before_access_is_checked)
{
    im_rig_start("");
    im_rig_grant(IM_VIEW, 1);
    assert_read("1.B.2", "1.2:UNSUPPORTED_READ");
}
END_TEST

/* 8.4.3.2 */
START_TEST(reading_without_the_privilege_is_unsupported_access)
{
    im_rig_start("");
    im_rig_grant(IM_OPERATE, 1);
    assert_read("1.B.3", "1.3:UNSUPPORTED_ACCESS");
    im_rig_grant(IM_MANAGE, 1);
    assert_read("1.B.3", "1.3=0");
    rig.grant.subject++;
    assert_read("1.B.0", "1.0:UNSUPPORTED_ACCESS");
}
END_TEST

/* 8.2.1.4, 8.2.1.6, 8.4.3.2 */
START_TEST(wildcards_expand_to_concrete_paths_that_exist)
{
    im_rig_start("");
    assert_read("*.B.0", "1.0=5 2.0=5");
    assert_read("2.*.65533", "2.65533=1");
    assert_read("*.9.* 9.*.* n:*.B.0", "");
}
END_TEST

/* 8.4.3.2, 8.9.2.1 */
START_TEST(a_wildcard_silently_omits_what_is_unreadable_or_not_granted)
{
    im_rig_start("");
    im_rig_grant(IM_VIEW, 1);
    assert_wire(
        read_whole("2.B.*"),
        "Report[2.0=5 2.1=7 2.4=0 2.5={'0':1,'1':[2,3]} 2.6=0 2.7='' 2.8=[10,20] 2.65533=1]. (SUCCESS)");
}
END_TEST

/* 8.2.1.7, 8.9.2.1 */
START_TEST(a_nested_path_gives_all_the_data_below_it)
{
    im_rig_start("");
    assert_read("1.B.5/1", "1.5/1=[2,3]");
    assert_read("1.B.5/1#1", "1.5/1#1=3");
    assert_read("1.B.8#0", "1.8#0=10");
}
END_TEST

/* 8.4.3.2 */
START_TEST(a_cluster_whose_version_matches_every_filter_is_ignored)
{
    im_rig_start("");
    assert_read("1.B.0", "1.0=5");
    uint64_t version = im_rig_last(1)->message.attributes.items[0].data_version.value;
    filter_by("1.B@V", version);
    assert_read("*.B.0", "2.0=5");
    filter_by("1.B@V 1.B@1", version);
    assert_read("1.B.0", "1.0=5");
    filter_by("1.B@V", version);
    zcl_set_number(im_rig_bench(1), BENCH_NOISE, 1);
    assert_read("1.B.0", "1.0=5");
    ck_assert_uint_eq(im_rig_last(1)->message.attributes.items[0].data_version.value, version + 1);
}
END_TEST

/* 8.9.2.7 */
START_TEST(a_version_filter_has_a_concrete_path)
{
    im_rig_start("");
    filter_by("*.B@V", 1);
    assert_wire(im_rig_ask(IM_READ_REQUEST, "1.B.0"), "INVALID_ACTION");
    assert_wire(im_rig_say(PHONE, true, 1, im_rig_message(IM_READ_REQUEST, "1.B.0")),
                ">? <Status(INVALID_ACTION)");
}
END_TEST

/* 8.4.3.2 */
START_TEST(a_fabric_filtered_list_has_only_the_readers_entries)
{
    im_rig_start("");
    label_two_fabrics();
    assert_read("1.L.0", "1.0=[{'0':'b','1':'y','254':2}]");
}
END_TEST

/* 8.4.3.2, 8.4.3.3 */
START_TEST(an_unfiltered_list_hides_the_sensitive_fields_of_other_fabrics)
{
    im_rig_start("");
    label_two_fabrics();
    rig.defaults.fabric_filtered = false;
    assert_read("1.L.0", "1.0=[{'0':'a','254':1},{'0':'b','1':'y','254':2}]");
    assert_read("1.L.0/0/1", "1.0/0/1:UNSUPPORTED_ATTRIBUTE");
}
END_TEST

/* 8.4.3.2 */
START_TEST(a_missing_event_is_unsupported_event)
{
    im_rig_start("");
    assert_read("|1.B.9 1.9.0", "1.9:UNSUPPORTED_EVENT 1.0:UNSUPPORTED_EVENT");
}
END_TEST

/* 8.4.3.2 */
START_TEST(an_event_without_the_privilege_is_unsupported_access_or_omitted_by_a_wildcard)
{
    im_rig_start("");
    im_emit(im_rig_bench(1), BENCH_AUDIT, 1, NULL);
    assert_read("|*.*.*", "1.2e0");
    im_rig_grant(IM_MANAGE, 1);
    assert_read("|1.B.2", "1.2:UNSUPPORTED_ACCESS");
    assert_read("|*.*.*", "");
}
END_TEST

/* 8.4.3.2, 8.9.3.4 */
START_TEST(queued_events_that_match_come_in_order_of_number)
{
    im_rig_start("");
    im_emit(im_rig_bench(2), BENCH_ALARM, 1, &(tlv_element){TLV_UNSIGNED, .number = 33});
    im_emit(im_rig_bench(1), BENCH_ALARM, 1, NULL);
    im_emit(im_rig_bench(1), BENCH_CHIRP, 1, NULL);
    assert_wire(read_whole("|1.B.0 2.B.* 2.B.1"), "Report[2.1e0 1.0e2]. (SUCCESS)");
    assert_read("|2.B.1", "2.1e0");
    const im_block *event = im_rig_last(1)->message.events.items;
    ck_assert_uint_eq(event->priority, IM_CRITICAL);
    ck_assert_uint_eq(event->system_ms.value, 1000);
    ck_assert_uint_eq(event->data.number, 33);
}
END_TEST

/* 8.4.3.2 */
START_TEST(events_below_this_nodes_event_min_are_left_out)
{
    im_rig_start("");
    im_emit(im_rig_bench(1), BENCH_ALARM, 1, NULL);
    im_emit(im_rig_bench(1), BENCH_ALARM, 1, NULL);
    const im_block filters[] = {{.event_number = 1}, {.path.node = IM_NUMBER(0x99), .event_number = 9}};
    rig.defaults.event_filters = (im_blocks){filters, 2};
    assert_read("|1.B.1", "1.1e1");
}
END_TEST

/* 8.4.3.2 */
START_TEST(a_fabric_sensitive_event_of_another_fabric_is_left_out)
{
    im_rig_start("");
    im_emit(im_rig_bench(1), BENCH_OWNED, 2, NULL);
    im_emit(im_rig_bench(1), BENCH_OWNED, 1, NULL);
    assert_read("|1.B.3", "1.3e1");
}
END_TEST

/* Priorities */
START_TEST(a_full_queue_loses_its_oldest_event_of_the_lowest_priority)
{
    im_rig_start("im: {max_events: 2}");
    im_emit(im_rig_bench(1), BENCH_ALARM, 1, NULL);
    im_emit(im_rig_bench(1), BENCH_CHIRP, 1, NULL);
    im_emit(im_rig_bench(1), BENCH_CHIRP, 1, NULL);
    assert_wire(read_whole("|1.B.*"), "Report[1.1e0 1.0e2]. (SUCCESS)");
}
END_TEST

/* Numbers */
START_TEST(event_numbers_go_on_rising_after_a_power_cycle)
{
    im_rig_start("");
    im_emit(im_rig_bench(1), BENCH_ALARM, 1, NULL);
    im_rig_power_cycle(LAMP);
    ck_assert(!im_emit(im_rig_bench(1), 9, 1, NULL).given);
    im_emit(im_rig_bench(1), BENCH_ALARM, 1, NULL);
    assert_read("|1.B.1", "1.1e1");
}
END_TEST

/* 8.2.5, 8.4.3.4 */
START_TEST(a_long_report_goes_in_chunks_that_each_fit_a_packet)
{
    im_rig_start("");
    assert_wire(im_rig_ask(IM_READ_REQUEST, "*.B.0 *.B.1"),
                ">Read <Report[1.0=5 2.0=5]+ >Status <Report[1.1=7 2.1=7].");
    assert_wire(im_rig_told(), "Report[1.0=5 2.0=5 1.1=7 2.1=7]. (SUCCESS)");
    assert_result(rig.run, "nodes.lamp.aps.blocks_sent == 0");
}
END_TEST

/* Chunks */
START_TEST(a_long_list_goes_entry_by_entry_and_is_put_together)
{
    im_rig_start("");
    assert_write("1.B.8=[1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22]", "");
    assert_wire(read_whole("1.B.8"),
                "Report[1.8=[1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22]]. (SUCCESS)");
    ck_assert(im_rig_last(1)->message.attributes.items[0].path.list_index.null);
}
END_TEST

/* Chunks */
START_TEST(a_long_value_goes_in_fragments_unless_it_is_too_long_for_those)
{
    im_rig_start("");
    g_autofree char *text = g_strnfill(600, 'x');
    zcl_set(im_rig_bench(1), BENCH_TEXT, (zcl_value){.octets = {(uint8_t *)text, 600}});
    assert_read("1.B.7", "1.7:RESOURCE_EXHAUSTED");
    zcl_set(im_rig_bench(1), BENCH_TEXT, (zcl_value){.octets = {(uint8_t *)text, 300}});
    read_whole("1.B.7");
    ck_assert_uint_eq(im_rig_last(1)->message.attributes.items[0].data.length, 300);
}
END_TEST

/* Loss */
START_TEST(chunks_survive_losses_and_repeats)
{
    im_rig_start("events: [{at: 0s, drop: {command: ReportData, skip: 1, count: 1}}, {at: 0s, drop: {kind: "
                 "aps_ack, count: 3}}]");
    assert_wire(read_whole("*.B.0 *.B.1 *.B.4"), "Report[1.0=5 2.0=5 1.1=7 2.1=7 1.4=0 2.4=0]. (SUCCESS)");
}
END_TEST

/* Loss */
START_TEST(half_a_report_never_reaches_the_application)
{
    im_rig_start("events: [{at: 0s, drop: {command: ReportData, skip: 1}}]");
    assert_wire(im_rig_ask(IM_READ_REQUEST, LONG_READ), ">Read <Report[1.0=5 1.1=7]+ >Status");
    im_rig_wait(SIM_MS(20000));
    assert_wire(im_rig_told(), "(FAILURE)");
}
END_TEST

void im_read_test(Suite *suite)
{
    TCase *tests = im_rig_case(suite, "rules");
    tcase_add_test(tests, a_read_is_answered_by_one_report_without_a_subscription_id_or_a_response);
    tcase_add_test(tests, a_read_does_not_target_a_group);
    tcase_add_test(tests, an_invalid_attribute_path_is_an_invalid_action);
    tcase_add_test(tests, an_invalid_event_path_is_an_invalid_action);
    tcase_add_test(tests, too_many_paths_are_paths_exhausted);
    tcase_add_test(tests, too_many_reads_at_once_are_busy_until_one_ends);
    tcase_add_test(tests, a_report_that_can_never_fit_is_resource_exhausted);
    tcase_add_test(tests, another_node_is_unsupported_node_before_anything_else);
    tcase_add_test(tests, a_missing_endpoint_is_unsupported_endpoint);
    tcase_add_test(tests, a_missing_cluster_is_unsupported_cluster);
    tcase_add_test(tests, a_missing_attribute_is_unsupported_attribute);
    tcase_add_test(tests, a_missing_field_is_named_up_to_the_first_that_is_missing);
    tcase_add_test(tests, a_write_only_attribute_is_unsupported_read_before_access_is_checked);
    tcase_add_test(tests, reading_without_the_privilege_is_unsupported_access);
    tcase_add_test(tests, wildcards_expand_to_concrete_paths_that_exist);
    tcase_add_test(tests, a_wildcard_silently_omits_what_is_unreadable_or_not_granted);
    tcase_add_test(tests, a_nested_path_gives_all_the_data_below_it);
    tcase_add_test(tests, a_cluster_whose_version_matches_every_filter_is_ignored);
    tcase_add_test(tests, a_version_filter_has_a_concrete_path);
    tcase_add_test(tests, a_fabric_filtered_list_has_only_the_readers_entries);
    tcase_add_test(tests, an_unfiltered_list_hides_the_sensitive_fields_of_other_fabrics);
    tcase_add_test(tests, a_missing_event_is_unsupported_event);
    tcase_add_test(tests, an_event_without_the_privilege_is_unsupported_access_or_omitted_by_a_wildcard);
    tcase_add_test(tests, queued_events_that_match_come_in_order_of_number);
    tcase_add_test(tests, events_below_this_nodes_event_min_are_left_out);
    tcase_add_test(tests, a_fabric_sensitive_event_of_another_fabric_is_left_out);
    tcase_add_test(tests, a_full_queue_loses_its_oldest_event_of_the_lowest_priority);
    tcase_add_test(tests, event_numbers_go_on_rising_after_a_power_cycle);
    tcase_add_test(tests, a_long_report_goes_in_chunks_that_each_fit_a_packet);
    tcase_add_test(tests, a_long_list_goes_entry_by_entry_and_is_put_together);
    tcase_add_test(tests, a_long_value_goes_in_fragments_unless_it_is_too_long_for_those);
    tcase_add_test(tests, chunks_survive_losses_and_repeats);
    tcase_add_test(tests, half_a_report_never_reaches_the_application);
}

#include "stack/aps/aps.h"
#include "tests/support/zcl_rig.h"

static zcl_rig *bound_rig(const char *setting)
{
    zcl_rig *rig = zcl_rig_new(setting);
    aps_binding binding = {
        1, RIG_CLUSTER, {.mode = APS_TO_IEEE, .ieee_address = rig->tool->ieee_address, .endpoint = 1}};
    ck_assert_int_eq(aps_bind(rig->device->stack, &binding), APS_SUCCESS);
    return rig;
}

static const char *change(zcl_rig *rig, uint16_t attribute, int64_t number, sim_time wait)
{
    ck_assert_int_eq(zcl_set_number(zcl_rig_server(rig), attribute, number), ZCL_SUCCESS);
    return zcl_rig_wait(rig, wait);
}

/* Within the time that one frame may take. */
static void assert_heard_at(const zcl_rig *rig, sim_time expected)
{
    ck_assert_int_ge(rig->last_heard_at, expected);
    ck_assert_int_le(rig->last_heard_at, expected + SIM_MS(10));
}

START_TEST(changes_are_measured_from_the_last_report)
{
    g_autoptr(zcl_rig) rig = bound_rig(NULL);
    assert_frames(zcl_rig_ask(rig, RIG_CLUSTER, "00 01 06 00 0000 29 0000 0000 fbff"), "18 01 07 00");
    assert_frames(change(rig, RIG_LEVEL, 24, SIM_SECONDS(1)), "");
    assert_frames(change(rig, RIG_LEVEL, 25, SIM_SECONDS(1)), "18 00 0a 0000 29 1900");
    assert_frames(change(rig, RIG_LEVEL, 21, SIM_SECONDS(1)), "");
    assert_frames(change(rig, RIG_LEVEL, -1, SIM_SECONDS(1)), "18 01 0a 0000 29 ffff");
    assert_frames(change(rig, RIG_MODE, 1, SIM_SECONDS(1000)), "");
}
END_TEST

START_TEST(reports_keep_to_both_intervals)
{
    g_autoptr(zcl_rig) rig = bound_rig(NULL);
    zcl_rig_wait(rig, SIM_SECONDS(7200));
    ck_assert_int_eq(zcl_configure_reporting(zcl_rig_server(rig), RIG_MODE, 10, 60, (zcl_value){0}),
                     ZCL_SUCCESS);
    assert_frames(change(rig, RIG_MODE, 1, SIM_SECONDS(1)), "18 00 0a 0200 30 01");
    assert_frames(change(rig, RIG_MODE, 2, SIM_SECONDS(1)), "");
    assert_frames(change(rig, RIG_MODE, 3, SIM_SECONDS(20)), "18 01 0a 0200 30 03");
    assert_heard_at(rig, SIM_SECONDS(7210));
    assert_frames(zcl_rig_wait(rig, SIM_SECONDS(120)), "18 02 0a 0200 30 03 | 18 03 0a 0200 30 03");
    assert_heard_at(rig, SIM_SECONDS(7330));
}
END_TEST

START_TEST(changes_at_one_instant_share_a_frame)
{
    g_autoptr(zcl_rig) rig = bound_rig(NULL);
    zcl_rig_ask(rig, RIG_CLUSTER, "00 01 06 00 0000 29 0000 0000 0000  00 0200 30 0000 0000");
    assert_frames(zcl_rig_ask(rig, RIG_CLUSTER, "00 02 05 0000 29 0100  0200 30 02"),
                  "18 00 0a 0000 29 0100  0200 30 02");
}
END_TEST

START_TEST(configuration_survives_a_power_cycle_until_it_is_ended)
{
    g_autoptr(zcl_rig) rig = bound_rig(NULL);
    zcl_rig_ask(rig, RIG_CLUSTER, "00 01 06 00 0000 29 0000 6400 0300");
    zcl_rig_power_cycle(rig);
    assert_frames(change(rig, RIG_LEVEL, 22, SIM_SECONDS(1)), "");
    assert_frames(zcl_rig_wait(rig, SIM_SECONDS(100)), "18 00 0a 0000 29 1600");
    zcl_rig_ask(rig, RIG_CLUSTER, "00 02 06 00 0000 29 0000 ffff 0000");
    zcl_rig_power_cycle(rig);
    assert_frames(change(rig, RIG_LEVEL, 99, SIM_SECONDS(300)), "");
}
END_TEST

START_TEST(nothing_is_reported_without_a_binding)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new(NULL);
    zcl_rig_ask(rig, RIG_CLUSTER, "00 01 06 00 0200 30 0000 0500");
    assert_frames(change(rig, RIG_MODE, 1, SIM_SECONDS(20)), "");
    assert_result(rig->run, "nodes.device.zcl.commands_sent == 1");
}
END_TEST

static void count_overdue(void *count, G_GNUC_UNUSED zcl_cluster *cluster, int event, const void *data)
{
    *(unsigned *)count += event == ZCL_EVENT_REPORT_OVERDUE && ((const zcl_attribute *)data)->id == RIG_MODE;
}

START_TEST(a_receiver_notices_when_reports_stop)
{
    static const zcl_listener listener = {.event = count_overdue};
    g_autoptr(zcl_rig) rig = zcl_rig_new(NULL);
    unsigned overdue = 0;
    zcl_listen(zcl_add_cluster(rig->device->endpoint, &zcl_rig_cluster, ZCL_CLIENT, NULL, 0), &listener,
               &overdue);
    assert_frames(zcl_rig_ask(rig, RIG_CLUSTER, "08 01 06 01 0200 0a00"), "10 01 07 00");
    assert_frames(zcl_rig_ask(rig, RIG_CLUSTER, "08 02 08 01 0200"), "10 02 09 00 01 0200 0a00");
    zcl_rig_wait(rig, SIM_SECONDS(8));
    zcl_rig_ask(rig, RIG_CLUSTER, "18 03 0a 0200 30 01");
    zcl_rig_wait(rig, SIM_SECONDS(9));
    ck_assert_uint_eq(overdue, 0);
    zcl_rig_wait(rig, SIM_SECONDS(60));
    ck_assert_uint_eq(overdue, 1);
}
END_TEST

START_TEST(the_profile_limits_can_be_enforced)
{
    g_autoptr(zcl_rig) rig = zcl_rig_new("zcl.profile_reporting_limits=true");
    assert_frames(zcl_rig_ask(rig, RIG_CLUSTER,
                              "00 01 06 00 0200 30 0000 3c00  00 0200 30 0100 3b00  00 0200 30 3c00 3c00  00 "
                              "0200 30 0100 3c00"),
                  "18 01 07 87 00 0200  87 00 0200  87 00 0200");
}
END_TEST

START_TEST(reports_are_acknowledged_unless_that_is_turned_off)
{
    guint frames[2];
    for (int off = 0; off < 2; off++) {
        g_autoptr(zcl_rig) rig = bound_rig(off ? "zcl.acknowledge_reports=false" : NULL);
        zcl_configure_reporting(zcl_rig_server(rig), RIG_MODE, 0, 0, (zcl_value){0});
        change(rig, RIG_MODE, 1, SIM_SECONDS(1));
        frames[off] = rig->run->frames->len;
    }
    ck_assert_uint_eq(frames[0], frames[1] + 2);
}
END_TEST

void zcl_reporting_test(Suite *suite)
{
    TCase *tests = test_case(suite, "reporting");
    tcase_add_test(tests, changes_are_measured_from_the_last_report);
    tcase_add_test(tests, reports_keep_to_both_intervals);
    tcase_add_test(tests, changes_at_one_instant_share_a_frame);
    tcase_add_test(tests, configuration_survives_a_power_cycle_until_it_is_ended);
    tcase_add_test(tests, nothing_is_reported_without_a_binding);
    tcase_add_test(tests, a_receiver_notices_when_reports_stop);
    tcase_add_test(tests, the_profile_limits_can_be_enforced);
    tcase_add_test(tests, reports_are_acknowledged_unless_that_is_turned_off);
}

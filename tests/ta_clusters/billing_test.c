/* Each part of the Billing cluster against peers that speak bytes written from TA A.3. */
#include "ta_clusters/billing/billing.h"
#include "tests/ta_clusters/cluster_setup.h"

static const char lounge[] =
    "version: 1\nduration: 24h\nnetwork: {security: none}\nnwk: {link_status_period: 0s}\n"
    "nodes:\n"
    "  device: {role: coordinator, position: [0, 0]}\n"
    "  user: {role: router, position: [5, 0]}\n"
    "  other: {role: router, position: [0, 5]}\n";

/* User aa bb, service 3 of provider 0x012c; a session that began at 20100101T0000SS. */
#define WHO " 02 aabb 0300 2c01"
#define AT(second) " 0f 3230313030313031 54 30303030 " second " "

static simulation *run;
static scripted_peer *user, *other;
static zcl_cluster *cluster;

static void install(zcl_side side)
{
    static const zcl_preset service[] = {{BILLING_SERVICE_ID, {.number = 3}},
                                         {BILLING_SERVICE_PROVIDER_ID, {.number = 0x012c}}};
    world_node *device = simulation_node(run, "device");
    cluster = zcl_add_cluster(device->endpoint, &billing_cluster, side, service, G_N_ELEMENTS(service));
    if (side == ZCL_SERVER)
        billing_set_platform(cluster, other->node->ieee_address, 1, (exchange_patience){STACK_SECONDS(1), 2});
    else
        billing_set_credit(cluster, 20);
    set_next_sequence(device->stack, 0x40);
}

static void power_cycle(zcl_side side)
{
    simulation_power_cycle(run, "device");
    install(side);
    scripted_wait(user, SIM_MS(300));
}

static void set_up(void)
{
    run = simulation_start(lounge, NULL);
    user = scripted_peer_new(run, "user", "device", BILLING_CLUSTER);
    other = scripted_peer_new(run, "other", "device", BILLING_CLUSTER);
}

static void tear_down(void)
{
    simulation_free(run);
    scripted_peer_free(user);
    scripted_peer_free(other);
}

static void start_session(void)
{
    install(ZCL_SERVER);
    simulation_advance_to(run, SIM_SECONDS(5));
    assert_answer(user, "01 01 00" WHO, "18 01 0b 00 00");
    assert_answer(user, "01 02 02" WHO, "");
    assert_heard(other, "09 40 00" WHO);
    scripted_say(other, "11 40 04 02 aabb 01");
    assert_heard(user, "18 02 0b 02 00");
    ck_assert(billing_has_session(cluster, scripted_address_of(run, "user").address));
}

START_TEST(a_stopped_session_is_reported_until_that_is_answered)
{
    start_session();
    assert_answer(user, "01 02 02" WHO, "18 02 0b 02 00");
    simulation_advance_to(run, SIM_SECONDS(25));
    assert_answer(user, "01 03 05" WHO, "18 03 0b 05 00");
    simulation_advance_to(run, SIM_SECONDS(47));
    assert_answer(user, "01 04 03" WHO, "18 04 0b 03 00");
    assert_answer(user, "01 04 03" WHO, "18 04 0b 03 8b");
    scripted_wait(other, SIM_SECONDS(3));
    assert_heard(other, "09 41 01" WHO AT("3035") "2a00");
    assert_heard(other, "09 41 01" WHO AT("3035") "2a00");
    power_cycle(ZCL_SERVER);
    assert_heard(other, "09 40 01" WHO AT("3035") "2a00");
    scripted_say(other, "11 40 04 02 aabb 01");
    scripted_wait(other, SIM_SECONDS(60));
    assert_heard(other, "");
    assert_answer(user, "01 05 01" WHO, "18 05 0b 01 00");
    assert_answer(user, "01 06 02" WHO, "18 06 0b 02 8b");
}
END_TEST

START_TEST(a_failure_is_billed_until_the_last_keep_alive)
{
    start_session();
    simulation_advance_to(run, SIM_SECONDS(15));
    assert_answer(user, "01 03 05" WHO, "18 03 0b 05 00");
    simulation_advance_to(run, SIM_MS(44900));
    assert_heard(other, "");
    if (_i)
        power_cycle(ZCL_SERVER);
    else
        scripted_wait(other, SIM_MS(200));
    assert_heard(other, _i ? "09 40 01" WHO AT("3035") "0a00" : "09 41 01" WHO AT("3035") "0a00");
    assert_answer(user, "01 04 05" WHO, "18 04 0b 05 8b");
}
END_TEST

START_TEST(only_the_platform_cuts_a_user_off)
{
    start_session();
    assert_answer(user, "01 03 04 02 aabb 00", "18 03 0b 04 7e");
    simulation_advance_to(run, SIM_SECONDS(12));
    assert_answer(other, "01 07 04 02 aabb 00", "09 41 01" WHO AT("3035") "0700");
    assert_heard(other, "18 07 0b 04 00");
    assert_answer(user, "01 04 05" WHO, "18 04 0b 05 7e");
    assert_answer(user, "01 05 02" WHO, "");
    assert_answer(other, "11 41 04 02 aabb 00", "09 42 00" WHO);
    scripted_say(other, "11 42 04 02 aabb 00");
    assert_heard(user, "18 05 0b 02 7e");
}
END_TEST

START_TEST(a_session_too_long_for_one_record_takes_two)
{
    start_session();
    zcl_set_number(cluster, BILLING_SESSION_INTERVAL, 60000);
    assert_answer(user, "01 03 05" WHO, "18 03 0b 05 00");
    simulation_advance_to(run, SIM_SECONDS(50000));
    assert_answer(user, "01 04 05" WHO, "18 04 0b 05 00");
    simulation_advance_to(run, SIM_SECONDS(65550));
    assert_answer(user, "01 05 03" WHO, "18 05 0b 03 00");
    assert_heard(other, "09 41 01" WHO AT("3035") "ffff");
    assert_answer(other, "11 41 04 02 aabb 01", "09 42 01" WHO "0f 3230313030313031 54 313831323230 0a00");
}
END_TEST

START_TEST(invalid_frames_leave_a_session_alone)
{
    start_session();
    for (unsigned command = 0; command <= BILLING_KEEP_ALIVE; command++) {
        g_autofree char *cut = g_strdup_printf("01 10 %02x 02 aabb", command);
        g_autofree char *refusal = g_strdup_printf("18 10 0b %02x 80", command);
        assert_answer(user, cut, refusal);
    }
    assert_answer(other, "01 11 04 02 aabb 02", "18 11 0b 04 85");
    assert_answer(user, "01 12 03 02 aabb 0400 2c01", "18 12 0b 03 85");
    assert_answer(user, "01 13 02 02 ccdd 0300 2c01", "18 13 0b 02 8b");
    assert_answer(user, "01 14 06", "18 14 0b 06 81");
    assert_answer(user, "01 15 05" WHO, "18 15 0b 05 00");
    assert_heard(other, "");
}
END_TEST

START_TEST(a_platform_charges_a_record_once_and_cuts_off_on_time)
{
    install(ZCL_CLIENT);
    assert_answer(other, "09 01 01" WHO AT("3030") "0c", "10 01 0b 01 80");
    assert_answer(other, "09 02 01" WHO AT("3030") "0c00", "11 02 04 02 aabb 01");
    power_cycle(ZCL_CLIENT);
    assert_answer(other, "09 03 01" WHO AT("3030") "0c00", "11 03 04 02 aabb 01");
    simulation_advance_to(run, SIM_SECONDS(20));
    assert_answer(other, "09 04 00" WHO, "11 04 04 02 aabb 01");
    power_cycle(ZCL_CLIENT);
    simulation_advance_to(run, SIM_MS(27900));
    assert_heard(other, "");
    simulation_advance_to(run, SIM_MS(28200));
    assert_heard(other, "01 40 04 02 aabb 00");
    assert_answer(other, "09 05 01" WHO AT("3230") "0800", "11 05 04 02 aabb 00");
    assert_answer(other, "09 06 00" WHO, "11 06 04 02 aabb 00");
}
END_TEST

START_TEST(a_user_subscribes_starts_keeps_alive_and_leaves)
{
    install(ZCL_CLIENT);
    billing_open(cluster, &(billing_terms){other->node->ieee_address,
                                           1,
                                           {ZCL_TEXT("\xaa\xbb"), 3, .provider = 0x012c},
                                           STACK_SECONDS(5),
                                           .patience = {STACK_SECONDS(1), 2}});
    scripted_wait(other, SIM_MS(30));
    assert_heard(other, "01 40 00" WHO);
    assert_answer(other, "18 40 0b 00 00", "01 41 02" WHO);
    assert_answer(other, "18 41 0b 02 00", "");
    scripted_wait(other, SIM_SECONDS(5));
    assert_heard(other, "01 42 05" WHO);
    billing_close(cluster, BILLING_STOP_AND_UNSUBSCRIBE);
    scripted_wait(other, SIM_MS(30));
    assert_heard(other, "01 43 03" WHO);
    assert_answer(other, "18 43 0b 03 00", "01 44 01" WHO);
}
END_TEST

void billing_test(Suite *suite)
{
    TCase *tests = test_case(suite, "bytes");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_stopped_session_is_reported_until_that_is_answered);
    tcase_add_loop_test(tests, a_failure_is_billed_until_the_last_keep_alive, 0, 2);
    tcase_add_test(tests, only_the_platform_cuts_a_user_off);
    tcase_add_test(tests, a_session_too_long_for_one_record_takes_two);
    tcase_add_test(tests, invalid_frames_leave_a_session_alone);
    tcase_add_test(tests, a_platform_charges_a_record_once_and_cuts_off_on_time);
    tcase_add_test(tests, a_user_subscribes_starts_keeps_alive_and_leaves);
}

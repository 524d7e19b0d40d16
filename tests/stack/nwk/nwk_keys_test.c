#include "tests/support/nwk_air.h"

#define PAIR                                                                                               \
    "duration: 60s\n"                                                                                      \
    "nodes:\n"                                                                                             \
    "  hub: {role: coordinator}\n"                                                                         \
    "  phone: {role: end_device, position: [10, 0]}\n"                                                     \
    "  spare: {role: end_device, position: [0, 10]}\n"                                                     \
    "traffic:\n"                                                                                           \
    "  up: {type: datagram, from: phone, to: hub, size: 20, interval: 1s, start: 1s, stop: 50s, aps_ack: " \
    "true}\n"

static const uint8_t new_key[NWK_KEY_LENGTH] = {1, 2, 3};

static uint8_t key_sequence_of(const simulation *run, const char *name)
{
    uint8_t sequence = 0;
    ck_assert_ptr_nonnull(nwk_active_key(simulation_stack(run, name), &sequence));
    return sequence;
}

START_TEST(a_replayed_frame_is_refused_and_counted)
{
    g_autoptr(simulation) run =
        simulation_run(PAIR "events: [{at: 5.5s, inject: {from: spare, replay: phone}}]", NULL);
    assert_result(run, "nodes.hub.nwk.replays_rejected == 1");
    assert_result(run, "nodes.hub.nwk.delivered == 49");
}
END_TEST

START_TEST(a_wrong_mic_is_refused_and_leaves_the_counter_alone)
{
    g_autoptr(simulation) run =
        simulation_run(PAIR "events: [{at: 5.5s, inject: {from: spare, replay: phone, forge: true}}]", NULL);
    assert_result(run, "nodes.hub.nwk.mic_failures == 1");
    assert_result(run, "nodes.hub.nwk.replays_rejected == 0");
    assert_result(run, "nodes.hub.nwk.delivered == 49");
}
END_TEST

START_TEST(an_unsecured_frame_is_refused)
{
    g_autoptr(simulation) run = simulation_start(PAIR, NULL);
    nwk_send(simulation_stack(run, "spare"),
             &(nwk_data_request){.payload = new_key, .length = 8, .unsecured = true});
    simulation_advance_to(run, STACK_MS(500));
    assert_result(run, "nodes.hub.nwk.unsecured_rejected == 1");
    assert_result(run, "nodes.hub.nwk.delivered == 0");
}
END_TEST

START_TEST(a_node_that_missed_the_switch_follows_its_neighbor)
{
    g_autoptr(simulation) run =
        simulation_start(PAIR "events: [{at: 20.4s, power_off: phone}, {at: 20.6s, power_on: phone}]", NULL);
    nwk_install_key(simulation_stack(run, "hub"), new_key, 1);
    nwk_install_key(simulation_stack(run, "phone"), new_key, 1);
    simulation_advance_to(run, STACK_SECONDS(10));
    ck_assert_uint_eq(key_sequence_of(run, "hub"), 0);
    ck_assert(!nwk_switch_key(simulation_stack(run, "hub"), 2));
    ck_assert(nwk_switch_key(simulation_stack(run, "hub"), 1));
    simulation_advance_to(run, STACK_SECONDS(60));
    ck_assert_uint_eq(key_sequence_of(run, "phone"), 1);
    assert_result(run, "nodes.phone.nwk.key_switches == 1");
    assert_result(run, "flows.up.delivery_ratio == 1");
}
END_TEST

START_TEST(an_end_device_that_missed_the_key_rejoins_through_the_trust_center)
{
    g_autoptr(simulation) run = simulation_start(PAIR, NULL);
    nwk_install_key(simulation_stack(run, "hub"), new_key, 1);
    nwk_switch_key(simulation_stack(run, "hub"), 1);
    simulation_advance_to(run, STACK_SECONDS(60));
    ck_assert_uint_eq(key_sequence_of(run, "phone"), 1);
    ck_assert(nwk_is_joined(simulation_stack(run, "phone")));
    assert_result(run, "flows.up.delivered >= 40");
}
END_TEST

START_TEST(a_router_that_missed_the_key_rejoins_and_so_do_its_children)
{
    g_autoptr(simulation) run = simulation_run("duration: 300s\n"
                                               "nodes:\n"
                                               "  hub: {role: coordinator}\n"
                                               "  relay: {position: [80, 0]}\n"
                                               "  phone: {role: end_device, position: [160, 0]}\n"
                                               "  tag: {role: sleepy_end_device, position: [160, 10]}\n"
                                               "traffic:\n"
                                               "  up: {type: datagram, from: [phone, tag], to: hub, size: "
                                               "20, interval: 5s, aps_ack: true, start: 200s, stop: 290s}\n"
                                               "events: [{at: 9s, power_off: relay}, {at: 10s, switch_key: "
                                               "{from: hub}}, {at: 30s, power_on: relay}]",
                                               _i ? "nwk.poll_interval=1h" : NULL, NULL);
    ck_assert(key_sequence_of(run, "relay") == 1 && key_sequence_of(run, "phone") == 1 &&
              key_sequence_of(run, "tag") == 1);
    assert_result(run, "nodes.relay.nwk.rejoins == 1");
    assert_result(run, "flows.up.delivery_ratio >= 0.9");
}
END_TEST

static void keep_status(void *context, nwk_status status)
{
    *(nwk_status *)context = status;
}

START_TEST(security_costs_18_bytes_and_a_refusal_is_confirmed_later)
{
    g_autoptr(simulation) plain = simulation_start(PAIR, "network.security=none", NULL);
    ck_assert_uint_eq(nwk_max_payload(simulation_stack(plain, "phone"), 0), 108);
    g_autoptr(simulation) run = simulation_start(PAIR, NULL);
    zigbee_stack *phone = simulation_stack(run, "phone");
    ck_assert_uint_eq(nwk_max_payload(phone, 0), 90);
    const uint8_t payload[91] = {0};
    nwk_status statuses[3] = {NWK_NO_NETWORKS, NWK_NO_NETWORKS, NWK_NO_NETWORKS};
    for (size_t i = 0; i < 3; i++)
        nwk_send(phone, &(nwk_data_request){.payload = payload,
                                            .length = i == 0 ? 90 : 91,
                                            .confirm = keep_status,
                                            .context = &statuses[i]});
    ck_assert(statuses[1] == NWK_NO_NETWORKS);
    nwk_cancel_confirms(phone, &statuses[2]);
    simulation_advance_to(run, STACK_MS(100));
    ck_assert(statuses[0] == NWK_SUCCESS && statuses[1] == NWK_INVALID_PARAMETER &&
              statuses[2] == NWK_NO_NETWORKS);
    ck_assert_uint_eq(simulation_frame(run, 0)->length, 127);
}
END_TEST

void nwk_keys_test(Suite *suite)
{
    TCase *tests = test_case(suite, "keys");
    tcase_add_test(tests, a_replayed_frame_is_refused_and_counted);
    tcase_add_test(tests, a_wrong_mic_is_refused_and_leaves_the_counter_alone);
    tcase_add_test(tests, an_unsecured_frame_is_refused);
    tcase_add_loop_test(tests, a_router_that_missed_the_key_rejoins_and_so_do_its_children, 0, 2);
    tcase_add_test(tests, a_node_that_missed_the_switch_follows_its_neighbor);
    tcase_add_test(tests, an_end_device_that_missed_the_key_rejoins_through_the_trust_center);
    tcase_add_test(tests, security_costs_18_bytes_and_a_refusal_is_confirmed_later);
}

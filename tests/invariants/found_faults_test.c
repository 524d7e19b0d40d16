/* Faults that random scenarios found, each in the smallest setting that shows it. */
#include "scenarios/zcl/node_clusters.h"
#include "stack/aps/internal.h"
#include "ta_clusters/iso7816/iso7816.h"
#include "ta_clusters/voice/jitter_buffer.h"
#include "tests/support/aps_probe.h"

#define PAIR                                                                                            \
    "duration: 90s\nnodes: {hub: {role: coordinator}, far: {position: [10, 0]}, third: {position: [0, " \
    "10]}}\n"

START_TEST(a_late_frame_does_not_erase_the_memory_of_those_that_overtook_it)
{
    g_autoptr(simulation) run = simulation_start(PAIR, NULL);
    zigbee_stack *stack = simulation_stack(run, "hub");
    const aps_incoming early = {&(nwk_data_indication){.source = 0x1234}, .header.counter = 4};
    for (uint16_t lag = 1; lag <= UINT8_MAX; lag++) {
        const aps_incoming late = {early.carrier, .header.counter = (uint8_t)(early.header.counter - lag)};
        aps_reset(stack);
        aps_remember_frame(stack, &early);
        aps_remember_frame(stack, &late);
        ck_assert(aps_reject_duplicate(stack, &early));
        ck_assert(aps_reject_duplicate(stack, &late));
    }
}
END_TEST

START_TEST(a_new_message_that_is_taken_for_a_repeat_is_lost_to_that)
{
    g_autoptr(simulation) run =
        simulation_start(PAIR "traffic: {f: {type: datagram, from: far, to: hub, size: 200, interval: 2s,\n"
                              "              count: 2, start: 1s, aps_ack: true}}\n"
                              "events: [{at: 2s, power_off: far}, {at: 2.1s, power_on: far}]",
                         NULL);
    simulation_advance_by(run, SIM_MS(900));
    uint8_t first_counter = simulation_stack(run, "far")->aps->counter;
    simulation_advance_by(run, SIM_MS(2000));
    simulation_stack(run, "far")->aps->counter = first_counter; /* as one restart in 256 draws it */
    simulation_finish(run);
    assert_result(run, "flows.f.delivered == 1");
    assert_result(run, "flows.f.lost.taken_for_duplicate == 1");
}
END_TEST

START_TEST(blocks_from_before_and_after_a_restart_are_not_joined)
{
    g_autoptr(simulation) run =
        simulation_start(PAIR "traffic: {f: {type: datagram, from: far, to: hub, size: 200, interval: 2s,\n"
                              "              count: 2, start: 1s, aps_ack: true}}\n"
                              "events: [{at: 1.03s, power_off: far}, {at: 2s, power_on: far}]",
                         NULL);
    simulation_advance_by(run, SIM_MS(900));
    uint8_t first_counter = simulation_stack(run, "far")->aps->counter;
    simulation_advance_by(run, SIM_MS(2000));
    ck_assert_uint_eq(simulation_stack(run, "hub")->aps->reassemblies.length, 1);
    simulation_stack(run, "far")->aps->counter = first_counter;
    simulation_finish(run);
    assert_result(run, "flows.f.lost.damaged == 0");
    assert_result(run, "flows.f.delivered == 1");
}
END_TEST

START_TEST(a_sleepy_device_takes_a_broadcast_once)
{
    g_autoptr(simulation) run = simulation_start(
        "duration: 9s\nnodes: {hub: {role: coordinator}, tag: {role: sleepy_end_device, position: [9, 0]}}",
        NULL);
    const uint8_t frame[] = {0x08, 0xff, 0x00, 0x00, 0x07, 0x01, 0x01, 0x55, 0x10, 0x01, 0x00, 0x00, 0x00};
    for (int copy = 0; copy < 2; copy++)
        nwk_indicate_data(
            simulation_stack(run, "tag"),
            &(nwk_data_indication){
                .destination = NWK_BROADCAST_ALL, .payload = frame, .length = sizeof frame, .secured = true});
    assert_result(run, "nodes.tag.aps.delivered == 1");
    assert_result(run, "nodes.tag.aps.duplicates == 1");
}
END_TEST

START_TEST(a_good_forgotten_in_a_factory_reset_makes_no_later_charge_double)
{
    g_autoptr(simulation) run =
        simulation_run(PAIR "traffic: {f: {type: payment, from: far, to: hub, interval: 20s, count: 4,\n"
                            "              transfer_by: buyer, bank_time: 4s}}\n"
                            "events: [{at: 22s, factory_reset: far}, {at: 28s, steer: hub},\n"
                            "         {at: 28s, steer: far}]",
                       NULL);
    assert_result(run, "flows.f.charges == 4");
    assert_result(run, "flows.f.paid_not_delivered == 1");
    assert_result(run, "flows.f.double_charges == 0");
}
END_TEST

START_TEST(an_insertion_that_outlives_its_card_keeps_the_cause)
{
    g_autoptr(simulation) run = simulation_run(
        "duration: 90s\nnwk: {poll_interval: 5s}\n"
        "nodes: {hub: {role: coordinator}, reader: {role: sleepy_end_device, position: [9, 0]},\n"
        "        card: {position: [0, 9]}}\n"
        "traffic: {f: {type: iso7816, from: card, to: reader, start: 10s}}\n"
        "events: [{at: 10.2s, power_off: card}, {at: 10.2s, power_on: card}]",
        NULL);
    assert_result(run, "nodes.reader.aps.delivered >= 1");
    assert_result(run, "flows.f.lost.powered_off == 1");
}
END_TEST

static void count_response(void *responses, const zcl_message *response)
{
    *(int *)responses += response != NULL;
}

START_TEST(one_nodes_response_does_not_answer_a_request_to_another)
{
    g_autoptr(simulation) run = simulation_start(PAIR, NULL);
    world_node *asker = simulation_node(run, "far");
    zcl_cluster *client = zcl_add_cluster(asker->endpoint, &iso7816_cluster, ZCL_CLIENT, NULL, 0);
    const uint64_t asked[] = {0x1122334455667788, simulation_node(run, "third")->ieee_address};
    int responses[] = {0, 0};
    for (size_t i = 0; i < G_N_ELEMENTS(asked); i++)
        zcl_send(
            client, ISO7816_INSERT, NULL,
            &(zcl_request){.to = {.mode = ZCL_TO_IEEE, .ieee_address = asked[i], .endpoint = NODE_ENDPOINT},
                           .use_sequence = true,
                           .sequence = 7,
                           .on_response = count_response,
                           .context = &responses[i]});
    simulation_finish(run);
    ck_assert_int_eq(responses[0], 0);
    ck_assert_int_eq(responses[1], 1);
}
END_TEST

START_TEST(a_voice_packet_that_is_a_lap_late_is_not_called_a_duplicate)
{
    jitter_buffer buffer = {.depth = STACK_MS(60)};
    const zcl_octets speech = {(const uint8_t *)"ab", 2};
    jitter_start(&buffer, 0, STACK_MS(10), 0);
    ck_assert_int_eq(jitter_put(&buffer, 0, speech, 1, 0), JITTER_KEPT);
    ck_assert_int_eq(jitter_put(&buffer, 0, speech, 1, 0), JITTER_DUPLICATE);
    ck_assert_int_eq(jitter_put(&buffer, 0, speech, 2, 0), JITTER_LATE);
    g_queue_clear_full(&buffer.waiting, g_free);
}
END_TEST

START_TEST(a_file_is_put_right_for_a_modification_that_began_during_a_power_cut)
{
    g_autoptr(simulation) run =
        simulation_run(PAIR "traffic: {f: {type: data_sharing, from: far, to: hub, operation: modify,\n"
                            "              size: 20, interval: 10s, count: 3}}\n"
                            "events: [{at: 9s, power_off: hub}, {at: 11s, power_on: hub}]",
                       NULL);
    assert_result(run, "flows.f.delivered == 3");
}
END_TEST

START_TEST(a_buyer_still_pays_after_a_factory_reset)
{
    g_autoptr(simulation) run =
        simulation_run(PAIR "traffic: {f: {type: payment, from: far, to: hub, interval: 20s, count: 4}}\n"
                            "events: [{at: 25s, factory_reset: far}, {at: 28s, steer: hub},\n"
                            "         {at: 28s, steer: far}]",
                       NULL);
    assert_result(run, "flows.f.delivered == 4");
    assert_result(run, "flows.f.charges == 4");
    assert_result(run, "flows.f.unpaid_goods == 0");
}
END_TEST

START_TEST(a_factory_reset_aborts_a_billing_session)
{
    g_autoptr(simulation) run =
        simulation_run(PAIR "network: {security: none}\n"
                            "traffic: {f: {type: billing, from: far, to: hub, platform: third}}\n"
                            "events: [{at: 0s, drop: {from: hub, cluster: billing}},\n"
                            "         {at: 0.5s, factory_reset: far}]",
                       NULL);
    assert_result(run, "flows.f.lost.billing_aborted == 1");
}
END_TEST

START_TEST(an_order_to_locate_supersedes_the_round_under_way)
{
    g_autoptr(simulation) run = simulation_run(
        PAIR "traffic: {f: {type: location, targets: far, gateway: hub, anchors: third, start: 1s},\n"
             "          g: {type: location, targets: far, gateway: hub, anchors: third, start: 1.2s}}",
        NULL);
    assert_result(run, "flows.f.lost.superseded == 1");
    assert_result(run, "flows.g.lost.superseded == 0");
}
END_TEST

/* An heir that is one of the receivers takes the other's message without complaint. */
static const struct {
    const char *flow;
    unsigned for_heir;
} inherited[] = {
    {"datagram, from: hub, to: gone, size: 20, interval: 20s", 0},
    {"datagram, from: heir, to: gone, size: 20, interval: 1s, count: 1", 0},
    {"information, from: hub, to: [gone, heir], operation: push, contents: {id: 3, size: 9}", 1},
    {"information, from: hub, to: [gone, heir], operation: update, contents: {id: 3, size: 9}", 1},
    {"data_sharing, from: hub, to: [gone, heir], operation: write, size: 20", 1},
};

/* A tree gives the first end device of a new network the address that the old one's had. */
START_TEST(a_message_for_the_heir_of_an_address_is_lost_to_a_stale_address)
{
    g_autofree char *flow = g_strdup_printf("traffic.f={start: 80s, type: %s}", inherited[_i].flow);
    g_autoptr(simulation) run =
        simulation_run("duration: 90s\nnwk: {stack_profile: 1}\nnetwork: {start: join, permit_join: 1h}\n"
                       "nodes: {hub: {role: coordinator}, gone: {role: end_device, position: [10, 0]},\n"
                       "        heir: {role: end_device, position: [0, 10], power_on: 40s}}\n"
                       "events: [{at: 20s, leave: gone}]",
                       flow, NULL);
    assert_result(run, "nodes.heir.aps.delivered >= 1");
    assert_result(run, "flows.f.lost.stale_address == 1");
    ck_assert_double_eq(simulation_result(run, "flows.f.delivered"), inherited[_i].for_heir);
}
END_TEST

START_TEST(a_reader_that_starts_afresh_does_not_call_the_cards_answer_damaged)
{
    g_autoptr(simulation) run = simulation_start(
        PAIR "traffic: {f: {type: iso7816, from: far, to: hub, apdus: 6, card_time: 1s, timeout: 10s}}\n",
        NULL);
    simulation_advance_by(run, SIM_MS(2500));
    world_node *card = simulation_node(run, "far");
    zcl_request late_copy = {.to = {.mode = ZCL_TO_NODE, .endpoint = NODE_ENDPOINT}, .tag = STACK_NO_TAG};
    for (guint i = 0; i < run->frames->len && late_copy.tag == STACK_NO_TAG; i++)
        late_copy.tag = simulation_frame(run, i)->tag;
    zcl_cluster *client = zcl_find_cluster(card->endpoint, ISO7816_CLUSTER, ZCL_CLIENT);
    zcl_send(client, ISO7816_EXTRACT, NULL, &late_copy);
    zcl_send(client, ISO7816_INSERT, NULL, &late_copy);
    simulation_finish(run);
    assert_result(run, "flows.f.lost.damaged == 0");
    assert_result(run, "flows.f.lost.session_timed_out == 1");
}
END_TEST

START_TEST(a_sender_of_large_frames_survives_a_factory_reset)
{
    g_autoptr(simulation) run =
        simulation_run(PAIR "traffic: {f: {from: far, to: hub, size: 300, start: 40s}}\n"
                            "events: [{at: 1s, permit_join: {from: hub}}, {at: 2s, factory_reset: far}]",
                       _i ? "traffic.f.type=partition" : "traffic.f.type=data_sharing", NULL);
    assert_result(run, "nodes.far.bdb.leaves == 1");
    assert_result(run, "flows.f.offered == 1");
}
END_TEST

START_TEST(a_report_to_a_restarted_subscriber_is_lost_for_want_of_a_subscription)
{
    g_autoptr(simulation) run = simulation_run(
        PAIR "traffic: {f: {type: subscription, from: far, to: hub, cluster: on_off, attribute: OnOff,\n"
             "              interval: 1s, count: 10, settle: 2s}}\n"
             "events: [{at: 4.5s, power_off: hub}, {at: 4.999s, power_on: hub}]",
        NULL);
    assert_result(run, "flows.f.lost.not_reached == 0");
    assert_result(run, "flows.f.lost.not_subscribed >= 1");
}
END_TEST

START_TEST(a_billing_session_whose_answers_are_lost_is_unanswered)
{
    g_autoptr(simulation) run =
        simulation_run(PAIR "network: {security: none}\n"
                            "traffic: {f: {type: billing, from: far, to: hub, platform: third}}\n"
                            "events: [{at: 0s, drop: {from: hub, cluster: billing}}]",
                       NULL);
    assert_result(run, "flows.f.lost.billing_unanswered == 1");
}
END_TEST

START_TEST(a_refused_extraction_does_not_hide_why_a_card_session_failed)
{
    g_autoptr(simulation) run =
        simulation_run(PAIR "traffic: {f: {type: iso7816, from: far, to: hub, timeout: 10s, card_time: 1s}}\n"
                            "events: [{at: 0s, drop: {from: far, cluster: iso7816, skip: 1, until: 9s}}]",
                       NULL);
    assert_result(run, "flows.f.ejections == 1");
    assert_result(run, "flows.f.lost.dropped_by_event == 1");
}
END_TEST

void found_faults_test(Suite *suite)
{
    TCase *tests = test_case(suite, "found");
    tcase_add_test(tests, a_late_frame_does_not_erase_the_memory_of_those_that_overtook_it);
    tcase_add_test(tests, a_new_message_that_is_taken_for_a_repeat_is_lost_to_that);
    tcase_add_test(tests, a_file_is_put_right_for_a_modification_that_began_during_a_power_cut);
    tcase_add_test(tests, a_buyer_still_pays_after_a_factory_reset);
    tcase_add_test(tests, a_factory_reset_aborts_a_billing_session);
    tcase_add_test(tests, an_order_to_locate_supersedes_the_round_under_way);
    tcase_add_loop_test(tests, a_message_for_the_heir_of_an_address_is_lost_to_a_stale_address, 0,
                        G_N_ELEMENTS(inherited));
    tcase_add_test(tests, a_reader_that_starts_afresh_does_not_call_the_cards_answer_damaged);
    tcase_add_test(tests, blocks_from_before_and_after_a_restart_are_not_joined);
    tcase_add_test(tests, a_sleepy_device_takes_a_broadcast_once);
    tcase_add_test(tests, a_good_forgotten_in_a_factory_reset_makes_no_later_charge_double);
    tcase_add_test(tests, an_insertion_that_outlives_its_card_keeps_the_cause);
    tcase_add_test(tests, one_nodes_response_does_not_answer_a_request_to_another);
    tcase_add_test(tests, a_voice_packet_that_is_a_lap_late_is_not_called_a_duplicate);
    tcase_add_loop_test(tests, a_sender_of_large_frames_survives_a_factory_reset, 0, 2);
    tcase_add_test(tests, a_report_to_a_restarted_subscriber_is_lost_for_want_of_a_subscription);
    tcase_add_test(tests, a_billing_session_whose_answers_are_lost_is_unanswered);
    tcase_add_test(tests, a_refused_extraction_does_not_hide_why_a_card_session_failed);
}

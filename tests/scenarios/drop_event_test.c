#include "tests/support/simulation.h"

#define LINE                                         \
    "version: 1\nduration: 30s\n"                    \
    "nodes:\n"                                       \
    "  hub: {role: coordinator, position: [0, 0]}\n" \
    "  relay: {role: router, position: [70, 0]}\n"   \
    "  far: {role: router, position: [140, 0]}\n"    \
    "  near: {role: router, position: [0, 10]}\n"
#define TEN_MESSAGES(settings) \
    LINE "traffic:\n  data: {type: datagram, size: 20, interval: 1s, count: 10, start: 1s, " settings "}\n"
#define ONE_HOP TEN_MESSAGES("from: near, to: hub")
#define PHOTO                                                                                \
    LINE "traffic:\n  photo: {type: partition, from: near, to: hub, start: 1s, size: 1500, " \
         "NumberOfACKFrame: 10}\n"
#define DROP(at, settings) "events:\n  - {at: " at ", name: lose, drop: {" settings "}}\n"

START_TEST(a_frame_is_lost_with_all_its_retries_and_counts_once)
{
    g_autoptr(simulation) run =
        simulation_run(ONE_HOP DROP("0s", "from: near, cluster: datagram, skip: 2, count: 1"),
                       "mac.max_frame_retries=3", "nwk.unicast_retries=2", NULL);
    assert_result(run, "flows.data.delivered == 9");
    assert_result(run, "events.lose.dropped == 1");
    assert_result(run, "events.lose.transmissions >= 12");
}
END_TEST

START_TEST(single_transmissions_are_made_good_by_the_mac)
{
    g_autoptr(simulation) run =
        simulation_run(ONE_HOP DROP("0s", "cluster: datagram, each_transmission: true, count: 2"), NULL);
    assert_result(run, "flows.data.delivered == 10");
    assert_result(run, "events.lose.transmissions == 2");
}
END_TEST

START_TEST(an_aps_retry_is_a_new_frame)
{
    g_autoptr(simulation) run = simulation_run(
        TEN_MESSAGES("from: near, to: hub, aps_ack: true") DROP("0s", "cluster: datagram, count: 1"), NULL);
    assert_result(run, "flows.data.delivered == 10");
    assert_result(run, "flows.data.latency_ms.max > 500");
}
END_TEST

START_TEST(a_block_that_is_lost_once_is_sent_again_once)
{
    g_autoptr(simulation) run = simulation_run(
        PHOTO DROP("0s",
                   "command: TransferPartitionedFrame, fields: {PartitionIndicator: [7, 12]}, count: 1"),
        NULL);
    assert_result(run, "flows.photo.delivered == 1");
    assert_result(run, "flows.photo.blocks_resent == 1");
    assert_result(run, "events.lose.dropped == 1");
}
END_TEST

START_TEST(acknowledgements_have_the_ends_of_the_frame_they_answer)
{
    g_autoptr(simulation) run =
        simulation_run(ONE_HOP DROP("5s", "kind: mac_ack, from: hub, to: near, count: 1"), NULL);
    assert_result(run, "flows.data.delivered == 10");
    assert_result(run, "events.lose.dropped == 1");
    g_autoptr(simulation) wrong_way =
        simulation_run(ONE_HOP DROP("5s", "kind: mac_ack, from: hub, to: relay"), NULL);
    assert_result(wrong_way, "events.lose.dropped == 0");
}
END_TEST

START_TEST(a_relayed_frame_is_one_frame_and_can_be_lost_on_any_hop)
{
#define TWO_HOPS TEN_MESSAGES("from: far, to: hub")
    g_autoptr(simulation) skipped =
        simulation_run(TWO_HOPS DROP("0s", "from: far, to: hub, cluster: datagram, skip: 9"), NULL);
    assert_result(skipped, "flows.data.delivered == 9");
    assert_result(skipped, "events.lose.dropped == 1");
    g_autoptr(simulation) second_hop =
        simulation_run(TWO_HOPS DROP("0s", "from: far, hop_from: relay, cluster: datagram, count: 1"), NULL);
    assert_result(second_hop, "flows.data.delivered == 9");
    g_autoptr(simulation) no_such_hop =
        simulation_run(TWO_HOPS DROP("0s", "hop_from: far, hop_to: hub, cluster: datagram"), NULL);
    assert_result(no_such_hop, "flows.data.delivered == 10");
}
END_TEST

START_TEST(a_broadcast_is_lost_only_where_it_is_asked_to_be)
{
    g_autoptr(simulation) run = simulation_run(
        LINE "traffic:\n  data: {type: datagram, size: 20, interval: 3s, count: 3, start: 1s, from: hub, to: "
             "[relay, far, near], delivery: broadcast}\n" DROP("0s", "cluster: datagram, to: near, count: 1"),
        NULL);
    assert_result(run, "flows.data.offered == 9");
    assert_result(run, "flows.data.delivered == 8");
}
END_TEST

START_TEST(a_node_name_stands_for_its_address)
{
    g_autoptr(simulation) run =
        simulation_run(TWO_HOPS DROP("0s", "kind: route_request, fields: {destination: hub}"), NULL);
    assert_result(run, "flows.data.delivered == 0");
    g_autoptr(simulation) other =
        simulation_run(TWO_HOPS DROP("0s", "kind: route_request, fields: {destination: near}"), NULL);
    assert_result(other, "flows.data.delivered == 10");
}
END_TEST

START_TEST(only_frames_between_at_and_until_are_lost)
{
    g_autoptr(simulation) run = simulation_run(ONE_HOP DROP("3.5s", "cluster: datagram, until: 4.5s"), NULL);
    assert_result(run, "events.lose.dropped == 1");
    assert_result(run, "flows.data.delivered == 9");
}
END_TEST

START_TEST(a_probability_loses_that_share)
{
    g_autoptr(simulation) run =
        simulation_run(ONE_HOP DROP("0s", "cluster: datagram, each_transmission: true, probability: 25%"),
                       "traffic.data.count=600", "traffic.data.interval=40ms", NULL);
    /* Each message takes 4/3 tries, so 200 are lost, with a deviation of 16. */
    assert_result(run, "events.lose.dropped > 150");
    assert_result(run, "events.lose.dropped < 250");
}
END_TEST

static const struct {
    const char *scenario, *message;
} mistakes[] = {{PHOTO DROP("0s", "kind: rout_request"), "route_request"},
                {PHOTO DROP("0s", "command: MultipleAKC"), "MultipleACK"},
                {PHOTO DROP("0s", "cluster: partiton"), "partition"},
                {PHOTO DROP("0s", "cluster: basic, command: MultipleACK"), "MultipleACK"},
                {PHOTO DROP("0s", "command: MultipleACK, fields: {FirstFrame: 1}"), "FirstFrameID"},
                {PHOTO DROP("0s", "command: MultipleACK, fields: {FirstFrameID: 70000}"), "0 to 65535"},
                {PHOTO DROP("0s", "command: MultipleACK, fields: {FirstFrameID: seven}"), "whole number"},
                {PHOTO DROP("0s", "command: DefaultResponse, fields: {Status: SUCESS}"), "SUCCESS"},
                {PHOTO DROP("0s", "fields: {nwk.radios: 1}"), "nwk.radius"},
                {PHOTO DROP("0s", "fields: {PartitionIndicator: 7}"), "needs a 'command'"},
                {PHOTO DROP("0s", "kind: mac_ack, cluster: partition"), "has no ZCL cluster"},
                {PHOTO DROP("2s", "until: 1s"), "later than 'at'"},
                {PHOTO DROP("0s", "from: nera"), "near"}};

START_TEST(mistakes_are_refused_with_their_place)
{
    g_autofree char *message = simulation_refusal(mistakes[_i].scenario, NULL);
    assert_contains(message, ":11:");
    assert_contains(message, mistakes[_i].message);
}
END_TEST

void drop_event_test(Suite *suite)
{
    TCase *tests = test_case(suite, "drop");
    tcase_add_test(tests, a_frame_is_lost_with_all_its_retries_and_counts_once);
    tcase_add_test(tests, single_transmissions_are_made_good_by_the_mac);
    tcase_add_test(tests, an_aps_retry_is_a_new_frame);
    tcase_add_test(tests, a_block_that_is_lost_once_is_sent_again_once);
    tcase_add_test(tests, acknowledgements_have_the_ends_of_the_frame_they_answer);
    tcase_add_test(tests, a_relayed_frame_is_one_frame_and_can_be_lost_on_any_hop);
    tcase_add_test(tests, a_broadcast_is_lost_only_where_it_is_asked_to_be);
    tcase_add_test(tests, a_node_name_stands_for_its_address);
    tcase_add_test(tests, only_frames_between_at_and_until_are_lost);
    tcase_add_test(tests, a_probability_loses_that_share);
    tcase_add_loop_test(tests, mistakes_are_refused_with_their_place, 0, G_N_ELEMENTS(mistakes));
}

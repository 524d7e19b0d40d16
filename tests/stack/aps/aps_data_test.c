#include "stack/nwk/nwk.h"
#include "tests/support/aps_probe.h"
#include "tests/support/data_frames.h"

static const char star[] = "version: 1\nduration: 10min\nnodes:\n"
                           "  hub: {role: coordinator, position: [0, 0]}\n"
                           "  a: {role: end_device, position: [5, 0]}\n"
                           "  b: {role: end_device, position: [0, 5]}\n";

typedef struct {
    simulation *run;
    aps_probe hub, a, b;
    frame_loss loss;
} trio;

static void trio_clear(trio *net)
{
    simulation_free(net->run);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(trio, trio_clear)

static void trio_start(trio *net, uint64_t lost, const char *setting)
{
    net->run = simulation_start(star, NO_LOWER_RETRIES, setting, NULL);
    probe_attach(&net->hub, net->run, "hub");
    probe_attach(&net->a, net->run, "a");
    probe_attach(&net->b, net->run, "b");
    frame_loss_start(&net->loss, net->run, lost);
}

static void send_and_settle(aps_probe *from, const aps_request *request)
{
    unsigned before = from->confirms;
    aps_send(from->stack, request);
    ck_assert_uint_eq(from->confirms, before);
    simulation_advance_by(from->run, SIM_SECONDS(20));
    ck_assert_uint_eq(from->confirms, before + 1);
}

START_TEST(an_unacknowledged_frame_is_confirmed_when_its_hop_ends)
{
    g_auto(trio) net;
    trio_start(&net, 0, NULL);
    aps_request request = probe_request(&net.a, &net.hub, 82);
    send_and_settle(&net.a, &request);
    g_autoptr(GPtrArray) frames = simulation_data_frames(net.run, "a");
    const air_frame *frame = frames->pdata[0];
    ck_assert_uint_eq(frame->length, 127);
    ck_assert_int_eq(net.a.confirmed_at, frame_end(frame) + 192 + 352);
    ck_assert_uint_eq(net.hub.intact, 1);
    ck_assert(net.hub.last.hops == 1 && net.hub.last.security == APS_NETWORK_KEY);
    request.length = 83;
    send_and_settle(&net.a, &request);
    ck_assert_int_eq(net.a.status, APS_ASDU_TOO_LONG);
}
END_TEST

START_TEST(payload_limits_are_the_published_ones)
{
    g_auto(trio) net;
    trio_start(&net, 0, _i ? "network.security=none" : NULL);
    const stack_config *config = net.a.stack->config;
    ck_assert_uint_eq(aps_max_payload(config, APS_UNICAST, false), _i ? 100 : 82);
    ck_assert_uint_eq(aps_max_payload(config, APS_GROUPCAST, false), _i ? 99 : 81);
    if (!_i)
        ck_assert_uint_eq(aps_max_payload(config, APS_UNICAST, true), 73);
}
END_TEST

START_TEST(a_lost_frame_or_acknowledgement_delivers_once)
{
    g_auto(trio) net;
    trio_start(&net, 1U << _i, NULL);
    probe_send_acknowledged(&net.a, &net.hub, 40);
    simulation_advance_by(net.run, SIM_SECONDS(10));
    ck_assert(net.a.confirms == 1 && net.a.status == APS_SUCCESS && net.hub.received == 1);
    assert_result(net.run, "nodes.a.aps.retries == 1");
    ck_assert(simulation_result(net.run, "nodes.hub.aps.duplicates") == _i);
}
END_TEST

START_TEST(without_a_duplicate_table_a_retry_is_delivered_again)
{
    g_auto(trio) net;
    trio_start(&net, 2, _i ? "aps.duplicate_table_size=0" : "aps.duplicate_lifetime=1s");
    probe_send_acknowledged(&net.a, &net.hub, 40);
    simulation_advance_by(net.run, SIM_SECONDS(10));
    ck_assert_uint_eq(net.hub.received, 2);
}
END_TEST

START_TEST(a_silent_peer_gets_four_transmissions)
{
    g_auto(trio) net;
    trio_start(&net, 0, NULL);
    simulation_advance_to(net.run, SIM_SECONDS(500));
    aps_request request = probe_request(&net.hub, &net.a, 10);
    request.acknowledged = true;
    request.destination.endpoint = 77;
    send_and_settle(&net.hub, &request);
    ck_assert_int_eq(net.hub.status, APS_NO_ACK);
    g_autoptr(GPtrArray) frames = simulation_data_frames(net.run, "hub");
    ck_assert_uint_eq(frames->len, 4);
    ck_assert_int_eq(net.hub.confirmed_at, frame_end(frames->pdata[3]) + 544 + 1600000);
    assert_result(net.run, "nodes.a.drops.no_endpoint == 4");
}
END_TEST

/* Identical payloads, a table that holds more than a lap of the counter, and strides of several sizes. */
START_TEST(a_fast_sender_is_never_taken_for_a_repeat)
{
    static const unsigned strides[] = {0, 1, 127, 255};
    g_auto(trio) net;
    trio_start(&net, 0, "aps.duplicate_table_size=1000");
    unsigned others = strides[_i], count = others > 1 ? 4 : 300;
    for (unsigned i = 0; i < count * (others + 1); i++) {
        aps_request request = probe_request(&net.hub, i % (others + 1) == 0 ? &net.a : &net.b, 1);
        aps_send(net.hub.stack, &request);
        simulation_advance_by(net.run, 6000);
    }
    simulation_advance_by(net.run, SIM_SECONDS(1));
    ck_assert_uint_eq(net.a.received, count);
    ck_assert_uint_eq(net.b.received, count * others);
}
END_TEST

/* More than a lap of the counter passes before any frame is forgotten, and most of the lap goes elsewhere. */
START_TEST(a_payload_that_recurs_with_its_counter_is_not_taken_for_a_repeat)
{
    g_auto(trio) net;
    trio_start(&net, 0, NULL);
    for (unsigned i = 0; i < 3 * 256; i++) {
        aps_request request = probe_request(&net.hub, i % 256 < 10 ? &net.a : &net.b, 1 + i % 64);
        aps_send(net.hub.stack, &request);
        simulation_advance_by(net.run, 8000);
    }
    simulation_advance_by(net.run, SIM_SECONDS(1));
    ck_assert_uint_eq(net.a.received, 30);
    ck_assert_uint_eq(net.b.received, 3 * 256 - 30);
}
END_TEST

START_TEST(the_transmission_table_fills_and_empties)
{
    g_auto(trio) net;
    trio_start(&net, 0, "aps.max_transmissions=2");
    for (int round = 1; round <= 2; round++) {
        for (int i = 0; i < 3; i++)
            probe_send_acknowledged(&net.a, &net.hub, 10);
        simulation_advance_by(net.run, SIM_SECONDS(10));
        ck_assert_int_eq(net.hub.received, 2 * round);
        ck_assert_int_eq(net.a.failures, round);
    }
    assert_result(net.run, "nodes.a.drops.aps_table_full == 2");
}
END_TEST

START_TEST(only_members_hear_a_group_and_membership_persists)
{
    g_auto(trio) net;
    trio_start(&net, 0, "aps.group_table_size=1");
    ck_assert_int_eq(aps_add_group(net.b.stack, 0x4001, PROBE_ENDPOINT), APS_SUCCESS);
    ck_assert_int_eq(aps_add_group(net.b.stack, 0x4002, PROBE_ENDPOINT), APS_TABLE_FULL);
    aps_add_group(net.a.stack, 0x4001, PROBE_ENDPOINT);
    simulation_power_cycle(net.run, "b");
    probe_attach(&net.b, net.run, "b");
    aps_request request = probe_request(&net.a, &net.b, 20);
    request.destination = (aps_destination){.mode = APS_TO_GROUP, .address = 0x4001};
    send_and_settle(&net.a, &request);
    ck_assert(net.b.intact == 1 && net.b.last.to_group && net.b.last.group == 0x4001);
    ck_assert(net.hub.received == 0 && net.a.received == 0);
    request.source_endpoint = 1;
    ck_assert_int_eq(aps_remove_group(net.b.stack, 0x4001, PROBE_ENDPOINT), APS_SUCCESS);
    send_and_settle(&net.a, &request);
    ck_assert(net.b.received == 1 && net.a.received == 1 && net.a.last.hops == 0);
}
END_TEST

START_TEST(a_broadcast_reaches_every_endpoint_but_not_its_sender)
{
    g_auto(trio) net;
    trio_start(&net, 0, NULL);
    aps_request request = probe_request(&net.a, &net.b, 20);
    request.destination =
        (aps_destination){APS_TO_SHORT, APS_BROADCAST_ALL, .endpoint = APS_BROADCAST_ENDPOINT};
    request.acknowledged = true;
    send_and_settle(&net.a, &request);
    ck_assert(net.a.status == APS_SUCCESS && net.a.received == 0 && net.hub.received == 1 &&
              net.b.received == 1);
    ck_assert(net.b.last.broadcast && net.b.last.endpoint == PROBE_ENDPOINT);
}
END_TEST

static aps_status bind_to(const aps_probe *from, uint64_t ieee_address)
{
    return aps_bind(
        from->stack,
        &(aps_binding){PROBE_ENDPOINT, PROBE_CLUSTER, {APS_TO_IEEE, 0, ieee_address, PROBE_ENDPOINT}});
}

START_TEST(bindings_discover_addresses_and_share_one_confirm)
{
    g_auto(trio) net;
    trio_start(&net, 0, "aps.binding_table_size=4");
    aps_request request = probe_request(&net.a, &net.b, 20);
    request.destination.mode = APS_TO_BINDINGS;
    request.acknowledged = true;
    send_and_settle(&net.a, &request);
    ck_assert_int_eq(net.a.status, APS_NO_BOUND_DEVICE);
    bind_to(&net.a, net.a.stack->ieee_address);
    bind_to(&net.a, net.b.stack->ieee_address);
    bind_to(&net.a, net.hub.stack->ieee_address);
    send_and_settle(&net.a, &request);
    ck_assert(net.a.status == APS_SUCCESS && net.a.intact == 1 && net.b.intact == 1 && net.hub.intact == 1);
    assert_result(net.run, "nodes.a.zdo.requests == 1");
    bind_to(&net.a, 0xdead);
    ck_assert_int_eq(bind_to(&net.a, 0xbeef), APS_TABLE_FULL);
    send_and_settle(&net.a, &request);
    ck_assert(net.a.status == APS_NO_SHORT_ADDRESS && net.b.intact == 2);
}
END_TEST

START_TEST(blocks_are_numbered_paced_and_acknowledged_by_window)
{
    g_auto(trio) net;
    trio_start(&net, 0, "network.security=none");
    sim_time delay = _i ? 200000 : 50000;
    aps_set_interframe_delay(net.a.stack, 0, 200000);
    if (!_i)
        aps_release_interframe_delay(net.a.stack, 0);
    probe_send_acknowledged(&net.a, &net.hub, 400);
    simulation_advance_by(net.run, SIM_SECONDS(2));
    ck_assert(net.hub.intact == 1 && net.hub.last.length == 400 && net.a.confirms == 1);
    g_autoptr(GPtrArray) blocks = simulation_data_frames(net.run, "a");
    g_autoptr(GPtrArray) acks = simulation_data_frames(net.run, "hub");
    ck_assert(blocks->len == 5 && acks->len == 2);
    enum {
        EXTENDED_HEADER = 9 + 8 + 8
    };
    static const char *const numbering[] = {"0105", "0201", "0202", "0203", "0204"};
    for (guint i = 0; i < blocks->len; i++) {
        const air_frame *block = blocks->pdata[i];
        assert_hex(block->psdu + EXTENDED_HEADER, 2, numbering[i]);
        /* The MAC acknowledgement, the delay, zero to seven backoffs, CCA and turnaround. */
        sim_time backoff = i == 0 ? 0 : block->start - frame_end(blocks->pdata[i - 1]) - 544 - delay - 320;
        ck_assert_msg(backoff >= 0 && backoff <= 7 * 320 && backoff % 320 == 0, "block %u: %ld", i,
                      (long)backoff);
    }
    assert_hex(((const air_frame *)acks->pdata[0])->psdu + EXTENDED_HEADER, 3, "01 00 ff");
    assert_hex(((const air_frame *)acks->pdata[1])->psdu + EXTENDED_HEADER, 3, "02 03 ff");
}
END_TEST

START_TEST(only_the_missing_block_is_sent_again)
{
    g_auto(trio) net;
    trio_start(&net, 1U << _i, NULL);
    probe_send_acknowledged(&net.a, &net.hub, 240);
    simulation_advance_by(net.run, SIM_SECONDS(1));
    ck_assert(net.hub.intact == 1 && net.a.confirms == 1);
    assert_result(net.run, "nodes.a.aps.blocks_sent == 4");
}
END_TEST

START_TEST(fragments_survive_any_two_losses)
{
    static const char *const windows[] = {"aps.max_window_size=1", "aps.max_window_size=3",
                                          "aps.max_window_size=8"};
    g_auto(trio) net;
    trio_start(&net, 0, windows[_i]);
    unsigned sent = 0;
    for (unsigned first = 0; first < 11; first++) {
        for (unsigned second = first; second < 11; second++) {
            net.loss.seen = 0;
            net.loss.lost = 1U << first | 1U << second;
            probe_send_acknowledged(&net.hub, &net.a, 512);
            simulation_advance_by(net.run, SIM_SECONDS(5));
            sent++;
            ck_assert_msg(net.a.received == sent && net.a.intact == sent && net.hub.confirms == sent &&
                              net.hub.failures == 0 && net.a.last.length == 512,
                          "lost %u and %u", first, second);
        }
    }
}
END_TEST

START_TEST(both_ends_give_up_on_a_broken_transfer)
{
    g_auto(trio) net;
    trio_start(&net, ~(uint64_t)3, NULL);
    probe_send_acknowledged(&net.hub, &net.a, 400);
    simulation_advance_by(net.run, SIM_SECONDS(20));
    ck_assert(net.a.received == 0 && net.hub.status == APS_NO_ACK);
    assert_result(net.run, "nodes.a.drops.reassembly_timeout == 1");
}
END_TEST

START_TEST(transfer_limits_hold_at_both_ends)
{
    g_auto(trio) net;
    trio_start(&net, 0, "nodes.hub.aps.max_transfer_size=200");
    static const struct {
        size_t length;
        aps_status status;
    } cases[] = {{513, APS_ASDU_TOO_LONG}, {400, APS_NO_ACK}, {201, APS_NO_ACK}, {200, APS_SUCCESS}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        probe_send_acknowledged(&net.a, &net.hub, cases[i].length);
        simulation_advance_by(net.run, SIM_SECONDS(20));
        ck_assert_int_eq(net.a.status, cases[i].status);
    }
    ck_assert_uint_eq(net.hub.received, 1);
}
END_TEST

START_TEST(messages_take_turns_for_a_destination_and_for_its_buffer)
{
    g_auto(trio) net;
    trio_start(&net, 0, "aps.max_reassemblies=1");
    probe_send_acknowledged(&net.a, &net.hub, 300);
    probe_send_acknowledged(&net.a, &net.hub, 301);
    simulation_advance_by(net.run, 20000);
    probe_send_acknowledged(&net.b, &net.hub, 302);
    simulation_advance_by(net.run, SIM_SECONDS(20));
    ck_assert(net.hub.intact == 3 && net.a.failures + net.b.failures == 0);
    assert_result(net.run, "nodes.hub.drops.reassembly_full > 0");
}
END_TEST

START_TEST(a_cancelled_confirm_never_comes_and_power_may_fail_midway)
{
    g_auto(trio) net;
    trio_start(&net, 0, NULL);
    probe_send_acknowledged(&net.a, &net.hub, 10);
    aps_cancel_confirms(net.a.stack, &net.a);
    probe_send_acknowledged(&net.b, &net.hub, 500);
    simulation_advance_by(net.run, 120000);
    world_power_off(simulation_node(net.run, "b"));
    simulation_advance_by(net.run, SIM_SECONDS(4));
    ck_assert(net.hub.received == 1 && net.a.confirms == 0 && net.b.confirms == 0);
}
END_TEST

void aps_data_test(Suite *suite)
{
    TCase *frames = test_case(suite, "frames");
    tcase_add_test(frames, an_unacknowledged_frame_is_confirmed_when_its_hop_ends);
    tcase_add_loop_test(frames, payload_limits_are_the_published_ones, 0, 2);
    tcase_add_loop_test(frames, a_lost_frame_or_acknowledgement_delivers_once, 0, 2);
    tcase_add_loop_test(frames, without_a_duplicate_table_a_retry_is_delivered_again, 0, 2);
    tcase_add_test(frames, a_silent_peer_gets_four_transmissions);
    tcase_add_loop_test(frames, a_fast_sender_is_never_taken_for_a_repeat, 0, 4);
    tcase_add_test(frames, a_payload_that_recurs_with_its_counter_is_not_taken_for_a_repeat);
    tcase_add_test(frames, the_transmission_table_fills_and_empties);
    tcase_add_test(frames, only_members_hear_a_group_and_membership_persists);
    tcase_add_test(frames, a_broadcast_reaches_every_endpoint_but_not_its_sender);
    tcase_add_test(frames, bindings_discover_addresses_and_share_one_confirm);
    TCase *fragments = test_case(suite, "fragments");
    tcase_add_loop_test(fragments, blocks_are_numbered_paced_and_acknowledged_by_window, 0, 2);
    tcase_add_loop_test(fragments, only_the_missing_block_is_sent_again, 0, 2);
    tcase_add_loop_test(fragments, fragments_survive_any_two_losses, 0, 3);
    tcase_add_test(fragments, both_ends_give_up_on_a_broken_transfer);
    tcase_add_test(fragments, transfer_limits_hold_at_both_ends);
    tcase_add_test(fragments, messages_take_turns_for_a_destination_and_for_its_buffer);
    tcase_add_test(fragments, a_cancelled_confirm_never_comes_and_power_may_fail_midway);
}
